"""The data dictionary, against the attributes that it describes (Part 1 5.2.6)."""

from __future__ import annotations

import numpy as np

from ..decoder import (
    Dictionary,
    Module,
    Record,
    Table,
    dictionary_of,
    number,
    read_table,
    whole_number,
)
from ..iso8211 import Subfield
from ..model import Column, FieldType, Log, Severity
from ..standard import conventions, matches
from .audit import Audit

_SCHEMA, _DOMAIN = "Part 1 5.2.6.3", "Part 1 5.2.6.2"


def check(audit: Audit) -> None:
    """Check every attribute's label, schema entry, definition and values."""
    reader = audit.reader
    dictionary = dictionary_of(reader, Log())
    has_schema = bool(audit.of_type("DDSH")) and audit.is_whole("DDSH")
    is_external = any(entry.is_external for entry in reader.entries.values())
    if is_external and dictionary.external is None:
        message = "The external dictionary is not at hand, so nothing was checked against it."
        audit.add("dictionary-absent", "Part 1 5.2.6", None, message, severity="note")
    has_definitions = audit.is_whole("DDDF") and (dictionary.external or not is_external)
    for module in audit.sound("ATPR", "ATSC"):
        rows, log = module.rows(module.spec.fields[-1].tag), Log()
        table = read_table(reader, module, log)
        audit.adopt(log, {"not-a-number": "Part 1 5.4"})
        for label in rows.description.labels if rows is not None else ():
            assert rows is not None
            if not conventions.is_legal_label(label.upper()):
                message = f"The label {label} is too long, an SQL key word, or no SQL identifier."
                audit.add("attribute-label", "Part 1 4.1.3.6.8", module, message)
            entry = dictionary.entry(module.name, label)
            if has_schema and not entry:
                audit.add(
                    "schema-missing", _SCHEMA, module, f"The schema has no entry for {label}."
                )
            elif has_schema:
                _check_entry(audit, module, label, entry, rows[label])
                is_standard = entry.get("AUTH", "").upper().startswith("SDTS")
                if (
                    has_definitions
                    and not is_standard
                    and not any(matches(k, label) for k in dictionary.attributes)
                ):
                    message = f"{label} has no definition, though SDTS is not its authority."
                    audit.add("definition-missing", "Part 1 5.2.6.1", module, message)
            if audit.is_whole("DDOM") and (column := table.column(label)) is not None:
                _check_values(audit, table, column, dictionary)
    if has_schema:
        _check_schema(audit)


def _check_entry(
    audit: Audit, module: Module, label: str, entry: Record, subfield: Subfield
) -> None:
    stated, stored = entry.get("FMT", "").upper(), subfield.format
    bits = "".join(filter(str.isdigit, stated))
    if stated[:1] not in ("", "^", stored.kind[0].upper()) or (
        bits and int(bits) != 8 * (stored.width or 0)
    ):
        message = f"{label} is stored as {stored}, but the schema says {stated}."
        audit.add("schema-format", _SCHEMA, module, message)
    longest = whole_number(entry.get("MXLN"))
    if not longest or stored.is_binary or subfield.lengths.max(initial=0) <= longest:
        return
    if any(len(value.strip()) > longest for value in subfield.distinct()[0]):
        message = f"{label} has values longer than the {longest} that the schema allows."
        audit.add("schema-length", _SCHEMA, module, message)


def _check_values(audit: Audit, table: Table, column: Column, dictionary: Dictionary) -> None:
    records = dictionary.domain(table.module.name, column.name)
    if not records or column.type not in (
        FieldType.STRING,
        FieldType.INTEGER,
        FieldType.INTEGER64,
        FieldType.REAL,
    ):
        return
    listed = [
        record.get("DVAL", "") for record in records if record.get("RAVA", "").upper() == "VALUE"
    ]
    lows, highs = (
        [number(record.get("DVAL")) for record in records if record.get("RAVA", "").upper() == end]
        for end in ("MIN", "MAX")
    )
    is_enumerated = all(record.get("ATYP", "").upper() == "ENUMERATED" for record in records)
    if column.is_numeric and (lows or highs or (is_enumerated and listed)):
        values = column.pool.astype(np.float64)
        fits = np.isin(values, [n for n in map(number, listed) if n is not None])
        for low, high in zip(lows or [None] * len(highs), highs or [None] * len(lows)):
            fits |= (values >= (-np.inf if low is None else low)) & (
                values <= (np.inf if high is None else high)
            )
    elif is_enumerated and listed and not lows:
        allowed = set(listed)
        fits = np.array([value.strip() in allowed for value in column.pool], bool)
    else:
        return
    wrong = np.flatnonzero(~np.append(fits, True)[column.codes])
    if len(wrong):
        example = column.pool[column.codes[wrong[0]]]
        message = f"{column.name} is '{example}', which is outside its domain."
        owners = np.searchsorted(table.offsets, wrong, "right") - 1
        # An external dictionary may be another edition than the one that the producer had.
        severity: Severity = "warning" if dictionary.external else "error"
        audit.add(
            "value-domain", _DOMAIN, table.module, message, table.module.ids[owners], severity
        )


def _check_schema(audit: Audit) -> None:
    for schema in audit.sound("DDSH"):
        for identifier, record in zip(schema.ids, schema.records):
            name, label = record.get("NAME", "").upper(), record.get("ATLB", "").upper()
            entry = audit.reader.entries.get(name)
            fields = entry.header.fields.values() if entry and entry.header else ()
            labels = {each.upper() for field in fields for each in field.labels}
            if entry and entry.tag in ("ATPR", "ATSC") and fields and label and label not in labels:
                message = f"It describes {label} in {name}, which has no such attribute."
                audit.add("schema-stray", _SCHEMA, schema, message, [identifier])
