"""Attribute labels, and the schema that describes each table (Part 1 4.1.3.6, 5.2.6.3)."""

from __future__ import annotations

import re
from collections.abc import Iterator

from ...decoder import Module, Record, whole_number
from ...frozen import frozen
from ...iso8211 import Format, Rows, Subfield
from ...standard import Role, conventions, tag_of_type
from ..audit import Audit
from ..rule import Aspect, Breach, Breaches, quoted, rule

_SCHEMA = "Part 1 5.2.6.3"
_LABELS = "Part 1 4.1.3.6.8"
_TABLE_TAGS = ("ATPR", "ATSC", "CELL")
PACKED_FOREIGN_ID = "^"


@frozen
class Attribute:
    """One column of an attribute module, or the values of a cell module."""

    module: Module
    label: str
    rows: Rows
    entry: Record
    """Its record in the schema; empty if there is none."""

    @property
    def subfield(self) -> Subfield:
        """Its values as they are stored."""
        return self.rows[self.label]

    @property
    def authority(self) -> str:
        """Who defines it."""
        return self.entry.get("AUTH", "").upper()

    def breach(self, message: str) -> Breach:
        """Report a flaw of the whole attribute."""
        return Breach(self.module, message, subject=self.label)


def _attribute_field(module: Module) -> str:
    return next((each.tag for each in module.spec.fields if each.role is Role.ATTRIBUTES), "")


def attribute_labels(module: Module) -> list[str]:
    """List the labels of a module's attributes, if it has any."""
    field = module.file.header.fields.get(_attribute_field(module))
    return field.labels if field else []


def attributes(audit: Audit, *tags: str) -> list[Attribute]:
    """List the attributes of the undamaged modules of some types; by default, cells too."""
    return [each for each in audit.once(_attributes) if not tags or each.module.spec.tag in tags]


def _attributes(audit: Audit) -> list[Attribute]:
    found = []
    for module in audit.sound(*_TABLE_TAGS):
        rows = module.rows(_attribute_field(module))
        if rows is not None:
            for label in rows.description.labels:
                entry = audit.dictionary.entry(module.name, label)
                found.append(Attribute(module, label, rows=rows, entry=entry))
    return found


def described_attributes(audit: Audit) -> Iterator[Attribute]:
    """Yield the attributes that an undamaged schema describes."""
    if audit.is_whole("DDSH"):
        yield from (each for each in attributes(audit) if each.entry)


def fits_format(stored: Format, stated: str) -> bool:
    """Whether a subfield is stored as a format of the standard, such as BI32, says."""
    stated = stated.upper()
    if stated == PACKED_FOREIGN_ID:
        return stored.kind == "A"
    if not stated.startswith("B"):
        return stored.kind == stated
    bits = "".join(filter(str.isdecimal, stated))
    return stored.kind == "B" and bits in ("", str(8 * (stored.width or 0)))


@rule("attribute-label", _LABELS)
def _labels_are_sql_identifiers(audit: Audit) -> Breaches:
    for attribute in attributes(audit):
        label = attribute.label
        if not conventions.is_legal_label(label.upper()):
            yield attribute.breach(
                f"The label {quoted(label)} is too long, an SQL key word, or no SQL identifier."
            )
        elif label != label.upper():
            message = f"The label {label} is not in upper case."
            yield Breach(attribute.module, message, subject=label, severity="warning")


@rule("attribute-label", _LABELS, severity="warning")
def _labels_in_the_dictionary_are_sql_identifiers(audit: Audit) -> Breaches:
    in_use = {attribute.label.upper() for attribute in attributes(audit)}
    for row in audit.rows("DDOM"):
        label = row.word("ATLB")
        is_of_the_standard = re.fullmatch(r"\w{3,4}/\w{3,4}", label)  # Such as AFIL/HIDX.
        if not label or label in in_use or "*" in label or is_of_the_standard:
            continue
        if not conventions.is_legal_label(label):
            message = f"The label {quoted(label)} is too long, an SQL key word, or no identifier."
            yield Breach(row.module, message, [row.id], subject=label)


@rule("attribute-label", _LABELS, doubts=Aspect.ATTRIBUTES)
def _labels_are_unique_in_a_table(audit: Audit) -> Breaches:
    for module in audit.sound(*_TABLE_TAGS):
        field = module.file.header.fields.get(_attribute_field(module))
        written = field.label_text.rpartition("*")[2].split("!") if field else []
        seen = set()
        for label in (each.strip().upper() for each in written):
            if label in seen:
                yield Breach(module, f"Two attributes have the label {label}.", subject=label)
            seen.add(label)


@rule("schema-missing", _SCHEMA)
def _each_attribute_is_in_the_schema(audit: Audit) -> Breaches:
    if not audit.readable("DDSH") or not audit.is_whole("DDSH"):
        return
    for attribute in attributes(audit):
        if not attribute.entry:
            yield Breach(
                attribute.module,
                f"The schema has no entry for {attribute.label}.",
                subject=attribute.label,
                doubts=Aspect.ATTRIBUTES if attribute.subfield.format.is_binary else None,
            )


@rule("schema-format", _SCHEMA, severity="warning")
def _the_schema_gives_the_true_format(audit: Audit) -> Breaches:
    for attribute in described_attributes(audit):
        stated, stored = attribute.entry.get("FMT", ""), attribute.subfield.format
        if stated and not fits_format(stored, stated):
            yield attribute.breach(
                f"{attribute.label} is stored as {stored}, but the schema says {stated}."
            )


@rule("schema-length", _SCHEMA, severity="warning")
def _the_schema_gives_the_greatest_length(audit: Audit) -> Breaches:
    for attribute in described_attributes(audit):
        subfield = attribute.subfield
        longest = whole_number(attribute.entry.get("MXLN"))
        if "MXLN" not in attribute.entry and attribute.module.spec.tag == "ATPR":
            yield attribute.breach(f"The schema gives no MXLN for {attribute.label}.")
        if not longest or subfield.format.is_binary or subfield.lengths.max(initial=0) <= longest:
            continue
        if any(len(value.strip()) > longest for value in subfield.distinct()[0]):
            yield attribute.breach(
                f"{attribute.label} has values longer than the {longest} that the schema allows."
            )


@rule("schema-stray", _SCHEMA, severity="warning")
def _the_schema_describes_tables_that_are_there(audit: Audit) -> Breaches:
    labels = {
        module.name: {label.upper() for label in attribute_labels(module)}
        for module in audit.readable(*_TABLE_TAGS)
    }
    seen = set()
    for row in audit.rows("DDSH"):
        name, label = row.word("NAME"), row.word("ATLB")
        key = (name, label, row.word("ETLB"))
        stated_type = tag_of_type(row.text("TYPE"))
        if not name or "*" in name or name in audit.unreadable:
            continue
        if name not in labels:
            message = f"It describes {name}, which is no attribute or cell module of the transfer."
        elif label and label not in labels[name]:
            message = f"It describes {label} in {name}, which has no such attribute."
        elif stated_type not in (None, audit.entries[name].tag):
            message = f"It says that {name} is {stated_type}, but it is {audit.entries[name].tag}."
        elif key in seen:
            message = f"It describes {label} in {name} twice."
        else:
            seen.add(key)
            continue
        yield Breach(row.module, message, [row.id], subject=f"{label} in {name}")
