"""Where the fields of a file's sound records lie, and where the file is damaged."""

from __future__ import annotations

from collections.abc import Sequence
from enum import Enum

import numpy as np

from ..arrays import Array, joined, offsets_of
from ..frozen import frozen


class Damage(Enum):
    """What can be wrong with the records of a file."""

    CUT = "cut"
    UNREADABLE = "unreadable"
    WRONG_LENGTH = "wrong length"
    """The record was recovered by counting its terminators."""
    LINE_ENDS_REPAIRED = "line ends repaired"
    LINE_ENDS = "line ends"


@frozen
class Flaw:
    """One place where a file is damaged."""

    damage: Damage
    offset: int
    records: int = 1
    """How many records it touches, at least."""


@frozen
class FieldIndex:
    """Every field of every sound record, in file order."""

    record_starts: Array
    records: Array
    tags: Array
    starts: Array
    lengths: Array
    """Without the field terminator."""

    @classmethod
    def concatenate(cls, parts: Sequence[FieldIndex]) -> FieldIndex:
        """Chain the indexes of consecutive stretches of one buffer."""
        if len(parts) == 1:
            return parts[0]
        firsts = offsets_of([len(part.record_starts) for part in parts])
        return cls(
            record_starts=joined([part.record_starts for part in parts]),
            records=joined([part.records + first for part, first in zip(parts, firsts)]),
            tags=joined([part.tags for part in parts], np.uint32),
            starts=joined([part.starts for part in parts]),
            lengths=joined([part.lengths for part in parts]),
        )


def tag_number(tag: str, size: int) -> int:
    """Give the number that stands for a tag in a `FieldIndex`."""
    return int.from_bytes(tag.ljust(size).encode("latin-1")[-4:], "big")
