"""Objects as true CAD entities: of the type that they came from, or else the nearest."""

from __future__ import annotations

import json
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from ezdxf.lldxf import const

from ...model import Shape, Style
from ...standard import drawings
from ..shared import extras, schema
from ..shared.planes import from_world
from .makers import MAKERS
from .nearest import nearest_entity

_IN_OWN_PLANE = frozenset(
    "CIRCLE ARC LWPOLYLINE POLYLINE SOLID TRACE HATCH MPOLYGON TEXT ATTRIB ATTDEF INSERT".split()
)


class Builder:
    """Adds objects to a layout."""

    def __init__(self, rows: Sequence[schema.Row], styles: Sequence[Style | None]) -> None:
        self._rows = rows
        self._styles = styles
        self.failed = 0

    def add(self, layout: Any, shape: Shape, holder: int | None = None) -> None:
        """Add an object. One with no row of its own looks like the one that holds it."""
        number = holder if shape.row is None else shape.row
        before = len(layout)
        try:
            self._add(layout, shape, number)
        except schema.MALFORMED:
            for entity in layout[before:]:
                layout.delete_entity(entity)
            self.failed += 1

    def _add(self, layout: Any, shape: Shape, number: int | None) -> None:
        row = {} if number is None else self._rows[number]
        kind = row.get(drawings.TYPE, "")
        style = self._style(number)
        if kind == drawings.BLOCK_TYPE:
            self._insert(layout, shape.members)
        elif kind in MAKERS:
            _entity(layout, kind, shape, row)
        elif shape.code == "FF" or (shape.code == "PG" and not style.brush):
            for member in shape.members:
                self.add(layout, self._as_member(member), holder=number)
        else:
            kind, values = nearest_entity(shape, row, style)
            _entity(layout, kind, shape, values)

    def _as_member(self, shape: Shape) -> Shape:
        """Take away the row of an object that is no entity of its own."""
        if shape.row is not None and drawings.TYPE in self._rows[shape.row]:
            return shape
        return replace(shape, row=None)

    def _style(self, number: int | None) -> Style:
        if number is None or not self._styles:
            return Style()
        return self._styles[number] or Style()

    def _insert(self, layout: Any, members: Sequence[Shape]) -> None:
        rows = [self._rows[member.row or 0] for member in members]
        insert = _entity(layout, "INSERT", members[0], rows[0])
        for member, row in zip(members[1:], rows[1:]):
            if row.get(drawings.TYPE) == "ATTRIB" and drawings.IN_BLOCK not in row:
                _entity(insert, "ATTRIB", member, row)


def _entity(holder: Any, kind: str, shape: Shape, row: schema.Row) -> Any:
    is_3d = kind == "POLYLINE" and row.get(drawings.FLAGS, 0) & const.POLYLINE_3D_POLYLINE
    if kind in _IN_OWN_PLANE and "EXTRUSION" in row and not is_3d:
        shape = from_world(json.loads(row["EXTRUSION"])).mapped(shape)
    if kind in schema.EXACT and shape.code == "LS" and "CENTER" not in row:
        kind = "LINE"  # It was too small for the resolution.
    entity = holder.add_attrib("", "") if kind == "ATTRIB" else holder.new_entity(kind, {})
    schema.restore(entity, row, schema.kept_names(kind))
    MAKERS[kind](entity, shape, row)
    extras.restore_extended_data(entity, row)
    return entity
