"""Read a longitude or a latitude from all the columns that have a part in it."""

from __future__ import annotations

import re
from collections.abc import Sequence

import numpy as np

from ...arrays import Array
from ...errors import DataError
from ...frozen import frozen
from ...model import Log
from ..columns import text_column
from .candidates import Pair, parts_of
from .headings import HEMISPHERE_WORDS, SIDE_WORDS, Heading, words_of
from .numbers import NULL_WORDS, Notation, Numbers, read_numbers
from .table import Table

_SIDES = {"x": "EW", "y": "NS"}
_ONLY_A_HEMISPHERE = re.compile(
    r"(n (or )?s|e (or )?w|s n|w e|north south|east west|ns|ew|hemi?|hemisphere)( \w+)?"
)


@frozen
class Angle:
    """The columns that together give one coordinate."""

    axis: str
    degrees: int
    parts: Sequence[int]
    """Minutes, and then seconds."""
    hemisphere: int | None

    @property
    def columns(self) -> list[int]:
        """All of them."""
        sides = [] if self.hemisphere is None else [self.hemisphere]
        return [self.degrees, *self.parts, *sides]


def angles_of(pair: Pair, table: Table, headings: Sequence[Heading], log: Log) -> list[Angle]:
    """Find the minutes, seconds and hemispheres that go with a pair of columns."""
    degrees = {"x": pair.x, "y": pair.y}
    parts = {axis: parts_of(column, headings) for axis, column in degrees.items()}
    unheaded = {axis: _unheaded_parts(column, table, headings) for axis, column in degrees.items()}
    if not any(parts.values()) and all(unheaded.values()):
        parts = unheaded
    if not all(parts.values()):  # A lone column `minutes` is more likely a time.
        parts = {axis: [each for each in own if headings[each].axis] for axis, own in parts.items()}
    beside = {
        axis: _side_beside([column, *parts[axis]], axis, table) for axis, column in degrees.items()
    }
    angles = []
    for axis, column in degrees.items():
        hemisphere = _named_hemisphere(axis, headings[column], table, headings)
        if hemisphere is None and None not in beside.values():
            hemisphere = beside[axis]
        if hemisphere is None and (neighbour := beside[axis]) is not None:
            _report_unheeded(neighbour, column, axis, table, log)
        angles.append(Angle(axis=axis, degrees=column, parts=parts[axis], hemisphere=hemisphere))
    return angles


def read_angle(angle: Angle, table: Table, heading: Heading, mark: str, log: Log) -> Array:
    """Give signed degrees: NaN for a blank, and infinity where the degrees are no number."""
    notation = Notation(
        mark=mark,
        sides=_SIDES[angle.axis],
        form="" if angle.parts else heading.angle_form,
        may_be_packed=angle.hemisphere is not None and not angle.parts,
    )
    numbers = read_numbers(table.columns[angle.degrees], notation)
    for column, per_degree in zip(angle.parts, (60, 3600)):
        numbers = _with_part(numbers, column, per_degree, table, notation)
    if angle.hemisphere is not None:
        return _on_listed_sides(numbers, angle, angle.hemisphere, table)
    if heading.counts_backward(angle.axis):
        return _counted_backward(numbers, angle, heading, table, log)
    return numbers.values


def _unheaded_parts(degrees: int, table: Table, headings: Sequence[Heading]) -> list[int]:
    """Find minutes and seconds under one heading that a spreadsheet has merged over three."""
    if not all(re.fullmatch(r"[-+]?\d{1,3}", cell) for cell in table.sample(degrees)):
        return []
    parts = []
    for column in range(degrees + 1, min(degrees + 3, len(headings))):
        cells = table.sample(column)
        is_unheaded = not headings[column].words or headings[column].words[0] == "unnamed"
        if not (is_unheaded and cells and all(cell[0].isdigit() for cell in cells)):
            break
        parts.append(column)
    return parts


def _named_hemisphere(
    axis: str, degrees: Heading, table: Table, headings: Sequence[Heading]
) -> int | None:
    for column, heading in enumerate(headings):
        is_kin = heading.axis == axis and heading.family is degrees.family
        is_kin = is_kin and set(degrees.subject) <= set(heading.subject)
        says_so = heading.has(HEMISPHERE_WORDS) or heading.has(frozenset(SIDE_WORDS))
        is_named = _ONLY_A_HEMISPHERE.fullmatch(" ".join(heading.words)) or (is_kin and says_so)
        if is_named and any(_side_in(cell, axis) for cell in table.sample(column)):
            return column
    return None


def _side_beside(columns: Sequence[int], axis: str, table: Table) -> int | None:
    for column in (max(columns) + 1, min(columns) - 1):
        cells = table.sample(column) if 0 <= column < len(table.columns) else []
        cells = [cell for cell in cells if cell.lower() not in NULL_WORDS]
        if cells and all(_side_in(cell, axis) for cell in cells):
            return column
    return None


def _side_in(cell: str, axis: str) -> str:
    """Give the hemisphere of an axis that a cell such as `W`, `west` or `NW` names."""
    words = list(cell.lower()) if re.fullmatch("(?i)[NS][EW]", cell) else words_of(cell)
    sides = [SIDE_WORDS.get(word) for word in words]
    own = [side for side in sides if side and side in _SIDES[axis]]
    return own[0] if len(own) == 1 and None not in sides else ""


def _report_unheeded(column: int, degrees: int, axis: str, table: Table, log: Log) -> None:
    backward = _SIDES[axis][1]
    names_it = any(_side_in(cell, axis) == backward for cell in table.sample(column))
    if names_it and not any(cell.startswith("-") for cell in table.sample(degrees)):
        message = (
            f"The column {table.header[column]} holds {backward}, but was not taken for the "
            f"hemisphere of {table.header[degrees]}. If it is, head it {'/'.join(_SIDES[axis])}."
        )
        log.add("warning", "coordinate-columns", table.source, message)


def _with_part(
    whole: Numbers, column: int, per_degree: int, table: Table, notation: Notation
) -> Numbers:
    part = read_numbers(table.columns[column], Notation(mark=notation.mark, sides=notation.sides))
    sizes = np.nan_to_num(np.abs(part.values), nan=0, posinf=np.inf)
    is_number = np.isfinite(whole.values)
    larger_units = np.where(is_number, whole.values, 0) * per_degree / 60
    has_fraction = np.abs(larger_units - np.round(larger_units)) > 1e-9
    is_wrong = is_number & ((sizes > 60) | (has_fraction & (sizes > 0)))
    if is_wrong.any():
        row = int(is_wrong.argmax())
        raise DataError(
            f"{table.place(row)}: '{table.cell(column, row)}' does not fit its angle. Minutes "
            "and seconds run to 60, and only the last part may have a fraction."
        )
    is_negative = np.signbit(whole.values) | (part.values < 0)
    size = np.abs(whole.values) + sizes / per_degree
    return Numbers(
        values=np.where(is_negative, -size, size), has_side=whole.has_side | part.has_side
    )


def _on_listed_sides(numbers: Numbers, angle: Angle, column: int, table: Table) -> Array:
    listed = text_column("", table.columns[column].chunks())
    sides = np.array([_side_in(cell, angle.axis) for cell in listed.pool], "U1")[listed.codes]
    forward, backward = tuple(_SIDES[angle.axis])
    values = numbers.values
    is_positive = np.isfinite(values) & (values > 0)
    is_negative = np.isfinite(values) & (values < 0)
    is_wrong = (
        (is_negative & (sides == forward))
        | (is_positive & numbers.has_side & (sides == backward))
        | (is_positive & ~numbers.has_side & (sides == ""))
    )
    if is_wrong.any():
        row = int(is_wrong.argmax())
        raise DataError(
            f"{table.place(row)}: {table.header[angle.degrees]} is "
            f"'{table.cell(angle.degrees, row)}' and its hemisphere '{table.cell(column, row)}'. "
            f"Give {forward} or {backward}, and no sign that says otherwise."
        )
    return np.where(is_positive & (sides == backward), -values, values)


def _counted_backward(
    numbers: Numbers, angle: Angle, heading: Heading, table: Table, log: Log
) -> Array:
    """Heed the W of `Longitude (W)`. People also write that above values that have their sign."""
    values = numbers.values
    is_bare = np.isfinite(values) & ~numbers.has_side
    has_negative = (is_bare & (values < 0)).any()
    side = _SIDES[angle.axis][1]
    if not has_negative or heading.states_sign:
        message = f"The heading {heading.text} says {side}, so the signs were changed."
        log.add("note", "hemisphere", table.source, message)
        return np.where(is_bare, -values, values)
    if (is_bare & (values > 0)).any():
        raise DataError(
            f"{table.source}: the heading {heading.text} says {side}, but its values have both "
            f"signs. Head it (+{side}) if {side} is positive, or take the {side} out."
        )
    message = (
        f"{heading.text} says {side} and is negative too. The values were taken to lie {side}."
    )
    log.add("warning", "hemisphere", table.source, message)
    return values
