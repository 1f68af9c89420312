"""What a conversion is asked to do, and how it went."""

from __future__ import annotations

import json
import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import Literal

import pyproj

from ..decoder import Options
from ..errors import SdtsError
from ..frozen import frozen
from ..model import Finding
from ..staging import publish, staging
from ..writers import GEOPACKAGE, Format

Status = Literal["converted", "incomplete", "skipped", "failed"]
_PARTICULARS = re.compile(r" This holds for [\d,]+ records.*|\d+(?:[,.]\d+)*")


@frozen
class Job:
    """The choices that hold for every transfer."""

    format: Format = GEOPACKAGE
    layers: Sequence[str] = ()
    target_crs: pyproj.CRS | None = None
    options: Options = field(default_factory=Options)
    overwrite: bool = False


@dataclass(frozen=True)
class Outcome:
    """What became of one transfer. `incomplete` means that the output lacks something."""

    source: str
    status: Status
    output: str | None = None
    features: int = 0
    findings: Sequence[Finding] = ()
    message: str = ""
    """Why it failed or was skipped."""

    @classmethod
    def written(
        cls, source: str, output: object, features: int, findings: Sequence[Finding]
    ) -> Outcome:
        """Describe a transfer that has an output."""
        return cls(
            source=source,
            status="incomplete" if _has_errors(findings) else "converted",
            output=str(output),
            features=features,
            findings=findings,
        )

    @classmethod
    def failed(cls, source: str, cause: BaseException | str) -> Outcome:
        """Describe a transfer that has no output."""
        is_worded = isinstance(cause, (SdtsError, str))
        message = str(cause) if is_worded else f"{source}: unexpected {cause!r}."
        return cls(source=source, status="failed", message=message)

    @classmethod
    def passed_over(cls, source: str, message: str, warning: str = "") -> Outcome:
        """Describe a transfer that is rightly not in the output. `warning` is a finding's code."""
        finding = Finding(
            severity="warning", code=warning, file=source, record=None, message=message
        )
        findings = [finding] if warning else []
        return cls(source=source, status="skipped", findings=findings, message=message)


@dataclass(frozen=True)
class Report:
    """The outcome for each transfer."""

    outcomes: Sequence[Outcome]
    findings: Sequence[Finding] = ()
    """Those that belong to a merged dataset, not to one of its sources."""
    stopped: str = ""
    """Why the run did not reach its end."""

    @property
    def ok(self) -> bool:
        """Whether nothing failed and nothing was left out, in this run or the one it continues."""
        return not self.stopped and not any(
            each.status == "failed" or _has_errors(each.findings) for each in self.outcomes
        )

    def save(self, path: Path) -> None:
        """Write it as JSON."""
        counts = Counter(outcome.status for outcome in self.outcomes)
        content = {"ok": self.ok, "counts": dict(counts), **asdict(self)}
        with staging(path.parent, path.name) as staged:
            if path.is_dir():
                raise IsADirectoryError("it is a folder")
            (staged / path.name).write_text(json.dumps(content, indent=2), "utf-8")
            publish(staged, path.parent)


def gathered_findings(outcomes: Sequence[Outcome]) -> list[Finding]:
    """List the warnings. One that holds for several transfers comes once, with their number."""
    alike: dict[tuple[str, str], dict[str, list[Finding]]] = defaultdict(dict)
    for outcome in outcomes:
        for finding in outcome.findings:
            if finding.severity == "warning":
                wording = _PARTICULARS.sub("", finding.message)
                alike[finding.code, wording].setdefault(outcome.source, []).append(finding)
    gathered = []
    for by_source in alike.values():
        findings = next(iter(by_source.values()))
        if len(by_source) > 1:
            count = f"This, or the like, holds for {len(by_source):,} transfers."
            findings = [replace(findings[0], message=f"{findings[0].message} {count}")]
        gathered += findings
    return gathered


def _has_errors(findings: Sequence[Finding]) -> bool:
    return any(finding.severity == "error" for finding in findings)
