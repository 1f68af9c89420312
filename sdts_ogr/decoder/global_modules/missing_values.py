"""Tell from a domain value's definition whether it stands for no value (Part 1 4.1.3.3.9).

The standard has no code for this, only words, so the words are read with care: "Unknown" is a
null, but "Road, class unknown" is a kind of road.
"""

from __future__ import annotations

import re

NOT_A_NULL = " (a value of the source, not a null)"
"""Ends the definition of a code that would otherwise be read as null. Transfers depend on it."""

_DATA = (
    "data|value|values|information|measurement|measurements|reading|readings|observation|"
    "observations|record|sample|entry|answer|response|result|estimate"
)
_SUPPLIED = (
    "applied|applicable|relevant|known|available|recorded|measured|determined|reported|collected|"
    "observed|sampled|specified|stated|given|provided|supplied|defined|entered|assigned|set|"
    "obtained|taken|captured|ascertained|assessed|coded"
)
_ABSENT = (
    "null|missing|unknown|undefined|unspecified|unavailable|undetermined|indeterminate|unrecorded|"
    "unmeasured|unreported|unassigned|unstated|inapplicable|nodata|n/a|nan|"
    rf"(?:not|never) (?:yet |been |be )?(?:{_SUPPLIED})|no (?:valid )?(?:{_DATA})"
)
_ABSENT_IF_ODD = (
    "void|fill|filler|absent|blank|empty|none|nil|lost|lacking|withheld|suppressed|invalid|"
    "sentinel|placeholder|dummy|(?:does not|doesn t) apply|not surveyed|unsurveyed"
)
"""These can be real classes too, such as of earthworks."""
_ABSENCE = rf"\b(?:{_ABSENT})\b"
_ANY_ABSENCE = rf"\b(?:{_ABSENT}|{_ABSENT_IF_ODD})\b"
_WORD = re.compile(r"n/a\b|[a-z0-9]+")
_VOCABULARY = frozenset(_WORD.findall(_ANY_ABSENCE.replace(r"\b", "")))
"""Nearly every definition has none of these, and needs no closer look."""
_IDLE_WORDS = frozenset(
    f"{_DATA}|{_SUPPLIED}".split("|")
    + """a an the this that it is was are were be could has have for of or and but in from to as
    when where code flag marker indicator indicates denotes means marks used source attribute field
    item""".split()
)
"""What a definition may say besides, and still say nothing more than that there is no value."""
_FILLER = re.compile(r"-?9{2,}(\.[09]*)?|-[19](\.0*)?|-?3276[678](\.0*)?|-(77+|88+)(\.\d*)?")


def defines_missing(label: str, value: str, definition: str, is_measure: bool = False) -> bool:
    """Whether a listed value of an attribute is a null.

    `is_measure` says that the attribute's other values are quantities, not codes.
    """
    if _VOCABULARY.isdisjoint(_WORD.findall(definition.lower())):
        return False
    if definition.endswith(NOT_A_NULL) or definition.lower() == value.lower():
        return False
    is_zero = not value.strip("+-.0")  # "None" is a true zero.
    if (is_measure and not is_zero) or _FILLER.fullmatch(value):
        return mentions_absence(definition)
    opening = _words(re.split(r"[.:;(]| - ", definition, maxsplit=1)[0])
    rest, absences = re.subn(_ABSENCE, " ", opening)
    says_no_more = set(rest.split()) <= _IDLE_WORDS | set(_words(label).split())
    return (absences > 0 and says_no_more) or is_not_applied(definition)


def as_definition_of_a_value(definition: str) -> str:
    """Word a code's definition so that no reader takes the code for a null."""
    return definition + NOT_A_NULL if mentions_absence(definition) else definition


def is_not_applied(definition: str) -> bool:
    """Whether a definition opens with the words that the USGS uses for a null."""
    return definition.lower().startswith("not applied")


def mentions_absence(definition: str) -> bool:
    """Whether a definition speaks anywhere of a value that is not there."""
    return bool(re.search(_ANY_ABSENCE, _words(definition)))


def _words(text: str) -> str:
    return " ".join(_WORD.findall(text.lower()))
