"""DXF entities as objects, each with a row of attributes and a style."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np
from ezdxf.lldxf.const import DXFError
from ezdxf.math import TransformError, Vec3
from shapely.errors import ShapelyError

from .. import limits
from ..model import Pen, Shape, Style
from ..standard import conventions
from . import schema
from .looks import Look, brush_of, lettering_of, look_of
from .outlines import OUTLINES
from .planes import Plane, array_of

TOLERANCE_METRES = 0.0001
_LINE_STEP = 5 / 3
"""MTEXT's distance between baselines, in text heights."""
_STRETCHED_ALIGNMENTS = (3, 5)
MALFORMED = (
    DXFError,
    TransformError,
    ShapelyError,
    ArithmeticError,
    LookupError,
    ValueError,
    TypeError,
)
"""What ezdxf, numpy and GEOS raise for values that define no entity."""


def anchor_names(attributes: Any) -> tuple[str, str]:
    """Name the point that a text hangs on, and its other point."""
    is_aligned = attributes.halign not in _STRETCHED_ALIGNMENTS and (
        attributes.halign or attributes.valign
    )
    return ("align_point", "insert") if is_aligned else ("insert", "align_point")


class Translator:
    """Translates the entities of the model space, or those of block definitions."""

    def __init__(self, document: Any, metres_per_unit: float, expands_blocks: bool) -> None:
        self._document, self._metres_per_unit = document, metres_per_unit
        self._expands_blocks = expands_blocks
        self.rows: list[schema.Row] = []
        self.styles: list[Style | None] = []
        self.approximated: Counter[str] = Counter()
        self.exploded: Counter[str] = Counter()
        self.left_out: Counter[str] = Counter()

    def shape(self, entity: Any, holder: Look | None = None, depth: int = 0) -> Shape | None:
        """Translate one entity, or count it as left out."""
        before, kind = len(self.rows), entity.dxftype()
        try:
            shape = self._translate(entity, holder, depth) if depth < limits.BLOCK_DEPTH else None
            if shape and not all(np.isfinite(each.points).all() for each in shape.walk()):
                raise ValueError
        except (*MALFORMED, AttributeError):
            shape, kind = None, f"malformed {kind}"
        if shape is None:
            self.left_out[kind] += 1
            del self.rows[before:], self.styles[before:]
        return shape

    def _translate(self, entity: Any, holder: Look | None, depth: int) -> Shape | None:
        kind = entity.dxftype()
        if not entity.dxf.is_supported("linetype"):
            return None
        look = look_of(entity, self._document, holder)
        row = {
            schema.TYPE: kind,
            **schema.row_of(entity, schema.kept_names(kind)),
            "LAYER": look.layer,
        }
        if kind in ("TEXT", "ATTRIB", "ATTDEF"):
            return self._text(entity, row, look)
        if kind == "MTEXT":
            return self._paragraphs(entity, row, look)
        if kind == "INSERT":
            return self._insert(entity, row, look, depth)
        is_mesh = kind == "POLYLINE" and (entity.is_poly_face_mesh or entity.is_polygon_mesh)
        if kind in OUTLINES and not is_mesh:
            shape, exact, is_approximate = OUTLINES[kind](
                entity, TOLERANCE_METRES / self._metres_per_unit
            )
            self.approximated[kind] += is_approximate
            style = look.style(shape.code)
            if kind in ("HATCH", "SOLID", "TRACE"):
                style = Style(Pen(look.color, 1), brush_of(entity, look))
            return self._with_row(shape, {**row, **exact}, style)
        if hasattr(entity, "virtual_entities"):  # Dimensions, leaders, multi-lines and meshes.
            members = self._members(entity.virtual_entities(), look, depth)
            self.exploded[kind] += bool(members)
            row = {schema.TYPE: f"{kind} PARTS", "LAYER": look.layer}
            return (
                self._with_row(Shape("FF", members=members), row, look.style("FF"))
                if members
                else None
            )
        return None

    def _with_row(self, shape: Shape, row: schema.Row, style: Style | None) -> Shape:
        self.rows.append(row)
        self.styles.append(style)
        return replace(shape, row=len(self.rows) - 1)

    def _members(self, entities: Iterable[Any], look: Look, depth: int) -> list[Shape]:
        return list(filter(None, (self.shape(entity, look, depth + 1) for entity in entities)))

    def _label(
        self, entity: Any, row: schema.Row, look: Look, at: Vec3, along: Vec3, text: str
    ) -> Shape:
        lettering = lettering_of(entity, self._document, look, self._metres_per_unit)
        is_hidden = entity.dxf.invisible or getattr(entity, "is_invisible", False)
        angle = math.degrees(math.atan2(along.y, along.x))
        style = Style(lettering=lettering, text=text, angle=angle)
        shape = Shape("NP" if is_hidden else "NL", array_of([at]))
        return self._with_row(
            shape, {**row, conventions.LABEL_TEXT: text}, None if is_hidden else style
        )

    def _text(self, entity: Any, row: schema.Row, look: Look) -> Shape:
        own, system, text = entity.dxf, entity.ocs(), entity.plain_text()
        anchor, other = (own.get(name, own.insert) for name in anchor_names(own))
        if other != anchor:
            row["OTHER_POINT"] = schema.packed(Vec3(other).xyz)
        if text != own.text:
            row["CONTENT"] = own.text
        along = system.to_wcs(Vec3.from_deg_angle(own.rotation))
        return self._label(entity, row, look, system.to_wcs(anchor), along, text)

    def _paragraphs(self, entity: Any, row: schema.Row, look: Look) -> Shape:
        own, lines = entity.dxf, entity.plain_text(split=True) or [""]
        along = entity.get_text_direction().normalize()
        up = (
            Vec3(own.extrusion)
            .cross(along)
            .normalize(own.char_height * _LINE_STEP * own.line_spacing_factor)
        )
        whole = {**row, "CONTENT": entity.text}
        if len(lines) == 1:
            return self._label(entity, whole, look, own.insert, along, lines[0])
        top = (own.attachment_point - 1) // 3 * (len(lines) - 1) / 2
        part = {schema.TYPE: "MTEXT LINE", "LAYER": look.layer}
        members = [
            self._label(entity, part, look, own.insert + up * (top - number), along, line)
            for number, line in enumerate(lines)
        ]
        return self._with_row(Shape("FF", members=members), whole, None)

    def _insert(self, entity: Any, row: schema.Row, look: Look, depth: int) -> Shape:
        own = entity.dxf
        at, ahead = own.insert, own.insert + Vec3.from_deg_angle(own.rotation)
        points = Plane(own.extrusion).to_world(Shape("NE", array_of([at, ahead])), 0).points
        angle = math.degrees(math.atan2(*(points[1] - points[0])[1::-1]))
        members = [
            self._with_row(Shape("NE", points[:1]), row, replace(look.style("NE"), angle=angle))
        ]
        members += self._members(entity.attribs, look, depth)
        for member in members[1:]:
            assert member.row is not None
            self.rows[member.row]["BLOCK"] = own.name
        if self._expands_blocks and (entity.block() is None or entity.block().block.is_xref):
            self.left_out["external or undefined block"] += 1
        elif self._expands_blocks:
            for copy in entity.multi_insert() if entity.mcount > 1 else [entity]:
                placed = self._members(
                    copy.virtual_entities(skipped_entity_callback=self._skip), look, depth
                )
                for member in placed:
                    assert member.row is not None
                    self.rows[member.row][schema.IN_BLOCK] = own.name
                members += placed
        whole = {schema.TYPE: schema.BLOCK_TYPE, "LAYER": look.layer, "BLOCK": own.name}
        return self._with_row(Shape("FF", members=members), whole, look.style("FF"))

    def _skip(self, entity: Any, _: str) -> None:
        self.left_out[entity.dxftype()] += 1
