"""Spatial object modules, gathered in batches and written from whole columns."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from .. import iso8211
from ..arrays import Array, group, joined, owners_of
from ..standard import assumptions
from ..standard.modules import MODULES, FieldSpec, Role
from ..standard.objects import OBJECTS
from .frame import Frame
from .records import ModuleFile, Subfield, delimited, fixed_text, primary_field, record_ids


@dataclass(frozen=True)
class Links:
    """Foreign identifiers, in a run for each record."""

    counts: Array
    modules: Array
    ids: Array
    extras: Array | None = None
    """The usage modifiers; or, in PAID, the attribute labels."""

    @classmethod
    def to(cls, module: str, ids: Array) -> Links:
        """Refer each record to one record of a module, or with the id 0 to none."""
        present = ids > 0
        return cls(present.astype(np.int64), np.full(present.sum(), module, "S4"), ids[present])

    @classmethod
    def chained(cls, parts: Sequence[Links]) -> Links:
        """Put the records of several lists after one another."""
        extras = None
        if any(part.extras is not None for part in parts):
            extras = joined(
                [np.full(len(p.ids), b" ") if p.extras is None else p.extras for p in parts]
            )
        counts, ids = joined([p.counts for p in parts]), joined([p.ids for p in parts])
        return cls(counts, joined([part.modules for part in parts], "S4"), ids, extras)

    @classmethod
    def merged(cls, parts: Sequence[Links], count: int) -> Links:
        """Give each of `count` records its identifiers from every list."""
        whole = cls.chained(parts)
        order, offsets = group(joined([owners_of(part.counts) for part in parts]), count)
        extras = None if whole.extras is None else whole.extras[order]
        return cls(np.diff(offsets), whole.modules[order], whole.ids[order], extras)


@dataclass(frozen=True)
class Batch:
    """Some records of one module."""

    rows: Array
    """For each record, the row of the layer that holds its attributes; or -1."""
    style_rows: Array
    addresses: Mapping[str, tuple[Array, Array]] = field(default_factory=dict)
    """By tag: stored coordinates, and how many each record has."""
    links: Mapping[str, Links] = field(default_factory=dict)
    code: str = ""
    """Where it is not the module's own."""
    order: int | None = None

    @classmethod
    def bare(cls, count: int) -> Batch:
        """Make records with no attributes and no style."""
        return cls(np.full(count, -1), np.full(count, -1))

    def __len__(self) -> int:
        return len(self.rows)


class ObjectModule:
    """The objects of one kind in one layer."""

    def __init__(self, name: str, dimensions: int) -> None:
        self.name, self.code, self.dimensions = name, name[:2], dimensions
        self.spec = MODULES[OBJECTS[self.code].module]
        self.batches: list[Batch] = []
        self.count = 0

    def add(self, batch: Batch) -> Array:
        """Add records, and give their ids."""
        if len(batch):
            self.batches.append(replace(batch, code=batch.code or self.code))
        self.count += len(batch)
        return np.arange(self.count - len(batch), self.count) + 1

    def rows(self) -> tuple[Array, Array]:
        """Give each record's row for attributes, and its row for style."""
        return joined([b.rows for b in self.batches]), joined([b.style_rows for b in self.batches])

    def addresses(self, tag: str) -> tuple[Array, Array]:
        """Give one address field of all records."""
        nothing = np.zeros((0, self.dimensions))
        parts = [
            b.addresses.get(tag) or (nothing, np.zeros(len(b), np.int64)) for b in self.batches
        ]
        return np.concatenate([nothing, *(p[0] for p in parts)]), joined([p[1] for p in parts])

    def write(
        self, frame: Frame, links: Mapping[str, Links], addresses: Mapping[str, tuple[Array, Array]]
    ) -> ModuleFile:
        """Write the module, with further fields that cover all of its records."""
        used = {tag for batch in self.batches for tag in (*batch.addresses, *batch.links)}
        used |= {*OBJECTS[self.code].requires, *["SADR"] * (self.code == "LE")}
        fields, address_count = [self._primary()], 0
        for spec in self.spec.fields[1:]:
            if spec.tag in addresses or (spec.tag in used and spec.role is Role.ADDRESS):
                points, counts = addresses.get(spec.tag) or self.addresses(spec.tag)
                fields.append(_field(spec, frame.subfields(points), counts))
                address_count += len(points)
            elif spec.tag in links and len(links[spec.tag].ids):
                fields.append(_link_field(spec, links[spec.tag]))
            elif spec.tag in used:
                parts = [
                    batch.links.get(spec.tag) or Links.to("", np.zeros(len(batch), np.int64))
                    for batch in self.batches
                ]
                fields.append(_link_field(spec, Links.chained(parts)))
        data = iso8211.write(self.name, fields, self.count)
        return ModuleFile(self.name, self.spec.tag, data, self.count, address_count)

    def _primary(self) -> iso8211.FieldData:
        sizes = [len(batch) for batch in self.batches]
        codes = np.repeat(np.array([batch.code for batch in self.batches], "S2"), sizes)
        subfields = [fixed_text("OBRP", codes)]
        if self.spec.tag == "ARC":
            subfields.append(delimited("SRFC", "A", [assumptions.ARC_SURFACE] * self.count))
            if self.code in ("AU", "AB"):
                orders = [batch.order for batch in self.batches for _ in range(len(batch))]
                subfields.append(delimited("ORDR", "I", orders))
        return primary_field(self.spec.tag, self.name, self.count, *subfields)


def _field(spec: FieldSpec, subfields: Sequence[Subfield], counts: Array) -> iso8211.FieldData:
    repeats = spec.repeats and not spec.row_labels
    return iso8211.FieldData(spec.tag, spec.name, subfields, counts, repeats, spec.row_labels)


def _link_field(spec: FieldSpec, links: Links) -> iso8211.FieldData:
    subfields = [fixed_text("MODN", links.modules), record_ids(links.ids)]
    if links.extras is not None:
        padded = np.char.ljust(links.extras, links.extras.itemsize)
        subfields.append(fixed_text("ATLB" if spec.tag == "PAID" else "USAG", padded))
    return _field(spec, subfields, links.counts)
