"""Dates and times, which columns hold as ISO 8601 text, as numbers for other libraries."""

from __future__ import annotations

import re
from typing import NamedTuple

import numpy as np

from ..arrays import Array
from .column import Column, FieldType

_ZONE = re.compile(r"(?:Z|([+-])(\d\d):(\d\d))$")


class Moments(NamedTuple):
    """The pool of a column of dates or times."""

    values: Array
    """Days or microseconds, as `datetime64`. A time of day lies on 1 January 1970."""
    is_utc: bool = False


def moments_of(column: Column) -> Moments | None:
    """Read a column's pool. None if it is of another type, or no one type can hold its values."""
    try:
        if column.type is FieldType.DATE:
            return Moments(np.array(column.pool.tolist(), "datetime64[D]"))
        if column.type is FieldType.TIME:
            return Moments(
                np.array([f"1970-01-01T{time}" for time in column.pool], "datetime64[us]")
            )
        if column.type is FieldType.DATETIME:
            return _instants(column.pool.tolist())
    except ValueError:  # Such as a leap second.
        pass
    return None


def _instants(texts: list[str]) -> Moments | None:
    zones = [_ZONE.search(text) for text in texts]
    if not any(zones):
        return Moments(np.array(texts, "datetime64[us]"))
    if not all(zones):
        return None  # Nothing says when a time with no zone was in UTC.
    local = np.array([_ZONE.sub("", text) for text in texts], "datetime64[us]")
    offsets = np.array([_minutes_east(zone) for zone in zones if zone], "timedelta64[m]")
    return Moments(local - offsets, is_utc=True)


def _minutes_east(zone: re.Match[str]) -> int:
    sign, hours, minutes = zone.groups()
    if sign is None:
        return 0
    offset = 60 * int(hours) + int(minutes)
    return -offset if sign == "-" else offset
