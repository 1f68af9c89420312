"""Find the data records of a file, and where each of their fields lies."""

from __future__ import annotations

import re

import numpy as np

from ..arrays import Array, gather, offsets_of, owners_of, ranges, reduce_runs
from ..frozen import frozen
from .description import FIELD_TERMINATOR, LEADER_SIZE, TAG_SIZE, Header
from .dropped_leaders import SharedLayout
from .index import Damage, FieldIndex, Flaw
from .plain_records import index_if_plain

_LEADER = re.compile(
    rb"(?P<length>\d{5}).[DR].{5}(?P<base>\d{5}).{3}"
    rb"(?P<length_size>[1-9])(?P<position_size>[1-9])0[1-9]",
    re.DOTALL,
)
_PADDING = b"^\x00\x1a\r\n"
_COMPLETE = ord("D")
_DROPS_LEADER = ord("R")
_POWERS_OF_TEN = 10 ** np.arange(9, dtype=np.int32)
_FEW_BYTES = 8_000
"""Below this, plain Python is quicker than setting up array operations."""


def scan(data: bytes, header: Header) -> tuple[FieldIndex, list[Flaw]]:
    """Index the records after the DDR, going on at the next sound one after any damage."""
    if len(data) - header.size < _FEW_BYTES and (index := index_if_plain(data, header)):
        return index, []
    end = len(data) if data.endswith(b"\x1e") else len(data.rstrip(_PADDING))
    buffer = np.frombuffer(data, np.uint8)
    flaws: list[Flaw] = []
    starts, lengths, rest = _walk_leaders(data, header, end, flaws)
    index, sound = _read_directories(buffer, starts, lengths, header.tag_size)
    flaws += [Flaw(Damage.UNREADABLE, start) for start in starts[~sound].tolist()]
    if rest < end and sound[-1]:
        layout = SharedLayout(index, header)
        index = FieldIndex.concatenate([index, layout.scan(data, rest, end, flaws)])
    elif rest < end:
        # The damaged record held the only directory of all that follow.
        fields = max(len(header.fields), 1)
        lost = max(data.count(b"\x1e", rest) // fields, 1)
        flaws.append(Flaw(Damage.UNREADABLE, rest, records=lost))
    return index, sorted(flaws, key=lambda flaw: flaw.offset)


def _walk_leaders(
    data: bytes, header: Header, end: int, flaws: list[Flaw]
) -> tuple[Array, Array, int]:
    """Follow record lengths up to the first dropped leader. Return starts, lengths and the rest."""
    first_lengths = _lengths_of_unbroken_records(data, header.size, end)
    first_bounds = header.size + offsets_of(first_lengths)
    starts: list[int] = []
    lengths: list[int] = []
    position = int(first_bounds[-1])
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
            flaws.append(Flaw(_damage_of_last_record(data, position, end), position))
            position = end
    all_starts = np.concatenate([first_bounds[:-1], np.array(starts, np.int64)])
    return all_starts, np.concatenate([first_lengths, np.array(lengths, np.int64)]), position


def _lengths_of_unbroken_records(data: bytes, start: int, end: int) -> Array:
    """Measure at once the first records, for as long as each ends where the next leader begins."""
    if end - start < _FEW_BYTES or data[start + 6] != _COMPLETE:
        return np.zeros(0, np.int64)
    buffer = np.frombuffer(data, np.uint8)
    after_fields = start + 1 + np.flatnonzero(buffer[start : end - LEADER_SIZE] == FIELD_TERMINATOR)
    starts = np.append(start, after_fields[buffer[after_fields + 6] == _COMPLETE])
    lengths = _numbers(gather(buffer, starts, 5))
    is_leader = lengths > LEADER_SIZE
    starts, lengths = starts[is_leader], lengths[is_leader]
    follows_on = start + offsets_of(lengths)[:-1] == starts
    confirmed = len(starts) if follows_on.all() else int(follows_on.argmin())
    return lengths[: max(confirmed - 1, 0)]


def _damage_of_last_record(data: bytes, position: int, end: int) -> Damage:
    leader = _LEADER.match(data, position)
    length = int(leader["length"]) if leader else LEADER_SIZE
    if length == 0 or position + length > end:
        return Damage.CUT
    return Damage.UNREADABLE


def _long_length(data: bytes, position: int, header: Header) -> int:
    """Work out the length of a record of over 99,999 bytes from its last directory entry."""
    leader = _LEADER.match(data, position)
    if not leader or int(leader["base"]) < LEADER_SIZE + header.tag_size:
        return 0
    base = int(leader["base"])
    directory_end = position + base - 1
    split = directory_end - int(leader["position_size"])
    last_length = int(data[split - int(leader["length_size"]) : split])
    return base + int(data[split:directory_end]) + last_length


def _numbers(digits: Array) -> Array:
    """Read each row of up to nine digits as a number, with blanks as 0; -1 where it is none."""
    places = np.ascontiguousarray(digits.T[::-1])
    is_number = ((places - np.uint8(ord("0")) < 10) | (places == ord(" "))).all(axis=0)
    values = np.einsum("i,ij->j", _POWERS_OF_TEN[: len(places)], places & 15)
    return np.where(is_number, values, -1)


@frozen
class _Leaders:
    """What each record's leader says of its directory."""

    bases: Array
    entry_maps: Array
    """Two digits: the width of a field's size, and that of its position."""
    entry_sizes: Array
    entry_counts: Array
    """0 where the leader makes no sense."""


def _read_leaders(buffer: Array, starts: Array, lengths: Array, tag_size: int) -> _Leaders:
    leaders = gather(buffer, starts, LEADER_SIZE)
    bases = _numbers(leaders[:, 12:17])
    entry_maps = _numbers(leaders[:, 20:22])
    length_sizes, position_sizes = np.divmod(entry_maps, 10)
    sound = (length_sizes > 0) & (position_sizes > 0) & (bases > LEADER_SIZE) & (bases < lengths)
    entry_sizes = np.where(sound, tag_size + length_sizes + position_sizes, 1)
    counts, remainders = np.divmod(bases - 1 - LEADER_SIZE, entry_sizes)
    counts[~sound | (remainders != 0)] = 0
    return _Leaders(
        bases=bases,
        entry_maps=entry_maps,
        entry_sizes=entry_sizes,
        entry_counts=counts,
    )


def _read_entries(
    buffer: Array, starts: Array, leaders: _Leaders, tag_size: int
) -> tuple[Array, Array, Array]:
    """Read the tag, size and position of each field. Their widths differ between records."""
    entries = ranges(starts + LEADER_SIZE, leaders.entry_counts, leaders.entry_sizes)
    tags = np.empty(len(entries), np.uint32)
    sizes = np.empty_like(entries)
    positions = np.empty_like(entries)
    entry_maps = leaders.entry_maps
    present = np.flatnonzero(np.bincount(entry_maps[leaders.entry_counts > 0])).tolist()
    for entry_map in present:
        length_size, position_size = divmod(entry_map, 10)
        chosen: Array | slice = slice(None)
        if len(present) > 1:
            chosen = np.repeat(entry_maps == entry_map, leaders.entry_counts)
        characters = gather(buffer, entries[chosen], tag_size + length_size + position_size)
        tags[chosen] = _tag_numbers(characters[:, :tag_size])
        sizes[chosen] = _numbers(characters[:, tag_size:-position_size])
        positions[chosen] = _numbers(characters[:, -position_size:])
    return tags, sizes, positions


def _tag_numbers(tags: Array) -> Array:
    if tags.shape[1] < TAG_SIZE:
        tags = np.pad(tags, [(0, 0), (TAG_SIZE - tags.shape[1], 0)])
    return tags[:, -TAG_SIZE:].view(">u4")[:, 0]


def _read_directories(
    buffer: Array, starts: Array, lengths: Array, tag_size: int
) -> tuple[FieldIndex, Array]:
    """Index the fields of complete records. Also say which records are sound."""
    leaders = _read_leaders(buffer, starts, lengths, tag_size)
    counts = leaders.entry_counts
    records = owners_of(counts)
    tags, sizes, positions = _read_entries(buffer, starts, leaders, tag_size)

    field_starts = np.repeat(starts + leaders.bases, counts) + positions
    last_bytes = field_starts + sizes - 1
    fits = (sizes > 0) & (positions >= 0) & (last_bytes < np.repeat(starts + lengths, counts))
    fits &= buffer.take(last_bytes, mode="clip") == FIELD_TERMINATOR
    sound = counts > 0
    sound[records[~fits]] = False
    sound &= reduce_runs(np.add, sizes, offsets_of(counts)) == lengths - leaders.bases
    if not sound.all():
        kept = sound[records]
        records = (np.cumsum(sound) - 1)[records[kept]]
        tags = tags[kept]
        field_starts = field_starts[kept]
        sizes = sizes[kept]
    index = FieldIndex(
        record_starts=starts[sound],
        records=records,
        tags=tags,
        starts=field_starts,
        lengths=sizes - 1,
    )
    return index, sound
