"""Which fields and subfields a record has, and how often (Part 1 4.1.3.3)."""

from __future__ import annotations

import re
from collections.abc import Iterator

import numpy as np

from ...arrays import joined, owners_of
from ...decoder import Module
from ...iso8211 import FieldDescription
from ...model import Severity
from ...standard import OBJECTS, Family, FieldSpec, Role
from ..audit import OBJECT_TAGS, Audit, has_field, where
from ..rule import Aspect, Breach, Breaches, rule

_MODULE_NAME = re.compile(r"[A-Z][A-Z0-9 .+-]*")
_FOREIGN_ID_LABELS = ("MODN", "RCID", "USAG")
_ATTRIBUTE_FIELDS = ("ATID", "OBID", "PAID", "ATTP", "ATTS")
_PLACING_FIELDS = ("EADS", "IADS", "DMID", "ISID")


def aspect_of(module: Module, tag: str) -> Aspect:
    """Say what is lost with a field."""
    family = module.spec.family
    if tag in _PLACING_FIELDS:
        return Aspect.POSITION
    if family not in (Family.OBJECT, Family.ATTRIBUTE, Family.RASTER) or tag == "RPID":
        return Aspect.NONE
    return Aspect.ATTRIBUTES if tag in _ATTRIBUTE_FIELDS else Aspect.GEOMETRY


def described_fields(audit: Audit) -> Iterator[tuple[Module, FieldSpec, FieldDescription]]:
    """Yield each field of the standard that an undamaged module describes."""
    for module in audit.sound():
        for spec in module.spec.fields:
            if spec.tag in module.file.header.fields:
                yield module, spec, module.file.header.fields[spec.tag]


def field_sequences(module: Module) -> list[tuple[str, str]]:
    """List each pair of fields of which the first comes just before the second in some record."""
    tags, records, starts = [], [], []
    for tag in module.file.header.fields:
        rows = module.rows(tag)
        if rows is not None and len(rows):
            firsts = np.flatnonzero(np.diff(rows.records, prepend=-1))
            tags.append(tag)
            records.append(rows.records[firsts])
            starts.append(rows[rows.description.labels[0]].starts[firsts])
    numbers = owners_of(np.array([len(each) for each in records], np.int64))
    order = np.argsort(joined(starts), kind="stable")
    numbers, holders = numbers[order], joined(records)[order]
    pairs = np.unique((numbers[:-1] * len(tags) + numbers[1:])[holders[1:] == holders[:-1]])
    return [(tags[pair // len(tags)], tags[pair % len(tags)]) for pair in pairs.tolist()]


@rule("module-name-differs", "Part 1 4.1.3.4.4")
def _records_carry_their_modules_name(audit: Audit) -> Breaches:
    for module in audit.sound():
        is_other = where(module.primary("MODN", upper=True), module.name.__ne__)
        yield Breach(module, f"MODN is not {module.name}.", module.ids[is_other])


@rule("record-identifier", "Part 1 4.1.3.4.4")
def _records_begin_with_their_identifier(audit: Audit) -> Breaches:
    for module in audit.sound():
        labels = module.file.header.fields[module.spec.tag].labels
        if "MODN" in labels and labels[:2] != ["MODN", "RCID"]:
            yield Breach(module, "MODN and RCID must be the first two subfields of a record.")
        if not _MODULE_NAME.fullmatch(module.name):
            yield Breach(module, "A module's name is alphanumeric, and begins with a letter.")


@rule("mandatory-field")
def _mandatory_fields_are_there(audit: Audit) -> Breaches:
    for module in audit.sound():
        for spec in module.spec.fields:
            if spec.mandatory:
                yield Breach(
                    module,
                    f"The mandatory field {spec.tag} is missing.",
                    module.ids[~has_field(module, spec.tag)],
                    spoils=aspect_of(module, spec.tag),
                )


def _object_codes(audit: Audit) -> Iterator[tuple[Module, str]]:
    for module in audit.sound(*OBJECT_TAGS):
        for code in module.object_codes.pool.tolist():
            if code in OBJECTS and OBJECTS[code].module == module.spec.tag:
                yield module, code


@rule("mandatory-field", spoils=Aspect.GEOMETRY)
def _objects_have_the_fields_of_their_type(audit: Audit) -> Breaches:
    for module, code in _object_codes(audit):
        for tag in OBJECTS[code].requires:
            lacking = module.has_code(code) & ~has_field(module, tag)
            message = f"An object of type {code} must have the field {tag}."
            yield Breach(module, message, module.ids[lacking])


@rule("forbidden-field")
def _objects_have_no_fields_of_other_types(audit: Audit) -> Breaches:
    for module, code in _object_codes(audit):
        for tag in OBJECTS[code].forbids:
            having = module.has_code(code) & has_field(module, tag)
            message = f"An object of type {code} cannot have the field {tag}."
            yield Breach(module, message, module.ids[having])


@rule("repeated-field", "Part 1 4.2.3.3")
def _nonrepeating_fields_occur_once(audit: Audit) -> Breaches:
    for module, spec, _ in described_fields(audit):
        rows = module.rows(spec.tag)
        if spec.repeats or rows is None:
            continue
        most = len(spec.row_labels) or 1
        repeating = module.ids[np.bincount(rows.records, minlength=len(module)) > most]
        message = f"The field {spec.tag} repeats within a record, which it may not."
        if spec.role is Role.ATTRIBUTES:
            # Each row is read as one more value, so nothing is lost.
            yield Breach(module, message, repeating, severity="warning")
        else:
            yield Breach(module, message, repeating, doubts=aspect_of(module, spec.tag))


@rule("field-sequence", "Part 1 4.1.3.3.3")
def _fields_have_one_order_in_a_module(audit: Audit) -> Breaches:
    for module in audit.sound():
        sequences = field_sequences(module)
        for first, second in sequences:
            if first < second and (second, first) in sequences:
                message = f"{first} comes before {second} in some records, and after it in others."
                yield Breach(module, message)


def _severity_of_extras(module: Module) -> Severity:
    # The raster tables were not at hand, so what we do not know there may yet be standard.
    return "note" if module.spec.family is Family.RASTER else "warning"


@rule("unknown-field", "Part 1 4.1.3.3.7", severity="warning")
def _there_are_no_extra_fields(audit: Audit) -> Breaches:
    for module in audit.readable():
        for tag in module.file.header.fields:
            if module.spec.field(tag) is None:
                message = (
                    f"The standard has no field {tag} in this module. Only a private agreement "
                    "permits it, and it was not checked."
                )
                yield Breach(module, message, subject=tag, severity=_severity_of_extras(module))


def _standard_labels(spec: FieldSpec) -> list[str]:
    if spec.role is Role.VALUES:
        return [subfield.label for subfield in spec.subfields]
    if spec.tag == "PAID":
        return [*_FOREIGN_ID_LABELS, "ATLB"]
    return list(_FOREIGN_ID_LABELS)


@rule("unknown-subfield", "Part 1 4.1.3.3.7", severity="warning")
def _there_are_no_extra_subfields(audit: Audit) -> Breaches:
    for module, spec, field in described_fields(audit):
        if spec.role not in (Role.VALUES, Role.FOREIGN_ID):
            continue
        for label in field.labels:
            if label not in _standard_labels(spec):
                message = (
                    f"The standard has no subfield {label} in {spec.tag}. Only a private "
                    "agreement permits it, and it was not checked."
                )
                yield Breach(module, message, subject=label, severity=_severity_of_extras(module))


@rule("empty-module")
def _modules_that_must_say_something_have_a_record(audit: Audit) -> Breaches:
    for module in audit.sound():
        if len(module):
            continue
        if module.spec.tag in ("IREF", "XREF") and audit.has_spatial_data:
            yield Breach(module, "The module has no record.", spoils=Aspect.POSITION)
        elif module.spec.tag in ("IDEN", "CATD") or module.spec.family is Family.QUALITY:
            yield Breach(module, "The module has no record.")
        elif module.spec.tag in ("CATS", "STAT", "SCUR", "SPDM", "RGIS"):
            yield Breach(module, "The module has no record.", severity="warning")
