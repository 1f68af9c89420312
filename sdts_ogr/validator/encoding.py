"""ISO 8211: files, leaders, formats, and fields that fit them."""

from __future__ import annotations

import numpy as np

from ..decoder import Module
from ..standard import Family
from .audit import Audit

_CLAUSE = "ISO 8211"
_DAMAGE = ("file-cut", "bad-record", "record-length", "line-ends", "line-ends-repaired")


def check(audit: Audit) -> None:
    """Check each file, and note which modules are damaged."""
    for entry in audit.reader.entries.values():
        if entry.header is None and not entry.is_external:
            code, clause = (
                ("module-unreadable", _CLAUSE)
                if entry.files
                else ("module-missing", "Part 1 5.2.2.1")
            )
            audit.add(code, clause, entry.path, f"{entry.problem[0].upper()}{entry.problem[1:]}.")
            audit.damaged.add(entry.name)
        elif entry.header is not None and entry.spec is None:
            message = "The standard has no such type of module, so it was not checked."
            audit.add("unknown-module", "Part 1 5", entry.path, message, severity="note")
    for module in audit.modules:
        clauses = {
            **dict.fromkeys(_DAMAGE, _CLAUSE),
            "duplicate-id": f"Part 1 {module.spec.clause}",
        }
        audit.adopt(module.findings, clauses)
        if any(finding.code != "line-ends-repaired" for finding in module.findings):
            audit.damaged.add(module.name)
        _check_fields(audit, module)


def _check_fields(audit: Audit, module: Module) -> None:
    for tag, field in module.file.header.fields.items():
        rows = module.rows(tag)
        assert rows is not None
        if field.defect:
            audit.add("format-controls", _CLAUSE, module, f"In the field {tag}, {field.defect}.")
        elif len(rows.misfits):
            message = f"The field {tag} ends in the middle of its subfields."
            audit.add("field-length", _CLAUSE, module, message, module.ids[rows.misfits])
        if field.defect and tag == module.spec.tag and module.spec.family is not Family.OBJECT:
            audit.damaged.add(module.name)
        if module.spec.field(tag) is None:
            message = f"The standard has no field {tag} in this module, so it was not checked."
            audit.add(
                "unknown-field", f"Part 1 {module.spec.clause}", module, message, severity="note"
            )
    strays = module.file.undescribed_fields()
    if len(strays):
        records = module.ids[np.unique(strays)] if len(module) == len(module.file) else None
        message = "A record has a field that the descriptive record does not describe."
        audit.add("undescribed-field", _CLAUSE, module, message, records)
