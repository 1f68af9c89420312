"""The area that a HATCH or MPOLYGON fills."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import reduce
from typing import Any

import numpy as np
import shapely
from ezdxf.lldxf import const

from ...arrays import Array
from ...model import Shape, ring_of
from ..shared import extras
from ..shared.arcs import arc_shape, array_of, bulged_pieces, end_positions
from . import areas
from .outlines import EmptyEntityError, Outline, curve_of, placed

_DEEPEST_LOOP = {const.HATCH_STYLE_OUTERMOST: 1, const.HATCH_STYLE_IGNORE: 0}
"""By style: the most loops that can lie around one that still counts."""
_CLEARANCE = 1e-3
"""In tolerances. Edges that come nearer than this may cross once they are rounded."""
_OVERLAY_STEPS = 1e5
"""Where loops cross, curves become chords that stray by this fraction of the hatch's size."""


def hatch(entity: Any, tolerance: float) -> Outline:
    """Give a G-polygon for each filled area, and keep the loops where those do not show them."""
    loops, is_fitted = _loops(entity, tolerance)
    if not loops:
        raise EmptyEntityError
    style = entity.dxf.get("hatch_style", const.HATCH_STYLE_NESTED)
    counted = _counted_loops(loops, _DEEPEST_LOOP.get(style, len(loops)))
    nested = _nested(counted, tolerance)
    shape = nested or _overlaid([loop for loop, _ in counted], tolerance)
    if shape is None:
        shape = Shape("PG", members=loops)  # It fills nothing, which the caller will find.
    offset = array_of([entity.dxf.offset_vector])[0] if entity.dxftype() == "MPOLYGON" else 0
    shift = np.array([0, 0, entity.dxf.elevation.z]) + offset
    shape, is_stroked = placed(
        shape.mapped(lambda points: points + shift), entity.dxf.extrusion, tolerance
    )
    exact = extras.fill_of(entity)
    # Under the other styles, and around text, the flags of each loop matter.
    needs_flags = len(loops) > 1 and (
        style != const.HATCH_STYLE_NESTED or any(map(_is_text_box, entity.paths))
    )
    is_plain = nested is not None and len(counted) == len(entity.paths) and not np.any(offset)
    if is_fitted or is_stroked or needs_flags or not is_plain:
        exact.update(extras.boundary_of(entity))
    has_curves = any(piece.code != "LS" for loop in loops for piece in loop.members)
    is_approximate = is_fitted or is_stroked or (nested is None and has_curves)
    return Outline(shape, exact, is_approximate)


def _counted_loops(loops: Sequence[Shape], deepest: int) -> list[tuple[Shape, set[int]]]:
    """Give the loops that bound the fill, each with the positions of those around it."""
    plans = [shapely.make_valid(areas.plan_of(Shape("PG", members=[loop]))) for loop in loops]
    sizes = shapely.area(plans)
    around: list[set[int]] = [set() for _ in loops]
    # A point inside tells more surely than the whole loop, which may touch the one around it.
    inner, outer = shapely.STRtree(plans).query(shapely.point_on_surface(plans), "within").tolist()
    for small, large in zip(inner, outer):
        if sizes[large] > sizes[small] and _lies_mostly_in(plans[small], plans[large]):
            around[small].add(large)
    kept = [each for each in range(len(loops)) if sizes[each] > 0 and len(around[each]) <= deepest]
    positions = {old: new for new, old in enumerate(kept)}
    return [
        (loops[each], {positions[holder] for holder in around[each] if holder in positions})
        for each in kept
    ]


def _lies_mostly_in(small: Any, large: Any) -> bool:
    return bool(large.covers(small) or large.intersection(small).area > 0.99 * small.area)


def _nested(loops: Sequence[tuple[Shape, set[int]]], tolerance: float) -> Shape | None:
    """Make polygons of loops as they are, with their arcs; None if any cross or share an edge."""
    polygons = []
    for number, (shell, around) in enumerate(loops):
        if len(around) % 2 == 0:
            holes = [loop for loop, holders in loops if holders == {number, *around}]
            polygons.append(Shape("PG", members=[shell, *holes]))
    if sum(len(polygon.members) for polygon in polygons) != len(loops):
        return None
    whole = shapely.MultiPolygon([areas.plan_of(polygon) for polygon in polygons])
    if not whole.is_valid or shapely.minimum_clearance(whole) < tolerance * _CLEARANCE:
        return None
    return areas.one_of(polygons)


def _overlaid(loops: Sequence[Shape], tolerance: float) -> Shape | None:
    """Give what lies inside an odd number of loops, which is what CAD programs fill."""
    if not loops:
        return None
    points = np.concatenate([piece.points for loop in loops for piece in loop.members])
    tolerance = min(tolerance, float(np.ptp(points, axis=0).max()) / _OVERLAY_STEPS)
    grid = 2.0 ** math.floor(math.log2(tolerance / 2))
    regions = []
    for loop in loops:
        plan = shapely.force_2d(areas.plan_of(Shape("PG", members=[loop]), tolerance / 2))
        regions.append(shapely.MultiPolygon(areas.polygons_in(shapely.make_valid(plan))))

    def overlay(first: Any, second: Any) -> Any:
        # On a grid, no sliver is left that rounding would turn inside out.
        result = shapely.symmetric_difference(first, second, grid_size=grid)
        return shapely.MultiPolygon(areas.polygons_in(result))

    filled = reduce(overlay, regions[1:], shapely.set_precision(regions[0], grid))
    return areas.shape_of(filled, level=0)


def _loops(entity: Any, tolerance: float) -> tuple[list[Shape], bool]:
    """Give the boundary paths as rings, and whether a spline among them is only followed."""
    loops = []
    is_fitted = False
    for path in entity.paths:
        if entity.dxf.solid_fill and _is_text_box(path):
            continue  # Only a pattern keeps clear of text.
        if hasattr(path, "edges"):
            edges = [_edge(edge, tolerance) for edge in path.edges]
            pieces = [piece for piece, _ in edges]
            is_fitted = is_fitted or any(is_approximate for _, is_approximate in edges)
        else:
            rows = np.array(path.vertices, float).reshape(-1, 3)
            vertices = np.concatenate([rows, rows[:1]]) * (1, 1, 0)
            pieces = bulged_pieces(vertices, rows[:, 2].tolist())
        if pieces:
            loops.append(ring_of(_closed(pieces, tolerance)))
    return loops, is_fitted


def _is_text_box(path: Any) -> bool:
    return bool(path.path_type_flags & const.BOUNDARY_PATH_TEXTBOX)


def _edge(edge: Any, tolerance: float) -> tuple[Shape, bool]:
    if hasattr(edge, "knot_values"):
        return curve_of(edge.construction_tool(), tolerance)
    if not hasattr(edge, "center"):
        return Shape("LS", array_of([edge.start, edge.end])), False
    center = array_of([edge.center])[0]
    if hasattr(edge, "ratio"):
        major = array_of([edge.major_axis])[0]
        arc = arc_shape(center, major, edge.ratio, edge.start_param, edge.end_param)
    else:
        arc = arc_shape(
            center=center,
            major=np.array([edge.radius, 0, 0]),
            ratio=None,
            start=math.radians(edge.start_angle),
            end=math.radians(edge.end_angle),
        )
    return replace(arc, backward=not edge.ccw), False


def _closed(pieces: Sequence[Shape], tolerance: float) -> list[Shape]:
    """Make each piece begin exactly where the one before it ends. CAD programs leave gaps."""
    result = [replace(pieces[0], points=pieces[0].points.copy())]
    for piece in pieces[1:]:
        last = _ends(result[-1])[1]
        start, end = _ends(piece)
        is_turned = math.dist(last, end) < math.dist(last, start)
        piece = replace(piece, points=piece.points.copy(), backward=piece.backward != is_turned)
        result += _bridge(last, piece, tolerance)
        result.append(piece)
    return result + _bridge(_ends(result[-1])[1], result[0], tolerance)


def _ends(piece: Shape) -> Array:
    return piece.points[end_positions(piece)]


def _bridge(last: Array, following: Shape, tolerance: float) -> list[Shape]:
    """Give the string that leads to a piece. Over a tiny gap, move the piece's start instead."""
    start, end = _ends(following)
    if math.dist(last, start) > tolerance:
        return [Shape("LS", np.array([last, start]))]
    moved = end_positions(following)
    if (start != end).any():  # A whole circle must stay whole.
        moved = moved[:1]
    following.points[moved] = last
    return []
