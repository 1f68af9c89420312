"""What a conversion is asked to do, and how it went."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Literal

import pyproj

from ..decoder import Options
from ..model import Finding
from ..writers import Format

Status = Literal["converted", "incomplete", "skipped", "failed"]


@dataclass(frozen=True)
class Job:
    """The choices that hold for every transfer."""

    format: Format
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
        status: Status = "incomplete" if _has_errors(findings) else "converted"
        return cls(source, status, str(output), features, findings)


@dataclass(frozen=True)
class Report:
    """The outcome for each transfer."""

    outcomes: Sequence[Outcome]
    findings: Sequence[Finding] = ()
    """Those that belong to a merged dataset, not to one of its sources."""

    @property
    def ok(self) -> bool:
        """Whether nothing failed and nothing was left out, in this run or the one it continues."""
        return not any(
            each.status == "failed" or _has_errors(each.findings) for each in self.outcomes
        )


def _has_errors(findings: Sequence[Finding]) -> bool:
    return any(finding.severity == "error" for finding in findings)
