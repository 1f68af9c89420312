"""Find the data records of a file, and where each of their fields lies."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum

import numpy as np

from ..arrays import Array, gather, joined, offsets_of, owners_of, ranges, reduce_runs
from .description import FIELD_TERMINATOR, LEADER_SIZE, Header

_LEADER = re.compile(rb"(\d{5}).([DR]).{5}(\d{5}).{3}([1-9])([1-9])0[1-9]", re.DOTALL)
_PADDING = b"^\x00\x1a\r\n"
_COMPLETE, _DROPS_LEADER = b"DR"
_DIGIT_VALUES = np.full(256, -1, np.int8)
_DIGIT_VALUES[list(b"0123456789 ")] = [*range(10), 0]


class Damage(Enum):
    """What can be wrong with the records of a file."""

    CUT = "cut"
    UNREADABLE = "unreadable"
    WRONG_LENGTH = "wrong length"
    """The record was recovered by counting its terminators."""
    LINE_ENDS_REPAIRED = "line ends repaired"
    LINE_ENDS = "line ends"


@dataclass(frozen=True)
class Flaw:
    """One place where a file is damaged."""

    damage: Damage
    offset: int
    records: int = 1
    """How many records it touches, at least."""


@dataclass(frozen=True)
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
            joined([part.record_starts for part in parts]),
            joined([part.records + first for part, first in zip(parts, firsts)]),
            joined([part.tags for part in parts], np.uint32),
            joined([part.starts for part in parts]),
            joined([part.lengths for part in parts]),
        )


def tag_number(tag: str, size: int) -> int:
    """Give the number that stands for a tag in a `FieldIndex`."""
    return int.from_bytes(tag.ljust(size).encode("latin-1")[-4:], "big")


def scan(data: bytes, header: Header) -> tuple[FieldIndex, list[Flaw]]:
    """Index the records after the DDR, going on at the next sound one after any damage."""
    end = len(data) if data.endswith(b"\x1e") else len(data.rstrip(_PADDING))
    buffer = np.frombuffer(data, np.uint8)
    flaws: list[Flaw] = []
    starts, lengths, rest = _walk_leaders(data, header, end, flaws)
    index, sound = _read_directories(buffer, starts, lengths, header.tag_size)
    flaws += [Flaw(Damage.UNREADABLE, start) for start in starts[~sound].tolist()]
    if rest < end and sound[-1]:
        layout = _Layout(index, header)
        index = FieldIndex.concatenate([index, layout.scan(data, rest, end, flaws)])
    elif rest < end:
        # The damaged record held the only directory of all that follow.
        fields = max(len(header.fields), 1)
        flaws.append(Flaw(Damage.UNREADABLE, rest, data.count(b"\x1e", rest) // fields or 1))
    return index, sorted(flaws, key=lambda flaw: flaw.offset)


def _walk_leaders(
    data: bytes, header: Header, end: int, flaws: list[Flaw]
) -> tuple[Array, Array, int]:
    """Follow record lengths up to the first dropped leader. Return starts, lengths and the rest."""
    starts: list[int] = []
    lengths: list[int] = []
    position = header.size
    while position < end:
        try:
            length = int(data[position : position + 5]) or _long_length(data, position, header)
            kind = data[position + 6]
            is_record = length > LEADER_SIZE and data[position + length - 1] == FIELD_TERMINATOR
        except (ValueError, IndexError):
            is_record = False
        if is_record and (kind in (_COMPLETE, _DROPS_LEADER)):
            starts.append(position)
            lengths.append(length)
            position += length
            if kind == _DROPS_LEADER and not _LEADER.match(data, position):
                break
        elif following := _LEADER.search(data, position + 1):
            flaws.append(Flaw(Damage.UNREADABLE, position))
            position = following.start()
        else:
            leader = _LEADER.match(data, position)
            is_cut = position + (int(leader[1]) or end if leader else LEADER_SIZE) > end
            flaws.append(Flaw(Damage.CUT if is_cut else Damage.UNREADABLE, position))
            position = end
    return np.array(starts, np.int64), np.array(lengths, np.int64), position


def _long_length(data: bytes, position: int, header: Header) -> int:
    """Work out the length of a record of over 99,999 bytes from its last directory entry."""
    leader = _LEADER.match(data, position)
    if not leader:
        return 0
    base, length_size, position_size = int(leader[3]), int(leader[4]), int(leader[5])
    last = position + base - 1 - position_size
    if base < LEADER_SIZE + header.tag_size:
        return 0
    return base + int(data[last - length_size : last]) + int(data[last : last + position_size])


def _numbers(digits: Array) -> Array:
    """Read each row of digits as a number; -1 where it is none."""
    result = np.zeros(len(digits), np.int64)
    signs = np.zeros(len(digits), np.int8)
    for column in digits.T:
        values = _DIGIT_VALUES.take(column)
        result *= 10
        result += values
        signs |= values
    result[signs < 0] = -1
    return result


def _read_directories(
    buffer: Array, starts: Array, lengths: Array, tag_size: int
) -> tuple[FieldIndex, Array]:
    """Index the fields of complete records. Also say which records are sound."""
    leaders = gather(buffer, starts, LEADER_SIZE)
    bases = _numbers(leaders[:, 12:17])
    length_sizes, position_sizes = _numbers(leaders[:, 20:21]), _numbers(leaders[:, 21:22])
    sound = (length_sizes > 0) & (position_sizes > 0) & (bases > LEADER_SIZE) & (bases < lengths)
    entry_sizes = np.where(sound, tag_size + length_sizes + position_sizes, 1)
    counts, remainders = np.divmod(bases - 1 - LEADER_SIZE, entry_sizes)
    sound &= (remainders == 0) & (counts > 0)
    counts[~sound] = 0
    records = owners_of(counts)
    entries = ranges(starts + LEADER_SIZE, counts, entry_sizes)

    tag_bytes = np.zeros((len(entries), 4), np.uint8)
    tag_bytes[:, -min(tag_size, 4) :] = gather(buffer, entries, tag_size)[:, -4:]
    sizes, positions = np.empty_like(entries), np.empty_like(entries)
    entry_maps = length_sizes * 10 + position_sizes
    for entry_map in np.flatnonzero(np.bincount(entry_maps[sound])).tolist():
        length_size, position_size = divmod(entry_map, 10)
        chosen = np.repeat(entry_maps == entry_map, counts)
        digits = gather(buffer, entries[chosen] + tag_size, length_size + position_size)
        sizes[chosen] = _numbers(digits[:, :length_size])
        positions[chosen] = _numbers(digits[:, length_size:])

    field_starts = np.repeat(starts + bases, counts) + positions
    last_bytes = field_starts + sizes - 1
    fits = (sizes > 0) & (positions >= 0) & (last_bytes < np.repeat(starts + lengths, counts))
    fits &= buffer.take(last_bytes, mode="clip") == FIELD_TERMINATOR
    sound[records[~fits]] = False
    sound &= reduce_runs(np.add, sizes, offsets_of(counts)) == lengths - bases
    tags = tag_bytes.view(">u4").ravel().astype(np.uint32)
    if not sound.all():
        kept = sound[records]
        records = (np.cumsum(sound) - 1)[records[kept]]
        tags, field_starts, sizes = tags[kept], field_starts[kept], sizes[kept]
    return FieldIndex(starts[sound], records, tags, field_starts, sizes - 1), sound


class _Layout:
    """The directory of an `R` record, which every later record shares."""

    def __init__(self, index: FieldIndex, header: Header) -> None:
        last = np.flatnonzero(index.records == index.records[-1])
        last = last[np.argsort(index.starts[last], kind="stable")]
        self.tags, self.lengths = index.tags[last], index.lengths[last]
        self.positions = offsets_of(self.lengths + 1)[:-1]
        self.size = int(self.lengths.sum()) + len(last)
        fields = b"".join(b".{%d}\x1e" % length for length in self.lengths.tolist())
        self.record = re.compile(fields, re.DOTALL)
        self.next_record = re.compile(b"\x1e" + fields, re.DOTALL)
        self.is_text = not any(
            form.is_binary for field in header.fields.values() for _, form in field.columns
        )

    def scan(self, data: bytes, position: int, end: int, flaws: list[Flaw]) -> FieldIndex:
        """Index the bare field areas between `position` and `end`."""
        buffer = np.frombuffer(data, np.uint8)
        starts, lengths = [], []
        window = 4096
        while position < end:
            count = self._count_sound(buffer[position:end], window)
            if count:
                areas = position + self.size * np.arange(count)
                starts.append((areas[:, None] + self.positions).ravel())
                lengths.append(np.tile(self.lengths, count))
                position += count * self.size
                window = 4 * count
                continue
            resume = self._resume(data, position, end)
            pieces = data[position:resume].split(b"\x1e")
            records, stray = divmod(len(pieces) - 1, len(self.tags))
            if self.is_text and not stray and not pieces[-1]:
                sizes = np.array([len(piece) for piece in pieces[:-1]], np.int64)
                starts.append(position + offsets_of(sizes + 1)[:-1])
                lengths.append(sizes)
                flaws.append(Flaw(Damage.WRONG_LENGTH, position, records))
            elif end - position < self.size:
                flaws.append(Flaw(Damage.CUT, position))
            else:
                lost = max(round((resume - position) / self.size), 1)
                flaws.append(Flaw(Damage.UNREADABLE, position, lost))
            position, window = resume, 16
        all_starts = joined(starts)
        record_starts = all_starts[:: len(self.tags)]
        return FieldIndex(
            record_starts,
            np.repeat(np.arange(len(record_starts)), len(self.tags)),
            np.tile(self.tags, len(record_starts)),
            all_starts,
            joined(lengths),
        )

    def _count_sound(self, rest: Array, most: int) -> int:
        count = min(len(rest) // self.size, most)
        areas = rest[: count * self.size].reshape(count, self.size)
        sound = (areas[:, self.positions + self.lengths] == FIELD_TERMINATOR).all(axis=1)
        return count if sound.all() else int(sound.argmin())

    def _resume(self, data: bytes, position: int, end: int) -> int:
        following = self.next_record.search(data, position, end)
        resume = following.start() + 1 if following else end
        in_step = position + self.size
        return in_step if in_step < resume and self.record.match(data, in_step) else resume
