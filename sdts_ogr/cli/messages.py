"""What the commands print. Text from a file never reaches a terminal as a control code."""

from __future__ import annotations

import json
import sys
from collections.abc import Iterable
from typing import TYPE_CHECKING

from ..errors import printable

if TYPE_CHECKING:
    from ..model import Finding


def say(text: str) -> None:
    """Print a message, on standard error."""
    print(printable(text), file=sys.stderr)


def show(text: str) -> None:
    """Print a result, on standard output."""
    print(printable(text))


def show_json(value: object) -> None:
    """Print a result as JSON."""
    print(json.dumps(value, indent=2))


def line_of(finding: Finding) -> str:
    """Write a finding with its severity."""
    return f"{finding.severity}: {finding}"


def tell(findings: Iterable[Finding], with_notes: bool = False) -> int:
    """Print findings, and give the exit status that they call for."""
    findings = list(findings)
    for finding in findings:
        if with_notes or finding.severity != "note":
            say(line_of(finding))
    return int(any(finding.severity == "error" for finding in findings))
