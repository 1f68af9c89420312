"""The outcomes for many transfers, and their sum."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from ..frozen import frozen
from ..model import Finding
from .problems import SEVERITIES
from .report import Report

STATES = ("valid", "not valid", "unreadable")


@frozen
class Outcome:
    """What came of one transfer in a tree, or of something that should have been one."""

    source: str
    report: Report | None = None
    problem: str = ""
    """Why there is no report."""

    @property
    def state(self) -> str:
        """One of `STATES`."""
        if self.report is None:
            return "unreadable"
        return "valid" if self.report.is_valid else "not valid"

    @property
    def findings(self) -> list[Finding]:
        """The report's findings, or the one that says why there is no report."""
        if self.report is not None:
            return self.report.findings
        cause = self.problem.removeprefix(f"{self.source}: ")
        return [Finding("error", "unreadable", self.source, record=None, message=cause)]


def tally(outcomes: Sequence[Outcome]) -> dict[str, int]:
    """Count the transfers: all, those in each state, and those whose data can be trusted."""
    states = Counter(outcome.state for outcome in outcomes)
    return {
        "transfers": len(outcomes),
        **{state.replace(" ", "_"): states[state] for state in STATES},
        "trusted": sum(bool(each.report and each.report.is_trusted) for each in outcomes),
    }


def findings_told_once(outcomes: Sequence[Outcome]) -> list[Finding]:
    """Give one example of each code and severity, with its count of transfers. The worst first."""
    examples: dict[tuple[str, str], Finding] = {}
    counts: Counter[tuple[str, str]] = Counter()
    for outcome in outcomes:
        findings = outcome.report.findings if outcome.report else []
        for finding in findings:
            examples.setdefault((finding.severity, finding.code), finding)
        counts.update({(finding.severity, finding.code) for finding in findings})
    worst_first = sorted(examples, key=lambda key: (SEVERITIES.index(key[0]), -counts[key]))
    return [_with_count(examples[key], counts[key]) for key in worst_first]


def _with_count(finding: Finding, transfers: int) -> Finding:
    if transfers == 1:
        return finding
    count = f"This, or the like, holds for {transfers:,} transfers."
    return replace(finding, message=f"{finding.message} ({count})")
