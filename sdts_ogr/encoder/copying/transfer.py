"""Copy transfers into one of a profile."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from ...decoder import MODULES_VIEW, Transfer, attribute_links
from ...model import Log, plural
from ..global_modules.quality import origin_statement
from ..global_modules.statements import BLANK
from ..heritage import Heritage, heritage_of, merged
from ..layers import EncodedLayer
from ..parts import Parts
from ..settings import MasterDictionary, Settings
from ..transfer import assemble
from . import supporting
from .coordinates import Coordinates
from .dictionary import DictionaryCopier, absent_master, listed_master
from .links import pointers_of, records_with_links
from .names import Namer
from .objects import copy_objects
from .placement import GRAPHIC_TAGS, complete_layers, place
from .selection import TABLE_TAGS, can_be_held, is_drawing, is_sound, object_modules, select
from .source import Source
from .tables import CopiedAttribute, copy_table


def can_copy(transfers: Sequence[Transfer], names: Sequence[str], settings: Settings) -> bool:
    """Whether transfers can be copied. If not, their features must be encoded anew."""
    if not transfers or settings.fields.label or settings.fields.entity:
        return False
    if len(transfers) > 1 and not _can_share_a_transfer(transfers):
        return False
    return all(_can_copy_one(transfer, names, settings) for transfer in transfers)


def _can_share_a_transfer(transfers: Sequence[Transfer]) -> bool:
    """Whether what holds for a whole transfer is the same in each."""
    masters = [absent_master(each.reader) for each in transfers]
    editions = {(master.prefix, master.version) if master else None for master in masters}
    are_dlgs = {each.reader.is_dlg for each in transfers}
    return len(editions) == len(are_dlgs) == 1 and sum(map(is_drawing, transfers)) <= 1


def _can_copy_one(transfer: Transfer, names: Sequence[str], settings: Settings) -> bool:
    reader = transfer.reader
    selection = select(transfer, names)
    if selection is None or reader.options.raw:
        return False
    if reader.of_type("DMDF"):  # Neither profile has further dimensions. They become attributes.
        return False
    if settings.master:
        listed = listed_master(reader)
        if listed is None or listed.prefix != settings.master.prefix:
            return False
    modules = object_modules(reader, selection)
    least_tables, _ = settings.profile.module_counts["ATPR"]
    if least_tables and not any(attribute_links(reader, module, Log()) for module in modules):
        return False  # Points with no attributes need an entity label (Part 6 4.9).
    is_reprojected = settings.coordinates.target_crs is not None
    if is_drawing(transfer) and (names or is_reprojected):
        return False
    if is_reprojected and any(module.spec.tag == "ARC" and len(module) for module in modules):
        return False  # An arc is no arc in another projection.
    return (
        bool(modules)
        and can_be_held(modules, settings.profile)
        and all(is_sound(reader, module) for module in modules)
    )


def copy_transfers(
    transfers: Sequence[Transfer], names: Sequence[str], settings: Settings, log: Log
) -> dict[str, bytes]:
    """Give the files of a transfer that holds these, or the named layers of each."""
    sources = _placed_sources(transfers, names, settings, log)
    heritages = [heritage_of(each.reader, partial(records_with_links, each)) for each in sources]
    heritage = merged(heritages, settings.source, log)
    settings = _titled(settings, heritage)
    coordinates = Coordinates(sources, settings, log)
    dictionary = DictionaryCopier(settings, _master(sources, settings), log)
    layers: list[EncodedLayer] = []
    attributes: list[CopiedAttribute] = []
    for source in sources:
        own_layers, own_attributes = _copy_modules(source, coordinates, _last_position(layers))
        dictionary.add(source, own_attributes)
        layers += own_layers
        attributes += own_attributes
    is_kept = coordinates.is_reference_kept
    parts = Parts(
        settings=settings,
        reference=coordinates.reference,
        frame=coordinates.frame,
        layers=layers,
        supporting=supporting.spatial_domain(sources, is_kept)
        + supporting.graphic_modules(sources),
        dictionary=dictionary.finish(),
        heritage=heritage,
        statements=_statements(sources, attributes, settings),
        relations=[relation for source in sources for relation in supporting.relations(source)],
        global_values=supporting.global_values(sources, is_kept),
    )
    for transfer in transfers:
        log.extend(transfer.findings)
    return assemble(parts, log)


def _placed_sources(
    transfers: Sequence[Transfer], names: Sequence[str], settings: Settings, log: Log
) -> list[Source]:
    namer = Namer()
    sources = []
    for transfer in transfers:
        selection = select(transfer, names)
        assert selection is not None
        source = Source(
            transfer=transfer.in_view(MODULES_VIEW),
            selection=selection,
            profile=settings.profile,
            log=log,
        )
        place(source)
        namer.name(source, complete_layers(source))
        supporting.report_modules_left_out(source)
        supporting.report_damage(source)
        _report_supporting(source)
        sources.append(source)
    return sources


def _report_supporting(source: Source) -> None:
    if names := sorted(source.selection.supporting):
        message = (
            f"The chosen objects are built of those in {', '.join(names)}, which were copied too, "
            "without their attributes."
        )
        source.log.add("note", "modules-added", source.transfer.path, message)


def _titled(settings: Settings, heritage: Heritage) -> Settings:
    title = settings.title or settings.metadata.title or heritage.identification.get("TITL")
    return replace(settings, title=title or Path(settings.source).stem or "Untitled")


def _master(sources: Sequence[Source], settings: Settings) -> MasterDictionary | None:
    """Give the dictionary that the copy refers to: the source's own edition, if it names one."""
    reader = sources[0].reader
    return listed_master(reader) if settings.master else absent_master(reader)


def _last_position(layers: Sequence[EncodedLayer]) -> int:
    return max((layer.source.position for layer in layers if layer.source), default=0)


def _copy_modules(
    source: Source, coordinates: Coordinates, first_position: int
) -> tuple[list[EncodedLayer], list[CopiedAttribute]]:
    """Write a source's tables and objects, each as a layer of its own to keep their order."""
    tables = {
        piece: copy_table(source, piece, module) for piece, module in source.filled(*TABLE_TAGS)
    }
    labels = {
        piece.name: {each.old_label.upper(): each.label for each in attributes}
        for piece, (_, attributes) in tables.items()
    }
    records = supporting.source_layers(source, first_position)
    layers = []
    for piece in source.pieces:
        if piece.tag in GRAPHIC_TAGS:
            continue
        layer = EncodedLayer(
            name=piece.theme,
            features=len(piece.ids),
            attributes=[],
            tables=[],
            domain=supporting.domain_of(source, piece.origin),
        )
        if piece.is_object:
            file, layer.relations = copy_objects(source, piece, coordinates, labels)
            layer.objects.append(file)
            layer.dimensions = coordinates.dimensions(source, piece)
        else:
            file, _ = tables[piece]
            layer.tables.append(file)
            layer.source = records.get(piece.origin)
        layers.append(layer)
    return layers, [each for _, attributes in tables.values() for each in attributes]


def _statements(
    sources: Sequence[Source], attributes: Sequence[CopiedAttribute], settings: Settings
) -> dict[str, list[str]]:
    date = settings.date
    lineage = [origin_statement("Copied", settings)]
    lineage += [text for source in sources for text in supporting.domain_statements(source)]
    consistency = [
        f"Tests of {date}: every object's geometry can be built, and every link names a record. "
        "Objects, record ids and links are the source's, unless the completeness report says "
        "otherwise."
    ]
    if any(attribute.has_blanks for attribute in attributes):
        consistency.append(BLANK)
    return {
        "DQHL": lineage,
        "DQAA": [f"On {date} attribute values were copied from the source as they were stored."],
        "DQLC": consistency,
        "DQCG": [f"Counts of {date}. {_counts(sources)}", *_memberless_statement(sources)],
    }


def _counts(sources: Sequence[Source]) -> str:
    return " ".join(
        f"{piece.name}: {plural(len(piece.ids), 'record')} copied."
        for source in sources
        for piece in source.pieces
        if piece.module is not None
    )


def _memberless_statement(sources: Sequence[Source]) -> list[str]:
    for source in sources:
        for _, module in source.filled("COMP"):
            if len(set(pointers_of(source, module, "FRID").owners.tolist())) < len(module):
                return [
                    "Some composites have no list of components, since none of theirs is here or "
                    "the source listed none."
                ]
    return []
