"""A whole data descriptive file, read leniently."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Array
from ..errors import DataError
from .description import Header, read_header
from .records import Damage, FieldIndex, Flaw, scan, tag_number
from .subfields import Rows, split


@dataclass(frozen=True)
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
        chosen = np.flatnonzero(index.tags == tag_number(tag, self.header.tag_size))
        return split(
            self.data,
            self.header.fields[tag],
            index.records[chosen],
            index.starts[chosen],
            index.lengths[chosen],
        )

    def undescribed_fields(self) -> Array:
        """Give the record of each field whose tag the header does not describe."""
        known = np.zeros(len(self.index.tags), bool)
        for tag in (*self.header.fields, "1".zfill(self.header.tag_size)):
            known |= self.index.tags == tag_number(tag, self.header.tag_size)
        return self.index.records[~known]

    def continued_by(self, other: DataFile) -> DataFile:
        """Append the records of another file with the same fields."""
        columns = [
            {tag: field.columns for tag, field in file.header.fields.items()}
            for file in (self, other)
        ]
        if columns[0] != columns[1]:
            raise DataError("its continuation file describes other fields")
        shift = len(self.data)
        index = other.index
        index = replace(
            index, record_starts=index.record_starts + shift, starts=index.starts + shift
        )
        return DataFile(
            self.data + other.data,
            self.header,
            FieldIndex.concatenate([self.index, index]),
            self.flaws + [replace(flaw, offset=flaw.offset + shift) for flaw in other.flaws],
        )


def read(data: bytes) -> DataFile:
    """Read a file. Only a damaged descriptive record raises; other damage becomes flaws."""
    header = read_header(data)
    file = DataFile(data, header, *scan(data, header))
    if file.flaws and 0 < data.count(b"\n") == data.count(b"\r\n"):
        return _without_added_carriage_returns(file)
    return file


def _without_added_carriage_returns(file: DataFile) -> DataFile:
    """Undo an unzip tool's LF -> CR LF. A record passes only if its stated lengths then hold."""
    size = file.header.size
    data = file.data[:size] + file.data[size:].replace(b"\r\n", b"\n")
    index, flaws = scan(data, file.header)
    if sum(flaw.records for flaw in flaws) >= sum(flaw.records for flaw in file.flaws):
        # Nothing is gained. Line ends are to blame only if each flaw is next to one.
        nearby = all(b"\r\n" in file.data[flaw.offset : flaw.offset + 999] for flaw in file.flaws)
        return replace(file, flaws=[*file.flaws, Flaw(Damage.LINE_ENDS, 0, 0)]) if nearby else file
    verdict = Flaw(Damage.LINE_ENDS if flaws else Damage.LINE_ENDS_REPAIRED, 0, 0)
    return DataFile(data, file.header, index, [*flaws, verdict])
