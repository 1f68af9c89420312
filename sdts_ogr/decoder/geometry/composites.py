"""The Composite module, and the geometry of any object module."""

from __future__ import annotations

import json
from typing import NamedTuple

import numpy as np

from ... import limits
from ...arrays import counts_of, offsets_of
from ...model import Column, Geometry, Log
from ...standard import CODES_BY_MODULE
from ..module import Module
from ..reader import Reader, report_dangling
from .lines import read_lines, read_points
from .polygons import read_polygons

_OBJECT_TAGS = tuple(CODES_BY_MODULE)
_USAGE_FIELDS = {"S": "SNID", "E": "ENID", "L": "PIDL", "R": "PIDR", "I": "PLID"}
"""The field of a line or ring that names what each usage modifier stands for (Part 1 table 7)."""
_DIRECTIONS = ("", "F", "B")
_LEAST_COST = 20
"""What a member counts against the limit, in vertices, however few it has."""


class Member(NamedTuple):
    """One entry in a composite's list."""

    name: str
    id: int
    usage: str
    record: int
    """Its position in its module; -1 if it is not there, or stands for the whole module."""
    listed_as: str = ""
    """The reference in its packed form, if that names another object: `LE01#3L` for a polygon."""

    @property
    def packed(self) -> str:
        """The reference as it is listed, in the form of Part 1 4.1.3.6.7."""
        return self.listed_as or f"{self.name}#{self.id}{self.usage}"


def read_geometry(reader: Reader, module: Module, log: Log) -> Geometry:
    """Give the geometry of each record of an object module."""
    tag = module.spec.tag
    if tag == "COMP":
        return _Collector(reader, module, log).collect()
    if tag == "PNTS":
        return read_points(reader, module, log)
    if tag == "POLY":
        return read_polygons(reader, module, log)
    return read_lines(reader, module, log)


def members_of(reader: Reader, module: Module, log: Log) -> list[list[Member]]:
    """List each composite's members: those that it names, then others that name it."""

    def build(log: Log) -> list[list[Member]]:
        members = _listed_members(reader, module, log)
        if not set(module.references("FRID").usages.pool.tolist()) <= set(_DIRECTIONS):
            _apply_usages(reader, module, members, log)
        _add_those_that_name_it(reader, module, members)
        return members

    return reader.once(("members", module.name), build, log)


def _listed_members(reader: Reader, module: Module, log: Log) -> list[list[Member]]:
    references = module.references("FRID")
    records = np.full(len(references), -1)
    if (references.ids > 0).any():
        for _, chosen, positions in reader.targets(references, None, *_OBJECT_TAGS):
            records[chosen] = positions
    dangling = (records < 0) & (references.ids >= 0)
    report_dangling(module, "FRID", dangling, ", so the composite lacks that part.", log)
    members: list[list[Member]] = [[] for _ in range(len(module))]
    for owner, name, identifier, usage, record in zip(
        references.records.tolist(),
        references.modules.to_list(),
        references.ids.tolist(),
        references.usages.to_list(),
        records.tolist(),
    ):
        members[owner].append(Member(name=name, id=identifier, usage=usage or "", record=record))
    return members


def _apply_usages(reader: Reader, module: Module, members: list[list[Member]], log: Log) -> None:
    """Put a line's node or polygon in its place, where the usage modifier says so."""
    unapplied = []
    for identifier, own in zip(module.ids.tolist(), members):
        for position, member in enumerate(own):
            if member.usage in _DIRECTIONS or member.record < 0:
                continue
            if meant := _meant_by(reader, member):
                own[position] = meant
            else:
                unapplied.append(identifier)
    message = (
        "A member's usage modifier asks for a node or polygon that the member does not name, so "
        "the member itself was taken."
    )
    log.add("warning", "usage-modifier", module.path, message, unapplied)


def _meant_by(reader: Reader, member: Member) -> Member | None:
    source = reader.module(member.name)
    if source is None or member.usage not in _USAGE_FIELDS:
        return None
    references = source.references(_USAGE_FIELDS[member.usage])
    row = int(np.searchsorted(references.records, member.record))
    if row == len(references) or references.records[row] != member.record:
        return None
    [target] = reader.resolve(references.take(np.array([row])), None, "PNTS", "POLY")
    if target is None:
        return None
    module, record = target
    return Member(
        name=module.name,
        id=int(module.ids[record]),
        usage="",
        record=record,
        listed_as=member.packed,
    )


def _add_those_that_name_it(reader: Reader, module: Module, members: list[list[Member]]) -> None:
    sources = list(reader.declaring("CPID", *_OBJECT_TAGS))
    if not sources:
        return
    known = {(owner, each.name, each.record) for owner, own in enumerate(members) for each in own}
    for source in sources:
        references = source.references("CPID")
        chosen = references.naming(module.name)
        owners = module.positions(references.ids[chosen])
        for owner, record in zip(owners.tolist(), references.records[chosen].tolist()):
            if owner >= 0 and (owner, source.name, record) not in known:
                known.add((owner, source.name, record))
                members[owner].append(
                    Member(name=source.name, id=int(source.ids[record]), usage="", record=record)
                )


def member_column(reader: Reader, module: Module, log: Log) -> Column:
    """List the members as JSON, in the packed form of Part 1 4.1.3.6.7."""
    return Column.of(
        "FRID",
        (
            json.dumps([member.packed for member in members])
            for members in members_of(reader, module, log)
        ),
    )


class _Expansion(NamedTuple):
    """A composite, measured but not yet flattened."""

    cost: int
    parts: list[tuple[_Expansion | int, bool]]
    """Nested composites, or rows in the table of simple objects; and which run backward."""


class _Collector:
    def __init__(self, reader: Reader, module: Module, log: Log) -> None:
        self.reader = reader
        self.module = module
        self.log = log
        self.tables: list[Geometry] = []
        self.firsts: dict[str, int] = {}
        self.costs: list[int] = []
        self.members: dict[str, list[list[Member]]] = {}
        self.done: dict[tuple[str, int], _Expansion | None] = {}
        self.open: set[tuple[str, int]] = set()
        self.looped: set[tuple[str, int]] = set()

    def collect(self) -> Geometry:
        allowance = limits.EXPANDED_ITEMS
        rows: list[tuple[int, bool]] = []
        counts = []
        refused = []
        for record in range(len(self.module)):
            expansion = self._expand(self.module.name, record)
            before = len(rows)
            if expansion and expansion.cost > allowance:
                refused.append(self.module.ids[record])
            elif expansion:
                allowance -= expansion.cost
                rows += _flattened(expansion)
            counts.append(len(rows) - before)
        self._report(refused)
        chosen = np.array(rows, np.int64).reshape(-1, 2)
        parts = Geometry.concatenate(self.tables).take(chosen[:, 0])
        return parts.turned(chosen[:, 1] > 0).collected(offsets_of(counts))

    def _report(self, refused: list[int]) -> None:
        module = self.module
        looped = sorted(module.ids[record] for name, record in self.looped if name == module.name)
        message = "The composite holds itself, or one that does. The loop was cut."
        self.log.add("error", "composite-loop", module.path, message, looped)
        message = (
            f"The composite nests over {limits.COMPOSITE_DEPTH} deep, or takes the layer past "
            f"{limits.EXPANDED_ITEMS:,} vertices, which are the limits. It has no geometry."
        )
        self.log.add("error", "composite-limit", module.path, message, refused)

    def _expand(self, name: str, record: int) -> _Expansion | None:
        """Measure a composite; None if it stands for whole modules."""
        key = (name, record)
        if key in self.done:
            return self.done[key]
        if len(self.open) >= limits.COMPOSITE_DEPTH:
            return _Expansion(cost=limits.EXPANDED_ITEMS + 1, parts=[])
        if name not in self.members:
            self.members[name] = members_of(self.reader, self._module(name), self.log)
        members = self.members[name][record]
        if any(member.id < 0 for member in members):
            return None
        self.open.add(key)
        cost = 0
        parts: list[tuple[_Expansion | int, bool]] = []
        for member in members:
            if member.record < 0:
                continue
            child = (member.name, member.record)
            if self.reader.entries[member.name].tag != "COMP":
                row = self._first_row(member.name) + member.record
                parts.append((row, member.usage == "B"))
                cost += self.costs[row]
            elif child not in self.open and (nested := self._expand(*child)):
                parts.append((nested, member.usage == "B"))
                cost += nested.cost + _LEAST_COST
            if child in self.open or child in self.looped:
                self.looped.add(key)
        self.open.remove(key)
        self.done[key] = _Expansion(cost=cost, parts=parts)
        return self.done[key]

    def _module(self, name: str) -> Module:
        module = self.reader.module(name, self.log)
        assert module is not None
        return module

    def _first_row(self, name: str) -> int:
        if name not in self.firsts:
            self.tables.append(read_geometry(self.reader, self._module(name), self.log))
            self.firsts[name] = len(self.costs)
            vertex_counts = counts_of(self.tables[-1].vertex_offsets)
            self.costs += np.maximum(vertex_counts, _LEAST_COST).tolist()
        return self.firsts[name]


def _flattened(expansion: _Expansion) -> list[tuple[int, bool]]:
    """List the simple objects in order, and which of them run backward."""
    rows = []
    stack: list[tuple[_Expansion | int, bool]] = [(expansion, False)]
    while stack:
        item, is_turned = stack.pop()
        if isinstance(item, int):
            rows.append((item, is_turned))
        else:
            parts = item.parts if is_turned else item.parts[::-1]
            stack += [(part, turned != is_turned) for part, turned in parts]
    return rows
