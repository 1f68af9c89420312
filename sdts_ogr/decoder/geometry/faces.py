"""Assemble polygons from directed edges. Pure geometry; knows nothing of modules.

An edge is a line, taken forward or backward so that its polygon lies on its left. Outer rings
then run counter-clockwise and holes clockwise.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...arrays import (
    Array,
    ascending_set,
    counts_of,
    distinct_rows,
    joined,
    offsets_of,
    owners_of,
    reduce_runs,
)
from ...frozen import frozen
from ...model import Geometry, Kind
from .rings import polygons_of, simple_loops

_SAMPLED_POLYGONS = 1000
"""Enough to tell whether a transfer has left and right the wrong way round."""


@frozen
class Edges:
    """The boundary of some polygons."""

    polygons: Array
    lines: Array
    backward: Array

    @classmethod
    def concatenate(cls, parts: Sequence[Edges]) -> Edges:
        """Chain lists of edges."""
        return cls(
            polygons=joined([part.polygons for part in parts]),
            lines=joined([part.lines for part in parts]),
            backward=joined([part.backward for part in parts], bool),
        )

    def take(self, rows: Array) -> Edges:
        """Select edges."""
        return Edges(
            polygons=self.polygons[rows], lines=self.lines[rows], backward=self.backward[rows]
        )


def assemble(lines: Geometry, edges: Edges, count: int) -> Geometry:
    """Build `count` polygons. One whose edges do not close gets no geometry."""
    broken = np.zeros(count, bool)
    broken[edges.polygons[lines.kinds[edges.lines] == Kind.NONE]] = True
    edges = edges.take(~broken[edges.polygons])
    if not len(edges.lines):
        return Geometry.empty(count, lines.coordinates.shape[1])
    flat = lines.stroked()
    edges, tails, heads = _closing_edges(flat, edges, count)
    if _is_mirrored(flat, edges, count):
        edges = replace(edges, backward=~edges.backward)
        tails, heads = heads, tails
    order, offsets = _rings(_successors(flat, edges, tails, heads), tails)
    rings = lines.joined_lines(edges.lines[order], edges.backward[order], offsets)
    return polygons_of(rings, edges.polygons[order[offsets[:-1]]], count)


def _closing_edges(lines: Geometry, edges: Edges, count: int) -> tuple[Edges, Array, Array]:
    """Keep the edges of polygons that close. Also number their ends, by polygon and node."""
    vertices = np.concatenate([lines.vertex_offsets[:-1], lines.vertex_offsets[1:] - 1])
    _, nodes = distinct_rows(lines.coordinates.take(vertices, axis=0, mode="clip")[:, :2])
    starts = edges.polygons * len(nodes) + nodes[edges.lines]
    ends = edges.polygons * len(nodes) + nodes[len(lines) + edges.lines]
    tails = np.where(edges.backward, ends, starts)
    heads = np.where(edges.backward, starts, ends)
    # Sorted by polygon and node, the edges that leave must pair off with those that arrive.
    leaving = np.sort(tails)
    broken = np.zeros(count, bool)
    broken[leaving[leaving != np.sort(heads)] // len(nodes)] = True
    kept = ~broken[edges.polygons]
    return edges.take(kept), tails[kept], heads[kept]


def _is_mirrored(lines: Geometry, edges: Edges, count: int) -> bool:
    """Whether left and right were judged in a mirrored frame, as when X is the latitude."""
    sample = edges.take(edges.polygons < edges.polygons.min(initial=count) + _SAMPLED_POLYGONS)
    if len(sample.lines) < len(lines) // 2:  # Else selecting them costs more than measuring all.
        areas = _line_areas(lines.take(sample.lines))
    else:
        areas = _line_areas(lines)[sample.lines]
    totals = np.bincount(sample.polygons, np.where(sample.backward, -areas, areas))
    return bool((totals < 0).sum() > (totals > 0).sum())


def _line_areas(lines: Geometry) -> Array:
    """Give what each line adds to the area of a ring that it is part of."""
    x = lines.coordinates[:, 0] - lines.coordinates[:1, 0]
    y = lines.coordinates[:, 1] - lines.coordinates[:1, 1]
    terms = np.append(x[:-1] * y[1:] - x[1:] * y[:-1], 0)
    terms[lines.path_offsets[1:] - 1] = 0
    return reduce_runs(np.add, terms, lines.vertex_offsets) / 2


def _successors(lines: Geometry, edges: Edges, tails: Array, heads: Array) -> Array:
    """Give the edge after each. Where a polygon meets a node twice, take the sharpest left turn."""
    leaving = np.argsort(tails, kind="stable")
    arriving = np.argsort(heads, kind="stable")
    successors = np.empty_like(leaving)
    successors[arriving] = leaving
    _, starts, counts = np.unique(tails[leaving], return_index=True, return_counts=True)
    for start, size in zip(starts[counts > 1].tolist(), counts[counts > 1].tolist()):
        spokes = [
            (_bearing(lines, edges, edge, at_head=arrives), arrives, edge)
            for arrives, order in ((True, arriving), (False, leaving))
            for edge in order[start : start + size].tolist()
        ]
        _pair_spokes(spokes, successors)
    return successors


def _bearing(lines: Geometry, edges: Edges, edge: int, at_head: bool) -> float:
    """Give the direction in which an edge leads away from one of its ends."""
    line = edges.lines[edge]
    vertices = lines.coordinates[lines.vertex_offsets[line] : lines.vertex_offsets[line + 1]]
    if edges.backward[edge] != at_head:
        vertices = vertices[::-1]
    steps = vertices[:, :2] - vertices[0, :2]
    step_x, step_y = steps[steps.any(axis=1).argmax()]
    return math.atan2(step_y, step_x)


def _pair_spokes(spokes: list[tuple[float, bool, int]], successors: Array) -> None:
    """Give each arrival the next departure clockwise round the node, like brackets."""
    waiting = []
    unclaimed = []
    for _, arrives, edge in sorted(spokes, reverse=True):
        if arrives:
            waiting.append(edge)
        elif waiting:
            successors[waiting.pop()] = edge
        else:
            unclaimed.append(edge)
    successors[waiting[::-1]] = unclaimed


def _rings(successors: Array, tails: Array) -> tuple[Array, Array]:
    """Order the edges ring by ring. A ring that passes a node twice is split there."""
    order, offsets = _cycles(successors)
    numbers = owners_of(counts_of(offsets))
    by_node = np.argsort(tails[order], kind="stable")
    twice = (np.diff(tails[order][by_node]) == 0) & (np.diff(numbers[by_node]) == 0)
    if not twice.any():
        return order, offsets
    for ring in ascending_set(numbers[by_node][1:][twice]).tolist():
        walk = order[offsets[ring] : offsets[ring + 1]]
        for loop in simple_loops(tails[walk].tolist()):
            successors[walk[loop]] = np.roll(walk[loop], -1)
    return _cycles(successors)


def _cycles(successors: Array) -> tuple[Array, Array]:
    """List a permutation cycle by cycle. Doubling the stride takes log(longest cycle) rounds."""
    lowest = np.arange(len(successors))
    distances = np.zeros(len(successors), np.int64)
    jumps = successors
    stride = 1
    while (better := lowest[jumps] < lowest).any():
        distances = np.where(better, distances[jumps] + stride, distances)
        lowest = np.where(better, lowest[jumps], lowest)
        jumps = jumps[jumps]
        stride *= 2
    sizes = np.bincount(lowest, minlength=len(lowest))
    order = np.empty_like(lowest)
    order[offsets_of(sizes)[lowest] + (-distances) % sizes[lowest]] = np.arange(len(lowest))
    return order, offsets_of(sizes[sizes > 0])


def directions(lines: Geometry) -> Array:
    """Say which of one polygon's lines must run backward, when nothing else tells its side."""
    flat = lines.stroked()
    offsets = flat.vertex_offsets
    backward = np.zeros(len(lines), bool)
    if (lines.kinds == Kind.NONE).any():
        return backward
    # By the even-odd rule, a ray from a side's middle tells whether the inside is on its left.
    starts = flat.coordinates[:-1, :2]
    steps = np.diff(flat.coordinates[:, :2], axis=0)
    steps[offsets[1:-1] - 1] = 0
    for line in range(len(lines)):
        own = steps[offsets[line] : offsets[line + 1] - 1]
        side = offsets[line] + np.abs(own).sum(axis=1).argmax()
        along = steps[side]
        middle = starts[side] + along / 2
        frame = np.array([[-along[1], along[0]], along]).T
        tails = (starts - middle) @ frame
        heads = (flat.coordinates[1:, :2] - middle) @ frame
        crosses = ((tails[:, 1] > 0) != (heads[:, 1] > 0)) & steps.any(axis=1)
        crosses &= (tails[:, 0] * heads[:, 1] > heads[:, 0] * tails[:, 1]) == (heads[:, 1] > 0)
        crosses[side] = False
        backward[line] = crosses.sum() % 2 == 0
    return backward
