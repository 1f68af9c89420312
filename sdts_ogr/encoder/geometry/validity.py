"""Report the source's invalid polygons, and keep the valid ones valid through rounding."""

from __future__ import annotations

import itertools
import math
import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import shapely

from ...arrays import Array, ByteStrings, counts_of, owners_of, reduce_runs
from ...model import Geometry, Kind, Layer, Log, from_wkb, to_wkb
from .addresses import Frame
from .topology import as_shapely

_MOST_FLAWS = 40
"""How many places of one feature are mended one by one before GEOS rounds it instead."""
_NEAR_VERTICES = 4
_PLACE = re.compile(r"\[(\S+) ([^\s\]]+)")


def sound_polygons(
    polygons: Geometry, feature_ids: Array, frame: Frame, name: str, source: str, log: Log
) -> Array:
    """Say which polygons bound an area, both as given and as stored. Report the others."""
    shapes = as_shapely(polygons.stroked())
    is_valid = shapely.is_valid(shapes)
    for part in np.flatnonzero(~is_valid).tolist():
        reason = shapely.is_valid_reason(shapes[part]) or "a ring is too short or not closed"
        message = (
            f"Feature {feature_ids[part]} of {name} is an invalid polygon ({reason}). It is stored "
            "as its outlines, and the features view gives it back as it was."
        )
        log.add("warning", "invalid-polygon", source, message, [feature_ids[part]])
    survives = is_valid & shapely.is_valid(as_shapely(_rounded(polygons, frame).stroked()))
    message = (
        f"In {name}, a polygon is too small or thin for the resolution, so it bounds no area as "
        "stored. It is kept as its outlines."
    )
    log.add("warning", "invalid-polygon", source, message, feature_ids[is_valid & ~survives])
    return survives


def report_invalid_multipolygons(layer: Layer, source: str, log: Log) -> None:
    """Report features whose parts are each valid, but overlap or share an edge."""
    assert layer.geometry is not None
    several = counts_of(layer.geometry.feature_offsets) > 1
    rows = np.flatnonzero((layer.geometry.kinds == Kind.MULTIPOLYGON) & several)
    geometry = layer.geometry.take(rows).stroked()
    parts = as_shapely(geometry)
    are_valid = reduce_runs(np.logical_and, shapely.is_valid(parts), geometry.feature_offsets)
    wholes = _wholes(geometry)
    for feature in np.flatnonzero(are_valid & ~shapely.is_valid(wholes)).tolist():
        identifier = layer.ids[rows[feature]]
        message = (
            f"Feature {identifier} of {layer.name} is an invalid multipolygon "
            f"({shapely.is_valid_reason(wholes[feature])}). Its parts were written as they are."
        )
        log.add("warning", "invalid-polygon", source, message, [identifier])


def kept_valid(layer: Layer, frame: Frame, source: str, log: Log) -> Geometry:
    """Give the layer's geometry, rounded with care where plain rounding would make it invalid."""
    geometry = layer.geometry
    assert geometry is not None
    is_curved = geometry.has_arcs()
    rows = np.flatnonzero(np.isin(geometry.kinds, (Kind.POLYGON, Kind.MULTIPOLYGON)) & ~is_curved)
    rows = rows[~shapely.is_valid(_wholes(_rounded(geometry.take(rows), frame)))]
    rows = rows[shapely.is_valid(_wholes(geometry.take(rows)))]
    if not len(rows):
        return geometry
    mended, reshaped = [], []
    for row in rows.tolist():
        exact = _in_steps(geometry.take(np.array([row])), frame)
        on_grid = _nudged(exact)
        if on_grid is None:
            on_grid = _snapped(exact)
            reshaped.append(layer.ids[row])
        mended.append(_from_steps(on_grid, frame))
    message = (
        f"In {layer.name}, a polygon has detail finer than the resolution. That detail was closed "
        "up, so that the polygon stays valid."
    )
    log.add("warning", "detail-lost", source, message, reshaped)
    order = np.arange(len(geometry))
    order[rows] = len(geometry) + np.arange(len(rows))
    return Geometry.concatenate([geometry, *mended]).take(order)


def _in_steps(geometry: Geometry, frame: Frame) -> Geometry:
    coordinates = geometry.coordinates.copy()
    coordinates[:, :2] = (coordinates[:, :2] - frame.origin[:2]) / frame.scale[:2]
    return replace(geometry, coordinates=coordinates)


def _from_steps(geometry: Geometry, frame: Frame) -> Geometry:
    coordinates = geometry.coordinates.copy()
    coordinates[:, :2] = coordinates[:, :2] * frame.scale[:2] + frame.origin[:2]
    return replace(geometry, coordinates=coordinates)


def _rounded(geometry: Geometry, frame: Frame) -> Geometry:
    return replace(geometry, coordinates=np.rint(_in_steps(geometry.flat(), frame).coordinates))


def _wholes(polygons: Geometry) -> Array:
    """Make a multipolygon of each feature; None where a ring is malformed."""
    parts = as_shapely(polygons)
    wholes = np.full(len(polygons), None)
    if len(parts):
        owners = owners_of(counts_of(polygons.feature_offsets))
        shapely.multipolygons(parts, indices=owners, out=wholes)
        wholes[owners[shapely.is_missing(parts)]] = None
    return wholes


def _nudged(exact: Geometry) -> Geometry | None:
    """Round one feature, taking a vertex to another corner of its cell wherever that mends it."""
    coordinates = exact.coordinates.copy()
    coordinates[:, :2] = np.rint(coordinates[:, :2])
    current = replace(exact, coordinates=coordinates)
    flaw = _flaw(current)
    for _ in range(_MOST_FLAWS):
        if flaw is None:
            return current
        for candidate in _other_roundings(current, exact, near=flaw):
            following = _flaw(candidate)
            if following is None or not _is_same_place(following, flaw):
                current, flaw = candidate, following
                break
        else:
            return None
    return None


def _flaw(feature: Geometry) -> Array | None:
    """Give the place where a feature is first found invalid."""
    place = _PLACE.search(shapely.is_valid_reason(_wholes(feature)[0]))
    return np.array(place.groups(), float) if place else None


def _is_same_place(first: Array, second: Array) -> bool:
    return bool(np.abs(first - second).max() <= 3)


def _other_roundings(current: Geometry, exact: Geometry, near: Array) -> Iterator[Geometry]:
    """Move each vertex near a flaw to the grid points within a step of it, least moves first."""
    points = exact.coordinates[:, :2]
    moves = []
    for vertex in np.argsort(np.hypot(*(points - near).T))[:_NEAR_VERTICES].tolist():
        low, high = np.ceil(points[vertex] - 1), np.floor(points[vertex] + 1)
        for corner in itertools.product(*map(np.arange, low, high + 1)):
            moves.append((math.dist(corner, points[vertex]), vertex, corner))
    for _, vertex, corner in sorted(moves):
        coordinates = current.coordinates.copy()
        # A ring's last vertex must move with its first.
        coordinates[(points == points[vertex]).all(axis=1), :2] = corner
        yield replace(current, coordinates=coordinates)


def _snapped(exact: Geometry) -> Geometry:
    """Have GEOS round one feature to a valid one. If nothing is left of it, leave it alone."""
    shape = shapely.from_wkb(to_wkb(exact).to_list()[0])
    snapped = shapely.set_precision(shape, grid_size=1)
    geometry, _ = from_wkb(ByteStrings.of([shapely.to_wkb(snapped, flavor="iso")]))
    if snapped.is_empty or geometry.has_z != exact.has_z or np.isnan(geometry.coordinates).any():
        return exact
    return replace(geometry, kinds=np.maximum(geometry.kinds, exact.kinds))
