"""A layer on its way out: its schema first, then its features a part at a time."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np
import pyproj

from ..model import STYLE_FIELD, Column, FieldType, Layer

_PART_SIZE = 16_384


@dataclass(frozen=True)
class OutgoingLayer:
    """What a writer needs. Every part has the columns of `fields`, in that order."""

    name: str
    fields: Mapping[str, FieldType]
    type_number: int | None
    """The WKB type, without Z; None for a table."""
    has_z: bool
    crs: pyproj.CRS | None
    metadata: Mapping[str, str]
    parts: Iterable[Layer]

    @classmethod
    def of(cls, layer: Layer) -> OutgoingLayer:
        """Send one layer out."""
        layer, geometry = with_style_column(layer), layer.geometry
        fields = {column.name: column.type for column in layer.columns}
        kind, has_z = (None, False) if geometry is None else (layer.type_number, geometry.has_z)
        return cls(layer.name, fields, kind, has_z, layer.crs, layer.metadata, parts_of(layer))

    def unused_name(self, name: str) -> str:
        """Give a name for the id or the geometry that no attribute has."""
        while name.upper() in map(str.upper, self.fields):
            name += "_"
        return name


def with_style_column(layer: Layer) -> Layer:
    """Put the styles into the column that OGR reads them from."""
    if layer.style_strings is None or layer.column(STYLE_FIELD) is not None:
        return layer
    styles = Column.of(STYLE_FIELD, layer.style_strings)
    return replace(layer, columns=[*layer.columns, styles], styles=None)


def parts_of(layer: Layer) -> Iterator[Layer]:
    """Cut a layer into parts, so that its bytes are never all in memory at once."""
    if len(layer) <= _PART_SIZE:
        yield layer
        return
    for start in range(0, len(layer), _PART_SIZE):
        yield layer.take(np.arange(start, min(start + _PART_SIZE, len(layer))))
