"""The marks by which a subfield says that it has no value (Part 6 4.5, CADD 3.4)."""

from __future__ import annotations

from enum import Enum

from ...standard import Profile


class Null(Enum):
    """Why there is no value. The enumeration's values are the CADD Profile's words."""

    UNKNOWN = "Unknown"
    NOT_APPLICABLE = "Undefined"
    NOT_APPLIED = "Not Applied"
    """The source had a value, which was not transferred."""


_BY_WORD = {null.value: null for null in Null}


def null_words(profile: Profile | None) -> dict[str, Null]:
    """Give the words that are null marks in a profile. Elsewhere they are ordinary text."""
    return _BY_WORD if profile and profile.null_word else {}


def null_marked(stored: str, kind: str, is_fixed: bool, profile: Profile | None) -> Null | None:
    """Say which null a subfield of some ISO 8211 type holds, if any."""
    if not stored:
        return Null.UNKNOWN  # Part 1 4.1.3.3.9.
    text = stored.strip(" ")
    if not text:
        return Null.NOT_APPLICABLE
    if not is_fixed and kind not in "IRS":
        return None
    if not text.strip("?"):
        return Null.UNKNOWN
    return null_words(profile).get(text)
