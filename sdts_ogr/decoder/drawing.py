"""A transfer as trees of objects in the standard's own terms, for formats that have arcs."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from .. import limits
from ..arrays import Array, offsets_of
from ..model import Kind, Log, Shape, Style, shapes_of
from ..standard import CODES_BY_MODULE
from .geometry.addresses import read_addresses
from .holdings import members_by_record
from .transfer import Transfer

_Key = tuple[str, int]
_Member = tuple[_Key, bool]
_ARC_FIELDS = {"AE": ("ARAD", "ELAD"), "AU": ("CADR",), "AB": ("CADR",)}
_MADE_OF_CHAINS = ("PR", "RU")
"""Their chains are shared with neighbours, and are drawn on their own."""
_OWN_ENTITIES = ("NP", "NL", "LD", "LU")
"""Points and lines whose code says more than their geometry does."""


class Drawing:
    """The objects that no other holds. Each `row` leads to `modules`, `records` and `styles`."""

    def __init__(self, transfer: Transfer, names: Sequence[str]) -> None:
        self._transfer = transfer
        self._reader = transfer.reader
        self.modules: list[str] = []
        self.records: list[dict[str, Any]] = []
        self.styles: list[Style | None] = []
        self._first_rows: dict[str, int] = {}
        self._members: dict[str, list[list[_Member]]] = {}
        self._addresses: dict[tuple[str, str], list[Array]] = {}
        self._built: dict[_Key, Shape | None] = {}
        self._held: set[_Key] = set()
        if transfer.view == "features":
            self.shapes = [shape for name in names for shape in self._features(name)]
        else:
            self.shapes = self._outermost(names)

    def _features(self, name: str) -> list[Shape]:
        """Give a layer of the features view, where each feature is whole already."""
        geometry = self._transfer[name].geometry
        if geometry is None:
            return []
        parts, bounds = shapes_of(geometry.parts()), geometry.feature_offsets.tolist()
        shapes = []
        for row, (first, stop) in enumerate(zip(bounds, bounds[1:]), self._first_row(name)):
            style = self.styles[row]
            for part in parts[first:stop]:
                is_label = part.code == "NE" and style is not None and style.text is not None
                shapes.append(replace(part, code="NL" if is_label else part.code, row=row))
        return shapes

    def _outermost(self, names: Sequence[str]) -> list[Shape]:
        keys = [
            (name, record)
            for name in names
            if self._reader.entries[name].tag in CODES_BY_MODULE
            for record in range(len(self._transfer[name]))
        ]
        shapes = [self._shape(key, 0) for key in keys]
        return [shape for key, shape in zip(keys, shapes) if shape and key not in self._held]

    def _shape(self, key: _Key, depth: int) -> Shape | None:
        if key not in self._built and depth <= limits.COMPOSITE_DEPTH:
            self._built[key] = None  # A composite that holds itself finds this.
            self._built[key] = self._build(*key, depth)
        return self._built.get(key)

    def _build(self, name: str, record: int, depth: int) -> Shape | None:
        geometry = self._transfer[name].geometry
        row = self._first_row(name) + record
        if geometry is None or geometry.kinds[record] == Kind.NONE:
            return None
        code = self.records[row].get("OBRP", "")
        if self._reader.entries[name].tag == "ARC":
            tags = _ARC_FIELDS.get(code, ("ARAD",))
            points = np.concatenate([self._points(name, tag)[record] for tag in tags])
            return Shape(code, points, order=self.records[row].get("ORDR"), row=row)
        if code not in _MADE_OF_CHAINS and (members := self._held_shapes(name, record, depth)):
            return Shape(code, members=members, row=row)
        parts = shapes_of(geometry.slice(record, record + 1).parts())
        if len(parts) > 1:
            return Shape("FF", members=parts, row=row)
        return replace(parts[0], code=code if code in _OWN_ENTITIES else parts[0].code, row=row)

    def _held_shapes(self, name: str, record: int, depth: int) -> list[Shape]:
        shapes = []
        for key, backward in self._members_of(name)[record]:
            if member := self._shape(key, depth + 1):
                shapes.append(replace(member, backward=backward))
                self._held.add(key)
        return shapes

    def _first_row(self, name: str) -> int:
        if name not in self._first_rows:
            layer = self._transfer[name]
            self._first_rows[name] = len(self.records)
            records: list[dict[str, Any]] = [{} for _ in range(len(layer))]
            for column in layer.columns:
                for record, value in zip(records, column.to_list()):
                    if value is not None:
                        record[column.name] = value
            self.records += records
            self.modules += [name] * len(layer)
            self.styles += layer.styles or [None] * len(layer)
        return self._first_rows[name]

    def _points(self, name: str, tag: str) -> list[Array]:
        if (name, tag) not in self._addresses:
            module = self._reader.module(name)
            assert module is not None
            points, counts = read_addresses(self._reader, module, tag, Log())
            self._addresses[name, tag] = np.split(points, offsets_of(counts)[1:-1])
        return self._addresses[name, tag]

    def _members_of(self, name: str) -> list[list[_Member]]:
        if name not in self._members:
            module = self._reader.module(name)
            assert module is not None
            self._members[name] = members_by_record(self._reader, module, Log())
        return self._members[name]
