"""The three data dictionary modules (Part 1 5.2.6), true of the values that were written."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from ...errors import DataError
from ...model import FieldType, Log
from ...standard import conventions
from ..attributes.tables import Attribute
from ..metadata import FieldMetadata
from ..records import ModuleFile, Values, plain_module
from ..settings import Settings

_ENTITY_LABELS = (conventions.ENTITY_LABEL, conventions.ENTITY_AUTHORITY)
_DOMAIN_TYPES = {"I": "INTEGER", "R": "REAL", "BFP64": "REAL"}
_BOOLEAN_VALUES = {"F": "False", "T": "True"}


@dataclass
class Dictionary:
    """The records of DDDF, DDOM and DDSH."""

    definitions: list[Values] = field(default_factory=list)
    domains: list[Values] = field(default_factory=list)
    schema: list[Values] = field(default_factory=list)

    def modules(self) -> list[ModuleFile]:
        """Write those of the three modules that have records."""
        records = {"DDDF": self.definitions, "DDOM": self.domains, "DDSH": self.schema}
        return [plain_module(tag, tag, own) for tag, own in records.items() if own]


@dataclass(frozen=True)
class _Meaning:
    """Attributes that agree in all of this share their dictionary entries."""

    label: str
    source_name: str
    format: str
    unit: str
    definition: str


def build_dictionary(
    attributes: Sequence[Attribute], settings: Settings, log: Log, for_series: bool = False
) -> Dictionary:
    """Describe the attributes. A dictionary for a series states no ranges, since it has no data."""
    metadata, master, result = settings.metadata, settings.master, Dictionary()
    groups: dict[_Meaning, list[Attribute]] = {}
    meanings = [_meaning(attribute, settings) for attribute in attributes]
    for meaning, attribute in zip(meanings, attributes):
        groups.setdefault(meaning, []).append(attribute)
    _report_unused(attributes, settings, log)

    authorities: dict[_Meaning, str] = {}
    for meaning, group in groups.items():
        label = meaning.label
        if label in _ENTITY_LABELS and meaning.format == "A":
            authorities[meaning] = conventions.ENTITY_LABEL_AUTHORITY
        elif master and master.attributes.get(label, ("", ""))[1] == meaning.format:
            authorities[meaning] = master.attributes[label][0]
            _check_values(group, master.values.get(label), "the master dictionary", settings)
            continue
        else:
            # One label and authority have one format (table 23), so a namesake needs another.
            rivals = sum(other.label == label for other in authorities)
            rivals += bool(master and label in master.attributes)
            suffix = str(rivals + 1) if rivals else ""
            base = metadata.authority[: conventions.LONGEST_AUTHORITY - len(suffix)]
            authorities[meaning] = base + suffix
            source = f"Field {meaning.source_name} of the source"
            result.definitions.append(
                _definition(
                    "ATT", label, meaning.definition, authorities[meaning], source, settings
                )
            )
            if master:
                message = f"The master dictionary lacks {label}, so the transfer defines it itself."
                log.add("warning", "not-in-dictionary", settings.source, message)
        result.domains += _domain(meaning, authorities[meaning], group, settings, for_series)

    for entity in _entities(attributes, settings):
        if not master or entity not in master.entities:
            text = metadata.entities.get(entity, "")
            result.definitions.append(
                _definition("ENT", entity, text, metadata.authority, "", settings)
            )
    labelled = {each.entity for each in attributes if each.label == conventions.ENTITY_LABEL}
    for attribute, meaning in zip(attributes, meanings):
        has_entity = attribute.entity not in labelled
        result.schema.append(
            {
                "NAME": attribute.module,
                "TYPE": "ATPR",
                "ETLB": attribute.entity if has_entity else None,
                "EUTH": metadata.authority if has_entity else None,
                "ATLB": attribute.label,
                "AUTH": authorities[meaning],
                "FMT": attribute.format,
                "UNIT": meaning.unit,
                "MXLN": attribute.longest,
                "KEY": "NOKEY",
            }
        )
    return result


def _stated(attribute: Attribute, settings: Settings) -> FieldMetadata:
    fields = settings.metadata.fields
    return fields.get(attribute.column.name.upper()) or fields.get(attribute.label, FieldMetadata())


def _meaning(attribute: Attribute, settings: Settings) -> _Meaning:
    stated, column = _stated(attribute, settings), attribute.column
    unit, definition = stated.unit or column.unit, stated.definition or column.definition
    if attribute.type_mark and unit:
        definition = f"{definition} Unit: {unit}.".strip()
    return _Meaning(
        attribute.label, column.name, attribute.format, attribute.type_mark or unit, definition
    )


def _definition(
    kind: str, label: str, text: str, authority: str, source: str, settings: Settings
) -> Values:
    return {
        "EORA": kind,
        "EALB": label,
        "SRCE": source,
        "DFIN": text or conventions.NO_DEFINITION,
        "AUTH": authority,
        "ADSC": settings.metadata.source or "The producer of the source data",
    }


def _domain(
    meaning: _Meaning,
    authority: str,
    group: Sequence[Attribute],
    settings: Settings,
    for_series: bool,
) -> list[Values]:
    values = _stated(group[0], settings).values
    _check_values(group, frozenset(values) or None, "--metadata", settings)
    if group[0].column.type is FieldType.BOOLEAN:
        values = _BOOLEAN_VALUES
    common = {
        "ATLB": meaning.label,
        "AUTH": authority,
        "ATYP": "ENUMERATED" if values else _DOMAIN_TYPES.get(meaning.format, "GR-CHARS"),
        "ADVF": meaning.format,
        "ADMU": meaning.unit,
    }
    if values:
        return [{**common, "RAVA": "VALUE", "DVAL": v, "DVDF": text} for v, text in values.items()]
    if meaning.format in ("I", "R") and not for_series:
        numbers = np.concatenate([each.column.compacted().pool for each in group])
        if len(numbers):
            return [
                {**common, "RAVA": "MIN", "DVAL": numbers.min().item(), "DVDF": "Least value"},
                {**common, "RAVA": "MAX", "DVAL": numbers.max().item(), "DVDF": "Greatest value"},
            ]
    return [common]


def _distinct(attribute: Attribute) -> list[str]:
    return [str(value) for value in dict.fromkeys(attribute.column.compacted().pool.tolist())]


def _check_values(
    group: Sequence[Attribute], allowed: frozenset[str] | None, origin: str, settings: Settings
) -> None:
    for attribute in group if allowed and group[0].column.type is not FieldType.BOOLEAN else ():
        for value in _distinct(attribute):
            if allowed and value not in allowed and value.removesuffix(".0") not in allowed:
                raise DataError(
                    f"{settings.source}: {attribute.column.name} has the value '{value}', which is "
                    f"not among those that {origin} lists for it."
                )


def _entities(attributes: Sequence[Attribute], settings: Settings) -> list[str]:
    labelled = [each for each in attributes if each.label == conventions.ENTITY_LABEL]
    own = {each.entity for each in labelled}
    names = [each.entity for each in attributes if each.entity not in own]
    names += [value.strip() for each in labelled for value in _distinct(each)]
    return list(filter(None, dict.fromkeys([*names, *settings.metadata.entities])))


def _report_unused(attributes: Sequence[Attribute], settings: Settings, log: Log) -> None:
    known = {name for each in attributes for name in (each.label, each.column.name.upper())}
    if unused := [name for name in settings.metadata.fields if name not in known]:
        message = f"--metadata describes fields that it does not have: {', '.join(unused)}."
        log.add("warning", "metadata-unused", settings.source, message)
