"""Fill an SQLite R*Tree in one pass. Inserting row by row would take longer than all the rest.

The layout of a node is that given in the comments of SQLite's rtree.c.
"""

from __future__ import annotations

import math
import sqlite3

import numpy as np

from ...arrays import Array
from .sql import insert_columns, quoted

_CELL = np.dtype([("id", ">i8"), ("box", ">f4", 4)])
_NODE_HEAD = 4


def fill(database: sqlite3.Connection, name: str, ids: Array, bounds: Array) -> None:
    """Load an empty two-dimensional tree by sort-tile-recursive packing."""
    node_table = quoted(f"{name}_node")
    (size,) = database.execute(f"SELECT length(data) FROM {node_table}").fetchone()
    capacity = (size - _NODE_HEAD) // _CELL.itemsize
    boxes, depth, next_node = _outward(bounds), 0, 2
    database.execute(f"DELETE FROM {node_table}")
    while True:
        order = _tiled(boxes, capacity)
        ids, boxes = ids[order], boxes[order]
        count = math.ceil(len(ids) / capacity)
        starts = np.arange(count) * capacity
        nodes = np.arange(next_node, next_node + count) if count > 1 else np.array([1])
        cells = np.zeros(count * capacity, _CELL)
        cells["id"][: len(ids)], cells["box"][: len(ids)] = ids, boxes[:, [0, 2, 1, 3]]
        heads = np.zeros((count, 2), ">u2")
        heads[:, 0], heads[:, 1] = depth * (count == 1), np.diff(starts, append=len(ids))
        data = np.zeros((count, size), np.uint8)
        data[:, :_NODE_HEAD] = heads.view(np.uint8)
        data[:, _NODE_HEAD:][:, : capacity * _CELL.itemsize] = cells.view(np.uint8).reshape(
            count, -1
        )
        insert_columns(database, node_table, [nodes.tolist(), list(map(bytearray, data))])
        by_id = np.argsort(ids, kind="stable")
        holders = quoted(f"{name}_parent" if depth else f"{name}_rowid")
        insert_columns(database, holders, [ids[by_id].tolist(), nodes[by_id // capacity].tolist()])
        if count == 1:
            return
        low, high = (
            np.minimum.reduceat(boxes[:, :2], starts),
            np.maximum.reduceat(boxes[:, 2:], starts),
        )
        ids, boxes, depth, next_node = nodes, np.hstack([low, high]), depth + 1, next_node + count


def _outward(bounds: Array) -> Array:
    """Round boxes to 32 bits without making any smaller."""
    with np.errstate(over="ignore"):
        boxes = bounds.astype(np.float32)
    away = np.array([-np.inf, -np.inf, np.inf, np.inf], np.float32)
    return np.where((bounds - boxes) * np.sign(away) > 0, np.nextafter(boxes, away), boxes)


def _tiled(boxes: Array, capacity: int) -> Array:
    strip = capacity * math.ceil(math.sqrt(len(boxes) / capacity))
    by_x = np.argsort(boxes[:, 0] / 2 + boxes[:, 2] / 2)
    middles = (boxes[:, 1] / 2 + boxes[:, 3] / 2)[by_x]
    starts = range(0, len(boxes), strip)
    return by_x[
        np.concatenate([start + np.argsort(middles[start : start + strip]) for start in starts])
    ]
