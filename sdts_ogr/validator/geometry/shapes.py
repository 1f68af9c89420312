"""Each module's geometry as a reader builds it, and the same as shapely's objects."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely

from ...arrays import Array, counts_of, owners_of
from ...decoder import Module, read_geometry
from ...model import Geometry, Kind, Log, to_wkb
from ..audit import OBJECT_TAGS, Audit


@dataclass
class Objects:
    """The objects of one module."""

    geometry: Geometry
    findings: Log
    """What the decoder met in building them."""

    @cached_property
    def flat(self) -> Geometry:
        """With chords in place of arcs."""
        return self.geometry.stroked()

    @cached_property
    def lines(self) -> Array:
        """Each line or ring in the plane, or None."""
        lines = np.full(len(self.flat), None, object)
        if len(self.flat.coordinates):
            owners = owners_of(counts_of(self.flat.vertex_offsets))
            shapely.linestrings(self.flat.coordinates[:, :2], indices=owners, out=lines)
        return lines

    @cached_property
    def polygons(self) -> Array:
        """Each polygon, or None."""
        blobs = [blob or None for blob in to_wkb(self.flat).to_list()]
        return shapely.from_wkb(np.array(blobs, object), on_invalid="ignore")

    @cached_property
    def is_invalid(self) -> Array:
        """Which polygons are there, but are no sound area."""
        return (self.geometry.kinds != Kind.NONE) & ~shapely.is_valid(self.polygons)

    @cached_property
    def areas(self) -> Array:
        """Each polygon that is sound, or None."""
        return without(self.polygons, self.is_invalid)


def without(shapes: Array, unwanted: Array) -> Array:
    """Put None in place of the shapes that are marked."""
    kept = shapes.copy()
    kept[unwanted] = None
    return kept


def _all_objects(audit: Audit) -> dict[str, Objects]:
    found = {}
    for module in audit.readable(*OBJECT_TAGS):
        log = Log()
        found[module.name] = Objects(read_geometry(audit.reader, module, log), findings=log)
    return found


def objects_of(audit: Audit, module: Module) -> Objects:
    """Build the objects of a module."""
    return audit.once(_all_objects)[module.name]


def geometry_of(audit: Audit, module: Module) -> Geometry:
    """Give the geometry of each record of an object module."""
    return objects_of(audit, module).geometry


def place_of(point: Array) -> str:
    """Write a position for a message."""
    return f"{point[0]:.10g}, {point[1]:.10g}"
