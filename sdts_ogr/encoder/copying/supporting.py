"""The copy's graphic modules, its spatial domain, and what its catalogs and references keep."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...decoder import (
    Module,
    address_system,
    inferred_records,
    secondary_fields,
    source_records,
    whole_number,
)
from ...model import Log, SourceRecord
from ...standard import QUALITY_TAGS, WRITABLE, Family, conventions, matches
from ..heritage import without_ids
from ..layers import Relation
from ..records import ModuleFile, Values, plain_module
from .links import records_with_links, to_records
from .placement import GRAPHIC_TAGS
from .selection import OBJECT_TAGS, is_vacant
from .source import Source

_INDEXES = {"CLDX": "CLRX", "FTDX": "FONT"}
_KEPT_GLOBAL_TAGS = ("IDEN", "XREF", "SCUR", "SPDM", "DDDF", "DDOM", "DDSH", *QUALITY_TAGS)
_REWRITTEN_COMMENTS = (conventions.LAYER_MARK, conventions.SOURCE_LAYER_MARK, "Null scheme")
_DOMAIN_LABELS = ("DOMN", "MAP", "AGOB", "AGTP", "COMT")


def graphic_modules(sources: Sequence[Source]) -> list[ModuleFile]:
    """Write one module of each graphic type that any source has."""
    records: dict[tuple[str, str], list[Values]] = {}
    for source in sources:
        for piece, module in source.filled(*GRAPHIC_TAGS):
            for position, identifier in zip(piece.records.tolist(), piece.ids.tolist()):
                record = _graphic_record(source, module, position)
                records.setdefault((piece.tag, piece.name), []).append(
                    {**record, "RCID": identifier}
                )
    return [plain_module(tag, name, own) for (tag, name), own in records.items()]


def _graphic_record(source: Source, module: Module, position: int) -> Values:
    stated = module.records[position].items()
    record: dict[str, object] = {
        label: text for label, text in stated if not conventions.is_null_mark(text)
    }
    for label, tag in _INDEXES.items():
        index = whole_number(module.records[position].get(label))
        record[label] = None if index is None else _new_index(source, module, tag, index)
    return record


def _new_index(source: Source, module: Module, tag: str, index: int) -> int | None:
    entries = source.reader.related(module.name, tag) or source.reader.of_type(tag)
    table = source.reader.module(entries[0].name) if entries else None
    if table is None or table.name not in source.places:
        return None
    positions = table.positions(np.array([index]))
    positions = positions[positions >= 0]
    ids = to_records(source, table.name, owners=positions, positions=positions).ids
    return int(ids[0]) if len(ids) else None


def spatial_domain(sources: Sequence[Source], is_reference_kept: bool) -> list[ModuleFile]:
    """Write SPDM with external addresses, which hold in any frame."""
    records = []
    for source in sources:
        for module in source.reader.modules("SPDM"):
            if is_reference_kept and len(sources) == 1:
                records += _domain_records(source, module)
            else:
                message = "The spatial domain no longer holds for the whole, so it was left out."
                source.report_loss(message, module.path)
    return [plain_module("SPDM", "SPDM", records)] if records else []


def _domain_records(source: Source, module: Module) -> list[Values]:
    system = address_system(source.reader, module.name, Log())
    factors = [system.metres_per_unit, system.metres_per_unit, -1.0 if system.has_depths else 1.0]
    records: list[Values] = []
    for record, fields in zip(module.records, secondary_fields(source.reader, module)):
        points = fields.get("DMSA", [])
        if not points or None in points:
            continue
        external = np.array(points) * factors[: len(points[0])]
        if record.get("DTYP", "").upper() == "MINMAX":
            external = np.sort(external, axis=0)  # A negative scale may have exchanged them.
        rows = [dict(zip("XYZ", point)) for point in external.tolist()]
        records.append({**without_ids(record), "DSTP": "EXTERNAL", "DMSA": rows})
    return records


def report_modules_left_out(source: Source) -> None:
    """Warn of each module and field that has no place in the copy."""
    for entry in source.reader.entries.values():
        if entry.header is None:
            continue
        if entry.spec is None:
            source.report_loss("This type of module is unknown, so it was left out.", entry.path)
        elif entry.tag == "RGIS":
            message = "The profile has no Registration module, so its points were left out."
            source.report_loss(message, entry.path)
        elif entry.spec.family is Family.RASTER:
            source.report_loss("The profile holds no raster, so it was left out.", entry.path)
        elif not entry.neighbours:
            others = [tag for tag in entry.header.fields if tag != "ATLB"]  # That goes into PAID.
            if unknown := [tag for tag in others if not entry.spec.field(tag)]:
                message = f"Fields that are unknown were left out: {', '.join(unknown)}."
                source.report_loss(message, entry.path)


def report_damage(source: Source) -> None:
    """Warn where records that should be carried over are damaged. The schema is written anew."""
    tags = [tag for tag in _KEPT_GLOBAL_TAGS + GRAPHIC_TAGS if tag != "DDSH"]
    for module in source.reader.modules(*tags):
        if any(finding.left_out for finding in module.findings):
            source.report_loss("Some records are damaged, and were left out.", module.path)


def relations(source: Source) -> list[Relation]:
    """Give the source's cross-references under the new names, with wildcards spelt out."""
    found = []
    for record in source.reader.records("CATX"):
        comment = record.get("COMT", "")
        if not comment.startswith(_REWRITTEN_COMMENTS):
            found += [
                Relation(first, second, comment)
                for first in _new_names(source, record.get("NAM1", ""))
                for second in _new_names(source, record.get("NAM2", ""))
                if first != second
            ]
    profile = source.reader.profile
    if profile is None or profile.key not in WRITABLE:
        # In these two profiles NP is any point, so CATX must tell those that only register a map.
        tied = {relation.second for relation in found if relation.first == "DQHL"}
        for piece, _ in source.filled("PNTS"):
            if piece.start == "NP" and piece.name not in tied:
                found.append(Relation("DQHL", piece.name, "Registration points"))
    return found


def _new_names(source: Source, pattern: str) -> list[str]:
    names = [
        piece.name for piece in source.pieces if piece.origin and matches(pattern, piece.origin)
    ]
    for entry in source.reader.of_type(*_KEPT_GLOBAL_TAGS):
        if matches(pattern, entry.name):
            names.append(entry.tag)
    return names


def domain_of(source: Source, module: str) -> Values:
    """Give what the source's CATS says of a module, apart from its theme."""
    for record in source.reader.records("CATS"):
        if matches(record.get("NAME", ""), module):
            return {each: record[each] for each in _DOMAIN_LABELS if record.get(each, "*") != "*"}
    return {}


def domain_statements(source: Source) -> list[str]:
    """Put the map's names into words, for a profile with no CATS module."""
    if "CATS" in source.profile.module_counts:
        return []
    title = source.reader.identification.get("TITL")
    statements = []
    for label, what in (("MAP", "map"), ("DOMN", "domain"), ("AGOB", "aggregate object")):
        stated = (record.get(label) for record in source.reader.records("CATS"))
        if names := [name for name in dict.fromkeys(stated) if name and name not in ("*", title)]:
            statements.append(f"The source's catalog names its {what}: {'; '.join(names)}.")
            source.report_loss(
                f"The profile has no CATS module, so only the lineage report names the {what}."
            )
    return statements


def source_layers(source: Source, first_position: int) -> dict[str, SourceRecord]:
    """Give the records of our own source layers that are copied whole, by their tables."""
    reader = source.reader
    records = {**inferred_records(reader), **source_records(reader, source.log)}
    lacking = {
        module.name[2:]
        for module in reader.modules(*OBJECT_TAGS)
        if module.name not in source.selection.chosen and not is_vacant(module)
    }
    return {
        table: replace(record, position=first_position + record.position)
        for table, record in records.items()
        if table[2:] not in lacking and table in source.places
    }


def global_values(sources: Sequence[Source], is_reference_kept: bool) -> dict[str, Values]:
    """Give the global attributes, and what XREF says besides the system and the datums of Z."""
    attributes = []
    reference: dict[str, object] = {}
    datums: dict[str, list[Values]] = {"VATT": [], "SATT": []}
    for source in sources:
        for module in source.reader.modules("IDEN"):
            for record in records_with_links(source, module)[:1]:
                attributes += record.get("ATID", [])
        for module in source.reader.modules("XREF")[:1]:
            for tag, rows in datums.items():
                rows += [row for _, row in module.values(tag) if row not in rows]
            if is_reference_kept and len(module):
                record = records_with_links(source, module)[0]
                reference = {each: record.get(each) for each in ("COMT", "PROJ", "ATID")}
    return {"IDEN": {"ATID": attributes}, "XREF": {**reference, **datums}}
