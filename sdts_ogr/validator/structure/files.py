"""ISO 8211: files, their records, and fields that fit their descriptions."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...standard import Family
from ..audit import Audit
from ..rule import Aspect, Breach, Breaches, adopted, rule

_ISO_8211 = "ISO 8211"
_KNOWN_USGS_FLAW = (
    "Some records of the schema are not as long as its leader fixes. Most USGS DLGs were "
    "published so. It touches only the schema: the attribute modules state their own formats."
)


def _damage(audit: Audit, code: str) -> Breaches:
    for module in audit.readable():
        yield from adopted(module.findings, code, module)


def _sentence(cause: str) -> str:
    return f"{cause[:1].upper()}{cause[1:]}."


@rule("module-missing", "Part 1 5.2.2.1", spoils=Aspect.CONTENT)
def _listed_modules_are_there(audit: Audit) -> Breaches:
    for name, cause in audit.unreadable.items():
        if not audit.entries[name].files:
            yield Breach(audit.entries[name], _sentence(cause))


@rule("module-unreadable", _ISO_8211, spoils=Aspect.CONTENT)
def _files_have_a_descriptive_record(audit: Audit) -> Breaches:
    for name, cause in audit.unreadable.items():
        entry = audit.entries[name]
        is_stray = not entry.listing and bool(audit.sound("CATD"))
        if entry.files:
            yield Breach(entry, _sentence(cause), spoils=Aspect.NONE if is_stray else None)


@rule("file-cut", _ISO_8211, spoils=Aspect.CONTENT)
def _files_are_whole(audit: Audit) -> Breaches:
    return _damage(audit, "file-cut")


@rule("bad-record", _ISO_8211, spoils=Aspect.CONTENT)
def _records_are_readable(audit: Audit) -> Breaches:
    return _damage(audit, "bad-record")


@rule("record-length", _ISO_8211, spoils=Aspect.CONTENT)
def _records_are_as_long_as_the_leader_fixes(audit: Audit) -> Breaches:
    for module in audit.readable():
        for breach in adopted(module.findings, "record-length", module):
            if module.spec.tag == "DDSH" and audit.reader.is_dlg:
                yield replace(breach, message=_KNOWN_USGS_FLAW)
            else:
                yield breach


@rule("line-ends", _ISO_8211, spoils=Aspect.CONTENT)
def _line_ends_are_unchanged(audit: Audit) -> Breaches:
    return _damage(audit, "line-ends")


@rule("line-ends-repaired", _ISO_8211)
def _line_ends_need_no_repair(audit: Audit) -> Breaches:
    return _damage(audit, "line-ends-repaired")


@rule("duplicate-id", "Part 1 4.1.3.4.4", spoils=Aspect.CONTENT)
def _record_ids_are_unique(audit: Audit) -> Breaches:
    return _damage(audit, "duplicate-id")


@rule("format-controls", _ISO_8211, doubts=Aspect.CONTENT)
def _formats_fit_their_labels(audit: Audit) -> Breaches:
    for module in audit.readable():
        for tag, field in module.file.header.fields.items():
            if not field.defect:
                continue
            breach = Breach(module, f"In the field {tag}, {field.defect}.")
            if tag == module.spec.tag and module.spec.family is Family.OBJECT:
                # Other rules prove each of its subfields right or wrong.
                breach = replace(breach, doubts=Aspect.NONE)
            yield breach


@rule("field-length", _ISO_8211, spoils=Aspect.CONTENT)
def _fields_fit_their_formats(audit: Audit) -> Breaches:
    for module in audit.readable():
        for tag, field in module.file.header.fields.items():
            rows = module.rows(tag)
            if rows is not None and not field.defect:
                message = f"The field {tag} ends in the middle of its subfields."
                yield Breach(module, message, module.ids[rows.misfits])


@rule("undescribed-field", _ISO_8211, doubts=Aspect.CONTENT)
def _fields_are_described(audit: Audit) -> Breaches:
    message = "A record has a field that the descriptive record does not describe."
    for module in audit.readable():
        strays = np.unique(module.file.undescribed_fields())
        if len(module) == len(module.file):
            yield Breach(module, message, module.ids[strays])
        elif len(strays):
            yield Breach(module, message)


@rule("shared-file", "Part 1 4.1.3.4.1")
def _global_modules_have_files_of_their_own(audit: Audit) -> Breaches:
    first_users: dict[str, str] = {}
    for entry in audit.entries.values():
        file = entry.listing.get("FILE", "").upper()
        if not file or "*" in file or entry.is_external:
            continue
        other = audit.entries[first_users.setdefault(file, entry.name)]
        families = {each.spec.family for each in (entry, other) if each.spec}
        if other is not entry and families & {Family.GLOBAL, Family.DICTIONARY}:
            message = f"{other.name} and {entry.name} share a file, which a global module may not."
            yield Breach(entry, message)


@rule("unknown-module", "Part 1 5", severity="warning")
def _modules_are_of_the_standards_types(audit: Audit) -> Breaches:
    for entry in audit.entries.values():
        if entry.header is not None and entry.spec is None:
            yield Breach(entry, "The standard has no such type of module, so it was not checked.")
