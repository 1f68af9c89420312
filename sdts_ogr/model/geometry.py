"""The geometries of a whole layer, in one coordinate array with offsets."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from enum import IntEnum
from functools import cached_property

import numpy as np

from ..arrays import Array, counts_of, offsets_of, ranges, reduce_runs, take_runs, turned_runs
from ..frozen import frozen
from . import curves


class Kind(IntEnum):
    """The simple-feature types, by their WKB numbers. Curves count as their straight kin."""

    NONE = 0
    POINT = 1
    LINE = 2
    POLYGON = 3
    MULTIPOINT = 4
    MULTILINE = 5
    MULTIPOLYGON = 6
    COLLECTION = 7


TO_MULTI = Kind.MULTIPOINT - Kind.POINT


@frozen
class Geometry:
    """Features hold parts, parts hold paths (a point, a line or a ring), paths hold vertices."""

    kinds: Array
    feature_offsets: Array
    part_kinds: Array
    part_offsets: Array
    path_offsets: Array
    coordinates: Array
    """Two or three columns. Z is NaN in a feature that has none."""
    arc_middles: Array | None = None
    """Marks each vertex that lies on a circular arc from the one before to the one after."""

    @classmethod
    def of_paths(
        cls, kind: Kind, coordinates: Array, counts: Array, arc_middles: Array | None = None
    ) -> Geometry:
        """Make one point or line from each run of vertices, and no geometry from an empty run."""
        present = counts > 0
        paths = int(present.sum())
        one_each = np.arange(paths + 1)  # Shared where it can be, to spare memory.
        return cls(
            kinds=np.where(present, kind, Kind.NONE).astype(np.uint8),
            feature_offsets=one_each if present.all() else offsets_of(present),
            part_kinds=np.full(paths, kind, np.uint8),
            part_offsets=one_each,
            path_offsets=one_each if len(coordinates) == paths else offsets_of(counts[present]),
            coordinates=coordinates,
            arc_middles=arc_middles if arc_middles is not None and arc_middles.any() else None,
        )

    @classmethod
    def empty(cls, count: int, dimensions: int = 2) -> Geometry:
        """Make features with no geometry."""
        return cls.of_paths(Kind.POINT, np.zeros((0, dimensions)), np.zeros(count, np.int64))

    @classmethod
    def concatenate(cls, others: Sequence[Geometry]) -> Geometry:
        """Chain the features of several geometries."""
        if len(others) <= 1:
            return others[0] if others else cls.empty(0)
        size = max(other.coordinates.shape[1] for other in others)

        def chain(offsets: Sequence[Array]) -> Array:
            return offsets_of(np.concatenate([counts_of(each) for each in offsets]))

        curved = any(other.arc_middles is not None for other in others)
        return cls(
            kinds=np.concatenate([other.kinds for other in others]),
            feature_offsets=chain([other.feature_offsets for other in others]),
            part_kinds=np.concatenate([other.part_kinds for other in others]),
            part_offsets=chain([other.part_offsets for other in others]),
            path_offsets=chain([other.path_offsets for other in others]),
            coordinates=np.concatenate(
                [with_dimensions(other.coordinates, size) for other in others]
            ),
            arc_middles=np.concatenate([other.middles() for other in others]) if curved else None,
        )

    def __len__(self) -> int:
        return len(self.kinds)

    @property
    def has_z(self) -> bool:
        """Whether there is a third coordinate."""
        return bool(self.coordinates.shape[1] == 3)

    @cached_property
    def vertex_offsets(self) -> Array:
        """Where each feature's vertices begin."""
        return self.path_offsets[self.part_offsets[self.feature_offsets]]

    def kinds_present(self) -> list[int]:
        """List the kinds that features have, in ascending order."""
        kinds: list[int] = (np.flatnonzero(np.bincount(self.kinds, minlength=1)[1:]) + 1).tolist()
        return kinds

    def middles(self) -> Array:
        """Give `arc_middles`, also where there is no arc."""
        if self.arc_middles is None:
            return np.zeros(len(self.coordinates), bool)
        return self.arc_middles

    def has_arcs(self) -> Array:
        """Say which features are curved."""
        return reduce_runs(np.logical_or, self.middles(), self.vertex_offsets)

    def lacks_z(self) -> Array:
        """Say which features have no Z, in a layer that has it."""
        return reduce_runs(np.logical_or, np.isnan(self.coordinates[:, 2]), self.vertex_offsets)

    def flat(self) -> Geometry:
        """Drop Z."""
        return replace(self, coordinates=self.coordinates[:, :2])

    def by_dimension(self) -> list[tuple[Array, Geometry]]:
        """Part the features without Z from those with it. Give the positions of each group too."""
        if not self.has_z or not np.isnan(self.coordinates[:, 2]).any():
            return [(np.arange(len(self)), self)]
        is_flat = self.lacks_z()
        solid, flat = np.flatnonzero(~is_flat), np.flatnonzero(is_flat)
        return [(solid, self.take(solid)), (flat, self.take(flat).flat())]

    def take(self, features: Array) -> Geometry:
        """Select features; -1 gives one with no geometry."""
        if not len(self):
            return Geometry.empty(len(features), self.coordinates.shape[1])
        kinds = np.where(features < 0, Kind.NONE, self.kinds[features]).astype(np.uint8)
        firsts = self.feature_offsets[features]
        counts = np.where(features < 0, 0, self.feature_offsets[features + 1] - firsts)
        parts, feature_offsets = ranges(firsts, counts), offsets_of(counts)
        paths, part_offsets = take_runs(self.part_offsets, parts)
        vertices, path_offsets = take_runs(self.path_offsets, paths)
        middles = None if self.arc_middles is None else self.arc_middles[vertices]
        coordinates = self.coordinates.take(vertices, axis=0)
        part_kinds = self.part_kinds[parts]
        return Geometry(
            kinds=kinds,
            feature_offsets=feature_offsets,
            part_kinds=part_kinds,
            part_offsets=part_offsets,
            path_offsets=path_offsets,
            coordinates=coordinates,
            arc_middles=middles,
        )

    def slice(self, start: int, stop: int) -> Geometry:
        """Select consecutive features, without copying their coordinates."""
        features = self.feature_offsets[start : stop + 1]
        parts = self.part_offsets[features[0] : features[-1] + 1]
        paths = self.path_offsets[parts[0] : parts[-1] + 1]
        vertices = slice(paths[0], paths[-1])
        return Geometry(
            kinds=self.kinds[start:stop],
            feature_offsets=features - features[0],
            part_kinds=self.part_kinds[features[0] : features[-1]],
            part_offsets=parts - parts[0],
            path_offsets=paths - paths[0],
            coordinates=self.coordinates[vertices],
            arc_middles=None if self.arc_middles is None else self.arc_middles[vertices],
        )

    def parts(self) -> Geometry:
        """Make a feature of each part."""
        if np.array_equal(self.kinds, self.part_kinds):
            return self
        offsets = np.arange(len(self.part_kinds) + 1)
        return replace(self, kinds=self.part_kinds, feature_offsets=offsets)

    def collected(self, offsets: Array) -> Geometry:
        """Make one multi-part feature of each run of features."""
        feature_offsets = self.feature_offsets[offsets]
        lowest = reduce_runs(np.minimum, self.part_kinds, feature_offsets)
        highest = reduce_runs(np.maximum, self.part_kinds, feature_offsets)
        kinds = np.where(lowest == highest, lowest + TO_MULTI, Kind.COLLECTION).astype(np.uint8)
        kinds[highest == 0] = Kind.NONE
        return replace(self, kinds=kinds, feature_offsets=feature_offsets)

    def uniform(self) -> Geometry:
        """Make single parts multi-part where the layer has both forms of one kind."""
        kinds = self.kinds_present()
        if len(kinds) != 2 or kinds[0] > Kind.POLYGON or kinds[1] != kinds[0] + TO_MULTI:
            return self
        return replace(self, kinds=np.where(self.kinds > 0, kinds[1], 0).astype(np.uint8))

    def turned(self, backward: Array) -> Geometry:
        """Reverse the lines among the features that are marked."""
        backward = backward & (self.kinds == Kind.LINE)
        if not backward.any():
            return self
        vertices = turned_runs(self.vertex_offsets, backward)
        middles = None if self.arc_middles is None else self.arc_middles[vertices]
        return replace(self, coordinates=self.coordinates[vertices], arc_middles=middles)

    def joined_lines(self, lines: Array, backward: Array, offsets: Array) -> Geometry:
        """Join runs of one-path features end to end, writing each shared vertex once."""
        firsts, lasts = self.vertex_offsets[lines], self.vertex_offsets[lines + 1] - 1
        starts, ends = np.where(backward, lasts, firsts), np.where(backward, firsts, lasts)
        steps = np.where(backward, -1, 1)
        meets = np.zeros(len(lines), bool)
        x, y = self.coordinates.T[:2]
        meets[1:] = (x[starts[1:]] == x[ends[:-1]]) & (y[starts[1:]] == y[ends[:-1]])
        meets[offsets[:-1][offsets[:-1] < len(lines)]] = False
        counts = np.where(meets, lasts - firsts, lasts - firsts + 1)
        vertices = ranges(np.where(meets, starts + steps, starts), counts, steps)
        return Geometry.of_paths(
            kind=Kind.LINE,
            coordinates=self.coordinates.take(vertices, axis=0),
            counts=reduce_runs(np.add, counts, offsets),
            arc_middles=None if self.arc_middles is None else self.arc_middles[vertices],
        )

    def stroked(self, tolerance: float | None = None) -> Geometry:
        """Replace arcs with chords that stray by at most `tolerance`; by default, of 2 degrees."""
        if self.arc_middles is None or not self.arc_middles.any():
            return replace(self, arc_middles=None)
        pieces, counts, done = [], np.ones(len(self.coordinates), np.int64), 0
        for middle in np.flatnonzero(self.arc_middles).tolist():
            inner = curves.stroke_circular(self.coordinates[middle - 1 : middle + 2], tolerance)
            pieces += [self.coordinates[done:middle], inner[1:-1]]
            counts[middle], done = len(inner) - 2, middle + 1
        return replace(
            self,
            path_offsets=offsets_of(counts)[self.path_offsets],
            coordinates=np.concatenate([*pieces, self.coordinates[done:]]),
            arc_middles=None,
        )

    @cached_property
    def bounds(self) -> Array:
        """Each feature's min x, min y, max x and max y; NaN where it has no geometry."""
        low = high = self.coordinates[:, :2]
        if self.arc_middles is not None:
            low, high = low.copy(), high.copy()
            for middle in np.flatnonzero(self.arc_middles).tolist():
                extremes = curves.circular_extremes(self.coordinates[middle - 1 : middle + 2])
                low[middle], high[middle] = extremes.min(axis=0), extremes.max(axis=0)
        return np.hstack(
            [
                reduce_runs(np.minimum, low, self.vertex_offsets, np.nan),
                reduce_runs(np.maximum, high, self.vertex_offsets, np.nan),
            ]
        )

    def extent(self) -> tuple[float, float, float, float] | None:
        """Give the bounds of all features together."""
        bounds = self.bounds[self.kinds > 0]
        if not len(bounds):
            return None
        west, south = bounds[:, :2].min(axis=0).tolist()
        east, north = bounds[:, 2:].max(axis=0).tolist()
        return west, south, east, north


def with_dimensions(coordinates: Array, size: int) -> Array:
    """Drop Z, or add one that is NaN."""
    if coordinates.shape[1] >= size:
        return coordinates[:, :size]
    return np.column_stack([coordinates, np.full(len(coordinates), np.nan)])
