"""Problems that were found and did not stop the work."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Literal

from ..arrays import Array
from ..errors import printable

Severity = Literal["error", "warning", "note"]


@dataclass(frozen=True)
class Finding:
    """One kind of problem in one file. `record` is the id of the first record that has it."""

    severity: Severity
    code: str
    file: str
    record: int | None
    message: str
    clause: str = ""
    left_out: int = 0
    """How many records could not be delivered."""

    def __str__(self) -> str:
        place = self.file if self.record is None else f"{self.file}, record {self.record}"
        reference = f"{self.code}; {self.clause}" if self.clause else self.code
        return printable(f"{place}: {self.message} [{reference}]".replace("\n", " "))


class Log:
    """Findings in the order they were made, each once."""

    def __init__(self) -> None:
        self._findings: dict[Finding, None] = {}

    def __iter__(self) -> Iterator[Finding]:
        return iter(list(self._findings))

    def extend(self, findings: Iterable[Finding]) -> None:
        """Add the findings that are new."""
        self._findings.update(dict.fromkeys(findings))

    def add(
        self,
        severity: Severity,
        code: str,
        file: str,
        message: str,
        records: Sequence[int] | Array | None = None,
        left_out: int = 0,
        clause: str = "",
    ) -> None:
        """Add one finding for all of `records`, or nothing if that list is empty."""
        if records is not None:
            records = list(dict.fromkeys(map(int, records)))
            if not records:
                return
            if len(records) > 1:
                shown = ", ".join(map(str, records[:5])) + (", ..." if len(records) > 5 else "")
                message = f"{message} This holds for {len(records):,} records: {shown}"
        first = None if records is None else records[0]
        self.extend(
            [
                Finding(
                    severity=severity,
                    code=code,
                    file=file,
                    record=first,
                    message=message,
                    clause=clause,
                    left_out=left_out,
                )
            ]
        )


def plural(count: int, noun: str) -> str:
    """Write a count with its noun."""
    return f"{count:,} {noun}" if count == 1 else f"{count:,} {noun}s"
