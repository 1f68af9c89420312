"""One set of height columns, whichever attribute module held each feature's height."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...arrays import Array
from ...model import Column, FieldType
from ...standard import assumptions, conventions
from ..attributes.joins import json_rows

ELEVATION = "ELEVATION"
_UNITS = {
    "METERS": ("M", "METER", "METERS", "METRE", "METRES"),
    "FEET": ("FT", "FOOT", "FEET"),
}
_METRES_PER_UNIT = {"METERS": 1.0, "FEET": assumptions.METRES_PER_FOOT}


def with_heights(columns: Sequence[Column], tables: Sequence[str]) -> list[Column]:
    """Replace each table's ELEVATION with the height as printed, its unit, and metres."""
    names = {ELEVATION, *(f"{table}_{ELEVATION}" for table in tables)}
    heights = [each for each in columns if each.name.upper() in names and _is_number(each)]
    taken = {column.name.upper() for column in columns}
    if not heights or {f"{ELEVATION}_UNIT", f"{ELEVATION}_METERS"} & taken:
        return list(columns)
    is_filled = np.array([column.codes >= 0 for column in heights])
    sources = np.where(is_filled.any(axis=0), is_filled.argmax(axis=0), -1)
    by_name = {column.name: column for column in columns}
    lists = [by_name.get(column.name + conventions.ALL_VALUES_SUFFIX) for column in heights]
    unified = _unified(heights, sources)
    if any(each is not None for each in lists):
        unified.insert(1, _all_values(heights, lists, sources))

    # A second height of one feature, in another module, stays where it was.
    replaced = {heights[0].name, *(each.name for each in lists if each is not None)}
    for number, column in enumerate(heights):
        if (sources[is_filled[number]] == number).all():
            replaced.add(column.name)
    result = []
    for column in columns:
        if column is heights[0]:
            result += unified
        elif column.name not in replaced:
            result.append(column)
    return result


def _is_number(column: Column) -> bool:
    return column.type in (FieldType.INTEGER, FieldType.INTEGER64, FieldType.REAL)


def _unit_of(column: Column) -> str | None:
    unit = column.unit.strip().upper()
    return next((name for name, spellings in _UNITS.items() if unit in spellings), unit or None)


def _unified(heights: Sequence[Column], sources: Array) -> list[Column]:
    values = np.array([column.values() for column in heights], np.float64)
    printed = values[sources, np.arange(len(sources))]
    units = [_unit_of(column) for column in heights]
    factors = np.array([_METRES_PER_UNIT.get(unit or "", np.nan) for unit in units] + [np.nan])
    metres = (printed * factors[sources]).round(9)
    as_printed = Column.of_numbers(ELEVATION, printed, valid=sources >= 0)
    in_metres = Column.of_numbers(f"{ELEVATION}_METERS", metres, valid=~np.isnan(metres))
    return [
        replace(as_printed, definition=heights[0].definition),
        Column.of(f"{ELEVATION}_UNIT", units).take(sources),
        replace(in_metres, unit="METERS"),
    ]


def _all_values(
    heights: Sequence[Column], lists: Sequence[Column | None], sources: Array
) -> Column:
    """Give each feature's heights as JSON, from the module that has its first."""
    count = len(sources)
    choices = [
        json_rows("", height, offsets=np.arange(count + 1)) if every is None else every
        for height, every in zip(heights, lists)
    ]
    rows = np.maximum(sources, 0) * count + np.arange(count)
    every = Column.concatenate(choices).take(rows)
    return replace(every, name=ELEVATION + conventions.ALL_VALUES_SUFFIX, unit="")
