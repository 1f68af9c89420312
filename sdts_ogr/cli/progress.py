"""How a conversion is going, and how it went."""

from __future__ import annotations

import json
import sys
from collections import Counter
from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any

from ..converter import Outcome, Report
from ..errors import printable
from ..model import plural
from ..staging import publish, staging
from .messages import line_of, say

_STATUSES = ("converted", "incomplete", "skipped", "failed")


class Progress:
    """Prints findings as they come. On a terminal, a batch also gets a bar."""

    def __init__(self) -> None:
        self._bar: Any = None

    def __enter__(self) -> Progress:
        return self

    def __exit__(self, *_: object) -> None:
        if self._bar is not None:
            self._bar.close()

    def __call__(self, outcomes: Sequence[Outcome], total: int) -> None:
        """Note that one of `total` sources is done."""
        if self._bar is None and total > 1 and sys.stderr.isatty():
            from tqdm import tqdm

            self._bar = tqdm(total=total, unit=" sources")
        for outcome in outcomes:
            lines = [line_of(finding) for finding in outcome.findings if finding.severity != "note"]
            for line in [*lines, *[f"error: {outcome.message}"] * (outcome.status == "failed")]:
                if self._bar is None:
                    say(line)
                else:
                    self._bar.write(printable(line), sys.stderr)
        if self._bar is not None:
            self._bar.update()

    def summarise(self, report: Report, destination: str) -> None:
        """Count the outcomes. One sound transfer to one file needs no words."""
        outcomes = report.outcomes
        lost = sum(finding.left_out for outcome in outcomes for finding in outcome.findings)
        if len(outcomes) > 1 or Path(outcomes[0].output or "") != Path(destination):
            counts = Counter(outcome.status for outcome in outcomes)
            parts = ", ".join(f"{counts[status]:,} {status}" for status in _STATUSES)  # type: ignore[index]
            say(f"{plural(len(outcomes), 'transfer')}: {parts}.")
        elif (
            Path(destination).suffix
            and Path(destination).is_dir()
            and not destination.endswith(".gdb")
        ):
            say(f"This format has one layer to a file, so {destination} is a folder. See --layer.")
        if lost:
            say(f"At least {lost:,} records or modules were left out; the rest was written.")


def write_report(report: Report, path: str) -> None:
    """Write the outcomes as JSON."""
    counts = Counter(outcome.status for outcome in report.outcomes)
    content = {"ok": report.ok, "counts": dict(counts), **asdict(report)}
    with staging(Path(path).parent, Path(path).name) as staged:
        if Path(path).is_dir():
            raise IsADirectoryError("it is a folder")
        (staged / Path(path).name).write_text(json.dumps(content, indent=2), "utf-8")
        publish(staged, Path(path).parent)
