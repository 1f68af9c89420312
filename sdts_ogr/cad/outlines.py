"""The geometry of each DXF entity that is no text and no insert, as objects of the standard."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import shapely
from ezdxf.lldxf import const

from ..arrays import Array
from ..model import Shape, curves, line_of, ring_of
from ..standard import assumptions
from . import schema
from .planes import Plane, arc_shape, array_of, bezier_fit, bulged_pieces, outline


class Outline(NamedTuple):
    """An entity's object, and the exact values that the object cannot hold."""

    shape: Shape
    exact: schema.Row
    is_approximate: bool = False


def _point(entity: Any, _: float) -> Outline:
    return Outline(Shape("NP", array_of([entity.dxf.location])), {})


def _line(entity: Any, _: float) -> Outline:
    return Outline(Shape("LS", array_of([entity.dxf.start, entity.dxf.end])), {})


def _ray(entity: Any, _: float) -> Outline:
    points = array_of([entity.dxf.start, entity.dxf.start + entity.dxf.unit_vector.normalize()])
    return Outline(Shape("LD" if entity.dxftype() == "RAY" else "LU", points), {})


def _arc(entity: Any, tolerance: float) -> Outline:
    own, kind, plane = entity.dxf, entity.dxftype(), Plane(entity.dxf.extrusion)
    if kind == "ELLIPSE":
        center, major = plane.from_world(Shape("LS", array_of([own.center, own.major_axis]))).points
        arc = arc_shape(center, major, abs(own.ratio), own.start_param, own.end_param)
    else:
        angles = map(math.radians, (own.start_angle, own.end_angle) if kind == "ARC" else (0, 0))
        arc = arc_shape(array_of([own.center])[0], np.array([abs(own.radius), 0, 0]), None, *angles)
    exact = schema.row_of(entity, schema.EXACT[kind]) if plane.is_tilted else {}
    return Outline(plane.to_world(arc, tolerance), exact, plane.is_tilted)


def _polyline(entity: Any, tolerance: float) -> Outline:
    own, plane, exact = entity.dxf, Plane(entity.dxf.extrusion), {}
    if entity.dxftype() == "LWPOLYLINE":
        rows = np.array(entity.get_points("xyseb"), float).reshape(-1, 5)
        rows, is_fitted = np.insert(rows, 2, own.elevation, axis=1), False
    else:
        kept = [
            v.dxf for v in entity.vertices if not v.dxf.flags & const.VTX_SPLINE_FRAME_CONTROL_POINT
        ]
        rows = np.array(
            [(*v.location.xyz, v.start_width, v.end_width, v.bulge) for v in kept], float
        )
        is_fitted = bool(own.flags & schema.FITTED_FLAGS)
        if entity.is_3d_polyline:
            plane = Plane((0, 0, 1))
        elif own.elevation.z:
            rows[:, 2] = own.elevation.z
    if rows[:, 3:5].any():
        exact["WIDTHS"] = schema.packed(rows[:, 3:5])
    is_stroked = plane.is_tilted and bool(rows[:, 5].any())
    if is_stroked:
        exact["VERTICES"] = schema.packed(rows[:, [0, 1, 2, 5]])
    is_closed = bool(own.flags & const.POLYLINE_CLOSED)
    vertices = rows[[*range(len(rows)), *[0] * (is_closed or len(rows) == 1)], :3]
    pieces = bulged_pieces(vertices, rows[:, 5].tolist())
    placed = plane.to_world(Shape("FF", members=pieces), tolerance).members
    return Outline(_area(placed) if is_closed else line_of(placed), exact, is_stroked or is_fitted)


def _face(entity: Any, tolerance: float) -> Outline:
    corners = [entity.dxf.get(f"vtx{number}", entity.dxf.vtx2) for number in range(4)]
    is_face = entity.dxftype() == "3DFACE"
    order = [0, 1, 2, 3, 0] if is_face else [0, 1, 3, 2, 0]  # A solid's corners zigzag.
    string = Shape("LS", array_of(corners)[order])
    placed = string if is_face else Plane(entity.dxf.extrusion).to_world(string, tolerance)
    return Outline(_area([placed]), {})


def _plan(ring: Shape) -> Any:
    points = outline(ring, None)[:, :2]
    return shapely.Polygon(points if len(points) >= 4 else None)


def _area(pieces: Sequence[Shape]) -> Shape:
    """Make a G-polygon; or, of a ring that bounds no area in plan, a composite that holds it."""
    ring = ring_of(pieces)
    plan = _plan(ring)
    return Shape("PG" if plan.is_valid and plan.area > 0 else "FF", members=[ring])


def _spline(entity: Any, tolerance: float) -> Outline:
    shape, is_approximate = _curve(entity.construction_tool(), tolerance)
    given = {"KNOTS": entity.knots, "WEIGHTS": entity.weights, "FIT_POINTS": entity.fit_points}
    if is_approximate:
        given["SPLINE_POINTS"] = entity.control_points
    exact = {label: schema.packed(values) for label, values in given.items() if len(values)}
    return Outline(shape, exact, is_approximate)


def _curve(spline: Any, tolerance: float) -> tuple[Shape, bool]:
    """Give the AU or AB that is a spline, or else an AB that follows it."""
    controls, knots, degree = (
        array_of(spline.control_points),
        np.array(spline.knots()),
        spline.degree,
    )
    for code, knots_of in (("AU", curves.clamped_knots), ("AB", curves.bezier_knots)):
        implied = knots_of(len(controls), degree)
        is_alike = len(implied) == len(knots) and np.allclose(
            implied / implied[-1], (knots - knots[0]) / (knots[-1] - knots[0]), 0, 1e-12
        )
        if is_alike and len(set(spline.weights())) <= 1:
            return Shape(code, controls, order=degree + assumptions.ORDER_MINUS_DEGREE), False
    return bezier_fit(spline.point, knots[degree : len(controls) + 1].tolist(), tolerance), True


def _hatch(entity: Any, tolerance: float) -> Outline:
    plane, level = Plane(entity.dxf.extrusion), np.array([0, 0, entity.dxf.elevation.z])
    rings, is_approximate = [], plane.is_tilted or bool(entity.gradient and entity.gradient.kind)
    for path in entity.paths:
        if hasattr(path, "edges"):
            edges = [_edge(edge, tolerance) for edge in path.edges]
            pieces = [piece for piece, _ in edges]
            is_approximate |= any(is_fitted for _, is_fitted in edges)
        else:
            rows = np.array(path.vertices, float).reshape(-1, 3)
            vertices = (rows * (1, 1, 0))[[*range(len(rows)), 0]] if len(rows) else rows
            pieces = bulged_pieces(vertices, rows[:, 2].tolist())
        if pieces:
            rings.append(ring_of(_closed(pieces, tolerance)).mapped(lambda points: points + level))
    plans = [shapely.make_valid(_plan(ring)) for ring in rings]
    holders = [
        [n for n, other in enumerate(plans) if other.area > plan.area and other.covers(plan)]
        for plan in plans
    ]
    areas = []
    for shell in (number for number, around in enumerate(holders) if len(around) % 2 == 0):
        holes = [r for r, around in zip(rings, holders) if set(around) == {shell, *holders[shell]}]
        area = plane.to_world(Shape("PG", members=[rings[shell], *holes]), tolerance)
        areas.append(area if _plan(area.members[0]).area > 0 else replace(area, code="FF"))
    lines = entity.pattern.lines if entity.pattern else ()
    rows_given = [[e.angle, *e.base_point, *e.offset, *e.dash_length_items] for e in lines]
    exact = {"PATTERN_LINES": f"[{', '.join(map(schema.packed, rows_given))}]"} if lines else {}
    return Outline(
        Shape("FF", members=areas) if len(areas) > 1 else areas[0], exact, is_approximate
    )


def _edge(edge: Any, tolerance: float) -> tuple[Shape, bool]:
    if hasattr(edge, "knot_values"):
        return _curve(edge.construction_tool(), tolerance)
    if not hasattr(edge, "center"):
        return Shape("LS", array_of([edge.start, edge.end])), False
    center = array_of([edge.center])[0]
    if hasattr(edge, "ratio"):
        major = array_of([edge.major_axis])[0]
        arc = arc_shape(center, major, edge.ratio, edge.start_param, edge.end_param)
    else:
        angles = map(math.radians, (edge.start_angle, edge.end_angle))
        arc = arc_shape(center, np.array([edge.radius, 0, 0]), None, *angles)
    return replace(arc, backward=not edge.ccw), False


def _ends(piece: Shape) -> list[int]:
    ends = [1, 2] if piece.code in ("AC", "AE") else [0, -1]
    return ends[::-1] if piece.backward else ends


def _closed(pieces: Sequence[Shape], tolerance: float) -> list[Shape]:
    """Make each piece begin exactly where the one before it ends. CAD programs leave gaps."""

    def gap(point: Array, piece: Shape, end: int) -> float:
        return math.dist(point, piece.points[_ends(piece)[end]])

    result = [replace(pieces[0], points=pieces[0].points.copy())]
    for piece in (*pieces[1:], None):
        last = result[-1].points[_ends(result[-1])[1]]
        if piece is not None and gap(last, piece, 1) < gap(last, piece, 0):
            piece = replace(piece, backward=not piece.backward)
        following = result[0] if piece is None else replace(piece, points=piece.points.copy())
        start = following.points[_ends(following)[0]]
        if gap(last, following, 0) > tolerance:
            result.append(Shape("LS", np.array([last, start])))
        else:
            start[:] = last
        result += [] if piece is None else [following]
    return result


OUTLINES: dict[str, Callable[[Any, float], Outline]] = {
    "POINT": _point,
    "LINE": _line,
    **dict.fromkeys(("RAY", "XLINE"), _ray),
    **dict.fromkeys(("CIRCLE", "ARC", "ELLIPSE"), _arc),
    **dict.fromkeys(("LWPOLYLINE", "POLYLINE"), _polyline),
    **dict.fromkeys(("3DFACE", "SOLID", "TRACE"), _face),
    "SPLINE": _spline,
    "HATCH": _hatch,
}
