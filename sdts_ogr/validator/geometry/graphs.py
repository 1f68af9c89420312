"""Nodes and chains together (Part 1 2.3.4.5): chains meet at their nodes, and nowhere else."""

from __future__ import annotations

import numpy as np
import shapely

from ...arrays import Array, counts_of, offsets_of, owners_of, ranges
from ...decoder import Module, address_system
from ...frozen import frozen
from ...model import Geometry, Kind, Log
from ...standard import CHAIN_CODES, PLANAR_CHAIN_CODES
from ..audit import Audit
from ..rule import Aspect, Breach, Breaches, rule
from ..structure.references import links, links_from, referred_to
from .shapes import geometry_of, objects_of, place_of

_PLANAR = "Part 1 2.3.4.5.1"
_LONGEST_PIECE = 64
"""In vertices. Long chains are compared in pieces, whose boxes overlap far less."""


@frozen
class _Chains:
    """The planar chains of one graph, from all its line modules."""

    modules: list[Module]
    owners: Array
    """The position in `modules` of each chain's module."""
    ids: Array
    geometry: Geometry


def _graphs(audit: Audit) -> list[list[Module]]:
    """Group the line modules that share nodes or polygons."""
    groups: list[tuple[set[str], list[Module]]] = []
    for module in audit.sound("LINE"):
        if not module.has_code(*PLANAR_CHAIN_CODES).any():
            continue
        names = {link.name for link in links_from(audit, module, "SNID", "ENID", "PIDL", "PIDR")}
        members = [module]
        for group in [each for each in groups if each[0] & names]:
            groups.remove(group)
            names |= group[0]
            members = group[1] + members
        groups.append((names, members))
    return [members for _, members in groups]


def _chains_of(audit: Audit, modules: list[Module]) -> _Chains:
    parts, owners, ids = [], [], []
    for number, module in enumerate(modules):
        flat = objects_of(audit, module).flat
        has_length = (flat.bounds[:, :2] < flat.bounds[:, 2:]).any(axis=1)
        chosen = np.flatnonzero(module.has_code(*PLANAR_CHAIN_CODES) & has_length)
        parts.append(flat.take(chosen))
        owners.append(np.full(len(chosen), number))
        ids.append(module.ids[chosen])
    return _Chains(
        modules=modules,
        owners=np.concatenate(owners),
        ids=np.concatenate(ids),
        geometry=Geometry.concatenate(parts),
    )


def _as_complex(points: Array) -> Array:
    return points[:, 0] + 1j * points[:, 1]


def _without_repeats(geometry: Geometry) -> tuple[Array, Array]:
    """Give the vertices in the plane and their offsets, with none the same as the one before."""
    points, offsets = geometry.coordinates[:, :2], geometry.vertex_offsets
    kept = np.append(True, (points[1:] != points[:-1]).any(axis=1))
    kept[offsets[:-1]] = True
    return points[kept], offsets_of(kept)[offsets]


def _pieces(points: Array, offsets: Array) -> tuple[Array, Array]:
    """Cut chains into short lines, none of them closed. Also give the chain of each."""
    segments = counts_of(offsets) - 1
    is_closed = (points[offsets[:-1]] == points[offsets[1:] - 1]).all(axis=1)
    counts = np.maximum(-(-segments // _LONGEST_PIECE), np.where(is_closed, 2, 1))
    chains = owners_of(counts)
    numbers = np.arange(len(chains)) - offsets_of(counts)[chains]
    starts = segments[chains] * numbers // counts[chains]
    sizes = segments[chains] * (numbers + 1) // counts[chains] - starts + 1
    vertices = ranges(offsets[chains] + starts, sizes)
    return shapely.linestrings(points[vertices], indices=owners_of(sizes)), chains


def _sharing_an_inner_vertex(points: Array, offsets: Array) -> Array:
    """Give the vertices at a point that a chain passes through, and that is used again."""
    is_inner = np.ones(len(points), bool)
    is_inner[offsets[:-1]] = False
    is_inner[offsets[1:] - 1] = False
    _, places, uses = np.unique(_as_complex(points), return_inverse=True, return_counts=True)
    is_passed = np.zeros(len(uses), bool)
    is_passed[places[is_inner]] = True
    return np.flatnonzero((is_passed & (uses > 1))[places])


def _crossings(geometry: Geometry) -> tuple[Array, Array | None]:
    """Find the chains that meet any chain, themselves too, away from their ends; and one place."""
    points, offsets = _without_repeats(geometry)
    shared = _sharing_an_inner_vertex(points, offsets)
    wrong = [np.searchsorted(offsets, shared, "right") - 1]
    place = points[shared[0]] if len(shared) else None
    pieces, chains = _pieces(points, offsets)
    # One sweep over all of them clears a sound graph. Only a flawed one is searched pair by pair.
    if not shapely.is_simple(shapely.multilinestrings(pieces)):
        wrong.append(chains[~shapely.is_simple(pieces)])
        first, second = shapely.STRtree(pieces).query(pieces, "intersects")
        first, second = first[first < second], second[first < second]
        meet_inside = ~shapely.relate_pattern(pieces[first], pieces[second], "FF*F*****")
        first, second = first[meet_inside], second[meet_inside]
        wrong += [chains[first], chains[second]]
        if place is None and len(first):
            meeting = shapely.intersection(pieces[first[0]], pieces[second[0]])
            place = next(iter(shapely.get_coordinates(meeting)), None)
    return np.unique(np.concatenate(wrong)), place


@rule("chains-cross", _PLANAR, spoils=Aspect.GEOMETRY)
def _chains_intersect_only_at_nodes(audit: Audit) -> Breaches:
    for modules in audit.once(_graphs):
        chains = _chains_of(audit, modules)
        if not len(chains.ids):
            continue
        wrong, place = _crossings(chains.geometry)
        message = "The chain meets another, or itself, where there is no node"
        message += "." if place is None else f", as at {place_of(place)}."
        for number, module in enumerate(modules):
            yield Breach(module, message, chains.ids[wrong[chains.owners[wrong] == number]])


@rule("chains-cross", "Part 1 2.3.2.5", doubts=Aspect.GEOMETRY)
def _network_chains_do_not_cross_themselves(audit: Audit) -> Breaches:
    for module in audit.sound("LINE"):
        chosen = np.flatnonzero(
            module.has_code(*CHAIN_CODES) & ~module.has_code(*PLANAR_CHAIN_CODES)
        )
        if len(chosen) and not geometry_of(audit, module).has_z:
            lines = objects_of(audit, module).lines[chosen]
            wrong = ~shapely.is_simple(lines) & ~shapely.is_missing(lines)
            yield Breach(module, "The chain crosses itself.", module.ids[chosen[wrong]])


@rule("node-mismatch", "Part 1 2.3.2.5", spoils=Aspect.GEOMETRY)
def _chains_end_at_their_nodes(audit: Audit) -> Breaches:
    for link in links(audit, "SNID", "ENID"):
        if link.target is None or link.target.spec.tag != "PNTS":
            continue
        module, lines = link.module, geometry_of(audit, link.module)
        if link.field.tag == "SNID":
            end, vertices = "start", lines.vertex_offsets[:-1]
        else:
            end, vertices = "end", lines.vertex_offsets[1:] - 1
        kept = (link.positions >= 0) & (lines.kinds[link.records] != Kind.NONE)
        records = link.records[kept]
        nodes = geometry_of(audit, link.target).bounds[link.positions[kept], :2]
        gaps = np.abs(lines.coordinates[vertices[records], :2] - nodes)
        tolerance = (address_system(audit.reader, module.name, Log()).resolution or 0) / 1000
        apart = (gaps > tolerance).any(axis=1)
        yield Breach(
            module, f"The chain does not {end} at its {end} node.", module.ids[records[apart]]
        )


@rule("duplicate-node", _PLANAR, doubts=Aspect.GEOMETRY)
def _a_point_has_one_planar_node(audit: Audit) -> Breaches:
    for module in audit.sound("PNTS"):
        geometry = geometry_of(audit, module)
        nodes = np.flatnonzero(module.has_code("NO") & (geometry.kinds != Kind.NONE))
        places = _as_complex(geometry.coordinates[geometry.vertex_offsets[nodes]])
        repeats = np.delete(nodes, np.unique(places, return_index=True)[1])
        message = "Another node of the planar graph is at the same point."
        yield Breach(module, message, module.ids[repeats])


@rule("unused-node", "Part 1 2.3.1.2", severity="warning")
def _nodes_bound_a_chain_or_a_link(audit: Audit) -> Breaches:
    lines = audit.sound("LINE")
    # Area chains end at nodes without naming them.
    if not audit.is_whole("LINE") or any(module.has_code("LL").any() for module in lines):
        return
    for module in audit.sound("PNTS"):
        unused = module.has_code("NO", "NN") & ~referred_to(audit, module, "SNID", "ENID")
        yield Breach(module, "No chain or link starts or ends at the node.", module.ids[unused])
