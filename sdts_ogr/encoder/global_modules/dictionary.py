"""The three data dictionary modules (Part 1 5.2.6), true of the values that were written."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field

from ...errors import DataError
from ...frozen import frozen
from ...model import FieldType, Log
from ...standard import conventions
from ..attributes.tables import Attribute
from ..metadata import FieldMetadata
from ..records import ModuleFile, Values, plain_module
from ..settings import MasterDictionary, Settings
from .domains import are_all_nulls, domain_entries, first_unlisted, source_codes

ENTITY_LABELS = (conventions.ENTITY_LABEL, conventions.ENTITY_AUTHORITY)
UNNAMED_PRODUCER = "The producer of the source data"


@dataclass
class Dictionary:
    """The records of DDDF, DDOM and DDSH, and the external dictionary that completes them."""

    definitions: list[Values] = field(default_factory=list)
    domains: list[Values] = field(default_factory=list)
    schema: list[Values] = field(default_factory=list)
    master: MasterDictionary | None = None

    def modules(self) -> list[ModuleFile]:
        """Write the modules. The profiles demand a schema and a domain module, even if empty."""
        modules = []
        if self.definitions:
            modules.append(plain_module("DDDF", "DDDF", self.definitions))
        if self.domains or not self.master:
            modules.append(plain_module("DDOM", "DDOM", self.domains))
        return [*modules, plain_module("DDSH", "DDSH", self.schema)]


@frozen
class _Meaning:
    """Attributes that agree in all of this share their dictionary entries."""

    label: str
    source_name: str
    format: str
    unit: str
    definition: str
    codes: tuple[tuple[str, str], ...]


def build_dictionary(
    attributes: Sequence[Attribute],
    settings: Settings,
    log: Log,
    entities: Mapping[str, Values] | None = None,
    for_series: bool = False,
) -> Dictionary:
    """Describe the attributes. `entities` holds the definitions that a source transfer has.

    A dictionary for a series states no ranges, since it has no data.
    """
    report_unused([(each.label, each.column.name) for each in attributes], settings, log)
    meanings = [_meaning(attribute, settings) for attribute in attributes]
    groups: dict[_Meaning, list[Attribute]] = {}
    for meaning, attribute in zip(meanings, attributes):
        groups.setdefault(meaning, []).append(attribute)

    builder = _Builder(settings, log, for_series)
    for meaning, group in groups.items():
        builder.add_attribute(meaning, group)
    labelled = {each.entity for each in attributes if each.label == conventions.ENTITY_LABEL}
    for entity in _entities(attributes, labelled, settings):
        builder.add_entity(entity, inherited=(entities or {}).get(entity))
    for attribute, meaning in zip(attributes, meanings):
        builder.add_to_schema(attribute, meaning, names_entity=attribute.entity not in labelled)
    return builder.dictionary


def definition(kind: str, label: str, text: str, authority: str, settings: Settings) -> Values:
    """Make the DDDF record of an entity (ENT) or an attribute (ATT)."""
    return {
        "EORA": kind,
        "EALB": label,
        "DFIN": text or conventions.NO_DEFINITION,
        "AUTH": authority,
        "ADSC": settings.metadata.source or UNNAMED_PRODUCER,
    }


def numbered_authority(authority: str, rivals: int) -> str:
    """Tell namesakes apart: one label and authority have one meaning (Part 1 4.1.3.6.3)."""
    suffix = str(rivals + 1) if rivals else ""
    return authority[: conventions.LONGEST_AUTHORITY - len(suffix)] + suffix


class _Builder:
    def __init__(self, settings: Settings, log: Log, for_series: bool) -> None:
        self._settings = settings
        self._log = log
        self._for_series = for_series
        self._authorities: dict[_Meaning, str] = {}
        self._entity_authorities: dict[str, str] = {}
        self.dictionary = Dictionary(master=settings.master)

    def add_attribute(self, meaning: _Meaning, group: Sequence[Attribute]) -> None:
        master = self._settings.master
        authority, form = master.attributes.get(meaning.label, ("", "")) if master else ("", "")
        if meaning.label in ENTITY_LABELS and meaning.format == "A":
            self._authorities[meaning] = conventions.ENTITY_LABEL_AUTHORITY
            self._add_domain(meaning, group)
        elif master and form == meaning.format:
            self._authorities[meaning] = authority
            self._check(group, master.values.get(meaning.label, ()), "the master dictionary")
        else:
            self._add_definition(meaning)
            self._add_domain(meaning, group)

    def _add_definition(self, meaning: _Meaning) -> None:
        settings = self._settings
        label = meaning.label
        rivals = sum(other.label == label for other in self._authorities)
        if settings.master:
            message = f"The master dictionary lacks {label}, so the transfer defines it itself."
            self._log.add("warning", "not-in-dictionary", settings.source, message)
            if label in settings.master.attributes:
                rivals += 1
        authority = numbered_authority(settings.metadata.authority, rivals)
        self._authorities[meaning] = authority
        record = definition("ATT", label, meaning.definition, authority, settings)
        source = f"Field {meaning.source_name} of the source"
        self.dictionary.definitions.append({**record, "SRCE": source})

    def _add_domain(self, meaning: _Meaning, group: Sequence[Attribute]) -> None:
        stated = _stated(group[0], self._settings).values
        if not are_all_nulls(meaning.label, stated):
            self._check(group, stated, "--metadata")
        common = {
            "ATLB": meaning.label,
            "AUTH": self._authorities[meaning],
            "ADVF": meaning.format,
            "ADMU": meaning.unit,
        }
        entries = domain_entries(
            columns=[attribute.column for attribute in group],
            form=meaning.format,
            codes=dict(meaning.codes),
            states_range=not self._for_series,
        )
        self.dictionary.domains += [{**common, **entry} for entry in entries]

    def _check(self, group: Sequence[Attribute], allowed: Collection[str], origin: str) -> None:
        if not allowed:
            return
        for attribute in group:
            if (value := first_unlisted(attribute.column, allowed)) is not None:
                raise DataError(
                    f"{self._settings.source}: {attribute.column.name} has the value '{value}', "
                    f"which is not among those that {origin} lists for it."
                )

    def add_entity(self, entity: str, inherited: Values | None) -> None:
        settings = self._settings
        if settings.master and entity in settings.master.entities:
            return
        text = settings.metadata.entities.get(entity, "")
        record = definition("ENT", entity, text, settings.metadata.authority, settings)
        if inherited and not text:
            record = {**record, **inherited}
        self._entity_authorities[entity] = record["AUTH"]
        self.dictionary.definitions.append(record)

    def add_to_schema(self, attribute: Attribute, meaning: _Meaning, names_entity: bool) -> None:
        record = {
            "NAME": attribute.module,
            "TYPE": "ATPR",
            "ATLB": attribute.label,
            "AUTH": self._authorities[meaning],
            "FMT": attribute.format,
            "UNIT": meaning.unit,
            "MXLN": attribute.longest,
            "KEY": "NOKEY",
        }
        if attribute.column.type is FieldType.INTEGER64:  # Even if it holds only nulls.
            record["MXLN"] = max(attribute.longest, conventions.WIDEST_INT32 + 1)
        if names_entity:
            usual = self._settings.metadata.authority
            record["ETLB"] = attribute.entity
            record["EUTH"] = self._entity_authorities.get(attribute.entity, usual)
        self.dictionary.schema.append(record)


def _stated(attribute: Attribute, settings: Settings) -> FieldMetadata:
    return settings.metadata.of_field(attribute.column.name, attribute.label)


def _meaning(attribute: Attribute, settings: Settings) -> _Meaning:
    stated = _stated(attribute, settings)
    column = attribute.column
    unit = stated.unit or column.unit
    text = stated.definition or column.definition
    if attribute.type_mark and unit:
        text = f"{text} Unit: {unit}.".strip()
    codes = source_codes(column)
    if stated.values and column.type is not FieldType.BOOLEAN:
        codes = dict(stated.values)
    return _Meaning(
        label=attribute.label,
        source_name=column.name,
        format=attribute.format,
        unit=attribute.type_mark or unit,
        definition=text,
        codes=tuple(codes.items()),
    )


def _entities(
    attributes: Sequence[Attribute], labelled: Collection[str], settings: Settings
) -> list[str]:
    """List the layers that are one entity each, then the labels in the others."""
    names = [each.entity for each in attributes if each.entity not in labelled]
    for attribute in attributes:
        if attribute.label == conventions.ENTITY_LABEL:
            names += [str(value).strip() for value in attribute.column.compacted().pool.tolist()]
    return list(filter(None, dict.fromkeys([*names, *settings.metadata.entities])))


def report_unused(names: Sequence[tuple[str, str]], settings: Settings, log: Log) -> None:
    """Warn of metadata for a field that is not there, given each label and source name."""
    known = {name.upper() for pair in names for name in pair}
    if unused := [name for name in settings.metadata.fields if name not in known]:
        message = f"--metadata describes fields that it does not have: {', '.join(unused)}."
        log.add("warning", "metadata-unused", settings.source, message)
