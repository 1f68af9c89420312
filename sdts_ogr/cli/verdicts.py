"""The validator's reports as text and as JSON."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any

from ..errors import one_line
from ..model import Finding, plural
from ..validator import Outcome, Report, State, Trust, findings_told_once, listing, tally
from .messages import line_of, show

_FINDING_KEYS = ("severity", "code", "file", "record", "message", "clause")
_STATES = {State.SOUND: "can be trusted", State.DOUBTFUL: "in doubt", State.DAMAGED: "damaged"}
_ABSENT = {
    "geometry": "none",
    "attributes": "none",
    "position": "none: it has no coordinate system that we can resolve",
}


def _show_lines(lines: Iterable[str]) -> None:
    for line in lines:
        show(one_line(line))


def _trust_in_words(aspect: str, trust: Trust, system: str) -> str:
    if trust.state is State.ABSENT:
        return _ABSENT[aspect]
    words = _STATES[trust.state]
    if trust.modules:
        words += f": see {listing(trust.modules)}"
    if trust.codes:
        words += f" ({listing(trust.codes)})"
    elif aspect == "position":
        words += f": {system}"
    return words


def _conformance_in_words(report: Report) -> str:
    if report.is_valid:
        return (
            f"conforms to Part 1 and the {report.profile.name}"
            if report.profile
            else "conforms to Part 1"
        )
    if report.is_trusted:
        return "breaks the standard, but only in ways that leave the data whole"
    return "breaks the standard"


def _totals(report: Report) -> str:
    counts = ", ".join(plural(report.count(each), each) for each in ("error", "warning"))
    return f"{'valid' if report.is_valid else 'not valid'}: {counts}"


def show_transfer(source: str, report: Report, in_full: bool) -> None:
    """Print the verdict, the findings and their count."""
    verdicts = {
        aspect: _trust_in_words(aspect, trust, report.system)
        for aspect, trust in report.trust.items()
    }
    verdicts["conformance"] = _conformance_in_words(report)
    _show_lines(f"{aspect.capitalize() + ':':13}{words}" for aspect, words in verdicts.items())
    show("")
    _show_lines(map(line_of, report.findings if in_full else report.summary))
    _show_lines([f"{source}: {_totals(report)}."])


def _distrust_in_words(report: Report) -> str:
    against = [
        f"{aspect} {_STATES[trust.state]}"
        for aspect, trust in report.trust.items()
        if trust.state in (State.DAMAGED, State.DOUBTFUL)
    ]
    return ", ".join(against) or "data can be trusted"


def show_outcome(outcome: Outcome, in_full: bool) -> None:
    """Print the line for one transfer of a tree."""
    if outcome.report is None:
        _show_lines([f"{outcome.source}: unreadable: {outcome.findings[0].message}"])
        return
    _show_lines(
        [f"{outcome.source}: {_distrust_in_words(outcome.report)}; {_totals(outcome.report)}."]
    )
    if in_full:
        _show_lines(f"  {line_of(finding)}" for finding in outcome.findings)


def show_summary(source: str, outcomes: Sequence[Outcome], in_full: bool) -> None:
    """Print what was found in a tree, each kind once, and the count of transfers."""
    show("")
    if not in_full:
        _show_lines(map(line_of, findings_told_once(outcomes)))
    counts = tally(outcomes)
    summary = (
        f"{source}: {plural(counts['transfers'], 'transfer')}, and the data of "
        f"{counts['trusted']:,} can be trusted: {counts['valid']:,} valid, "
        f"{counts['not_valid']:,} not valid, {counts['unreadable']:,} unreadable."
    )
    _show_lines([summary])


def _findings_as_json(findings: Iterable[Finding]) -> list[dict[str, Any]]:
    return [{key: getattr(finding, key) for key in _FINDING_KEYS} for finding in findings]


def transfer_as_json(source: str, report: Report) -> dict[str, Any]:
    """Give all of a report."""
    return {
        "source": source,
        "valid": report.is_valid,
        "title": report.title,
        "profile": report.profile.key if report.profile else None,
        "crs": report.system or None,
        "trust": {
            aspect: {"state": trust.state.value, "modules": trust.modules, "codes": trust.codes}
            for aspect, trust in report.trust.items()
        },
        "findings": _findings_as_json(report.findings),
    }


def _outcome_as_json(outcome: Outcome) -> dict[str, Any]:
    if outcome.report is not None:
        return {"state": outcome.state, **transfer_as_json(outcome.source, outcome.report)}
    return {
        "state": outcome.state,
        "source": outcome.source,
        "valid": False,
        "findings": _findings_as_json(outcome.findings),
    }


def tree_as_json(source: str, outcomes: Sequence[Outcome]) -> dict[str, Any]:
    """Give the keys that one transfer has always had, and each transfer's own report."""
    return {
        "source": source,
        "valid": all(outcome.state == "valid" for outcome in outcomes),
        "summary": tally(outcomes),
        "transfers": [_outcome_as_json(outcome) for outcome in outcomes],
        "findings": _findings_as_json(each for outcome in outcomes for each in outcome.findings),
    }
