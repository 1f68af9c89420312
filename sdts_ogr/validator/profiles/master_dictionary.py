"""A master data dictionary, and the transfers that use one (Part 6 annex A)."""

from __future__ import annotations

import re

from ...standard import DICTIONARY_VERSION, MASTER_DICTIONARY_NAMES, Profile
from ..audit import Audit
from ..rule import Breach, Breaches, profile_rule, quoted, rule

_VERSION_FORM = "a version such as 1.00"


@rule("master-dictionary", "Part 6 A.2.1, A.2.4")
def _a_dictionary_has_its_six_modules_alone(audit: Audit) -> Breaches:
    if not audit.is_dictionary:
        return
    for entry in audit.entries.values():
        if entry.spec and entry.tag not in MASTER_DICTIONARY_NAMES:
            yield Breach(entry, f"A master dictionary has no {entry.spec.type_name} module.")
        elif entry.spec and entry.name != MASTER_DICTIONARY_NAMES[entry.tag]:
            yield Breach(entry, f"The module's name must be {MASTER_DICTIONARY_NAMES[entry.tag]}.")


@rule("master-dictionary", "Part 6 A.2.5")
def _a_dictionarys_files_have_its_four_characters(audit: Audit) -> Breaches:
    if audit.is_dictionary and len(audit.reader.location.prefix) != 4:
        yield Breach(None, "The files' names must begin with four characters of the dictionary.")


@rule("master-dictionary", "Part 6 A.2.2, A.2.3")
def _a_dictionary_states_its_version(audit: Audit) -> Breaches:
    if not audit.is_dictionary:
        return
    for row in audit.rows("CATD"):
        is_required = row.word("NAME") in ("MDEF", "MDOM") or row.text("MVER")
        if is_required and not re.fullmatch(DICTIONARY_VERSION, row.text("MVER")):
            message = f"MVER is {quoted(row.text('MVER'))}, but must be {_VERSION_FORM}."
            yield Breach(row.module, message, [row.id])


@profile_rule("external-dictionary")
def _an_external_dictionary_is_identified(audit: Audit, _: Profile) -> Breaches:
    for entry in audit.entries.values():
        version = entry.listing.get("MVER", "")
        if not entry.is_external or entry.spec is None:
            continue
        if entry.tag not in ("DDDF", "DDOM"):
            yield Breach(entry, f"{entry.name} is external, which only a dictionary may be.")
        elif version and not re.fullmatch(DICTIONARY_VERSION, version):
            yield Breach(entry, f"MVER is {quoted(version)}, but must be {_VERSION_FORM}.")


@profile_rule("dictionary-statement")
def _the_comment_names_the_external_dictionary(audit: Audit, _: Profile) -> Breaches:
    external = [entry.listing for entry in audit.listed("DDDF", "DDOM") if entry.is_external]
    row = next(audit.rows("IDEN"), None)
    if row is None or not external:
        return
    marks = ["DICTIONARY", external[0].get("FILE", "")[:4], external[0].get("MVER", "")]
    if not all(mark.upper() in row.word("COMT") for mark in marks):
        message = "The comment must name the external data dictionary, its code and its version."
        yield Breach(row.module, message, [row.id])


@rule("dictionary-version", "Part 6 A.2.3", severity="note")
def _the_dictionary_at_hand_is_the_one_that_is_named(audit: Audit) -> Breaches:
    if audit.other_edition:
        message = (
            f"The dictionary at hand is version {audit.other_edition}, which is not the one that "
            "it names, so nothing was checked against it."
        )
        yield Breach(None, message)
