"""Join attribute records to the objects that they describe, losing no value."""

from __future__ import annotations

import json
import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ... import limits
from ...arrays import (
    Array,
    ascending_set,
    counts_of,
    group,
    joined,
    numbered,
    objects,
    offsets_of,
    owners_of,
    take_runs,
)
from ...errors import LimitError
from ...model import Column, Log
from ...standard import conventions
from ..global_modules.dictionary import dictionary_of
from ..module import Module
from ..reader import Reader, report_dangling
from .tables import Table, read_table

_ENTITY_TYPE = "ENTITY_TYPE"
_ENCODER = json.JSONEncoder(ensure_ascii=False)


class Columns:
    """A layer's columns as they are gathered, under names that differ in more than case."""

    def __init__(self) -> None:
        self.items: list[Column] = []
        self._names: set[str] = set()

    def add(self, column: Column, qualifier: str) -> str:
        """Add a column. If its name is taken, put the qualifier before it."""
        name = column.name
        while name.upper() in self._names:
            name = f"{qualifier}_{name}"
        self._names.add(name.upper())
        self.items.append(column.renamed(name))
        return name


class AttributeLinks(NamedTuple):
    """Pairs of a feature and a record of one attribute module, as positions."""

    table: Module
    features: Array
    records: Array


def join_attributes(reader: Reader, module: Module, columns: Columns, log: Log) -> None:
    """Add the attributes of each object, module by module in the catalog's order."""
    tables = list(attribute_links(reader, module, log).values())
    for links in tables:
        join_links(reader, links, len(module), columns, log)
    add_entity_types(reader, tables, len(module), columns, log)


def add_entity_types(
    reader: Reader, tables: Sequence[AttributeLinks], count: int, columns: Columns, log: Log
) -> None:
    """Add the entity types that the schema gives for each feature's records (Part 1 4.1.3.6.4)."""
    dictionary = dictionary_of(reader, log)
    typed = [
        (entity, links)
        for links in tables
        for entity in dictionary.entity_types(links.table.name)
        if len(links.features)
    ]
    if all(_is_theme(reader, links.table.name, entity) for entity, links in typed):
        return  # The layer's description says it already.
    names, codes = numbered([entity for entity, _ in typed])
    keys = joined([links.features * len(names) + code for code, (_, links) in zip(codes, typed)])
    features, codes = np.divmod(ascending_set(keys), len(names))
    offsets = offsets_of(np.bincount(features, minlength=count))
    definitions = {name: dictionary.entity_definition(name) for name in names}
    types = replace(
        Column.of(_ENTITY_TYPE, names).take(codes),
        meanings={name: text for name, text in definitions.items() if text},
    )
    _add_values(types, offsets, "SCHEMA", columns, is_list=False)


def _is_theme(reader: Reader, table: str, entity: str) -> bool:
    comments = [comment for _, comment in reader.cross_references(table)]
    return conventions.LAYER_MARK + entity in comments or any(
        record.get("NAME", "").upper() == table and record.get("THEM") == entity
        for record in reader.records("CATS")
    )


def attribute_links(reader: Reader, module: Module, log: Log) -> dict[str, AttributeLinks]:
    """Give a module's links to each attribute module, in the catalog's order, sorted by object."""
    found: dict[str, list[AttributeLinks]] = defaultdict(list)
    for links_of in (_forward_links, _backward_links):
        for links in links_of(reader, module, log):
            found[links.table.name].append(links)
    return {name: _merged(found[name], len(module)) for name in reader.entries if name in found}


def join_links(
    reader: Reader, links: AttributeLinks, count: int, columns: Columns, log: Log
) -> None:
    """Add the columns of one attribute module, and of its secondary ones, for `count` features."""
    table = read_table(reader, links.table, log)
    _check_size(links.table, counts_of(table.offsets)[links.records].sum())
    rows, row_offsets = take_runs(table.offsets, links.records)
    offsets = row_offsets[offsets_of(np.bincount(links.features, minlength=count))]
    add_table(reader, table, rows, offsets, columns, log)
    _join_secondary(reader, table, rows, offsets, columns, {links.table.name}, log)


def add_table(
    reader: Reader, table: Table, rows: Array, offsets: Array, columns: Columns, log: Log
) -> None:
    """Add a table's columns, given the rows that belong to each feature."""
    name = table.module.name
    comments = [comment for _, comment in reader.cross_references(name)]
    is_list = any(comment.startswith(conventions.LIST_MARK) for comment in comments)
    counts = counts_of(offsets)
    if is_list or counts.max(initial=0) > 1:
        for column in table.columns:
            _add_values(column.take(rows), offsets, name, columns, is_list)
        return
    only_rows = np.full(len(counts), -1)
    only_rows[counts > 0] = rows
    for column in table.columns:
        columns.add(column.take(only_rows), name)


def _add_values(
    values: Column, offsets: Array, qualifier: str, columns: Columns, is_list: bool
) -> None:
    """Add each feature's first value that is not null; and all of them, if any differ."""
    filled = np.flatnonzero(values.codes >= 0)
    owners = owners_of(counts_of(offsets))[filled]
    firsts = np.full(len(offsets) - 1, -1)
    firsts[owners[::-1]] = filled[::-1]
    given = columns.add(values.take(firsts), qualifier)
    if is_list or _differ(values, filled, firsts[owners]):
        every = json_rows(given + conventions.ALL_VALUES_SUFFIX, values, offsets)
        columns.add(replace(every, unit=values.unit), qualifier)


def json_rows(name: str, values: Column, offsets: Array) -> Column:
    """Write each run of values as a JSON array."""
    values = values.compacted()
    texts = objects([*map(_json, values.pool.tolist()), "null"])
    items, bounds = texts[values.codes].tolist(), offsets.tolist()
    runs = [f"[{', '.join(items[start:end])}]" for start, end in zip(bounds, bounds[1:])]
    return Column.of(name, runs)


def _json(value: Any) -> str:
    if isinstance(value, float) and math.isfinite(value):
        return repr(value)  # The same text, without the encoder's setting up.
    if isinstance(value, bytes):
        value = value.hex()
    return _ENCODER.encode(value)


def _differ(values: Column, rows: Array, firsts: Array) -> bool:
    keys = values.values() if values.is_numeric else values.codes
    return bool((keys[rows] != keys[firsts]).any())


def _check_size(module: Module, size: int) -> None:
    if size > limits.EXPANDED_ITEMS:
        raise LimitError(
            f"{module.path}: its attributes join to over {limits.EXPANDED_ITEMS:,} rows, "
            "which is the limit."
        )


def _pairs(
    source: Module, owners: Array, ids: Array, positions: Array, target: Module
) -> tuple[Array, Array]:
    """Pair the records that refer with those referred to. A negative id means every record."""
    whole = owners[ids < 0]
    _check_size(source, len(whole) * len(target))
    return (
        np.concatenate([owners[positions >= 0], np.repeat(whole, len(target))]),
        np.concatenate([positions[positions >= 0], np.tile(np.arange(len(target)), len(whole))]),
    )


def _forward_links(reader: Reader, module: Module, log: Log) -> Iterator[AttributeLinks]:
    """Follow the objects' ATID fields."""
    references = module.references("ATID")
    dangling = np.ones(len(references), bool)
    for target, chosen, positions in reader.targets(references, log, "ATPR", "ATSC"):
        ids = references.ids[chosen]
        dangling[chosen] = (positions < 0) & (ids >= 0)
        features, records = _pairs(module, references.records[chosen], ids, positions, target)
        yield AttributeLinks(table=target, features=features, records=records)
    report_dangling(module, "ATID", dangling, ", so those attributes are null.", log)


def _backward_links(reader: Reader, module: Module, log: Log) -> Iterator[AttributeLinks]:
    """Follow the attribute records' OBID fields."""
    for source in reader.declaring("OBID", "ATPR"):
        references = source.references("OBID")
        chosen = references.naming(module.name)
        if not len(chosen):
            continue
        ids = references.ids[chosen]
        positions = module.positions(ids)
        records, features = _pairs(source, references.records[chosen], ids, positions, module)
        yield AttributeLinks(table=source, features=features, records=records)
        dangling = np.zeros(len(references), bool)
        dangling[chosen] = (positions < 0) & (ids >= 0)
        report_dangling(source, "OBID", dangling, ", so they join to nothing.", log)


def _merged(parts: list[AttributeLinks], count: int) -> AttributeLinks:
    """Sort links by object. One that is stated from both ends counts once."""
    table = parts[0].table
    features = joined([part.features for part in parts])
    records = joined([part.records for part in parts])
    if len(parts) > 1:
        _, firsts = np.unique(features * len(table) + records, return_index=True)
        firsts.sort()
        features = features[firsts]
        records = records[firsts]
    order, _ = group(features, count)
    return AttributeLinks(table=table, features=features[order], records=records[order])


def _join_secondary(
    reader: Reader,
    table: Table,
    rows: Array,
    offsets: Array,
    columns: Columns,
    seen: set[str],
    log: Log,
) -> None:
    """Join the secondary tables that CATX ties to a table, and so on from them (Part 1 5.4.2)."""
    for entry in reader.related(table.module.name, "ATSC"):
        module = None if entry.name in seen else reader.module(entry.name)
        if module is None or len(seen) > limits.COMPOSITE_DEPTH:
            continue
        secondary = read_table(reader, module, log)
        keys = _keys(reader, table, secondary, log)
        if not keys:
            continue
        seen.add(entry.name)
        found, ends = _matching_rows(table, rows, secondary, keys)
        rest = [column for column in secondary.columns if column.name not in keys]
        add_table(reader, replace(secondary, columns=rest), found, ends[offsets], columns, log)
        _join_secondary(reader, secondary, found, ends[offsets], columns, seen, log)


def _matching_rows(
    table: Table, rows: Array, secondary: Table, keys: list[str]
) -> tuple[Array, Array]:
    """Give the secondary rows that have the key of each of `rows`, with their offsets."""
    index: dict[tuple[Any, ...], list[int]] = defaultdict(list)
    for row, key in enumerate(_key_values(secondary, keys)):
        if None not in key:
            index[key].append(row)
    own = list(_key_values(table, keys))
    matched = [index.get(own[row], ()) for row in rows.tolist()]
    offsets = offsets_of([len(each) for each in matched])
    _check_size(secondary.module, offsets[-1])
    return np.array([row for each in matched for row in each], np.int64), offsets


def _keys(reader: Reader, table: Table, secondary: Table, log: Log) -> list[str]:
    """Choose the attributes to join on: the common ones that the schema calls keys, or all."""
    dictionary = dictionary_of(reader, log)
    common = [
        column.name
        for column in secondary.columns
        if table.column(column.name) is not None and column.name != conventions.ENTITY_NAME
    ]

    def marked(module: Module, *marks: str) -> list[str]:
        return [name for name in common if dictionary.entry(module.name, name).get("KEY") in marks]

    primary_keys = marked(secondary.module, "PKEY", "PFKEY")
    return primary_keys or marked(table.module, "FKEY", "PFKEY") or common


def _key_values(table: Table, keys: list[str]) -> Iterator[tuple[Any, ...]]:
    """Give each row's key as text, so that 7 in one table finds "7" in another."""
    columns = [table.column(key) for key in keys]
    return zip(*(map(_key_text, column.to_list()) for column in columns if column is not None))


def _key_text(value: Any) -> str | None:
    if value is None:
        return None
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    return str(value).strip()
