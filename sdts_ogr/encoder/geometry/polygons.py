"""Decide which polygons become topology, and report those that cannot."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import shapely

from ...arrays import Array
from ...model import Geometry, Log, plural
from .topology import SNAP_STEPS, Graph, as_shapely, planar_graph


def sort_polygons(
    stored: Geometry, is_sound: Array, feature_ids: Array, name: str, source: str, log: Log
) -> tuple[Graph, str]:
    """Build the graph of all polygons that can be in one. Also say what was tested."""
    graph = _graph_of(stored, is_sound)
    joined_parts = _parts_that_meet(graph, feature_ids)
    if joined_parts.any():
        graph = _graph_of(stored, is_sound & ~joined_parts)
    covered, overlapping = graph.covered, graph.overlapping
    is_apart = is_sound & ~covered
    for chosen, cause in (
        (overlapping, "overlaps another"),
        (is_apart & ~overlapping, "does not fit its neighbours' vertices or heights"),
    ):
        message = f"In {name}, a polygon {cause}, so it is a G-polygon, outside the topology."
        log.add("note", "g-polygon", source, message, feature_ids[chosen])
    invalid = ", ".join(map(str, dict.fromkeys(feature_ids[~is_sound].tolist())))
    report = (
        f"{name}: {plural(len(stored), 'polygon')} were tested for validity and overlap with GEOS "
        f"{shapely.geos_version_string}. {covered.sum():,} form a planar graph, with "
        f"{plural(graph.voids, 'void')}; where a vertex lay within {SNAP_STEPS} steps of an edge, "
        f"the edge was given that vertex. {is_apart.sum():,} are G-polygons, of which "
        f"{overlapping.sum():,} overlap. Invalid, and kept uncorrected as composites of their "
        f"outlines: {invalid or 'none'}."
    )
    return graph, report


def _graph_of(stored: Geometry, chosen: Array) -> Graph:
    graph = planar_graph(stored.take(np.flatnonzero(chosen)))
    covered, overlapping = np.zeros((2, len(stored)), bool)
    covered[chosen], overlapping[chosen] = graph.covered, graph.overlapping
    return replace(graph, covered=covered, overlapping=overlapping)


def _parts_that_meet(graph: Graph, feature_ids: Array) -> Array:
    """Mark the parts of one feature that would share a chain, and so make it invalid."""
    parts = np.flatnonzero(graph.covered)
    is_inner = (graph.rights >= 0) & (graph.rights < len(parts))
    lefts, rights = parts[graph.lefts[is_inner]], parts[graph.rights[is_inner]]
    marks = np.zeros(len(feature_ids), bool)
    marks[lefts[feature_ids[lefts] == feature_ids[rights]]] = True
    marks[rights[feature_ids[lefts] == feature_ids[rights]]] = True
    return marks


def inner_points(polygons: Geometry, fallback: Array) -> Array:
    """Give a point inside each polygon, or the fallback for an invalid one."""
    shapes = as_shapely(polygons.stroked())
    valid, points = shapely.is_valid(shapes), fallback.copy()
    points[valid] = shapely.get_coordinates(shapely.point_on_surface(shapes[valid]))
    return points
