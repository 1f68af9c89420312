"""Put the objects of one of our layers together into the geometries that went in."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...arrays import Array, counts_of, offsets_of, reduce_runs
from ...model import TO_MULTI, Geometry, Kind, Log, SourceRecord, is_within
from ..geometry.composites import Member, members_of, read_geometry
from ..module import Module
from ..reader import Reader


class SourceGeometry:
    """The geometry of a layer's objects, in one table."""

    def __init__(self, reader: Reader, record: SourceRecord, log: Log) -> None:
        self._reader = reader
        self._record = record
        self._log = log
        self._tables: list[Geometry] = []
        self._rows: dict[str, Array] = {}
        """For each record of each module, its row in the table; -1 for no geometry."""

    def rows_of(self, module: Module) -> Array:
        """Give the row of each of a module's records."""
        if module.name not in self._rows:
            if module.spec.tag == "COMP":
                self._add_composites(module)
            else:
                self._rows[module.name] = self._append(self._simple(module))
        return self._rows[module.name]

    def take(self, rows: Array) -> Geometry:
        """Give the geometry in some rows."""
        self._tables = [Geometry.concatenate(self._tables)]
        whole = self._tables[0]
        is_all = len(rows) == len(whole) and (rows == np.arange(len(rows))).all()
        return whole if is_all else whole.take(rows)

    def _append(self, geometry: Geometry) -> Array:
        first = sum(map(len, self._tables))
        self._tables.append(geometry)
        return first + np.arange(len(geometry))

    def _simple(self, module: Module) -> Geometry:
        geometry = read_geometry(self._reader, module, self._log)
        if not module.name.startswith("NE") or not self._record.stubs:
            return geometry
        is_stub = is_within(module.ids, self._record.stubs) & (geometry.kinds == Kind.POINT)
        kinds = np.where(is_stub, Kind.LINE, geometry.kinds).astype(np.uint8)
        return replace(geometry, kinds=kinds, part_kinds=kinds[kinds != Kind.NONE])

    def _add_composites(self, module: Module) -> None:
        """Build lines from their pieces, then polygons from their rings, then all the others."""
        members = members_of(self._reader, module, self._log)
        rows = self._rows[module.name] = np.full(len(module), -1)
        is_outline = is_within(module.ids, self._record.outlines)
        is_line = np.array([_is_ordered(own) for own in members], bool) & ~is_outline
        for chosen, build in (
            (is_line, self._lines),
            (is_outline, self._polygons),
            (~is_line & ~is_outline, self._collections),
        ):
            if chosen.any():
                own = [members[record] for record in np.flatnonzero(chosen)]
                rows[chosen] = self._append(build(own))

    def _members(self, composites: Sequence[Sequence[Member]]) -> tuple[Geometry, Array]:
        """Give the geometry of all members, and where each composite's begin."""
        rows = [self._row_of(member) for members in composites for member in members]
        offsets = offsets_of([len(members) for members in composites])
        return self.take(np.array(rows, np.int64)), offsets

    def _row_of(self, member: Member) -> int:
        module = self._reader.module(member.name, self._log) if member.record >= 0 else None
        return -1 if module is None else int(self.rows_of(module)[member.record])

    def _lines(self, composites: Sequence[Sequence[Member]]) -> Geometry:
        pieces, offsets = self._members(composites)
        backward = np.array([member.usage == "B" for own in composites for member in own])
        is_line = pieces.kinds == Kind.LINE
        counts = reduce_runs(np.add, is_line.astype(np.int64), offsets)
        return pieces.joined_lines(np.flatnonzero(is_line), backward[is_line], offsets_of(counts))

    def _polygons(self, composites: Sequence[Sequence[Member]]) -> Geometry:
        rings, offsets = self._members(composites)
        ring_counts = counts_of(rings.part_offsets[rings.feature_offsets[offsets]])
        present = ring_counts > 0
        return replace(
            rings,
            kinds=np.where(present, Kind.POLYGON, Kind.NONE).astype(np.uint8),
            feature_offsets=offsets_of(present),
            part_kinds=np.full(present.sum(), Kind.POLYGON, np.uint8),
            part_offsets=offsets_of(ring_counts[present]),
        )

    def _collections(self, composites: Sequence[Sequence[Member]]) -> Geometry:
        parts, offsets = self._members(composites)
        return parts.collected(offsets)


def with_recorded_kinds(geometry: Geometry, positions: Array, record: SourceRecord) -> Geometry:
    """Give back the multi-part type of features that were stored as their only part."""
    kinds = geometry.kinds.copy()
    for name, runs in record.kinds.items():
        kind = Kind[name]
        fits = kinds != Kind.NONE if kind == Kind.COLLECTION else kinds + TO_MULTI == kind
        kinds[is_within(positions, runs) & fits & (kinds != Kind.NONE)] = kind
    return replace(geometry, kinds=kinds)


def _is_ordered(members: Sequence[Member]) -> bool:
    """Whether members are the pieces of one line, which each run forward or backward."""
    return bool(members) and all(member.usage in ("F", "B") for member in members)
