"""What the profiles ask of attributes: nulls, shared records and entity labels."""

from __future__ import annotations

import re
from collections.abc import Iterator

import numpy as np

from ...arrays import Array
from ...decoder import Module
from ...model import Severity
from ...standard import Profile, conventions, matches
from ..attributes.dictionary import Labels, is_standard_authority
from ..attributes.relations import links_that_share
from ..attributes.schema import Attribute, attributes, described_attributes
from ..attributes.values import columns, ids_of
from ..audit import ATTRIBUTE_TAGS, Audit, first_of, where
from ..rule import Breach, Breaches, profile_rule, quoted

_ENTITY_LABELS = (conventions.ENTITY_LABEL, conventions.ENTITY_AUTHORITY)
_BLANKS = "blanks"
_QUESTION_MARKS = "question marks"
_WORDS = "words"
_WRONG_BESIDE_WORDS: dict[str, Severity] = {_QUESTION_MARKS: "error", _BLANKS: "warning"}


def _words(text: str) -> str:
    return " ".join(re.findall(r"\w+", text.lower()))


def _null_reports(audit: Audit, profile: Profile) -> set[str]:
    """Name the Logical Consistency modules that have the profile's text on nulls."""
    scheme = _words(profile.null_scheme)
    return {row.module.name for row in audit.rows("DQLC") if scheme in _words(row.text("COMT"))}


def _null_marks(attribute: Attribute, null_rows: Array) -> set[str]:
    """Say in which ways a fixed-length attribute marks nulls."""
    subfield = attribute.subfield.take(null_rows)
    if subfield.format.width is None or subfield.format.is_binary:
        return set()
    values = {value.strip() for value in subfield.distinct()[0]}
    marks = set()
    if b"" in values:
        marks.add(_BLANKS)
    if any(value and not value.strip(b"?") for value in values):
        marks.add(_QUESTION_MARKS)
    if any(word.encode() in values for word in conventions.NULL_WORDS):
        marks.add(_WORDS)
    return marks


def _with_nulls(audit: Audit) -> Iterator[tuple[Attribute, set[str]]]:
    for attribute, _, column in columns(audit):
        null_rows = np.flatnonzero(column.codes < 0)
        if len(null_rows):
            yield attribute, _null_marks(attribute, null_rows)


def _is_tied(audit: Audit, module: Module, reports: set[str]) -> bool:
    tied = [name for name, _ in audit.reader.cross_references(module.name)]
    return any(matches(name, report) for name in tied for report in reports)


@profile_rule("null-scheme")
def _fixed_length_nulls_are_explained(audit: Audit, profile: Profile) -> Breaches:
    if not audit.sound("DQLC") or not audit.is_whole("DQLC", "CATX"):
        return
    reports = _null_reports(audit, profile)
    fixed = {
        attribute.module.name
        for attribute in attributes(audit, *ATTRIBUTE_TAGS)
        if attribute.subfield.format.width is not None
    }
    for attribute, marks in _with_nulls(audit):
        module = attribute.module
        if module.name not in fixed or _is_tied(audit, module, reports):
            continue
        message = f"{attribute.label} has nulls in a table with fixed-length subfields, but "
        if reports:
            message += "CATX does not tie it to the report of the null scheme."
        else:
            message += "no Logical Consistency report has the profile's text on nulls."
        # Where only delimited subfields are null, a producer may hold that no text is needed.
        severity: Severity = "error" if marks or reports else "warning"
        yield Breach(module, message, subject=attribute.label, severity=severity)


@profile_rule("null-scheme")
def _fixed_length_nulls_have_the_profiles_marks(audit: Audit, profile: Profile) -> Breaches:
    if not profile.null_word:
        return
    for attribute, marks in _with_nulls(audit):
        for mark, severity in _WRONG_BESIDE_WORDS.items():
            if mark in marks:
                message = f"{attribute.label} marks nulls with {mark}, not the profile's words."
                yield Breach(attribute.module, message, subject=attribute.label, severity=severity)


@profile_rule("shared-attributes")
def _shared_records_are_announced(audit: Audit, _: Profile) -> Breaches:
    if not audit.is_whole("CATX"):
        return
    for link in links_that_share(audit):
        comments = [
            comment
            for other, comment in audit.reader.cross_references(link.module.name)
            if matches(other, link.name)
        ]
        if not any(comment.startswith(conventions.SHARED_RECORDS_MARK) for comment in comments):
            message = f"Objects share records of {link.name}, but CATX does not mark the two JJ."
            yield Breach(link.module, message)


@profile_rule("entity-label", severity="warning")
def _entity_labels_are_those_of_the_tvp(audit: Audit, _: Profile) -> Breaches:
    wanted = conventions.ENTITY_LABEL_AUTHORITY
    for attribute in described_attributes(audit):
        is_text = attribute.subfield.format.kind == "A"
        if attribute.label in _ENTITY_LABELS and is_text and attribute.authority != wanted:
            yield attribute.breach(f"The authority for {attribute.label} must be {wanted}.")


@profile_rule("entity-label", severity="warning")
def _entity_labels_are_defined(audit: Audit, _: Profile) -> Breaches:
    if not audit.has_whole_dictionary or not audit.listed("DDDF"):
        return
    defined = Labels(audit.dictionary.entities)
    uses_part_2 = audit.conformance is not None and audit.conformance.text("FTLV") != "4"
    for attribute, table, column in columns(audit):
        if attribute.label != conventions.ENTITY_LABEL or column.is_numeric:
            continue
        undefined = where(column, lambda label: str(label).strip() not in defined)
        authorities = table.column(conventions.ENTITY_AUTHORITY)
        if authorities is not None:
            undefined &= ~where(authorities, lambda name: is_standard_authority(str(name)))
        elif uses_part_2:
            continue  # We have no list of its entities.
        if undefined.any():
            message = f"The entity {quoted(first_of(column, undefined))} has no definition."
            yield Breach(table.module, message, ids_of(table, undefined))


@profile_rule("entity-label", severity="warning")
def _entities_of_several_authorities_name_theirs(audit: Audit, _: Profile) -> Breaches:
    for attribute, table, column in columns(audit):
        has_authorities = table.column(conventions.ENTITY_AUTHORITY) is not None
        if attribute.label != conventions.ENTITY_LABEL or has_authorities:
            continue
        authorities = {
            record.get("AUTH", "")
            for label in column.compacted().pool.tolist()
            for record in audit.dictionary.entities.get(str(label), [])[:1]
        }
        if len(authorities) > 1:
            yield attribute.breach(
                f"Its entities have several authorities, and need {conventions.ENTITY_AUTHORITY}."
            )
