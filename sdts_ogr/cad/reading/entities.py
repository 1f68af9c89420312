"""DXF entities as objects, each with a row of attributes and a style."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from ezdxf.math import Matrix44, Vec3
from ezdxf.xclip import XClip

from ... import limits
from ...model import Shape, Style
from ...standard import conventions, drawings
from ..shared import extras, schema
from ..shared.arcs import array_of
from ..shared.planes import to_world
from . import areas, clipping, compounds, hatches, inserts, losses, outlines, text_entities
from .inserts import Place
from .labels import style_in_plan
from .looks import Look, Looks, style_of
from .rows import Rows
from .tidying import block_of, in_draw_order, too_many_entities

_OUTLINES: dict[str, Callable[[Any, float], outlines.Outline]] = {
    "POINT": outlines.point,
    "LINE": outlines.line,
    "RAY": outlines.ray,
    "XLINE": outlines.ray,
    "CIRCLE": outlines.arc,
    "ARC": outlines.arc,
    "ELLIPSE": outlines.arc,
    "LWPOLYLINE": outlines.polyline,
    "POLYLINE": outlines.polyline,
    "3DFACE": outlines.face,
    "SOLID": outlines.face,
    "TRACE": outlines.face,
    "WIPEOUT": outlines.wipeout,
    "SPLINE": outlines.spline,
    "HELIX": outlines.spline,
    "HATCH": hatches.hatch,
    "MPOLYGON": hatches.hatch,
}
_RESTATED_WHEN_PLACED = ("INSERT", *drawings.TEXT_TYPES)


class Translator:
    """Translates the entities of the model space, or those of block definitions."""

    def __init__(self, document: Any, path: str, metres_per_unit: float, is_map: bool) -> None:
        """Only on the map are blocks expanded; a definition keeps its inserts as they are."""
        self._document = document
        self._path = path
        self._metres_per_unit = metres_per_unit
        self._is_map = is_map
        self._looks = Looks(document)
        self._placed = 0
        self.rows = Rows()
        self.losses = losses.Losses()
        self.blocks: dict[str, list[Any]] = {}
        """The entities of each block that is inserted, in drawing order."""

    def shape(self, entity: Any, place: Place) -> Shape | None:
        """Translate one entity. Give None if it is clipped away, or counted as left out."""
        before = len(self.rows)
        try:
            shape = self._translate(entity, place)
        except outlines.EmptyEntityError:
            shape = None
            self.losses.empty[entity.dxftype()] += 1
        except schema.MALFORMED:
            shape = None
            self.losses.leave_out(entity.dxftype(), losses.MALFORMED_VALUES)
        if shape is None:
            self.rows.truncate(before)
        return shape

    def _translate(self, entity: Any, place: Place) -> Shape | None:
        kind = entity.dxftype()
        if place.depth >= limits.BLOCK_DEPTH:
            self.losses.leave_out(kind, losses.TOO_DEEP)
            return None
        if not entity.dxf.is_supported("linetype"):
            return self._compound(entity, place.holder, place)
        look = self._looks.of(entity, place.holder)
        if kind == "INSERT":
            return self._insert(entity, look, place)
        if kind in drawings.TEXT_TYPES:
            return self._text(entity, look, place)
        if kind in _OUTLINES and not compounds.is_mesh(entity):
            return self._outline(entity, look, place)
        return self._compound(entity, look, place)

    def _members(self, entities: Iterable[Any], place: Place) -> list[Shape]:
        shapes = []
        for entity in entities:
            self._placed += 1
            if self._placed > 2 * limits.BLOCK_ENTITIES:  # Dimensions can hide inserts.
                raise too_many_entities(self._path)
            if shape := self.shape(entity, place):
                shapes.append(shape)
        return shapes

    def _base_row(self, kind: str, look: Look) -> schema.Row:
        row: schema.Row = {drawings.TYPE: kind, drawings.LAYER: look.layer}
        if self._is_map:
            row[drawings.HIDDEN] = look.is_hidden
        return row

    def _row(self, entity: Any, look: Look, place: Place) -> schema.Row:
        kind = entity.dxftype()
        stated = entity
        if place.matrix is not None and kind in _RESTATED_WHEN_PLACED:
            stated = _transformed(entity, place.matrix)
        row = self._base_row(kind, look)
        for label, value in schema.row_of(stated, schema.kept_names(kind)).items():
            row.setdefault(label, value)
        return {**row, **extras.extended_data_of(entity)}

    def _outline(self, entity: Any, look: Look, place: Place) -> Shape | None:
        kind = entity.dxftype()
        tolerance = outlines.TOLERANCE_METRES / self._metres_per_unit
        own_tolerance = tolerance / place.placing.scale if place.placing else tolerance
        outline = _OUTLINES[kind](entity, own_tolerance)
        shape = outline.shape
        if place.placing:
            shape = place.placing.placed(shape, own_tolerance)
        _require_finite(shape)
        row = {**self._row(entity, look, place), **outline.exact}
        style = style_of(entity, look)
        if place.region is not None:
            shown = clipping.clipped(shape, place.region, style.brush is not None, tolerance)
            if shown is None:
                return None
            if shown is not shape:
                row[drawings.CLIPPED] = True
            shape = shown
        shape, was_invalid = areas.with_valid_polygons(shape)
        if was_invalid:
            self.losses.invalid_areas[losses.name_of(entity)] = None
        if outline.is_approximate:
            self.losses.approximated[kind] += 1
        return self.rows.add(shape, row, style)

    def _compound(self, entity: Any, look: Look, place: Place) -> Shape | None:
        kind = entity.dxftype()
        if compounds.lacks_block(entity):
            self.losses.redrawn[kind] += 1
        parts = compounds.parts_of(entity, self._document)
        if not parts:
            self.losses.leave_out(kind)
            return None
        members = self._members(parts, place.inside(look))
        if not members:
            return None
        self.losses.taken_apart[kind] += 1
        row = self._base_row(kind + drawings.PARTS_SUFFIX, look)
        row.update(extras.extended_data_of(entity))
        return self.rows.add(Shape("FF", members=members), row, Style(pen=look.pen))

    def _text(self, entity: Any, look: Look, place: Place) -> Shape | None:
        # Outside any block, the definition of an attribute shows its tag.
        shows_tag = entity.dxftype() == "ATTDEF" and self._is_map and not place.depth
        is_invisible = text_entities.is_invisible(entity, self._document, shows_tag)
        look = replace(look, is_suppressed=look.is_suppressed or is_invisible)
        labels, exact = text_entities.laid_out(entity, look.color, self._document, shows_tag)
        row = {**self._row(entity, look, place), **exact}
        anchors = place.in_world(np.array([label.anchor for label in labels]))
        _require_finite(Shape("NP", anchors))
        lines = []
        for label, anchor in zip(labels, anchors):
            if clipping.shows(anchor, place.region):
                own = row if len(labels) == 1 else self._base_row(drawings.TEXT_LINE_TYPE, look)
                own[conventions.LABEL_TEXT] = label.text
                if is_invisible:
                    lines.append(self.rows.add(Shape("NP", anchor[None]), own, style=None))
                else:
                    style = style_in_plan(label, place.placing, self._metres_per_unit)
                    lines.append(self.rows.add(Shape("NL", anchor[None]), own, style))
        if len(labels) == 1 or not lines:
            return areas.one_of(lines)
        if entity.dxftype() in drawings.ATTRIBUTE_TYPES:
            row[conventions.LABEL_TEXT] = " ".join(label.text for label in labels)
        return self.rows.add(Shape("FF", members=lines), row, style=None)

    def _insert(self, entity: Any, look: Look, place: Place) -> Shape | None:
        own = entity.dxf
        level = array_of([own.insert, own.insert + Vec3.from_deg_angle(own.rotation)])
        point, ahead = place.in_world(to_world(own.extrusion).points(level))
        _require_finite(Shape("NE", point[None]))
        row = self._row(entity, look, place)
        if clip_path := extras.clip_path_of(entity):
            row["CLIP_PATH"] = schema.to_json(clip_path)
            if XClip(entity).is_inverted_clip:
                self.losses.inverted_clips[losses.name_of(entity)] = None
        angle = math.degrees(math.atan2(ahead[1] - point[1], ahead[0] - point[0]))
        attributes = self._members(entity.attribs, place.inside(look))
        for attribute in attributes:
            self.rows.of(attribute)[drawings.BLOCK] = own.name
        contents = self._contents(entity, look, place, clip_path)
        if not attributes and not contents and not clipping.shows(point, place.region):
            return None
        marker = self.rows.add(
            shape=Shape("NE", point[None]),
            row=row,
            style=Style(symbol=look.symbol, angle=angle),
            fields=inserts.fields_of(entity, self.blocks.get(own.name, ()), self._document),
        )
        whole = {**self._base_row(drawings.BLOCK_TYPE, look), drawings.BLOCK: own.name}
        composite = Shape("FF", members=[marker, *attributes, *contents])
        return self.rows.add(composite, whole, Style(pen=look.pen))

    def _contents(
        self, insert: Any, look: Look, place: Place, clip_path: Sequence[Any]
    ) -> list[Shape]:
        """Place the entities of an insert's block, once for each of its rows and columns."""
        name = insert.dxf.name
        block = block_of(insert, self._document)
        if block is None or block.block.is_xref:
            reason = losses.NO_BLOCK if block is None else losses.EXTERNAL_BLOCK
            self.losses.leave_out(f"INSERT of {name}", reason)
            return []
        if name not in self.blocks:
            self.blocks[name] = in_draw_order(block)
        if not self._is_map:
            return []
        drawn = [
            each
            for each in self.blocks[name]
            if each.dxftype() != "ATTDEF" or inserts.is_constant(each)
        ]
        matrix = insert.matrix44()
        region = place.region
        if clip_path and (placing := place.inside(look, matrix).placing):
            region = clipping.region_of(clip_path, placing, outer=region)
        shapes = []
        for number, shift in enumerate(inserts.grid_shifts(insert)):
            inner = replace(place.inside(look, matrix @ shift), region=region)
            shapes += self._members(drawn, inner)
            if number:
                shapes += self._members(insert.attribs, place.inside(look, shift))
        for shape in shapes:
            self.rows.of(shape)[drawings.IN_BLOCK] = name
        return shapes


def _transformed(entity: Any, matrix: Matrix44) -> Any:
    """Give an entity of a block as it stands in the world, if DXF can say that."""
    try:
        return entity.copy().transform(matrix)
    except schema.MALFORMED:
        return entity


def _require_finite(shape: Shape) -> None:
    for each in shape.walk():
        if not (np.abs(each.points) < limits.COORDINATE).all():
            raise ValueError("a coordinate is no place")
