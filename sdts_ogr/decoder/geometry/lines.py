"""Points, lines and rings: objects with their own addresses, and those made of others."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple, Optional

import numpy as np

from ... import limits
from ...arrays import Array, joined, offsets_of
from ...errors import LimitError
from ...model import Geometry, Kind, Log, with_dimensions
from ..module import Module
from ..reader import Reader, report_dangling
from .addresses import address_system, read_addresses
from .arcs import read_arcs

_PIECE_TAGS = {"LINE": "CCID", "RING": "LAID"}
_MOST_PIECES_TRIED = 1000
"""How far ahead in a list the next piece is looked for."""
_Piece = tuple[Optional[tuple[Module, int]], Optional[str]]
"""The record that a component names, if it is there, and its usage modifier."""


class Path(NamedTuple):
    """One line's vertices, and which of them are the middles of arcs."""

    vertices: Array
    middles: Array

    def reversed(self) -> Path:
        """Give the same line, run backward."""
        return Path(self.vertices[::-1], self.middles[::-1])


def read_points(reader: Reader, module: Module, log: Log) -> Geometry:
    """Give the position of each point or node."""

    def build(log: Log) -> Geometry:
        coordinates, counts = read_addresses(reader, module, "SADR", log)
        if counts.max(initial=0) > 1:
            message = "The point has several addresses; the first was used."
            log.add("warning", "bad-address", module.path, message, module.ids[counts > 1])
            coordinates = coordinates[offsets_of(counts)[:-1][counts > 0]]
        # A node may be pure topology (Part 1 2.2).
        _report_missing(module, (counts == 0) & ~module.has_code("NO", "NN"), log)
        return Geometry.of_paths(Kind.POINT, coordinates, np.minimum(counts, 1))

    return reader.once(("points", module.name), build, log)


def read_lines(reader: Reader, module: Module, log: Log) -> Geometry:
    """Give each line, arc or ring as one path."""
    if module.spec.tag == "ARC":
        return read_arcs(reader, module, log)[0]

    def build(log: Log) -> Geometry:
        own = _own_lines(reader, module, log)
        lacking = np.flatnonzero(own.kinds == Kind.NONE)
        if not len(lacking):
            return own
        built = _Joiner(reader, module, log).build(lacking)
        rows = np.arange(len(own))
        rows[lacking] = len(own) + np.arange(len(lacking))
        return Geometry.concatenate([own, built]).take(rows)

    return reader.once(("lines", module.name), build, log)


def path_of(geometry: Geometry, feature: int) -> Path | None:
    """Give the vertices of a one-path feature."""
    start, stop = geometry.vertex_offsets[feature : feature + 2]
    if start == stop:
        return None
    if geometry.arc_middles is None:
        return Path(geometry.coordinates[start:stop], np.zeros(stop - start, bool))
    return Path(geometry.coordinates[start:stop], geometry.arc_middles[start:stop])


def lines_of(paths: Sequence[Path | None], dimensions: int = 2) -> Geometry:
    """Make a line of each path."""
    present = [path for path in paths if path is not None]
    size = max((path.vertices.shape[1] for path in present), default=dimensions)
    coordinates = [np.zeros((0, size))]
    coordinates += [with_dimensions(path.vertices, size) for path in present]
    counts = np.array([0 if path is None else len(path.vertices) for path in paths], np.int64)
    middles = joined([path.middles for path in present], bool)
    return Geometry.of_paths(Kind.LINE, np.concatenate(coordinates), counts, middles)


def _report_missing(module: Module, missing: Array, log: Log) -> None:
    rows = module.rows("SADR") if missing.any() else None
    if rows is not None:  # Those that had a damaged address are reported already.
        missing[rows.records] = missing[rows.misfits] = False
    message = "The object has no spatial address, and so no geometry."
    log.add("warning", "no-address", module.path, message, module.ids[missing])


def _own_lines(reader: Reader, module: Module, log: Log) -> Geometry:
    if module.spec.tag == "ARC":
        return read_arcs(reader, module, log)[0]

    def build(log: Log) -> Geometry:
        coordinates, counts = read_addresses(reader, module, "SADR", log)
        if (single := counts == 1).any():
            message = "The line has one vertex, which was repeated to make it a line."
            log.add("warning", "one-vertex", module.path, message, module.ids[single])
            copies = np.where(single, 2, 1)
            coordinates = np.repeat(coordinates, np.repeat(copies, counts), axis=0)
            counts = counts * copies
        return Geometry.of_paths(Kind.LINE, coordinates, counts)

    return reader.once(("own lines", module.name), build, log)


class _Joiner:
    """Builds links from their nodes, chains from their components and rings from their lines."""

    def __init__(self, reader: Reader, module: Module, log: Log) -> None:
        self.reader = reader
        self.module = module
        self.log = log
        self.system = address_system(reader, module.name, log)
        self.tolerance = 2 * (self.system.resolution or 0)
        self.allowance = limits.EXPANDED_ITEMS
        self.paths: dict[tuple[str, int], Path | None] = {}
        self.pieces: dict[str, list[list[_Piece]]] = {}
        self.own: dict[str, Geometry] = {}
        self.nodes: dict[tuple[str, str], dict[int, Array]] = {}

    def build(self, records: Array) -> Geometry:
        module = self.module
        paths = [self._path(module, record, 0) for record in records.tolist()]
        failed = np.zeros(len(module), bool)
        failed[records] = [path is None for path in paths]
        has_pieces = np.array([bool(pieces) for pieces in self._pieces(module)])
        if module.spec.tag == "RING":
            message = "The ring's lines are missing or do not close, so it has no geometry."
        else:
            message = "The chain's components are missing or do not meet, so it has no geometry."
        self.log.add("error", "broken-path", module.path, message, module.ids[failed & has_pieces])
        _report_missing(module, failed & ~has_pieces & ~module.has_code("LQ"), self.log)
        return lines_of(paths, self.system.dimensions)

    def _path(self, module: Module, record: int, depth: int) -> Path | None:
        if module.name not in self.own:
            self.own[module.name] = _own_lines(self.reader, module, self.log)
        own = path_of(self.own[module.name], record)
        key = (module.name, record)
        if own is not None or module.spec.tag == "ARC" or depth > limits.COMPOSITE_DEPTH:
            return own
        if key not in self.paths:
            self.paths[key] = None  # A chain that holds itself finds this.
            self.paths[key] = self._assemble(module, record, depth)
        return self.paths[key]

    def _assemble(self, module: Module, record: int, depth: int) -> Path | None:
        start = self._node(module, "SNID", record)
        pieces = self._pieces(module)[record]
        if not pieces:
            return self._link(module, record, start)
        paths = self._paths_of(pieces, depth)
        if paths is None:
            return None
        is_ring = module.spec.tag == "RING"
        whole = self._chain(paths, is_ring)
        if whole is None:
            whole = self._chain([paths[0].reversed(), *paths[1:]], is_ring)
        if whole is None or start is None or self._meet(whole.vertices[0], start):
            return whole
        return whole.reversed() if self._meet(whole.vertices[-1], start) else whole

    def _link(self, module: Module, record: int, start: Array | None) -> Path | None:
        """Join the two nodes of a link with a straight line."""
        end = self._node(module, "ENID", record)
        is_link = module.object_codes.take(np.array([record])).to_list() == ["LQ"]
        if not is_link or start is None or end is None or len(start) != len(end):
            return None
        return Path(np.array([start, end]), np.zeros(2, bool))

    def _paths_of(self, pieces: list[_Piece], depth: int) -> list[Path] | None:
        paths = []
        for target, usage in pieces:
            if target is None:
                return None
            module, record = target
            path = self._path(module, record, depth + 1)
            if path is None:
                return None
            paths.append(path.reversed() if usage == "B" else path)
            self.allowance -= len(path.vertices)
            if self.allowance < 0:
                raise LimitError(
                    f"{self.module.path}: its components come to over {limits.EXPANDED_ITEMS:,} "
                    "vertices, which is the limit."
                )
        return paths

    def _chain(self, paths: list[Path], is_ring: bool) -> Path | None:
        """Join paths end to end, in their order and direction where those fit."""
        chain = [paths[0]]
        waiting = paths[:0:-1]
        while waiting:
            path = self._take_next(waiting, chain[-1].vertices[-1])
            if path is None:
                return None
            chain.append(Path(path.vertices[1:], path.middles[1:]))
        size = max(path.vertices.shape[1] for path in chain)
        vertices = np.concatenate([with_dimensions(path.vertices, size) for path in chain])
        if is_ring:
            if not self._meet(vertices[0], vertices[-1]):
                return None
            vertices[-1] = vertices[0]
        return Path(vertices, np.concatenate([path.middles for path in chain]))

    def _take_next(self, waiting: list[Path], end: Array) -> Path | None:
        """Remove the last path that touches `end`, and give it so that it starts there."""
        for position in reversed(range(len(waiting))[-_MOST_PIECES_TRIED:]):
            if self._meet(end, waiting[position].vertices[0]):
                return waiting.pop(position)
            if self._meet(end, waiting[position].vertices[-1]):
                return waiting.pop(position).reversed()
        return None

    def _meet(self, first: Array, second: Array) -> bool:
        return bool(max(abs(first[0] - second[0]), abs(first[1] - second[1])) <= self.tolerance)

    def _pieces(self, module: Module) -> list[list[_Piece]]:
        if module.name not in self.pieces:
            tag = _PIECE_TAGS[module.spec.tag]
            references = module.references(tag)
            targets = self.reader.resolve(references, self.log, "LINE", "ARC")
            report_dangling(module, tag, [target is None for target in targets], ".", self.log)
            rows = list(zip(targets, references.usages.to_list()))
            bounds = references.offsets(len(module)).tolist()
            self.pieces[module.name] = [rows[start:end] for start, end in zip(bounds, bounds[1:])]
        return self.pieces[module.name]

    def _node(self, module: Module, tag: str, record: int) -> Array | None:
        if (module.name, tag) not in self.nodes:
            self.nodes[module.name, tag] = self._node_positions(module, tag)
        return self.nodes[module.name, tag].get(record)

    def _node_positions(self, module: Module, tag: str) -> dict[int, Array]:
        references = module.references(tag)
        targets = self.reader.resolve(references, self.log, "PNTS")
        report_dangling(module, tag, [target is None for target in targets], ".", self.log)
        positions = {}
        for owner, target in zip(references.records.tolist(), targets):
            if target is None:
                continue
            nodes, node = target
            if path := path_of(read_points(self.reader, nodes, Log()), node):
                positions[owner] = path.vertices[0]
        return positions
