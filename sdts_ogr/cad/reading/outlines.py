"""The geometry of points, lines, curves and faces, as objects of the standard."""

from __future__ import annotations

import math
from dataclasses import field
from typing import Any

import numpy as np
import shapely
from ezdxf.lldxf import const

from ...arrays import Array
from ...frozen import frozen
from ...model import Shape, curves, line_of, ring_of
from ...standard import assumptions
from ..shared import schema
from ..shared.arcs import arc_shape, array_of, bezier_fit, bulged_pieces
from ..shared.planes import from_world, to_world
from . import areas

TOLERANCE_METRES = 0.0001
_FAR_METRES = 50_000
"""A centre this far off begins to cost the whole transfer its tenths of a millimetre."""
_GENTLE_SWEEP = 0.1
_UP = (0, 0, 1)


@frozen
class Outline:
    """An entity's object, and the exact values that the object cannot hold."""

    shape: Shape
    exact: schema.Row = field(default_factory=dict)
    is_approximate: bool = False


class EmptyEntityError(Exception):
    """The entity has no point or loop, so that no CAD program draws it."""


def placed(shape: Shape, extrusion: Any, tolerance: float) -> tuple[Shape, bool]:
    """Take a shape out of its own plane. Also say whether any arc had to become a string."""
    plane = to_world(extrusion)
    storable = shape.with_strings(
        lambda arc: plane.is_tilted or _is_unfit(arc, tolerance), tolerance
    )
    return plane.mapped(storable), storable is not shape


def _is_unfit(arc: Shape, tolerance: float) -> bool:
    """Whether an arc is too small to keep its form, or so straight that its centre is far off."""
    parameters = arc.ellipse()
    radius = math.hypot(*parameters.major)
    if radius < tolerance / 100 or parameters.sweep < Shape.STRAIGHT_SWEEP:
        return True
    return parameters.sweep < _GENTLE_SWEEP and radius / tolerance > _FAR_METRES / TOLERANCE_METRES


def point(entity: Any, _: float) -> Outline:
    """Give a POINT."""
    return Outline(Shape("NP", array_of([entity.dxf.location])))


def line(entity: Any, _: float) -> Outline:
    """Give a LINE."""
    return Outline(Shape("LS", array_of([entity.dxf.start, entity.dxf.end])))


def ray(entity: Any, _: float) -> Outline:
    """Give a RAY or XLINE."""
    points = array_of([entity.dxf.start, entity.dxf.start + entity.dxf.unit_vector.normalize()])
    return Outline(Shape("LD" if entity.dxftype() == "RAY" else "LU", points))


def arc(entity: Any, tolerance: float) -> Outline:
    """Give a CIRCLE, ARC or ELLIPSE."""
    level = _level_arc(entity)
    shape, is_stroked = placed(level, entity.dxf.extrusion, tolerance)
    exact = schema.row_of(entity, schema.EXACT[entity.dxftype()]) if shape.code == "LS" else {}
    return Outline(shape, exact, is_approximate=is_stroked)


def _level_arc(entity: Any) -> Shape:
    own, kind = entity.dxf, entity.dxftype()
    if kind == "ELLIPSE":
        center, major = from_world(own.extrusion).points(array_of([own.center, own.major_axis]))
        return arc_shape(center, major, abs(own.ratio) or 1e-9, own.start_param, own.end_param)
    center = array_of([own.center])[0]
    major = np.array([abs(own.radius), 0, 0])
    if kind == "CIRCLE":
        return arc_shape(center, major, ratio=None, start=0, end=0)
    start, end = math.radians(own.start_angle), math.radians(own.end_angle)
    shape = arc_shape(center, major, ratio=None, start=start, end=end)
    # An ARC that ends where it starts is a dot, where an AC would be a circle.
    return Shape("LS", shape.points[1:]) if abs(end - start) < 1e-12 else shape


def polyline(entity: Any, tolerance: float) -> Outline:
    """Give an LWPOLYLINE, or a POLYLINE that is no mesh."""
    rows, exact = _vertex_rows(entity)
    if not len(rows):
        raise EmptyEntityError
    vertices, widths, bulges = rows[:, :3], rows[:, 3:5], rows[:, 5]
    is_closed = bool(entity.dxf.flags & const.POLYLINE_CLOSED)
    if is_closed or len(rows) == 1:
        vertices = np.concatenate([vertices, vertices[:1]])
    is_3d = entity.dxftype() == "POLYLINE" and entity.is_3d_polyline
    pieces = Shape("FF", members=bulged_pieces(vertices, [] if is_3d else bulges.tolist()))
    pieces, is_stroked = placed(pieces, _UP if is_3d else entity.dxf.extrusion, tolerance)
    if widths.any():
        exact["WIDTHS"] = schema.packed(widths)
    if is_stroked:
        exact["VERTICES"] = schema.packed(rows[:, [0, 1, 2, 5]])
    shape = _area(list(pieces.members)) if is_closed else line_of(pieces.members)
    return Outline(shape, exact, is_approximate=is_stroked)


def _vertex_rows(entity: Any) -> tuple[Array, schema.Row]:
    """Give x, y, z, both widths and the bulge of each drawn vertex; and a fitted line's frame."""
    own = entity.dxf
    if entity.dxftype() == "LWPOLYLINE":
        rows = np.array(entity.get_points("xyseb"), float).reshape(-1, 5)
        return np.insert(rows, 2, own.elevation, axis=1), {}
    vertices = [vertex.dxf for vertex in entity.vertices]
    rows = np.array(
        [
            (*each.location.xyz, each.start_width, each.end_width, each.bulge, each.flags)
            for each in vertices
        ],
        float,
    ).reshape(-1, 7)
    if not entity.is_3d_polyline and own.elevation.z:
        rows[:, 2] = own.elevation.z
    exact = {"FRAME": schema.packed(rows)} if own.flags & schema.FITTED_FLAGS else {}
    is_drawn = rows[:, 6].astype(int) & const.VTX_SPLINE_FRAME_CONTROL_POINT == 0
    return (rows[is_drawn, :6] if is_drawn.any() else rows[:, :6]), exact


def face(entity: Any, tolerance: float) -> Outline:
    """Give a 3DFACE, SOLID or TRACE."""
    corners = array_of(entity.dxf.get(f"vtx{number}", entity.dxf.vtx2) for number in range(4))
    if entity.dxftype() == "3DFACE":
        return Outline(_area([Shape("LS", corners[[0, 1, 2, 3, 0]])]))
    zigzag = Shape("LS", corners[[0, 1, 3, 2, 0]])
    shape = _area([placed(zigzag, entity.dxf.extrusion, tolerance)[0]])
    if not areas.is_valid(shape):  # With its corners in the order of a ring, it is a bow tie.
        triangles = areas.shape_of(shapely.make_valid(areas.plan_of(shape)), level=corners[0, 2])
        if triangles is not None:
            return Outline(triangles, {"VERTICES": schema.packed(corners)})
    return Outline(shape)


def wipeout(entity: Any, _: float) -> Outline:
    """Give the area that a WIPEOUT masks."""
    corners = array_of(entity.boundary_path_wcs())
    if (corners[0] != corners[-1]).any():
        corners = np.concatenate([corners, corners[:1]])
    return Outline(_area([Shape("LS", corners)]))


def _area(pieces: list[Shape]) -> Shape:
    return Shape("PG", members=[ring_of(pieces)])


def spline(entity: Any, tolerance: float) -> Outline:
    """Give a SPLINE or HELIX."""
    if not len(entity.control_points) and not len(entity.fit_points):
        raise EmptyEntityError
    shape, is_approximate = curve_of(entity.construction_tool(), tolerance)
    given = {"KNOTS": entity.knots, "WEIGHTS": entity.weights, "FIT_POINTS": entity.fit_points}
    if is_approximate:
        given["SPLINE_POINTS"] = entity.control_points
    exact = {label: schema.packed(values) for label, values in given.items() if len(values)}
    return Outline(shape, exact, is_approximate)


def curve_of(tool: Any, tolerance: float) -> tuple[Shape, bool]:
    """Give the AU or AB that is a B-spline; or else, with True, an AB that follows it."""
    controls = array_of(tool.control_points)
    knots = np.array(tool.knots())
    fractions = (knots - knots[0]) / (knots[-1] - knots[0])
    for code, knots_of in (("AU", curves.clamped_knots), ("AB", curves.bezier_knots)):
        implied = knots_of(len(controls), tool.degree)
        is_alike = len(implied) == len(knots) and np.allclose(
            implied / implied[-1], fractions, rtol=0, atol=1e-12
        )
        if is_alike and len(set(tool.weights())) <= 1:
            return Shape(code, controls, order=tool.degree + assumptions.ORDER_MINUS_DEGREE), False
    return bezier_fit(tool.point, knots[tool.degree : len(controls) + 1].tolist(), tolerance), True
