"""Safe names and bulk inserts for SQLite."""

from __future__ import annotations

import math
import sqlite3
from collections.abc import Iterable, Iterator, Mapping
from functools import lru_cache
from itertools import repeat
from typing import NamedTuple, Union

import numpy as np

from ...arrays import Array, ByteStrings, offsets_of

NULL = np.nan
"""SQLite stores NaN as NULL, and sqlite3 would look for an adapter for each None."""
_FEW_ROWS = 256
_MOST_VARIABLES = 999
_MOST_BYTES = 16 << 20


class Same(NamedTuple):
    """The one value that a column has in every row."""

    value: object


Values = Union[Array, ByteStrings, Same]
Columns = Mapping[str, Values]
"""Values by column name. An empty byte string stands for NULL."""


@lru_cache(maxsize=1024)
def quoted(name: str) -> str:
    """Quote an SQL identifier, so that a name from a file stays a name."""
    return '"' + name.replace('"', '""').replace("\0", " ") + '"'


def insert_row(database: sqlite3.Connection, table: str, row: Mapping[str, object]) -> None:
    """Insert one row, given by column."""
    slots = ", ".join("?" * len(row))
    database.execute(f"{_into(table, row)} VALUES ({slots})", list(row.values()))


def insert_rows(
    database: sqlite3.Connection, table: str, key: str, ids: Array, columns: Columns
) -> None:
    """Insert rows under their ids, many to a statement, since each has a cost of its own."""
    if not len(ids):
        return
    if len(ids) < _FEW_ROWS:
        _insert_singly(database, table, {key: ids, **columns})
        return
    # SQLite appends much sooner where it numbers the rows itself.
    is_varied = not all(isinstance(each, Same) for each in columns.values())
    if not is_varied or not _are_next(database, table, key, ids):
        columns = {key: ids, **columns}
    size = _rows_at_once(columns, len(ids))
    whole = len(ids) - len(ids) % size
    _insert_groups(database, table, columns, range(0, whole, size))
    if whole < len(ids):
        rest = {name: _after(each, whole) for name, each in columns.items()}
        _insert_singly(database, table, {key: ids[whole:], **rest})


def _into(table: str, names: Iterable[str]) -> str:
    return f"INSERT INTO {quoted(table)} ({', '.join(map(quoted, names))})"


def _insert_singly(database: sqlite3.Connection, table: str, columns: Columns) -> None:
    slots = ",".join("?" * len(columns))
    rows = zip(*map(_each, columns.values()))
    database.executemany(f"{_into(table, columns)} VALUES ({slots})", rows)


def _each(values: Values) -> Iterable[object]:
    if isinstance(values, Same):
        return repeat(values.value)
    if isinstance(values, ByteStrings):
        return [each or NULL for each in values.to_list()]
    return values.tolist()


def _after(values: Values, start: int) -> Values:
    if isinstance(values, ByteStrings):
        return values.split(np.array([start, len(values)]))[0]
    return values if isinstance(values, Same) else values[start:]


def _are_next(database: sqlite3.Connection, table: str, key: str, ids: Array) -> bool:
    (last,) = database.execute(f"SELECT max({quoted(key)}) FROM {quoted(table)}").fetchone()
    following = max(last or 0, 0) + 1  # AUTOINCREMENT gives no number below 1.
    return bool(ids[0] == following and (np.diff(ids) == 1).all())


def _rows_at_once(columns: Columns, count: int) -> int:
    """Choose a size of statement that SQLite takes, and that is used enough to repay compiling."""
    blobs = [each for each in columns.values() if isinstance(each, ByteStrings)]
    longest = sum(int(each.lengths.max()) for each in blobs)
    by_variables = (_MOST_VARIABLES - len(blobs)) // (len(columns) + len(blobs))
    by_bytes = _MOST_BYTES // (longest + 1)
    return max(min(by_variables, by_bytes, math.isqrt(count)), 1)


def _insert_groups(
    database: sqlite3.Connection, table: str, columns: Columns, firsts: range
) -> None:
    """Run one statement for each group of rows. `firsts` has each group's first row.

    A group's blobs go as one, which SQLite cuts up far sooner than Python could.
    """
    rows = slice(firsts.start, firsts.stop)
    expressions: list[str] = []
    values: list[Array] = []
    shared: list[Iterable[object]] = []
    for column in columns.values():
        number = len(values) + 1
        if isinstance(column, Same):
            expressions.append("?")
            shared.append(repeat(column.value))
        elif isinstance(column, ByteStrings):
            expressions.append(f"substr(?, column{number}, column{number + 1})")
            pieces, starts = _grouped_blobs(column, firsts)
            lengths = column.lengths[rows]
            values += [starts + 1, np.where(lengths > 0, lengths, NULL)]
            shared.append(pieces)
        else:
            expressions.append(f"column{number}")
            values.append(column[rows])
    slots = ",".join([f"({','.join('?' * len(values))})"] * firsts.step)
    database.executemany(
        f"{_into(table, columns)} SELECT {', '.join(expressions)} FROM (VALUES {slots})",
        (heads + group for *heads, group in zip(*shared, _grouped_values(values, firsts.step))),
    )


def _grouped_blobs(blobs: ByteStrings, firsts: range) -> tuple[list[memoryview], Array]:
    """Give each group's blobs as one, and where each row's blob starts in that."""
    offsets = offsets_of(blobs.lengths)
    bounds = offsets[firsts.start : firsts.stop + 1 : firsts.step]
    starts = offsets[firsts.start : firsts.stop] - np.repeat(bounds[:-1], firsts.step)
    data, ends = blobs.data.data, bounds.tolist()
    return [data[start:end] for start, end in zip(ends, ends[1:])], starts


def _grouped_values(columns: list[Array], size: int) -> Iterator[list[object]]:
    """Yield the values of so many rows at a time, row after row."""
    width = len(columns)
    flat: list[object] = [None] * (width * len(columns[0]))
    for number, column in enumerate(columns):
        flat[number::width] = column.tolist()
    for start in range(0, len(flat), size * width):
        yield flat[start : start + size * width]
