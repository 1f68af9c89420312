"""The attribute records that hold for an object: its own, its area point's and its composites'."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from ... import limits
from ...arrays import Array, counts_of, group, joined, offsets_of, take_runs
from ...errors import LimitError
from ...model import Log
from ..attributes.joins import AttributeLinks, attribute_links
from ..geometry.composites import Member, members_of
from ..layers import report_damage
from ..module import Module
from ..reader import Reader, report_dangling

_Object = tuple[str, int]
"""A module's name, and a record's position in it."""


class Inheritance:
    """Knows which objects of a transfer lend their attributes to which others."""

    def __init__(self, reader: Reader, lenders: Sequence[Module]) -> None:
        self._reader = reader
        self._lent: dict[str, list[AttributeLinks]] = defaultdict(list)
        self._logs: dict[str, Log] = defaultdict(Log)
        self._members: dict[str, list[list[Member]]] = {}
        self._leaves: dict[_Object, dict[_Object, None]] = {}
        self._allowance = limits.EXPANDED_ITEMS
        self.unclaimed = Log()
        """What was found in lenders whose attributes reach no object."""
        for module in sorted(lenders, key=lambda module: module.spec.tag == "COMP"):
            self._lend(module)

    def links(self, module: Module, log: Log) -> list[AttributeLinks]:
        """Give the links of a module's objects: their own first, in the catalog's order."""
        own = attribute_links(self._reader, module, log)
        log.extend(self._logs[module.name])
        return [own[name] for name in self._reader.entries if name in own] + self._lent[module.name]

    def _lend(self, lender: Module) -> None:
        log = Log()
        report_damage(self._reader, lender, log)
        links = attribute_links(self._reader, lender, log)
        if not links:
            return
        if lender.spec.tag == "COMP":
            heirs = self._members_by_module(lender, log)
        else:
            heirs = self._polygons_by_module(lender, log)
        self._report_heirless(lender, list(links.values()), heirs, log)
        for name, (owners, records) in heirs.items():
            self._logs[name].extend(log)
            for table in self._reader.entries:
                if table in links:
                    self._lent[name].append(self._passed_on(links[table], lender, owners, records))
        if not heirs:
            self.unclaimed.extend(log)

    def _passed_on(
        self, links: AttributeLinks, lender: Module, owners: Array, heirs: Array
    ) -> AttributeLinks:
        offsets = offsets_of(np.bincount(links.features, minlength=len(lender)))
        counts = counts_of(offsets)[owners]
        self._spend(int(counts.sum()), lender.path)
        rows, _ = take_runs(offsets, owners)
        return AttributeLinks(
            table=links.table, features=np.repeat(heirs, counts), records=links.records[rows]
        )

    def _polygons_by_module(self, points: Module, log: Log) -> dict[str, tuple[Array, Array]]:
        references = points.references("ARID")
        is_area_point = points.has_code("NA")[references.records]
        dangling, heirs = is_area_point.copy(), {}
        for polygons, chosen, records in self._reader.targets(references, None, "POLY"):
            kept = (records >= 0) & is_area_point[chosen]
            dangling[chosen[kept]] = False
            heirs[polygons.name] = references.records[chosen[kept]], records[kept]
        report_dangling(points, "ARID", dangling, ", so no area has its attributes.", log)
        return heirs

    def _members_by_module(self, composites: Module, log: Log) -> dict[str, tuple[Array, Array]]:
        pairs: dict[str, list[tuple[int, int]]] = defaultdict(list)
        for composite in range(len(composites)):
            for name, record in self._leaves_of((composites.name, composite), depth=0, log=log):
                pairs[name].append((composite, record))
        return {name: (np.array(own)[:, 0], np.array(own)[:, 1]) for name, own in pairs.items()}

    def _leaves_of(self, composite: _Object, depth: int, log: Log) -> dict[_Object, None]:
        """Give the simple objects in a composite; none if it stands for whole modules."""
        if composite in self._leaves or depth > limits.COMPOSITE_DEPTH:
            return self._leaves.get(composite, {})
        self._leaves[composite] = {}  # A composite that holds itself finds this.
        leaves: dict[_Object, None] = {}
        members = self._members_of(composite, log)
        if not _stands_for_modules(members):
            for member in members:
                if member.record >= 0:
                    leaves.update(self._leaves_of_member(member, depth, log))
        self._leaves[composite] = leaves
        return leaves

    def _leaves_of_member(self, member: Member, depth: int, log: Log) -> dict[_Object, None]:
        entry = self._reader.entries[member.name]
        leaves: dict[_Object, None] = {(member.name, member.record): None}
        if entry.tag == "COMP":
            leaves = self._leaves_of((member.name, member.record), depth + 1, log)
        self._spend(len(leaves), entry.path)
        return leaves

    def _members_of(self, composite: _Object, log: Log) -> list[Member]:
        name, record = composite
        if name not in self._members:
            module = self._reader.module(name)
            assert module is not None
            self._members[name] = members_of(self._reader, module, log)
        return self._members[name][record]

    def _report_heirless(
        self,
        lender: Module,
        links: Sequence[AttributeLinks],
        heirs: dict[str, tuple[Array, Array]],
        log: Log,
    ) -> None:
        owners = joined([each for each, _ in heirs.values()])
        heirless = np.setdiff1d(joined([each.features for each in links]), owners).tolist()
        if lender.spec.tag == "COMP":
            members = self._members.get(lender.name, [])
            heirless = [each for each in heirless if not _stands_for_modules(members[each])]
        message = "It has attributes but belongs to nothing on the map. The modules view shows it."
        log.add("warning", "not-in-view", lender.path, message, lender.ids[heirless])

    def _spend(self, count: int, path: str) -> None:
        self._allowance -= count
        if self._allowance < 0:
            raise LimitError(
                f"{path}: composites pass their attributes to over {limits.EXPANDED_ITEMS:,} "
                "objects, which is the limit."
            )


def merged_links(pieces: Sequence[tuple[int, AttributeLinks]], count: int) -> list[AttributeLinks]:
    """Give one set of links for each table, from those of objects that begin at some feature."""
    by_table: dict[Module, list[tuple[int, AttributeLinks]]] = defaultdict(list)
    for first, links in pieces:
        by_table[links.table].append((first, links))
    merged = []
    for table, own in by_table.items():
        features = joined([first + links.features for first, links in own])
        records = joined([links.records for _, links in own])
        if len(own) > 1:  # A record may reach an object in two ways.
            kept = np.sort(np.unique(features * len(table) + records, return_index=True)[1])
            features, records = features[kept], records[kept]
        order, _ = group(features, count)
        merged.append(AttributeLinks(table=table, features=features[order], records=records[order]))
    return merged


def _stands_for_modules(members: Sequence[Member]) -> bool:
    return any(member.id < 0 for member in members)
