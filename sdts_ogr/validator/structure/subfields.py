"""The status, type and domain of each subfield, as the tables of Part 1 section 5 declare them."""

from __future__ import annotations

import datetime
import re
from collections.abc import Callable, Iterator

import numpy as np

from ...arrays import Array
from ...decoder import Module, number
from ...frozen import frozen
from ...iso8211 import Format, Rows
from ...model import Column, Severity
from ...standard import Condition, Family, FieldSpec, SubfieldSpec, conventions
from ..audit import Audit, first_of, where
from ..rule import Aspect, Breach, Breaches, quoted, rule
from .fields import described_fields

_PLACING_LABELS = ("SATP", "HFMT", "VFMT", "SFAZ", "ZORG")
_INTEGER = re.compile(r"[+-]?\d+")
_DATE = re.compile(r"(\d{4})(\d\d)?(\d\d)?")
_FORMATS_OF_TYPE = {"A": ("A",), "I": ("I", "B"), "R": ("R", "S", "I", "B")}
_TYPE_NAMES = {"A": "text", "I": "an integer", "R": "a real"}
_IS_CONTROL = np.zeros(256, bool)
_IS_CONTROL[list(conventions.CONTROL_BYTES)] = True


@frozen
class _Subfield:
    """One subfield of the standard, through all the rows of a module."""

    module: Module
    field: FieldSpec
    spec: SubfieldSpec
    format: Format | None
    siblings: dict[str, Column]
    """Every subfield of the field as text, with null marks made null."""
    ids: Array

    @property
    def values(self) -> Column:
        return self.siblings[self.spec.label]

    @property
    def severity(self) -> Severity:
        """A flaw in a dictionary entry spoils only that entry."""
        return "warning" if self.module.spec.family is Family.DICTIONARY else "error"

    def meets(self, condition: Condition) -> Array:
        return where(
            self.siblings[condition.label],
            lambda text: condition.value in ("", text.upper()),
        )

    def breach(self, message: str, wrong: Array, severity: Severity | None = None) -> Breach:
        places = self.field.tag == "IREF" and self.spec.label in _PLACING_LABELS
        return Breach(
            self.module,
            message,
            self.ids[wrong],
            subject=f"{self.spec.label} of {self.module.name}",
            severity=severity or self.severity,
            doubts=Aspect.POSITION if places else Aspect.NONE,
        )

    def unless(
        self, fits: Callable[[str], object], expected: str, severity: Severity | None = None
    ) -> Breaches:
        """Report the values that fail a test."""
        if self.format and self.format.is_binary:
            return
        wrong = where(self.values, lambda text: not fits(text))
        if wrong.any():
            value = quoted(first_of(self.values, wrong))
            yield self.breach(
                f"{self.spec.label} is {value}, which is {expected}.", wrong, severity
            )


def _text(module: Module, rows: Rows, label: str) -> Column:
    if label in rows and rows.format_of(label).is_binary:
        return Column.of(label, [label]).take(np.zeros(len(rows), np.int64))
    column = module.text(rows, label)
    if label not in rows or rows.format_of(label).width is None:
        return column
    is_null = where(column, conventions.is_null_mark)
    return column.take(np.where(is_null, -1, np.arange(len(column))))


def _subfields(audit: Audit) -> list[_Subfield]:
    return [
        subfield
        for module, field, _ in described_fields(audit)
        for subfield in _subfields_of(module, field)
    ]


def _subfields_of(module: Module, field: FieldSpec) -> Iterator[_Subfield]:
    specs = [spec for spec in field.subfields if spec.label != "RCID"]
    rows = module.rows(field.tag) if specs else None
    if rows is None:
        return
    siblings = {spec.label: _text(module, rows, spec.label) for spec in specs}
    formats = dict(rows.description.columns)
    ids = module.ids[rows.records]
    for spec in specs:
        yield _Subfield(
            module=module,
            field=field,
            spec=spec,
            format=formats.get(spec.label),
            siblings=siblings,
            ids=ids,
        )


def _in_words(condition: Condition) -> str:
    return f"{condition.label} is {condition.value or 'given'}"


@rule("mandatory-subfield")
def _mandatory_subfields_are_there(audit: Audit) -> Breaches:
    for subfield in audit.once(_subfields):
        spec = subfield.spec
        if audit.is_dictionary and spec.label == "EXSP":
            continue  # Table 12 takes null for its value 0.
        missing = subfield.values.codes < 0
        if spec.mandatory:
            message = (
                f"The mandatory subfield {spec.label} of {subfield.field.tag} is missing or empty."
            )
            yield subfield.breach(message, missing)
        if spec.mandatory_if:
            message = f"{spec.label} is mandatory where {_in_words(spec.mandatory_if)}."
            yield subfield.breach(message, missing & subfield.meets(spec.mandatory_if))
        if spec.mandatory_without:
            for other in spec.mandatory_without:
                missing = missing & (subfield.siblings[other].codes < 0)
            message = f"One of {', '.join((spec.label, *spec.mandatory_without))} is mandatory."
            yield subfield.breach(message, missing)


@rule("forbidden-subfield")
def _excluded_subfields_are_absent(audit: Audit) -> Breaches:
    for subfield in audit.once(_subfields):
        if condition := subfield.spec.absent_if:
            message = f"{subfield.spec.label} must be absent where {_in_words(condition)}."
            present = subfield.values.codes >= 0
            yield subfield.breach(message, present & subfield.meets(condition))


@rule("subfield-type")
def _numbers_are_numbers(audit: Audit) -> Breaches:
    for subfield in audit.once(_subfields):
        if subfield.spec.type == "I":
            yield from subfield.unless(_INTEGER.fullmatch, "no integer", "error")
        elif subfield.spec.type == "R":
            yield from subfield.unless(_is_number, "no number", "error")


def _is_number(text: str) -> bool:
    return "_" not in text and number(text) is not None


@rule("subfield-format", "Part 1 4.2.1", severity="warning")
def _subfields_are_stored_as_their_type(audit: Audit) -> Breaches:
    for module, field, description in described_fields(audit):
        formats = dict(description.columns)
        for spec in field.subfields:
            stored = formats.get(spec.label)
            if stored is None or spec.has_any_format or module.spec.family is Family.RASTER:
                continue
            if stored.kind not in _FORMATS_OF_TYPE[spec.type]:
                message = (
                    f"{spec.label} is {_TYPE_NAMES[spec.type]}, and so has the format "
                    f"{spec.type}, but it is stored as {stored}."
                )
                yield Breach(module, message, subject=f"{spec.label} of {module.name}")


def _is_one_of(domain: set[str]) -> Callable[[str], bool]:
    return lambda text: text.upper() in domain or (text.isdigit() and text.lstrip("0") in domain)


@rule("domain")
def _values_are_in_their_closed_domain(audit: Audit) -> Breaches:
    for subfield in audit.once(_subfields):
        domain = set(subfield.spec.domain)
        if subfield.spec.label == "RSNM" and audit.profile:
            domain.update(audit.profile.reference_systems)
        if domain:
            expected = f"none of {', '.join(subfield.spec.domain)}"
            yield from subfield.unless(_is_one_of(domain), expected)


def _is_at_least(least: int) -> Callable[[str], bool]:
    def test(text: str) -> bool:
        value = number(text)
        return value is None or value >= least

    return test


@rule("domain", severity="warning")
def _numbers_are_in_their_range(audit: Audit) -> Breaches:
    for subfield in audit.once(_subfields):
        if (least := subfield.spec.least) is not None:
            yield from subfield.unless(_is_at_least(least), f"less than {least}", "warning")


def _is_date(text: str) -> bool:
    """FIPS PUB 4 also permits a year of two digits before the month and the day."""
    return _is_long_date(text) or (len(text) == 6 and _is_long_date(f"19{text}"))


def _is_long_date(text: str) -> bool:
    match = _DATE.fullmatch(text)
    if not match:
        return False
    try:
        datetime.date(int(match[1]), int(match[2] or 1), int(match[3] or 1))
    except ValueError:
        return False
    return True


@rule("bad-date", severity="warning")
def _dates_are_those_of_fips_4(audit: Audit) -> Breaches:
    for subfield in audit.once(_subfields):
        if subfield.spec.is_date:
            expected = "no date of the form YYYYMMDD, YYYYMM or YYYY"
            yield from subfield.unless(_is_date, expected, "warning")


@rule("control-character", "Part 1 4.2.1", severity="warning")
def _text_is_of_graphics_characters(audit: Audit) -> Breaches:
    for module in audit.sound():
        if module.spec.family in (Family.OBJECT, Family.RASTER):
            continue
        controls = np.flatnonzero(_IS_CONTROL[np.frombuffer(module.file.data, np.uint8)])
        if len(controls):
            for tag in module.file.header.fields:
                yield from _subfields_holding(module, tag, controls)


def _subfields_holding(module: Module, tag: str, offsets: Array) -> Breaches:
    rows = module.rows(tag)
    assert rows is not None
    for label in rows.description.labels:
        subfield = rows[label]
        if not subfield.format.is_binary:
            before = np.searchsorted(offsets, subfield.starts)
            through = np.searchsorted(offsets, subfield.starts + subfield.lengths)
            yield Breach(
                module,
                f"{label} holds a control character, which is no graphics character of table 4.",
                module.ids[rows.records[through > before]],
                subject=f"{label} of {module.name}",
            )
