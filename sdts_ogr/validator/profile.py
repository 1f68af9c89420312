"""Apply a profile: those rules for which its declaration gives a clause."""

from __future__ import annotations

from . import profile_modules, profile_objects
from .audit import Audit

RULES = {**profile_modules.RULES, **profile_objects.RULES}


def check(audit: Audit) -> None:
    """Apply the rules of the transfer's profile."""
    profile = audit.profile
    if profile is None:
        name = audit.reader.identification.get("PRID", "none")
        message = f"There are no rules for its profile ({name}), so only Part 1 was checked."
        audit.add("profile-unknown", "Part 1 5.2.1", None, message, severity="note")
    elif not audit.is_dictionary:
        for code, clause in profile.clauses.items():
            for place, message, records in RULES[code](audit, profile):
                audit.add(code, f"{profile.title} {clause}".strip(), place, message, records)
