"""What ezdxf holds beside an entity's plain attributes, as JSON attributes and back."""

from __future__ import annotations

import json
from typing import Any

from ezdxf import xclip
from ezdxf.colors import RGB
from ezdxf.entities import boundary_paths
from ezdxf.entities.gradient import Gradient
from ezdxf.entities.mtext import ColumnType, MTextColumns
from ezdxf.math import BoundingBox2d, Vec2

from ...standard import drawings
from .schema import Row, one_line, safe_name, to_json

_BOUND_APPLICATIONS = ("ACADANNO", "ACDB")
"""Their data describes objects that are not kept, such as a text's annotation scales."""
_BINARY_CODE = 1004
_HANDLE_CODE = 1005
_GRADIENT = "kind number_of_colors color1 aci1 color2 aci2 one_color rotation centered tint name"
_COLUMNS = (
    "column_type count auto_height reversed_column_flow defined_height width gutter_width "
    "total_width total_height heights"
)
_EDGES = {
    "LineEdge": "start end",
    "ArcEdge": "center radius start_angle end_angle ccw",
    "EllipseEdge": "center major_axis ratio start_angle end_angle ccw",
    "SplineEdge": "degree rational periodic knot_values control_points fit_points weights "
    "start_tangent end_tangent",
}
_EDGE_POINTS = ("start", "end", "center", "major_axis", "start_tangent", "end_tangent")
_EDGE_POINT_LISTS = ("control_points", "fit_points")


def extended_data_of(entity: Any) -> Row:
    """Take an entity's XDATA."""
    data = entity.xdata.data if entity.xdata else {}
    kept = {
        application: [(tag.code, tag.value) for tag in tags[1:]]
        for application, tags in data.items()
        if len(tags) > 1 and not application.upper().startswith(_BOUND_APPLICATIONS)
    }
    return {drawings.EXTENDED_DATA: to_json(kept)} if kept else {}


def restore_extended_data(entity: Any, row: Row) -> None:
    """Undo `extended_data_of`."""
    for application, tags in json.loads(row.get(drawings.EXTENDED_DATA, "{}")).items():
        name = safe_name(application)
        if not entity.doc.appids.has_entry(name):
            entity.doc.appids.add(name)
        entity.set_xdata(name, [(code, _tag_value(code, value)) for code, value in tags])


def _tag_value(code: int, value: Any) -> Any:
    if code == _HANDLE_CODE:
        return "0"  # Entities get new handles.
    if code == _BINARY_CODE:
        return bytes.fromhex(value)
    if isinstance(value, list):
        return tuple(map(float, value))
    return one_line(value) if isinstance(value, str) else value


def fill_of(hatch: Any) -> Row:
    """Take a hatch's pattern and gradient."""
    row = {}
    if hatch.pattern and hatch.pattern.lines:
        row["PATTERN_LINES"] = to_json(
            [
                [line.angle, *line.base_point, *line.offset, *line.dash_length_items]
                for line in hatch.pattern.lines
            ]
        )
    if hatch.gradient and hatch.gradient.kind:
        row["GRADIENT"] = to_json(_values(hatch.gradient, _GRADIENT))
    return row


def restore_fill(hatch: Any, row: Row) -> None:
    """Undo `fill_of`."""
    if lines := _numbers(json.loads(row.get("PATTERN_LINES", "[]"))):
        hatch.set_pattern_definition([[line[0], line[1:3], line[3:5], line[5:]] for line in lines])
    if "GRADIENT" in row:
        gradient = _filled(Gradient(), json.loads(row["GRADIENT"]), _GRADIENT)
        gradient.color1 = RGB(*gradient.color1)
        gradient.color2 = RGB(*gradient.color2)
        hatch.gradient = gradient


def boundary_of(hatch: Any) -> Row:
    """Take a hatch's loops as they are, for where its polygon does not show them."""
    loops = []
    for path in hatch.paths:
        loop = {"flags": path.path_type_flags}
        if hasattr(path, "edges"):
            loop["edges"] = [
                (type(edge).__name__, _values(edge, _EDGES[type(edge).__name__]))
                for edge in path.edges
            ]
        else:
            loop.update(vertices=path.vertices, is_closed=bool(path.is_closed))
        loops.append(loop)
    return {"BOUNDARY": to_json({"elevation": hatch.dxf.elevation.z, "loops": loops})}


def restore_boundary(hatch: Any, row: Row) -> None:
    """Undo `boundary_of`."""
    boundary = json.loads(row["BOUNDARY"])
    hatch.dxf.elevation = (0, 0, boundary["elevation"])
    for loop in boundary["loops"]:
        flags = int(loop["flags"])
        if "edges" in loop:
            hatch.paths.add_edge_path(flags).edges = [_edge(*edge) for edge in loop["edges"]]
        else:
            hatch.paths.add_polyline_path(
                _numbers(loop["vertices"]), bool(loop["is_closed"]), flags
            )


def _edge(kind: str, values: Row) -> Any:
    names = _EDGES[kind]
    for name, value in values.items():
        if name in _EDGE_POINTS and value is not None:
            values[name] = Vec2(value)
        elif name in _EDGE_POINT_LISTS:
            values[name] = Vec2.list(value)
    return _filled(getattr(boundary_paths, kind)(), values, names)


def columns_of(mtext: Any) -> Row:
    """Take the columns of an MTEXT."""
    if not mtext.has_columns or mtext.columns.column_type == ColumnType.NONE:
        return {}
    return {"COLUMNS": to_json(_values(mtext.columns, _COLUMNS))}


def restore_columns(mtext: Any, row: Row) -> None:
    """Undo `columns_of`."""
    if "COLUMNS" in row:
        columns = _filled(MTextColumns(), json.loads(row["COLUMNS"]), _COLUMNS)
        columns.column_type = ColumnType(columns.column_type)
        columns.count = max(columns.count, 1)
        if columns.width > 0 and columns.gutter_width >= 0:
            mtext.setup_columns(columns)


def clip_path_of(insert: Any) -> list[Vec2]:
    """Give the boundary that an insert is clipped to, in its block's coordinates."""
    clip = xclip.XClip(insert)
    if not clip.is_clipping_enabled:
        return []
    path = clip.get_block_clipping_path()
    if not path.is_inverted_clip:
        return list(path.vertices)
    # What is outside a boundary is inside a keyhole that runs around it.
    outer = list(path.outer_bounds().rect_vertices())
    inner = list(path.inner_polygon())
    if len(inner) == 2:
        inner = list(BoundingBox2d(inner).rect_vertices())
    if _turning(inner) > 0:
        inner.reverse()
    nearest = min(range(len(inner)), key=lambda number: inner[number].distance(outer[0]))
    return [*outer, outer[0], *inner[nearest:], *inner[: nearest + 1]]


def restore_clip_path(insert: Any, row: Row) -> None:
    """Clip an insert to the boundary in its row."""
    if "CLIP_PATH" in row:
        xclip.XClip(insert).set_block_clipping_path(json.loads(row["CLIP_PATH"]))


def _turning(ring: list[Vec2]) -> float:
    return sum(start.det(end) for start, end in zip(ring, [*ring[1:], ring[0]]))


def _numbers(rows: Any) -> list[list[float]]:
    """Admit only numbers, since ezdxf would write anything else into the file as it is."""
    return [[float(value) for value in row] for row in rows]


def _values(item: Any, names: str) -> Row:
    return {name: getattr(item, name) for name in names.split()}


def _filled(item: Any, values: Row, names: str) -> Any:
    for name in names.split():
        setattr(item, name, _without_breaks(values[name]))
    return item


def _without_breaks(value: Any) -> Any:
    if isinstance(value, str):
        return one_line(value)
    if isinstance(value, list):
        return [_without_breaks(item) for item in value]
    return value
