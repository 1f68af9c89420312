"""A layer's columns as Attribute Primary modules."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from ... import iso8211
from ...arrays import Array, counts_of
from ...frozen import frozen
from ...model import Column, FieldType, Kind, Layer, ListColumn, Log, Severity, plural
from ...standard import MODULES, conventions
from ..records import ModuleFile, Subfield, module_name, primary_field
from ..settings import Settings
from .labels import legal_labels
from .values import Stored, store

_IS_CONTROL = np.isin(np.arange(256), conventions.CONTROL_BYTES)


@frozen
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


@frozen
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
        name = module_name("AP", number)
        labels = self._labels(layer)
        single_labels, list_labels = labels[: len(layer.columns)], labels[len(layer.columns) :]
        if layer.columns:
            tables = self._single_tables(name, layer, dict(zip(single_labels, layer.columns)))
        else:
            tables = [self._entity_table(name, layer)]
        return tables + self._list_tables(layer, dict(zip(list_labels, layer.lists)))

    def _entity_table(self, name: str, layer: Layer) -> Table:
        """Give features with no attributes the entity label that they must have (Part 6 4.9)."""
        ones = np.ones(len(layer), np.int64)
        entity = Column.of(conventions.ENTITY_LABEL, [layer.name])
        ids = ones
        if not _is_one_module(layer):
            # Only their attribute records tell the order of objects in several modules.
            entity, ids = entity.take(ones - 1), np.arange(1, len(layer) + 1)
        return self._table(name, layer, {entity.name: entity}, first_ids=ids, counts=ones)

    def _single_tables(self, name: str, layer: Layer, columns: Mapping[str, Column]) -> list[Table]:
        if not layer.shapes:
            ids = np.arange(1, len(layer) + 1, dtype=np.int32)
            return [self._table(name, layer, columns, first_ids=ids, counts=np.ones_like(ids))]
        tables: list[Table] = []
        for rows in _rows_by_table(layer):
            own = {label: column.take(rows) for label, column in columns.items()}
            own = {label: column for label, column in own.items() if (column.codes >= 0).any()}
            ids = np.zeros(len(layer), np.int32)
            ids[rows] = np.arange(1, len(rows) + 1)
            module = self._next("AD") if tables else name
            tables.append(self._table(module, layer, own, first_ids=ids, counts=np.minimum(ids, 1)))
        return tables

    def _list_tables(self, layer: Layer, lists: Mapping[str, ListColumn]) -> list[Table]:
        # Lists that are equally long in every feature are taken to depend on one another.
        groups: dict[bytes, list[str]] = {}
        for label, column in lists.items():
            groups.setdefault(column.offsets.astype(np.int64).tobytes(), []).append(label)
        tables = []
        for labels in groups.values():
            offsets = lists[labels[0]].offsets
            table = self._table(
                name=self._next("AM"),
                layer=layer,
                columns={label: lists[label].items for label in labels},
                first_ids=offsets[:-1] + 1,
                counts=counts_of(offsets),
            )
            tables.append(replace(table, is_list=True))
        return tables

    def _next(self, start: str) -> str:
        self._numbers[start] += 1
        return module_name(start, self._numbers[start])

    def _labels(self, layer: Layer) -> list[str]:
        lists = [column.items.name for column in layer.lists]
        names = [column.name for column in layer.columns] + lists
        labels = legal_labels(names, lists)
        changed = [(name, label) for name, label in zip(names, labels) if name != label]
        recased = [(name, label) for name, label in changed if name.upper() == label]
        respelt = [(name, label) for name, label in changed if name.upper() != label]
        self._report_renaming(layer, respelt, severity="warning", how="changed")
        self._report_renaming(layer, recased, severity="note", how="put in upper case")
        return labels

    def _report_renaming(
        self, layer: Layer, changes: Sequence[tuple[str, str]], severity: Severity, how: str
    ) -> None:
        if changes:
            listed = ", ".join(f"{name} -> {label}" for name, label in changes)
            message = (
                f"In {layer.name}, field names were {how} to be legal labels: {listed}. The "
                "dictionary keeps the original names."
            )
            self._log.add(severity, "field-renamed", self._settings.source, message)

    def _table(
        self,
        name: str,
        layer: Layer,
        columns: Mapping[str, Column],
        first_ids: Array,
        counts: Array,
    ) -> Table:
        subfields, attributes = [], []
        for label, column in columns.items():
            stored = store(column, self._settings.profile.null_word)
            self._report_altered(layer, column, stored.altered)
            self._report_controls(layer, column, stored)
            subfields.append((label, stored.format, stored.data))
            attribute = Attribute(
                module=name,
                entity=layer.name,
                label=label,
                column=column,
                format=stored.schema_format,
                type_mark=stored.type_mark,
                longest=stored.format.width or int(stored.data.lengths.max(initial=1)),
            )
            attributes.append(attribute)
        return Table(
            file=_module(name, subfields, count=len(attributes[0].column)),
            attributes=attributes,
            first_ids=first_ids,
            counts=counts,
        )

    def _report_altered(self, layer: Layer, column: Column, altered: int) -> None:
        if altered:
            message = (
                f"In {layer.name}, {plural(altered, 'value')} of {column.name} held characters "
                "that ISO 8211 reserves (NUL, 0x1E, 0x1F). Those became blanks."
            )
            self._log.add("warning", "text-altered", self._settings.source, message)

    def _report_controls(self, layer: Layer, column: Column, stored: Stored) -> None:
        if column.type is FieldType.STRING and _IS_CONTROL[stored.data.data].any():
            message = (
                f"In {layer.name}, {column.name} holds control characters, which the standard does "
                "not provide for (Part 1 4.2.1). They were kept."
            )
            self._log.add("warning", "control-character", self._settings.source, message)


def _module(name: str, subfields: Sequence[Subfield], count: int) -> ModuleFile:
    spec = MODULES["ATPR"].fields[-1]
    fields = [
        primary_field("ATPR", name, count),
        iso8211.FieldData(tag=spec.tag, name=spec.name, subfields=subfields),
    ]
    return ModuleFile(name=name, tag="ATPR", data=iso8211.write(name, fields, count), records=count)


def _is_one_module(layer: Layer) -> bool:
    if layer.geometry is None:
        return layer.shapes is not None
    return len(layer) == 0 or bool((layer.geometry.kinds == Kind.POINT).all())


def _rows_by_table(layer: Layer) -> list[Array]:
    """Give a drawing one table for each kind of object, since their attributes differ widely."""
    rows: dict[str, list[int]] = {}
    for shape in (each for top in layer.shapes or () for each in top.walk()):
        if shape.row is not None:
            rows.setdefault(shape.code, []).append(shape.row)
    return [np.unique(each) for each in rows.values()]
