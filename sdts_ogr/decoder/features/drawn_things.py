"""Find what a drawing draws, among the objects that store it."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import field, replace

import numpy as np

from ... import limits
from ...frozen import frozen
from ...model import Kind
from ...standard import conventions, drawings
from .drawn_objects import CadLayer, Objects, whole


@frozen
class Thing:
    """One feature of the view."""

    row: int
    view_layer: str
    cad_layer: str
    is_hidden: bool
    block: str | None
    fields: dict[str, str]


@frozen
class _Holder:
    """What an object takes from the composites around it."""

    block: str | None = None
    is_hidden: bool = False
    fields: dict[str, str] = field(default_factory=dict)
    is_annotation: bool = False
    """Whether it is part of a dimension or a leader, whose blocks are mere arrowheads."""
    depth: int = 0


def drawn_things(objects: Objects) -> list[Thing]:
    """List each drawn thing once, in drawing order."""
    held = {row for members in objects.members.values() for row in members}
    entities = [
        row
        for row in range(len(objects.styles))
        if row not in held and objects.value(row, drawings.TYPE)
    ]
    entities.sort(key=lambda row: _draw_order(objects, row))
    search = _Search(objects)
    for row in entities:
        search.visit(row, _Holder())
    return search.things


def _draw_order(objects: Objects, row: int) -> float:
    order = objects.value(row, drawings.ORDER)
    return order if isinstance(order, int) else math.inf


class _Search:
    def __init__(self, objects: Objects) -> None:
        self._objects = objects
        self._value = objects.value
        self._text = objects.text
        self._seen: set[int] = set()
        self.things: list[Thing] = []

    def visit(self, row: int, holder: _Holder) -> None:
        if row in self._seen or holder.depth > limits.COMPOSITE_DEPTH:
            return
        self._seen.add(row)
        kind = self._text(row, drawings.TYPE)
        own = _Holder(
            block=self._text(row, drawings.BLOCK) or holder.block,
            is_hidden=holder.is_hidden or bool(self._value(row, "INVISIBLE")),
            fields={**holder.fields, **self._extended_fields(row)},
            is_annotation=holder.is_annotation or kind.endswith(drawings.PARTS_SUFFIX),
            depth=holder.depth + 1,
        )
        members = self._objects.members.get(row, [])
        if kind == drawings.BLOCK_TYPE and members:
            self._visit_block(members, own)
        elif kind.endswith(drawings.PARTS_SUFFIX) or (kind in drawings.TEXT_TYPES and members):
            for member in members:
                self.visit(member, own)
        elif view_layer := self._view_layer(row, kind):
            thing = Thing(
                row=row,
                view_layer=view_layer,
                cad_layer=self._cad_layer(row).name,
                is_hidden=self._is_hidden(row, kind, own),
                block=own.block,
                fields=own.fields,
            )
            self.things.append(thing)

    def _visit_block(self, members: Sequence[int], holder: _Holder) -> None:
        insert, *contents = members
        attributes: dict[str, str] = {}
        for row in contents:
            tag, text = self._text(row, drawings.TAG), self._text(row, conventions.LABEL_TEXT)
            # An insert with rows and columns repeats its attributes in each copy.
            is_placed = self._value(row, drawings.IN_BLOCK) is not None
            is_copy = is_placed and self._value(row, drawings.TYPE) == "ATTRIB"
            if tag and text and not is_copy:
                attributes[drawings.unused_name(tag, attributes)] = text
        if attributes or not holder.is_annotation:
            self.visit(insert, replace(holder, fields=attributes))
        is_frozen = self._cad_layer(insert).is_frozen
        is_hidden = holder.is_hidden or is_frozen or bool(self._value(insert, "INVISIBLE"))
        for row in contents:
            self.visit(row, replace(holder, is_hidden=is_hidden, fields={}))

    def _view_layer(self, row: int, kind: str) -> str | None:
        geometry = self._objects.geometry
        if geometry.kinds[row] == Kind.NONE:
            return None
        if kind in drawings.TEXT_TYPES:
            return "labels" if self._text(row, conventions.LABEL_TEXT).strip() else None
        first, stop = geometry.feature_offsets[row : row + 2]
        part_kinds = geometry.part_kinds[first:stop]
        if (part_kinds == Kind.POINT).all():
            return "points"
        if (part_kinds == Kind.POLYGON).any() or self._is_faulty_area(row, kind):
            return "areas"
        return "lines"

    def _is_faulty_area(self, row: int, kind: str) -> bool:
        """Whether it is an area that is no valid polygon, and so is stored as its outline."""
        is_closed = kind in drawings.POLYLINE_TYPES and whole(self._value(row, drawings.FLAGS)) & 1
        if self._value(row, drawings.CLIPPED) or not (is_closed or kind in drawings.AREA_TYPES):
            return False
        first, stop = self._objects.geometry.vertex_offsets[row : row + 2]
        return len(np.unique(self._objects.geometry.coordinates[first:stop], axis=0)) >= 3

    def _cad_layer(self, row: int) -> CadLayer:
        name = self._text(row, drawings.LAYER)
        return self._objects.cad_layers.get(name.upper()) or CadLayer(name)

    def _is_hidden(self, row: int, kind: str, holder: _Holder) -> bool:
        stated = self._value(row, drawings.HIDDEN)
        if stated is not None:
            return bool(stated)
        # The first format had no HIDDEN, but kept all that decides it.
        layer = self._cad_layer(row)
        return (
            holder.is_hidden
            or layer.is_off
            or layer.is_frozen
            or (kind in drawings.TEXT_TYPES and self._value(row, "OBRP") == "NP")
        )

    def _extended_fields(self, row: int) -> dict[str, str]:
        try:
            return drawings.extended_fields(self._text(row, drawings.EXTENDED_DATA) or "{}")
        except (ValueError, TypeError, AttributeError, RecursionError):
            return {drawings.EXTENDED_DATA: self._text(row, drawings.EXTENDED_DATA)}
