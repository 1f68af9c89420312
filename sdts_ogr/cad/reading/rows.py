"""The attributes and styles of a drawing's objects, as they are gathered."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ...model import Layer, Shape, Style, scalar_column
from ...standard import drawings
from ..shared import schema

_MOST_FIELDS = 250
"""Each is a column of every entity of its kind, and a subfield in one descriptive record."""


def table_of(name: str, rows: Sequence[Mapping[str, Any]]) -> Layer:
    """Make a table with a column for each label that any row has."""
    labels = dict.fromkeys(label for row in rows for label in row)
    columns = [scalar_column(label, [row.get(label) for row in rows]) for label in labels]
    return Layer(name=name, ids=np.arange(1, len(rows) + 1), columns=columns)


class Rows:
    """A row and a style for each entity. A shape's `row` is a position in both lists."""

    def __init__(self) -> None:
        self.values: list[schema.Row] = []
        self.styles: list[Style | None] = []
        self._fields: dict[int, Mapping[str, str]] = {}
        self._shared: dict[tuple[Any, ...], int] = {}

    def __len__(self) -> int:
        return len(self.values)

    def of(self, shape: Shape) -> schema.Row:
        """Give an entity's row."""
        assert shape.row is not None
        return self.values[shape.row]

    def add(
        self, shape: Shape, row: schema.Row, style: Style | None, fields: Mapping[str, str] = {}
    ) -> Shape:
        """Give a shape its row. `fields` are its owner's own data, under names of their choice."""
        if drawings.EXTENDED_DATA in row:
            fields = {**drawings.extended_fields(row[drawings.EXTENDED_DATA]), **fields}
        if fields:
            self._fields[len(self)] = fields
        self.values.append(row)
        self.styles.append(style)
        return replace(shape, row=len(self) - 1)

    def truncate(self, count: int) -> None:
        """Forget the rows that were added since there were so many."""
        for number in range(count, len(self)):
            self._fields.pop(number, None)
        del self.values[count:]
        del self.styles[count:]

    def with_piece_rows(self, shape: Shape, holder: int | None = None) -> Shape:
        """Give the strings, arcs and polygons of entities their layer. Those alike share a row."""
        if shape.row is not None:
            holder = shape.row
        elif not shape.code.startswith("R"):  # A ring has no field for attributes.
            assert holder is not None
            shape = replace(shape, row=self._piece_row(shape.code, holder))
        if not shape.members:
            return shape
        return replace(
            shape, members=[self.with_piece_rows(each, holder) for each in shape.members]
        )

    def _piece_row(self, code: str, holder: int) -> int:
        row = {label: self.values[holder][label] for label in (drawings.LAYER, drawings.HIDDEN)}
        key = (code, tuple(row.values()), self.styles[holder])
        if key not in self._shared:
            self._shared[key] = len(self)
            self.values.append(row)
            self.styles.append(self.styles[holder])
        return self._shared[key]

    def spread_fields(self) -> set[str]:
        """Make attributes of the owner's data. Give the names for which there was no room."""
        counts = Counter(name.upper() for fields in self._fields.values() for name in fields)
        labels = {name: _field_label(name) for name, _ in counts.most_common(_MOST_FIELDS)}
        for number, fields in self._fields.items():
            for name, value in fields.items():
                if name.upper() in labels:
                    self.values[number][labels[name.upper()]] = value
        return set(counts) - set(labels)


def _field_label(name: str) -> str:
    is_taken = "_".join(re.findall("[A-Z0-9]+", name)) in schema.OWN_LABELS
    return drawings.FIELD_PREFIX + name if is_taken else name
