"""Find what a drawing draws, among the objects that store it."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from ... import limits
from ...model import Column, Geometry, Kind, Layer, Log, Style
from ...standard import CODES_BY_MODULE, conventions, drawings
from ..holdings import members_by_record
from ..reader import Reader


class Objects:
    """A drawing's objects, numbered through all its modules. Each number is called a row."""

    def __init__(
        self,
        reader: Reader,
        themes: Mapping[str, str],
        module_layer: Callable[[str], Layer],
        log: Log,
    ) -> None:
        readable = [name for name in themes if reader.entries[name].header]
        self.layers = {
            name: module_layer(name)
            for name in readable
            if reader.entries[name].tag in CODES_BY_MODULE
        }
        self.styles: list[Style | None] = []
        self._first_rows: dict[str, int] = {}
        self._values: dict[str, list[Any]] = {}
        for name, layer in self.layers.items():
            log.extend(layer.findings)
            self._first_rows[name] = len(self.styles)
            self.styles += layer.styles or [None] * len(layer)
        geometries = [layer.geometry for layer in self.layers.values()]
        self.geometry = Geometry.concatenate([each for each in geometries if each is not None])
        self.members = self._members(reader, log)
        """The rows that each composite or ring holds."""
        self.cad_layers: dict[str, dict[str, Any]] = {}
        """The drawing's table of layers, by name in upper case."""
        for name in readable:
            if themes[name] == drawings.LAYERS:
                for entry in module_layer(name):
                    self.cad_layers[str(entry.fields.get("NAME")).upper()] = entry.fields

    def column(self, label: str) -> Column:
        """Give one column for all rows."""
        found = [layer.column(label) for layer in self.layers.values()]
        model = next((column for column in found if column is not None), Column.of(label, []))
        pieces = []
        for layer, column in zip(self.layers.values(), found):
            if column is None or column.type is not model.type:
                column = replace(model, pool=model.pool[:0], codes=np.full(len(layer), -1))
            pieces.append(column)
        return Column.concatenate(pieces or [model])

    def value(self, row: int, label: str) -> Any:
        """Give one attribute of an object, or None."""
        if label not in self._values:
            self._values[label] = self.column(label).to_list()
        return self._values[label][row]

    def styled_row(self, row: int) -> int:
        """Give the object that shows how this one is drawn. A composite has no style."""
        for _ in range(limits.COMPOSITE_DEPTH):
            if not self.members.get(row):
                break
            row = self.members[row][0]
        return row

    def _members(self, reader: Reader, log: Log) -> dict[int, list[int]]:
        found: dict[int, list[int]] = {}
        for name, first in self._first_rows.items():
            module = reader.module(name)
            if module is None or module.spec.tag not in ("COMP", "RING"):
                continue
            for row, members in enumerate(members_by_record(reader, module, log), first):
                found[row] = [
                    self._first_rows[held] + record
                    for (held, record), _ in members
                    if held in self._first_rows
                ]
        return found


@dataclass(frozen=True)
class Thing:
    """One feature of the view."""

    row: int
    view_layer: str
    cad_layer: str | None
    is_hidden: bool
    block: str | None
    fields: dict[str, str]


@dataclass(frozen=True)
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
        self._seen: set[int] = set()
        self.things: list[Thing] = []

    def visit(self, row: int, holder: _Holder) -> None:
        if row in self._seen or holder.depth > limits.COMPOSITE_DEPTH:
            return
        self._seen.add(row)
        kind = str(self._value(row, drawings.TYPE) or "")
        own = _Holder(
            block=self._value(row, drawings.BLOCK) or holder.block,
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
                cad_layer=self._cad_layer(row).get("NAME") or self._value(row, drawings.LAYER),
                is_hidden=self._is_hidden(row, kind, own),
                block=own.block,
                fields=own.fields,
            )
            self.things.append(thing)

    def _visit_block(self, members: Sequence[int], holder: _Holder) -> None:
        insert, *contents = members
        attributes: dict[str, str] = {}
        for row in contents:
            tag, text = self._value(row, drawings.TAG), self._value(row, conventions.LABEL_TEXT)
            # An insert with rows and columns repeats its attributes in each copy.
            is_placed = self._value(row, drawings.IN_BLOCK) is not None
            is_copy = is_placed and self._value(row, drawings.TYPE) == "ATTRIB"
            if tag and text and not is_copy:
                attributes[drawings.unused_name(str(tag), attributes)] = str(text)
        if attributes or not holder.is_annotation:
            self.visit(insert, replace(holder, fields=attributes))
        is_frozen = drawings.is_layer_hidden(0, self._cad_layer(insert).get(drawings.FLAGS) or 0)
        is_hidden = holder.is_hidden or is_frozen or bool(self._value(insert, "INVISIBLE"))
        for row in contents:
            self.visit(row, replace(holder, is_hidden=is_hidden, fields={}))

    def _view_layer(self, row: int, kind: str) -> str | None:
        geometry = self._objects.geometry
        if geometry.kinds[row] == Kind.NONE:
            return None
        if kind in drawings.TEXT_TYPES:
            return "labels" if str(self._value(row, conventions.LABEL_TEXT) or "").strip() else None
        first, stop = geometry.feature_offsets[row : row + 2]
        part_kinds = geometry.part_kinds[first:stop]
        if (part_kinds == Kind.POINT).all():
            return "points"
        if (part_kinds == Kind.POLYGON).any() or self._is_faulty_area(row, kind):
            return "areas"
        return "lines"

    def _is_faulty_area(self, row: int, kind: str) -> bool:
        """Whether it is an area that is no valid polygon, and so is stored as its outline."""
        is_closed = kind in drawings.POLYLINE_TYPES and (self._value(row, drawings.FLAGS) or 0) & 1
        if self._value(row, drawings.CLIPPED) or not (is_closed or kind in drawings.AREA_TYPES):
            return False
        first, stop = self._objects.geometry.vertex_offsets[row : row + 2]
        return len(np.unique(self._objects.geometry.coordinates[first:stop], axis=0)) >= 3

    def _cad_layer(self, row: int) -> dict[str, Any]:
        return self._objects.cad_layers.get(str(self._value(row, drawings.LAYER)).upper(), {})

    def _is_hidden(self, row: int, kind: str, holder: _Holder) -> bool:
        stated = self._value(row, drawings.HIDDEN)
        if stated is not None:
            return bool(stated)
        # The first format had no HIDDEN, but kept all that decides it.
        layer = self._cad_layer(row)
        return (
            holder.is_hidden
            or drawings.is_layer_hidden(layer.get("ACI") or 0, layer.get(drawings.FLAGS) or 0)
            or (kind in drawings.TEXT_TYPES and self._value(row, "OBRP") == "NP")
        )

    def _extended_fields(self, row: int) -> dict[str, str]:
        try:
            return drawings.extended_fields(self._value(row, drawings.EXTENDED_DATA) or "{}")
        except (ValueError, TypeError, AttributeError, RecursionError):
            return {drawings.EXTENDED_DATA: str(self._value(row, drawings.EXTENDED_DATA))}
