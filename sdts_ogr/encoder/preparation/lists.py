"""Recognise the lists that our reader spreads over the columns `LABEL` and `LABEL_ALL`."""

from __future__ import annotations

import json
from dataclasses import replace

from ...arrays import offsets_of
from ...model import Column, FieldType, Layer, ListColumn
from ...standard import conventions

_JSON_TYPES: dict[FieldType, tuple[type, ...]] = {
    FieldType.INTEGER: (int,),
    FieldType.INTEGER64: (int,),
    FieldType.REAL: (int, float),
    FieldType.BOOLEAN: (bool,),
}


def with_lists_restored(layer: Layer) -> Layer:
    """Turn each such pair of columns back into one list, so that it is written as one again."""
    lists, used = list(layer.lists), set[str]()
    for column in layer.columns:
        every = layer.column(column.name + conventions.ALL_VALUES_SUFFIX)
        if every is not None and column.name not in used and (found := _list(column, every)):
            lists.append(found)
            used |= {column.name, every.name}
    return replace(layer, columns=[c for c in layer.columns if c.name not in used], lists=lists)


def _list(first: Column, every: Column) -> ListColumn | None:
    if every.type is not FieldType.STRING or first.type is FieldType.BINARY:
        return None
    try:
        rows = _rows(every, first.type)
        if rows is None or [_first_value(row) for row in rows] != first.to_list():
            return None
        items = Column.of(first.name, (item for row in rows for item in row), first.type)
    except (ValueError, OverflowError, RecursionError):
        return None
    items = replace(items, unit=first.unit, definition=first.definition)
    return ListColumn(items, offsets_of([len(row) for row in rows]))


def _rows(every: Column, kind: FieldType) -> list[list[object]] | None:
    """Read each value as a JSON array of one type; None if any is not."""
    if (every.codes < 0).any():
        return None
    types = (*_JSON_TYPES.get(kind, (str,)), type(None))
    pool = [json.loads(text) for text in every.pool.tolist()]
    for items in pool:
        if not isinstance(items, list) or any(type(item) not in types for item in items):
            return None
    return [pool[code] for code in every.codes.tolist()]


def _first_value(row: list[object]) -> object:
    return next((item for item in row if item is not None), None)
