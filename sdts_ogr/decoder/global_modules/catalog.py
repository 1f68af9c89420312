"""Which modules a transfer has, from its Catalog/Directory and from the files that are there."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import field, replace
from functools import cached_property

from ... import iso8211
from ...errors import DataError, LimitError
from ...frozen import frozen
from ...model import Log
from ...sources import USUAL_START, File, Location, module_file_name
from ...standard import MODULES, OBJECTS, Family, ModuleSpec, matches, tag_of_type
from ..module import Module, Record

_LONGEST_HEADER = 200_000


@frozen
class Entry:
    """One module that is listed or present."""

    name: str
    path: str
    spec: ModuleSpec | None
    """None for a type that the standard does not have."""
    files: Sequence[File] = ()
    header: iso8211.Header | None = None
    problem: str = ""
    """Why there is no header."""
    is_empty: bool = False
    listing: Record = field(default_factory=dict)
    neighbours: Sequence[str] = ()
    """The other modules in its file."""

    @property
    def is_external(self) -> bool:
        """Whether the catalog says that the module is not part of this transfer."""
        return self.listing.get("EXTR", "").upper() == "Y" and self.header is None

    @cached_property
    def tag(self) -> str:
        """The primary tag of the module's type."""
        return self.spec.tag if self.spec else ""

    @property
    def is_layer(self) -> bool:
        """Whether the module holds spatial objects or attributes."""
        return self.spec is not None and self.spec.family in (Family.OBJECT, Family.ATTRIBUTE)

    def declares(self, tag: str) -> bool:
        """Whether the module's descriptive record has a field."""
        return self.header is not None and tag in self.header.fields


def read_catalog(location: Location, encoding: str | None, log: Log) -> dict[str, Entry]:
    """List the modules by name, in the catalog's order, then those that it omits."""
    listings = _listings(location, encoding, log)
    stems = _stems_by_module(location, listings)
    occupants: dict[str, list[str]] = defaultdict(list)
    for name, own in stems.items():
        for stem in own:
            occupants[stem].append(name)

    entries = {}
    for name, records in listings.items():
        files = [file for stem in stems[name] for file in location.files[stem]]
        others = [other for stem in stems[name] for other in occupants[stem] if other != name]
        if files:
            entries[name] = _entry(name, files, listing=records[0], neighbours=others)
        else:
            entries[name] = _missing_entry(name, location, listing=records[0])
    for name, stem in location.own_modules().items():
        if stem not in occupants and name not in entries:
            entries[name] = _entry(name, location.files[stem], listing={})
    return entries


def _listings(location: Location, encoding: str | None, log: Log) -> dict[str, list[Record]]:
    """Give the directory's records for each module."""
    directory = _directory(location, encoding)
    if directory is None:
        return {}
    listings: dict[str, list[Record]] = defaultdict(list)
    for record in directory.records:
        if record.get("EXTR", "").upper() == "A":
            _report_adjunct(record, directory.path, log)
        elif "NAME" in record:
            listings[record["NAME"].upper()].append(record)
    return listings


def _directory(location: Location, encoding: str | None) -> Module | None:
    own = location.own_modules()
    for name in ("CATD", "MDIR"):
        if name in own:
            entry = _entry(name, location.files[own[name]], listing={})
            if entry.header and entry.tag == "CATD":
                return Module(name, MODULES["CATD"], entry.files, encoding)
    return None


def _report_adjunct(record: Record, path: str, log: Log) -> None:
    file = record.get("FILE") or record.get("NAME", "with no name")
    kind = record.get("TYPE", "of no stated type")
    message = f"The adjunct file {file} ({kind}) belongs to the transfer, but is not read."
    log.add("warning", "adjunct-file", path, message)


def _stems_by_module(location: Location, listings: dict[str, list[Record]]) -> dict[str, list[str]]:
    """Find each module's files. A file is shared only where the catalog names it outright."""
    stems: dict[str, list[str]] = {}
    taken: set[str] = set()
    for name, records in listings.items():
        own = {}
        for record in records:
            stem = _stem(location, name, record, spans_files=len(records) > 1)
            if stem and (stem not in taken or "*" not in record.get("FILE", "")):
                own[stem] = True
        stems[name] = list(own)
        taken.update(own)
    return stems


def _missing_entry(name: str, location: Location, listing: Record) -> Entry:
    return Entry(
        name=name,
        path=location.label,
        spec=_listed_spec(name, listing),
        problem=f"the catalog lists the module {name}, but its file is missing",
        listing=listing,
    )


def _stem(location: Location, name: str, record: Record, spans_files: bool) -> str | None:
    """Find a listed module among the files at hand. FILE is only ever compared, never opened."""
    usual = [location.prefix + name]
    stated = _stated_stems(location, record)
    candidates = stated + usual if spans_files else usual + stated
    return next((stem for stem in candidates if stem in location.files), None)


def _stated_stems(location: Location, record: Record) -> list[str]:
    listed = module_file_name(re.split(r"[\\/:]", record.get("FILE", ""))[-1])
    if not listed or record.get("EXTR", "").upper() == "Y":
        return []
    stems = [location.prefix + listed.stem[-4:], listed.stem]
    if "*" in listed.stem:
        stems += [stem for stem in location.files if matches(listed.stem, stem)]
    return stems


def _entry(
    name: str, files: Sequence[File], listing: Record, neighbours: Sequence[str] = ()
) -> Entry:
    entry = Entry(
        name=name,
        path=files[0].path,
        spec=_listed_spec(name, listing),
        files=files,
        listing=listing,
        neighbours=neighbours,
    )
    try:
        head = files[0].read(USUAL_START)
        if not head[:5].isdigit() or not 0 < int(head[:5]) < USUAL_START:
            head = files[0].read(_LONGEST_HEADER)
        header = iso8211.read_header(head)
    except DataError as error:
        cause = str(error).removeprefix(f"{entry.path}: ").removesuffix(".")
        if isinstance(error, LimitError) and "unpacks" in cause:
            raise
        return replace(entry, problem=cause)
    # Go by tag: the names of fields, and the catalog's types, are often wrong.
    spec = next((MODULES[tag] for tag in header.fields if tag in MODULES), None)
    if neighbours and entry.tag in header.fields:
        spec = entry.spec
    is_empty = len(files) == 1 and head[header.size :][:1] in b"^\0\x1a"
    return replace(entry, spec=spec, header=header, is_empty=is_empty)


def _listed_spec(name: str, listing: Record) -> ModuleSpec | None:
    return MODULES.get(tag_of_type(listing.get("TYPE", "")) or "") or _spec_by_name(name)


def _spec_by_name(name: str) -> ModuleSpec | None:
    """Tell a type from the profiles' naming rules, when nothing else does."""
    if name in MODULES:
        return MODULES[name]
    if name[:2] in OBJECTS:
        return MODULES[OBJECTS[name[:2]].module]
    return MODULES.get({"A": "ATPR", "B": "ATSC"}.get(name[:1], ""))
