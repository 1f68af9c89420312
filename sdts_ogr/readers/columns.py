"""Ways to build a column that several readers share."""

from __future__ import annotations

import datetime
import re
from collections.abc import Iterable, Sequence

import numpy as np

from ..arrays import Array, joined, objects
from ..model import Column, FieldType, Kind, ListColumn, Log

_MOMENT = re.compile(
    r"(\d{4})[-/](\d\d?)[-/](\d\d?)"
    r"(?:[T ](\d\d?):(\d\d)(?::(\d\d)(?:\.\d+)?)?\s*(?:Z|[+-][\d:]+)?)?Z?"
)
_USUAL_KEY_NAMES = ("fid", "ogc_fid")
_KINDS = {
    "POINT": Kind.POINT,
    "MULTIPOINT": Kind.MULTIPOINT,
    "GEOMETRYCOLLECTION": Kind.COLLECTION,
    **dict.fromkeys(("LINESTRING", "CIRCULARSTRING", "COMPOUNDCURVE", "CURVE"), Kind.LINE),
    **dict.fromkeys(("POLYGON", "CURVEPOLYGON", "SURFACE", "TRIANGLE"), Kind.POLYGON),
    **dict.fromkeys(("MULTILINESTRING", "MULTICURVE"), Kind.MULTILINE),
    **dict.fromkeys(("MULTIPOLYGON", "MULTISURFACE", "TIN"), Kind.MULTIPOLYGON),
}


def text_column(name: str, chunks: Iterable[Sequence[str | None]]) -> Column:
    """Make a column chunk by chunk, so that only the different texts stay in memory."""
    positions: dict[str | None, int] = {None: -1}
    codes = []
    for chunk in chunks:
        found = [positions.setdefault(text, len(positions) - 1) for text in chunk]
        codes.append(np.array(found, np.int32))
    pool = objects(list(positions)[1:])
    return Column(name=name, type=FieldType.STRING, pool=pool, codes=joined(codes, np.int32))


def key_column(name: str, ids: Array) -> Column | None:
    """Give a primary key as a column, unless it does nothing but count the features."""
    only_counts = (np.diff(ids) == 1).all() and ids[:1].sum() in (0, 1)
    if not name or (name.lower() in _USUAL_KEY_NAMES and only_counts):
        return None
    return Column.of_numbers(name, ids)


def declared_kind(name: str | None) -> Kind:
    """Read the name of a layer's geometry type, such as `3D Point` or `MultiPolygon Z`."""
    plain = re.sub(r"(?i)3D|Measured|25D| |Z?M?$", "", name or "").upper()
    return _KINDS.get(plain, Kind.NONE)


def is_real_date(text: str) -> bool:
    """Whether text is a day that the calendar has, and a time that the clock has if any."""
    match = _MOMENT.fullmatch(text.strip())
    if not match:
        return False
    year, month, day, hour, minute, second = map(int, match.groups("0"))
    try:
        datetime.datetime(year, month, day, hour, minute)
    except ValueError:
        return False
    return second <= 60  # A leap second is a real one.


def with_real_dates(dates: Column, written: Column, layer: str, source: str, log: Log) -> Column:
    """Give a column of dates; or, if one is impossible, the text that they were read from."""
    texts = written.compacted().pool.tolist()
    impossible = next((text for text in texts if text.strip() and not is_real_date(text)), None)
    if impossible is None:
        return dates
    message = (
        f"In {layer}, {dates.name} holds '{impossible}', which is no date. It is kept as text."
    )
    log.add("warning", "impossible-date", source, message)
    return written.as_text().renamed(dates.name)


def checked_dates(
    column: Column | ListColumn, layer: str, source: str, log: Log
) -> Column | ListColumn:
    """Check a column whose dates, if it has any, are still as they were written."""
    if isinstance(column, Column) and column.type in (FieldType.DATE, FieldType.DATETIME):
        return with_real_dates(column, column, layer, source, log)
    return column
