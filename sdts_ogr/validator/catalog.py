"""The global modules, against what the transfer really holds."""

from __future__ import annotations

from ..decoder import Module, address_system, external_reference, whole_number
from ..model import Log
from ..standard import (
    CODES_BY_MODULE,
    LEVEL_1_SYSTEMS,
    MASTER_DICTIONARY_NAMES,
    OBJECTS,
    Family,
    Role,
    matches,
    tag_of_type,
)
from .audit import Audit


def check(audit: Audit) -> None:
    """Check the catalogs, the statistics, the conformance field and the spatial reference."""
    _check_presence(audit)
    _check_directory(audit)
    _check_statistics(audit)
    _check_conformance(audit)
    _check_spatial_reference(audit)


def _check_presence(audit: Audit) -> None:
    entries = audit.reader.entries.values()
    tags = {entry.tag for entry in entries}
    has_addresses = any(e.spec and e.spec.family in (Family.OBJECT, Family.RASTER) for e in entries)
    required = ["IDEN", "CATD", *["IREF", "XREF"] * has_addresses]
    clause = "Part 1 5.2"
    if audit.is_dictionary:
        required, clause = list(MASTER_DICTIONARY_NAMES), "Part 6 A.2.1"
    for tag in required:
        if tag not in tags:
            audit.add("required-module", clause, None, f"The transfer has no {tag} module.")
        for module in audit.sound(tag):
            if not len(module):
                audit.add("required-module", clause, module, "The module has no record.")


def _check_directory(audit: Audit) -> None:
    entries, clause = audit.reader.entries, "Part 1 5.2.2.1"
    for entry in entries.values() if audit.sound("CATD") else ():
        stated = tag_of_type(entry.listing.get("TYPE", ""))
        if not entry.listing and entry.tag != "CATD":
            audit.add(
                "module-not-listed", clause, entry.path, "The catalog does not list this module."
            )
        elif entry.header and stated and entry.tag and stated != entry.tag:
            message = (
                f"The catalog gives its type as {entry.listing['TYPE']}, but it is {entry.tag}."
            )
            audit.add("catalog-type", clause, entry.path, message)
    for module in audit.sound("CATX", "CATS") if audit.sound("CATD") else ():
        for identifier, record in zip(module.ids, module.records):
            for name in filter(None, map(record.get, ("NAME", "NAM1", "NAM2"))):
                if "*" not in name and not any(matches(name, known) for known in entries):
                    message = f"It names the module {name}, which the transfer does not have."
                    audit.add(
                        "unknown-module-name",
                        f"Part 1 {module.spec.clause}",
                        module,
                        message,
                        [identifier],
                    )


def _check_statistics(audit: Audit) -> None:
    sound = {module.name: module for module in audit.modules if module.name not in audit.damaged}
    for statistics in audit.sound("STAT"):
        for identifier, record in zip(statistics.ids, statistics.records):
            if (module := sound.get(record.get("MNRF", "").upper())) is None:
                continue
            for label, noun, counts in (
                ("NREC", "records", [len(module)]),
                ("NSAD", "spatial addresses", _address_counts(module)),
            ):
                stated = whole_number(record.get(label))
                if stated is not None and counts and stated not in counts:
                    message = (
                        f"It counts {stated:,} {noun} in {module.name}, which has {counts[0]:,}."
                    )
                    audit.add("statistics", "Part 1 5.2.7", statistics, message, [identifier])


def _address_counts(module: Module) -> list[int]:
    """Count all addresses, and those in SADR alone: the standard does not say which is meant."""
    if module.spec.family is not Family.OBJECT:
        return []
    sizes = {
        f.tag: len(module.rows(f.tag) or ()) for f in module.spec.fields if f.role is Role.ADDRESS
    }
    return [sum(sizes.values()), sizes.get("SADR", sum(sizes.values()))]


def _check_conformance(audit: Audit) -> None:
    codes = {
        code for module in audit.of_type(*CODES_BY_MODULE) for code in module.object_codes.pool
    }
    systems = [record.get("RSNM", "").upper() for m in audit.sound("XREF") for record in m.records]
    for module in audit.sound("IDEN"):
        for position, flags in module.values("CONF"):
            record = module.ids[position : position + 1]
            for code in sorted(codes & OBJECTS.keys()):
                if all(flags.get(flag, "").upper() == "N" for flag in OBJECTS[code].flags):
                    message = (
                        f"{' and '.join(OBJECTS[code].flags)} deny the objects of type {code}."
                    )
                    audit.add("conformance", "Part 1 5.2.1.2.1", module, message, record)
            level = flags.get("EXSP")
            if (
                systems
                and level in ("1", "2", "3")
                and (level == "1") != (systems[0] in LEVEL_1_SYSTEMS)
            ):
                message = f"EXSP is {level}, which does not fit the reference system {systems[0]}."
                audit.add("conformance", "Part 1 5.2.1.2.2", module, message, record)


def _check_spatial_reference(audit: Audit) -> None:
    for module in audit.sound("XREF"):
        if len(module) and module.records[0].get("RSNM", "").upper() in LEVEL_1_SYSTEMS:
            resolution = external_reference(audit.reader, Log())
            if resolution.crs is None:
                audit.add("no-crs", "Part 1 5.2.4.2", module, resolution.problem, module.ids[:1])
    for module in audit.sound("IREF"):
        log = Log()
        system = address_system(audit.reader, module.name, log)
        audit.adopt((f for f in log if len(module)), {"no-scale": "Part 1 5.2.4.1"})
        for label in ("VFMT", "VRES") if system.has_z else ():
            if label not in system.record:
                message = f"{label} is mandatory where addresses have Z."
                audit.add("mandatory-subfield", "Part 1 5.2.4.1", module, message, module.ids[:1])
    for module in audit.sound(*CODES_BY_MODULE) if audit.sound("IREF") else ():
        log = Log()
        system = address_system(audit.reader, module.name, log)
        audit.adopt(log, {"iref-ambiguous": "Part 1 5.2.4.1"})
        form = system.record.get("HFMT", "").upper()
        bits = "".join(filter(str.isdigit, form))
        for field in module.file.header.fields.values():
            spec = module.spec.field(field.tag)
            if spec and spec.role is Role.ADDRESS and system.record and not field.defect:
                stored = field.columns[0][1]
                is_misfit = bool(bits) and (
                    not stored.is_binary or 8 * (stored.width or 0) != int(bits)
                )
                if is_misfit or len(field.labels) < 2 + system.has_z:
                    message = f"{field.tag} is {field.format_text}, which does not fit IREF."
                    audit.add("address-format", "Part 1 5.1.1", module, message)
