"""The data dictionary: the transfer's own, and an external one if it can be found."""

from __future__ import annotations

import re
from collections import defaultdict
from functools import cached_property

from ...errors import DataError
from ...model import Log
from ...sources import Location, find_transfers
from ...standard import conventions, dlg3, matches
from ..module import Record
from ..options import Options
from ..reader import Reader
from .missing_values import NOT_A_NULL, defines_missing, is_not_applied

_LONGEST_USGS_NAME = 60
_FIELD_SOURCE = re.compile(r"Field (.*) of the source", re.DOTALL)
_FIRST_RELEASE = re.compile(r"Encoded from .* by sdts-ogr 0\.1\.\d+\.", re.DOTALL)


class Dictionary:
    """Schema, definitions and domains. Whatever is missing or damaged is simply unknown."""

    def __init__(self, reader: Reader, log: Log) -> None:
        self._reader = reader
        self.external = _external(reader, log)
        self.schema: dict[tuple[str, str], Record] = {}
        for record in reader.records("DDSH"):
            key = (record.get("NAME", "").upper(), record.get("ATLB", "").upper())
            self.schema.setdefault(key, record)
        self.entities: dict[str, list[Record]] = defaultdict(list)
        self.attributes: dict[str, list[Record]] = defaultdict(list)
        self.domains: dict[str, list[Record]] = {}
        self._own_entities = {record.get("EALB") for record in reader.records("DDDF")}
        self._nulls: dict[tuple[str, str | None, bool], set[str]] = {}
        self._add(reader)
        if self.external:
            self._add(self.external)

    def _add(self, source: Reader) -> None:
        for record in source.records("DDDF"):
            if record.get("EORA", "").upper() == "ENT":
                self.entities[record.get("EALB", "")].append(record)
            else:
                self.attributes[record.get("EALB", "").upper()].append(record)
        domains = defaultdict(list)
        for record in source.records("DDOM"):
            domains[record.get("ATLB", "").upper()].append(record)
        self.domains = {**domains, **self.domains}

    def entry(self, module: str, label: str) -> Record:
        """Give an attribute's schema record."""
        return self.schema.get((module, label.upper()), {})

    def format(self, module: str, label: str) -> str:
        """Give an attribute's format, such as BI16."""
        return self.entry(module, label).get("FMT") or self._from_domain(module, label, "ADVF")

    def unit(self, module: str, label: str) -> str:
        """Give an attribute's unit."""
        if stated := self.entry(module, label).get("UNIT"):
            return stated
        if self._reader.is_dlg and (module, label) in dlg3.UNITS:
            return dlg3.UNITS[module, label]
        return self._from_domain(module, label, "ADMU")

    def definition_record(self, module: str, label: str) -> Record:
        """Give the record that defines an attribute, if there is one."""
        records = self.attributes.get(label.upper())
        if not records:
            patterns = (key for key in self.attributes if "*" in key and matches(key, label))
            records = next((self.attributes[pattern] for pattern in patterns), [])
        return self._of_authority(module, label, records)[0] if records else {}

    def definition(self, module: str, label: str) -> str:
        """Give an attribute's definition."""
        return _defining_text(self.definition_record(module, label))

    def source_name(self, module: str, label: str) -> str:
        """Give the name that an attribute had in the source, if our encoder noted one."""
        noted = _FIELD_SOURCE.fullmatch(self.definition_record(module, label).get("SRCE", ""))
        return noted[1] if noted else label

    def domain(self, module: str, label: str) -> list[Record]:
        """Give an attribute's domain records."""
        records = self.domains.get(label.upper())
        return self._of_authority(module, label, records) if records else []

    def meanings(self, label: str, module: str = "") -> dict[str, str]:
        """Map the values that the domain lists to their definitions."""
        return {
            record["DVAL"]: record.get("DVDF", "").removesuffix(NOT_A_NULL)
            for record in self._listed(module, label)
        }

    def null_values(self, label: str, module: str = "", width: int | None = None) -> set[str]:
        """Give the values that are defined as missing. `width` is that of a numeric subfield."""
        entry = self.entry(module, label)
        key = (label, entry.get("AUTH"), "UNIT" in entry)  # Many modules may have one attribute.
        if key not in self._nulls:
            self._nulls[key] = {
                record["DVAL"]
                for record in self._listed(module, label)
                if self._is_null(label, record, has_unit="UNIT" in entry or "ADMU" in record)
            }
        if not self._reader.is_dlg:
            return set(self._nulls[key])
        return self._nulls[key] | dlg3.fillers(label, width).difference(
            self.meanings(label, module)
        )

    def _listed(self, module: str, label: str) -> list[Record]:
        return [
            record
            for record in self.domain(module, label)
            if "DVAL" in record and record.get("RAVA", "").upper() == "VALUE"
        ]

    def _is_null(self, label: str, record: Record, has_unit: bool) -> bool:
        definition = record.get("DVDF", "")
        kind = record.get("ATYP", "").upper()
        if kind == "ENUMERATED" and self._is_from_first_release:
            return is_not_applied(definition)  # Its other codes were written as values.
        is_measure = kind == "REAL" or (kind == "INTEGER" and has_unit)
        return defines_missing(label, record["DVAL"], definition, is_measure=is_measure)

    @cached_property
    def _is_from_first_release(self) -> bool:
        reports = (record.get("COMT", "") for record in self._reader.records("DQHL"))
        return self._reader.profile is not None and any(map(_FIRST_RELEASE.fullmatch, reports))

    def entity_types(self, module: str) -> list[str]:
        """List the entities that the schema gives for a module's attributes (Part 1 4.1.3.6.4)."""
        return self._entity_types.get(module, [])

    @cached_property
    def _entity_types(self) -> dict[str, list[str]]:
        types: dict[str, dict[str, None]] = defaultdict(dict)
        for record in self._reader.records("DDSH"):
            if "ETLB" in record:
                types[record.get("NAME", "").upper()][record["ETLB"]] = None
        return {module: list(labels) for module, labels in types.items()}

    def entity_definition(self, label: str, authority: str | None = None) -> str:
        """Give an entity's whole definition."""
        return _defining_text(self._entity(label, authority))

    def _entity(self, label: str, authority: str | None) -> Record:
        records = self.entities.get(label) or [{}]
        return next((record for record in records if record.get("AUTH") == authority), records[0])

    def entity_name(self, label: str, authority: str | None) -> str | None:
        """Give the opening words of an entity's definition, or our short name for a DLG code."""
        record = self._entity(label, authority)
        name = re.split(r"(?<![ .][A-Z])\.(?:\s|$)", _defining_text(record), maxsplit=1)[0]
        is_of_usgs = record.get("AUTH") == dlg3.AUTHORITY
        # The master dictionary opens some definitions with map symbols instead of a name.
        is_from_master = is_of_usgs and (self._reader.is_dlg or label not in self._own_entities)
        if name and not (is_from_master and len(name) > _LONGEST_USGS_NAME):
            return name
        may_be_dlg = self._reader.is_dlg or is_of_usgs or not self.entities
        if may_be_dlg and authority in (None, dlg3.AUTHORITY) and label in dlg3.entity_names():
            return dlg3.entity_names()[label]
        return name or None

    def _from_domain(self, module: str, label: str, subfield: str) -> str:
        records = self.domain(module, label)
        return next((record[subfield] for record in records if subfield in record), "")

    def _of_authority(self, module: str, label: str, records: list[Record]) -> list[Record]:
        """Tell apart attributes that share a label, by the authority that the schema names."""
        authority = self.entry(module, label).get("AUTH")
        if authority is None:
            return records
        return [record for record in records if record.get("AUTH") == authority] or records


def _defining_text(record: Record) -> str:
    return record.get("DFIN", "").replace(conventions.NO_DEFINITION, "").strip()


def dictionary_of(reader: Reader, log: Log) -> Dictionary:
    """Give a transfer's dictionary."""
    return reader.once("dictionary", lambda own: Dictionary(reader, own), log)


def _external(reader: Reader, log: Log) -> Reader | None:
    listed = [entry.listing for entry in reader.entries.values() if entry.is_external]
    prefixes = {listing.get("FILE", "").upper()[:4] for listing in listed}
    options = Options(encoding=reader.options.encoding)

    def best(candidates: list[Location]) -> Reader | None:
        candidates.sort(key=lambda location: location.prefix not in prefixes)
        readers = (Reader(location, options, reader.system) for location in candidates)
        return next((each for each in readers if each.of_type("DDDF", "DDOM")), None)

    if path := reader.options.dictionary:
        external = best(find_transfers(path, reader.system))
        if external is None:
            raise DataError(f"{path}: it holds no data dictionary (no MDEF or MDOM module).")
    elif reader.location.is_dictionary or (not listed and reader.of_type("CATD")):
        return None
    else:
        try:
            near = reader.location.dictionaries()
            external = best([each for each in near if not listed or prefixes & {each.prefix, ""}])
        except DataError:
            external = None  # It is never required, so a broken one is as good as none.
    if external is not None:
        message = f"The external dictionary {external.location.label} was used."
        log.add("note", "dictionary", reader.location.label, message)
    return external
