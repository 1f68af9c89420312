"""A layer on its way out: its schema first, then its features a part at a time."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import field, replace

import numpy as np
import pyproj

from ..arrays import joined
from ..frozen import frozen
from ..model import STYLE_FIELD, TO_MULTI, Column, FieldType, Geometry, Kind, Layer

_PART_SIZE = 16_384


@frozen
class OutgoingLayer:
    """What a writer needs. There is at least one part, and each has the columns of `fields`."""

    name: str
    fields: Mapping[str, FieldType]
    parts: Iterable[Layer]
    type_number: int | None = None
    """The WKB type, without Z; None for a table. A multi-part type may cover single parts."""
    has_z: bool = False
    crs: pyproj.CRS | None = None
    metadata: Mapping[str, str] = field(default_factory=dict)
    is_large: bool = False
    """Whether it is known to have many features."""

    @classmethod
    def of(cls, layer: Layer) -> OutgoingLayer:
        """Send one layer out."""
        layer, geometry = with_style_column(layer), layer.geometry
        return cls(
            name=layer.name,
            fields={column.name: column.type for column in layer.columns},
            parts=[layer],
            type_number=None if geometry is None else layer.with_one_type().type_number,
            has_z=geometry is not None and geometry.has_z,
            crs=layer.crs,
            metadata=layer.metadata,
            is_large=len(layer) > _PART_SIZE,
        )

    def whole(self) -> Layer:
        """Put the parts together, for a format that is not written piecemeal."""
        parts = list(self.parts)
        layer = parts[0]
        if len(parts) > 1:
            geometries = [part.geometry for part in parts if part.geometry is not None]
            layer = replace(
                layer,
                ids=joined([part.ids for part in parts]),
                columns=[Column.concatenate(same) for same in zip(*(p.columns for p in parts))],
                geometry=Geometry.concatenate(geometries) if geometries else None,
            )
        return replace(layer, name=self.name, crs=self.crs, metadata=self.metadata)


def promoted(layer: Layer, type_number: int | None) -> Layer:
    """Make single parts multi-part, if the layer's type is."""
    geometry = layer.geometry
    if geometry is None or type_number not in (Kind.MULTIPOINT, Kind.MULTILINE, Kind.MULTIPOLYGON):
        return layer
    is_single = geometry.kinds == type_number - TO_MULTI
    if not is_single.any():
        return layer
    kinds = np.where(is_single, type_number, geometry.kinds).astype(np.uint8)
    return replace(layer, geometry=replace(geometry, kinds=kinds))


def lacks_some_z(geometry: Geometry) -> bool:
    """Whether a layer that has Z has features without."""
    return geometry.has_z and bool(np.isnan(geometry.coordinates[:, 2]).any())


def with_style_column(layer: Layer) -> Layer:
    """Put the styles into the column that OGR reads them from."""
    if layer.style_strings is None or layer.column(STYLE_FIELD) is not None:
        return layer
    styles = Column.of(STYLE_FIELD, layer.style_strings)
    return replace(layer, columns=[*layer.columns, styles], styles=None)


def slices_of(layer: Layer) -> Iterator[Layer]:
    """Cut a layer up, so that its bytes are never all in memory at once."""
    if len(layer) <= _PART_SIZE:
        yield layer
        return
    for start in range(0, len(layer), _PART_SIZE):
        yield layer.take(np.arange(start, min(start + _PART_SIZE, len(layer))))
