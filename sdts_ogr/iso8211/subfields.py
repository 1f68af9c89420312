"""Split a field of many records into rows and subfields.

Rows repeat until the field ends, whether or not its labels say so: real files often do not.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .. import limits
from ..arrays import Array, ranges
from ..errors import LimitError
from .description import UNIT_TERMINATOR, FieldDescription
from .values import Subfield


@dataclass(frozen=True)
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
        return label in self.description.labels

    def __getitem__(self, label: str) -> Subfield:
        offset = 0
        for column, (name, form) in enumerate(self.description.columns):
            if name != label:
                offset += form.width or 0
            elif self.lengths is None:
                lengths = np.broadcast_to(np.int64(form.width or 0), len(self))
                return Subfield(form, self.data, self.starts + offset, lengths)
            else:
                return Subfield(form, self.data, self.starts[column], self.lengths[column])
        raise KeyError(label)

    def renumbered(self, numbers: Array) -> Rows:
        """Give the records new numbers, and drop those whose new number is negative."""
        records, misfits = numbers[self.records], numbers[self.misfits]
        kept = records >= 0
        lengths = None if self.lengths is None else self.lengths[:, kept]
        starts, misfits = self.starts[..., kept], misfits[misfits >= 0]
        return Rows(self.data, self.description, records[kept], misfits, starts, lengths)


def split(
    data: bytes, description: FieldDescription, records: Array, starts: Array, lengths: Array
) -> Rows:
    """Split the fields that lie at `starts`."""
    widths = [form.width or 0 for _, form in description.columns]
    if not all(widths):
        return _split_delimited(data, description, records, starts, starts + lengths)
    row_width = sum(widths)
    counts, remainders = np.divmod(lengths, row_width)
    last_bytes = np.frombuffer(data, np.uint8)[starts + lengths - 1]
    misfit = (remainders > 1) | ((remainders == 1) & (last_bytes != UNIT_TERMINATOR))
    if (counts == 1).all():
        return Rows(data, description, records, records[misfit], starts)
    row_starts = ranges(starts, counts, row_width)
    return Rows(data, description, np.repeat(records, counts), records[misfit], row_starts)


def _split_delimited(
    data: bytes, description: FieldDescription, records: Array, starts: Array, ends: Array
) -> Rows:
    filled = ends > starts
    records, cursors, ends = records[filled], starts[filled], ends[filled]
    formats = [form for _, form in description.columns]
    if len(formats) * len(records) > len(data) + limits.EXPANDED_ITEMS:
        raise LimitError(f"field {description.tag} declares far more subfields than it holds")
    buffer = np.frombuffer(data, np.uint8)
    stops = {
        delimiter: np.append(np.flatnonzero(buffer == delimiter), len(data))
        for delimiter in {form.delimiter for form in formats if form.width is None}
    }
    # Nearly every such field has one row, so first rows are split together and others one by one.
    spans = np.empty((2, len(formats), len(records)), np.int64)
    for column, form in enumerate(formats):
        if form.width is None:
            found = stops[form.delimiter].take(
                np.searchsorted(stops[form.delimiter], cursors), mode="clip"
            )
            lengths = np.maximum(np.minimum(found, ends) - cursors, 0)
            following = np.maximum(np.minimum(cursors + lengths + 1, ends), cursors)
        else:
            lengths = np.full(len(records), form.width)
            following = cursors + form.width
        spans[0, column], spans[1, column] = cursors, lengths
        cursors = following
    whole = cursors <= ends
    misfits = records[~whole].tolist()
    more_records: list[int] = []
    more_spans: list[tuple[int, int]] = []
    unfinished = (cursors < ends) & (
        (cursors + 1 < ends) | (buffer.take(cursors, mode="clip") != UNIT_TERMINATOR)
    )
    for record, cursor, end in zip(*(a[unfinished].tolist() for a in (records, cursors, ends))):
        while cursor < end:
            row = []
            for form in formats:
                stop = cursor + form.width if form.width else data.find(form.delimiter, cursor, end)
                stop = max(end, cursor) if stop < 0 else stop
                row.append((cursor, stop - cursor))
                cursor = stop + (form.width is None and stop < end)
            if cursor > end:
                misfits.append(record)
            else:
                more_records.append(record)
                more_spans += row
    records, spans = records[whole], spans[:, :, whole]
    if more_records:
        more = np.array(more_spans, np.int64).reshape(len(more_records), len(formats), 2)
        records = np.concatenate([records, more_records])
        order = np.argsort(records, kind="stable")
        records, spans = records[order], np.concatenate([spans, more.T], axis=2)[:, :, order]
    return Rows(data, description, records, np.array(sorted(misfits), np.int64), *spans)
