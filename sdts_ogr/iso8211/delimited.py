"""Find the subfields of fields in which some run to a delimiter, and so have no fixed place."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..arrays import Array
from .description import UNIT_TERMINATOR, Format

_FEW_FIELDS = 48
"""Below this, plain Python is quicker than setting up array operations."""
_Row = list[int]
"""The start and the length of each subfield in turn."""


class Found(NamedTuple):
    """The rows of some delimited fields. A field is given by its position among them."""

    fields: Array
    """The field that each row is in; ascending."""
    spans: Array
    """Starts and lengths, by subfield and then by row."""
    misfits: Array


def find_rows(data: bytes, formats: list[Format], starts: Array, ends: Array) -> Found:
    """Split the fields that lie between `starts` and `ends`."""
    if len(starts) < _FEW_FIELDS:
        return _one_by_one(data, formats, starts, ends)
    return _together(data, formats, starts, ends)


def _one_by_one(data: bytes, formats: list[Format], starts: Array, ends: Array) -> Found:
    fields, misfits = [], []
    numbers: list[int] = []
    for field, (start, end) in enumerate(zip(starts.tolist(), ends.tolist())):
        rows, fits = _rows(data, formats, start, end)
        fields += [field] * len(rows)
        for row in rows:
            numbers += row
        if not fits:
            misfits.append(field)
    return Found(
        fields=np.array(fields, np.int64),
        spans=np.array(numbers, np.int64).reshape(-1, len(formats), 2).T,
        misfits=np.array(misfits, np.int64),
    )


def _together(data: bytes, formats: list[Format], starts: Array, ends: Array) -> Found:
    """Split at once the fields that have just one row, as nearly all have."""
    spans, cursors = _first_rows(data, formats, starts, ends)
    singles, others = np.flatnonzero(cursors == ends), np.flatnonzero(cursors != ends)
    rest = _one_by_one(data, formats, starts[others], ends[others])
    if not len(others):
        return Found(fields=singles, spans=spans, misfits=rest.misfits)
    fields = np.concatenate([singles, others[rest.fields]])
    spans = np.concatenate([spans[:, :, singles], rest.spans], axis=2)
    order = np.argsort(fields, kind="stable")
    return Found(fields=fields[order], spans=spans[:, :, order], misfits=others[rest.misfits])


def _first_rows(
    data: bytes, formats: list[Format], cursors: Array, ends: Array
) -> tuple[Array, Array]:
    """Give the starts and lengths of each field's first row, and where that row ends."""
    buffer = np.frombuffer(data, np.uint8)
    stops_by_delimiter = {
        delimiter: np.append(np.flatnonzero(buffer == delimiter), len(buffer))
        for delimiter in {form.delimiter for form in formats if form.width is None}
    }
    spans = np.empty((2, len(formats), len(cursors)), np.int64)
    for column, form in enumerate(formats):
        spans[0, column] = cursors
        if form.width is None:
            stops = stops_by_delimiter[form.delimiter]
            found = stops.take(stops.searchsorted(cursors), mode="clip")
            lengths = np.maximum(np.minimum(found, ends) - cursors, 0)
            spans[1, column] = lengths
            cursors = np.maximum(np.minimum(cursors + lengths + 1, ends), cursors)
        else:
            spans[1, column] = form.width
            cursors = cursors + form.width
    has_terminator = (cursors + 1 == ends) & (buffer.take(cursors, mode="clip") == UNIT_TERMINATOR)
    return spans, cursors + has_terminator


def _rows(data: bytes, formats: list[Format], start: int, end: int) -> tuple[list[_Row], bool]:
    """Split one field. Also say whether it ends where a row does."""
    rows: list[_Row] = []
    cursor = start
    while not rows or cursor < end:
        row, cursor = _row(data, formats, cursor, end)
        if cursor > end:
            return rows, False
        rows.append(row)
        if len(rows) == 1 and cursor + 1 == end and data[cursor] == UNIT_TERMINATOR:
            break
    return rows, True


def _row(data: bytes, formats: list[Format], cursor: int, end: int) -> tuple[_Row, int]:
    """Split one row of a field. Also say where it ends, which may be beyond the field."""
    row: _Row = []
    for form in formats:
        if form.width:
            stop = following = cursor + form.width
        elif (stop := data.find(form.delimiter, cursor, end)) >= 0:
            following = stop + 1
        else:
            stop = following = max(end, cursor)
        row += (cursor, stop - cursor)
        cursor = following
    return row, cursor
