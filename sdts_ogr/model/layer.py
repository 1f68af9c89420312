"""A layer: features held as columns."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from ..arrays import Array, take_runs
from . import simple_features
from .column import Column, ListColumn
from .findings import Finding
from .geometry import Geometry, Kind
from .shape import Shape
from .style import Style
from .wkb import to_wkb

if TYPE_CHECKING:
    import pyproj


@dataclass(frozen=True)
class Feature:
    """One feature of a layer."""

    id: int
    fields: dict[str, Any]
    wkb: bytes | None
    style: str | None


@dataclass(frozen=True, eq=False, repr=False)
class Layer:
    """The features of one module. docs/python.md names the members that are public."""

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

    @property
    def geometry_type(self) -> str | None:
        """The name of the geometry type, such as `LineString Z`; None for a table."""
        if self.geometry is None:
            return None
        name = simple_features.TYPE_NAMES[self.type_number]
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
        lists = []
        for column in self.lists:
            items, offsets = take_runs(column.offsets, rows)
            lists.append(ListColumn(column.items.take(items), offsets))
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
            lists=lists,
        )
