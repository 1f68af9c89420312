"""Fill an SQLite R*Tree in one pass. Inserting row by row would take longer than all the rest.

The layout of a node is that given in the comments of SQLite's rtree.c.
"""

from __future__ import annotations

import math
import sqlite3

import numpy as np

from ...arrays import Array, ByteStrings
from .sql import insert_rows, quoted

_CELL = np.dtype([("id", ">i8"), ("box", ">f4", 4)])
_NODE_HEAD = 4
_ROOT = 1
_FEW_BOXES = 50
"""So few fit in one node, and SQLite inserts them sooner than we would pack them."""


def add_index(
    database: sqlite3.Connection, table: str, key: str, shape: str, ids: Array, boxes: Array
) -> None:
    """Give a table a spatial index. `key` and `shape` name its id and geometry columns."""
    name = f"rtree_{table}_{shape}"
    database.execute(f"CREATE VIRTUAL TABLE {quoted(name)} USING rtree(id, minx, maxx, miny, maxy)")
    if len(ids) > _FEW_BOXES:
        _fill(database, name, ids, boxes)
    else:
        rows = zip(ids.tolist(), *boxes.T[[0, 2, 1, 3]].tolist())
        database.executemany(f"INSERT INTO {quoted(name)} VALUES (?,?,?,?,?)", rows)
    for suffix, event, condition, action in _triggers(quoted(name), quoted(key), quoted(shape)):
        database.execute(
            f"CREATE TRIGGER {quoted(f'{name}_{suffix}')} AFTER {event} ON {quoted(table)} "
            f"WHEN {condition} BEGIN {action} END"
        )


def _triggers(index: str, key: str, shape: str) -> list[tuple[str, str, str, str]]:
    """List those that Annex F.3 prescribes, so that other programs keep the index true."""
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


def _fill(database: sqlite3.Connection, name: str, ids: Array, bounds: Array) -> None:
    """Load an empty two-dimensional tree by sort-tile-recursive packing, from the leaves up."""
    node_table = f"{name}_node"
    (size,) = database.execute(f"SELECT length(data) FROM {quoted(node_table)}").fetchone()
    capacity = (size - _NODE_HEAD) // _CELL.itemsize
    boxes, depth, next_node = _outward(bounds), 0, _ROOT + 1
    database.execute(f"DELETE FROM {quoted(node_table)}")
    while True:
        order = _tiled(boxes, capacity)
        boxes = boxes.take(order, axis=0)
        starts = np.arange(0, len(ids), capacity)
        is_root = len(starts) == 1
        nodes: Array = np.array([_ROOT]) if is_root else next_node + np.arange(len(starts))
        data = _packed_nodes(ids[order], boxes, capacity, size, depth if is_root else 0)
        insert_rows(database, node_table, "nodeno", nodes, {"data": ByteStrings.of_rows(data)})
        holders = np.empty_like(order)
        holders[order] = np.repeat(nodes, capacity)[: len(order)]
        if depth:
            insert_rows(database, f"{name}_parent", "nodeno", ids, {"parentnode": holders})
        else:
            insert_rows(database, f"{name}_rowid", "rowid", ids, {"nodeno": holders})
        if is_root:
            return
        low = np.minimum.reduceat(boxes[:, :2], starts)
        high = np.maximum.reduceat(boxes[:, 2:], starts)
        ids, boxes = nodes, np.hstack([low, high])
        depth += 1
        next_node += len(nodes)


def _packed_nodes(ids: Array, boxes: Array, capacity: int, size: int, depth: int) -> Array:
    starts = np.arange(0, len(ids), capacity)
    cells = np.zeros(len(starts) * capacity, _CELL)
    cells["id"][: len(ids)] = ids
    cells["box"][: len(ids)] = boxes.take([0, 2, 1, 3], axis=1)
    heads = np.zeros((len(starts), 2), ">u2")
    heads[:, 0] = depth
    heads[:, 1] = np.diff(starts, append=len(ids))
    rows = cells.view(np.uint8).reshape(len(starts), -1)
    data = np.zeros((len(starts), size), np.uint8)
    data[:, :_NODE_HEAD] = heads.view(np.uint8)
    data[:, _NODE_HEAD : _NODE_HEAD + rows.shape[1]] = rows
    return data


def _outward(bounds: Array) -> Array:
    """Round boxes to 32 bits without making any smaller."""
    with np.errstate(over="ignore"):
        boxes = bounds.astype(np.float32)
    low, high = boxes[:, :2], boxes[:, 2:]
    np.nextafter(low, np.float32(-np.inf), out=low, where=low > bounds[:, :2])
    np.nextafter(high, np.float32(np.inf), out=high, where=high < bounds[:, 2:])
    return boxes


def _tiled(boxes: Array, capacity: int) -> Array:
    strip = capacity * math.ceil(math.sqrt(len(boxes) / capacity))
    by_x = np.argsort(boxes[:, 0] / 2 + boxes[:, 2] / 2)
    middles = (boxes[:, 1] / 2 + boxes[:, 3] / 2)[by_x]
    starts = range(0, len(boxes), strip)
    return by_x[
        np.concatenate([start + np.argsort(middles[start : start + strip]) for start in starts])
    ]
