"""A layer: features held as columns."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from ..arrays import Array, ByteStrings
from . import simple_features
from .column import Column, ListColumn
from .findings import Finding
from .geojson import to_geojson
from .geometry import TO_MULTI, Geometry, Kind
from .wkb import from_wkb, to_wkb

if TYPE_CHECKING:
    import pyproj

    from .shape import Shape
    from .source_record import SourceRecord
    from .style import Style


@dataclass(frozen=True)
class Feature:
    """One feature of a layer."""

    id: int
    fields: dict[str, Any]
    wkb: bytes | None
    style: str | None

    @property
    def __geo_interface__(self) -> dict[str, Any]:
        """The feature in the form of GeoJSON, which has no arcs: those become short lines."""
        geometry = None
        if self.wkb is not None:
            (geometry,) = to_geojson(from_wkb(ByteStrings.of([self.wkb]))[0])
        return {"type": "Feature", "id": self.id, "properties": self.fields, "geometry": geometry}


@dataclass(frozen=True, eq=False, repr=False)
class Layer:
    """Features of one kind. docs/python.md names the members that are public."""

    name: str
    ids: Array
    columns: Sequence[Column]
    geometry: Geometry | None = None
    crs: pyproj.CRS | None = None
    metadata: Mapping[str, str] = field(default_factory=dict)
    findings: Sequence[Finding] = ()
    styles: Sequence[Style | None] | None = None
    lists: Sequence[ListColumn] = ()
    shapes: Sequence[Shape] | None = None
    """For a drawing that is to be encoded: its objects, in place of `geometry`."""
    usual_kind: Kind = Kind.NONE
    """The geometry type to declare if no feature has a geometry."""
    field_order: Sequence[str] = ()
    """The names of the columns and the lists together, as the source has them."""
    id_column: str = ""
    """The column that holds the source's feature ids, where those are data."""
    source: SourceRecord | None = None
    """In encoding: what is to be recorded of the source layer that this is, or is a part of."""

    def __len__(self) -> int:
        return len(self.ids)

    def __repr__(self) -> str:
        return f"<Layer {self.name}: {len(self)} features, {self.geometry_type or 'no geometry'}>"

    def __iter__(self) -> Iterator[Feature]:
        names = [column.name for column in self.columns]
        styles = self.style_strings or [None] * len(self)
        columns = [column.to_list() for column in self.columns]
        rows = zip(self.ids.tolist(), self.wkb(), styles, *columns)
        for identifier, wkb, style, *values in rows:
            yield Feature(id=identifier, fields=dict(zip(names, values)), wkb=wkb, style=style)

    def __getitem__(self, name: str) -> np.ma.MaskedArray[Any, Any]:
        """Give one column's values, masked where they are null."""
        column = self.column(name)
        if column is None:
            raise KeyError(name)
        return np.ma.MaskedArray(column.values(), column.codes < 0)

    @property
    def fields(self) -> dict[str, str]:
        """Each column's name, with OGR's name for its type."""
        return {column.name: column.type.value for column in self.columns}

    @property
    def is_table(self) -> bool:
        """Whether it has neither geometry nor a drawing's objects."""
        return self.geometry is None and self.shapes is None

    @cached_property
    def type_number(self) -> int:
        """The WKB number of the layer's geometry type, without Z."""
        if self.geometry is None:
            return 0
        return int(simple_features.layer_type(self.geometry, self.usual_kind))

    @cached_property
    def declared_type(self) -> int:
        """The type to announce. As in a shapefile, a source's Polygon covers multipolygons too."""
        if self.geometry is not None and not self.type_number and self.geometry.arc_middles is None:
            is_covered = self.geometry.kinds_present() == [
                self.usual_kind,
                self.usual_kind + TO_MULTI,
            ]
            if is_covered and self.usual_kind <= Kind.POLYGON:
                return int(self.usual_kind)
        return self.type_number

    @property
    def geometry_type(self) -> str | None:
        """The name of the geometry type, such as `LineString Z`; None for a table."""
        if self.geometry is None:
            return None
        name = simple_features.TYPE_NAMES[self.declared_type]
        return f"{name} Z" if self.geometry.has_z else name

    @property
    def metres_per_unit(self) -> float | None:
        """The length of a horizontal unit; None for degrees, and 1 where there is no CRS."""
        if self.crs is None:
            return 1.0
        return None if self.crs.is_geographic else self.crs.axis_info[0].unit_conversion_factor

    @cached_property
    def style_strings(self) -> list[str | None] | None:
        """Each feature's OGR style, if any has one."""
        if self.styles is None:
            return None
        unit = self.metres_per_unit
        strings = {style: style.to_ogr(unit) for style in set(self.styles) if style}
        return [strings[style] or None if style else None for style in self.styles]

    def wkb(self) -> list[bytes | None]:
        """Give each feature's geometry as ISO WKB, or None."""
        if self.geometry is None:
            return [None] * len(self)
        return [item or None for item in to_wkb(self.geometry, self.type_number).to_list()]

    def to_geodataframe(self) -> Any:
        """Give the features as a GeoDataFrame, or a table as a DataFrame. Needs GeoPandas."""
        from .frames import data_frame

        return data_frame(self.columns, self.geometry, self.crs)

    def __arrow_c_stream__(self, requested_schema: object = None) -> object:
        """Give the features to any library that reads Arrow, with the geometry as GeoArrow WKB."""
        from .arrow import arrow_stream

        stream = arrow_stream(self.columns, self.geometry, self.crs, self.type_number, len(self))
        return stream.__arrow_c_stream__()

    def with_one_type(self) -> Layer:
        """Make single parts multi-part where the declared type covers both, for strict formats."""
        if self.geometry is None or self.declared_type == self.type_number:
            return self
        return replace(self, geometry=self.geometry.uniform())

    def points(self) -> Array:
        """Give all vertices; of a drawing, all the points that define its objects."""
        if self.geometry is not None:
            return self.geometry.coordinates
        found = [each.points for shape in self.shapes or () for each in shape.walk()]
        return np.concatenate([each for each in found if len(each)] or [np.zeros((0, 2))])

    def mapped(self, function: Callable[[Array], Array]) -> Layer:
        """Apply a function to arrays of all points."""
        if self.geometry is not None:
            coordinates = function(self.geometry.coordinates)
            return replace(self, geometry=replace(self.geometry, coordinates=coordinates))
        if self.shapes is None:
            return self
        return replace(self, shapes=[shape.mapped(function) for shape in self.shapes])

    def column(self, name: str) -> Column | None:
        """Look up a column by name."""
        return next((column for column in self.columns if column.name == name), None)

    def take(self, rows: Array) -> Layer:
        """Select features."""
        geometry = self.geometry
        if geometry is not None:
            is_run = len(rows) and (np.diff(rows) == 1).all()
            geometry = geometry.slice(rows[0], rows[-1] + 1) if is_run else geometry.take(rows)
        return replace(
            self,
            ids=self.ids[rows],
            columns=[column.take(rows) for column in self.columns],
            geometry=geometry,
            styles=None if self.styles is None else [self.styles[row] for row in rows.tolist()],
            lists=[column.take(rows) for column in self.lists],
        )
