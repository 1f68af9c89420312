"""A layer's columns as Attribute Primary modules."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ... import iso8211
from ...arrays import Array
from ...model import Column, Layer, ListColumn, Log, Severity, plural
from ...standard import MODULES, conventions
from ..records import ModuleFile, module_name, primary_field
from ..settings import Settings
from .labels import legal_labels
from .values import store


@dataclass(frozen=True)
class Attribute:
    """What the dictionary needs to know of one subfield."""

    module: str
    entity: str
    label: str
    column: Column
    """As the source has it, under its own name."""
    format: str
    type_mark: str
    longest: int


@dataclass(frozen=True)
class Table:
    """An attribute module, and which of its records belong to each row of the layer."""

    file: ModuleFile
    attributes: Sequence[Attribute]
    first_ids: Array
    counts: Array
    is_list: bool = False


class TableWriter:
    """Writes the attribute modules of one transfer."""

    def __init__(self, settings: Settings, log: Log) -> None:
        self._settings, self._log = settings, log
        self._numbers: Counter[str] = Counter()

    def write(self, layer: Layer, number: int) -> list[Table]:
        """Write a layer's attributes. Lists get modules of their own (Part 6 4.8, annex B)."""
        name, count = module_name("AP", number), len(layer)
        if not layer.columns and not layer.lists:
            # Features with no attributes still have an entity label (Part 6 4.9).
            entity = Column.of(conventions.ENTITY_LABEL, [layer.name])
            module = self._module(name, layer, [(entity.name, entity)])
            return [Table(*module, np.ones(count, np.int64), np.ones(count, np.int64))]
        labels = self._labels(layer)
        single = list(zip(labels, layer.columns))
        tables: list[Table] = []
        for rows in _rows_by_table(layer) if single else ():
            own = [(label, column.take(rows)) for label, column in single]
            if layer.shapes is not None:
                own = [(label, column) for label, column in own if (column.codes >= 0).any()]
            ids = np.zeros(count, np.int64)
            ids[rows] = np.arange(1, len(rows) + 1)
            module = self._module(self._next("AD") if tables else name, layer, own)
            tables.append(Table(*module, ids, np.minimum(ids, 1)))
        # Lists that are equally long in every feature are taken to depend on one another.
        groups: dict[bytes, list[tuple[str, ListColumn]]] = {}
        for label, column in zip(labels[len(single) :], layer.lists):
            groups.setdefault(column.offsets.astype(np.int64).tobytes(), []).append((label, column))
        for group in groups.values():
            offsets = group[0][1].offsets
            module = self._module(self._next("AM"), layer, [(n, c.items) for n, c in group])
            tables.append(Table(*module, offsets[:-1] + 1, np.diff(offsets), is_list=True))
        return tables

    def _next(self, start: str) -> str:
        self._numbers[start] += 1
        return module_name(start, self._numbers[start])

    def _labels(self, layer: Layer) -> list[str]:
        lists = [column.items.name for column in layer.lists]
        names = [*(column.name for column in layer.columns), *lists]
        labels = legal_labels(names, lists)
        changed = [(name, label) for name, label in zip(names, labels) if name != label]
        for is_case in (False, True):
            chosen = [f"{n} -> {label}" for n, label in changed if (n.upper() == label) == is_case]
            if chosen:
                what = "put in upper case" if is_case else "changed"
                message = (
                    f"In {layer.name}, field names were {what} to be legal labels: "
                    f"{', '.join(chosen)}. The dictionary keeps the original names."
                )
                severity: Severity = "note" if is_case else "warning"
                self._log.add(severity, "field-renamed", self._settings.source, message)
        return labels

    def _module(
        self, name: str, layer: Layer, columns: Sequence[tuple[str, Column]]
    ) -> tuple[ModuleFile, list[Attribute]]:
        count, subfields, attributes = len(columns[0][1]), [], []
        for label, column in columns:
            stored = store(column, self._settings.profile.null_word)
            if stored.altered:
                message = (
                    f"In {layer.name}, {plural(stored.altered, 'value')} of {column.name} held "
                    "characters that ISO 8211 reserves (NUL, 0x1E, 0x1F). Those became blanks."
                )
                self._log.add("warning", "text-altered", self._settings.source, message)
            subfields.append((label, stored.format, stored.data))
            longest = stored.format.width or int(stored.data.lengths.max(initial=1))
            attributes.append(
                Attribute(
                    name, layer.name, label, column, stored.schema_format, stored.type_mark, longest
                )
            )
        spec = MODULES["ATPR"].fields[-1]
        fields = [
            primary_field("ATPR", name, count),
            iso8211.FieldData(spec.tag, spec.name, subfields),
        ]
        return ModuleFile(name, "ATPR", iso8211.write(name, fields, count), count), attributes


def _rows_by_table(layer: Layer) -> list[Array]:
    """Give a drawing one table for each kind of object, since their attributes differ widely."""
    if not layer.shapes:
        return [np.arange(len(layer))]
    rows: dict[str, list[int]] = {}
    for shape in (each for top in layer.shapes for each in top.walk()):
        if shape.row is not None:
            rows.setdefault(shape.code, []).append(shape.row)
    return [np.unique(each) for each in rows.values()]
