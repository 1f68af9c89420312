"""Part 1 section 5: mandatory fields and subfields, their types and domains, and references."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ..arrays import Array
from ..decoder import Module, number
from ..standard import OBJECTS, USAGE_MODIFIERS, FieldSpec, Role, SubfieldSpec, conventions
from .audit import Audit


def check(audit: Audit) -> None:
    """Check the records of each undamaged module."""
    for module in audit.modules:
        if module.name in audit.damaged:
            continue
        clause = f"Part 1 {module.spec.clause}"
        names = module.primary("MODN", upper=True)
        is_other = np.array([*(name != module.name for name in names.pool), False])[names.codes]
        audit.add(
            "module-name-differs",
            clause,
            module,
            f"MODN is not {module.name}.",
            module.ids[is_other],
        )
        for spec in module.spec.fields:
            if spec.mandatory:
                message = f"The mandatory field {spec.tag} is missing."
                audit.add(
                    "mandatory-field",
                    clause,
                    module,
                    message,
                    module.ids[~has_field(module, spec.tag)],
                )
            if spec.role is Role.FOREIGN_ID:
                _check_references(audit, module, spec)
            for subfield in spec.subfields if module.rows(spec.tag) is not None else ():
                if subfield.label != "RCID":
                    _check_subfield(audit, module, spec, subfield, clause)
        for code in module.object_codes.pool.tolist():
            if code in OBJECTS and OBJECTS[code].module == module.spec.tag:
                _check_object(audit, module, code, clause)


def has_field(module: Module, tag: str) -> Array:
    """Say which records have a field, with something in it."""
    present, spec = np.zeros(len(module), bool), module.spec.field(tag)
    if spec and spec.role is Role.FOREIGN_ID:
        present[module.references(tag).records] = True
    elif (rows := module.rows(tag)) is not None:
        present[rows.records] = present[rows.misfits] = True
    return present


def _check_subfield(
    audit: Audit, module: Module, field: FieldSpec, spec: SubfieldSpec, clause: str
) -> None:
    rows = module.rows(field.tag)
    assert rows is not None
    if spec.label in rows and rows[spec.label].format.is_binary:
        return
    values, ids = module.text(rows, spec.label), module.ids[rows.records]
    if spec.mandatory and not (audit.is_dictionary and spec.label == "EXSP"):
        message = f"The mandatory subfield {spec.label} of {field.tag} is missing or empty."
        audit.add("mandatory-subfield", clause, module, message, ids[values.codes < 0])
    domain = set(spec.domain)
    if spec.label == "RSNM" and audit.profile:
        domain |= set(audit.profile.reference_systems)
    tests: tuple[tuple[str, str, Callable[[str], bool]], ...] = (
        ("subfield-type", "no number", lambda text: spec.type == "A" or number(text) is not None),
        ("subfield-type", "no integer", lambda text: spec.type != "I" or "." not in text),
        (
            "domain",
            f"none of {', '.join(spec.domain)}",
            lambda text: not domain or text.upper() in domain,
        ),
    )
    for code, expected, fits in tests:
        wrong = [
            n
            for n, text in enumerate(values.pool)
            if not fits(text) and not conventions.is_null_mark(text)
        ]
        if wrong:
            message = f"{spec.label} is '{values.pool[wrong[0]][:60]}', which is {expected}."
            audit.add(code, clause, module, message, ids[np.isin(values.codes, wrong)])


def _check_references(audit: Audit, module: Module, spec: FieldSpec) -> None:
    references, clause = module.references(spec.tag), "Part 1 5.1.2"
    owners = module.ids[references.records]
    for name, chosen in references.by_module():
        entry, ids = audit.reader.entries.get(name), references.ids[chosen]
        target = next((each for each in audit.modules if each.name == name), None)
        if entry and spec.targets and entry.tag and entry.tag not in spec.targets:
            message = (
                f"{spec.tag} names {name}, which is no module of type {' or '.join(spec.targets)}."
            )
            audit.add("reference-type", clause, module, message, owners[chosen])
        elif entry is None or (target is not None and name not in audit.damaged):
            lost = (
                np.ones(len(ids), bool)
                if target is None
                else (target.positions(ids) < 0) & (ids >= 0)
            )
            if lost.any():
                message = f"{spec.tag} names {name}#{ids[lost][0]}, which is not there."
                audit.add("dangling-reference", clause, module, message, owners[chosen[lost]])
    wrong = [n for n, usage in enumerate(references.usages.pool) if usage not in USAGE_MODIFIERS]
    message = f"USAG in {spec.tag} is none of {', '.join(USAGE_MODIFIERS)}."
    audit.add("domain", clause, module, message, owners[np.isin(references.usages.codes, wrong)])


def _check_object(audit: Audit, module: Module, code: str, clause: str) -> None:
    chosen = module.has_code(code)
    for tag in OBJECTS[code].requires:
        message = f"An object of type {code} must have the field {tag}."
        audit.add(
            "mandatory-field", clause, module, message, module.ids[chosen & ~has_field(module, tag)]
        )
    for tag in OBJECTS[code].forbids:
        message = f"An object of type {code} cannot have the field {tag}."
        audit.add(
            "forbidden-field", clause, module, message, module.ids[chosen & has_field(module, tag)]
        )
