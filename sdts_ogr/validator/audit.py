"""What all rules share: the readable modules of a transfer, and which of them are damaged."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import cached_property
from typing import Any, NamedTuple, TypeVar, cast

import numpy as np

from ..arrays import Array
from ..decoder import Dictionary, Entry, Module, Reader, Record, dictionary_of
from ..errors import DataError, LimitError
from ..model import Column, Log
from ..standard import CODES_BY_MODULE, Family, Profile, Role

T = TypeVar("T")
OBJECT_TAGS = tuple(CODES_BY_MODULE)
ATTRIBUTE_TAGS = ("ATPR", "ATSC")
_DAMAGE = ("file-cut", "bad-record", "record-length", "line-ends", "duplicate-id")


class Row(NamedTuple):
    """The primary field of one record."""

    module: Module
    id: int
    values: Record

    def text(self, label: str) -> str:
        """Give a subfield as it is written, or nothing."""
        return self.values.get(label, "")

    def word(self, label: str) -> str:
        """Give a subfield in upper case, since names are independent of case (Part 1 4.2.2)."""
        return self.text(label).upper()


class Audit:
    """One transfer under validation."""

    def __init__(self, reader: Reader, profile: Profile | None) -> None:
        self.reader = reader
        self.profile = profile
        self.is_dictionary = reader.location.is_dictionary
        self.entries = reader.entries
        self.modules: dict[str, Module] = {}
        self.unreadable: dict[str, str] = {}
        """Why a module that is listed or present could not be read."""
        self._results: dict[Callable[[Audit], Any], Any] = {}
        for entry in self.entries.values():
            self._read(entry)
        self.damaged = {name for name, module in self.modules.items() if _is_damaged(module)}
        """Modules whose records are lost or garbled. What follows from that is no new flaw."""
        self.damaged.update(self.unreadable)

    def once(self, build: Callable[[Audit], T]) -> T:
        """Do work that several rules need only once."""
        if build not in self._results:
            self._results[build] = build(self)
        return cast(T, self._results[build])

    def listed(self, *tags: str) -> list[Entry]:
        """List the modules of some types, also those that are missing or external."""
        return [entry for entry in self.entries.values() if entry.tag in tags]

    def readable(self, *tags: str) -> list[Module]:
        """List the modules of some types that could be read; of all types if none is given."""
        return [each for each in self.modules.values() if not tags or each.spec.tag in tags]

    def sound(self, *tags: str) -> list[Module]:
        """List the undamaged modules of some types; of all types if none is given."""
        return [module for module in self.readable(*tags) if module.name not in self.damaged]

    def sound_module(self, name: str) -> Module | None:
        """Give a module, if it is there and undamaged."""
        return None if name in self.damaged else self.modules.get(name)

    def is_whole(self, *tags: str) -> bool:
        """Whether no module of some types is damaged, or missing though listed."""
        return not any(entry.name in self.damaged for entry in self.listed(*tags))

    def rows(self, *tags: str) -> Iterator[Row]:
        """Yield each record of the undamaged modules of some types."""
        for module in self.sound(*tags):
            for identifier, record in zip(module.ids.tolist(), module.records):
                yield Row(module, identifier, record)

    @cached_property
    def dictionary(self) -> Dictionary:
        """The data dictionary, with the external one if that is at hand."""
        return dictionary_of(self.reader, Log())

    @cached_property
    def has_whole_dictionary(self) -> bool:
        """Whether all definitions and domains are at hand, so that one can be missed."""
        is_external = any(entry.is_external for entry in self.listed("DDDF", "DDOM"))
        is_at_hand = self.dictionary.external is not None and not self.other_edition
        return (is_at_hand or not is_external) and self.is_whole("DDDF", "DDOM")

    @cached_property
    def other_edition(self) -> str:
        """The version of the external dictionary at hand, if it is not the one that is named."""
        external = self.dictionary.external
        listings = external.records("CATD") if external else []
        for listing in listings:
            entry = self.entries.get(listing.get("NAME", "").upper())
            named = entry.listing.get("MVER") if entry and entry.is_external else None
            if named and listing.get("MVER", named) != named:
                return listing["MVER"]
        return ""

    @cached_property
    def conformance(self) -> Row | None:
        """The first conformance field."""
        for module in self.sound("IDEN"):
            for position, values in module.values("CONF"):
                return Row(module, int(module.ids[position]), values)
        return None

    @cached_property
    def system(self) -> str:
        """The name of the external reference system, if it is known."""
        return next((row.word("RSNM") for row in self.rows("XREF")), "")

    @cached_property
    def has_spatial_data(self) -> bool:
        """Whether the transfer has a module of objects or of a raster."""
        families = {entry.spec.family for entry in self.entries.values() if entry.spec}
        return bool(families & {Family.OBJECT, Family.RASTER})

    def _read(self, entry: Entry) -> None:
        if entry.header is None:
            if not entry.is_external:
                self.unreadable[entry.name] = entry.problem
            return
        try:
            module = self.reader.module(entry.name)
            if module is not None:
                for tag in module.file.header.fields:
                    module.rows(tag)
                self.modules[entry.name] = module
        except LimitError:
            raise
        except DataError as error:
            cause = str(error).removeprefix(f"{entry.path}: ")
            self.unreadable[entry.name] = cause.removesuffix(".")


def _is_damaged(module: Module) -> bool:
    if any(finding.code in _DAMAGE for finding in module.findings):
        return True
    # An object's primary field is so short that it reads right in spite of a bad format.
    has_bad_format = bool(module.file.header.fields[module.spec.tag].defect)
    return has_bad_format and module.spec.family is not Family.OBJECT


def has_field(module: Module, tag: str) -> Array:
    """Say which records have a field, with something in it."""
    present = np.zeros(len(module), bool)
    spec = module.spec.field(tag)
    if spec and spec.role is Role.FOREIGN_ID:
        present[module.references(tag).records] = True
    elif (rows := module.rows(tag)) is not None:
        present[rows.records] = True
        present[rows.misfits] = True
    return present


def where(column: Column, test: Callable[[Any], object]) -> Array:
    """Say which rows hold a value that passes a test. Each value is tested once; null fails."""
    passes = [bool(test(value)) for value in column.pool.tolist()]
    return np.array([*passes, False])[column.codes]


def first_of(column: Column, chosen: Array) -> Any:
    """Give the value in the first of the rows that are marked."""
    return column.pool[column.codes[np.argmax(chosen)]]
