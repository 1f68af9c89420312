"""The fields of a source layer, under their own names, in their order and of their types."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...arrays import Array, counts_of, joined, offsets_of, owners_of
from ...model import (
    LIST_TYPE,
    Column,
    FieldType,
    ListColumn,
    Log,
    SourceField,
    SourceRecord,
    is_within,
)
from ..attributes.joins import json_rows
from ..attributes.tables import Table, read_table
from ..module import Module
from ..reader import Reader


class Holder(NamedTuple):
    """The objects of one module that stand for features."""

    module: Module
    records: Array


def source_columns(
    reader: Reader,
    table: str,
    record: SourceRecord,
    holders: Sequence[Holder],
    record_ids: Array,
    positions: Array,
    log: Log,
) -> list[Column]:
    """Give a column for each field. A list is JSON text, since that is what every host takes."""
    singles = _single_values(reader, table, record_ids, log)
    lists = _lists(reader, table, holders, len(record_ids), log)
    columns = []
    for field in record.fields:
        if field.label in singles and field.type != LIST_TYPE:
            column = singles[field.label]
        else:
            values = lists.get(field.label) or _no_values(field, len(record_ids))
            column = _of_list(field, values, positions)
        columns.append(_as_recorded(column, field))
    return columns


def with_distinct_names(columns: Sequence[Column], layer: str, path: str, log: Log) -> list[Column]:
    """Rename a field whose name differs from another's only in case, which OGR would confuse."""
    result = []
    spelt = {column.name.upper() for column in columns}
    taken: set[str] = set()
    for column in columns:
        name, number = column.name, 1
        while not name or name.upper() in taken or (number > 1 and name.upper() in spelt):
            number += 1
            name = f"{column.name}_{number}"
        if name != column.name:
            message = f"In {layer}, the field '{column.name}' is shown as {name}, to tell it apart."
            log.add("warning", "field-renamed", path, message)
        taken.add(name.upper())
        result.append(column.renamed(name))
    return result


def _single_values(reader: Reader, table: str, record_ids: Array, log: Log) -> dict[str, Column]:
    module = reader.module(table)
    if module is None:
        return {}
    values = read_table(reader, module, log)
    rows = _first_rows(values, module.positions(record_ids))
    return {column.name: column.take(rows) for column in values.columns}


def _first_rows(table: Table, records: Array) -> Array:
    """Give the row of each record; -1 where it is missing or has none."""
    rows = np.where(counts_of(table.offsets) > 0, table.offsets[:-1], -1)
    return np.append(rows, -1)[records]


def _lists(
    reader: Reader, first_table: str, holders: Sequence[Holder], count: int, log: Log
) -> dict[str, ListColumn]:
    """Give, by label, the values in the other attribute modules that the objects refer to."""
    found: dict[Module, list[tuple[Array, Array]]] = {}
    first_feature = 0
    for module, records in holders:
        features = np.full(len(module), -1)
        features[records] = first_feature + np.arange(len(records))
        first_feature += len(records)
        references = module.references("ATID")
        for table, chosen, targets in reader.targets(references, log, "ATPR"):
            owners = features[references.records[chosen]]
            if table.name != first_table:
                found.setdefault(table, []).append((owners[owners >= 0], targets[owners >= 0]))
    lists: dict[str, ListColumn] = {}
    for module, links in found.items():
        values = read_table(reader, module, log)
        rows = _first_rows(values, joined([targets for _, targets in links]))
        offsets = offsets_of(np.bincount(joined([owners for owners, _ in links]), minlength=count))
        for column in values.columns:
            lists.setdefault(column.name, ListColumn(items=column.take(rows), offsets=offsets))
    return lists


def _of_list(field: SourceField, column: ListColumn, positions: Array) -> Column:
    if field.type != LIST_TYPE:  # The source had the first value and the list as two fields.
        filled = np.flatnonzero(column.items.codes >= 0)[::-1]
        firsts = np.full(len(positions), -1)
        firsts[owners_of(counts_of(column.offsets))[filled]] = filled
        return column.items.take(firsts)
    texts = json_rows(field.name, column.items, column.offsets)
    return replace(
        texts,
        codes=np.where(is_within(positions, field.nulls), -1, texts.codes),
        unit=column.items.unit,
        definition=column.items.definition,
    )


def _no_values(field: SourceField, count: int) -> ListColumn:
    """Stand in for a module that is empty, or whose loss has been reported."""
    kind = FieldType.STRING if field.type == LIST_TYPE else FieldType(field.type)
    return ListColumn(items=Column.of("", [], kind), offsets=np.zeros(count + 1, np.int64))


def _as_recorded(column: Column, field: SourceField) -> Column:
    # SDTS has one type of integer, and a reader can only guess the size from the width.
    if column.type is FieldType.INTEGER and field.type == FieldType.INTEGER64.value:
        column = replace(column, type=FieldType.INTEGER64)
    elif column.type is FieldType.INTEGER64 and field.type == FieldType.INTEGER.value:
        column = replace(column, type=Column.of_numbers("", column.pool).type)
    return column.renamed(field.name)
