"""The Polygon module: gather each polygon's chains or rings, however the transfer links them."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ... import limits
from ...arrays import Array, ascending_set, counts_of
from ...errors import LimitError
from ...model import Geometry, Kind, Log
from ...standard import UNIVERSE_CODES
from ..module import Module
from ..reader import Reader, report_dangling
from . import faces
from .lines import read_lines
from .rings import assemble_rings

_Links = tuple[Module, faces.Edges]
"""A line or ring module, and edges whose lines are its records; -1 for one that is missing."""


def read_polygons(reader: Reader, module: Module, log: Log) -> Geometry:
    """Assemble each polygon. The universe has no geometry."""
    return reader.once(("polygons", module.name), lambda own: _read(reader, module, own), log)


def _read(reader: Reader, module: Module, log: Log) -> Geometry:
    count = len(module)
    bounded = ~module.has_code(*UNIVERSE_CODES)
    waiting = bounded.copy()
    choice = np.full(count, -1)
    results: list[Geometry] = []
    # Each polygon is built in the first of these ways that says anything about it.
    for way in (_listed_rings, _chain_sides, _listed_chains, _rings_that_name_it):
        if not waiting.any():
            break
        lines, edges = _gather(reader, module, list(way(reader, module, log)), waiting, log)
        if not len(edges.lines):
            continue
        if way in (_listed_rings, _rings_that_name_it):
            results.append(assemble_rings(lines.take(edges.lines), edges.polygons, count))
        else:
            results.append(faces.assemble(lines, edges, count))
        choice[edges.polygons] = (len(results) - 1) * count + edges.polygons
        waiting[edges.polygons] = False
    geometry = results[0] if len(results) == 1 else Geometry.concatenate(results).take(choice)
    message = "The polygon's boundary is missing or does not close, so it has no geometry."
    unclosed = module.ids[bounded & (geometry.kinds == Kind.NONE)]
    log.add("error", "polygon-not-closed", module.path, message, unclosed)
    return geometry.uniform()


def _gather(
    reader: Reader, module: Module, links: list[_Links], wanted: Array, log: Log
) -> tuple[Geometry, faces.Edges]:
    """Put the lines of several modules into one table, and point the edges at it."""
    tables: list[Geometry] = []
    firsts: dict[str, int] = {}
    parts = []
    for source, edges in links:
        if source.name not in firsts:
            log.extend(source.findings)
            firsts[source.name] = sum(map(len, tables))
            tables.append(read_lines(reader, source, log))
        kept = edges.take(wanted[edges.polygons])
        rows = np.where(kept.lines < 0, -1, firsts[source.name] + kept.lines)
        parts.append(replace(kept, lines=rows))
    table = _with_missing_line(Geometry.concatenate(tables))
    edges = faces.Edges.concatenate(parts)
    vertices = counts_of(table.vertex_offsets)[edges.lines].sum()
    if vertices > 2 * len(table.coordinates) + limits.EXPANDED_ITEMS:
        raise LimitError(
            f"{module.path}: its polygons come to over {limits.EXPANDED_ITEMS:,} vertices, "
            "which is the limit."
        )
    return table, edges


def _with_missing_line(lines: Geometry) -> Geometry:
    """Add a last feature with no geometry, which line -1 then stands for."""
    return replace(
        lines,
        kinds=np.append(lines.kinds, np.uint8(Kind.NONE)),
        feature_offsets=np.append(lines.feature_offsets, lines.feature_offsets[-1]),
    )


def _edges(polygons: Array, lines: Array, backward: bool = False) -> faces.Edges:
    return faces.Edges(polygons=polygons, lines=lines, backward=np.full(len(lines), backward))


def _named_by(source: Module, tag: str, module: Module) -> Array:
    """Give the polygon of this module that each record of `source` names, or -1."""
    references = source.references(tag)
    chosen = references.naming(module.name)
    polygons = np.full(len(source), -1)
    polygons[references.records[chosen]] = module.positions(references.ids[chosen])
    return polygons


def _chain_sides(reader: Reader, module: Module, log: Log) -> Iterator[_Links]:
    for entry in reader.of_type("LINE"):
        has_sides = entry.declares("PIDL") or entry.declares("PIDR")
        chains = reader.module(entry.name) if has_sides else None
        if chains is None:
            continue
        left = _named_by(chains, "PIDL", module)
        right = _named_by(chains, "PIDR", module)
        for polygons, backward in ((left, False), (right, True)):
            # A chain with the same polygon on both sides bounds nothing.
            records = np.flatnonzero((polygons >= 0) & (left != right))
            if len(records):
                yield chains, _edges(polygons[records], records, backward=backward)


def _listed(
    reader: Reader, module: Module, tag: str, target: str, log: Log
) -> Iterator[tuple[Module, Array, Array]]:
    references = module.references(tag)
    dangling = np.ones(len(references), bool)
    found = list(reader.targets(references, log, target))
    for source, chosen, records in found:
        dangling[chosen] = records < 0
        yield source, chosen, records
    if found and dangling.any():  # Record -1 stands for the missing line, and breaks its polygon.
        yield found[0][0], np.flatnonzero(dangling), np.full(dangling.sum(), -1)
    report_dangling(module, tag, dangling, ".", log)


def _listed_rings(reader: Reader, module: Module, log: Log) -> Iterator[_Links]:
    owners = module.references("RFID").records
    for source, chosen, records in _listed(reader, module, "RFID", "RING", log):
        yield source, _edges(owners[chosen], records)


def _rings_that_name_it(reader: Reader, module: Module, log: Log) -> Iterator[_Links]:
    for rings in reader.modules("RING"):
        references = rings.references("PLID")
        for target, chosen, polygons in reader.targets(references, None, "POLY"):
            if target is module:
                records = references.records[chosen[polygons >= 0]]
                yield rings, _edges(polygons[polygons >= 0], records)


def _listed_chains(reader: Reader, module: Module, log: Log) -> Iterator[_Links]:
    references = module.references("CHID")
    usages = np.array(references.usages.to_list(), object)
    for source, chosen, records in _listed(reader, module, "CHID", "LINE", log):
        owners = references.records[chosen]
        # A chain that is listed twice has this polygon on both sides.
        _, numbers, uses = np.unique(
            owners * (len(source) + 1) + records + 1, return_inverse=True, return_counts=True
        )
        kept = (uses[numbers] == 1) | (records < 0)
        owners = owners[kept]
        records = records[kept]
        sides = usages[chosen[kept]]
        backward = (sides == "R") | (sides == "B")
        unstated = ~(backward | (sides == "L") | (sides == "F"))
        lines = read_lines(reader, source, log)
        for polygon in ascending_set(owners[unstated]).tolist():
            rows = np.flatnonzero((owners == polygon) & (records >= 0))
            backward[rows] = faces.directions(lines.take(records[rows]))
        yield source, faces.Edges(polygons=owners, lines=records, backward=backward)
