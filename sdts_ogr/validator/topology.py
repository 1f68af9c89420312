"""Geometry and topology (Part 1 2.3): chains meet their nodes, and polygons are real areas."""

from __future__ import annotations

import numpy as np
import shapely

from ..arrays import Array
from ..decoder import Module, address_system, read_geometry
from ..model import Geometry, Kind, Log, to_wkb
from ..standard import CODES_BY_MODULE
from .audit import Audit

_CLAUSES = {
    "bad-address": "Part 1 5.1.1",
    "one-vertex": "Part 1 2.3.2.2",
    "bad-arc": "Part 1 5.6.3",
    "broken-path": "Part 1 2.3.2.6",
    "polygon-not-closed": "Part 1 2.3.3.3",
    "composite-loop": "Part 1 5.5",
    "composite-limit": "Part 1 5.5",
}


def check(audit: Audit) -> None:
    """Build every object as a reader would, and test the results."""
    geometries = {}
    for module in audit.of_type(*CODES_BY_MODULE):
        log = Log()
        geometries[module.name] = read_geometry(audit.reader, module, log)
        audit.adopt(log, _CLAUSES)
    for module in audit.sound("LINE"):
        _check_ends(audit, module, geometries)
    areas = {}
    for module in audit.sound("POLY"):
        geometry = geometries[module.name]
        shapes = shapely.from_wkb(
            [b or None for b in to_wkb(geometry.stroked()).to_list()], on_invalid="ignore"
        )
        invalid = (geometry.kinds != Kind.NONE) & ~shapely.is_valid(shapes)
        if invalid.any():
            reason = shapely.is_valid_reason(shapes[invalid][0]) or "a ring is too short"
            message = f"The polygon is invalid: {reason}."
            audit.add("invalid-polygon", "Part 1 2.3.3", module, message, module.ids[invalid])
        shapes[invalid] = None
        areas[module.name] = shapes.copy()
        shapes[module.has_code("PG")] = None
        _check_overlaps(audit, module, shapes)
    for module in audit.sound("PNTS"):
        _check_area_points(audit, module, geometries[module.name], areas)


def _check_ends(audit: Audit, module: Module, geometries: dict[str, Geometry]) -> None:
    lines = geometries[module.name]
    tolerance = (address_system(audit.reader, module.name, Log()).resolution or 0) / 1000
    for tag, which, vertices in (
        ("SNID", "start", lines.vertex_offsets[:-1]),
        ("ENID", "end", lines.vertex_offsets[1:] - 1),
    ):
        references = module.references(tag)
        for target, chosen, nodes in audit.reader.targets(references, None, "PNTS"):
            if target.name in geometries:
                records = references.records[chosen]
                kept = (nodes >= 0) & (lines.kinds[records] != Kind.NONE)
                records, places = records[kept], geometries[target.name].bounds[nodes[kept], :2]
                apart = (np.abs(lines.coordinates[vertices[records], :2] - places) > tolerance).any(
                    axis=1
                )
                message = f"The chain does not {which} at its {which} node."
                audit.add(
                    "node-mismatch", "Part 1 2.3.2.5", module, message, module.ids[records[apart]]
                )


def _check_overlaps(audit: Audit, module: Module, shapes: Array) -> None:
    """Faces of one graph share no point of their insides. One point of each is tested."""
    inner = shapely.point_on_surface(shapes)
    holders, held = shapely.STRtree(inner).query(shapes, "contains_properly")
    message = "The polygon overlaps another of the same planar graph."
    audit.add(
        "polygon-overlap",
        "Part 1 2.3.3.3",
        module,
        message,
        np.unique(module.ids[held[holders != held]]),
    )


def _check_area_points(
    audit: Audit, module: Module, points: Geometry, areas: dict[str, Array]
) -> None:
    references = module.references("ARID")
    for target, chosen, polygons in audit.reader.targets(references, None, "POLY"):
        if target.name in areas:
            kept = (polygons >= 0) & module.has_code("NA")[references.records[chosen]]
            records, shapes = references.records[chosen[kept]], areas[target.name][polygons[kept]]
            places = points.bounds[records]
            outside = ~shapely.intersects_xy(shapes, places[:, 0], places[:, 1])
            outside &= ~shapely.is_missing(shapes) & ~np.isnan(places[:, 0])
            message = "The area point lies outside the polygon that it names."
            audit.add(
                "area-point-outside",
                "Part 1 2.3.1.1",
                module,
                message,
                module.ids[records[outside]],
            )
