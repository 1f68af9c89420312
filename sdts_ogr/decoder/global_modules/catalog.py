"""Which modules a transfer has, from its Catalog/Directory and from the files that are there."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, field

from ... import iso8211
from ...errors import DataError, LimitError
from ...sources import File, Location, module_file_name
from ...standard import MODULES, OBJECTS, Family, ModuleSpec, matches, tag_of_type
from ..module import Module, Record

_USUAL_HEADER = 4096
_LONGEST_HEADER = 200_000


@dataclass(frozen=True)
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

    @property
    def is_external(self) -> bool:
        """Whether the catalog says that the module is not part of this transfer."""
        return self.listing.get("EXTR", "").upper() == "Y" and self.header is None

    @property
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


def read_catalog(location: Location, encoding: str | None) -> dict[str, Entry]:
    """List the modules by name, in the catalog's order, then those that it omits."""
    own = location.own_modules()
    listings: dict[str, list[Record]] = {}
    for name in ("CATD", "MDIR"):
        entry = _entry(name, location.files[own[name]], {}) if name in own else None
        if entry and entry.header and entry.tag == "CATD":
            for record in Module(name, MODULES["CATD"], entry.files, encoding).records:
                if "NAME" in record and record.get("EXTR", "").upper() != "A":
                    listings.setdefault(record["NAME"].upper(), []).append(record)
            break

    entries, taken = {}, set()
    for name, records in listings.items():
        found = (_stem(location, name, record, len(records) > 1) for record in records)
        stems = [stem for stem in dict.fromkeys(found) if stem and stem not in taken]
        taken.update(stems)
        if stems:
            files = [file for stem in stems for file in location.files[stem]]
            entries[name] = _entry(name, files, records[0])
        else:
            spec = MODULES.get(tag_of_type(records[0].get("TYPE", "")) or "") or _spec_by_name(name)
            problem = f"the catalog lists the module {name}, but its file is missing"
            entries[name] = Entry(name, location.label, spec, problem=problem, listing=records[0])
    for name, stem in own.items():
        if stem not in taken and name not in entries:
            entries[name] = _entry(name, location.files[stem], {})
    return entries


def _stem(location: Location, name: str, record: Record, spans_files: bool) -> str | None:
    """Find a listed module among the files at hand. FILE is only ever compared, never opened."""
    listed = module_file_name(re.split(r"[\\/:]", record.get("FILE", ""))[-1])
    candidates = [location.prefix + name]
    if listed and record.get("EXTR", "").upper() != "Y":
        others = [location.prefix + listed.stem[-4:]]
        if listed.stem[:-4] not in location.foreign_prefixes:
            others += [listed.stem, *(s for s in location.files if matches(listed.stem, s))]
        candidates = others + candidates if spans_files else candidates + others
    return next((stem for stem in candidates if stem in location.files), None)


def _entry(name: str, files: Sequence[File], listing: Record) -> Entry:
    path = files[0].path
    try:
        head = files[0].read(_USUAL_HEADER)
        if not head[:5].isdigit() or not 0 < int(head[:5]) < _USUAL_HEADER:
            head = files[0].read(_LONGEST_HEADER)
        header = iso8211.read_header(head)
    except DataError as error:
        cause = str(error).removeprefix(f"{path}: ").removesuffix(".")
        if isinstance(error, LimitError) and "unpacks" in cause:
            raise
        spec = MODULES.get(tag_of_type(listing.get("TYPE", "")) or "") or _spec_by_name(name)
        return Entry(name, path, spec, files, problem=cause, listing=listing)
    # Go by tag: the names of fields, and the catalog's types, are often wrong.
    spec = next((MODULES[tag] for tag in header.fields if tag in MODULES), None)
    is_empty = len(files) == 1 and head[header.size :][:1] in b"^\0\x1a"
    return Entry(name, path, spec, files, header, is_empty=is_empty, listing=listing)


def _spec_by_name(name: str) -> ModuleSpec | None:
    """Tell a type from the profiles' naming rules, when nothing else does."""
    if name in MODULES:
        return MODULES[name]
    if name[:2] in OBJECTS:
        return MODULES[OBJECTS[name[:2]].module]
    return MODULES.get({"A": "ATPR", "B": "ATSC"}.get(name[:1], ""))
