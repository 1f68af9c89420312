"""Numbers, angles and dates as people type them. What is ambiguous stays text, or is refused."""

from __future__ import annotations

import datetime
import re
from collections.abc import Sequence

import numpy as np

from ...arrays import Array
from ...model import Column, FieldType

_SPACES = "\u00a0\u202f\u2009 '\u2019"
_ANGLE = re.compile(
    r"(?P<before>[NSEW+-])?\s*(?P<degrees>\d{1,3}(?:\.\d+)?)\s*[\u00b0\u00baD:-]?\s*"
    r"(?:(?<!\d)(?P<minutes>\d\d?(?:\.\d+)?)\s*['\u2032\u2019M:-]?\s*"
    r"(?:(?<!\d)(?P<seconds>\d\d?(?:\.\d+)?)\s*(?:\"|\u2033|\u201d|'')?)?)?\s*(?P<after>[NSEW])?"
)
_INTEGER = r"(?:-?[1-9][0-9]{0,18}|0)"
_DATE = r"[0-9]{4}-[0-9]{2}-[0-9]{2}"
_BOOLEANS = {"true": True, "false": False}


def decimal_mark(cells: Sequence[str]) -> str | None:
    """Tell the decimal mark from coordinates. None if every one could be read both ways."""
    doubtful = ""
    for cell in cells:
        marks = re.findall("[.,]", cell)
        if len(set(marks)) == 2:
            return str(marks[-1])
        if len(marks) > 1:
            return "," if marks[0] == "." else "."
        if marks and not re.fullmatch(r"[-+]?[1-9]\d{0,2},\d{3}", cell.strip()):
            return str(marks[0])
        doubtful += "".join(marks)
    return None if doubtful else "."


def coordinates(cells: Sequence[str], mark: str, hemispheres: str) -> Array:
    """Read coordinates; NaN for a blank, and infinity for what is no coordinate."""
    try:
        if mark == "." and "_" not in "".join(cells):
            values = np.fromiter(map(float, cells), np.float64, len(cells))
            return np.where(np.isfinite(values), values, np.inf)
    except ValueError:
        pass
    return np.array([_coordinate(cell.strip(), mark, hemispheres) for cell in cells], np.float64)


def _coordinate(cell: str, mark: str, hemispheres: str) -> float:
    if not cell:
        return np.nan
    cell = cell.replace("\u2212", "-")
    grouping = f"[{_SPACES}{',' if mark == '.' else '.'}]"
    if re.fullmatch(rf"[-+]?\d{{1,3}}({grouping}\d{{3}})+(\{mark}\d*)?", cell):
        cell = re.sub(grouping, "", cell)
    elif mark == "," and "." in cell:
        return np.inf
    cell = cell.replace(mark, ".")
    if re.fullmatch(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?", cell):
        return float(cell)
    angle = _ANGLE.fullmatch(cell.upper())
    if not angle or not hemispheres or cell.endswith("-") or (angle["before"] and angle["after"]):
        return np.inf
    side = angle["before"] or angle["after"] or "+"
    minutes, seconds = float(angle["minutes"] or 0), float(angle["seconds"] or 0)
    if side not in hemispheres + "+-" or max(minutes, seconds) >= 60:
        return np.inf
    return (float(angle["degrees"]) + minutes / 60 + seconds / 3600) * (-1 if side in "SW-" else 1)


def typed_column(name: str, cells: Sequence[str], mark: str) -> Column:
    """Give a column the type that all its cells have. Codes such as 007 stay text."""
    text = Column.of(name, (cell.strip() or None for cell in cells))
    pool = text.pool.tolist()

    def all_match(pattern: str) -> bool:
        return bool(pool) and all(map(re.compile(pattern).fullmatch, pool))

    try:
        if all_match(_INTEGER):
            return Column.of_numbers(name, np.array(list(map(int, pool)), np.int64)).take(
                text.codes
            )
        if all_match(
            rf"[-+]?(?:0|[1-9][0-9]{{0,14}}|(?=\{mark}))(?:\{mark}[0-9]+(?:[eE][-+]?[0-9]{{1,2}})?|(?<=[0-9])[eE][-+][0-9]{{2}})?"
        ):
            reals = np.array([float(cell.replace(mark, ".")) for cell in pool])
            return Column.of_numbers(name, reals).take(text.codes)
        if all_match("(?i)true|false"):
            flags = (_BOOLEANS[cell.lower()] for cell in pool)
            return Column.of(name, flags, FieldType.BOOLEAN).take(text.codes)
        if all_match(_DATE):
            dates = (datetime.date.fromisoformat(cell).isoformat() for cell in pool)
            return Column.of(name, dates, FieldType.DATE).take(text.codes)
        if all_match(rf"{_DATE}[T ]\d\d:\d\d:\d\d(\.\d+)?(Z|[+-]\d\d:\d\d)?"):
            times = (cell.replace(" ", "T") for cell in pool)
            return Column.of(name, times, FieldType.DATETIME).take(text.codes)
    except (ValueError, OverflowError):
        pass
    return text
