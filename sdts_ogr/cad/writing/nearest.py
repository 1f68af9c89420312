"""Choose the entity for an object that did not come from DXF, drawn as its style says."""

from __future__ import annotations

import numpy as np
from ezdxf.lldxf import const

from ...model import Shape, Style
from ...standard import assumptions, conventions, drawings
from ..shared import schema

_KINDS = {"LD": "RAY", "LU": "XLINE", "AE": "ELLIPSE", "AU": "SPLINE", "AB": "SPLINE"}
_HORIZONTAL_ALIGNMENTS = {"CENTER": 1, "RIGHT": 2}
_VERTICAL_ALIGNMENTS = {"BOTTOM": 1, "HALF": 2, "CAP": 3, "TOP": 3}
_SOLID_LINE = 1


def nearest_entity(shape: Shape, source: schema.Row, style: Style) -> tuple[str, schema.Row]:
    """Give a type of entity, and a row such as one from DXF would have."""
    kind, row = _kind(shape)
    if kind == "TEXT":
        row = _text_row(source, style)
    return kind, {drawings.LAYER: source.get(drawings.LAYER), **row, **_looks(kind, style)}


def _kind(shape: Shape) -> tuple[str, schema.Row]:
    if shape.code in _KINDS:
        return _KINDS[shape.code], {}
    if shape.code.startswith("N"):
        return "TEXT" if shape.code == "NL" else "POINT", {}
    if shape.code == "AC":
        is_whole = (shape.points[1] == shape.points[2]).all()
        return "CIRCLE" if is_whole else "ARC", {}
    if shape.code == "PG":
        return "HATCH", {"SOLID_FILL": 1, "PATTERN_NAME": "SOLID"}
    if shape.code == "LS" and len(shape.points) == 2:
        return "LINE", {}
    flags = const.POLYLINE_CLOSED if shape.code.startswith("R") else 0
    pieces = shape.leaves()
    heights = np.concatenate([piece.points[:, 2] for piece in pieces])
    if np.ptp(heights) > 0 and not any(piece.code.startswith("A") for piece in pieces):
        return "POLYLINE", {drawings.FLAGS: flags | const.POLYLINE_3D_POLYLINE}
    return "LWPOLYLINE", {drawings.FLAGS: flags}


def _looks(kind: str, style: Style) -> schema.Row:
    row: schema.Row = {}
    part = (style.brush if kind == "HATCH" else style.pen) or style.lettering or style.symbol
    if part and part.color:
        row["TRUE_COLOR"] = int(part.color[1:], 16)
    pen = style.pen
    if pen and pen.line_type in assumptions.LINE_TYPES and pen.line_type != _SOLID_LINE:
        row["LINETYPE"] = assumptions.LINE_TYPES[pen.line_type].upper()
    if pen and pen.width:
        hundredths = 100 * pen.width
        row["LINEWEIGHT"] = min(
            const.VALID_DXF_LINEWEIGHTS, key=lambda each: abs(each - hundredths)
        )
    return row


def _text_row(source: schema.Row, style: Style) -> schema.Row:
    text = source.get(conventions.LABEL_TEXT, "") if style.text is None else style.text
    row = {conventions.LABEL_TEXT: text, "ROTATION": style.angle}
    if lettering := style.lettering:
        row["HEIGHT"] = lettering.height
        row["HALIGN"] = _HORIZONTAL_ALIGNMENTS.get(lettering.horizontal or "")
        row["VALIGN"] = _VERTICAL_ALIGNMENTS.get(lettering.vertical or "")
    return row
