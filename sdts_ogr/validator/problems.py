"""From the breaches that rules yield to findings, each with the harm that it does."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ..decoder import Entry
from ..frozen import frozen
from ..model import Finding, Log
from ..standard import Family
from .attributes.schema import attributes
from .audit import Audit
from .rule import Aspect, Breach, Rule
from .rulebook import RULES

SEVERITIES = ("error", "warning", "note")
_PLACING_TAGS = ("IREF", "XREF", "RGIS")
_CONTENT = {
    Family.OBJECT: Aspect.GEOMETRY,
    Family.ATTRIBUTE: Aspect.ATTRIBUTES,
    Family.RASTER: Aspect.GEOMETRY | Aspect.ATTRIBUTES,
}


@frozen
class Problem:
    """A finding, and what it means for a user of the data."""

    finding: Finding
    module: str
    """Empty for the transfer as a whole."""
    subject: str
    spoils: Aspect
    doubts: Aspect
    kind: str
    """The name of its rule. Problems of one kind can be told as one."""

    @property
    def rank(self) -> tuple[int, bool, bool]:
        """Sorts the worst first."""
        return SEVERITIES.index(self.finding.severity), not self.spoils, not self.doubts


def problems_of(audit: Audit) -> list[Problem]:
    """Apply every rule. The worst come first."""
    problems = [
        _problem(audit, rule, breach) for rule in RULES for breach in _merged(rule.check(audit))
    ]
    distinct = {problem.finding: problem for problem in problems}
    return sorted(distinct.values(), key=lambda problem: problem.rank)


def _merged(breaches: Iterator[Breach]) -> Iterator[Breach]:
    """Make one breach of those that differ only in their records, and drop any with none."""
    alike: dict[tuple[int, str], list[Breach]] = {}
    for breach in breaches:
        if breach.records is None or len(breach.records):
            alike.setdefault((id(breach.place), breach.message), []).append(breach)
    for group in alike.values():
        records = [breach.records for breach in group if breach.records is not None]
        yield replace(group[0], records=np.concatenate(records) if records else None)


def _problem(audit: Audit, rule: Rule, breach: Breach) -> Problem:
    entry = audit.entries[breach.place.name] if breach.place is not None else None
    log = Log()
    log.add(
        severity=breach.severity or rule.severity,
        code=rule.code,
        file=entry.path if entry else audit.reader.location.label,
        message=breach.message,
        records=breach.records,
        clause=_clause(audit, rule, entry),
    )
    spoils = rule.spoils if breach.spoils is None else breach.spoils
    doubts = rule.doubts if breach.doubts is None else breach.doubts
    if Aspect.CONTENT in spoils:
        spoils, doubts = _content(entry), _resting_on(audit, entry)
    elif Aspect.CONTENT in doubts:
        doubts = _content(entry) | _resting_on(audit, entry)
    module = entry.name if entry else ""
    return Problem(
        finding=next(iter(log)),
        module=module,
        subject=breach.subject or module,
        spoils=spoils,
        doubts=doubts,
        kind=rule.check.__name__,
    )


def _clause(audit: Audit, rule: Rule, entry: Entry | None) -> str:
    if rule.is_of_profile and audit.profile:
        return f"{audit.profile.title} {audit.profile.clauses[rule.code]}".strip()
    if rule.clause:
        return rule.clause
    return f"Part 1 {entry.spec.clause}" if entry and entry.spec else "Part 1"


def _content(entry: Entry | None) -> Aspect:
    """Say what is lost with a module."""
    if entry is None or entry.spec is None:
        return Aspect.NONE
    if entry.tag in _PLACING_TAGS:
        return Aspect.POSITION
    return _CONTENT.get(entry.spec.family, Aspect.NONE)


def _resting_on(audit: Audit, entry: Entry | None) -> Aspect:
    """Say what may be misread, or missed, without a module that only describes others."""
    if entry is None:
        return Aspect.NONE
    if entry.tag == "CATD":
        return Aspect.GEOMETRY | Aspect.ATTRIBUTES  # Nothing tells of a file that is lost.
    if entry.tag == "DDSH" and any(each.subfield.format.is_binary for each in attributes(audit)):
        return Aspect.ATTRIBUTES  # Only the schema says how to read bits as numbers.
    return Aspect.NONE
