"""One transfer that is being copied, and where each of its records goes."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from ...arrays import Array, group, joined
from ...decoder import Module, Reader, Transfer
from ...frozen import frozen
from ...model import Log
from ...standard import CODES_BY_MODULE, Profile
from .selection import Selection


@dataclass(eq=False)
class Piece:
    """Records of one module of the source that go into one module of the copy."""

    tag: str
    module: Module | None
    """None for a module that only the profile asks for."""
    records: Array
    """Each new record's position in `module`; -1 for one that is added."""
    ids: Array
    start: str
    """How the new module's name must begin."""
    name: str = ""
    theme: str = ""
    codes: Array | None = None
    """For objects: each one's OBRP."""
    rows: Array | None = None
    """For attributes: each record's row in the source."""

    @property
    def is_object(self) -> bool:
        """Whether it holds spatial objects."""
        return self.tag in CODES_BY_MODULE

    @property
    def origin(self) -> str:
        """The name of its module in the source, if it has one."""
        return "" if self.module is None else self.module.name

    def sort(self) -> None:
        """Put the records in the order of their ids, as the profiles demand."""
        order = np.argsort(self.ids, kind="stable")
        self.records = self.records[order]
        self.ids = self.ids[order]
        if self.codes is not None:
            self.codes = self.codes[order]
        if self.rows is not None:
            self.rows = self.rows[order]


@frozen
class Places:
    """The new records of one source module: those of its record n lie between two offsets."""

    offsets: Array
    names: Array
    ids: Array


@dataclass(eq=False)
class Source:
    """What all steps of the copying share."""

    transfer: Transfer
    selection: Selection
    profile: Profile
    """That of the copy."""
    log: Log
    pieces: list[Piece] = field(default_factory=list)

    @property
    def reader(self) -> Reader:
        """The source's modules."""
        return self.transfer.reader

    def pieces_of(self, module: str) -> list[Piece]:
        """List what a module becomes."""
        return [piece for piece in self.pieces if piece.origin == module]

    def filled(self, *tags: str) -> Iterator[tuple[Piece, Module]]:
        """Yield the pieces of some types that come from a module, with that module."""
        for piece in self.pieces:
            if piece.tag in tags and piece.module is not None:
                yield piece, piece.module

    @cached_property
    def places(self) -> dict[str, Places]:
        """By the source's module. Ask only once the pieces have their names and ids."""
        modules = dict.fromkeys(piece.module for piece in self.pieces if piece.module is not None)
        return {module.name: self._places(module) for module in modules}

    def _places(self, module: Module) -> Places:
        pieces = self.pieces_of(module.name)
        records = joined([piece.records for piece in pieces])
        names = joined([np.full(len(piece.ids), piece.name, "S4") for piece in pieces], "S4")
        ids = joined([piece.ids for piece in pieces])
        copied = np.flatnonzero(records >= 0)
        order, offsets = group(records[copied], len(module))
        return Places(offsets=offsets, names=names[copied[order]], ids=ids[copied[order]])

    def report_loss(self, message: str, path: str = "", records: Array | None = None) -> None:
        """Warn of something that the copy lacks, or holds in another way."""
        self.log.add("warning", "not-kept", path or self.transfer.path, message, records)
