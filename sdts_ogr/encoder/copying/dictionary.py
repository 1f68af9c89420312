"""The copy's data dictionary: the sources' own entries, mended where they are not true."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from ...decoder import Reader, Record, dictionary_of, number
from ...model import Log
from ...standard import conventions, dlg3
from ..global_modules.dictionary import (
    ENTITY_LABELS,
    Dictionary,
    definition,
    numbered_authority,
    report_unused,
)
from ..global_modules.domains import domain_entries
from ..heritage import without_ids
from ..master_dictionary import dictionary_version
from ..records import Values
from ..settings import MasterDictionary, Settings
from .domains import ATTRIBUTE_FORMATS, Term, mended_domain
from .source import Source
from .tables import PACKED_FOREIGN_ID, CopiedAttribute

_KEYS = ("PKEY", "FKEY", "PFKEY")
_AGENCY = re.compile(r"data dictionary from (.+?),? with ", re.IGNORECASE | re.DOTALL)


def listed_master(reader: Reader) -> MasterDictionary | None:
    """Describe the external dictionary that a catalog lists."""
    listed = [entry for entry in reader.entries.values() if entry.is_external]
    prefixes = [each.listing.get("FILE", "")[:4] for each in listed if each.tag in ("DDDF", "DDOM")]
    version = dictionary_version(reader)
    if not prefixes or version is None:
        return None
    agency = _AGENCY.search(reader.identification.get("COMT", ""))
    return MasterDictionary(
        prefix=prefixes[0].upper(),
        version=version,
        agency=agency[1] if agency else "its producer",
        attributes={},
        values={},
        entities=frozenset(),
    )


def absent_master(reader: Reader) -> MasterDictionary | None:
    """Give the dictionary that a copy must still refer to. One that is at hand is merged."""
    return None if dictionary_of(reader, Log()).external else listed_master(reader)


class DictionaryCopier:
    """Gathers the dictionaries of one source after another."""

    def __init__(self, settings: Settings, master: MasterDictionary | None, log: Log) -> None:
        self._settings = settings
        self._log = log
        self._result = Dictionary(master=master)
        self._terms: dict[str, Term] = {}
        self._namesakes: Counter[tuple[str, str]] = Counter()
        self._entities: dict[tuple[str, str], Values] = {}
        self._labels: list[tuple[str, str]] = []

    def add(self, source: Source, attributes: Sequence[CopiedAttribute]) -> None:
        """Describe a source's attributes, and take over its other definitions."""
        self._labels += [(each.label, each.old_label) for each in attributes]
        for attribute in attributes:
            self._result.schema.append(self._schema_record(source, attribute))
        self._add_other_entity_types(source)
        self._add_unused_terms(source, attributes)
        self._add_entities(source, attributes)

    def finish(self) -> Dictionary:
        """Give the records."""
        report_unused(self._labels, self._settings, self._log)
        for term in self._terms.values():
            self._write_term(term)
        stated = self._settings.metadata.entities
        for label in stated:
            if not any(own == label for own, _ in self._entities):
                self._add_entity({"EALB": label})
        for (label, _), record in self._entities.items():
            self._result.definitions.append({**record, "DFIN": stated.get(label) or record["DFIN"]})
        return self._result

    def _schema_record(self, source: Source, attribute: CopiedAttribute) -> Values:
        entry = dictionary_of(source.reader, Log()).entry(
            attribute.piece.origin, attribute.old_label
        )
        term = self._term_of(source, attribute)
        key = entry.get("KEY", "").upper()
        return {
            "NAME": attribute.piece.name,
            "TYPE": attribute.piece.tag,
            **self._entity_subfields(source, entry.get("ETLB"), entry.get("EUTH")),
            "ATLB": attribute.label,
            "AUTH": term.authority,
            "FMT": attribute.format,
            "UNIT": term.unit,
            "PREC": number(entry.get("PREC")),
            "MXLN": attribute.longest,
            "KEY": key if key in _KEYS else "NOKEY",
        }

    def _entity_subfields(self, source: Source, label: str | None, authority: str | None) -> Values:
        if label is None:
            return {}
        defined = dictionary_of(source.reader, Log()).entities.get(label) or [{}]
        authority = self._authority(source, authority or defined[0].get("AUTH"))
        return {"ETLB": label, "EUTH": authority}

    def _add_other_entity_types(self, source: Source) -> None:
        """Keep the entity types that the schema gives apart from any attribute."""
        dictionary = dictionary_of(source.reader, Log())
        named = {(record["NAME"], record.get("ETLB")) for record in self._result.schema}
        for piece, module in source.filled("ATPR", "ATSC"):
            for label in dictionary.entity_types(module.name):
                if (piece.name, label) not in named:
                    entity = self._entity_subfields(source, label, authority=None)
                    self._result.schema.append({"NAME": piece.name, "TYPE": piece.tag, **entity})

    def _authority(self, source: Source, stated: str | None) -> str:
        usual = dlg3.AUTHORITY if source.reader.is_dlg else self._settings.metadata.authority
        authority = stated or usual
        if len(authority) > conventions.LONGEST_AUTHORITY:
            source.report_loss(f"The authority {authority} was cut to the 8 characters permitted.")
        return authority[: conventions.LONGEST_AUTHORITY].strip()

    def _term_of(self, source: Source, attribute: CopiedAttribute) -> Term:
        module, label = attribute.piece.origin, attribute.old_label
        form = "A" if attribute.format == PACKED_FOREIGN_ID else attribute.format
        term = self._term(source, module, old_label=label, label=attribute.label, form=form)
        term.columns.append(attribute.column)
        return term

    def _term(self, source: Source, module: str, old_label: str, label: str, form: str) -> Term:
        dictionary = dictionary_of(source.reader, Log())
        defined = dict(dictionary.definition_record(module, old_label))
        if old_label != label:
            defined["SRCE"] = f"Field {old_label} of the source"
        stated = dictionary.entry(module, old_label).get("AUTH") or defined.get("AUTH")
        is_generic = label in ENTITY_LABELS and form == "A"
        if is_generic:
            stated = conventions.ENTITY_LABEL_AUTHORITY
        unit = dictionary.unit(module, old_label)
        term = Term(
            label=label,
            authority=self._authority(source, stated),
            format=form,
            unit=self._settings.metadata.of_field(old_label, label).unit or unit,
            definition=without_ids(defined),
            domain=[without_ids(record) for record in dictionary.domain(module, old_label)],
            nulls=dictionary.null_values(old_label, module),
            columns=[],
            path=source.transfer.path,
        )
        key = repr((label, term.authority, form, term.definition, term.domain))
        if key not in self._terms:
            self._terms[key] = term
            rivals = self._namesakes[label, term.authority]
            self._namesakes[label, term.authority] += 1
            if not is_generic:
                term.authority = numbered_authority(term.authority, rivals)
        return replace(self._terms[key], unit=term.unit)

    def _add_unused_terms(self, source: Source, attributes: Sequence[CopiedAttribute]) -> None:
        """Keep what a whole transfer defines and does not use, and the domains of fonts."""
        reader = source.reader
        used = {attribute.old_label.upper() for attribute in attributes}
        formats = {
            record.get("EALB", "").upper(): "A"
            for record in reader.records("DDDF")
            if record.get("EORA", "").upper() == "ATT"
        }
        for record in reader.records("DDOM"):
            formats[record.get("ATLB", "").upper()] = record.get("ADVF", "A").upper()
        for label, form in formats.items():
            is_wanted = "/" in label or source.selection.is_whole
            if label and is_wanted and label not in used and "*" not in label:
                form = form if form in ATTRIBUTE_FORMATS else "A"
                self._term(source, module="", old_label=label, label=label, form=form)

    def _write_term(self, term: Term) -> None:
        stated = self._settings.metadata.of_field(term.label, term.label)
        is_elsewhere = self._result.master is not None or term.authority.startswith("SDTS")
        is_of_the_standard = "/" in term.label  # Such as FONT/FNTN, which has only a domain.
        text = stated.definition or term.definition.get("DFIN", "")
        if text or not (is_elsewhere or is_of_the_standard):
            made = definition("ATT", term.label, text, term.authority, self._settings)
            kept = {key: value for key, value in term.definition.items() if key in ("SRCE", "ADSC")}
            self._result.definitions.append({**made, **kept})
        if stated.values:
            entries = domain_entries(term.columns, term.format, stated.values, states_range=True)
        elif term.domain:
            entries = mended_domain(term, self._log)
        elif is_elsewhere and self._result.master:
            entries = []
        else:
            entries = domain_entries(term.columns, term.format, codes={}, states_range=False)
        common = {"ATLB": term.label, "AUTH": term.authority, "ADVF": term.format}
        self._result.domains += [{**entry, **common} for entry in entries]

    def _add_entities(self, source: Source, attributes: Sequence[CopiedAttribute]) -> None:
        reader = source.reader
        used = [record["ETLB"] for record in self._result.schema if "ETLB" in record]
        for attribute in attributes:
            if attribute.label == conventions.ENTITY_LABEL:
                used += [str(each).strip() for each in attribute.column.compacted().pool.tolist()]
        if source.selection.is_whole:
            own = reader.records("DDDF")
            used += [each.get("EALB", "") for each in own if each.get("EORA", "").upper() == "ENT"]
        defined = dictionary_of(reader, Log()).entities
        known = {label for label, _ in self._entities}
        for label in filter(None, dict.fromkeys(used)):
            for record in defined.get(label, ()):
                self._add_entity({**record, "AUTH": self._authority(source, record.get("AUTH"))})
            if not (defined.get(label) or label in known or self._result.master):
                self._add_entity({"EALB": label, "AUTH": self._authority(source, None)})

    def _add_entity(self, record: Record) -> None:
        authority = record.get("AUTH", self._settings.metadata.authority)
        made = definition("ENT", record["EALB"], "", authority, self._settings)
        self._entities.setdefault(
            (record["EALB"], authority), {**made, **without_ids(record), "EORA": "ENT"}
        )
