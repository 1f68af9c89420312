"""The spatial indexes of a GeoPackage, and the triggers that keep them true (Annex F.3).

A packed tree is entered in the schema directly, as SQLite's `.dump` restores a virtual table.
"""

from __future__ import annotations

import sqlite3
from typing import NamedTuple

from ...arrays import Array
from .rtree import write_tree
from .sql import quoted


class _Definition(NamedTuple):
    """A row of the schema table."""

    type: str
    name: str
    tbl_name: str
    sql: str


class Indexes:
    """The spatial indexes of one file."""

    def __init__(self, database: sqlite3.Connection) -> None:
        self._database = database
        self._may_pack = _unlock_schema(database)
        self._waiting: list[_Definition] = []

    def add(self, table: str, key: str, shape: str, ids: Array, boxes: Array) -> None:
        """Index a table. `key` and `shape` name its id and geometry columns."""
        name = f"rtree_{table}_{shape}"
        definitions = _definitions(name, table, key, shape)
        if self._may_pack:
            write_tree(self._database, name, ids, boxes)
            self._waiting += definitions
            return
        for definition in definitions:
            self._database.execute(definition.sql)
        rows = zip(ids.tolist(), *boxes.T[[0, 2, 1, 3]].tolist())
        self._database.executemany(f"INSERT INTO {quoted(name)} VALUES (?,?,?,?,?)", rows)

    def register(self) -> None:
        """Enter the packed trees in the schema. Until now they would have slowed each new table."""
        if self._waiting:
            self._database.executemany(
                "INSERT INTO sqlite_master VALUES (?,?,?,0,?)", self._waiting
            )


def _unlock_schema(database: sqlite3.Connection) -> bool:
    """Ask to write the schema table. An SQLite in defensive mode lets nobody."""
    database.execute("PRAGMA writable_schema = ON")
    try:
        database.execute("DELETE FROM sqlite_master WHERE 0")
    except sqlite3.OperationalError:
        return False
    return True


def _definitions(name: str, table: str, key: str, shape: str) -> list[_Definition]:
    sql = f"CREATE VIRTUAL TABLE {quoted(name)} USING rtree(id, minx, maxx, miny, maxy)"
    definitions = [_Definition(type="table", name=name, tbl_name=name, sql=sql)]
    for suffix, event, condition, action in _triggers(quoted(name), quoted(key), quoted(shape)):
        trigger = f"{name}_{suffix}"
        sql = (
            f"CREATE TRIGGER {quoted(trigger)} AFTER {event} ON {quoted(table)} "
            f"WHEN {condition} BEGIN {action} END"
        )
        definitions.append(_Definition(type="trigger", name=trigger, tbl_name=table, sql=sql))
    return definitions


def _triggers(index: str, key: str, shape: str) -> list[tuple[str, str, str, str]]:
    """List each trigger's suffix, event, condition and action."""
    box = ", ".join(f"ST_{bound}(NEW.{shape})" for bound in ("MinX", "MaxX", "MinY", "MaxY"))
    put = f"INSERT OR REPLACE INTO {index} VALUES (NEW.{key}, {box});"
    drop = f"DELETE FROM {index} WHERE id = OLD.{key};"
    drop_both = f"DELETE FROM {index} WHERE id IN (OLD.{key}, NEW.{key});"
    full = f"(NEW.{shape} NOT NULL AND NOT ST_IsEmpty(NEW.{shape}))"
    empty = f"(NEW.{shape} IS NULL OR ST_IsEmpty(NEW.{shape}))"
    same, moved = f"OLD.{key} = NEW.{key}", f"OLD.{key} != NEW.{key}"
    return [
        ("insert", "INSERT", full, put),
        ("update1", f"UPDATE OF {shape}", f"{same} AND {full}", put),
        ("update2", f"UPDATE OF {shape}", f"{same} AND {empty}", drop),
        ("update3", "UPDATE", f"{moved} AND {full}", drop + put),
        ("update4", "UPDATE", f"{moved} AND {empty}", drop_both),
        ("delete", "DELETE", f"OLD.{shape} NOT NULL", drop),
    ]
