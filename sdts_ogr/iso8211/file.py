"""A whole data descriptive file, read leniently."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..arrays import Array
from ..errors import DataError
from ..frozen import frozen
from .description import Header, read_header
from .index import Damage, FieldIndex, Flaw, tag_number
from .records import scan
from .subfields import Rows, split

_NEARBY = 999
"""How many bytes after a flaw a line end may lie, and still be its cause."""


@frozen
class DataFile:
    """The sound records of a file, and what was wrong with the others."""

    data: bytes
    header: Header
    index: FieldIndex
    flaws: list[Flaw]

    def __len__(self) -> int:
        return len(self.index.record_starts)

    def rows(self, tag: str) -> Rows:
        """Split a field that the header describes."""
        index = self.index
        chosen = (index.tags == tag_number(tag, self.header.tag_size)).nonzero()[0]
        return split(
            self.data,
            self.header.fields[tag],
            records=index.records[chosen],
            starts=index.starts[chosen],
            lengths=index.lengths[chosen],
        )

    def undescribed_fields(self) -> Array:
        """Give the record of each field whose tag the header does not describe."""
        known = np.zeros(len(self.index.tags), bool)
        for tag in (*self.header.fields, "1".zfill(self.header.tag_size)):
            known |= self.index.tags == tag_number(tag, self.header.tag_size)
        return self.index.records[~known]

    def continued_by(self, other: DataFile) -> DataFile:
        """Append the records of another file with the same fields."""
        if _columns(self.header) != _columns(other.header):
            raise DataError("its continuation file describes other fields")
        shift = len(self.data)
        shifted = replace(
            other.index,
            record_starts=other.index.record_starts + shift,
            starts=other.index.starts + shift,
        )
        return DataFile(
            data=self.data + other.data,
            header=self.header,
            index=FieldIndex.concatenate([self.index, shifted]),
            flaws=self.flaws + [replace(flaw, offset=flaw.offset + shift) for flaw in other.flaws],
        )


def read(data: bytes) -> DataFile:
    """Read a file. Only a damaged descriptive record raises; other damage becomes flaws."""
    file = _scanned(data, read_header(data))
    if file.flaws and 0 < data.count(b"\n") == data.count(b"\r\n"):
        return _without_added_carriage_returns(file)
    return file


def _scanned(data: bytes, header: Header) -> DataFile:
    index, flaws = scan(data, header)
    return DataFile(data=data, header=header, index=index, flaws=flaws)


def _columns(header: Header) -> dict[str, object]:
    return {tag: field.columns for tag, field in header.fields.items()}


def _without_added_carriage_returns(file: DataFile) -> DataFile:
    """Undo an unzip tool's LF -> CR LF. A record passes only if its stated lengths then hold."""
    size = file.header.size
    repaired = _scanned(file.data[:size] + file.data[size:].replace(b"\r\n", b"\n"), file.header)
    if not repaired.flaws:
        return _with_verdict(repaired, Damage.LINE_ENDS_REPAIRED)
    if _damaged_records(repaired) < _damaged_records(file):
        return _with_verdict(repaired, Damage.LINE_ENDS)
    # Nothing is gained. Line ends are to blame only if each flaw is next to one.
    if all(b"\r\n" in file.data[flaw.offset : flaw.offset + _NEARBY] for flaw in file.flaws):
        return _with_verdict(file, Damage.LINE_ENDS)
    return file


def _damaged_records(file: DataFile) -> int:
    return sum(flaw.records for flaw in file.flaws)


def _with_verdict(file: DataFile, damage: Damage) -> DataFile:
    return replace(file, flaws=[*file.flaws, Flaw(damage, offset=0, records=0)])
