"""An open transfer's modules, each read when first needed and only once."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterator
from functools import cached_property
from typing import Any, TypeVar

import numpy as np

from ..arrays import Array
from ..errors import DataError, LimitError
from ..model import Log
from ..sources import FileSystem, Location
from ..standard import Profile, matches, profile_named
from .global_modules.catalog import Entry, read_catalog
from .module import Module, Record
from .options import Options
from .references import References

T = TypeVar("T")


class Reader:
    """What the parts of the decoder and the validator share."""

    def __init__(self, location: Location, options: Options, system: FileSystem) -> None:
        self.location = location
        self.options = options
        self.system = system
        self.catalog_findings = Log()
        self.entries = read_catalog(location, options.encoding, self.catalog_findings)
        self._modules: dict[str, Module] = {}
        self._types: dict[tuple[str, ...], list[Entry]] = {}
        self._results: dict[Hashable, tuple[Any, Log]] = {}

    def once(self, key: Hashable, build: Callable[[Log], T], log: Log) -> T:
        """Do a piece of work once, but tell everyone who needs it what it found."""
        if key not in self._results:
            own = Log()
            self._results[key] = build(own), own
        result: T = self._results[key][0]
        log.extend(self._results[key][1])
        return result

    def module(self, name: str, log: Log | None = None) -> Module | None:
        """Read a module, if it is there. Give `log` where its damage affects the result."""
        if name not in self._modules:
            entry = self.entries.get(name)
            if not (entry and entry.header and entry.spec):
                return None
            self._modules[name] = Module(
                name, entry.spec, entry.files, self.options.encoding, neighbours=entry.neighbours
            )
        module = self._modules[name]
        if log is not None:
            log.extend(module.findings)
        return module

    def of_type(self, *tags: str) -> list[Entry]:
        """List the readable modules of some types, in the catalog's order."""
        if tags not in self._types:
            entries = self.entries.values()
            self._types[tags] = [entry for entry in entries if entry.tag in tags and entry.header]
        return list(self._types[tags])

    def modules(self, *tags: str) -> list[Module]:
        """Read the supporting modules of some types, passing over any that cannot be read."""
        found = []
        for entry in self.of_type(*tags):
            try:
                found.append(self.module(entry.name))
            except LimitError:
                raise
            except DataError:
                continue
        return [module for module in found if module is not None]

    def declaring(self, field: str, *tags: str) -> Iterator[Module]:
        """Read those modules of some types that have a field, and no others."""
        for entry in self.of_type(*tags):
            if entry.declares(field) and (module := self.module(entry.name)) is not None:
                yield module

    def records(self, tag: str) -> list[Record]:
        """Give the primary fields of all modules of one type."""
        return [record for module in self.modules(tag) for record in module.records]

    @cached_property
    def identification(self) -> Record:
        """The first IDEN record."""
        return next(iter(self.records("IDEN")), {})

    @cached_property
    def profile(self) -> Profile | None:
        """The profile that IDEN names."""
        return profile_named(self.identification.get("PRID", ""))

    @cached_property
    def is_dlg(self) -> bool:
        """Whether this is a USGS digital line graph."""
        if "DLG" in self.identification.get("DAST", "").upper() or "AHDR" in self.entries:
            return True
        files = (entry.listing.get("FILE", "") for entry in self.entries.values())
        return any(file.upper().startswith("DLG3") for file in files)

    def cross_references(self, name: str) -> list[tuple[str, str]]:
        """Give the other side and the comment of each CATX record that names a module."""
        return [
            (record.get(other, ""), record.get("COMT", ""))
            for record in self.once("CATX", lambda _: self.records("CATX"), Log())
            for this, other in (("NAM1", "NAM2"), ("NAM2", "NAM1"))
            if matches(record.get(this, ""), name)
        ]

    def related(self, name: str, tag: str) -> list[Entry]:
        """List the modules of one type that CATX ties to a module, those named outright first."""
        candidates = [entry for entry in self.of_type(tag) if entry.name != name]
        if not candidates:
            return []
        patterns = sorted((other for other, _ in self.cross_references(name)), key=_is_wildcard)
        found = {
            entry.name: entry
            for pattern in patterns
            for entry in candidates
            if matches(pattern, entry.name)
        }
        return list(found.values())

    def targets(
        self, references: References, log: Log | None, *tags: str
    ) -> Iterator[tuple[Module, Array, Array]]:
        """Yield each module referred to, which references name it, and their records or -1."""
        for name, chosen in references.by_module():
            entry = self.entries.get(name)
            if entry and entry.tag in tags and (module := self.module(name, log)) is not None:
                yield module, chosen, module.positions(references.ids[chosen])

    def resolve(
        self, references: References, log: Log | None, *tags: str
    ) -> list[tuple[Module, int] | None]:
        """Give the module and record that each reference names, or None."""
        found: list[tuple[Module, int] | None] = [None] * len(references)
        for module, chosen, positions in self.targets(references, log, *tags):
            for row, position in zip(chosen.tolist(), positions.tolist()):
                found[row] = (module, position) if position >= 0 else None
        return found


def report_dangling(
    module: Module, tag: str, dangling: Array | list[bool], consequence: str, log: Log
) -> None:
    """Report the references of a field that name no record."""
    references = module.references(tag)
    rows = np.flatnonzero(dangling)
    if len(rows):
        example = references.modules.pool[references.modules.codes[rows[0]]]
        message = (
            f"{tag} names {example}#{references.ids[rows[0]]}, which is not there{consequence}"
        )
        records = module.ids[references.records[rows]]
        log.add("warning", "dangling-reference", module.path, message, records)


def _is_wildcard(pattern: str) -> bool:
    return "*" in pattern
