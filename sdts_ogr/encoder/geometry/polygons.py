"""Decide which polygons become topology, and report those that cannot."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import shapely

from ...arrays import Array
from ...model import Geometry, Kind, Layer, Log, plural
from .topology import SNAP_STEPS, Graph, as_shapely, planar_graph


def sort_polygons(
    given: Geometry, stored: Geometry, feature_ids: Array, name: str, source: str, log: Log
) -> tuple[Graph, str]:
    """Build the graph of all polygons that can be in one. Also say what was tested."""
    shapes = as_shapely(given)
    is_valid = shapely.is_valid(shapes)
    for part in np.flatnonzero(~is_valid).tolist():
        reason = shapely.is_valid_reason(shapes[part]) or "a ring is too short or not closed"
        message = (
            f"Feature {feature_ids[part]} of {name} is an invalid polygon ({reason}). It was "
            "written as it is, as a G-polygon."
        )
        log.add("warning", "invalid-polygon", source, message, [feature_ids[part]])
    survives = is_valid & shapely.is_valid(as_shapely(stored))
    message = (
        f"In {name}, a polygon has detail finer than the resolution, and is invalid as stored."
    )
    log.add("warning", "invalid-polygon", source, message, feature_ids[is_valid & ~survives])

    graph = planar_graph(stored.take(np.flatnonzero(survives)))
    covered, overlapping = np.zeros((2, len(given)), bool)
    covered[survives], overlapping[survives] = graph.covered, graph.overlapping
    for chosen, cause in (
        (overlapping, "overlaps another"),
        (survives & ~covered & ~overlapping, "does not fit its neighbours' vertices or heights"),
    ):
        message = f"In {name}, a polygon {cause}, so it is a G-polygon, outside the topology."
        log.add("note", "g-polygon", source, message, feature_ids[chosen])
    invalid = ", ".join(map(str, dict.fromkeys(feature_ids[~survives].tolist())))
    report = (
        f"{name}: {plural(len(given), 'polygon')} were tested for validity and overlap with GEOS "
        f"{shapely.geos_version_string}. {covered.sum():,} form a planar graph, with "
        f"{plural(graph.voids, 'void')}; where a vertex lay within {SNAP_STEPS} steps of an edge, "
        f"the edge was given that vertex. {(~covered).sum():,} are G-polygons, of which "
        f"{overlapping.sum():,} overlap. Invalid, and not corrected: {invalid or 'none'}."
    )
    return replace(graph, covered=covered, overlapping=overlapping), report


def report_invalid_multipolygons(layer: Layer, source: str, log: Log) -> None:
    """Report features whose parts are each valid, but overlap or share an edge."""
    assert layer.geometry is not None
    several = np.diff(layer.geometry.feature_offsets) > 1
    rows = np.flatnonzero((layer.geometry.kinds == Kind.MULTIPOLYGON) & several)
    geometry = layer.geometry.take(rows).stroked()
    parts = np.split(as_shapely(geometry), geometry.feature_offsets[1:-1]) if len(rows) else []
    for identifier, own in zip(layer.ids[rows].tolist(), parts):
        if shapely.is_valid(own).all() and not (whole := shapely.multipolygons(own)).is_valid:
            message = (
                f"Feature {identifier} of {layer.name} is an invalid multipolygon "
                f"({shapely.is_valid_reason(whole)}). Its parts were written as they are."
            )
            log.add("warning", "invalid-polygon", source, message, [identifier])


def inner_points(polygons: Geometry, fallback: Array) -> Array:
    """Give a point inside each polygon, or the fallback for an invalid one."""
    shapes = as_shapely(polygons.stroked())
    valid, points = shapely.is_valid(shapes), fallback.copy()
    points[valid] = shapely.get_coordinates(shapely.point_on_surface(shapes[valid]))
    return points
