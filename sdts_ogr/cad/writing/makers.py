"""Give each type of DXF entity its geometry, from an object in the entity's own plane."""

from __future__ import annotations

import json
import math
import re
from collections.abc import Callable
from typing import Any

import numpy as np
from ezdxf.entities.mtext import MText
from ezdxf.lldxf import const

from ...arrays import Array
from ...model import Shape
from ...standard import conventions
from ..shared import extras, schema, texts
from ..shared.arcs import (
    bulged_vertices,
)
from .hatches import make_hatch

_SPLINE_VALUES = ("KNOTS", "WEIGHTS", "FIT_POINTS", "SPLINE_POINTS")


def _point(entity: Any, shape: Shape, _: schema.Row) -> None:
    entity.dxf.location = shape.points[0].tolist()


def _insert(entity: Any, shape: Shape, row: schema.Row) -> None:
    entity.dxf.insert = shape.points[0].tolist()
    extras.restore_clip_path(entity, row)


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
    arc = shape.ellipse()
    own.center = arc.center.tolist()
    if kind == "ELLIPSE":
        _set_axes(own, shape)
        return
    own.radius = float(arc.major[0])
    if kind == "ARC":
        own.start_angle = math.degrees(arc.start) % 360
        if arc.sweep == math.tau:
            own.end_angle = own.start_angle + 360
        else:
            own.end_angle = math.degrees(arc.start + arc.sweep) % 360


def _set_axes(ellipse: Any, shape: Shape) -> None:
    arc = shape.ellipse()
    normal, start = np.cross(arc.major, arc.minor), arc.start
    if ellipse.extrusion.z < 0:  # Seen from below, the same arc runs from its other end.
        normal, start = -normal, -start - arc.sweep
    ellipse.major_axis = arc.major.tolist()
    ellipse.extrusion = (normal / math.hypot(*normal)).tolist()
    ellipse.ratio = arc.ratio
    if arc.sweep == math.tau:
        start = 0.0
    ellipse.start_param = start % math.tau
    ellipse.end_param = (start + arc.sweep) % math.tau or math.tau


def _polyline(entity: Any, shape: Shape, row: schema.Row) -> None:
    if "FRAME" in row:
        _fitted_polyline(entity, json.loads(row["FRAME"]))
        return
    vertices, bulges = _vertices(entity, shape, row)
    widths = json.loads(row.get("WIDTHS", "[]"))
    if len(widths) != len(vertices):
        widths = [(0, 0)] * len(vertices)
    flat = [
        (x, y, start_width, end_width, bulge)
        for (x, y, _), (start_width, end_width), bulge in zip(vertices.tolist(), widths, bulges)
    ]
    level = float(vertices[0, 2])
    if entity.dxftype() == "LWPOLYLINE":
        entity.dxf.elevation = level
        entity.set_points(flat, "xyseb")
        return
    entity.dxf.flags &= ~schema.FITTED_FLAGS  # The first format kept no frame.
    if entity.is_3d_polyline:
        entity.append_vertices(vertices.tolist())
    else:
        entity.dxf.elevation = (0, 0, level)
        entity.append_formatted_vertices(flat, "xyseb")


def _vertices(entity: Any, shape: Shape, row: schema.Row) -> tuple[Array, list[float]]:
    if "VERTICES" in row:
        exact = np.array(json.loads(row["VERTICES"]), float)
        return exact[:, :3], exact[:, 3].tolist()
    vertices, bulges = bulged_vertices(shape.leaves())
    if entity.dxf.flags & const.POLYLINE_CLOSED:
        vertices = vertices[:-1]
    return vertices, bulges


def _fitted_polyline(entity: Any, rows: list[list[float]]) -> None:
    for x, y, z, start_width, end_width, bulge, flags in rows:
        values = {"start_width": start_width, "end_width": end_width, "bulge": bulge}
        entity.append_vertex((x, y, z), {**values, "flags": int(flags)})
    if not entity.is_3d_polyline:
        entity.dxf.elevation = (0, 0, rows[0][2])


def _face(entity: Any, shape: Shape, row: schema.Row) -> None:
    if "VERTICES" in row:
        corners = json.loads(row["VERTICES"])
    else:
        order = [0, 1, 2, 3] if entity.dxftype() == "3DFACE" else [0, 1, 3, 2]
        corners = shape.leaves()[0].points[order].tolist()
    for number, corner in enumerate(corners):
        entity.dxf.set(f"vtx{number}", corner)


def _wipeout(entity: Any, shape: Shape, row: schema.Row) -> None:
    corners = shape.leaves()[0].points
    entity.set_masking_area(corners[:, :2].tolist())
    entity.dxf.insert = entity.dxf.insert.replace(z=float(corners[0, 2]))
    schema.restore(entity, row, schema.kept_names("WIPEOUT"))  # Setting the area reset its layer.
    if "ACAD_WIPEOUT_VARS" not in entity.doc.rootdict:
        entity.doc.set_wipeout_variables(frame=0)


def _spline(entity: Any, shape: Shape, row: schema.Row) -> None:
    exact = {label: json.loads(row[label]) for label in _SPLINE_VALUES if label in row}
    entity.fit_points = exact.get("FIT_POINTS", [])
    entity.weights = exact.get("WEIGHTS", [])
    if "FIT_POINTS" in exact and "KNOTS" not in exact and "SPLINE_POINTS" not in exact:
        return
    degree, knots = shape.degree_and_knots()
    entity.control_points = exact.get("SPLINE_POINTS") or shape.points.tolist()
    entity.dxf.degree = row.get("DEGREE", degree)
    if "KNOTS" in exact or "SPLINE_POINTS" not in exact:
        entity.knots = exact.get("KNOTS") or knots.tolist()


def _text(entity: Any, shape: Shape, row: schema.Row) -> None:
    if "PARAGRAPHS" in row:
        values = json.loads(row["PARAGRAPHS"])
        mtext = MText.new()
        schema.restore(mtext, values, schema.kept_names("MTEXT"))
        _paragraphs(mtext, shape, values)
        entity.set_mtext(mtext, graphic_properties=False)
        return
    plain = texts.escaped(str(row.get(conventions.LABEL_TEXT, "")))
    entity.dxf.text = schema.one_line(row.get("CONTENT", plain))
    anchor, other = texts.anchor_names(entity.dxf)
    point = shape.points[0].tolist()
    entity.dxf.set(anchor, point)
    entity.dxf.set(other, json.loads(row["OTHER_POINT"]) if "OTHER_POINT" in row else point)


def _paragraphs(entity: Any, shape: Shape, row: schema.Row) -> None:
    if "INSERT_POINT" in row:
        entity.dxf.insert = json.loads(row["INSERT_POINT"])
    else:  # It hangs on its first line, its last, or halfway.
        lines = shape.leaves()
        share = (entity.dxf.attachment_point - 1) // 3 / 2
        point = (1 - share) * lines[0].points[0] + share * lines[-1].points[0]
        entity.dxf.insert = point.tolist()
    entity.text = re.sub("\r?\n|\r", r"\\P", row.get("CONTENT", ""))
    extras.restore_columns(entity, row)


MAKERS: dict[str, Callable[[Any, Shape, schema.Row], None]] = {
    "POINT": _point,
    "INSERT": _insert,
    "LINE": _line,
    "RAY": _ray,
    "XLINE": _ray,
    "CIRCLE": _arc,
    "ARC": _arc,
    "ELLIPSE": _arc,
    "LWPOLYLINE": _polyline,
    "POLYLINE": _polyline,
    "3DFACE": _face,
    "SOLID": _face,
    "TRACE": _face,
    "WIPEOUT": _wipeout,
    "SPLINE": _spline,
    "HELIX": _spline,
    "HATCH": make_hatch,
    "MPOLYGON": make_hatch,
    "TEXT": _text,
    "ATTRIB": _text,
    "ATTDEF": _text,
    "MTEXT": _paragraphs,
}
