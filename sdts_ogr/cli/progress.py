"""How a run over a collection is going, and how it went."""

from __future__ import annotations

import sys
from collections import Counter
from collections.abc import Sequence
from typing import Any

from ..converter import Outcome, Report, gathered_findings
from ..errors import one_line
from ..model import plural
from .messages import line_of, say, tell

_STATUSES = ("converted", "incomplete", "skipped", "failed")


class Progress:
    """Prints errors as they come, and warnings at the end. On a terminal, a batch gets a bar."""

    def __init__(self) -> None:
        self._bar: Any = None
        self._outcomes: list[Outcome] = []

    def __enter__(self) -> Progress:
        return self

    def __exit__(self, error_type: type | None, *_: object) -> None:
        if self._bar is not None:
            self._bar.close()
        if error_type is not None:
            tell(gathered_findings(self._outcomes))

    def __call__(self, outcomes: Sequence[Outcome], total: int) -> None:
        """Note that one of `total` sources is done."""
        if self._bar is None and total > 1 and sys.stderr.isatty():
            from tqdm import tqdm

            self._bar = tqdm(total=total, unit=" sources")
        self._outcomes += outcomes
        for outcome in outcomes:
            for finding in outcome.findings:
                if finding.severity == "error":
                    self._say(line_of(finding))
            if outcome.status == "failed":
                self._say(f"error: {outcome.message}")
        if self._bar is not None:
            self._bar.update()

    def _say(self, line: str) -> None:
        if self._bar is None:
            say(one_line(line))
        else:
            self._bar.write(one_line(line), sys.stderr)


def tell_warnings(report: Report) -> None:
    """Print each warning once, however many transfers it holds for."""
    tell([*gathered_findings(report.outcomes), *report.findings])


def tally(report: Report) -> str:
    """Count the outcomes."""
    counts: Counter[str] = Counter(outcome.status for outcome in report.outcomes)
    parts = ", ".join(f"{counts[status]:,} {status}" for status in _STATUSES)
    return f"{plural(len(report.outcomes), 'transfer')}: {parts}."


def tally_of_states(report: Report) -> str:
    """Count the outcomes in the words of an index."""
    counts = Counter(outcome.status for outcome in report.outcomes)
    return (
        f"{plural(len(report.outcomes), 'transfer')}: {counts['converted']:,} ok, "
        f"{counts['incomplete']:,} damaged, {counts['failed']:,} failed."
    )
