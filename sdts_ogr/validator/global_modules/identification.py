"""The conformance field and the quality report (Part 1 5.2.1.2 and section 3)."""

from __future__ import annotations

import re

from ...decoder import whole_number
from ...standard import LEVEL_1_SYSTEMS, MODULES, OBJECTS, QUALITY_TAGS, conventions
from ..attributes.dictionary import is_standard_authority
from ..audit import OBJECT_TAGS, Audit, has_field
from ..rule import Breach, Breaches, quoted, rule

_OBJECT_FLAGS = ("FFYN", "VGYN", "GTYN", "RCYN")
_REFERENCE_LEVELS = {**dict.fromkeys(LEVEL_1_SYSTEMS, (1,)), "OTHR": (2,), "UNSP": (3,)}
_ADJUNCT_CELLS, _RESERVED_CODING_LEVELS, _LAST_CODING_LEVEL = 1, range(2, 6), 9
_ALL_STANDARD, _NONE_STANDARD = 1, 4
YEAR = re.compile(r"(?<!\d)(1[89]|20)\d\d(\d{4})?(?!\d)|\d\d?[/-]\d\d?[/-]\d\d")


def _flags_by_object(audit: Audit) -> dict[str, tuple[str, ...]]:
    """Give the conformance subfields that go with each kind of object that is there."""
    codes = {
        code
        for module in audit.readable(*OBJECT_TAGS)
        for code in module.object_codes.pool.tolist()
    }
    flags = {
        f"objects of type {code}": OBJECTS[code].flags for code in sorted(codes & set(OBJECTS))
    }
    if audit.listed("RSDF"):
        flags["rasters"] = ("RCYN",)
    return flags


@rule("conformance", "Part 1 5.2.1.2.1")
def _objects_that_are_there_are_declared(audit: Audit) -> Breaches:
    if row := audit.conformance:
        for objects, flags in _flags_by_object(audit).items():
            if all(row.word(flag) == "N" for flag in flags):
                message = f"The transfer has {objects}, but N in {' and '.join(flags)}."
                yield Breach(row.module, message, [row.id], subject=flags[0])


@rule("conformance", "Part 1 5.2.1.2.1", severity="warning")
def _objects_that_are_declared_are_there(audit: Audit) -> Breaches:
    row = audit.conformance
    if row is None or not audit.is_whole(*OBJECT_TAGS):
        return
    earned = {flag for flags in _flags_by_object(audit).values() for flag in flags}
    for flag in _OBJECT_FLAGS:
        if row.word(flag) == "Y" and flag not in earned:
            message = f"{flag} is Y, but the transfer has no such objects."
            yield Breach(row.module, message, [row.id], subject=flag)


@rule("conformance", "Part 1 5.2.1.2.2")
def _the_reference_level_fits_the_system(audit: Audit) -> Breaches:
    row = audit.conformance
    level = whole_number(row.text("EXSP")) if row else None
    if row is None or level not in (0, 1, 2, 3):
        return
    if audit.is_dictionary and level:
        message = f"EXSP is {level}, but a transfer with no spatial data has 0."
        yield Breach(row.module, message, [row.id], severity="warning")
        return
    is_relevant = audit.system and (level or audit.has_spatial_data)
    if is_relevant and level not in _REFERENCE_LEVELS.get(audit.system, (2, 3)):
        message = f"EXSP is {level}, which does not fit the reference system {audit.system}."
        yield Breach(row.module, message, [row.id])


@rule("features-level", "Part 1 5.2.1.2.3")
def _the_features_level_fits_the_authorities(audit: Audit) -> Breaches:
    row = audit.conformance
    if row is None or not audit.is_whole("DDSH"):
        return
    level = whole_number(row.text("FTLV"))
    authorities = {entry.word(label) for entry in audit.rows("DDSH") for label in ("AUTH", "EUTH")}
    authorities -= {"", conventions.ENTITY_LABEL_AUTHORITY}
    standard = set(filter(is_standard_authority, authorities))
    others = sorted(authorities - standard)
    if level == _ALL_STANDARD and others:
        message = f"FTLV is 1, for terms of SDTS alone, but {others[0]} is the authority for some."
        yield Breach(row.module, message, [row.id])
    elif level == _NONE_STANDARD and standard:
        message = "FTLV is 4, for no terms of SDTS, but SDTS is the authority for some."
        yield Breach(row.module, message, [row.id], severity="warning")
    elif level in (2, 3) and others and not standard:
        message = f"FTLV is {level}, but SDTS is the authority for no term, so it must be 4."
        yield Breach(row.module, message, [row.id], severity="warning")


@rule("conformance", "Part 1 5.2.1.2.4")
def _the_coding_level_fits_the_files(audit: Audit) -> Breaches:
    row = audit.conformance
    level = whole_number(row.text("CDLV")) if row else None
    if row is None or level is None:
        return
    has_adjunct = any(listing.word("EXTR") == "A" for listing in audit.rows("CATD"))
    if level in _RESERVED_CODING_LEVELS or not 0 <= level <= _LAST_CODING_LEVEL:
        yield Breach(row.module, f"CDLV is {level}, which is reserved or undefined.", [row.id])
    elif level == _ADJUNCT_CELLS and not has_adjunct:
        yield Breach(row.module, "CDLV is 1, but the catalog lists no adjunct file.", [row.id])


@rule("conformance", "Part 1 5.2.1.2.5")
def _other_dimensions_are_declared(audit: Audit) -> Breaches:
    row = audit.conformance
    if row is None or not audit.is_whole("IREF"):
        return
    has_others = any(has_field(module, "DMID").any() for module in audit.sound("IREF"))
    if has_others and row.word("NGDM") != "Y":
        message = "Addresses have nongeospatial dimensions, so NGDM must be Y."
        yield Breach(row.module, message, [row.id])
    elif not has_others and row.word("NGDM") == "Y":
        message = "NGDM is Y, but IREF gives addresses no nongeospatial dimension."
        yield Breach(row.module, message, [row.id])


@rule("profile-unknown", "Part 1 5.2.1", severity="note")
def _the_profile_is_one_that_we_know(audit: Audit) -> Breaches:
    if audit.profile is None:
        name = quoted(audit.reader.identification.get("PRID", "none"))
        yield Breach(
            None, f"There are no rules for its profile {name}, so only Part 1 was checked."
        )


@rule("quality-report", "Part 1 3", severity="warning")
def _the_quality_report_has_five_portions(audit: Audit) -> Breaches:
    if audit.profile or audit.is_dictionary:
        return  # The count of modules says it.
    for tag in QUALITY_TAGS:
        if not audit.listed(tag):
            message = f"The quality report has no portion on {MODULES[tag].type_name.lower()}."
            yield Breach(None, message, subject=tag)


@rule("undated-report", "Part 1 3", severity="note")
def _each_portion_of_the_report_is_dated(audit: Audit) -> Breaches:
    if audit.is_dictionary:
        return
    for tag in QUALITY_TAGS:
        rows = list(audit.rows(tag))
        if rows and not any(YEAR.search(row.text("COMT")) for row in rows):
            yield Breach(rows[0].module, "No date was found in this portion of the quality report.")
