"""Fields and modules as ISO 8211, laid out by the standard's declarations."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from .. import iso8211
from ..arrays import Array, ByteStrings
from ..errors import DataError
from ..frozen import frozen
from ..iso8211 import FieldData, Format
from ..standard import MODULES, FieldSpec, Role

Values = Mapping[str, Any]
"""A record's primary subfields by label, and the rows of its other fields by tag."""
Subfield = tuple[str, Format, ByteStrings]
RESERVED_CHARACTERS = re.compile("[\0\x1e\x1f\ud800-\udfff]")
"""What ISO 8211, C strings or UTF-8 cannot hold."""
_USUAL_ID_WIDTH = 6
_BASE_36 = "0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZ"


@frozen
class ModuleFile:
    """One module, ready to be stored."""

    name: str
    tag: str
    data: bytes
    records: int
    addresses: int = 0

    def declares(self, tag: str) -> bool:
        """Whether its descriptive record has a field."""
        return tag in iso8211.read_header(self.data).fields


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
    extremes = (ids.min(initial=0), ids.max(initial=0))
    width = max(_USUAL_ID_WIDTH, max(len(str(extreme)) for extreme in extremes))
    return "RCID", Format("I", width), ByteStrings.of_rows(iso8211.decimal_digits(ids, width))


def primary_field(
    tag: str, name: str, count: int, *others: Subfield, ids: Array | None = None
) -> FieldData:
    """Make the primary field of records, which are numbered from 1 unless `ids` are given."""
    if ids is None:
        ids = np.arange(1, count + 1)
    subfields = [fixed_text("MODN", np.full(count, name, "S4")), record_ids(ids), *others]
    return FieldData(tag=tag, name=MODULES[tag].fields[0].name, subfields=subfields)


def delimited(label: str, kind: str, values: Sequence[object]) -> Subfield:
    """Make a subfield that runs to its delimiter. None leaves it empty."""
    return label, Format(kind), ByteStrings.of([_stored(value) for value in values])


def _delimited(label: str, kind: str, rows: Sequence[Values]) -> Subfield:
    return delimited(label, kind, [row.get(label) for row in rows])


def _stored(value: object) -> bytes:
    if value is None:
        return b""
    text = decimal(value) if isinstance(value, float) else str(value)
    return RESERVED_CHARACTERS.sub(" ", text).encode()


def _subfields(spec: FieldSpec, rows: Sequence[Values]) -> list[Subfield]:
    """Lay out rows, omitting the optional subfields that none uses."""
    if spec.role is Role.ADDRESS:
        return [_delimited(label, "R", rows) for label in rows[0]]
    if spec.role is Role.FOREIGN_ID:
        return [_delimited("MODN", "A", rows), _delimited("RCID", "I", rows)]
    return [
        _delimited(each.label, each.type, rows)
        for each in spec.subfields
        if each.mandatory or any(row.get(each.label) not in (None, "") for row in rows)
    ]


def _secondary_field(spec: FieldSpec, records: Sequence[Values]) -> FieldData:
    own = [record.get(spec.tag) or [] for record in records]
    return FieldData(
        tag=spec.tag,
        name=spec.name,
        subfields=_subfields(spec, [row for rows in own for row in rows]),
        counts=np.array([len(rows) for rows in own], np.int64),
        repeats=spec.repeats,
    )


def plain_module(tag: str, name: str, records: Sequence[Values]) -> ModuleFile:
    """Write a global, quality, dictionary or graphic module. Ids run from 1 unless given."""
    rows = [{"RCID": number, **record, "MODN": name} for number, record in enumerate(records, 1)]
    primary, *others = MODULES[tag].fields
    fields = [FieldData(tag=tag, name=primary.name, subfields=_subfields(primary, rows))]
    used = [spec for spec in others if any(row.get(spec.tag) for row in rows)]
    fields += [_secondary_field(spec, rows) for spec in used]
    addresses = [
        len(row.get(spec.tag, ())) for spec in used if spec.role is Role.ADDRESS for row in rows
    ]
    return ModuleFile(
        name=name,
        tag=tag,
        data=iso8211.write(name, fields, len(rows)),
        records=len(rows),
        addresses=sum(addresses),
    )
