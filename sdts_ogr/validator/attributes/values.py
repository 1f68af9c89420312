"""Attribute values, against their formats and their domains."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence

import numpy as np

from ...arrays import Array
from ...decoder import Record, Table, number, read_table
from ...model import Column, FieldType, Log, Severity
from ..audit import ATTRIBUTE_TAGS, Audit, first_of, where
from ..rule import Aspect, Breach, Breaches, adopted, quoted, rule
from .schema import PACKED_FOREIGN_ID, Attribute, attributes

DOMAIN_CLAUSE = "Part 1 5.2.6.2"
_PACKED = re.compile(r"([^#]+)#(-?\d{1,18})[SELRFBIX]?")
_CHARACTERS = {
    "ALPHABET": re.compile(r"[A-Za-z ]*"),
    "ALPHANUM": re.compile(r"[A-Za-z0-9 .+-]*"),
    "INTEGER": re.compile(r"[+-]?\d+(\.0*)?"),
}
_NUMBER_TYPES = (FieldType.INTEGER, FieldType.INTEGER64, FieldType.REAL)


def columns(audit: Audit) -> Iterator[tuple[Attribute, Table, Column]]:
    """Yield each attribute with its values, as a reader gets them."""
    for attribute in attributes(audit, *ATTRIBUTE_TAGS):
        table = read_table(audit.reader, attribute.module, Log())
        if (column := table.column(attribute.label)) is not None:
            yield attribute, table, column


def ids_of(table: Table, chosen: Array) -> Array:
    """Give the record id of each row that is marked."""
    return table.module.ids[np.searchsorted(table.offsets, np.flatnonzero(chosen), "right") - 1]


def _stated(domain: Sequence[Record], role: str) -> list[str]:
    return [each.get("DVAL", "") for each in domain if each.get("RAVA", "").upper() == role]


def _is_enumerated(domain: Sequence[Record]) -> bool:
    kinds = {record.get("ATYP", "").upper() for record in domain}
    return kinds == {"ENUMERATED"} and bool(_stated(domain, "VALUE"))


def _bounds(texts: list[str], count: int, default: float) -> list[float]:
    values = [number(text) for text in texts] or [None] * count
    return [default if value is None else value for value in values]


def numbers_in_domain(values: Array, domain: Sequence[Record]) -> Array:
    """Say which numbers are listed in a domain, or lie in one of its ranges."""
    lows, highs = _stated(domain, "MIN"), _stated(domain, "MAX")
    if not lows and not highs and not _is_enumerated(domain):
        return np.ones(len(values), bool)
    listed = [number(text) for text in _stated(domain, "VALUE")]
    fits = np.isin(values, [value for value in listed if value is not None])
    for low, high in zip(_bounds(lows, len(highs), -np.inf), _bounds(highs, len(lows), np.inf)):
        fits |= (values >= low) & (values <= high)
    return fits


def _outside(column: Column, domain: Sequence[Record]) -> Array:
    if column.type in _NUMBER_TYPES:
        fits = numbers_in_domain(column.pool.astype(np.float64), domain)
        return ~np.append(fits, True)[column.codes]
    if column.type is FieldType.STRING and _is_enumerated(domain) and not _stated(domain, "MIN"):
        listed = set(_stated(domain, "VALUE"))
        return where(column, lambda text: text.strip() not in listed)
    return np.zeros(len(column), bool)


@rule("not-a-number", "Part 1 5.4", spoils=Aspect.ATTRIBUTES)
def _numeric_attributes_hold_numbers(audit: Audit) -> Breaches:
    for module in audit.sound(*ATTRIBUTE_TAGS):
        log = Log()
        read_table(audit.reader, module, log)
        yield from adopted(log, "not-a-number", module)


@rule("subfield-type", "Part 1 4.2.1", severity="warning")
def _integer_attributes_hold_integers(audit: Audit) -> Breaches:
    for attribute, table, column in columns(audit):
        if attribute.subfield.format.kind == "I" and column.type is FieldType.REAL:
            wrong = (column.values() % 1 != 0) & (column.codes >= 0)
            message = f"{attribute.label} has the format I, but holds a number with a fraction."
            yield Breach(table.module, message, ids_of(table, wrong), subject=attribute.label)


@rule("value-domain", DOMAIN_CLAUSE, doubts=Aspect.ATTRIBUTES)
def _values_are_in_their_domain(audit: Audit) -> Breaches:
    if not audit.is_whole("DDOM") or audit.other_edition:
        return
    # An external dictionary may not be the very one that the producer had.
    is_certain = audit.dictionary.external is None
    severity: Severity = "error" if is_certain else "warning"
    for attribute, table, column in columns(audit):
        wrong = _outside(column, audit.dictionary.domain(table.module.name, attribute.label))
        if wrong.any():
            yield Breach(
                table.module,
                f"{column.name} is {quoted(first_of(column, wrong))}, which is outside its domain.",
                ids_of(table, wrong),
                subject=attribute.label,
                severity=severity,
                doubts=Aspect.ATTRIBUTES if is_certain else Aspect.NONE,
            )


def _misfits(column: Column, kind: str, listed: set[str]) -> Array:
    if column.type is FieldType.REAL and kind == "INTEGER":
        return (column.values() % 1 != 0) & (column.codes >= 0)
    if column.type is FieldType.STRING and kind in _CHARACTERS:
        pattern = _CHARACTERS[kind]
        return where(column, lambda text: text not in listed and not pattern.fullmatch(text))
    return np.zeros(len(column), bool)


@rule("value-domain", DOMAIN_CLAUSE, severity="warning")
def _values_are_of_their_domains_type(audit: Audit) -> Breaches:
    if not audit.is_whole("DDOM") or audit.other_edition:
        return
    for attribute, table, column in columns(audit):
        domain = audit.dictionary.domain(table.module.name, attribute.label)
        kinds = {record.get("ATYP", "").upper() for record in domain}
        if len(kinds) != 1:
            continue
        kind = kinds.pop()
        wrong = _misfits(column, kind, listed=set(_stated(domain, "VALUE")))
        if wrong.any():
            value = quoted(first_of(column, wrong))
            message = f"{column.name} is {value}, but the type of its domain is {kind}."
            yield Breach(table.module, message, ids_of(table, wrong), subject=attribute.label)


@rule("packed-reference", "Part 1 4.1.3.6.7", spoils=Aspect.ATTRIBUTES)
def _packed_foreign_ids_name_records(audit: Audit) -> Breaches:
    def is_wrong(text: object) -> bool:
        match = _PACKED.fullmatch(str(text))
        if not match or match[1].upper() not in audit.entries:
            return True
        target, identifier = audit.sound_module(match[1].upper()), int(match[2])
        if target is None or identifier < 0:
            return False
        return bool(target.positions(np.array([identifier]))[0] < 0)

    for attribute, table, column in columns(audit):
        if attribute.entry.get("FMT") == PACKED_FOREIGN_ID:
            wrong = where(column, is_wrong)
            if wrong.any():
                value = quoted(first_of(column, wrong))
                message = f"{column.name} is {value}, which names no record as MODULE#ID."
                yield Breach(table.module, message, ids_of(table, wrong), subject=column.name)
