"""Polygons that do not overlap, as a planar graph: nodes, chains and the faces on their sides.

All work is on stored, whole-number coordinates, so what is tested here is what a reader gets.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import shapely

from ...arrays import (
    Array,
    KeyIndex,
    counts_of,
    offsets_of,
    owners_of,
    ranges,
    reduce_runs,
    turned_runs,
)
from ...frozen import frozen
from ...model import Geometry

SNAP_STEPS = 1.5
"""Rounding can part a vertex from the edge that it lay on by up to the diagonal of a step."""
OUTSIDE = -1


@frozen
class Graph:
    """Faces are the covered polygons in their order, then the voids."""

    covered: Array
    """Which of the given polygons are faces."""
    overlapping: Array
    voids: int
    nodes: Array
    vertices: Array
    counts: Array
    starts: Array
    ends: Array
    lefts: Array
    rights: Array


@frozen
class _Rings:
    """Rings as vertex numbers, without the closing vertex."""

    polygons: Array
    counts: Array
    numbers: Array

    def following(self) -> Array:
        """Give the vertex after each."""
        offsets = offsets_of(self.counts)
        positions = np.arange(1, len(self.numbers) + 1)
        positions[offsets[1:] - 1] = offsets[:-1]
        return self.numbers[positions]

    def owners(self) -> Array:
        """Give the polygon of each vertex."""
        return np.repeat(self.polygons, self.counts)

    def is_shell(self) -> Array:
        """Say which rings come first in their polygon."""
        return np.diff(self.polygons, prepend=-1) != 0

    def turned(self, backward: Array) -> _Rings:
        """Reverse the rings that are marked."""
        return replace(self, numbers=self.numbers[turned_runs(offsets_of(self.counts), backward)])

    def only(self, polygons: Array) -> _Rings:
        """Keep the rings of the polygons that are marked."""
        kept = polygons[self.polygons]
        numbers = self.numbers[np.repeat(kept, self.counts)]
        return _Rings(polygons=self.polygons[kept], counts=self.counts[kept], numbers=numbers)


@frozen
class _Chains:
    """Chains as vertex numbers, with the faces on their sides."""

    counts: Array
    numbers: Array
    lefts: Array
    rights: Array

    def tips(self) -> Array:
        """Give the first vertex of each chain, then the last of each."""
        offsets = offsets_of(self.counts)
        return np.concatenate([self.numbers[offsets[:-1]], self.numbers[offsets[1:] - 1]])


def as_shapely(polygons: Geometry) -> Array:
    """Make a flat shapely polygon of each part; None where a ring is too short or open."""
    offsets, points = polygons.path_offsets, polygons.coordinates[:, :2]
    is_ring = (counts_of(offsets) >= 4) & (points[offsets[:-1]] == points[offsets[1:] - 1]).all(1)
    sound = np.flatnonzero(reduce_runs(np.logical_and, is_ring, polygons.part_offsets))
    result, kept = np.full(len(polygons.part_kinds), None), polygons.parts().take(sound)
    if len(sound):
        rings = shapely.linearrings(
            kept.coordinates[:, :2], indices=owners_of(counts_of(kept.path_offsets))
        )
        result[sound] = shapely.polygons(rings, indices=owners_of(counts_of(kept.part_offsets)))
    return result


def planar_graph(polygons: Geometry) -> Graph:
    """Build the graph of valid, straight-edged polygons, leaving out those that cannot be in it."""
    keys, firsts, numbers = np.unique(
        _keys(polygons.coordinates), return_index=True, return_inverse=True
    )
    table = polygons.coordinates[firsts]
    rings, covered = _numbered_rings(polygons, table, numbers)
    rings, misfits = _with_junctions(rings, table)
    covered[misfits] = False
    shapes, is_counter_clockwise = _shapes(rings, table, len(polygons))
    covered &= shapely.is_valid(shapes)
    shapes[~covered] = None
    overlapping = _overlapping(shapes)
    covered &= ~overlapping

    rings = rings.turned(is_counter_clockwise != rings.is_shell()).only(covered)
    faces = (np.cumsum(covered) - 1)[rings.polygons]
    chains = _chains(replace(rings, polygons=faces), size=len(table))
    is_free = chains.rights == OUTSIDE
    voids = _voids(chains, np.flatnonzero(is_free), table, keys)
    chains.rights[is_free] = np.where(voids < 0, OUTSIDE, covered.sum() + voids)
    nodes, tips = np.unique(chains.tips(), return_inverse=True)
    return Graph(
        covered=covered,
        overlapping=overlapping,
        voids=int(voids.max(initial=-1)) + 1,
        nodes=table[nodes],
        vertices=table[chains.numbers],
        counts=chains.counts,
        starts=tips[: len(chains.counts)],
        ends=tips[len(chains.counts) :],
        lefts=chains.lefts,
        rights=chains.rights,
    )


def _numbered_rings(polygons: Geometry, table: Array, numbers: Array) -> tuple[_Rings, Array]:
    """Give the rings without repeated vertices, and say which polygons can share theirs."""
    owners = owners_of(counts_of(polygons.part_offsets))
    rings = _Rings(polygons=owners, counts=counts_of(polygons.path_offsets), numbers=numbers)
    # A shared vertex is stored once, so it can have only one height.
    disputed = numbers[(table[numbers] != polygons.coordinates).any(axis=1)]
    agreed = np.ones(len(polygons), bool)
    agreed[rings.owners()[np.isin(numbers, disputed)]] = False
    is_new = numbers != rings.following()
    counts = reduce_runs(np.add, is_new.astype(np.int64), polygons.path_offsets)
    return _Rings(polygons=owners, counts=counts, numbers=numbers[is_new]).only(agreed), agreed


def _keys(points: Array) -> Array:
    return (points[:, 0].astype(np.int64) << 32) + (points[:, 1].astype(np.int64) + 2**31)


def _with_junctions(rings: _Rings, table: Array) -> tuple[_Rings, Array]:
    """Give an edge a vertex wherever another's vertex lies on it. Also list those it would bend."""
    tails, heads = rings.numbers, rings.following()
    keys = tails * len(table) + heads
    _, same, uses = np.unique(keys, return_inverse=True, return_counts=True)
    is_alone = (KeyIndex(keys).positions(heads * len(table) + tails) < 0) & (uses[same] == 1)
    # Elsewhere a vertex on an edge would mean an overlap.
    in_hole = np.repeat(~rings.is_shell(), rings.counts)
    candidates = np.unique(np.concatenate([tails[is_alone | in_hole], heads[is_alone]]))
    if not len(candidates):
        return rings, candidates
    edges, found = shapely.STRtree(shapely.points(table[candidates, :2])).query(
        shapely.linestrings(np.stack([table[tails, :2], table[heads, :2]], axis=1)),
        "dwithin",
        SNAP_STEPS,
    )
    found = candidates[found]
    starts, steps = table[tails[edges]], table[heads[edges]] - table[tails[edges]]
    along = ((table[found] - starts) * steps)[:, :2].sum(axis=1) / (steps[:, :2] ** 2).sum(axis=1)
    inner = (along > 0) & (along < 1) & (found != heads[edges])
    off_level = np.abs(starts + along[:, None] * steps - table[found])[:, 2:] > 2 * SNAP_STEPS
    misfits = rings.owners()[edges[inner & off_level.any(axis=1)]]
    edges = np.concatenate([np.arange(len(tails)), edges[inner]])
    order = np.lexsort([np.concatenate([np.zeros(len(tails)), along[inner]]), edges])
    counts = np.bincount(owners_of(rings.counts)[edges], minlength=len(rings.counts))
    numbers = np.concatenate([tails, found[inner]])[order]
    return replace(rings, counts=counts, numbers=numbers), misfits


def _shapes(rings: _Rings, table: Array, count: int) -> tuple[Array, Array]:
    shapes = np.full(count, None)
    if not len(rings.counts):
        return shapes, np.zeros(0, bool)
    outlines = shapely.linearrings(table[rings.numbers, :2], indices=owners_of(rings.counts))
    shapely.polygons(outlines, indices=rings.polygons, out=shapes)
    return shapes, shapely.is_ccw(outlines)


def _overlapping(shapes: Array) -> Array:
    sizes, bounds = shapely.get_num_coordinates(shapes), shapely.bounds(shapes)
    a, b = shapely.STRtree(shapes).query(shapes)
    # Each pair once, the larger first, since only the first is prepared.
    kept = (sizes[a] > sizes[b]) | ((sizes[a] == sizes[b]) & (a < b))
    kept &= ((bounds[a, :2] < bounds[b, 2:]) & (bounds[b, :2] < bounds[a, 2:])).all(axis=1)
    a, b = a[kept], b[kept]
    shapely.prepare(shapes[sizes > 100])
    meet = shapely.intersects(shapes[a], shapes[b])
    a, b = a[meet], b[meet]
    overlap = ~shapely.touches(shapes[a], shapes[b])
    result = np.zeros(len(shapes), bool)
    result[a[overlap]] = result[b[overlap]] = True
    return result


def _chains(rings: _Rings, size: int) -> _Chains:
    """Cut rings, which have their polygon on the left, at the nodes. Keep a shared piece once."""
    tails, heads = rings.numbers, rings.following()
    edges = np.unique(np.minimum(tails, heads) * size + np.maximum(tails, heads))
    is_node = np.bincount(np.concatenate(np.divmod(edges, size)), minlength=size) > 2
    offsets = offsets_of(rings.counts)
    is_island = ~reduce_runs(np.logical_or, is_node[tails], offsets)
    is_node[reduce_runs(np.minimum, tails, offsets)[is_island]] = True

    positions = np.arange(len(tails))
    first_nodes = reduce_runs(np.minimum, np.where(is_node[tails], positions, len(tails)), offsets)
    bases, lengths = np.repeat(offsets[:-1], rings.counts), np.repeat(rings.counts, rings.counts)
    rotated = bases + (positions + np.repeat(first_nodes, rings.counts) - 2 * bases) % lengths
    tails, heads, owners = tails[rotated], heads[rotated], rings.owners()

    starts = np.flatnonzero(is_node[tails])
    counts = np.diff(starts, append=len(tails))
    twins = KeyIndex(tails * size + heads).positions(heads[starts] * size + tails[starts])
    lefts, rights = owners[starts], np.where(twins < 0, OUTSIDE, owners[twins])
    kept = lefts > rights
    starts, counts = starts[kept], counts[kept]
    numbers = np.insert(
        tails[ranges(starts, counts)], np.cumsum(counts), heads[starts + counts - 1]
    )
    return _Chains(counts=counts + 1, numbers=numbers, lefts=lefts[kept], rights=rights[kept])


def _voids(chains: _Chains, free: Array, table: Array, keys: Array) -> Array:
    """Give the void to the right of each chain that has no polygon there; -1 is the universe."""
    if not len(free):
        return free
    counts, numbers = chains.counts, chains.numbers
    starts = offsets_of(counts)[free]
    points = table[numbers[ranges(starts, counts[free])], :2]
    lines = shapely.linestrings(points, indices=owners_of(counts[free]))
    # Normal form runs clockwise, so each face is on the right of its own edges.
    faces = shapely.normalize(shapely.get_parts(shapely.polygonize(lines)))
    outlines, face_of = shapely.get_rings(faces, return_index=True)
    points, outline_of = shapely.get_coordinates(outlines, return_index=True)
    vertices = np.searchsorted(keys, _keys(points))
    edges = np.flatnonzero(outline_of[1:] == outline_of[:-1])
    outline_edges = KeyIndex(vertices[edges] * len(table) + vertices[edges + 1])
    found = outline_edges.positions(numbers[starts] * len(table) + numbers[starts + 1])
    result = np.full(len(free), -1)
    result[found >= 0] = np.unique(
        face_of[outline_of[edges[found[found >= 0]]]], return_inverse=True
    )[1]
    return result
