"""An attribute module as a table of typed columns."""

from __future__ import annotations

import numpy as np

from ... import iso8211
from ...arrays import Array, offsets_of
from ...frozen import frozen
from ...model import Column, Log
from ...standard import conventions
from ..global_modules.dictionary import Dictionary, dictionary_of
from ..module import Module
from ..reader import Reader
from .values import ValueReader


@frozen
class Table:
    """The rows of an attribute module. A record usually has one."""

    module: Module
    offsets: Array
    columns: list[Column]

    def column(self, label: str) -> Column | None:
        """Look up an attribute."""
        return next((each for each in self.columns if each.name.upper() == label.upper()), None)


def read_table(reader: Reader, module: Module, log: Log) -> Table:
    """Read an Attribute Primary or Secondary module."""
    return reader.once(("table", module.name), lambda own: _read(reader, module, own), log)


def _read(reader: Reader, module: Module, log: Log) -> Table:
    log.extend(module.findings)
    rows = module.attribute_rows()
    if rows is None:
        return Table(module=module, offsets=np.zeros(len(module) + 1, np.int64), columns=[])
    _report_format(module, rows, log)
    values = ValueReader(reader, module, rows, log)
    table = Table(
        module=module,
        offsets=offsets_of(np.bincount(rows.records, minlength=len(module))),
        columns=[values.column(label) for label in rows.description.labels],
    )
    return _with_entity_names(table, dictionary_of(reader, log))


def _report_format(module: Module, rows: iso8211.Rows, log: Log) -> None:
    message = "The attributes do not fit their formats, so some were left out."
    log.add("error", "bad-attributes", module.path, message, module.ids[rows.misfits])
    if rows.description.defect:
        message = f"{rows.description.defect}, so values may be misread."
        log.add("warning", "format-controls", module.path, message)


def _with_entity_names(table: Table, dictionary: Dictionary) -> Table:
    labels = table.column(conventions.ENTITY_LABEL)
    if labels is None or table.column(conventions.ENTITY_NAME) is not None:
        return table
    names = _entity_names(labels, table.column(conventions.ENTITY_AUTHORITY), dictionary)
    columns = list(table.columns)
    columns.insert([each.name for each in columns].index(labels.name) + 1, names)
    return Table(module=table.module, offsets=table.offsets, columns=columns)


def _entity_names(labels: Column, authorities: Column | None, dictionary: Dictionary) -> Column:
    if authorities is None:
        pairs = [(label, None) for label in labels.pool.tolist()]
        rows = labels.codes
    else:
        pairs = list(zip(labels.to_list(), authorities.to_list()))
        rows = np.arange(len(labels))
    known = {
        (label, authority): dictionary.entity_name(str(label).strip(), authority)
        for label, authority in set(pairs)
    }
    return Column.of(conventions.ENTITY_NAME, (known[pair] for pair in pairs)).take(rows)
