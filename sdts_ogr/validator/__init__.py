"""Check a transfer against ISO 8211, Part 1 and its profile. docs/validation.md lists the rules.

A rule is a function that yields breaches, declared with `rule` or `profile_rule` in the room of
its subject. `rulebook` gathers them, `problems` applies them, and `report` gives the verdict.
"""

from .collection import Outcome, findings_told_once, tally
from .report import Report, State, Trust, listing, validate_transfer

__all__ = [
    "Outcome",
    "Report",
    "State",
    "Trust",
    "findings_told_once",
    "listing",
    "tally",
    "validate_transfer",
]
