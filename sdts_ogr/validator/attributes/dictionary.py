"""Definitions, authorities and domains (Part 1 4.1.3.6.3, 4.1.3.6.6, 5.2.6.1, 5.2.6.2)."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator

from ...decoder import number
from ...standard import conventions, matches
from ..audit import Audit, Row
from ..rule import Breach, Breaches, quoted, rule
from .schema import PACKED_FOREIGN_ID, Attribute, described_attributes

_DEFINITION = "Part 1 5.2.6.1"
_DOMAIN = "Part 1 5.2.6.2"
_TEXT_TYPES = ("GR-CHARS", "ALPHANUM", "ALPHABET")


def is_standard_authority(authority: str) -> bool:
    """Whether an authority is Part 2, or another country's register (table 24)."""
    return authority.upper().partition("-")[0] == "SDTS"


def _needs_entries(authority: str) -> bool:
    return not is_standard_authority(authority) and authority != conventions.ENTITY_LABEL_AUTHORITY


class Labels:
    """The labels that a dictionary defines. They may have wildcards."""

    def __init__(self, labels: Iterable[str]) -> None:
        self._exact = {label.upper() for label in labels}
        self._patterns = [label for label in self._exact if "*" in label]

    def __contains__(self, label: str) -> bool:
        return label.upper() in self._exact or any(matches(each, label) for each in self._patterns)


def _attributes_to_define(audit: Audit) -> Iterator[Attribute]:
    if audit.has_whole_dictionary:
        yield from (each for each in described_attributes(audit) if _needs_entries(each.authority))


def _lacks_by_profile(audit: Audit, tag: str) -> bool:
    """Whether a whole module is lacking, which the profile's rules then report once."""
    return audit.profile is not None and not audit.listed(tag)


@rule("dictionary-absent", "Part 1 5.2.6", severity="note")
def _the_external_dictionary_is_at_hand(audit: Audit) -> Breaches:
    is_external = any(entry.is_external for entry in audit.listed("DDDF", "DDOM"))
    if is_external and audit.dictionary.external is None:
        message = (
            "The external dictionary is not at hand, so nothing was checked against it. Give it "
            "with --dictionary."
        )
        yield Breach(None, message)


@rule("definition-missing", _DEFINITION, severity="warning")
def _attributes_are_defined(audit: Audit) -> Breaches:
    if _lacks_by_profile(audit, "DDDF"):
        return
    defined = Labels(audit.dictionary.attributes)
    for attribute in _attributes_to_define(audit):
        label = attribute.label
        records = audit.dictionary.attributes.get(label.upper(), [])
        authorities = {record.get("AUTH", "").upper() for record in records}
        if label not in defined:
            yield attribute.breach(f"{label} has no definition, though SDTS is not its authority.")
        elif records and attribute.authority and not authorities & {attribute.authority, ""}:
            yield attribute.breach(
                f"{label} has no definition by {attribute.authority}, its authority in the schema."
            )


@rule("definition-missing", _DEFINITION, severity="warning")
def _entities_are_defined(audit: Audit) -> Breaches:
    if not audit.has_whole_dictionary or _lacks_by_profile(audit, "DDDF"):
        return
    defined = Labels(audit.dictionary.entities)
    for row in audit.rows("DDSH"):
        entity = row.text("ETLB")
        if entity and entity not in defined and _needs_entries(row.word("EUTH")):
            message = f"The entity {entity} has no definition, though SDTS is not its authority."
            yield Breach(row.module, message, [row.id], subject=entity)


@rule("domain-missing", _DOMAIN, severity="warning")
def _defined_attributes_have_a_domain(audit: Audit) -> Breaches:
    if _lacks_by_profile(audit, "DDOM"):
        return
    with_domain = Labels(audit.dictionary.domains)
    for attribute in _attributes_to_define(audit):
        label = attribute.label.upper()
        # A definition by wildcard leaves the domains to the authority's own document.
        if label in audit.dictionary.attributes and label not in with_domain:
            yield attribute.breach(f"{attribute.label} has a definition, but no domain.")


@rule("dictionary-conflict", "Part 1 4.1.3.6.3", severity="warning")
def _a_label_and_authority_have_one_definition(audit: Audit) -> Breaches:
    definitions: dict[tuple[str, ...], str] = {}
    for row in audit.rows("DDDF"):
        # Each source may have its own record (5.2.6.1).
        key = (row.word("EORA"), row.text("EALB"), row.word("AUTH"), row.text("SRCE"))
        if definitions.setdefault(key, row.text("DFIN")) != row.text("DFIN"):
            message = f"{row.text('EALB')} has two different definitions by one authority."
            yield Breach(row.module, message, [row.id], subject=row.text("EALB"))


def _domains(audit: Audit) -> dict[tuple[str, str], list[Row]]:
    domains = defaultdict(list)
    for row in audit.rows("DDOM"):
        domains[row.word("ATLB"), row.word("AUTH")].append(row)
    return domains


@rule("dictionary-conflict", _DOMAIN, severity="warning")
def _a_domain_has_one_format(audit: Audit) -> Breaches:
    for (label, _), rows in audit.once(_domains).items():
        stating = [row for row in rows if row.text("ADVF")]
        for row in stating:
            if row.word("ADVF") != stating[0].word("ADVF"):
                message = f"The records of {label} differ in ADVF."
                yield Breach(row.module, message, [row.id], subject=label)


def _kind_of(form: str) -> str:
    """Say whether a format is one of text, of numbers or of bits."""
    if form in ("A", PACKED_FOREIGN_ID):
        return "text"
    if form in ("I", "R", "S") or re.fullmatch(r"B(I|UI|FP)\d*", form):
        return "number"
    return ""


@rule("dictionary-conflict", _DOMAIN, severity="warning")
def _a_domain_suits_its_attribute(audit: Audit) -> Breaches:
    domains = audit.once(_domains)
    for attribute in described_attributes(audit):
        stated = attribute.entry.get("FMT", "").upper()
        for row in domains.get((attribute.label.upper(), attribute.authority), [])[:1]:
            if {_kind_of(stated), _kind_of(row.word("ADVF"))} == {"text", "number"}:
                yield attribute.breach(
                    f"{attribute.label} has the format {stated} in the schema, and "
                    f"{row.word('ADVF')} in its domain."
                )


def _entry_problem(row: Row) -> str:
    label, value, role = row.text("ATLB"), row.text("DVAL"), row.word("RAVA")
    if not value and role in ("MIN", "MAX"):
        return f"The {role} of {label} has no value."
    if not role and not value and row.word("ATYP") == "ENUMERATED":
        return f"The domain of {label} is enumerated, but the record has no value."
    if row.word("ATYP") in _TEXT_TYPES and _kind_of(row.word("ADVF")) == "number":
        return f"The domain of {label} is {row.word('ATYP')}, but its format is of numbers."
    is_number = row.word("ADVF") in ("I", "R", "S") and row.word("ATYP") != "FIPSCODE"
    if is_number and number(value) is None and not conventions.is_null_mark(value):
        return f"The domain of {label} is of numbers, but has the value {quoted(value)}."
    return ""


@rule("domain-entry", _DOMAIN, severity="warning")
def _domain_records_make_sense(audit: Audit) -> Breaches:
    for row in audit.rows("DDOM"):
        if problem := _entry_problem(row):
            yield Breach(row.module, problem, [row.id], subject=row.text("ATLB"))


@rule("domain-entry", _DOMAIN, severity="warning")
def _ranges_run_upward(audit: Audit) -> Breaches:
    for (label, _), rows in audit.once(_domains).items():
        lows = [row for row in rows if row.word("RAVA") == "MIN"]
        highs = [row for row in rows if row.word("RAVA") == "MAX"]
        for low, high in zip(lows, highs):
            least, most = number(low.text("DVAL")), number(high.text("DVAL"))
            if least is not None and most is not None and least > most:
                message = f"The MIN of {label} is above its MAX."
                yield Breach(low.module, message, [low.id], subject=label)


@rule("domain-entry", _DOMAIN, severity="warning")
def _listed_values_are_defined(audit: Audit) -> Breaches:
    """By a unit, by a definition, or by a source that the attribute's definition cites."""
    for (label, _), rows in audit.once(_domains).items():
        definitions = audit.dictionary.attributes.get(label, [])
        if any("ADSC" in record for record in definitions):
            continue
        for row in rows:
            if row.word("RAVA") == "VALUE" and not row.text("DVDF") and not row.text("ADMU"):
                message = f"A value of {label} has no definition."
                yield Breach(row.module, message, [row.id], subject=label)


@rule("domain-entry", "Part 1 5.2.6", severity="warning")
def _fips_attributes_have_fips_codes(audit: Audit) -> Breaches:
    for row in audit.rows("DDOM"):
        if row.word("AUTH") == "FIPS" and row.word("ATYP") not in ("", "FIPSCODE"):
            message = f"The authority for {row.text('ATLB')} is FIPS, so ATYP must be FIPSCODE."
            yield Breach(row.module, message, [row.id], subject=row.text("ATLB"))


def _authorities(audit: Audit) -> Iterator[tuple[Row, str]]:
    for row in audit.rows("DDDF", "DDOM", "DDSH"):
        yield from ((row, row.text(label)) for label in ("AUTH", "EUTH") if row.text(label))
    for module in audit.sound("XREF"):
        for position, values in (*module.values("VATT"), *module.values("SATT")):
            yield Row(module, int(module.ids[position]), values), values.get("AUTH", "")


@rule("authority-length")
def _authorities_are_short(audit: Audit) -> Breaches:
    longest = conventions.LONGEST_AUTHORITY
    for row, authority in _authorities(audit):
        if len(authority) > longest:
            message = f"The authority {quoted(authority)} has over {longest} characters."
            yield Breach(row.module, message, [row.id])


@rule("authority-form", severity="warning")
def _the_standard_is_named_with_its_country(audit: Audit) -> Breaches:
    for row, authority in _authorities(audit):
        if is_standard_authority(authority) and not re.fullmatch("SDTS-[A-Z]{3}", authority):
            message = (
                f"The authority {quoted(authority)} must be SDTS-USA, or have another country's "
                "three letters."
            )
            yield Breach(row.module, message, [row.id])
