"""Build a layer from plain values and WKB, whichever library read them."""

from __future__ import annotations

import datetime
import json
import numbers
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from ..arrays import Array, ByteStrings, offsets_of
from ..errors import DataError
from .column import Column, FieldType, ListColumn
from .findings import Log
from .geometry import Kind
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
        return ListColumn(items, offsets_of([len(row) for row in rows]))
    return scalar_column(name, values, kind)


def scalar_column(name: str, values: Sequence[Any], kind: FieldType | None = None) -> Column:
    """Make a column with one value for each feature."""
    classes = set(map(type, values)) - {type(None)}
    kinds = {next((k for t, k in _TYPES if issubclass(c, t)), FieldType.STRING) for c in classes}
    if kinds == {FieldType.INTEGER, FieldType.REAL}:
        is_exact = all(isinstance(v, float) or v is None or abs(v) <= 2**53 for v in values)
        kinds = {FieldType.REAL if is_exact else FieldType.STRING}
    if kinds == {FieldType.INTEGER}:
        present = [int(value) for value in values if value is not None]
        if not -(2**63) <= min(present) <= max(present) < 2**63:
            kinds = {FieldType.STRING}
        elif kind in (FieldType.BOOLEAN, FieldType.REAL, FieldType.INTEGER64):
            kinds = {kind}
        elif not -(2**31) <= min(present) <= max(present) < 2**31:
            kinds = {FieldType.INTEGER64}
    if not kinds or (kind in _TIMES and classes == {str}):
        return Column.of(name, values, kind or FieldType.STRING)
    found = kinds.pop() if len(kinds) == 1 else FieldType.STRING
    if found is FieldType.BINARY:
        return Column.of(name, (None if value is None else bytes(value) for value in values), found)
    if found in (FieldType.STRING, *_TIMES):
        return Column.of(name, (None if value is None else _text(value) for value in values), found)
    return Column.of(name, values, found)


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
    metadata, everything = metadata or {}, list(columns)
    lists = [column for column in everything if isinstance(column, ListColumn)]
    single = [
        replace(
            column,
            unit=metadata.get(f"UNIT_{column.name}", ""),
            definition=metadata.get(f"DEFINITION_{column.name}", ""),
        )
        for column in everything
        if isinstance(column, Column)
    ]
    try:
        geometry, measures = (None, None) if wkb is None else from_wkb(wkb)
    except DataError as error:
        raise DataError(f"{source}: in {name}, {error}.") from None
    if geometry is not None and measures is not None:
        column, offsets = (
            Column.of_numbers("M", measures, ~np.isnan(measures)),
            geometry.vertex_offsets,
        )
        if (geometry.kinds <= Kind.POINT).all():
            single.append(column.take(np.where(np.diff(offsets) > 0, offsets[:-1], -1)))
        else:
            lists.append(ListColumn(column, offsets))
        message = f"The profile has no measures, so those of {name} are kept in the attribute M."
        log.add("warning", "measures", source, message)
    layer = Layer(name, ids, single, geometry, crs, metadata, lists=lists)
    strings = layer.column(STYLE_FIELD)
    if strings is None or strings.type is not FieldType.STRING or geometry is None:
        return layer
    pool = [*(Style.from_ogr(text, layer.metres_per_unit) for text in strings.pool), None]
    styles = [pool[code] for code in strings.codes.tolist()]
    return replace(layer, columns=[c for c in single if c is not strings], styles=styles)
