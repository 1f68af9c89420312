"""The records after an `R` leader: bare field areas, which share that record's directory."""

from __future__ import annotations

import re
from functools import cached_property

import numpy as np

from ..arrays import Array, joined, offsets_of
from .description import FIELD_TERMINATOR, Header
from .index import Damage, FieldIndex, Flaw

_FIRST_BATCH = 4096
_BATCH_AFTER_DAMAGE = 16
"""Records are checked in growing batches, so that much damage does not cost quadratic time."""


class SharedLayout:
    """The directory of the last record in an index."""

    def __init__(self, index: FieldIndex, header: Header) -> None:
        last = np.flatnonzero(index.records == index.records[-1])
        last = last[np.argsort(index.starts[last], kind="stable")]
        self._tags = index.tags[last]
        self._lengths = index.lengths[last]
        self._positions = offsets_of(self._lengths + 1)[:-1]
        self._size = int(self._lengths.sum()) + len(last)
        self._is_text = not any(
            form.is_binary for field in header.fields.values() for _, form in field.columns
        )

    @cached_property
    def _record(self) -> re.Pattern[bytes]:
        """Compiled only for a file that is damaged."""
        fields = b"".join(b".{%d}\x1e" % length for length in self._lengths.tolist())
        return re.compile(fields, re.DOTALL)

    @cached_property
    def _next_record(self) -> re.Pattern[bytes]:
        return re.compile(b"\x1e" + self._record.pattern, re.DOTALL)

    def scan(self, data: bytes, position: int, end: int, flaws: list[Flaw]) -> FieldIndex:
        """Index the bare field areas between `position` and `end`."""
        buffer = np.frombuffer(data, np.uint8)
        starts = []
        lengths = []
        batch = _FIRST_BATCH
        while position < end:
            if count := self._count_sound(buffer[position:end], batch):
                areas = position + self._size * np.arange(count)
                starts.append((areas[:, None] + self._positions).ravel())
                lengths.append(np.tile(self._lengths, count))
                position += count * self._size
                batch = 4 * count
                continue
            resume = self._resume(data, position, end)
            sizes = self._sizes_by_terminators(data[position:resume])
            if sizes is None:
                flaws.append(self._loss(position, resume, end))
            else:
                starts.append(position + offsets_of(sizes + 1)[:-1])
                lengths.append(sizes)
                flaws.append(Flaw(Damage.WRONG_LENGTH, position, len(sizes) // len(self._tags)))
            position = resume
            batch = _BATCH_AFTER_DAMAGE
        return self._index(joined(starts), joined(lengths))

    def _index(self, starts: Array, lengths: Array) -> FieldIndex:
        record_starts = starts[:: len(self._tags)]
        return FieldIndex(
            record_starts=record_starts,
            records=np.repeat(np.arange(len(record_starts)), len(self._tags)),
            tags=np.tile(self._tags, len(record_starts)),
            starts=starts,
            lengths=lengths,
        )

    def _count_sound(self, rest: Array, most: int) -> int:
        count = min(len(rest) // self._size, most)
        areas = rest[: count * self._size].reshape(count, self._size)
        sound = (areas[:, self._positions + self._lengths] == FIELD_TERMINATOR).all(axis=1)
        return count if sound.all() else int(sound.argmin())

    def _resume(self, data: bytes, position: int, end: int) -> int:
        following = self._next_record.search(data, position, end)
        resume = following.start() + 1 if following else end
        in_step = position + self._size
        if in_step < resume and self._record.match(data, in_step):
            return in_step
        return resume

    def _sizes_by_terminators(self, stretch: bytes) -> Array | None:
        """Measure the fields of whole text records that have the wrong length."""
        *fields, rest = stretch.split(b"\x1e")
        if not self._is_text or rest or len(fields) % len(self._tags):
            return None
        return np.array([len(field) for field in fields], np.int64)

    def _loss(self, position: int, resume: int, end: int) -> Flaw:
        if end - position < self._size:
            return Flaw(Damage.CUT, position)
        lost = max(round((resume - position) / self._size), 1)
        return Flaw(Damage.UNREADABLE, position, records=lost)
