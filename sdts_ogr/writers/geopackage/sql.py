"""Safe names and bulk inserts for SQLite."""

from __future__ import annotations

import sqlite3
from collections.abc import Mapping

_MOST_VARIABLES = 999


def quoted(name: str) -> str:
    """Quote an SQL identifier, so that a name from a file stays a name."""
    return '"' + name.replace('"', '""').replace("\0", " ") + '"'


def insert_row(database: sqlite3.Connection, table: str, row: Mapping[str, object]) -> None:
    """Insert one row, given by column."""
    target = f"{quoted(table)} ({', '.join(map(quoted, row))})"
    insert_columns(database, target, [[value] for value in row.values()])


def insert_columns(database: sqlite3.Connection, table: str, columns: list[list[object]]) -> None:
    """Insert rows, many to a statement, since each statement has a cost of its own."""
    width, count = len(columns), len(columns[0])
    flat: list[object] = [None] * (width * count)
    for number, column in enumerate(columns):
        flat[number::width] = column
    row = f"({','.join('?' * width)})"
    rows_at_once = min(_MOST_VARIABLES // width, max(count // 16, 32))
    step = max(rows_at_once, 1) * width
    statement, whole = f"INSERT INTO {table} VALUES ", len(flat) - len(flat) % step
    if whole:
        groups = (flat[start : start + step] for start in range(0, whole, step))
        database.executemany(statement + ",".join([row] * (step // width)), groups)
    rest = (flat[start : start + width] for start in range(whole, len(flat), width))
    database.executemany(statement + row, rest)
