"""Write the copy's object modules."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from ... import iso8211
from ...decoder import Module, shown_labels
from ...standard import Role, conventions
from ..geometry.modules import Batch, Links, ObjectModule
from ..layers import Relation
from ..records import ModuleFile, delimited, fixed_text, primary_field
from .coordinates import Coordinates
from .links import Pointers, attribute_pointers, pointers_of
from .source import Piece, Source

Labels = Mapping[str, Mapping[str, str]]
"""Each attribute's label in the copy, by its new module and its old label in upper case."""
_ARC_SUBFIELDS = {"SRFC": "A", "ORDR": "I"}
_TOPOLOGY_OF_POINTS = ("LNID", "ARID")


class _CopiedModule(ObjectModule):
    """An object module whose records have their own ids and codes."""

    def __init__(self, piece: Piece, dimensions: int) -> None:
        super().__init__(piece.name, dimensions)
        self._piece = piece
        self.add(Batch.bare(len(piece.ids)))

    def _primary(self) -> iso8211.FieldData:
        piece = self._piece
        assert piece.codes is not None
        subfields = [fixed_text("OBRP", piece.codes)]
        if piece.tag == "ARC" and piece.module is not None:
            for label, kind in _ARC_SUBFIELDS.items():
                values = piece.module.primary(label).take(piece.records).to_list()
                if any(values):
                    subfields.append(delimited(label, kind, values))
        return primary_field(piece.tag, piece.name, self.count, *subfields, ids=piece.ids)


def copy_objects(
    source: Source, piece: Piece, coordinates: Coordinates, labels: Labels
) -> tuple[ModuleFile, list[Relation]]:
    """Write one module. Also give what CATX must say of the attribute records that it shares."""
    links = {} if piece.module is None else _links(source, piece, piece.module, labels)
    module = _CopiedModule(piece, coordinates.dimensions(source, piece))
    file = module.write(coordinates.frame, links, addresses=coordinates.addresses(piece))
    return file, _sharing(piece, links.get("ATID"))


def _links(source: Source, piece: Piece, module: Module, labels: Labels) -> dict[str, Links]:
    links = {}
    for spec in module.spec.fields:
        if spec.tag == "ATID":
            links[spec.tag] = attribute_pointers(source, module).for_piece(piece)
        elif spec.tag == "PAID":
            links[spec.tag] = _label_pointers(source, module, labels).for_piece(piece)
        elif spec.role is Role.FOREIGN_ID and spec.tag in module.file.header.fields:
            links[spec.tag] = pointers_of(source, module, spec.tag).for_piece(piece)
            _report_topology(source, module, spec.tag, kept=len(links[spec.tag].ids))
    return links


def _report_topology(source: Source, module: Module, tag: str, kept: int) -> None:
    if tag in _TOPOLOGY_OF_POINTS and len(module.references(tag)) and not kept:
        message = f"{tag} was left out, with the objects that it names."
        source.report_loss(message, module.path)


def _label_pointers(source: Source, module: Module, labels: Labels) -> Pointers:
    pointers = pointers_of(source, module, "PAID")
    if not len(pointers.ids):
        return pointers
    # A record with several rows has become several records, and a label shows the first.
    pointers = pointers.take(np.unique(pointers.owners, return_index=True)[1])
    shown = shown_labels(module)
    names = [
        labels.get(table.decode(), {}).get(shown.get(owner, "").upper(), "")
        for owner, table in zip(pointers.owners.tolist(), pointers.names.tolist())
    ]
    return replace(pointers, extras=np.array(names, "S"))


def _sharing(piece: Piece, links: Links | None) -> list[Relation]:
    if links is None:
        return []
    comment = f"{conventions.SHARED_RECORDS_MARK} Objects share attribute records"
    relations = []
    for table in np.unique(links.modules).tolist():
        ids = links.ids[links.modules == table]
        if len(np.unique(ids)) < len(ids):
            relations.append(Relation(piece.name, table.decode(), comment))
    return relations
