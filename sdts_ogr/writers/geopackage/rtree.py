"""Fill an SQLite R*Tree in one pass. Inserting row by row would take longer than all the rest.

Its own tables, and the layout of a node, are those given in the comments of SQLite's rtree.c.
"""

from __future__ import annotations

import math
import sqlite3
import struct
from collections.abc import Iterator

import numpy as np

from ...arrays import Array, constant
from .sql import insert_rows, quoted

_ROOT = 1
_CAPACITY = 51
"""As many cells as SQLite itself puts in a node."""
_CELL = np.dtype([("id", ">i8"), ("box", ">f4", 4)])
_NODE = struct.Struct(f">HH{_CAPACITY * _CELL.itemsize}s")
_OUTWARD = np.array([-1, -1, 1, 1], np.float32)
"""The way in which each side of a box grows."""
_OWN_TABLES = {
    "rowid": "rowid INTEGER PRIMARY KEY,nodeno",
    "node": "nodeno INTEGER PRIMARY KEY,data",
    "parent": "nodeno INTEGER PRIMARY KEY,parentnode",
}


def write_tree(database: sqlite3.Connection, name: str, ids: Array, bounds: Array) -> None:
    """Make a two-dimensional tree's own tables by sort-tile-recursive packing, leaves first."""
    for suffix, columns in _OWN_TABLES.items():
        database.execute(f"CREATE TABLE {quoted(f'{name}_{suffix}')}({columns})")
    boxes, depth = _outward(bounds), 0
    packed: list[bytes] = []
    while len(ids) > _CAPACITY:
        order = _tiled(boxes)
        boxes = boxes.take(order, axis=0)
        holders = np.empty_like(order)
        first_node = _ROOT + 1 + len(packed)
        holders[order] = first_node + np.arange(len(order)) // _CAPACITY
        _link(database, name, ids, holders, depth)
        packed += _packed_nodes(ids[order], boxes)
        boxes = _around_each_node(boxes)
        ids = first_node + np.arange(len(boxes))
        depth += 1
    _link(database, name, ids, constant(_ROOT, len(ids)), depth)
    (root,) = _packed_nodes(ids, boxes, depth)
    database.executemany(
        f"INSERT INTO {quoted(f'{name}_node')} VALUES (?,?)", enumerate([root, *packed], _ROOT)
    )


def _link(database: sqlite3.Connection, name: str, ids: Array, holders: Array, depth: int) -> None:
    """Note which node holds each feature, or each node of the level below."""
    if depth:
        insert_rows(database, f"{name}_parent", "nodeno", ids, {"parentnode": holders})
    else:
        insert_rows(database, f"{name}_rowid", "rowid", ids, {"nodeno": holders})


def _around_each_node(boxes: Array) -> Array:
    starts = np.arange(0, len(boxes), _CAPACITY)
    low = np.minimum.reduceat(boxes[:, :2], starts)
    high = np.maximum.reduceat(boxes[:, 2:], starts)
    return np.hstack([low, high])


def _packed_nodes(ids: Array, boxes: Array, depth: int = 0) -> Iterator[bytes]:
    """Yield full nodes, then one with the rest. Only the root states a depth; it may be empty."""
    cells = np.empty(len(ids), _CELL)
    cells["id"] = ids
    cells["box"] = boxes.take([0, 2, 1, 3], axis=1)
    for start in range(0, max(len(cells), 1), _CAPACITY):
        own = cells[start : start + _CAPACITY]
        yield _NODE.pack(depth, len(own), own.tobytes())


def _outward(bounds: Array) -> Array:
    """Round boxes to 32 bits without making any smaller."""
    outward = bounds * _OUTWARD
    with np.errstate(over="ignore"):
        boxes = outward.astype(np.float32)
    np.nextafter(boxes, np.float32(np.inf), out=boxes, where=boxes < outward)
    boxes *= _OUTWARD
    return boxes


def _tiled(boxes: Array) -> Array:
    strip = _CAPACITY * math.ceil(math.sqrt(len(boxes) / _CAPACITY))
    by_x = (boxes[:, 0] / 2 + boxes[:, 2] / 2).argsort()
    middles = (boxes[:, 1] / 2 + boxes[:, 3] / 2)[by_x]
    starts = range(0, len(boxes), strip)
    return by_x[
        np.concatenate([start + middles[start : start + strip].argsort() for start in starts])
    ]
