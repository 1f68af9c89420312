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
from .delimited import find_rows
from .description import UNIT_TERMINATOR, FieldDescription, Format
from .values import Subfield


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

    def format_of(self, label: str) -> Format:
        """Say how a subfield is stored."""
        return self.description.places[label][1]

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
    misfits = records[:0]
    if (lengths != row_width).any():
        counts, remainders = np.divmod(lengths, row_width)
        odd = remainders.nonzero()[0]
        last_bytes = np.frombuffer(data, np.uint8)[starts[odd] + lengths[odd] - 1]
        misfits = records[odd[(remainders[odd] > 1) | (last_bytes != UNIT_TERMINATOR)]]
        starts = ranges(starts, counts, row_width)
        records = records.repeat(counts)
    return Rows(data=data, description=description, records=records, misfits=misfits, starts=starts)


def _split_delimited(
    data: bytes, description: FieldDescription, records: Array, starts: Array, ends: Array
) -> Rows:
    formats = [form for _, form in description.columns]
    if len(formats) > 1:  # An empty field has no row, unless it is a row's only subfield.
        filled = ends > starts
        records, starts, ends = records[filled], starts[filled], ends[filled]
    if len(formats) * len(records) > len(data) + limits.EXPANDED_ITEMS:
        raise LimitError(f"field {description.tag} declares far more subfields than it holds")
    found = find_rows(data, formats, starts, ends)
    return Rows(
        data=data,
        description=description,
        records=records[found.fields],
        misfits=records[found.misfits],
        starts=found.spans[0],
        lengths=found.spans[1],
    )
