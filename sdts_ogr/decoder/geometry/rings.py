"""Sort closed lines into the shells and holes of polygons. Pure geometry."""

from __future__ import annotations

from collections.abc import Hashable, Sequence

import numpy as np

from ...arrays import Array, counts_of, group, joined, offsets_of, reduce_runs
from ...model import Geometry, Kind

_RINGS_AT_ONCE = 1024
"""Few enough that the working arrays stay in the processor's cache."""


def assemble_rings(rings: Geometry, polygons: Array, count: int) -> Geometry:
    """Build polygons from closed lines in any order and direction. Nesting tells the holes."""
    broken = np.zeros(count, bool)
    broken[polygons[rings.kinds == Kind.NONE]] = True
    kept = np.flatnonzero(~broken[polygons])
    rings, sources = _split_at_touches(rings.take(kept))
    polygons = polygons[kept][sources]
    flat = rings.stroked()
    areas = ring_areas(flat)
    is_hole = np.zeros(len(rings), bool)
    order, offsets = group(polygons, count)
    for polygon in np.flatnonzero(counts_of(offsets) > 1).tolist():
        members = order[offsets[polygon] : offsets[polygon + 1]]
        for ring in members.tolist():
            is_hole[ring] = len(_enclosing(flat, ring, members, areas)) % 2 == 1
    backward = (areas < 0) != is_hole
    oriented = rings.joined_lines(np.arange(len(rings)), backward, np.arange(len(rings) + 1))
    return polygons_of(oriented, polygons, count)


def ring_areas(rings: Geometry) -> Array:
    """Give the signed area of each closed, straight-sided line."""
    firsts = range(0, len(rings), _RINGS_AT_ONCE)
    areas = [_areas(rings.slice(first, first + _RINGS_AT_ONCE)) for first in firsts]
    return joined(areas, np.float64)


def _areas(rings: Geometry) -> Array:
    offsets = rings.vertex_offsets
    if not offsets[-1]:
        return np.zeros(len(rings))
    # Measuring from each ring's own start keeps a small ring's area precise.
    counts = counts_of(offsets)
    firsts = rings.coordinates.take(offsets[:-1], axis=0, mode="clip")
    x = rings.coordinates[:, 0] - np.repeat(firsts[:, 0], counts)
    y = rings.coordinates[:, 1] - np.repeat(firsts[:, 1], counts)
    terms = np.append(x[:-1] * y[1:] - x[1:] * y[:-1], 0)
    return reduce_runs(np.add, terms, offsets) / 2


def simple_loops(nodes: Sequence[Hashable]) -> list[list[int]]:
    """Split a closed walk into loops that pass no node twice. Give each loop's positions."""
    loops = []
    stack: list[int] = []
    depths: dict[Hashable, int] = {}
    for position, node in enumerate(nodes):
        if node in depths:
            loops.append(stack[depths[node] :])
            del stack[depths[node] :]
            for passed in loops[-1]:
                del depths[nodes[passed]]
        depths[node] = len(stack)
        stack.append(position)
    return [stack, *loops]


def _split_at_touches(rings: Geometry) -> tuple[Geometry, Array]:
    """Split each ring that touches itself. Also give the ring that each result came from."""
    bounds = rings.path_offsets.tolist()
    vertices = []
    counts = []
    sources = []
    for ring, (start, stop) in enumerate(zip(bounds, bounds[1:])):
        nodes = list(map(tuple, rings.coordinates[start : stop - 1, :2].tolist()))
        for loop in simple_loops(nodes):
            if len(loop) > 1:
                vertices += [start + position for position in loop + loop[:1]]
                counts.append(len(loop) + 1)
                sources.append(ring)
    chosen = np.array(vertices, np.int64)
    sizes = np.array(counts, np.int64)
    split = Geometry.of_paths(Kind.LINE, rings.coordinates[chosen], sizes, rings.middles()[chosen])
    return split, np.array(sources, np.int64)


def polygons_of(rings: Geometry, owners: Array, count: int) -> Geometry:
    """Give each clockwise hole to its shell, and each shell to its polygon."""
    flat = rings.stroked()
    areas = _bounded_areas(flat, owners, count)
    parents = _shells_around(flat, areas, owners, count)
    broken = np.zeros(count, bool)
    broken[owners[(areas < 0) & (parents < 0)]] = True
    kept = np.flatnonzero((parents >= 0) & ~broken[owners])
    kept = kept[np.lexsort((areas[kept] < 0, parents[kept], owners[kept]))]
    ordered = rings if np.array_equal(kept, np.arange(len(rings))) else rings.take(kept)
    starts = np.flatnonzero(areas[kept] > 0)
    parts = np.bincount(owners[kept[starts]], minlength=count)
    kinds = np.array([Kind.NONE, Kind.POLYGON, Kind.MULTIPOLYGON], np.uint8)[np.minimum(parts, 2)]
    return Geometry(
        kinds=kinds,
        feature_offsets=offsets_of(parts),
        part_kinds=np.full(len(starts), Kind.POLYGON, np.uint8),
        part_offsets=np.append(starts, len(kept)),
        path_offsets=ordered.path_offsets,
        coordinates=ordered.coordinates,
        arc_middles=ordered.arc_middles,
    )


def _bounded_areas(rings: Geometry, owners: Array, count: int) -> Array:
    """Give signed areas. A ring with none counts as a shell if it is all that its polygon has."""
    areas = ring_areas(rings)
    if (areas == 0).any():
        is_alone = np.bincount(owners[areas != 0], minlength=count)[owners] == 0
        areas[is_alone & (counts_of(rings.vertex_offsets) >= 4)] = np.finfo(float).tiny
    return areas


def _shells_around(rings: Geometry, areas: Array, owners: Array, count: int) -> Array:
    """Give the shell of each ring: itself, the smallest around a hole, or -1."""
    shells = np.flatnonzero(areas > 0)
    holes = np.flatnonzero(areas < 0)
    parents = np.where(areas > 0, np.arange(len(areas)), -1)
    if not len(holes) or not len(shells):
        return parents
    order, offsets = group(owners[shells], count)
    # Nearly every hole is in a polygon with one shell, and needs no closer look.
    only = shells[order.take(offsets[owners[holes]], mode="clip")]
    is_plain = (counts_of(offsets)[owners[holes]] == 1) & (areas[only] > -areas[holes])
    is_plain &= _boxes_hold(rings.bounds[only], rings.bounds[holes])
    parents[holes[is_plain]] = only[is_plain]
    for hole in holes[~is_plain].tolist():
        first, last = offsets[owners[hole] : owners[hole] + 2]
        around = _enclosing(rings, hole, shells[order[first:last]], areas)
        parents[hole] = min(around, key=lambda shell: areas[shell], default=-1)
    return parents


def _boxes_hold(outer: Array, inner: Array) -> Array:
    holds = (outer[:, :2] <= inner[..., :2]) & (outer[:, 2:] >= inner[..., 2:])
    return holds[:, 0] & holds[:, 1]


def _enclosing(rings: Geometry, ring: int, others: Array, areas: Array) -> list[int]:
    """List those of the other rings that a ring lies inside."""
    possible = _boxes_hold(rings.bounds[others], rings.bounds[ring])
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
    x = ring[:, 0] - points[:, :1]
    y = ring[:, 1] - points[:, 1:]
    straddles = (y[:, :-1] > 0) != (y[:, 1:] > 0)
    is_right = (x[:, :-1] * y[:, 1:] > x[:, 1:] * y[:, :-1]) == (y[:, 1:] > 0)
    return int(((straddles & is_right).sum(axis=1) % 2).sum())
