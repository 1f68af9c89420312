"""Fields and modules as ISO 8211, laid out by the standard's declarations."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from .. import iso8211
from ..arrays import Array, ByteStrings
from ..errors import DataError
from ..iso8211 import FieldData, Format
from ..standard import MODULES, FieldSpec

Values = Mapping[str, object]
Subfield = tuple[str, Format, ByteStrings]
RESERVED_CHARACTERS = re.compile("[\0\x1e\x1f\ud800-\udfff]")
"""What ISO 8211, C strings or UTF-8 cannot hold."""
_USUAL_ID_WIDTH = 6
_BASE_36 = "0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZ"


@dataclass(frozen=True)
class ModuleFile:
    """One module, ready to be stored."""

    name: str
    tag: str
    data: bytes
    records: int
    addresses: int = 0


def module_name(start: str, number: int) -> str:
    """Name a module, with its number in two characters: 01 to 99, then A0 to ZZ."""
    if number < 100:
        return f"{start}{number:02}"
    high, low = divmod(number - 100 + 10 * 36, 36)
    if high >= 36:
        raise DataError(f"A transfer has room for {number - 1:,} layers. Choose some with --layer.")
    return start + _BASE_36[high] + _BASE_36[low]


def decimal(value: float) -> str:
    """Write a real in the explicit-point form R, with the digits that bring it back exactly."""
    text = repr(value)
    return np.format_float_positional(value, trim="0") if "e" in text else text


def fixed_text(label: str, values: Array) -> Subfield:
    """Make a subfield of byte strings that all have their type's full width."""
    return label, Format("A", values.dtype.itemsize), ByteStrings.of_rows(values)


def record_ids(ids: Array) -> Subfield:
    """Make an RCID subfield."""
    width = max(len(str(ids.max(initial=0))), _USUAL_ID_WIDTH)
    return "RCID", Format("I", width), ByteStrings.of_rows(iso8211.decimal_digits(ids, width))


def primary_field(tag: str, name: str, count: int, *others: Subfield) -> FieldData:
    """Make the primary field of records that are numbered from 1."""
    own = [fixed_text("MODN", np.full(count, name, "S4")), record_ids(np.arange(1, count + 1))]
    return FieldData(tag, MODULES[tag].fields[0].name, [*own, *others])


def delimited(label: str, kind: str, values: Sequence[object]) -> Subfield:
    """Make a subfield that runs to its delimiter. None leaves it empty."""

    def stored(value: object) -> bytes:
        text = decimal(value) if isinstance(value, float) else "" if value is None else str(value)
        return RESERVED_CHARACTERS.sub(" ", text).encode()

    return label, Format(kind), ByteStrings.of([stored(value) for value in values])


def value_field(spec: FieldSpec, rows: Sequence[Values]) -> FieldData:
    """Make a field with one row for each record, omitting optional subfields that none uses."""
    subfields = [
        delimited(each.label, each.type, [row.get(each.label) for row in rows])
        for each in spec.subfields
        if each.mandatory or any(row.get(each.label) not in (None, "") for row in rows)
    ]
    return FieldData(spec.tag, spec.name, subfields)


def plain_module(tag: str, name: str, records: Sequence[Values], *others: FieldData) -> ModuleFile:
    """Write a global, quality, dictionary or graphic module."""
    rows = [{"MODN": name, "RCID": number, **record} for number, record in enumerate(records, 1)]
    fields = [value_field(MODULES[tag].fields[0], rows), *others]
    return ModuleFile(name, tag, iso8211.write(name, fields, len(rows)), len(rows))
