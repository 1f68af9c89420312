"""The data dictionary: the transfer's own, and an external one if it can be found."""

from __future__ import annotations

import re
from collections import defaultdict

from ...errors import DataError
from ...model import Log
from ...sources import Location, find_transfers
from ...standard import conventions, dlg3, matches
from ..module import Record
from ..options import Options
from ..reader import Reader

_LONGEST_USGS_NAME = 60


class Dictionary:
    """Schema, definitions and domains. Whatever is missing or damaged is simply unknown."""

    def __init__(self, reader: Reader, log: Log) -> None:
        self._is_dlg = reader.is_dlg
        self.external = _external(reader, log)
        self.schema: dict[tuple[str, str], Record] = {}
        for record in reader.records("DDSH"):
            key = (record.get("NAME", "").upper(), record.get("ATLB", "").upper())
            self.schema.setdefault(key, record)
        self.entities: dict[str, list[Record]] = defaultdict(list)
        self.attributes: dict[str, list[Record]] = defaultdict(list)
        self.domains: dict[str, list[Record]] = {}
        self._own_entities = {record.get("EALB") for record in reader.records("DDDF")}
        for source in filter(None, (reader, self.external)):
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
        known = dlg3.UNITS.get((module, label)) if self._is_dlg else None
        return (
            self.entry(module, label).get("UNIT")
            or known
            or self._from_domain(module, label, "ADMU")
        )

    def definition(self, module: str, label: str) -> str:
        """Give an attribute's definition."""
        wildcards = (r for key, r in self.attributes.items() if "*" in key and matches(key, label))
        records: list[Record] = self.attributes.get(label.upper()) or next(wildcards, [Record()])
        record = self._of_authority(module, label, records)[0]
        return record.get("DFIN", "").replace(conventions.NO_DEFINITION, "").strip()

    def domain(self, module: str, label: str) -> list[Record]:
        """Give an attribute's domain records."""
        return self._of_authority(module, label, self.domains.get(label.upper(), []))

    def meanings(self, label: str) -> dict[str, str]:
        """Map the values that the domain lists to their definitions."""
        return {
            record["DVAL"]: record.get("DVDF", "")
            for record in self.domains.get(label.upper(), ())
            if "DVAL" in record and record.get("RAVA", "").upper() == "VALUE"
        }

    def null_values(self, label: str) -> set[str]:
        """Give the values that mean "not applied"."""
        meanings = self.meanings(label)
        values = {
            value for value, text in meanings.items() if text.lower().startswith("not applied")
        }
        if self._is_dlg and label in dlg3.NOT_APPLIED and dlg3.NOT_APPLIED[label] not in meanings:
            values.add(dlg3.NOT_APPLIED[label])
        return values

    def entity_name(self, label: str, authority: str | None) -> str | None:
        """Give the opening words of an entity's definition, or our short name for a DLG code."""
        records = self.entities.get(label, [])
        record = next((r for r in records if r.get("AUTH") == authority), next(iter(records), {}))
        text = record.get("DFIN", "").replace(conventions.NO_DEFINITION, "").strip()
        name = re.split(r"(?<![ .][A-Z])\.(?:\s|$)", text, maxsplit=1)[0]
        may_be_dlg = self._is_dlg or not self.entities or record.get("AUTH") == dlg3.AUTHORITY
        short = dlg3.entity_names().get(label) if authority in (None, dlg3.AUTHORITY) else None
        # The master dictionary opens some definitions with map symbols instead of a name.
        is_wordy = label not in self._own_entities and (
            len(name) > _LONGEST_USGS_NAME and record.get("AUTH") == dlg3.AUTHORITY
        )
        return (short if may_be_dlg and (is_wordy or not name) else None) or name or None

    def _from_domain(self, module: str, label: str, subfield: str) -> str:
        return next((r[subfield] for r in self.domain(module, label) if subfield in r), "")

    def _of_authority(self, module: str, label: str, records: list[Record]) -> list[Record]:
        """Tell apart attributes that share a label, by the authority that the schema names."""
        authority = self.entry(module, label).get("AUTH")
        return [record for record in records if record.get("AUTH") == authority] or records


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
