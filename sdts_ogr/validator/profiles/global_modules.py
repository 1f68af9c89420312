"""What the profiles ask of the global modules and the quality report."""

from __future__ import annotations

import re

from ...decoder import address_system, themes_of
from ...model import Log
from ...standard import (
    LEVEL_1_SYSTEMS,
    MODULES,
    Profile,
    axis_labels,
    conventions,
    matches,
    profile_named,
)
from ..audit import OBJECT_TAGS, Audit
from ..global_modules.identification import YEAR
from ..global_modules.reference import has_axis_labels
from ..rule import Aspect, Breach, Breaches, profile_rule, quoted
from ..structure.fields import described_fields

_URL = re.compile(r"[A-Za-z][A-Za-z0-9+.-]+://\S+")
_INDEX_USERS = {"CLRX": ("TEXT", "SYRP"), "FONT": ("TEXT",)}


@profile_rule("profile-identification")
def _the_profile_is_named_in_its_own_words(audit: Audit, profile: Profile) -> Breaches:
    for row in audit.rows("IDEN"):
        wrong = [
            label
            for label, pattern in profile.wordings.items()
            if not re.fullmatch(pattern, row.text(label))
        ]
        if profile_named(row.text("PRID")) is not profile and "PRID" not in wrong:
            wrong.insert(0, "PRID")
        for label in wrong:
            message = (
                f"{label} is {quoted(row.text(label))}, but the profile has "
                f"'{profile.identification[label]}'."
            )
            yield Breach(row.module, message, [row.id], subject=label)


@profile_rule("reference-system")
def _the_system_is_a_permitted_one(audit: Audit, profile: Profile) -> Breaches:
    for row in audit.rows("XREF"):
        if row.word("RSNM") not in ("", *profile.reference_systems):
            message = f"RSNM must be one of {', '.join(profile.reference_systems)}."
            yield Breach(row.module, message, [row.id])


@profile_rule("coordinate-format")
def _coordinates_have_one_permitted_format(audit: Audit, profile: Profile) -> Breaches:
    for row in audit.rows("IREF"):
        formats = {row.word("HFMT")}
        if row.text("SATP").startswith("3"):
            formats.add(row.word("VFMT"))
        formats.discard("")
        if len(formats) > 1 or not formats <= set(profile.coordinate_formats):
            message = f"Coordinates must all be {' or all '.join(profile.coordinate_formats)}."
            yield Breach(row.module, message, [row.id])


@profile_rule("coordinate-format")
def _a_layer_has_one_coordinate_format(audit: Audit, _: Profile) -> Breaches:
    themes = themes_of(audit.reader)
    formats: dict[str, str] = {}
    for module in audit.sound("PNTS", "LINE", "ARC"):
        stated = address_system(audit.reader, module.name, Log()).record.get("HFMT", "").upper()
        if module.name in themes and formats.setdefault(themes[module.name], stated) != stated:
            yield Breach(module, "Its coordinates have another format than others of its layer.")


@profile_rule("axis-labels", doubts=Aspect.POSITION)
def _x_is_easting_or_longitude(audit: Audit, profile: Profile) -> Breaches:
    if audit.system not in profile.reference_systems:
        return
    wanted = axis_labels(audit.system)
    for row in audit.rows("IREF"):
        found = (row.word("XLBL"), row.word("YLBL"))
        # Part 1 has a rule for labels that are not even the system's.
        is_ours_to_say = has_axis_labels(row, audit.system) or audit.system not in LEVEL_1_SYSTEMS
        if all(found) and found != wanted and is_ours_to_say:
            message = f"With {audit.system}, X must be {wanted[0]} and Y {wanted[1]}."
            yield Breach(row.module, message, [row.id])


@profile_rule("date-format")
def _dates_are_stored_as_text(audit: Audit, _: Profile) -> Breaches:
    for module, field, description in described_fields(audit):
        dates = [subfield.label for subfield in field.subfields if subfield.is_date]
        for label, stored in description.columns:
            unit = audit.dictionary.entry(module.name, label or "").get("UNIT")
            if (label in dates or unit == conventions.DATE_UNIT) and stored.kind != "A":
                message = f"The date {label} must have the format A, and has {stored}."
                yield Breach(module, message, subject=str(label))


@profile_rule("volume-url")
def _volumes_are_urls(audit: Audit, _: Profile) -> Breaches:
    for row in audit.rows("CATD"):
        if row.text("VOLM") and not _URL.fullmatch(row.text("VOLM")):
            message = f"VOLM is {quoted(row.text('VOLM'))}, but may only be a URL."
            yield Breach(row.module, message, [row.id])


@profile_rule("index-reference")
def _looks_name_their_colours_and_fonts(audit: Audit, _: Profile) -> Breaches:
    for tag, users in _INDEX_USERS.items():
        if len(audit.readable(tag)) < 2:
            continue
        for module in audit.sound(*users):
            if len(audit.reader.related(module.name, tag)) != 1:
                message = f"CATX must tie it to exactly one {MODULES[tag].type_name} module."
                yield Breach(module, message)


@profile_rule("spatial-domain-catalog")
def _the_spatial_domain_catalog_has_each_object_module(audit: Audit, _: Profile) -> Breaches:
    for catalog in audit.sound("CATS"):
        patterns = {record.get("NAME", "").upper() for record in catalog.records}
        for module in audit.sound(*OBJECT_TAGS):
            if module.name in patterns or any(matches(each, module.name) for each in patterns):
                continue
            message = f"It has no record for the module {module.name}."
            yield Breach(catalog, message, subject=module.name)


@profile_rule("undated-tests", severity="warning")
def _the_tests_of_consistency_are_dated(audit: Audit, _: Profile) -> Breaches:
    rows = list(audit.rows("DQLC"))
    if rows and audit.is_whole("DQLC") and not any(YEAR.search(row.text("COMT")) for row in rows):
        yield Breach(rows[0].module, "The report does not give the date of its tests.")
