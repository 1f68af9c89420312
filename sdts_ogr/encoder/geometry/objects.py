"""One layer's features as spatial objects."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

import numpy as np

from ...arrays import Array, counts_of, owners_of, take_runs
from ...errors import SdtsError
from ...model import (
    Geometry,
    Kind,
    Layer,
    Log,
    SourceRecord,
    plural,
    runs_of,
    shapes_of,
)
from ..settings import Settings
from .addresses import Frame
from .modules import Addresses, Batch, Links
from .object_set import ObjectSet, Parts, Records


class LayerObjects:
    """The object modules of one layer."""

    def __init__(
        self, layer: Layer, number: int, frame: Frame, settings: Settings, log: Log
    ) -> None:
        self._layer = layer
        self._objects = ObjectSet(number, dimensions=layer.points().shape[1], frame=frame)
        self._source = settings.source
        self._log = log
        self.dimensions = self._objects.dimensions
        self.modules = self._objects.modules
        self.tests: list[str] = []
        """What was checked, for the Logical Consistency report."""
        self.memberless = 0
        self._hidden_kinds: dict[str, list[list[int]]] = {}
        self._outlines: list[int] = []
        self._stubs: list[int] = []
        for code in settings.profile.required_codes:
            self._objects.module(code)
        if "PC" in self.modules:
            self.modules["PC"].add(Batch.bare(1, code="PW"))  # CADD 4.4.1
        for shape in layer.shapes or ():
            self._objects.add_shape(shape, row=-1, style_row=-1)
        if layer.geometry is not None:
            self._add_features(layer.geometry)

    def noted_in(self, record: SourceRecord) -> SourceRecord:
        """Add to a source layer's record what the objects alone do not say of its geometry."""
        return replace(
            record,
            kinds=self._hidden_kinds,
            outlines=runs_of(np.sort(self._outlines)),
            stubs=runs_of(np.sort(self._stubs)),
        )

    def add_labels(self, rows: Array) -> None:
        """Give features a label point each: at a point, halfway along a line, inside an area."""
        geometry = self._layer.geometry
        assert geometry is not None
        rows = rows[geometry.kinds[rows] != Kind.NONE]
        if not len(rows):
            return
        points = _label_positions(geometry.parts().take(geometry.feature_offsets[rows]))
        addresses = Addresses(
            self._objects.frame.stored(points), counts=np.ones(len(rows), np.int64)
        )
        self._objects.module("NL").add(
            Batch(rows=np.full(len(rows), -1), style_rows=rows, addresses={"SADR": addresses})
        )

    def _add_features(self, geometry: Geometry) -> None:
        if (geometry.part_kinds == Kind.POLYGON).any():
            geometry = self._with_checked_polygons()
        part_counts = counts_of(geometry.feature_offsets)
        is_composite = (geometry.kinds > Kind.POLYGON) | (geometry.kinds == Kind.NONE)
        if part_counts.max(initial=0) == 1:  # Many formats promote every line and area to multi.
            is_composite &= ~np.isin(geometry.kinds, (Kind.MULTILINE, Kind.MULTIPOLYGON))
        self._note_hidden_kinds(geometry, is_composite)
        owners = owners_of(part_counts).astype(np.int32)
        parts = Parts(
            geometry=geometry.parts(),
            rows=np.where(is_composite[owners], -1, owners) if is_composite.any() else owners,
            owners=owners,
        )
        self._add_composites(geometry, np.flatnonzero(is_composite), self._add_parts(parts))
        self._report_memberless(geometry)
        self._test_for_repeated_points(geometry)

    def _with_checked_polygons(self) -> Geometry:
        _require_shapely()
        from .validity import kept_valid, report_invalid_multipolygons

        report_invalid_multipolygons(self._layer, self._source, self._log)
        return kept_valid(self._layer, self._objects.frame, self._source, self._log)

    def _note_hidden_kinds(self, geometry: Geometry, is_composite: Array) -> None:
        """Note each multi-part feature stored as its one part, and each collection."""
        is_hidden = (geometry.kinds > Kind.POLYGON) & ~is_composite
        is_hidden |= geometry.kinds == Kind.COLLECTION
        for kind in np.unique(geometry.kinds[is_hidden]).tolist():
            rows = np.flatnonzero(is_hidden & (geometry.kinds == kind))
            self._hidden_kinds[Kind(kind).name] = runs_of(rows)

    def _add_composites(self, geometry: Geometry, rows: Array, parts: Records) -> None:
        if not len(rows):
            return
        members, offsets = take_runs(geometry.feature_offsets, rows)
        links = {}
        if len(members):
            links["FRID"] = Links(
                counts=counts_of(offsets), modules=parts.modules[members], ids=parts.ids[members]
            )
        self._objects.module("FF").add(Batch(rows=rows, style_rows=rows, links=links))

    def _report_memberless(self, geometry: Geometry) -> None:
        self.memberless = int((geometry.kinds == Kind.NONE).sum())
        if self.memberless:
            message = (
                f"{self._layer.name} has {plural(self.memberless, 'feature')} with no geometry. "
                f"Each is kept, as a composite with no members in {self.modules['FF'].name}."
            )
            self._log.add("warning", "no-geometry", self._source, message)

    def _test_for_repeated_points(self, geometry: Geometry) -> None:
        points = geometry.coordinates[geometry.vertex_offsets[:-1][geometry.kinds == Kind.POINT]]
        if len(points):
            places = np.sort(points[:, 0] + 1j * points[:, 1])
            repeats = int((places[1:] == places[:-1]).sum())
            self.tests.append(
                f"{self._layer.name}: {plural(repeats, 'point')} repeat the horizontal position of "
                "another. Such points are kept, as valid."
            )

    def _add_parts(self, parts: Parts) -> Records:
        """Add one object for each part."""
        geometry = parts.geometry
        records = Records.blank(len(geometry))
        is_line, is_curved = geometry.kinds == Kind.LINE, geometry.has_arcs()
        is_stub = is_line & (counts_of(geometry.vertex_offsets) == 1)
        for chosen, add in (
            (geometry.kinds == Kind.POINT, partial(self._add_paths, code="NE")),
            (is_stub, self._add_stubs),
            (is_line & ~is_stub & ~is_curved, partial(self._add_paths, code="LS")),
            (is_line & is_curved, self._add_curves),
            (geometry.kinds == Kind.POLYGON, self._add_polygons),
        ):
            if chosen.any():
                records.put(chosen, add(parts.only(chosen)))
        return records

    def _add_paths(self, parts: Parts, code: str) -> Records:
        addresses = Addresses(
            points=self._objects.frame.stored(parts.geometry.coordinates),
            counts=counts_of(parts.geometry.path_offsets).astype(np.int32),
        )
        batch = Batch(rows=parts.rows, style_rows=parts.owners, addresses={"SADR": addresses})
        return self._objects.add(code, batch)

    def _add_stubs(self, parts: Parts) -> Records:
        """Add lines of one vertex as points, since a string needs two (Part 1 2.3.2.2)."""
        records = self._add_paths(parts, code="NE")
        self._stubs += records.ids.tolist()
        message = (
            f"In {self._layer.name}, a line has only one vertex. It is stored as a point, and the "
            "features view gives it back as it was."
        )
        self._log.add("warning", "one-vertex", self._source, message, self._layer.ids[parts.owners])
        return records

    def _add_curves(self, parts: Parts) -> Records:
        return self._objects.add_shapes(shapes_of(parts.geometry), parts)

    def _add_polygons(self, parts: Parts) -> Records:
        from .polygon_objects import PolygonWriter

        writer = PolygonWriter(self._objects, self._layer, self._source, self._log)
        records = writer.add(parts)
        self._outlines += writer.outlines
        self.tests += writer.tests
        return records


def _label_positions(parts: Geometry) -> Array:
    offsets = parts.vertex_offsets
    points = parts.coordinates[(offsets[:-1] + offsets[1:]) // 2]
    areas = np.flatnonzero(parts.kinds == Kind.POLYGON)
    if len(areas):
        _require_shapely()
        from .polygons import inner_points

        points[areas, :2] = inner_points(parts.take(areas), fallback=points[areas, :2])
    return points


def _require_shapely() -> None:
    """Only polygons need it, and the Python of QGIS often has none, or an old one."""
    try:
        import shapely
    except ImportError:
        raise SdtsError(
            "Encoding polygons needs the package shapely, version 2 or later."
        ) from None
    if not hasattr(shapely, "STRtree"):
        raise SdtsError(f"Encoding polygons needs shapely 2 or later, not {shapely.__version__}.")
