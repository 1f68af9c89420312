"""Spatial object modules, gathered in batches and written from whole columns."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import field, replace
from typing import NamedTuple

import numpy as np

from ... import iso8211
from ...arrays import Array, counts_of, group, joined, owners_of
from ...frozen import frozen
from ...standard import MODULES, OBJECTS, FieldSpec, Role, assumptions
from ..records import ModuleFile, Subfield, delimited, fixed_text, primary_field, record_ids
from .addresses import Frame


class Addresses(NamedTuple):
    """One spatial address field of some records."""

    points: Array
    """As they are stored."""
    counts: Array
    """How many each record has."""


@frozen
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
        return cls(
            counts=present.astype(np.int64),
            modules=np.full(present.sum(), module, "S4"),
            ids=ids[present],
        )

    @classmethod
    def chained(cls, parts: Sequence[Links]) -> Links:
        """Put the records of several lists after one another."""
        extras = None
        if any(part.extras is not None for part in parts):
            extras = joined([part._extras_or_blanks() for part in parts])
        return cls(
            counts=joined([part.counts for part in parts]),
            modules=joined([part.modules for part in parts], "S4"),
            ids=joined([part.ids for part in parts]),
            extras=extras,
        )

    @classmethod
    def merged(cls, parts: Sequence[Links], count: int) -> Links:
        """Give each of `count` records its identifiers from every list."""
        if len(parts) == 1:
            return parts[0]
        whole = cls.chained(parts)
        order, offsets = group(joined([owners_of(part.counts) for part in parts]), count)
        return cls(
            counts=counts_of(offsets),
            modules=whole.modules[order],
            ids=whole.ids[order],
            extras=None if whole.extras is None else whole.extras[order],
        )

    def _extras_or_blanks(self) -> Array:
        return np.full(len(self.ids), b" ") if self.extras is None else self.extras


@frozen
class Batch:
    """Some records of one module."""

    rows: Array
    """For each record, the row of the layer that holds its attributes; or -1."""
    style_rows: Array
    addresses: Mapping[str, Addresses] = field(default_factory=dict)
    links: Mapping[str, Links] = field(default_factory=dict)
    code: str = ""
    """Where it is not the module's own."""
    order: int | None = None

    @classmethod
    def bare(
        cls,
        count: int,
        addresses: Mapping[str, Addresses] | None = None,
        links: Mapping[str, Links] | None = None,
        code: str = "",
    ) -> Batch:
        """Make records with no attributes and no style."""
        none = np.full(count, -1)
        return cls(
            rows=none, style_rows=none, addresses=addresses or {}, links=links or {}, code=code
        )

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

    def attribute_rows(self) -> Array:
        """Give the row of the layer that holds each record's attributes."""
        return joined([batch.rows for batch in self.batches])

    def style_rows(self) -> Array:
        """Give the row of the layer that holds each record's style."""
        return joined([batch.style_rows for batch in self.batches])

    def addresses(self, tag: str) -> Addresses:
        """Give one address field of all records."""
        if len(self.batches) == 1 and tag in self.batches[0].addresses:
            return self.batches[0].addresses[tag]
        points, counts = [np.zeros((0, self.dimensions))], []
        for batch in self.batches:
            if tag in batch.addresses:
                points.append(batch.addresses[tag].points)
                counts.append(batch.addresses[tag].counts)
            else:
                counts.append(np.zeros(len(batch), np.int64))
        return Addresses(points=np.concatenate(points), counts=joined(counts))

    def write(
        self, frame: Frame, links: Mapping[str, Links], addresses: Mapping[str, Addresses]
    ) -> ModuleFile:
        """Write the module, with further fields that cover all of its records."""
        used = self._used_tags()
        fields, address_count = [self._primary()], 0
        for spec in self.spec.fields[1:]:
            if spec.tag in addresses or (spec.tag in used and spec.role is Role.ADDRESS):
                points, counts = addresses.get(spec.tag) or self.addresses(spec.tag)
                fields.append(_field(spec, frame.subfields(points), counts))
                address_count += len(points)
            elif spec.tag in links and len(links[spec.tag].ids):
                fields.append(_link_field(spec, links[spec.tag]))
            elif spec.tag in used:
                fields.append(_link_field(spec, self._links(spec.tag)))
        return ModuleFile(
            name=self.name,
            tag=self.spec.tag,
            data=iso8211.write(self.name, fields, self.count),
            records=self.count,
            addresses=address_count,
        )

    def _used_tags(self) -> set[str]:
        used = set(OBJECTS[self.code].requires)
        if self.code == "LE":
            used.add("SADR")
        for batch in self.batches:
            used.update(batch.addresses, batch.links)
        return used

    def _links(self, tag: str) -> Links:
        parts = [
            batch.links.get(tag) or Links.to("", np.zeros(len(batch), np.int64))
            for batch in self.batches
        ]
        return Links.chained(parts)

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
    return iso8211.FieldData(
        tag=spec.tag,
        name=spec.name,
        subfields=subfields,
        counts=counts,
        repeats=spec.repeats and not spec.row_labels,
        row_labels=spec.row_labels,
    )


def _link_field(spec: FieldSpec, links: Links) -> iso8211.FieldData:
    subfields = [fixed_text("MODN", links.modules), record_ids(links.ids)]
    if links.extras is not None:
        padded = np.char.ljust(links.extras, links.extras.itemsize)
        subfields.append(fixed_text("ATLB" if spec.tag == "PAID" else "USAG", padded))
    return _field(spec, subfields, links.counts)
