"""The records of the Data Dictionary/Domain module for one attribute (Part 1 table 23)."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence

import numpy as np

from ...decoder import as_definition_of_a_value, defines_missing, number
from ...model import Column, FieldType
from ...standard import conventions
from ..records import Values

_NUMBER_TYPES = (FieldType.INTEGER, FieldType.INTEGER64, FieldType.REAL)
_BOOLEAN_VALUES = {"F": "False", "T": "True"}
NULL_VALUE = {"RAVA": "VALUE", "DVDF": "Null: no value"}
"""For a domain with neither a range nor a list, since RAVA is mandatory. The USGS does the same."""


def open_domain_type(form: str) -> str:
    """Give the domain type that admits every value of a format."""
    if form in ("R", "S") or form.startswith("BFP"):
        return "REAL"
    if form == "I" or form.startswith(("BI", "BUI")):
        return "INTEGER"
    return "BINARY" if form in ("B", "C") else "GR-CHARS"


def source_codes(column: Column) -> dict[str, str]:
    """Give a column's own code list, worded so that each code comes back as a value."""
    if column.type is FieldType.BOOLEAN:
        return _BOOLEAN_VALUES
    if column.type not in (FieldType.STRING, *_NUMBER_TYPES):
        return {}
    return {
        code.strip(): as_definition_of_a_value(meaning.strip()) or conventions.NO_DEFINITION
        for code, meaning in column.meanings.items()
        if code.strip() and (column.type is FieldType.STRING or number(code) is not None)
    }


def are_all_nulls(label: str, codes: Mapping[str, str]) -> bool:
    """Whether a list only names fillers, and so leaves the other values free."""
    return all(defines_missing(label, code, meaning) for code, meaning in codes.items())


def first_unlisted(column: Column, codes: Collection[str]) -> str | None:
    """Give a value of a column that is not among some codes."""
    if column.type is FieldType.BOOLEAN:
        return None
    values = column.compacted().pool
    if column.is_numeric:
        listed = [value for value in map(number, codes) if value is not None]
        unlisted = values[~np.isin(values, listed)][:1].tolist()
    else:
        unlisted = [value for value in values.tolist() if value not in codes]
    return str(unlisted[0]) if unlisted else None


def domain_entries(
    columns: Sequence[Column], form: str, codes: Mapping[str, str], states_range: bool
) -> list[Values]:
    """Enumerate the codes if they are all there is. Otherwise they are special values."""
    listed = [{"RAVA": "VALUE", "DVAL": code, "DVDF": text} for code, text in codes.items()]
    if listed and all(first_unlisted(column, codes) is None for column in columns):
        return [{"ATYP": "ENUMERATED", **entry} for entry in listed]
    bounds = _range(columns) if states_range and form in ("I", "R") else []
    entries = [*bounds, *listed] or [NULL_VALUE]
    return [{"ATYP": open_domain_type(form), **entry} for entry in entries]


def _range(columns: Sequence[Column]) -> list[Values]:
    numbers = np.concatenate([column.compacted().pool for column in columns])
    if not len(numbers):
        return []
    return [
        {"RAVA": "MIN", "DVAL": numbers.min().item(), "DVDF": "Least value"},
        {"RAVA": "MAX", "DVAL": numbers.max().item(), "DVDF": "Greatest value"},
    ]
