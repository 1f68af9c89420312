"""Areas as seen from above: whether they are valid polygons, and what to store if not."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np
import shapely

from ...model import Shape, ring_of


def plan_of(polygon: Shape, tolerance: float | None = None) -> Any:
    """Give a G-polygon as shapely's, valid or not. It is empty if a ring has too few points."""
    rings = [ring.outline(tolerance) for ring in polygon.members]
    if min(map(len, rings)) < 4:
        return shapely.Polygon()
    return shapely.Polygon(rings[0], rings[1:])


def is_valid(polygon: Shape) -> bool:
    """Whether a G-polygon obeys Part 1 2.3.3.2 in plan."""
    plan = plan_of(polygon)
    return bool(plan.is_valid and plan.area > 0)


def with_valid_polygons(shape: Shape) -> tuple[Shape, bool]:
    """Put a composite of its outlines in place of each invalid polygon. Say if there was one."""
    if shape.code == "PG" and not is_valid(shape):
        return shape.as_outlines(), True
    if shape.code != "FF":
        return shape, False
    results = [with_valid_polygons(member) for member in shape.members]
    members = [member for member, _ in results]
    return replace(shape, members=members), any(was_invalid for _, was_invalid in results)


def polygons_in(geometry: Any) -> list[Any]:
    """Give the parts of a shapely geometry that have an area."""
    parts = shapely.get_parts(shapely.get_parts(geometry))
    return [part for part in parts if part.geom_type == "Polygon" and part.area > 0]


def shape_of(geometry: Any, level: float) -> Shape | None:
    """Give a shapely area as one G-polygon, a composite of several, or None if it is empty."""
    polygons = []
    for part in polygons_in(geometry):
        rings = [shapely.get_coordinates(ring, include_z=True) for ring in shapely.get_rings(part)]
        strings = [Shape("LS", np.nan_to_num(points, nan=level)) for points in rings]
        polygons.append(Shape("PG", members=[ring_of([string]) for string in strings]))
    return one_of(polygons)


def one_of(shapes: list[Shape]) -> Shape | None:
    """Give the only shape, or a composite of several."""
    if len(shapes) > 1:
        return Shape("FF", members=shapes)
    return shapes[0] if shapes else None
