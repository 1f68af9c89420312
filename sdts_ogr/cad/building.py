"""Objects as true CAD entities: of the type that they came from, or else the nearest."""

from __future__ import annotations

import json
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from ezdxf.lldxf import const

from ..model import Shape, Style
from ..standard import assumptions, conventions
from . import schema
from .entities import MALFORMED
from .makers import MAKERS
from .planes import Plane

_KINDS = {"NL": "TEXT", "LD": "RAY", "LU": "XLINE", "AE": "ELLIPSE", "AU": "SPLINE", "AB": "SPLINE"}
_IN_OWN_PLANE = "CIRCLE ARC LWPOLYLINE POLYLINE SOLID TRACE HATCH TEXT ATTRIB ATTDEF INSERT".split()


class Builder:
    """Adds objects to a layout."""

    def __init__(self, rows: Sequence[schema.Row], styles: Sequence[Style | None]) -> None:
        self._rows, self._styles = rows, styles
        self.failed = 0

    def add(self, layout: Any, shape: Shape, holder: int | None = None) -> None:
        """Add an object. One with no row of its own looks like the one that holds it."""
        row = holder if shape.row is None else shape.row
        before = len(layout)
        try:
            self._add(layout, shape, row)
        except (*MALFORMED, AttributeError):
            for entity in layout[before:]:
                layout.delete_entity(entity)
            self.failed += 1

    def _add(self, layout: Any, shape: Shape, number: int | None) -> None:
        row = {} if number is None else self._rows[number]
        kind = row.get(schema.TYPE, "")
        if kind == schema.BLOCK_TYPE:
            self._insert(layout, shape.members)
        elif kind in MAKERS:
            self._entity(layout, kind, shape, row)
        elif shape.code == "FF" or (shape.code == "PG" and not self._style(number).brush):
            for member in shape.members:
                self.add(
                    layout,
                    member if self._has_own_row(member) else replace(member, row=None),
                    number,
                )
        else:
            self._plain(layout, shape, row, self._style(number))

    def _has_own_row(self, shape: Shape) -> bool:
        return shape.row is not None and schema.TYPE in self._rows[shape.row]

    def _style(self, number: int | None) -> Style:
        return (self._styles[number] if number is not None and self._styles else None) or Style()

    def _entity(self, layout: Any, kind: str, shape: Shape, row: schema.Row) -> Any:
        if kind in _IN_OWN_PLANE and not (
            kind == "POLYLINE" and row.get("FLAGS", 0) & const.POLYLINE_3D_POLYLINE
        ):
            shape = Plane(json.loads(row.get("EXTRUSION", "[0, 0, 1]"))).from_world(shape)
        if kind in ("CIRCLE", "ARC", "ELLIPSE") and shape.code == "LS" and "CENTER" not in row:
            kind = "LINE"  # It was too small for the resolution.
        entity = layout.add_attrib("", "") if kind == "ATTRIB" else layout.new_entity(kind, {})
        schema.restore(entity, row, schema.kept_names(kind))
        MAKERS[kind](entity, shape, row)
        return entity

    def _insert(self, layout: Any, members: Sequence[Shape]) -> None:
        rows = [self._rows[member.row or 0] for member in members]
        insert = self._entity(layout, "INSERT", members[0], rows[0])
        for member, row in zip(members[1:], rows[1:]):
            if row.get(schema.TYPE) == "ATTRIB" and schema.IN_BLOCK not in row:
                self._entity(insert, "ATTRIB", member, row)

    def _plain(self, layout: Any, shape: Shape, source: schema.Row, style: Style) -> None:
        """Add an object that did not come from DXF, drawn as its graphic representation says."""
        row: schema.Row = {"LAYER": source.get("LAYER")}
        points = np.concatenate([each.points for each in shape.walk() if len(each.points)])
        kind = _KINDS.get(shape.code, "LWPOLYLINE")
        if shape.code == "NL":
            kind, row = "TEXT", {**row, **_text_row(source, style)}
        elif shape.code[0] == "N":
            kind = "POINT"
        elif shape.code == "AC":
            kind = "CIRCLE" if (points[1] == points[2]).all() else "ARC"
        elif shape.code == "PG":
            kind, row["SOLID_FILL"], row["PATTERN_NAME"] = "HATCH", 1, "SOLID"
        elif kind == "LWPOLYLINE":
            row["FLAGS"] = int(shape.code[0] == "R")
            if shape.code == "LS" and len(points) == 2:
                kind = "LINE"
            elif np.ptp(points[:, 2]) > 0 and all(each.code[0] != "A" for each in shape.walk()):
                kind, row["FLAGS"] = "POLYLINE", row["FLAGS"] | const.POLYLINE_3D_POLYLINE
        part = (style.brush if kind == "HATCH" else style.pen) or style.lettering or style.symbol
        if part and part.color:
            row["TRUE_COLOR"] = int(part.color[1:], 16)
        if style.pen and style.pen.line_type in assumptions.LINE_TYPES and style.pen.line_type != 1:
            row["LINETYPE"] = assumptions.LINE_TYPES[style.pen.line_type].upper()
        if style.pen and (width := style.pen.width):
            row["LINEWEIGHT"] = min(const.VALID_DXF_LINEWEIGHTS, key=lambda w: abs(w - 100 * width))
        self._entity(layout, kind, shape, row)


def _text_row(source: schema.Row, style: Style) -> schema.Row:
    row = {conventions.LABEL_TEXT: source.get(conventions.LABEL_TEXT, ""), "ROTATION": style.angle}
    if text := style.lettering:
        row["HEIGHT"] = text.height
        row["HALIGN"] = {"CENTER": 1, "RIGHT": 2}.get(text.horizontal or "")
        row["VALIGN"] = {"BOTTOM": 1, "HALF": 2, "CAP": 3, "TOP": 3}.get(text.vertical or "")
    return row
