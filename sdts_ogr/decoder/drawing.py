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
from .geometry.composites import members_of
from .transfer import Transfer

_Key = tuple[str, int]
_MEMBER_FIELDS = {"POLY": ("RFID", ("RING",)), "RING": ("LAID", ("LINE", "ARC"))}


class Drawing:
    """The objects that no other holds. Each `row` leads to `modules`, `records` and `styles`."""

    def __init__(self, transfer: Transfer, names: Sequence[str]) -> None:
        self._transfer, self._reader = transfer, transfer.reader
        self.modules: list[str] = []
        self.records: list[dict[str, Any]] = []
        self.styles: list[Style | None] = []
        self._first_rows: dict[str, int] = {}
        self._members: dict[str, list[list[tuple[_Key, bool]]]] = {}
        self._addresses: dict[tuple[str, str], list[Array]] = {}
        self._built: dict[_Key, Shape | None] = {}
        self._held: set[_Key] = set()
        keys = [
            (name, record)
            for name in names
            if self._reader.entries[name].tag in CODES_BY_MODULE
            for record in range(len(transfer[name]))
        ]
        shapes = [self._shape(key, 0) for key in keys]
        self.shapes = [shape for key, shape in zip(keys, shapes) if shape and key not in self._held]

    def _shape(self, key: _Key, depth: int) -> Shape | None:
        if key not in self._built and depth <= limits.COMPOSITE_DEPTH:
            self._built[key] = None  # A composite that holds itself finds this.
            self._built[key] = self._build(*key, depth)
        return self._built.get(key)

    def _build(self, name: str, record: int, depth: int) -> Shape | None:
        geometry, row = self._transfer[name].geometry, self._first_row(name) + record
        if geometry is None or geometry.kinds[record] == Kind.NONE:
            return None
        code = self.records[row].get("OBRP", "")
        if self._reader.entries[name].tag == "ARC":
            tags = ("CADR",) if code in ("AU", "AB") else ("ARAD", "ELAD")[: 1 + (code == "AE")]
            points = np.concatenate([self._points(name, tag)[record] for tag in tags])
            return Shape(code, points, order=self.records[row].get("ORDR"), row=row)
        members = []
        for key, backward in self._members_of(name)[record] if code not in ("PR", "RU") else ():
            if member := self._shape(key, depth + 1):
                members.append(replace(member, backward=backward))
                self._held.add(key)
        if members:
            return Shape(code, members=members, row=row)
        parts = shapes_of(geometry.slice(record, record + 1).parts())
        if len(parts) > 1:
            return Shape("FF", members=parts, row=row)
        is_special = code in ("NP", "NL", "LD", "LU")
        return replace(parts[0], code=code if is_special else parts[0].code, row=row)

    def _first_row(self, name: str) -> int:
        if name not in self._first_rows:
            layer = self._transfer[name]
            self._first_rows[name] = len(self.records)
            labels = [column.name for column in layer.columns]
            for values in zip(*(column.to_list() for column in layer.columns)):
                self.records.append({k: v for k, v in zip(labels, values) if v is not None})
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

    def _members_of(self, name: str) -> list[list[tuple[_Key, bool]]]:
        if name not in self._members:
            module = self._reader.module(name)
            assert module is not None
            found: list[list[tuple[_Key, bool]]] = [[] for _ in range(len(module))]
            if module.spec.tag == "COMP":
                for own, members in zip(found, members_of(self._reader, module, Log())):
                    own += [((m.name, m.record), m.usage == "B") for m in members if m.record >= 0]
            elif module.spec.tag in _MEMBER_FIELDS:
                tag, kinds = _MEMBER_FIELDS[module.spec.tag]
                references = module.references(tag)
                targets = self._reader.resolve(references, None, *kinds)
                usages = references.usages.to_list()
                for owner, target, usage in zip(references.records.tolist(), targets, usages):
                    if target:
                        found[owner].append(((target[0].name, target[1]), usage == "B"))
            self._members[name] = found
        return self._members[name]
