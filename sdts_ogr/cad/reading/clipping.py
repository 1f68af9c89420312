"""Cut a block's entities to the clipping boundary (XCLIP) of its insert."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import shapely

from ...arrays import Array
from ...model import Shape
from ..shared.arcs import array_of
from ..shared.planes import Affine
from . import areas


def region_of(path: Sequence[Any], placing: Affine, outer: Any) -> Any:
    """Give where a block shows, in plan. `outer` is where the block around it does, or None."""
    if len(path) < 3:
        return outer
    corners = placing.points(array_of(path))[:, :2]
    region = shapely.MultiPolygon(areas.polygons_in(shapely.make_valid(shapely.Polygon(corners))))
    if outer is not None:
        region = region.intersection(outer)
    shapely.prepare(region)
    return region


def shows(point: Array, region: Any) -> bool:
    """Whether a point is left by the clipping, if there is any."""
    return region is None or bool(shapely.intersects_xy(region, point[0], point[1]))


def clipped(shape: Shape, region: Any, is_filled: bool, tolerance: float) -> Shape | None:
    """Give what shows of an entity: the very same shape if all of it does, None if nothing."""
    if region.is_empty:
        return None
    if shape.code == "NP":
        return shape if shows(shape.points[0], region) else None
    polygons = [each for each in shape.walk() if each.code == "PG"]
    if is_filled and polygons:
        plans = [shapely.make_valid(areas.plan_of(polygon, tolerance)) for polygon in polygons]
        if all(region.covers(plan) for plan in plans):
            return shape
        level = float(shape.leaves()[0].points[0, 2])
        return areas.shape_of(shapely.union_all(plans).intersection(region), level)
    lines = [_line(piece, region, tolerance) for piece in shape.leaves()]
    if all(region.covers(line) for line in lines):
        return shape
    cut = shapely.get_parts(shapely.intersection(lines, region))
    strings = [part for part in cut if part.geom_type == "LineString" and not part.is_empty]
    merged = shapely.get_parts(shapely.line_merge(shapely.MultiLineString(strings), directed=True))
    return areas.one_of([Shape("LS", np.array(string.coords)) for string in merged])


def _line(piece: Shape, region: Any, tolerance: float) -> Any:
    if piece.code in ("LD", "LU"):
        start, ahead = piece.points
        west, south, east, north = region.bounds
        reach = math.dist(start[:2], (west, south)) + 2 * math.hypot(east - west, north - south)
        step = (ahead - start) * reach / (math.dist(start[:2], ahead[:2]) or reach)
        first = start if piece.code == "LD" else start - step
        piece = replace(piece, points=np.array([first, start + step]))
    return shapely.LineString(piece.outline(tolerance))
