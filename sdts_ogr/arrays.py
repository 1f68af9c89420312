"""Ragged arrays: many runs of items held as one array, with counts or offsets."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import lru_cache
from itertools import islice
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np

from .frozen import frozen

if TYPE_CHECKING:
    import numpy.typing as npt

Array = np.ndarray[Any, np.dtype[Any]]
T = TypeVar("T")
_BATCH = 32_768
_FEW_STRINGS, _WIDE_UNIT = 4096, 16
"""So few strings, made of units as wide as a vertex, are copied sooner by unit than by length."""


def offsets_of(counts: npt.ArrayLike) -> Array:
    """Turn the lengths of runs into their boundaries, starting at 0."""
    lengths = np.asarray(counts)
    offsets = np.zeros(len(lengths) + 1, np.int64)
    offsets[1:] = lengths
    return offsets.cumsum(out=offsets)


def counts_of(offsets: Array) -> Array:
    """Turn the boundaries of runs into their lengths, sooner than `np.diff` does."""
    counts: Array = offsets[1:] - offsets[:-1]
    return counts


@lru_cache(maxsize=64)
def constant(value: int, count: int) -> Array:
    """Repeat an integer, read-only and taking no memory. `np.broadcast_to` costs far more."""
    return np.ndarray((count,), np.int64, np.int64(value).tobytes(), strides=(0,))


def is_ascending(values: Array) -> bool:
    """Whether each value is greater than the one before."""
    return len(values) < 2 or bool((values[1:] > values[:-1]).all())


def owners_of(counts: Array) -> Array:
    """Give the number of the run that each item is in."""
    return np.arange(len(counts)).repeat(counts)


def firsts_of(owners: Array, size: int) -> Array:
    """Give the position of each owner's first item, or -1."""
    firsts = np.full(size, -1)
    firsts[owners[::-1]] = np.arange(len(owners))[::-1]
    return firsts


def ranges(starts: Array, counts: Array, steps: Array | int = 1) -> Array:
    """Concatenate `start, start + step, ...` for each run."""
    if isinstance(steps, np.ndarray):
        return _uneven_ranges(starts, counts, steps)
    offsets = offsets_of(counts)
    result = (starts - offsets[:-1] * steps).repeat(counts)
    result += np.arange(0, offsets[-1] * steps, steps)
    return result


def _uneven_ranges(starts: Array, counts: Array, steps: Array) -> Array:
    """Sum the differences between neighbours, which needs no second array of that size."""
    filled = counts > 0
    starts, counts, steps = starts[filled], counts[filled], steps[filled].astype(np.int64)
    lasts = starts + (counts - 1) * steps
    differences = np.repeat(steps, counts)
    differences[offsets_of(counts)[:-1]] = starts - np.append(0, lasts[:-1])
    return differences.cumsum(out=differences)


def turned_runs(offsets: Array, backward: Array) -> Array:
    """Give the positions of all items, with the marked runs reversed."""
    starts = np.where(backward, offsets[1:] - 1, offsets[:-1])
    return ranges(starts, counts_of(offsets), steps=np.where(backward, -1, 1))


def take_runs(offsets: Array, runs: Array) -> tuple[Array, Array]:
    """Select runs. Return the positions of their items, and their new offsets."""
    starts = offsets[runs]
    counts = offsets[runs + 1] - starts
    new_offsets = offsets_of(counts)
    if (counts == 1).all():  # As are a record's rows, and a line's parts and paths.
        return starts, new_offsets
    return ranges(starts, counts), new_offsets


def reduce_runs(function: np.ufunc, values: Array, offsets: Array, empty: float = 0) -> Array:
    """Reduce each run to one value; `np.ufunc.reduceat` alone is wrong for empty runs."""
    filled = offsets[1:] > offsets[:-1]
    if len(filled) and filled.all():
        return function.reduceat(values, offsets[:-1], axis=0, dtype=values.dtype)
    result = np.full((len(offsets) - 1, *values.shape[1:]), empty, values.dtype)
    if filled.any():
        result[filled] = function.reduceat(values, offsets[:-1][filled], axis=0)
    return result


def group(owners: Array, size: int) -> tuple[Array, Array]:
    """Sort items by owner, keeping their order. Return that order and each owner's offsets."""
    return np.argsort(owners, kind="stable"), offsets_of(np.bincount(owners, minlength=size))


def joined(arrays: Sequence[Array], dtype: npt.DTypeLike = np.int64) -> Array:
    """Concatenate arrays, of which there may be none."""
    return np.concatenate(arrays) if arrays else np.zeros(0, dtype)


def objects(items: Sequence[object]) -> Array:
    """Make a one-dimensional array of Python objects, whatever they are."""
    return np.fromiter(items, object, len(items))


def numbered(items: Sequence[T]) -> tuple[list[T], Array]:
    """Give the different items in order of appearance, and each item's position among them."""
    distinct = list(dict.fromkeys(items))
    if len(distinct) == len(items):
        return distinct, np.arange(len(items), dtype=np.int32)
    positions = dict(zip(distinct, range(len(distinct))))
    return distinct, np.fromiter(map(positions.__getitem__, items), np.int32, len(items))


def ascending_set(values: Array) -> Array:
    """Sort integers and drop repeats. `np.unique` is slower, and first imports `numpy.ma`."""
    ordered = np.sort(values)
    is_new = np.ones(len(ordered), bool)
    is_new[1:] = ordered[1:] != ordered[:-1]
    return ordered[is_new]


def windows(buffer: Array, width: int) -> Array:
    """View every stretch of `width` bytes as one item, so that one index copies a whole stretch."""
    count = max(len(buffer) - width + 1, 0)
    return np.ndarray((count,), f"V{width}", buffer, strides=(1,))


def gather(buffer: Array, starts: Array, width: int) -> Array:
    """Copy `width` bytes from each start into the rows of a matrix."""
    if width == 0 or len(starts) == 0:
        return np.zeros((len(starts), width), np.uint8)
    matrix: Array = windows(buffer, width)[starts].view(np.uint8).reshape(-1, width)
    return matrix


def distinct_rows(matrix: Array) -> tuple[Array, Array]:
    """Give equal rows one number. Return a row's position for each number, and each row's."""
    if len(matrix) == 0:
        return np.zeros(0, np.int64), np.zeros(0, np.int64)
    order = np.lexsort(matrix.T[::-1])
    is_new = np.zeros(len(matrix), bool)
    is_new[0] = True
    for column in matrix.T:
        ordered = column[order]
        is_new[1:] |= ordered[1:] != ordered[:-1]
    numbers = np.empty(len(matrix), np.int64)
    numbers[order] = np.cumsum(is_new) - 1
    return order[is_new], numbers


class KeyIndex:
    """Finds many keys at once in an array of keys."""

    def __init__(self, keys: Array) -> None:
        self._order = np.argsort(keys, kind="stable")
        self._sorted = keys[self._order]
        self._is_numbering = keys.dtype.kind == "i" and bool((np.diff(keys) == 1).all())

    def positions(self, wanted: Array) -> Array:
        """Give the first position of each wanted key, or -1."""
        if not len(self._sorted):
            return np.full(len(wanted), -1)
        if self._is_numbering:  # As record ids nearly always are, which need no search.
            first, last = self._sorted[0], self._sorted[-1]
            return np.where((first <= wanted) & (wanted <= last), wanted - first, -1)
        found = np.minimum(np.searchsorted(self._sorted, wanted), len(self._sorted) - 1)
        return np.where(self._sorted[found] == wanted, self._order[found], -1)


@frozen
class ByteStrings:
    """Many byte strings, end to end."""

    data: Array
    lengths: Array

    @classmethod
    def of(cls, items: Iterable[bytes]) -> ByteStrings:
        """Pack Python byte strings, a batch at a time, since each weighs more than its bytes."""
        pieces, remaining = [], iter(items)
        while batch := list(islice(remaining, _BATCH)):
            lengths = np.fromiter(map(len, batch), np.int64, len(batch))
            pieces.append(cls(np.frombuffer(b"".join(batch), np.uint8), lengths))
        return pieces[0] if len(pieces) == 1 else cls.concatenate(pieces)

    @classmethod
    def of_rows(cls, matrix: Array) -> ByteStrings:
        """Take the bytes of each row of a matrix, of any type, as one string."""
        width = matrix.dtype.itemsize * int(np.prod(matrix.shape[1:]))
        data = np.ascontiguousarray(matrix).reshape(-1).view(np.uint8)
        return cls(data, lengths=constant(width, len(matrix)))

    @classmethod
    def repeated(cls, item: bytes, count: int) -> ByteStrings:
        """Repeat one string."""
        return cls(np.frombuffer(item * count, np.uint8), np.full(count, len(item), np.int64))

    @classmethod
    def concatenate(cls, pieces: Sequence[ByteStrings]) -> ByteStrings:
        """Put the strings of several pieces after one another."""
        return cls(
            data=joined([piece.data for piece in pieces], np.uint8),
            lengths=joined([piece.lengths for piece in pieces]),
        )

    @classmethod
    def interleave(cls, pieces: Sequence[ByteStrings]) -> ByteStrings:
        """Join the first strings of all pieces, then the second strings, and so on."""
        lengths = sum((piece.lengths for piece in pieces[1:]), pieces[0].lengths)
        offsets = offsets_of(lengths)
        data = np.empty(offsets[-1], np.uint8)
        cursors = offsets[:-1]
        for piece in pieces:
            piece._copy_to(data, cursors)
            cursors = cursors + piece.lengths
        return cls(data, lengths)

    def _copy_to(self, target: Array, positions: Array) -> None:
        """Copy each string to a position. All those of one length or unit take one step."""
        width = int(self.lengths.max(initial=0))
        if not width:
            return
        if len(self.data) == width * np.count_nonzero(self.lengths):
            windows(target, width)[positions[self.lengths > 0]] = self.data.view(f"V{width}")
            return
        unit = int(np.gcd.reduce(self.lengths)) if len(self) < _FEW_STRINGS else 1
        if unit >= _WIDE_UNIT:
            places = ranges(positions, self.lengths // unit, unit)
            windows(target, unit)[places] = self.data.view(f"V{unit}")
            return
        order = np.argsort(self.lengths.astype(np.min_scalar_type(width)), kind="stable")
        lengths, starts = self.lengths[order], offsets_of(self.lengths)[order]
        positions = positions[order]
        bounds = np.flatnonzero(np.diff(lengths, prepend=0, append=0)).tolist()
        for first, last in zip(bounds, bounds[1:]):
            width = int(lengths[first])
            strings = windows(self.data, width)[starts[first:last]]
            windows(target, width)[positions[first:last]] = strings

    def __len__(self) -> int:
        return len(self.lengths)

    def take(self, positions: Array) -> ByteStrings:
        """Select strings by position."""
        width = int(self.lengths.max(initial=0))
        if width and len(self.data) == width * len(self):
            return self.of_rows(self.data.view(f"V{width}")[positions])
        items, _ = take_runs(offsets_of(self.lengths), positions)
        return ByteStrings(self.data[items], self.lengths[positions])

    def padded(self, width: int, align_right: bool) -> Array:
        """Give a matrix with a row for each string, filled up with blanks."""
        matrix = np.full((len(self), width), ord(" "), np.uint8)
        columns = np.arange(width)[::-1] if align_right else np.arange(width)
        matrix[columns < self.lengths[:, None]] = self.data
        return matrix

    def split(self, bounds: Array) -> list[ByteStrings]:
        """Cut into the runs of strings between some positions, without copying."""
        ends = offsets_of(self.lengths)[bounds].tolist()
        return [
            ByteStrings(self.data[ends[run] : ends[run + 1]], self.lengths[start:stop])
            for run, (start, stop) in enumerate(zip(bounds, bounds[1:]))
        ]

    def grouped(self, counts: Array) -> ByteStrings:
        """Join each run of consecutive strings into one."""
        return ByteStrings(self.data, counts_of(offsets_of(self.lengths)[offsets_of(counts)]))

    def to_list(self) -> list[bytes]:
        """Unpack into Python byte strings."""
        data, bounds = self.data.tobytes(), offsets_of(self.lengths).tolist()
        return [data[start:end] for start, end in zip(bounds, bounds[1:])]
