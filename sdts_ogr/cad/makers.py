"""Give each type of DXF entity its geometry, from an object in the entity's own plane."""

from __future__ import annotations

import json
import math
import re
from typing import Any

import numpy as np
from ezdxf.lldxf import const

from ..model import Shape
from ..standard import conventions
from . import schema
from .entities import anchor_names
from .planes import arc_parameters, bulged_vertices, spline_parameters


def _pieces(shape: Shape) -> list[Shape]:
    return [each for each in shape.walk() if not each.members]


def _point(entity: Any, shape: Shape, _: schema.Row) -> None:
    entity.dxf.set(
        "location" if entity.dxftype() == "POINT" else "insert", shape.points[0].tolist()
    )


def _line(entity: Any, shape: Shape, _: schema.Row) -> None:
    entity.dxf.start, entity.dxf.end = shape.points[[0, -1]].tolist()


def _ray(entity: Any, shape: Shape, row: schema.Row) -> None:
    start, ahead = shape.points[[0, -1]]
    entity.dxf.start = start.tolist()
    if "UNIT_VECTOR" not in row:
        entity.dxf.unit_vector = [float(step) / math.dist(start, ahead) for step in ahead - start]


def _arc(entity: Any, shape: Shape, row: schema.Row) -> None:
    own, kind = entity.dxf, entity.dxftype()
    if shape.code == "LS":
        schema.restore(entity, row, schema.EXACT[kind])
        return
    center, major, minor, start, sweep = arc_parameters(shape)
    own.center = center.tolist()
    if kind == "ELLIPSE":
        normal = np.cross(major, minor)
        if own.extrusion.z < 0:  # Seen from below, the same arc runs from its other end.
            normal, start = -normal, -start - sweep
        own.major_axis, own.extrusion = major.tolist(), (normal / math.hypot(*normal)).tolist()
        own.ratio = min(math.hypot(*minor) / math.hypot(*major), 1.0)
        own.start_param = 0.0 if sweep == math.tau else start % math.tau
        own.end_param = math.tau if sweep == math.tau else (start + sweep) % math.tau or math.tau
        return
    own.radius = float(major[0])
    if kind == "ARC":
        own.start_angle = math.degrees(start) % 360
        own.end_angle = (
            own.start_angle + 360 if sweep == math.tau else math.degrees(start + sweep) % 360
        )


def _polyline(entity: Any, shape: Shape, row: schema.Row) -> None:
    if "VERTICES" in row:
        exact = np.array(json.loads(row["VERTICES"]), float)
        vertices, bulges = exact[:, :3], exact[:, 3].tolist()
    else:
        vertices, bulges = bulged_vertices(_pieces(shape))
        vertices = vertices[:-1] if entity.dxf.flags & const.POLYLINE_CLOSED else vertices
    widths = json.loads(row.get("WIDTHS", "[]"))
    widths = widths if len(widths) == len(vertices) else [(0, 0)] * len(vertices)
    rows = [
        (*point, *width, bulge) for point, width, bulge in zip(vertices.tolist(), widths, bulges)
    ]
    if entity.dxftype() == "LWPOLYLINE":
        entity.dxf.elevation = rows[0][2]
        entity.set_points([(*each[:2], *each[3:]) for each in rows], "xyseb")
        return
    entity.dxf.flags &= ~schema.FITTED_FLAGS
    if entity.is_3d_polyline:
        entity.append_vertices(vertices.tolist())
    else:
        entity.dxf.elevation = (0, 0, rows[0][2])
        entity.append_formatted_vertices([(*each[:2], *each[3:]) for each in rows], "xyseb")


def _face(entity: Any, shape: Shape, _: schema.Row) -> None:
    corners = _pieces(shape)[0].points.tolist()
    for number, corner in zip(
        (0, 1, 2, 3) if entity.dxftype() == "3DFACE" else (0, 1, 3, 2), corners
    ):
        entity.dxf.set(f"vtx{number}", corner)


def _spline(entity: Any, shape: Shape, row: schema.Row) -> None:
    exact = {
        key: json.loads(row[key])
        for key in ("KNOTS", "WEIGHTS", "FIT_POINTS", "SPLINE_POINTS")
        if key in row
    }
    entity.fit_points, entity.weights = exact.get("FIT_POINTS", []), exact.get("WEIGHTS", [])
    if "FIT_POINTS" in exact and "KNOTS" not in exact:
        return
    degree, knots = spline_parameters(shape)
    entity.control_points = exact.get("SPLINE_POINTS") or shape.points.tolist()
    entity.dxf.degree = row.get("DEGREE", degree)
    entity.knots = exact.get("KNOTS") or knots.tolist()


def _hatch(entity: Any, shape: Shape, row: schema.Row) -> None:
    areas = [each for each in shape.walk() if each.members and each.members[0].code[0] == "R"]
    entity.dxf.elevation = (0, 0, float(_pieces(shape)[0].points[0, 2]))
    for number, ring in (item for area in areas for item in enumerate(area.members)):
        flags = const.BOUNDARY_PATH_OUTERMOST if number else const.BOUNDARY_PATH_EXTERNAL
        if all(piece.code in ("LS", "AC") for piece in ring.members):
            vertices, bulges = bulged_vertices(ring.members)
            entity.paths.add_polyline_path(
                [(*v[:2], b) for v, b in zip(vertices[:-1].tolist(), bulges)], True, flags
            )
        else:
            path = entity.paths.add_edge_path(flags)
            for piece in ring.members:
                _edges(path, piece)
    if lines := json.loads(row.get("PATTERN_LINES", "[]")):
        entity.set_pattern_definition([[e[0], e[1:3], e[3:5], e[5:]] for e in lines])


def _edges(path: Any, piece: Shape) -> None:
    points = (piece.points[::-1] if piece.backward else piece.points)[:, :2].tolist()
    if piece.code in ("AU", "AB"):
        degree, knots = spline_parameters(piece)
        path.add_spline(control_points=points, knot_values=knots.tolist(), degree=degree)
    elif piece.code in ("AC", "AE"):
        center, major, minor, start, sweep = arc_parameters(piece)
        if piece.code == "AC":
            angles = map(math.degrees, (start, start + sweep))
            path.add_arc(center[:2].tolist(), float(major[0]), *angles, not piece.backward)
            return
        ratio = min(math.hypot(*minor) / math.hypot(*major), 1.0)
        edge = path.add_ellipse(
            center[:2].tolist(), major[:2].tolist(), ratio, ccw=not piece.backward
        )
        if sweep != math.tau:
            edge.start_param, edge.end_param = start, start + sweep
    else:
        for start_point, end_point in zip(points, points[1:]):
            path.add_line(start_point, end_point)


def _text(entity: Any, shape: Shape, row: schema.Row) -> None:
    # %% would start a control code, and %%% is a plain per cent sign.
    plain = re.sub("%(?=%)|(?<=%)%", "%%%", str(row.get(conventions.LABEL_TEXT, "")))
    entity.dxf.text = re.sub("[\r\n]+", " ", row.get("CONTENT", plain.replace("^", "^ ")))
    anchor, other = anchor_names(entity.dxf)
    entity.dxf.set(anchor, shape.points[0].tolist())
    entity.dxf.set(
        other, json.loads(row["OTHER_POINT"]) if "OTHER_POINT" in row else shape.points[0].tolist()
    )


def _paragraphs(entity: Any, shape: Shape, row: schema.Row) -> None:
    lines = _pieces(shape)
    share = (entity.dxf.attachment_point - 1) // 3 / 2
    entity.dxf.insert = ((1 - share) * lines[0].points[0] + share * lines[-1].points[0]).tolist()
    entity.text = re.sub("\r?\n|\r", r"\\P", row.get("CONTENT", ""))


MAKERS = {
    **dict.fromkeys(("POINT", "INSERT"), _point),
    "LINE": _line,
    **dict.fromkeys(("RAY", "XLINE"), _ray),
    **dict.fromkeys(("CIRCLE", "ARC", "ELLIPSE"), _arc),
    **dict.fromkeys(("LWPOLYLINE", "POLYLINE"), _polyline),
    **dict.fromkeys(("3DFACE", "SOLID", "TRACE"), _face),
    **dict.fromkeys(("TEXT", "ATTRIB", "ATTDEF"), _text),
    "SPLINE": _spline,
    "HATCH": _hatch,
    "MTEXT": _paragraphs,
}
