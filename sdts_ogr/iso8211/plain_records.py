"""Index a small, flawless file in plain Python. Most of a transfer's files are such."""

from __future__ import annotations

import re
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from .description import FIELD_TERMINATOR, LEADER_SIZE, TAG_SIZE, Header
from .index import FieldIndex

_LEADER = re.compile(rb"(\d{5}).([DR]).{5}(\d{5}).{3}([1-9])([1-9])..", re.DOTALL)


class _Directory(NamedTuple):
    base: int
    fields: list[tuple[int, int]]
    """Each field's tag, as a number, and its size."""
    is_shared: bool
    """Whether the records after this one have no leader of their own."""


def index_if_plain(data: bytes, header: Header) -> FieldIndex | None:
    """Index a file whose fields follow on to its very end. None leaves all judging to `scan`."""
    record_starts: list[int] = []
    numbers: list[int] = []
    position, end, directory = header.size, len(data), None
    while position < end:
        record = len(record_starts)
        record_starts.append(position)
        if directory is None or not directory.is_shared:
            directory = _directory(data, position) if header.tag_size == TAG_SIZE else None
            if directory is None:
                return None
            position += directory.base
        elif _LEADER.match(data, position):
            return None
        for tag, size in directory.fields:
            numbers += (record, tag, position, size - 1)
            position += size
            if position > end or data[position - 1] != FIELD_TERMINATOR:
                return None
    records, tags, starts, lengths = np.array(numbers, np.int64).reshape(-1, 4).T
    return FieldIndex(
        record_starts=np.array(record_starts, np.int64),
        records=records,
        tags=tags.astype(np.uint32),
        starts=starts,
        lengths=lengths,
    )


def _directory(data: bytes, start: int) -> _Directory | None:
    leader = _LEADER.match(data, start)
    return _parsed(data[start : start + int(leader[3])]) if leader else None


@lru_cache(maxsize=256)
def _parsed(head: bytes) -> _Directory | None:
    """Read a leader and its directory. Most records have the very same as some before them."""
    leader = _LEADER.match(head)
    if leader is None:
        return None
    length, base, length_size, position_size = map(int, leader.group(1, 3, 4, 5))
    entry_size = TAG_SIZE + length_size + position_size
    fields, area = [], 0
    for entry in range(LEADER_SIZE, base - 1, entry_size):
        digits = head[entry + TAG_SIZE : entry + entry_size]
        size, position = divmod(int(digits) if digits.isdigit() else 0, 10**position_size)
        if not size or position != area:
            return None
        fields.append((int.from_bytes(head[entry : entry + TAG_SIZE], "big"), size))
        area += size
    if not fields or base != LEADER_SIZE + len(fields) * entry_size + 1 or base + area != length:
        return None
    return _Directory(base=base, fields=fields, is_shared=leader[2] == b"R")
