"""An attribute module as typed columns, with padding trimmed and null marks made null."""

from __future__ import annotations

import datetime
import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ... import iso8211
from ...arrays import Array, offsets_of
from ...model import Column, FieldType, Log, Severity
from ...standard import conventions
from ..geometry.addresses import binary_kind, number
from ..global_modules.dictionary import Dictionary, dictionary_of
from ..module import Module
from ..reader import Reader

_TIME = r"\d\d:\d\d:\d\d(\.\d+)?"


def _matching(pattern: str) -> Callable[[str], str]:
    def check(text: str) -> str:
        if not re.fullmatch(pattern, text):
            raise ValueError(text)
        return text

    return check


def _date(text: str) -> str:
    digits = _matching(r"\d{8}")(text)
    return datetime.date(int(digits[:4]), int(digits[4:6]), int(digits[6:])).isoformat()


_TYPES_BY_UNIT: dict[str, tuple[FieldType, Callable[[str], Any]]] = {
    conventions.DATE_UNIT: (FieldType.DATE, _date),
    conventions.TIME_UNIT: (FieldType.TIME, _matching(_TIME)),
    conventions.DATETIME_UNIT: (
        FieldType.DATETIME,
        _matching(rf"\d{{4}}-\d\d-\d\dT{_TIME}(Z|[+-]\d\d:\d\d)?"),
    ),
    conventions.BOOLEAN_UNIT: (FieldType.BOOLEAN, lambda text: bool(("F", "T").index(text))),
    conventions.BYTES_UNIT: (FieldType.BINARY, bytes.fromhex),
}


@dataclass(frozen=True)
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
    rows = module.rows("ATTS" if "ATTS" in module.file.header.fields else "ATTP")
    if rows is None:
        return Table(module, np.zeros(len(module) + 1, np.int64), [])
    message = "The attributes do not fit their formats, so some were left out."
    log.add("error", "bad-attributes", module.path, message, module.ids[rows.misfits])
    if rows.description.defect:
        message = f"{rows.description.defect}, so values may be misread."
        log.add("warning", "format-controls", module.path, message)
    dictionary = dictionary_of(reader, log)
    typist = _Typist(module, rows, dictionary, reader.options.raw, log)
    columns = [typist.column(label) for label in rows.description.labels]
    table = Table(module, offsets_of(np.bincount(rows.records, minlength=len(module))), columns)
    labels = table.column(conventions.ENTITY_LABEL)
    if labels is not None and table.column(conventions.ENTITY_NAME) is None:
        names = _entity_names(labels, table.column(conventions.ENTITY_AUTHORITY), dictionary)
        columns.insert([each.name for each in columns].index(labels.name) + 1, names)
    return table


def _entity_names(labels: Column, authorities: Column | None, dictionary: Dictionary) -> Column:
    if authorities is None:
        pairs = [(label, None) for label in labels.pool.tolist()]
        rows = labels.codes
    else:
        pairs, rows = list(zip(labels.to_list(), authorities.to_list())), np.arange(len(labels))
    known = {
        (label, authority): dictionary.entity_name(str(label).strip(), authority)
        for label, authority in set(pairs)
    }
    return Column.of(conventions.ENTITY_NAME, (known[pair] for pair in pairs)).take(rows)


class _Typist:
    def __init__(
        self, module: Module, rows: iso8211.Rows, dictionary: Dictionary, raw: bool, log: Log
    ) -> None:
        self.module, self.rows, self.dictionary = module, rows, dictionary
        self.raw, self.log = raw, log

    def column(self, label: str) -> Column:
        subfield, unit = self.rows[label], self.dictionary.unit(self.module.name, label)
        if subfield.format.is_binary:
            column = self._binary(label, subfield)
        elif subfield.format.kind in "IRS":
            column = self._numbers(label, subfield)
        else:
            column = self._text(label, subfield, unit == conventions.VERBATIM_UNIT)
            if unit in _TYPES_BY_UNIT and not self.raw:
                column = _parsed(column, *_TYPES_BY_UNIT[unit])
        if column.is_numeric and not self.raw:
            for value in map(number, self.dictionary.null_values(label)):
                if value is not None:
                    codes = np.where(column.values() == value, np.int32(-1), column.codes)
                    column = replace(column, codes=codes)
        if unit in _TYPES_BY_UNIT or unit == conventions.VERBATIM_UNIT:
            unit = ""
        definition = self.dictionary.definition(self.module.name, label)
        return replace(column, name=label or "VALUE", unit=unit, definition=definition)

    def _text(self, label: str, subfield: iso8211.Subfield, verbatim: bool = False) -> Column:
        values, codes = subfield.distinct()
        texts: list[str | None] = list(self.module.decode_all(values))
        if verbatim and not self.raw:
            texts = [(text if text.strip(" ") else text[1:]) if text else None for text in texts]
        elif not self.raw:
            nulls, is_fixed = self.dictionary.null_values(label), subfield.format.width is not None
            texts = [(stored or "").strip(" ") for stored in texts]
            nulls |= {"", *conventions.null_marks(filter(None, texts))} if is_fixed else {""}
            texts = [None if text in nulls else text for text in texts]
        return Column.of(label, texts).take(codes)

    def _numbers(self, label: str, subfield: iso8211.Subfield) -> Column:
        is_integer = subfield.format.kind == "I"
        values, valid = subfield.integers() if is_integer else subfield.reals()
        if not valid.all():
            rest = np.flatnonzero(~valid)
            stored, codes = subfield.take(rest).distinct()
            texts = [self.module.decode(value).strip() for value in stored]
            nulls = self.dictionary.null_values(label)
            is_null = [
                not text or (not self.raw and (conventions.is_null_mark(text) or text in nulls))
                for text in texts
            ]
            odd = rest[~np.array(is_null)[codes]]
            if len(odd):
                values, valid = subfield.reals()
                if not valid[odd].all() or np.abs(values[valid]).max() >= 2**53:
                    message = f"{label} holds a value that is no number, so its column is text."
                    records = self.module.ids[self.rows.records[odd]]
                    severity: Severity = "note" if self.raw else "warning"
                    self.log.add(severity, "not-a-number", self.module.path, message, records)
                    return self._text(label, subfield)
        column = Column.of_numbers(label, values, valid)
        if (
            column.type is FieldType.INTEGER
            and (subfield.format.width or 0) > conventions.WIDEST_INT32
        ):
            return replace(column, type=FieldType.INTEGER64)
        return column

    def _binary(self, label: str, subfield: iso8211.Subfield) -> Column:
        form = self.dictionary.format(self.module.name, label)
        if kind := binary_kind(form, subfield.format.width or 0):
            values = subfield.binary(kind)
            return Column.of_numbers(label, values, ~np.isnan(values))
        if not form and len(subfield):
            message = (
                f"No schema says what the binary attribute {label} is, so it is left as bytes."
            )
            self.log.add("warning", "no-schema", self.module.path, message)
        return Column.of(label, subfield.to_list(), FieldType.BINARY)


def _parsed(column: Column, kind: FieldType, parse: Callable[[str], Any]) -> Column:
    """Convert text to another type, unless some value is not of that type."""
    try:
        return Column.of(column.name, map(parse, column.pool.tolist()), kind).take(column.codes)
    except ValueError:
        return column
