"""A source's domain records, made true of the values that are copied."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...decoder import Record, as_definition_of_a_value, defines_missing, number
from ...model import Column, FieldType, Log
from ...standard import MODULES
from ..global_modules.domains import NULL_VALUE, domain_entries, first_unlisted, open_domain_type
from ..records import Values

_CLOSED_SETS = {each.label: each.domain for each in MODULES["DDOM"].fields[0].subfields}
ATTRIBUTE_FORMATS = _CLOSED_SETS["ADVF"]
_TEXT_TYPES = ("GR-CHARS", "ALPHANUM", "ALPHABET")
_BOUNDS = ("MIN", "MAX")


@dataclass
class Term:
    """An attribute's label and authority, with all that they stand for."""

    label: str
    authority: str
    format: str
    unit: str
    definition: Record
    domain: Sequence[Record]
    nulls: set[str]
    """The values that the source's readers take for null."""
    columns: list[Column]
    path: str


def mended_domain(term: Term, log: Log) -> list[Values]:
    """Keep every range and meaning, and widen the domain if a value lies outside it."""
    entries = [_entry(term, record) for record in term.domain]
    entries += _unlisted_fillers(term, entries)
    if not all(_fits(column, entries) for column in term.columns):
        message = f"{term.label} has values outside its domain, so the domain was widened."
        log.add("warning", "domain-widened", term.path, message)
        entries = _widened(term, entries)
    return [_with_same_nulls(term, entry) for entry in entries]


def _entry(term: Term, record: Record) -> Record:
    open_type = open_domain_type(term.format)
    kind = record.get("ATYP", "").upper()
    if kind not in _CLOSED_SETS["ATYP"] or (
        kind in _TEXT_TYPES and open_type in ("INTEGER", "REAL")
    ):
        kind = open_type
    role = record.get("RAVA", "").upper()
    if role not in _BOUNDS or "DVAL" not in record:
        role = "VALUE"
    entry = {**record, "ATYP": kind, "RAVA": role}
    if role == "VALUE" and "DVAL" not in record:
        return {**NULL_VALUE, **entry}
    return entry


def _unlisted_fillers(term: Term, entries: Sequence[Record]) -> list[Record]:
    """List the fillers that we know of and the dictionary does not, for other readers' sake."""
    unlisted = sorted(term.nulls.difference(_stated(entries, "VALUE")))
    filler = {"ATYP": entries[0]["ATYP"], "RAVA": "VALUE", "DVDF": "Not applied"}
    return [{**filler, "DVAL": value} for value in unlisted]


def _stated(entries: Sequence[Record], role: str) -> list[str]:
    return [entry["DVAL"] for entry in entries if entry["RAVA"] == role and "DVAL" in entry]


def _fits(column: Column, entries: Sequence[Record]) -> bool:
    listed = _stated(entries, "VALUE")
    lows = _stated(entries, "MIN")
    highs = _stated(entries, "MAX")
    if column.is_numeric and (lows or highs):
        values = column.compacted().pool
        fits = np.isin(values, [value for value in map(number, listed) if value is not None])
        for low, high in zip(lows or [""] * len(highs), highs or [""] * len(lows)):
            fits |= (values >= _bound(low, -np.inf)) & (values <= _bound(high, np.inf))
        return bool(fits.all())
    is_closed = all(entry["ATYP"] == "ENUMERATED" for entry in entries) and not lows
    if not is_closed or not (column.is_numeric or column.type is FieldType.STRING):
        return True
    return first_unlisted(column, listed) is None


def _bound(text: str, default: float) -> float:
    value = number(text)
    return default if value is None else value


def _widened(term: Term, entries: Sequence[Record]) -> list[Record]:
    kind = open_domain_type(term.format)
    bounds = []
    if kind in ("INTEGER", "REAL"):
        found = domain_entries(term.columns, "R", codes={}, states_range=True)
        bounds = [{**entry, "DVAL": str(entry["DVAL"])} for entry in found]
    return [{**entry, "ATYP": kind} for entry in [*bounds, *entries]]


def _with_same_nulls(term: Term, entry: Record) -> Values:
    """Keep a code from being read as null in the copy, where it is not in the source."""
    code = entry.get("DVAL")
    if entry["RAVA"] != "VALUE" or code is None or code in term.nulls:
        return entry
    meaning = entry.get("DVDF", "")
    is_measure = entry["ATYP"] == "REAL" or (entry["ATYP"] == "INTEGER" and bool(term.unit))
    if defines_missing(term.label, code, meaning, is_measure=is_measure):
        return {**entry, "DVDF": as_definition_of_a_value(meaning)}
    return entry
