"""Share out a source's records among modules that the profile permits, keeping their ids."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence

import numpy as np

from ...arrays import Array, joined
from ...decoder import Module, attribute_links
from ...model import Log
from ...standard import CODES_BY_MODULE, MODULE_CODES, MODULES, OBJECTS, Family
from .selection import TABLE_TAGS, is_vacant, object_modules
from .source import Piece, Source

GRAPHIC_TAGS = tuple(tag for tag, spec in MODULES.items() if spec.family is Family.GRAPHIC)
_UNIVERSE = b"PW"


def place(source: Source) -> None:
    """Make the pieces of a source, in the order of its catalog. They have no names yet."""
    modules = object_modules(source.reader, source.selection)
    pieces = [piece for module in modules for piece in _object_pieces(source, module)]
    pieces += _table_pieces(source, modules) + _graphic_pieces(source)
    ranks = {name: rank for rank, name in enumerate(source.reader.entries)}
    themes = source.transfer.themes()
    for piece in pieces:
        piece.theme = themes.get(piece.origin, "")
        piece.sort()
    source.pieces = sorted(pieces, key=lambda piece: ranks[piece.origin])


def _object_pieces(source: Source, module: Module) -> list[Piece]:
    """Split a module by the kind of its objects, since a profile's modules hold one each."""
    source.log.extend(module.findings)
    codes = _permitted_codes(source, module)
    starts = np.array(codes)
    if not module.name.startswith("PW"):  # CADD table 3 permits a module for the universe alone.
        for code, start in MODULE_CODES.items():
            starts[codes == code.encode()] = start
    kinds = [start.decode() for start in np.unique(starts).tolist()] or [module.name[:2]]
    permitted = source.profile.object_codes.intersection(CODES_BY_MODULE[module.spec.tag])
    if is_vacant(module) and not permitted.issuperset(kinds):
        return []
    if len(kinds) > 1:
        message = f"A module may hold one kind of object, so it was split into {', '.join(kinds)}."
        source.report_loss(message, module.path)
    pieces = []
    for kind in kinds:
        records = np.flatnonzero(starts == kind.encode())
        piece = Piece(
            tag=OBJECTS[kind].module,
            module=module,
            records=records,
            ids=module.ids[records],
            start=kind,
            codes=codes[records],
        )
        pieces.append(piece)
    return pieces


def _permitted_codes(source: Source, module: Module) -> Array:
    """Give each object's code. A point that cannot stay what it is becomes an entity point."""
    codes = module.object_codes.pool.astype("S2")[module.object_codes.codes]
    if module.spec.tag != "PNTS":
        return codes
    is_changed = ~module.has_code(*source.profile.object_codes)
    if _has_stranded_area_attributes(source, module):
        is_changed |= module.has_code("NA")
    message = "The profile has no place for such a point, so it became an entity point (NE)."
    source.report_loss(message, module.path, module.ids[is_changed])
    codes[is_changed] = "NE"
    return codes


def _has_stranded_area_attributes(source: Source, module: Module) -> bool:
    """Whether an area point has attributes and no polygon to give them to (CADD 4.4.3)."""
    is_area_point = module.has_code("NA")
    if not is_area_point.any():
        return False
    references = module.references("ARID")
    for polygons, chosen, positions in source.reader.targets(references, None, "POLY"):
        if polygons.name in source.selection.chosen:
            is_area_point[references.records[chosen[positions >= 0]]] = False
    tables = attribute_links(source.reader, module, Log()).values()
    return any(is_area_point[links.features].any() for links in tables)


def _table_pieces(source: Source, objects: Sequence[Module]) -> list[Piece]:
    wanted = _wanted_records(source, objects)
    return [_table_piece(source, module, records) for module, records in wanted.items()]


def _wanted_records(source: Source, objects: Sequence[Module]) -> dict[Module, Array]:
    """Choose the tables that were asked for, and the records of others that are referred to."""
    reader = source.reader
    used: dict[Module, list[Array]] = {}
    for entry in reader.of_type(*TABLE_TAGS):
        is_header = reader.is_dlg and entry.name == "AHDR"
        is_wanted = is_header or entry.name in source.selection.chosen
        if is_wanted and (table := reader.module(entry.name)) is not None:
            used[table] = [np.arange(len(table))]
    if not source.selection.is_whole:
        holders = [module for module in objects if module.name in source.selection.chosen]
        for module in holders + reader.modules("IDEN", "XREF"):
            for links in attribute_links(reader, module, Log()).values():
                used.setdefault(links.table, []).append(links.records)
            for table, _, records in reader.targets(module.references("PAID"), None, *TABLE_TAGS):
                used.setdefault(table, []).append(records[records >= 0])
        _add_secondary_tables(source, used)
    return {table: np.unique(joined(parts)) for table, parts in used.items()}


def _add_secondary_tables(source: Source, used: dict[Module, list[Array]]) -> None:
    waiting = list(used)
    while waiting:
        for entry in source.reader.related(waiting.pop().name, "ATSC"):
            table = source.reader.module(entry.name)
            if table is not None and table not in used:
                used[table] = [np.arange(len(table))]
                waiting.append(table)


def _table_piece(source: Source, module: Module, wanted: Array) -> Piece:
    """Make a record of each row. A record's first row keeps its id (Part 1 4.1.3.6.1)."""
    stored = module.attribute_rows()
    owners = joined([]) if stored is None else stored.records
    rows = np.flatnonzero(np.isin(owners, wanted))
    records = owners[rows]
    ids = module.ids[records]
    is_later = np.diff(records, prepend=-1) == 0
    message = "A record may hold one row of attributes, so its further rows became new records."
    source.report_loss(message, module.path, ids[is_later])
    ids[is_later] = module.ids.max(initial=0) + 1 + np.arange(is_later.sum())
    start = "A" if module.spec.tag == "ATPR" else "B"
    return Piece(
        tag=module.spec.tag, module=module, records=records, ids=ids, start=start, rows=rows
    )


def _graphic_pieces(source: Source) -> list[Piece]:
    permitted = source.profile.counts(with_graphics=True)
    pieces = []
    for module in source.reader.modules(*GRAPHIC_TAGS):
        tag = module.spec.tag
        if tag in permitted:
            ids, records = np.unique(module.ids, return_index=True)
            start = source.profile.module_names.get(tag, tag)
            pieces.append(Piece(tag=tag, module=module, records=records, ids=ids, start=start))
        elif len(module):
            message = f"The profile has no {module.spec.type_name} module, so it was left out."
            source.report_loss(message, module.path)
    return pieces


def complete_layers(source: Source) -> list[list[Piece]]:
    """Group the objects into layers, and add what the profile demands of each (CADD 3.6)."""
    is_strict = "PC" in source.profile.required_codes
    layers: dict[tuple[str, int], list[Piece]] = {}
    seen: Counter[tuple[str, str]] = Counter()
    for piece in source.pieces:
        if piece.is_object:
            seen[piece.theme, piece.start] += 1
            # A second module of one kind needs a layer of its own.
            number = seen[piece.theme, piece.start] if is_strict else 1
            layers.setdefault((piece.theme, number), []).append(piece)
    for (theme, number), pieces in layers.items():
        starts = [piece.start for piece in pieces]
        added = [_empty(code) for code in source.profile.required_codes if code not in starts]
        pieces += added
        source.pieces += added
        for piece in pieces:
            piece.theme = f"{theme} ({number})" if theme and number > 1 else theme
            if piece.start == "PC" and "PW" not in starts:
                _put_universe_first(source, piece)
    return list(layers.values())


def _empty(code: str) -> Piece:
    return Piece(
        tag=OBJECTS[code].module,
        module=None,
        records=joined([]),
        ids=joined([]),
        start=code,
        codes=joined([], "S2"),
    )


def _put_universe_first(source: Source, piece: Piece) -> None:
    """Make the universe record 1, adding one if there is none (CADD 4.4.1)."""
    assert piece.codes is not None
    if _UNIVERSE not in piece.codes.tolist():
        piece.records = np.append(piece.records, -1)
        piece.ids = np.append(piece.ids, piece.ids.max(initial=0) + 1)
        piece.codes = np.append(piece.codes, _UNIVERSE)
    universe = int((piece.codes == _UNIVERSE).argmax())
    former_id = piece.ids[universe]
    if former_id != 1 and piece.module is not None:
        message = f"The universe must be record 1, so the ids 1 and {former_id} were exchanged."
        source.report_loss(message, piece.module.path)
    piece.ids = np.where(piece.ids == 1, former_id, piece.ids)
    piece.ids[universe] = 1
    piece.sort()
