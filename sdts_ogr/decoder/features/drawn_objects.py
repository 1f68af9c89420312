"""The objects that store a drawing, with their attributes, across its modules."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from ... import limits
from ...frozen import frozen
from ...model import Column, Feature, Geometry, Layer, Log, Style
from ...standard import CODES_BY_MODULE, drawings
from ..holdings import members_by_record
from ..reader import Reader


@frozen
class CadLayer:
    """An entry of a drawing's table of layers."""

    name: str
    is_off: bool = False
    is_frozen: bool = False


def _cad_layer(entry: Feature) -> CadLayer:
    return CadLayer(
        name=str(entry.fields.get("NAME")),
        is_off=drawings.is_layer_off(whole(entry.fields.get("ACI"))),
        is_frozen=drawings.is_layer_frozen(whole(entry.fields.get(drawings.FLAGS))),
    )


def whole(value: Any) -> int:
    """Give an integer attribute, which damage may have made something else."""
    return value if isinstance(value, int) else 0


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
        self.cad_layers = {
            layer.name.upper(): layer
            for name in readable
            if themes[name] == drawings.LAYERS
            for layer in map(_cad_layer, module_layer(name))
        }
        """The drawing's table of layers, by name in upper case."""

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

    def text(self, row: int, label: str) -> str:
        """Give an attribute that should be text; "" for null."""
        value = self.value(row, label)
        return "" if value is None else str(value)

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
