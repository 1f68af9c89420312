"""Numbers and angles as people type them. What is ambiguous is refused."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence

import numpy as np

from ...arrays import Array, joined
from ...frozen import frozen
from .table import Cells, TypedCells

NULL_WORDS = frozenset(
    ("", "na", "n/a", "#n/a", "<na>", "nan", "null", "none", "\\n", "-", "--", "?")
)
_NO_NUMBER = math.inf
_SPACES = "\u00a0\u202f\u2009 '\u2019"
_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?")
_ANGLE = re.compile(
    r"(?P<degrees>\d{1,3}(?:\.\d+)?)\s*(?:[\u00b0\u00ba\u02daD:-]|DEG)?\s*"
    r"(?:(?<!\d)(?P<minutes>\d\d?(?:\.\d+)?)\s*['\u2032\u2019\u00b4M:-]?\s*"
    r"(?:(?<!\d)(?P<seconds>\d\d?(?:\.\d+)?)\s*(?:[\"\u2033\u201d]|['\u2032\u2019]{2})?)?)?"
)
_SIDE = r"\(?(NORTH|SOUTH|EAST|WEST|[NSEW])\)?"
_SIDED = re.compile(rf"(?:{_SIDE})?\s*([-+]?)\s*([\d.].*?)\s*(?:{_SIDE})?")
_SECONDS_LETTER = re.compile(r"(m\s*[\d.]+\s*)s|(M\s*[\d.]+\s*)S")
_PACKED = re.compile(r"(\d{4,12})(\.\d*)?")
_DEGREES_PER_UNIT = {"radians": 180 / math.pi, "gons": 0.9}


@frozen
class Notation:
    """How the cells of one column are written."""

    mark: str = "."
    sides: str = ""
    """`EW` or `NS` if they may be angles; `E` or `N` for a grid."""
    form: str = ""
    """What the heading says of the angles: see `Heading.angle_form`."""
    may_be_packed: bool = False
    """Whether a number with four digits or more before the mark has minutes among them."""


@frozen
class Numbers:
    """The values of a column: NaN for a blank, and infinity for what is no number."""

    values: Array
    has_side: Array
    """Whether each cell names its own hemisphere."""


def decimal_mark(cells: Sequence[str]) -> str | None:
    """Tell the decimal mark from coordinates. None if every one could be read both ways."""
    is_doubtful = False
    for cell in cells:
        marks = re.findall("[.,]", cell) if re.search(r"\d", cell) else []
        if len(set(marks)) == 2:
            return str(marks[-1])
        if len(marks) > 1:
            return "," if marks[0] == "." else "."
        if marks and not re.fullmatch(r"[-+]?[1-9]\d{0,2},\d{3}", cell):
            return str(marks[0])
        is_doubtful = is_doubtful or bool(marks)
    return None if is_doubtful else "."


def read_numbers(cells: Cells, notation: Notation) -> Numbers:
    """Read a column of coordinates. Angles come out in degrees."""
    typed = cells.numbers() if isinstance(cells, TypedCells) else None
    if typed is not None and _is_plain(notation):
        pieces = [_unsided(typed)]
    else:
        pieces = [_read_chunk(chunk, notation) for chunk in cells.chunks()]
    values = joined([piece.values for piece in pieces], np.float64)
    return Numbers(
        values=values * _DEGREES_PER_UNIT.get(notation.form, 1.0),
        has_side=joined([piece.has_side for piece in pieces], bool),
    )


def _is_plain(notation: Notation) -> bool:
    return not notation.may_be_packed and notation.form in ("", *_DEGREES_PER_UNIT)


def _unsided(values: Array) -> Numbers:
    return Numbers(values=values, has_side=np.zeros(len(values), bool))


def _read_chunk(cells: Sequence[str], notation: Notation) -> Numbers:
    if notation.mark == "." and _is_plain(notation) and "_" not in "".join(cells):
        try:
            return _unsided(np.array([float(cell or "nan") for cell in cells], np.float64))
        except ValueError:
            pass
    values, has_side = zip(*(_read_cell(cell, notation) for cell in cells))
    return Numbers(values=np.array(values, np.float64), has_side=np.array(has_side, bool))


def _read_cell(cell: str, notation: Notation) -> tuple[float, bool]:
    if cell.lower() in NULL_WORDS:
        return math.nan, False
    text = re.sub("^[\u2212\u2013]", "-", cell)
    text = _SECONDS_LETTER.sub(lambda match: match[1] or match[2], text)
    sided = _SIDED.fullmatch(text.upper())
    if not sided:
        return _NO_NUMBER, False
    before, sign, body, after = sided.groups()
    side = (before or after or "")[:1]
    contradicts = side and sign == "-" and side in "NE"
    if (before and after) or side not in notation.sides or contradicts:
        return _NO_NUMBER, False
    size = _size(_with_point(body, notation.mark), notation, has_side=bool(side))
    is_negative = sign == "-" or side in ("S", "W")
    return -size if is_negative else size, bool(side)


def _with_point(text: str, mark: str) -> str:
    """Drop the marks between thousands, and make the decimal mark a point."""
    grouping = f"[{_SPACES}{',' if mark == '.' else '.'}]"
    if re.fullmatch(rf"\d{{1,3}}({grouping}\d{{3}})+(\{mark}\d*)?", text):
        text = re.sub(grouping, "", text)
    elif mark == "," and "." in text:
        return ""
    return text.replace(mark, ".")


def _size(text: str, notation: Notation, has_side: bool) -> float:
    if len(notation.sides) < 2:
        return float(text) if _NUMBER.fullmatch(text) else _NO_NUMBER
    is_marked = has_side or notation.may_be_packed or notation.form in ("dms", "dm")
    if is_marked and (packed := _PACKED.fullmatch(text)):
        return _unpacked(packed[1], packed[2] or "", notation)
    if _NUMBER.fullmatch(text):
        return _plain_angle(text, notation.form)
    angle = _ANGLE.fullmatch(text)
    if not angle or text.endswith("-"):
        return _NO_NUMBER
    return _sexagesimal(angle["degrees"], angle["minutes"] or "", angle["seconds"] or "")


def _plain_angle(text: str, form: str) -> float:
    degrees, _, fraction = text.partition(".")
    if form == "dd.mmss" and "E" not in text:
        digits = fraction.ljust(4, "0")
        return _sexagesimal(degrees or "0", digits[:2], f"{digits[2:4]}.{digits[4:]}")
    # Under such a heading, 42.2627 may be 42 26 27 as calculators write it, or be a decimal.
    if form in ("dms", "dm") and fraction.strip("0"):
        return _NO_NUMBER
    return float(text)


def _unpacked(digits: str, fraction: str, notation: Notation) -> float:
    """Read DDDMMSS.S as NGS publishes it, or DDDMM.M as GPS receivers give it."""
    degree_digits = 3 if notation.sides == "EW" else 2
    if not fraction and len(digits) == degree_digits + 9:  # NGS's Blue Book leaves out the point.
        digits, fraction = digits[:-5], "." + digits[-5:]
    has_seconds = notation.form == "dms" or (notation.form != "dm" and len(digits) > 5)
    if has_seconds and len(digits) <= degree_digits + 4:
        return _sexagesimal(digits[:-4] or "0", digits[-4:-2], digits[-2:] + fraction)
    if not has_seconds and len(digits) <= degree_digits + 2:
        return _sexagesimal(digits[:-2], digits[-2:] + fraction, "")
    return _NO_NUMBER


def _sexagesimal(degrees: str, minutes: str, seconds: str) -> float:
    has_early_fraction = (minutes and "." in degrees) or (seconds and "." in minutes)
    if has_early_fraction or max(float(minutes or 0), float(seconds or 0)) >= 60:
        return _NO_NUMBER
    return float(degrees) + float(minutes or 0) / 60 + float(seconds or 0) / 3600
