"""Check a transfer against ISO 8211, Part 1 and its profile. docs/validation.md lists the rules."""

from __future__ import annotations

from ..decoder import Reader
from ..model import Finding
from ..standard import Profile
from . import catalog, dictionary, encoding, fields, profile, topology
from .audit import Audit

__all__ = ["validate_transfer"]
_SEVERITIES = ("error", "warning", "note")


def validate_transfer(reader: Reader, chosen: Profile | None) -> list[Finding]:
    """Give all findings, the gravest first. By default the profile is the one in IDEN."""
    audit = Audit(reader, chosen or reader.profile)
    for rules in (encoding, fields, catalog, dictionary, topology, profile):
        rules.check(audit)
    return sorted(audit.log, key=lambda finding: _SEVERITIES.index(finding.severity))
