"""Join attribute records to the objects that they describe, losing no value."""

from __future__ import annotations

import json
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from ... import limits
from ...arrays import Array, group, joined, offsets_of, owners_of, take_runs
from ...errors import LimitError
from ...model import Column, Log
from ...standard import conventions
from ..global_modules.dictionary import dictionary_of
from ..module import Module
from ..reader import Reader, report_dangling
from .tables import Table, read_table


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


def join_attributes(reader: Reader, module: Module, columns: Columns, log: Log) -> None:
    """Add the attributes of each object, module by module in the catalog's order."""
    links = _links(reader, module, log)
    for name in reader.entries:
        if name in links:
            target, features, records = links[name]
            table = read_table(reader, target, log)
            _check_size(module, np.diff(table.offsets)[records].sum())
            rows, row_offsets = take_runs(table.offsets, records)
            offsets = row_offsets[offsets_of(np.bincount(features, minlength=len(module)))]
            add_table(reader, table, rows, offsets, columns, log)
            _join_secondary(reader, table, rows, offsets, columns, {name}, log)


def add_table(
    reader: Reader, table: Table, rows: Array, offsets: Array, columns: Columns, log: Log
) -> None:
    """Add a table's columns, given the rows that belong to each feature."""
    name, counts = table.module.name, np.diff(offsets)
    comments = [comment for _, comment in reader.cross_references(name)]
    is_list = any(comment.startswith(conventions.LIST_MARK) for comment in comments)
    owners = owners_of(counts)
    for column in table.columns:
        values = column.take(rows)
        filled = np.flatnonzero(values.codes >= 0)
        firsts = np.full(len(counts), -1)
        firsts[owners[filled][::-1]] = filled[::-1]
        given = columns.add(values.take(firsts), name)
        if is_list or (
            counts.max(initial=0) > 1 and _differ(values, filled, firsts[owners[filled]])
        ):
            every = json_rows(given + conventions.ALL_VALUES_SUFFIX, values, offsets)
            columns.add(replace(every, unit=column.unit), name)


def json_rows(name: str, values: Column, offsets: Array) -> Column:
    """Write each run of values as a JSON array."""
    values = values.compacted()
    texts = [*map(_json, values.pool.tolist()), "null"]
    items, bounds = [texts[code] for code in values.codes.tolist()], offsets.tolist()
    return Column.of(name, (f"[{', '.join(items[a:b])}]" for a, b in zip(bounds, bounds[1:])))


def _json(value: Any) -> str:
    if isinstance(value, bytes):
        value = value.hex()
    return json.dumps(value, ensure_ascii=False)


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


def _links(reader: Reader, module: Module, log: Log) -> dict[str, tuple[Module, Array, Array]]:
    """Follow the forward (ATID) and backward (OBID) links, and sort them by object."""
    found: dict[Module, list[tuple[Array, Array]]] = defaultdict(list)
    forward = module.references("ATID")
    dangling = np.ones(len(forward), bool)
    for target, chosen, positions in reader.targets(forward, log, "ATPR", "ATSC"):
        ids = forward.ids[chosen]
        dangling[chosen] = (positions < 0) & (ids >= 0)
        found[target].append(_pairs(module, forward.records[chosen], ids, positions, target))
    report_dangling(module, "ATID", dangling, ", so those attributes are null.", log)

    for entry in reader.of_type("ATPR"):
        source = reader.module(entry.name) if entry.declares("OBID") else None
        if source is None:
            continue
        back = source.references("OBID")
        for name, chosen in back.by_module():
            if name == module.name:
                ids, positions = back.ids[chosen], module.positions(back.ids[chosen])
                found[source].append(
                    _pairs(source, back.records[chosen], ids, positions, module)[::-1]
                )
                dangling = np.zeros(len(back), bool)
                dangling[chosen] = (positions < 0) & (ids >= 0)
                report_dangling(source, "OBID", dangling, ", so they join to nothing.", log)

    links = {}
    for target, parts in found.items():
        features, records = (joined([part[side] for part in parts]) for side in (0, 1))
        if len(parts) > 1:  # A link may be stated from both ends.
            kept = np.sort(np.unique(features * len(target) + records, return_index=True)[1])
            features, records = features[kept], records[kept]
        order, _ = group(features, len(module))
        links[target.name] = (target, features[order], records[order])
    return links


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
        index: dict[tuple[Any, ...], list[int]] = defaultdict(list)
        for row, key in enumerate(_key_values(secondary, keys)):
            if None not in key:
                index[key].append(row)
        own = list(_key_values(table, keys))
        matched = [index.get(own[row], ()) for row in rows.tolist()]
        ends = offsets_of([len(each) for each in matched])
        _check_size(module, ends[-1])
        found = np.array([row for each in matched for row in each], np.int64)
        rest = [column for column in secondary.columns if column.name not in keys]
        add_table(reader, replace(secondary, columns=rest), found, ends[offsets], columns, log)
        _join_secondary(reader, secondary, found, ends[offsets], columns, seen, log)


def _keys(reader: Reader, table: Table, secondary: Table, log: Log) -> list[str]:
    """Choose the attributes to join on: the common ones that the schema calls keys, or all."""
    dictionary = dictionary_of(reader, log)
    common = [
        column.name
        for column in secondary.columns
        if table.column(column.name) is not None and column.name != conventions.ENTITY_NAME
    ]
    for module, marks in ((secondary.module, ("PKEY", "PFKEY")), (table.module, ("FKEY", "PFKEY"))):
        if keys := [k for k in common if dictionary.entry(module.name, k).get("KEY") in marks]:
            return keys
    return common


def _key_values(table: Table, keys: list[str]) -> Iterator[tuple[Any, ...]]:
    """Give each row's key as text, so that 7 in one table finds "7" in another."""

    def text(value: Any) -> str | None:
        is_whole = isinstance(value, float) and value.is_integer()
        return None if value is None else str(int(value) if is_whole else value).strip()

    columns = [table.column(key) for key in keys]
    return zip(*(map(text, column.to_list()) for column in columns if column is not None))
