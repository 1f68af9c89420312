"""Assemble polygons from directed edges. Pure geometry; knows nothing of modules.

An edge is a line, taken forward or backward so that its polygon lies on its left. Outer rings
then run counter-clockwise and holes clockwise.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ...arrays import Array, distinct_rows, group, offsets_of, reduce_runs
from ...model import Geometry, Kind

_SAMPLED_POLYGONS = 1000
"""Enough to tell whether a transfer has left and right the wrong way round."""


@dataclass(frozen=True)
class Edges:
    """The boundary of some polygons."""

    polygons: Array
    lines: Array
    backward: Array

    def take(self, rows: Array) -> Edges:
        """Select edges."""
        return Edges(self.polygons[rows], self.lines[rows], self.backward[rows])


def assemble(lines: Geometry, edges: Edges, count: int) -> Geometry:
    """Build `count` polygons. One whose edges do not close gets no geometry."""
    flat = lines.stroked()
    firsts, lasts = flat.vertex_offsets[:-1], flat.vertex_offsets[1:] - 1
    broken = np.zeros(count, bool)
    broken[edges.polygons[lines.kinds[edges.lines] == Kind.NONE]] = True
    edges = edges.take(~broken[edges.polygons])
    if not len(edges.lines):
        return Geometry.empty(count, lines.coordinates.shape[1])

    ends = flat.coordinates.take(np.concatenate([firsts, lasts]), axis=0, mode="clip")[:, :2]
    nodes = distinct_rows(ends)[1].reshape(2, -1)
    tails = edges.polygons * nodes.size + nodes[edges.backward.astype(int), edges.lines]
    heads = edges.polygons * nodes.size + nodes[1 - edges.backward.astype(int), edges.lines]
    # Sorted by polygon and node, the edges that leave must pair off with those that arrive.
    leaving, arriving = np.sort(tails), np.sort(heads)
    broken[leaving[leaving != arriving] // nodes.size] = True
    kept = ~broken[edges.polygons]
    edges, tails, heads = edges.take(kept), tails[kept], heads[kept]

    sample = edges.take(edges.polygons < edges.polygons.min(initial=count) + _SAMPLED_POLYGONS)
    areas = _line_areas(flat.take(sample.lines)) * np.where(sample.backward, -1, 1)
    totals = np.bincount(sample.polygons, areas)
    if (totals < 0).sum() > (totals > 0).sum():
        # Left and right were judged in a mirrored frame, as when X is the latitude.
        edges = Edges(edges.polygons, edges.lines, ~edges.backward)
        tails, heads = heads, tails
    order, offsets = _rings(_successors(flat, edges, tails, heads), tails)
    rings = lines.joined_lines(edges.lines[order], edges.backward[order], offsets)
    return _polygons(rings, edges.polygons[order[offsets[:-1]]], count)


def assemble_rings(rings: Geometry, polygons: Array, count: int) -> Geometry:
    """Build polygons from closed lines in any order and direction. Nesting tells the holes."""
    broken = np.zeros(count, bool)
    broken[polygons[rings.kinds == Kind.NONE]] = True
    kept = np.flatnonzero(~broken[polygons])
    rings, sources = _split_at_touches(rings.take(kept))
    polygons = polygons[kept][sources]
    flat = rings.stroked()
    areas, is_hole = ring_areas(flat), np.zeros(len(rings), bool)
    order, offsets = group(polygons, count)
    for polygon in np.flatnonzero(np.diff(offsets) > 1).tolist():
        members = order[offsets[polygon] : offsets[polygon + 1]]
        for ring in members.tolist():
            is_hole[ring] = len(_enclosing(flat, ring, members, areas)) % 2
    everyone = np.arange(len(rings))
    oriented = rings.joined_lines(everyone, (areas < 0) != is_hole, np.arange(len(rings) + 1))
    return _polygons(oriented, polygons, count)


def ring_areas(rings: Geometry) -> Array:
    """Give the signed area of each closed, straight-sided line."""
    offsets = rings.vertex_offsets
    counts = np.diff(offsets)
    firsts = rings.coordinates.take(offsets[:-1], axis=0, mode="clip") if offsets[-1] else None
    if firsts is None:
        return np.zeros(len(rings))
    # Measuring from each ring's own start keeps a small ring's area precise.
    x, y = (rings.coordinates[:, axis] - np.repeat(firsts[:, axis], counts) for axis in (0, 1))
    terms = np.append(x[:-1] * y[1:] - x[1:] * y[:-1], 0)
    return reduce_runs(np.add, terms, offsets) / 2


def _line_areas(lines: Geometry) -> Array:
    """Give what each line adds to the area of a ring that it is part of."""
    x, y = (lines.coordinates[:, axis] - lines.coordinates[:1, axis] for axis in (0, 1))
    terms = np.append(x[:-1] * y[1:] - x[1:] * y[:-1], 0)
    terms[lines.path_offsets[1:] - 1] = 0
    return reduce_runs(np.add, terms, lines.vertex_offsets) / 2


def _successors(lines: Geometry, edges: Edges, tails: Array, heads: Array) -> Array:
    """Give the edge after each. Where a polygon meets a node twice, take the sharpest left turn."""
    leaving, arriving = np.argsort(tails, kind="stable"), np.argsort(heads, kind="stable")
    successors = np.empty_like(leaving)
    successors[arriving] = leaving
    _, starts, counts = np.unique(tails[leaving], return_index=True, return_counts=True)

    def bearing(edge: int, at_head: bool) -> float:
        line = edges.lines[edge]
        vertices = lines.coordinates[lines.vertex_offsets[line] : lines.vertex_offsets[line + 1]]
        vertices = vertices[::-1] if edges.backward[edge] != at_head else vertices
        steps = vertices[:, :2] - vertices[0, :2]
        dx, dy = steps[steps.any(axis=1).argmax()]
        return math.atan2(dy, dx)

    for start, size in zip(starts[counts > 1].tolist(), counts[counts > 1].tolist()):
        spokes = [(bearing(e, True), True, e) for e in arriving[start : start + size].tolist()]
        spokes += [(bearing(e, False), False, e) for e in leaving[start : start + size].tolist()]
        # Going clockwise round the node, each arrival takes the next departure, like brackets.
        waiting, unclaimed = [], []
        for _, arrives, edge in sorted(spokes, reverse=True):
            if arrives:
                waiting.append(edge)
            elif waiting:
                successors[waiting.pop()] = edge
            else:
                unclaimed.append(edge)
        successors[waiting[::-1]] = unclaimed
    return successors


def _rings(successors: Array, tails: Array) -> tuple[Array, Array]:
    """Order the edges ring by ring. A ring that passes a node twice is split there."""
    order, offsets = _cycles(successors)
    numbers = np.repeat(np.arange(len(offsets) - 1), np.diff(offsets))
    by_node = np.argsort(tails[order], kind="stable")
    twice = (np.diff(tails[order][by_node]) == 0) & (np.diff(numbers[by_node]) == 0)
    if not twice.any():
        return order, offsets
    for ring in np.unique(numbers[by_node][1:][twice]).tolist():
        walk = order[offsets[ring] : offsets[ring + 1]]
        for loop in _simple_loops(tails[walk].tolist()):
            successors[walk[loop]] = np.roll(walk[loop], -1)
    return _cycles(successors)


def _simple_loops(nodes: list[object]) -> list[list[int]]:
    """Split a closed walk into loops that pass no node twice. Give each loop's positions."""
    loops, stack = [], list[int]()
    depths: dict[object, int] = {}
    for position, node in enumerate(nodes):
        if node in depths:
            loops.append(stack[depths[node] :])
            del stack[depths[node] :]
            for passed in loops[-1]:
                del depths[nodes[passed]]
        depths[node] = len(stack)
        stack.append(position)
    return [stack, *loops]


def _cycles(successors: Array) -> tuple[Array, Array]:
    """List a permutation cycle by cycle. Doubling the stride takes log(longest cycle) rounds."""
    lowest, distances = np.arange(len(successors)), np.zeros(len(successors), np.int64)
    jumps, stride = successors, 1
    while (better := lowest[jumps] < lowest).any():
        distances = np.where(better, distances[jumps] + stride, distances)
        lowest = np.where(better, lowest[jumps], lowest)
        jumps, stride = jumps[jumps], 2 * stride
    sizes = np.bincount(lowest, minlength=len(lowest))
    order = np.empty_like(lowest)
    order[offsets_of(sizes)[lowest] + (-distances) % sizes[lowest]] = np.arange(len(lowest))
    return order, offsets_of(sizes[sizes > 0])


def _split_at_touches(rings: Geometry) -> tuple[Geometry, Array]:
    """Split each ring that touches itself. Also give the ring that each result came from."""
    middles, bounds = rings.middles(), rings.path_offsets.tolist()
    vertices, counts, sources = [], [], []
    for ring, (start, stop) in enumerate(zip(bounds, bounds[1:])):
        nodes: list[object] = list(map(tuple, rings.coordinates[start : stop - 1, :2].tolist()))
        for loop in _simple_loops(nodes):
            if len(loop) > 1:
                vertices += [start + position for position in (*loop, loop[0])]
                counts.append(len(loop) + 1)
                sources.append(ring)
    chosen = np.array(vertices, np.int64)
    sizes = np.array(counts, np.int64)
    split = Geometry.of_paths(Kind.LINE, rings.coordinates[chosen], sizes, middles[chosen])
    return split, np.array(sources, np.int64)


def _polygons(rings: Geometry, owners: Array, count: int) -> Geometry:
    """Give each hole to its shell, and each shell to its polygon."""
    flat = rings.stroked()
    areas = ring_areas(flat)
    if (areas == 0).any():  # Such rings bound nothing, but are kept if they are all that there is.
        is_alone = np.bincount(owners, areas != 0, count)[owners] == 0
        areas[is_alone & (np.diff(flat.vertex_offsets) >= 4)] = np.finfo(float).tiny
    shells, holes = np.flatnonzero(areas > 0), np.flatnonzero(areas < 0)
    shell_order, shell_offsets = group(owners[shells], count)
    parents = np.where(areas > 0, np.arange(len(areas)), -1)
    if len(holes) and len(shells):
        only = shells[shell_order.take(shell_offsets[owners[holes]], mode="clip")]
        outer, inner = flat.bounds[only], flat.bounds[holes]
        is_plain = (np.diff(shell_offsets)[owners[holes]] == 1) & (areas[only] > -areas[holes])
        is_plain &= (outer[:, :2] <= inner[:, :2]).all(1) & (outer[:, 2:] >= inner[:, 2:]).all(1)
        parents[holes[is_plain]] = only[is_plain]
        for hole in holes[~is_plain].tolist():
            first, last = shell_offsets[owners[hole] : owners[hole] + 2]
            around = _enclosing(flat, hole, shells[shell_order[first:last]], areas)
            parents[hole] = min(around, key=lambda shell: areas[shell], default=-1)
    broken = np.zeros(count, bool)
    broken[owners[holes[parents[holes] < 0]]] = True
    kept = np.flatnonzero((parents >= 0) & ~broken[owners])
    kept = kept[np.lexsort((areas[kept] < 0, parents[kept], owners[kept]))]
    ordered = rings if np.array_equal(kept, np.arange(len(rings))) else rings.take(kept)
    starts = np.flatnonzero(areas[kept] > 0)
    parts = np.bincount(owners[kept[starts]], minlength=count)
    kinds = np.array([Kind.NONE, Kind.POLYGON, Kind.MULTIPOLYGON], np.uint8)[np.minimum(parts, 2)]
    return Geometry(
        kinds,
        offsets_of(parts),
        np.full(len(starts), Kind.POLYGON, np.uint8),
        np.append(starts, len(kept)),
        ordered.path_offsets,
        ordered.coordinates,
        ordered.arc_middles,
    )


def _enclosing(rings: Geometry, ring: int, others: Array, areas: Array) -> list[int]:
    """List those of the other rings that a ring lies inside."""
    outer, inner = rings.bounds[others], rings.bounds[ring]
    possible = (outer[:, :2] <= inner[:2]).all(1) & (outer[:, 2:] >= inner[2:]).all(1)
    possible &= np.abs(areas[others]) > abs(areas[ring])
    offsets = rings.vertex_offsets
    own = rings.coordinates[offsets[ring] : offsets[ring + 1], :2]
    # Rings may touch, but only at points; so the middles of a few sides decide.
    sides = np.linspace(0, len(own) - 2, 3).astype(int)
    probes = (own[sides] + own[sides + 1]) / 2
    return [
        other
        for other in others[possible].tolist()
        if _count_inside(probes, rings.coordinates[offsets[other] : offsets[other + 1]]) >= 2
    ]


def _count_inside(points: Array, ring: Array) -> int:
    x, y = ring[:, 0] - points[:, :1], ring[:, 1] - points[:, 1:]
    straddles = (y[:, :-1] > 0) != (y[:, 1:] > 0)
    is_right = (x[:, :-1] * y[:, 1:] > x[:, 1:] * y[:, :-1]) == (y[:, 1:] > 0)
    return int(((straddles & is_right).sum(axis=1) % 2).sum())


def directions(lines: Geometry) -> Array:
    """Say which of one polygon's lines must run backward, when nothing else tells its side."""
    flat = lines.stroked()
    offsets, backward = flat.vertex_offsets, np.zeros(len(lines), bool)
    if (lines.kinds == Kind.NONE).any():
        return backward
    # By the even-odd rule, a ray from a side's middle tells whether the inside is on its left.
    starts, steps = flat.coordinates[:-1, :2], np.diff(flat.coordinates[:, :2], axis=0)
    steps[offsets[1:-1] - 1] = 0
    for line in range(len(lines)):
        own = steps[offsets[line] : offsets[line + 1] - 1]
        side = offsets[line] + np.abs(own).sum(axis=1).argmax()
        middle, along = starts[side] + steps[side] / 2, steps[side]
        frame = np.array([[-along[1], along[0]], along]).T
        a, b = (starts - middle) @ frame, (flat.coordinates[1:, :2] - middle) @ frame
        crosses = ((a[:, 1] > 0) != (b[:, 1] > 0)) & steps.any(axis=1)
        crosses &= (a[:, 0] * b[:, 1] > b[:, 0] * a[:, 1]) == (b[:, 1] > 0)
        crosses[side] = False
        backward[line] = crosses.sum() % 2 == 0
    return backward
