"""Point a source's foreign identifiers at the records of the copy."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...arrays import Array, counts_of, group, joined, numbered, take_runs
from ...decoder import Module, References, attribute_links
from ...frozen import frozen
from ...model import Log
from ...standard import UNIVERSE_CODES, Role, matches
from ..geometry.modules import Links
from ..records import Values
from .source import Piece, Source

_WITH_USAGE = ("FRID", "LNID", "CCID", "LAID", "RFID", "CHID")
"""The fields that can point at lines or rings (Part 1 table 7)."""


@frozen
class Pointers:
    """Foreign identifiers of the copy, each with the source's record that holds it."""

    owners: Array
    names: Array
    ids: Array
    extras: Array
    """The usage modifiers; or, in PAID, the attribute labels."""

    @classmethod
    def chained(cls, parts: Sequence[Pointers]) -> Pointers:
        """Put lists after one another."""
        return cls(
            owners=joined([part.owners for part in parts]),
            names=joined([part.names for part in parts], "S4"),
            ids=joined([part.ids for part in parts]),
            extras=joined([part.extras for part in parts], "S1"),
        )

    def take(self, rows: Array) -> Pointers:
        """Select some."""
        return Pointers(
            owners=self.owners[rows],
            names=self.names[rows],
            ids=self.ids[rows],
            extras=self.extras[rows],
        )

    def for_piece(self, piece: Piece) -> Links:
        """Give those of a piece's records, in its order."""
        size = 0 if piece.module is None else len(piece.module)
        order, offsets = group(self.owners, size + 1)  # The last run is that of added records.
        rows, bounds = take_runs(offsets, np.where(piece.records < 0, size, piece.records))
        own = self.take(order[rows])
        has_extras = (own.extras != b"").any()
        return Links(
            counts=counts_of(bounds),
            modules=own.names,
            ids=own.ids,
            extras=own.extras if has_extras else None,
        )


def pointers_of(source: Source, module: Module, tag: str) -> Pointers:
    """Follow one field. What names no record, or one that is not copied, is dropped."""
    references = module.references(tag)
    extras = np.zeros(len(references), "S1")
    if tag in _WITH_USAGE:
        usages = [usage.encode()[:1] for usage in references.usages.pool.tolist()]
        extras = np.array([*usages, b""], "S1")[references.usages.codes]
    followed = follow(source, references)
    _report_dangling(source, module, tag)
    return Pointers(
        owners=references.records[followed.owners],
        names=followed.names,
        ids=followed.ids,
        extras=extras[followed.owners],
    )


def follow(source: Source, references: References) -> Pointers:
    """Give the copy's records for some references, with the references' positions as owners."""
    parts = []
    for pattern, chosen in references.by_module():
        for name in source.places:
            if matches(pattern, name):
                parts += _follow_into(source, name, chosen, references.ids[chosen])
    whole = Pointers.chained(parts)
    return whole.take(np.argsort(whole.owners, kind="stable"))


def _follow_into(source: Source, name: str, owners: Array, ids: Array) -> list[Pointers]:
    target = source.reader.module(name)
    assert target is not None
    positions = target.positions(ids)
    parts = [to_records(source, name, owners[positions >= 0], positions[positions >= 0])]
    to_all = owners[ids < 0]
    for piece in source.pieces_of(name):
        if len(piece.ids):
            whole_module = Pointers(
                owners=to_all,
                names=np.full(len(to_all), piece.name, "S4"),
                ids=np.full(len(to_all), -max(piece.ids[-1], 1)),
                extras=np.zeros(len(to_all), "S1"),
            )
            parts.append(whole_module)
    return parts


def to_records(source: Source, module: str, owners: Array, positions: Array) -> Pointers:
    """Point at what some records of a source's module have become."""
    places = source.places[module]
    rows, offsets = take_runs(places.offsets, positions)
    return Pointers(
        owners=np.repeat(owners, counts_of(offsets)),
        names=places.names[rows],
        ids=places.ids[rows],
        extras=np.zeros(len(rows), "S1"),
    )


def _report_dangling(source: Source, module: Module, tag: str) -> None:
    references = module.references(tag)
    is_lost = references.ids >= 0
    for name, chosen in references.by_module():
        entry = source.reader.entries.get(name)
        is_left_out = entry is not None and entry.header is not None and name not in source.places
        if "*" in name or is_left_out:
            is_lost[chosen] = False
        elif (target := source.reader.module(name)) is not None:
            is_lost[chosen] &= target.positions(references.ids[chosen]) < 0
    message = f"{tag} names a record that is not there, so that link was left out."
    source.report_loss(message, module.path, module.ids[references.records[is_lost]])


def attribute_pointers(source: Source, module: Module) -> Pointers:
    """Give the ATID of a module's objects, as the profile permits it."""
    if module.name not in source.selection.chosen:
        return Pointers.chained([])
    pointers = pointers_of(source, module, "ATID")
    if module.spec.tag == "PNTS":
        return pointers.take(~area_points(source, module)[pointers.owners])
    if module.spec.tag != "POLY":
        return pointers
    pointers = _without_repeats(pointers, _from_area_points(source, module))
    is_of_universe = module.has_code(*UNIVERSE_CODES)[pointers.owners]
    message = "The universe may have no attributes (CADD 4.4.1), so its link to them was left out."
    source.report_loss(message, module.path, module.ids[pointers.owners[is_of_universe]])
    return pointers.take(~is_of_universe)


def area_points(source: Source, module: Module) -> Array:
    """Mark the records that are still area points in the copy."""
    marks = np.zeros(len(module), bool)
    for piece in source.pieces_of(module.name):
        if piece.start == "NA":
            marks[piece.records] = True
    return marks


def _from_area_points(source: Source, polygons: Module) -> Pointers:
    """Give polygons the attributes of their area points, which may have none (CADD 4.4.3)."""
    parts = []
    for piece, points in source.filled("PNTS"):
        if piece.start != "NA":
            continue
        references = points.references("ARID")
        chosen = references.naming(polygons.name)
        owners = np.full(len(points), -1)
        owners[references.records[chosen]] = polygons.positions(references.ids[chosen])
        owners[~area_points(source, points)] = -1
        for name, links in attribute_links(source.reader, points, Log()).items():
            moved = owners[links.features] >= 0
            if moved.any() and name in source.places:
                message = "An area point may have no attributes, so its polygon has them now."
                source.report_loss(message, points.path)
                parts.append(
                    to_records(source, name, owners[links.features[moved]], links.records[moved])
                )
    return Pointers.chained(parts)


def _without_repeats(own: Pointers, added: Pointers) -> Pointers:
    if not len(added.ids):
        return own
    both = Pointers.chained([own, added])
    _, keys = numbered(list(zip(both.owners.tolist(), both.names.tolist(), both.ids.tolist())))
    _, firsts = np.unique(keys, return_index=True)
    return both.take(np.sort(firsts))


def records_with_links(source: Source, module: Module) -> list[Values]:
    """Give the records of a global or quality module, with their foreign identifiers."""
    records: list[dict[str, object]] = [dict(record) for record in module.records]
    for spec in module.spec.fields:
        if spec.role is Role.FOREIGN_ID:
            pointers = pointers_of(source, module, spec.tag)
            rows: dict[int, list[Values]] = {}
            for owner, name, identifier in zip(
                pointers.owners.tolist(), pointers.names.tolist(), pointers.ids.tolist()
            ):
                rows.setdefault(owner, []).append({"MODN": name.decode(), "RCID": identifier})
            for owner, own in rows.items():
                records[owner][spec.tag] = own
    return list(records)
