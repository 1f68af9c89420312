"""Build a layer from plain values and WKB, whichever library read them."""

from __future__ import annotations

import datetime
import json
import numbers
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from ..arrays import Array, ByteStrings, counts_of, offsets_of
from ..errors import DataError
from .column import Column, FieldType, ListColumn
from .findings import Log
from .geometry import Geometry, Kind
from .layer import Layer
from .style import Style
from .wkb import from_wkb

if TYPE_CHECKING:
    import pyproj

STYLE_FIELD = "OGR_STYLE"
_TIMES = (FieldType.DATE, FieldType.TIME, FieldType.DATETIME)
_TYPES: tuple[tuple[Any, FieldType], ...] = (
    ((bool, np.bool_), FieldType.BOOLEAN),
    (numbers.Integral, FieldType.INTEGER),
    ((float, np.floating), FieldType.REAL),
    (datetime.datetime, FieldType.DATETIME),
    (datetime.date, FieldType.DATE),
    (datetime.time, FieldType.TIME),
    ((bytes, bytearray), FieldType.BINARY),
)


def column_of(
    name: str, values: Sequence[Any], kind: FieldType | None = None
) -> Column | ListColumn:
    """Make a column of Python values, with None for null. Mixed types become text."""
    present = [value for value in values if value is not None]
    if present and all(isinstance(value, (list, tuple, np.ndarray)) for value in present):
        rows = [() if value is None else value for value in values]
        items = scalar_column(name, [item for row in rows for item in row])
        return ListColumn(
            items=items,
            offsets=offsets_of([len(row) for row in rows]),
            nulls=np.array([value is None for value in values]),
        )
    return scalar_column(name, values, kind)


def scalar_column(name: str, values: Sequence[Any], declared: FieldType | None = None) -> Column:
    """Make a column with one value for each feature."""
    kind = _type_of(values, declared)
    if kind is FieldType.BINARY:
        return Column.of(name, (None if value is None else bytes(value) for value in values), kind)
    if kind in (FieldType.STRING, *_TIMES):
        return Column.of(name, (None if value is None else _text(value) for value in values), kind)
    return Column.of(name, values, kind)


def _type_of(values: Sequence[Any], declared: FieldType | None) -> FieldType:
    classes = set(map(type, values)) - {type(None)}
    if not classes or (declared in _TIMES and classes == {str}):
        return declared or FieldType.STRING
    kinds = set(map(_type_of_class, classes))
    if kinds == {FieldType.INTEGER, FieldType.REAL}:
        integers = [value for value in values if isinstance(value, numbers.Integral)]
        is_exact = all(abs(int(value)) <= 2**53 for value in integers)
        return FieldType.REAL if is_exact else FieldType.STRING
    if kinds == {FieldType.INTEGER}:
        return _integer_type([int(value) for value in values if value is not None], declared)
    return kinds.pop() if len(kinds) == 1 else FieldType.STRING


def _type_of_class(python_class: type) -> FieldType:
    for classes, kind in _TYPES:
        if issubclass(python_class, classes):
            return kind
    return FieldType.STRING


def _integer_type(values: Sequence[int], declared: FieldType | None) -> FieldType:
    least, greatest = min(values), max(values)
    if least < -(2**63) or greatest >= 2**63:
        return FieldType.STRING
    if declared in (FieldType.BOOLEAN, FieldType.REAL, FieldType.INTEGER64):
        return declared
    if least < -(2**31) or greatest >= 2**31:
        return FieldType.INTEGER64
    return FieldType.INTEGER


def _text(value: Any) -> str:
    if isinstance(value, (dict, list, tuple)):
        return json.dumps(value, ensure_ascii=False, default=str)
    return str(value.isoformat() if isinstance(value, (datetime.date, datetime.time)) else value)


def layer_of(
    name: str,
    ids: Array,
    columns: Iterable[Column | ListColumn],
    wkb: ByteStrings | None,
    crs: pyproj.CRS | None,
    source: str,
    log: Log,
    metadata: Mapping[str, str] | None = None,
) -> Layer:
    """Put a layer together. A column OGR_STYLE becomes its styles, and measures a column."""
    metadata = metadata or {}
    try:
        geometry, measures = (None, None) if wkb is None else from_wkb(wkb)
    except DataError as error:
        raise DataError(f"{source}: in {name}, {error}.") from None
    fields = [_described(column, metadata) for column in columns]
    if geometry is not None and measures is not None:
        fields.append(_measure_column(measures, geometry))
        message = f"The profile has no measures, so those of {name} are kept in the attribute M."
        log.add("warning", "measures", source, message)
    layer = Layer(
        name=name,
        ids=ids,
        columns=[field for field in fields if isinstance(field, Column)],
        geometry=geometry,
        crs=crs,
        metadata=metadata,
        lists=[field for field in fields if isinstance(field, ListColumn)],
        field_order=[field.name for field in fields],
    )
    return _with_styles(layer)


def _described(column: Column | ListColumn, metadata: Mapping[str, str]) -> Column | ListColumn:
    if isinstance(column, ListColumn):
        return column
    return replace(
        column,
        unit=metadata.get(f"UNIT_{column.name}", column.unit),
        definition=metadata.get(f"DEFINITION_{column.name}", column.definition),
    )


def _measure_column(measures: Array, geometry: Geometry) -> Column | ListColumn:
    column = Column.of_numbers("M", measures, valid=~np.isnan(measures))
    offsets = geometry.vertex_offsets
    if (geometry.kinds <= Kind.POINT).all():
        return column.take(np.where(counts_of(offsets) > 0, offsets[:-1], -1))
    return ListColumn(items=column, offsets=offsets)


def _with_styles(layer: Layer) -> Layer:
    strings = layer.column(STYLE_FIELD)
    if strings is None or strings.type is not FieldType.STRING or layer.geometry is None:
        return layer
    pool = [*(Style.from_ogr(text, layer.metres_per_unit) for text in strings.pool), None]
    return replace(
        layer,
        columns=[column for column in layer.columns if column is not strings],
        styles=[pool[code] for code in strings.codes.tolist()],
    )
