"""Put a drawn thing's pieces together: strings and arcs into lines, outlines into areas."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ... import limits
from ...arrays import counts_of, offsets_of
from ...model import TO_MULTI, Geometry, Kind
from .drawn_objects import Objects
from .drawn_things import Thing

_Path = list[int]
"""Paths of the objects' geometry that follow one another, end to start."""
_Part = list[_Path]


def geometry_of(things: Sequence[Thing], kind: Kind, objects: Objects) -> Geometry:
    """Give each thing one geometry of a kind."""
    source = objects.geometry
    if kind == Kind.POINT or not things:
        return source.take(np.array([thing.row for thing in things], np.int64)).uniform()
    pieces = _Pieces(objects)
    if kind == Kind.LINE:
        features = [[[path] for path in pieces.chains(thing.row)] for thing in things]
    else:
        features = [pieces.polygons(thing.row) for thing in things]
    return _assembled(features, kind, source)


class _Pieces:
    def __init__(self, objects: Objects) -> None:
        self._members = objects.members
        self._source = source = objects.geometry
        self._firsts = source.coordinates[source.path_offsets[:-1]].tolist()
        self._lasts = source.coordinates[source.path_offsets[1:] - 1].tolist()

    def chains(self, row: int, ends_when_closed: bool = False) -> list[_Path]:
        """Join an object's paths wherever one starts at the end of the one before."""
        first, stop = self._source.part_offsets[self._source.feature_offsets[row : row + 2]]
        chains: list[_Path] = []
        for path in range(first, stop):
            goes_on = bool(chains) and self._firsts[path] == self._lasts[path - 1]
            if goes_on and ends_when_closed:
                goes_on = self._firsts[chains[-1][0]] != self._lasts[path - 1]
            if goes_on:
                chains[-1].append(path)
            else:
                chains.append([path])
        return chains

    def polygons(self, row: int, depth: int = 0) -> list[_Part]:
        """Give an area's polygons. Of bare outlines, the first is the shell and the rest holes."""
        source = self._source
        parts = range(*source.feature_offsets[row : row + 2])
        is_polygon = [source.part_kinds[part] == Kind.POLYGON for part in parts]
        if all(is_polygon):
            return [
                [[path] for path in range(*source.part_offsets[part : part + 2])] for part in parts
            ]
        if any(is_polygon) and depth < limits.BLOCK_DEPTH:
            members = self._members.get(row, [])
            return [part for member in members for part in self.polygons(member, depth + 1)]
        return [self.chains(row, ends_when_closed=True)]


def _assembled(features: Sequence[list[_Part]], kind: Kind, source: Geometry) -> Geometry:
    parts = [part for feature in features for part in feature]
    paths = [path for part in parts for path in part]
    pieces = np.array([piece for path in paths for piece in path], np.int64)
    lines = Geometry.of_paths(
        Kind.LINE, source.coordinates, counts_of(source.path_offsets), source.arc_middles
    )
    joined = lines.joined_lines(
        pieces, np.zeros(len(pieces), bool), offsets_of([len(path) for path in paths])
    )
    counts = np.array([len(feature) for feature in features])
    geometry = Geometry(
        kinds=np.where(counts > 1, kind + TO_MULTI, kind).astype(np.uint8),
        feature_offsets=offsets_of(counts),
        part_kinds=np.full(len(parts), kind, np.uint8),
        part_offsets=offsets_of([len(part) for part in parts]),
        path_offsets=joined.path_offsets,
        coordinates=joined.coordinates,
        arc_middles=joined.arc_middles,
    )
    return geometry.uniform()
