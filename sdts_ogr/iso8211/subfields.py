"""Split a field of many records into rows and subfields.

Rows repeat until the field ends, whether or not its labels say so: real files often do not.
"""

from __future__ import annotations

from dataclasses import replace
from functools import cached_property

import numpy as np

from .. import limits
from ..arrays import Array, constant, gather, ranges
from ..errors import LimitError
from ..frozen import frozen
from .description import UNIT_TERMINATOR, FieldDescription, Format
from .values import Subfield

_FEW_FIELDS = 16
"""Below this, plain Python is quicker than setting up array operations."""
_Row = list[tuple[int, int]]
"""The start and length of each subfield."""


@frozen
class Rows:
    """The rows of one field, through a whole file."""

    data: bytes
    description: FieldDescription
    records: Array
    """The record that each row is in; ascending."""
    misfits: Array
    """The records in which the field ends in the middle of a row."""
    starts: Array
    """Each row's start; or, where subfields are delimited, a matrix of each subfield's start."""
    lengths: Array | None = None

    def __len__(self) -> int:
        return len(self.records)

    def __contains__(self, label: str) -> bool:
        return label in self.description.places

    def __getitem__(self, label: str) -> Subfield:
        column, form, offset = self.description.places[label]
        if self.lengths is not None:
            starts, lengths = self.starts[column], self.lengths[column]
            return Subfield(format=form, data=self.data, starts=starts, lengths=lengths)
        width = form.width or 0
        return Subfield(
            format=form,
            data=self.data,
            starts=self.starts + offset,
            lengths=constant(width, len(self)),
            gathered=self._gathered[:, offset : offset + width],
        )

    @cached_property
    def _gathered(self) -> Array:
        """Rows of a fixed width, as a matrix. One pass over the file serves all their subfields."""
        return gather(np.frombuffer(self.data, np.uint8), self.starts, self.description.row_width)

    def renumbered(self, numbers: Array) -> Rows:
        """Give the records new numbers, and drop those whose new number is negative."""
        records = numbers[self.records]
        misfits = numbers[self.misfits]
        kept = records >= 0
        return replace(
            self,
            records=records[kept],
            misfits=misfits[misfits >= 0],
            starts=self.starts[..., kept],
            lengths=None if self.lengths is None else self.lengths[:, kept],
        )


def split(
    data: bytes, description: FieldDescription, records: Array, starts: Array, lengths: Array
) -> Rows:
    """Split the fields that lie at `starts`."""
    row_width = description.row_width
    if not row_width:
        return _split_delimited(data, description, records, starts, starts + lengths)
    counts, remainders = np.divmod(lengths, row_width)
    odd = np.flatnonzero(remainders)
    last_bytes = np.frombuffer(data, np.uint8)[starts[odd] + lengths[odd] - 1]
    misfits = records[odd[(remainders[odd] > 1) | (last_bytes != UNIT_TERMINATOR)]]
    if (counts != 1).any():
        starts = ranges(starts, counts, row_width)
        records = np.repeat(records, counts)
    return Rows(data=data, description=description, records=records, misfits=misfits, starts=starts)


def _split_delimited(
    data: bytes, description: FieldDescription, records: Array, starts: Array, ends: Array
) -> Rows:
    """Nearly every such field has one row, so first rows are split together, others one by one."""
    formats = [form for _, form in description.columns]
    # An empty field has no row, unless it is a row's only subfield that is empty.
    filled = (ends > starts) | (len(formats) == 1)
    records = records[filled]
    ends = ends[filled]
    if len(formats) * len(records) > len(data) + limits.EXPANDED_ITEMS:
        raise LimitError(f"field {description.tag} declares far more subfields than it holds")
    buffer = np.frombuffer(data, np.uint8)
    spans, cursors = _first_rows(data, formats, starts[filled], ends)
    whole = cursors <= ends
    misfits = records[~whole].tolist()

    only_terminator = (cursors + 1 == ends) & (buffer.take(cursors, mode="clip") == UNIT_TERMINATOR)
    later_records: list[int] = []
    later_rows: list[_Row] = []
    for field in np.flatnonzero((cursors < ends) & ~only_terminator).tolist():
        rows, fits = _later_rows(data, formats, int(cursors[field]), int(ends[field]))
        later_rows += rows
        later_records += [records[field]] * len(rows)
        if not fits:
            misfits.append(records[field])

    records = records[whole]
    spans = spans[:, :, whole]
    if later_rows:
        records = np.concatenate([records, later_records])
        spans = np.concatenate([spans, np.array(later_rows, np.int64).T], axis=2)
        order = np.argsort(records, kind="stable")
        records = records[order]
        spans = spans[:, :, order]
    return Rows(
        data=data,
        description=description,
        records=records,
        misfits=np.array(sorted(misfits), np.int64),
        starts=spans[0],
        lengths=spans[1],
    )


def _first_rows(
    data: bytes, formats: list[Format], cursors: Array, ends: Array
) -> tuple[Array, Array]:
    """Give the starts and lengths of each field's first row, and where that row ends."""
    if 0 < len(cursors) < _FEW_FIELDS:
        found_rows = [_row(data, formats, *field) for field in zip(cursors.tolist(), ends.tolist())]
        rows, followers = zip(*found_rows)
        return np.array(rows, np.int64).T, np.array(followers, np.int64)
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
            found = stops.take(np.searchsorted(stops, cursors), mode="clip")
            lengths = np.maximum(np.minimum(found, ends) - cursors, 0)
            spans[1, column] = lengths
            cursors = np.maximum(np.minimum(cursors + lengths + 1, ends), cursors)
        else:
            spans[1, column] = form.width
            cursors = cursors + form.width
    return spans, cursors


def _later_rows(
    data: bytes, formats: list[Format], cursor: int, end: int
) -> tuple[list[_Row], bool]:
    """Split the rest of one field. Also say whether it ends where a row does."""
    rows: list[_Row] = []
    while cursor < end:
        row, cursor = _row(data, formats, cursor, end)
        if cursor > end:
            return rows, False
        rows.append(row)
    return rows, True


def _row(data: bytes, formats: list[Format], cursor: int, end: int) -> tuple[_Row, int]:
    """Split one row of a field. Also say where it ends, which may be beyond the field."""
    row = []
    for form in formats:
        if form.width:
            stop = following = cursor + form.width
        elif (stop := data.find(form.delimiter, cursor, end)) >= 0:
            following = stop + 1
        else:
            stop = following = max(end, cursor)
        row.append((cursor, stop - cursor))
        cursor = following
    return row, cursor
