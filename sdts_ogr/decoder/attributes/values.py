"""One attribute subfield as a typed column, with padding trimmed and null marks made null."""

from __future__ import annotations

import datetime
import re
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from ... import iso8211
from ...arrays import Array
from ...model import Column, FieldType, Log, Severity
from ...standard import conventions
from ..geometry.addresses import binary_kind, number, whole_number
from ..global_modules.dictionary import dictionary_of
from ..global_modules.vertical import datums_by_attribute
from ..module import Module
from ..reader import Reader
from .nulls import null_marked, null_words

_CODE_TYPES = (FieldType.STRING, FieldType.INTEGER, FieldType.INTEGER64, FieldType.REAL)
_TIME = r"\d\d:\d\d:\d\d(\.\d+)?"
_DATE_AND_TIME = rf"\d{{4}}-\d\d-\d\dT{_TIME}(Z|[+-]\d\d:\d\d)?"


def _matching(pattern: str) -> Callable[[str], str]:
    def check(text: str) -> str:
        if not re.fullmatch(pattern, text):
            raise ValueError(text)
        return text

    return check


def _date(text: str) -> str:
    digits = _matching(r"\d{8}")(text)
    return datetime.date(int(digits[:4]), int(digits[4:6]), int(digits[6:])).isoformat()


def _boolean(text: str) -> bool:
    return _matching("[TF]")(text) == "T"


_TYPES_BY_UNIT: dict[str, tuple[FieldType, Callable[[str], Any]]] = {
    conventions.DATE_UNIT: (FieldType.DATE, _date),
    conventions.TIME_UNIT: (FieldType.TIME, _matching(_TIME)),
    conventions.DATETIME_UNIT: (FieldType.DATETIME, _matching(_DATE_AND_TIME)),
    conventions.BOOLEAN_UNIT: (FieldType.BOOLEAN, _boolean),
    conventions.BYTES_UNIT: (FieldType.BINARY, bytes.fromhex),
}


class ValueReader:
    """Reads the subfields of one attribute module."""

    def __init__(self, reader: Reader, module: Module, rows: iso8211.Rows, log: Log) -> None:
        self._module = module
        self._rows = rows
        self._log = log
        self._raw = reader.options.raw
        self._profile = reader.profile
        self._dictionary = dictionary_of(reader, log)
        self._datums = dict(datums_by_attribute(reader))

    def column(self, label: str) -> Column:
        """Read one attribute, with what the dictionary says of it."""
        unit = self._dictionary.unit(self._module.name, label)
        column = self._values(label, unit)
        is_type_mark = unit in _TYPES_BY_UNIT or unit == conventions.VERBATIM_UNIT
        return Column(
            name=label or "VALUE",
            type=column.type,
            pool=column.pool,
            codes=column.codes,
            unit="" if is_type_mark else unit,
            definition=self._definition(label),
            meanings=self._meanings(label, column.type),
        )

    def _values(self, label: str, unit: str) -> Column:
        subfield = self._rows[label]
        if subfield.format.is_binary:
            return self._without_missing(label, self._binary(label, subfield))
        if subfield.format.kind in "IRS":
            return self._without_missing(label, self._numbers(label, subfield))
        if unit == conventions.VERBATIM_UNIT and not self._raw:
            return self._verbatim(label, subfield)
        if unit == conventions.BYTES_UNIT and not subfield.format.width and not self._raw:
            column = self._verbatim(label, subfield)  # No bytes are not the same as a null.
        else:
            column = self._text(label, subfield)
        if unit in _TYPES_BY_UNIT and not self._raw:
            kind, parse = _TYPES_BY_UNIT[unit]
            return _parsed(column, kind, parse)
        return column

    def _definition(self, label: str) -> str:
        definition = self._dictionary.definition(self._module.name, label)
        datum = self._datums.get(label.upper())
        if datum and datum.is_sounding:
            return f"{definition} A depth below {datum.name}.".strip()
        return definition

    def _meanings(self, label: str, kind: FieldType) -> dict[str, str]:
        """Give the defined codes, each spelt as the column's value is."""
        if kind not in _CODE_TYPES:
            return {}
        meanings = {}
        for code, meaning in self._dictionary.meanings(label, self._module.name).items():
            if kind is not FieldType.STRING and re.fullmatch(r"[+-]?[0-9]{1,19}", code):
                code = str(int(code))
            if meaning not in ("", conventions.NO_DEFINITION):
                meanings[code] = meaning
        return meanings

    def _missing(self, label: str) -> set[str]:
        form = self._rows.format_of(label)
        width = form.width if form.kind in "IR" else None
        return self._dictionary.null_values(label, self._module.name, width)

    def _without_missing(self, label: str, column: Column) -> Column:
        if self._raw or not column.is_numeric:
            return column
        missing = [value for value in map(number, self._missing(label)) if value is not None]
        if not missing:
            return column
        if self._rows.format_of(label) == iso8211.Format("B", 4) and column.type is FieldType.REAL:
            with np.errstate(over="ignore"):
                missing = np.array(missing, np.float32).tolist()
        is_missing = np.isin(column.values(), missing)
        return replace(column, codes=np.where(is_missing, np.int32(-1), column.codes))

    def _text(self, label: str, subfield: iso8211.Subfield) -> Column:
        values, codes = subfield.distinct()
        texts = self._module.decode_all(values)
        if self._raw:
            return Column.of(label, texts).take(codes)
        texts = [stored.strip(" ") for stored in texts]
        nulls = {"", *self._missing(label)}
        if subfield.format.width is not None:
            nulls.update(null_words(self._profile))
            nulls.update(text for text in texts if text[:1] == "?" and not text.strip("?"))
        return Column.of(label, [None if text in nulls else text for text in texts]).take(codes)

    def _verbatim(self, label: str, subfield: iso8211.Subfield) -> Column:
        values, codes = subfield.distinct()
        return Column.of(label, map(_verbatim_text, self._module.decode_all(values))).take(codes)

    def _numbers(self, label: str, subfield: iso8211.Subfield) -> Column:
        values, valid = subfield.integers() if subfield.format.kind == "I" else subfield.reals()
        odd = self._odd_rows(label, subfield, valid)
        if len(odd):
            values, valid = subfield.reals()
            if not valid[odd].all() or np.abs(values[valid]).max() >= 2**53:
                self._report_text(label, odd)
                return self._text(label, subfield)
        column = Column.of_numbers(label, values, valid)
        if column.type is FieldType.INTEGER and self._width(label) > conventions.WIDEST_INT32:
            return replace(column, type=FieldType.INTEGER64)
        return column

    def _width(self, label: str) -> int:
        stated = self._dictionary.entry(self._module.name, label).get("MXLN")
        return self._rows.format_of(label).width or whole_number(stated) or 0

    def _odd_rows(self, label: str, subfield: iso8211.Subfield, valid: Array) -> Array:
        """Give the rows that hold neither a number of the subfield's type nor a null."""
        rest = np.flatnonzero(~valid & (subfield.lengths > 0))
        if not len(rest):
            return rest
        stored, codes = subfield.take(rest).distinct()
        missing = self._missing(label)

        def is_null(text: str) -> bool:
            if self._raw:
                return not text
            mark = null_marked(text, subfield.format.kind, is_fixed=True, profile=self._profile)
            return mark is not None or text in missing

        nulls = np.array([is_null(self._module.decode(value).strip()) for value in stored])
        return rest[~nulls[codes]]

    def _report_text(self, label: str, rows: Array) -> None:
        message = f"{label} holds a value that is no number, so its column is text."
        records = self._module.ids[self._rows.records[rows]]
        severity: Severity = "note" if self._raw else "warning"
        self._log.add(severity, "not-a-number", self._module.path, message, records)

    def _binary(self, label: str, subfield: iso8211.Subfield) -> Column:
        form = self._dictionary.format(self._module.name, label)
        if kind := binary_kind(form, subfield.format.width or 0):
            values = subfield.binary(kind)
            return Column.of_numbers(label, values, ~np.isnan(values))
        if not form and len(subfield):
            message = (
                f"No schema says what the binary attribute {label} is, so it is left as bytes."
            )
            self._log.add("warning", "no-schema", self._module.path, message)
        return Column.of(label, subfield.to_list(), FieldType.BINARY)


def _verbatim_text(stored: str) -> str | None:
    if not stored:
        return None
    return stored if stored.strip(" ") else stored[1:]


def _parsed(column: Column, kind: FieldType, parse: Callable[[str], Any]) -> Column:
    """Convert text to another type, unless some value is not of that type."""
    try:
        return Column.of(column.name, map(parse, column.pool.tolist()), kind).take(column.codes)
    except ValueError:
        return column
