"""What all rules share: the readable modules, and the findings so far."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import Union

from ..arrays import Array
from ..decoder import Module, Reader
from ..errors import DataError, LimitError
from ..model import Finding, Log, Severity
from ..standard import Family, Profile

Breaches = Iterator[tuple[Union[Module, str, None], str, Union[Array, Sequence[int], None]]]
"""The place, the message and the records. An empty list of records is no breach."""
# These spoil only what a transfer says about itself. Its objects and values can be read for sure.
_WARNINGS = (
    "definition-missing",
    "schema-format",
    "schema-length",
    "schema-stray",
    "unknown-module-name",
)
_WARNINGS_IN_A_DICTIONARY = ("domain", "mandatory-subfield")


class Audit:
    """One validation of one transfer."""

    def __init__(self, reader: Reader, profile: Profile | None) -> None:
        self.reader, self.profile, self.log = reader, profile, Log()
        self.modules: list[Module] = []
        self.damaged: set[str] = set()
        """Modules whose records cannot be trusted. What follows from that is no new flaw."""
        self.is_dictionary = reader.location.is_dictionary
        for entry in reader.entries.values():
            try:
                if (module := reader.module(entry.name)) is not None:
                    for tag in module.file.header.fields:
                        module.rows(tag)
                    self.modules.append(module)
            except LimitError:
                raise
            except DataError as error:
                cause = str(error).removeprefix(f"{entry.path}: ")
                self.add("module-unreadable", "ISO 8211", entry.path, cause)
                self.damaged.add(entry.name)

    def of_type(self, *tags: str) -> list[Module]:
        """List the modules of some types."""
        return [module for module in self.modules if module.spec.tag in tags]

    def sound(self, *tags: str) -> list[Module]:
        """List the undamaged modules of some types."""
        return [module for module in self.of_type(*tags) if module.name not in self.damaged]

    def is_whole(self, *tags: str) -> bool:
        """Whether every module of some types that the catalog promises is there and undamaged."""
        entries = [entry for entry in self.reader.entries.values() if entry.tag in tags]
        return not any(entry.name in self.damaged for entry in entries)

    def add(
        self,
        code: str,
        clause: str,
        place: Module | str | None,
        message: str,
        records: Sequence[int] | Array | None = None,
        severity: Severity = "error",
    ) -> None:
        """Report a broken rule in a module, a file or the transfer, unless `records` is []."""
        is_entry = isinstance(place, Module) and place.spec.family is Family.DICTIONARY
        if code in _WARNINGS or (is_entry and code in _WARNINGS_IN_A_DICTIONARY):
            severity = "warning"
        path = place.path if isinstance(place, Module) else place or self.reader.location.label
        self.log.add(severity, code, path, message, records, clause=clause)

    def adopt(self, findings: Iterable[Finding], clauses: dict[str, str]) -> None:
        """Take over those of the decoder's findings that are flaws of the transfer."""
        self.log.extend(
            replace(finding, severity="error", clause=clauses[finding.code])
            for finding in findings
            if finding.code in clauses
        )
