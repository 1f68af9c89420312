"""Give a HATCH or MPOLYGON its loops and its fill."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import Any

from ezdxf.lldxf import const

from ...model import Shape
from ..shared import extras, schema
from ..shared.arcs import (
    bulged_vertices,
    end_positions,
)


def make_hatch(entity: Any, shape: Shape, row: schema.Row) -> None:
    """Take the loops from the row where it has them, and else from the polygons."""
    extras.restore_fill(entity, row)
    if "BOUNDARY" in row:
        extras.restore_boundary(entity, row)
        return
    entity.dxf.elevation = (0, 0, float(shape.leaves()[0].points[0, 2]))
    for pieces, is_hole in _loops(shape):
        flags = const.BOUNDARY_PATH_OUTERMOST if is_hole else const.BOUNDARY_PATH_EXTERNAL
        if entity.dxftype() == "MPOLYGON" or all(piece.code in ("LS", "AC") for piece in pieces):
            vertices, bulges = bulged_vertices(pieces)
            corners = [(x, y, bulge) for (x, y, _), bulge in zip(vertices[:-1].tolist(), bulges)]
            entity.paths.add_polyline_path(corners, is_closed=True, flags=flags)
        else:
            path = entity.paths.add_edge_path(flags)
            for piece in pieces:
                _add_edges(path, piece)


def _loops(shape: Shape) -> Iterator[tuple[Sequence[Shape], bool]]:
    """Yield the pieces of each loop, and whether it is a hole."""
    if any(each.code == "PG" for member in shape.members for each in member.walk()):
        for member in shape.members:
            yield from _loops(member)
        return
    loop: list[Shape] = []
    is_hole = False
    for piece in shape.leaves():
        loop.append(piece)
        start = loop[0].points[end_positions(loop[0])[0]]
        is_point = len(loop) == 1 and piece.code == "LS" and (piece.points == start).all()
        if (piece.points[end_positions(piece)[1]] == start).all() and not is_point:
            yield loop, is_hole
            loop, is_hole = [], True
    if loop:
        yield loop, is_hole


def _add_edges(path: Any, piece: Shape) -> None:
    points = (piece.points[::-1] if piece.backward else piece.points)[:, :2].tolist()
    if piece.is_spline:
        degree, knots = piece.degree_and_knots()
        path.add_spline(control_points=points, knot_values=knots.tolist(), degree=degree)
    elif piece.is_arc:
        _add_arc(path, piece)
    else:
        for start, end in zip(points, points[1:]):
            path.add_line(start, end)


def _add_arc(path: Any, piece: Shape) -> None:
    arc = piece.ellipse()
    center = arc.center[:2].tolist()
    if piece.code == "AC":
        path.add_arc(
            center=center,
            radius=float(arc.major[0]),
            start_angle=math.degrees(arc.start),
            end_angle=math.degrees(arc.start + arc.sweep),
            ccw=not piece.backward,
        )
        return
    edge = path.add_ellipse(center, arc.major[:2].tolist(), arc.ratio, ccw=not piece.backward)
    if arc.sweep != math.tau:
        edge.start_param = arc.start
        edge.end_param = arc.start + arc.sweep
