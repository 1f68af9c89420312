"""Polygons (Part 1 2.3.3): each is one sound area, and its chains know which side it is on."""

from __future__ import annotations

import numpy as np
import shapely

from ...arrays import Array, counts_of, reduce_runs
from ...decoder import Module
from ...model import Geometry, Kind
from ...standard import UNIVERSE_CODES
from ..audit import Audit
from ..rule import Aspect, Breach, Breaches, rule
from ..structure.references import Link, links, links_from, links_to
from .objects import met_in_building
from .shapes import geometry_of, objects_of, without

_MANIFOLD = "Part 1 2.3.4.5.2"
_SIDES = "Part 1 2.3.2.5.1"
_ODD_DIRECTION = np.array([0.3719, 0.6133])
"""Areas are swept from a point so placed that no straight chain is likely to aim at it."""
_ROUNDING = 1e-11


@rule("polygon-not-closed", "Part 1 2.3.3.3", spoils=Aspect.GEOMETRY)
def _polygons_close(audit: Audit) -> Breaches:
    return met_in_building(audit, "polygon-not-closed")


@rule("invalid-polygon", "Part 1 2.3.3", spoils=Aspect.GEOMETRY)
def _polygons_are_sound_areas(audit: Audit) -> Breaches:
    for module in audit.sound("POLY"):
        objects = objects_of(audit, module)
        if objects.is_invalid.any():
            first = objects.polygons[objects.is_invalid][0]
            reason = shapely.is_valid_reason(first) or "a ring is too short"
            yield Breach(
                module, f"The polygon is invalid: {reason}.", module.ids[objects.is_invalid]
            )


@rule("polygon-in-pieces", "Part 1 2.3.3", doubts=Aspect.GEOMETRY)
def _polygons_are_continuous(audit: Audit) -> Breaches:
    for module in audit.sound("POLY"):
        pieces = shapely.get_num_geometries(objects_of(audit, module).areas)
        message = "The polygon is in separate pieces, but an area is continuous."
        yield Breach(module, message, module.ids[pieces > 1])


@rule("rings-touch", "Part 1 2.3.3.2", severity="warning")
def _the_rings_of_a_g_polygon_are_apart(audit: Audit) -> Breaches:
    for module in audit.sound("POLY"):
        areas = objects_of(audit, module).areas
        geometry = geometry_of(audit, module)
        rings = counts_of(geometry.part_offsets[geometry.feature_offsets])
        chosen = np.flatnonzero(module.has_code("PG") & (rings > 1) & ~shapely.is_missing(areas))
        touching = ~shapely.is_simple(shapely.boundary(areas[chosen]))
        yield Breach(module, "Two rings of the G-polygon touch.", module.ids[chosen[touching]])


def _faces(audit: Audit, module: Module) -> Array:
    """Give the sound polygons of a manifold, with None for other records."""
    return without(objects_of(audit, module).areas, module.has_code("PG"))


@rule("polygon-overlap", _MANIFOLD, spoils=Aspect.GEOMETRY)
def _polygons_are_mutually_exclusive(audit: Audit) -> Breaches:
    """One inner point of each is tested. Any other overlap makes chains cross."""
    for module in audit.sound("POLY"):
        faces = _faces(audit, module)
        inner = shapely.STRtree(shapely.point_on_surface(faces))
        holders, held = inner.query(faces, "contains_properly")
        message = "The polygon overlaps another of the same planar graph."
        yield Breach(module, message, np.unique(module.ids[held[holders != held]]))


def _swept_areas(lines: Geometry, origin: Array) -> tuple[Array, Array]:
    """Give the area that each line sweeps anticlockwise round a point, and that in any sense."""
    points = lines.coordinates[:, :2]
    steps = np.diff(points, axis=0, append=points[-1:])
    steps[lines.path_offsets[1:] - 1] = 0
    arms = points - origin
    areas = (arms[:, 0] * steps[:, 1] - arms[:, 1] * steps[:, 0]) / 2
    sizes = np.abs(arms).sum(axis=1) * np.abs(steps).sum(axis=1)
    return (
        reduce_runs(np.add, areas, lines.vertex_offsets),
        reduce_runs(np.add, sizes, lines.vertex_offsets),
    )


def _areas_by_sides(audit: Audit, module: Module, origin: Array) -> tuple[Array, Array]:
    """Give each polygon's area as its chains' sides have it, and the rounding that is in it."""
    swept, sizes = np.zeros(len(module)), np.zeros(len(module))
    for link in links_to(audit, module, "PIDL", "PIDR"):
        lines = objects_of(audit, link.module).flat
        if len(lines.coordinates):
            areas, magnitudes = _swept_areas(lines, origin)
            records, polygons = link.found()
            sign = 1 if link.field.tag == "PIDL" else -1
            swept += sign * np.bincount(polygons, areas[records], minlength=len(module))
            sizes += np.bincount(polygons, magnitudes[records], minlength=len(module))
    return swept, sizes * _ROUNDING


@rule("left-and-right", _SIDES, spoils=Aspect.GEOMETRY)
def _polygons_lie_on_the_side_that_chains_say(audit: Audit) -> Breaches:
    # A polygon's chains sweep its area exactly, if it is left of those that say so.
    if not audit.is_whole("LINE"):
        return
    for module in audit.sound("POLY"):
        extent = geometry_of(audit, module).extent()
        if extent is None:
            continue
        low, high = np.array(extent[:2]), np.array(extent[2:])
        swept, rounding = _areas_by_sides(audit, module, origin=low - (high - low) * _ODD_DIRECTION)
        errors = np.abs(swept - shapely.area(_faces(audit, module)))
        message = "A chain of this polygon has it on the wrong side: PIDL and PIDR are exchanged."
        yield Breach(module, message, module.ids[(rounding > 0) & (errors > rounding)])


def _inner_chains(audit: Audit, left: Link) -> tuple[Array, Array]:
    """Find the chains with one polygon on both sides. Give their records and their polygons."""
    on_the_right = np.full(len(left.module), -1)
    for right in links_from(audit, left.module, "PIDR"):
        if right.target is left.target:
            on_the_right[right.records] = right.positions
    has_geometry = geometry_of(audit, left.module).kinds[left.records] != Kind.NONE
    chosen = (left.positions >= 0) & (left.positions == on_the_right[left.records]) & has_geometry
    return left.records[chosen], left.positions[chosen]


@rule("left-and-right", _SIDES, spoils=Aspect.GEOMETRY)
def _inner_chains_lie_in_their_polygon(audit: Audit) -> Breaches:
    for link in links(audit, "PIDL"):
        if link.target is None or link.target.spec.tag != "POLY":
            continue
        records, polygons = _inner_chains(audit, link)
        if not len(records):
            continue
        lines, faces = objects_of(audit, link.module).flat, _faces(audit, link.target)
        firsts = lines.vertex_offsets[records]
        middles = (lines.coordinates[firsts, :2] + lines.coordinates[firsts + 1, :2]) / 2
        wrong = _is_outside(middles, faces[polygons])
        in_universe = np.flatnonzero(link.target.has_code(*UNIVERSE_CODES)[polygons])
        _, covered = shapely.STRtree(shapely.points(middles[in_universe])).query(faces, "contains")
        wrong[in_universe[covered]] = True
        message = "The chain has one polygon on both sides, but lies outside that polygon."
        yield Breach(link.module, message, link.module.ids[records[wrong]])


def _is_outside(points: Array, areas: Array) -> Array:
    """Say which points are outside their areas, where both are known."""
    shapely.prepare(areas)
    is_known = ~shapely.is_missing(areas) & ~np.isnan(points[:, 0])
    return is_known & ~shapely.intersects_xy(areas, points[:, 0], points[:, 1])


@rule("area-point-outside", "Part 1 2.3.1.1", doubts=Aspect.GEOMETRY)
def _points_lie_in_the_polygon_that_they_name(audit: Audit) -> Breaches:
    for link in links(audit, "ARID"):
        if link.target is None or link.target.spec.tag != "POLY":
            continue
        module = link.module
        records, polygons = link.found()
        points = geometry_of(audit, module).bounds[records, :2]
        outside = _is_outside(points, objects_of(audit, link.target).areas[polygons])
        is_area_point = module.has_code("NA")[records]
        message = "The area point lies outside the polygon that it names."
        yield Breach(module, message, module.ids[records[outside & is_area_point]])
        message = "The point lies outside the polygon that it names."
        others = module.ids[records[outside & ~is_area_point]]
        yield Breach(module, message, others, severity="warning", doubts=Aspect.NONE)


@rule("universe", "Part 1 2.3.3.3.1")
def _a_manifold_has_one_universe(audit: Audit) -> Breaches:
    if audit.profile and "universe" in audit.profile.clauses:
        return  # The profile asks more.
    for module in audit.sound("LINE"):
        named = links_from(audit, module, "PIDL", "PIDR")
        if named and all(link.target is not None for link in named):
            targets = {link.target for link in named if link.target is not None}
            count = sum(int(target.has_code(*UNIVERSE_CODES).sum()) for target in targets)
            if count != 1:
                yield Breach(module, f"Its manifold has {count} universe polygons, and needs one.")
