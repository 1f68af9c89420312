"""Keep a drawing's objects lawful through rounding."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...arrays import Array
from ...model import Layer, Log, Shape, plural
from .addresses import Frame

_SMALLEST_RADIUS = 4
"""In steps."""


def storable_shapes(layer: Layer, frame: Frame, source: str, log: Log) -> list[Shape]:
    """Give a drawing's shapes, with outlines in place of polygons that rounding makes invalid."""
    collapsed = []

    def storable(shape: Shape) -> Shape:
        if shape.code == "FF":
            return replace(shape, members=[storable(member) for member in shape.members])
        if shape.code != "PG":
            return shape
        shape = _without_lost_arcs(shape, frame)
        if _is_valid_as_stored(shape, frame):
            return shape
        collapsed.append(shape)
        return shape.as_outlines()

    shapes = [storable(shape) for shape in layer.shapes or ()]
    if collapsed:
        message = (
            f"Kept as outlines, not polygons, since they would touch or cross themselves once "
            f"rounded to {frame.resolutions[0]:.3g} m: {plural(len(collapsed), 'area')}."
        )
        log.add("warning", "invalid-polygon", source, message)
    return shapes


def is_lost_in_rounding(arc: Shape, stored: Array) -> bool:
    """Whether a tiny arc would be read as a whole circle, or as none."""
    center, start, end = arc.points[:3, :2]
    first, last = start - center, end - center
    is_short = (start != end).any() and first[0] * last[1] - first[1] * last[0] >= 0
    closes = (stored[1, :2] == stored[2, :2]).all()
    radius = np.abs(stored[1, :2] - stored[0, :2]).max()
    return bool((is_short and closes) or radius < _SMALLEST_RADIUS)


def _without_lost_arcs(polygon: Shape, frame: Frame) -> Shape:
    """Make strings of them here, where the code of their ring can follow."""

    def is_lost(arc: Shape) -> bool:
        return is_lost_in_rounding(arc, np.rint(frame.in_steps(arc.points)))

    return polygon.with_strings(is_lost, tolerance=frame.scale[0])


def _is_valid_as_stored(polygon: Shape, frame: Frame) -> bool:
    """Judge it as a reader will get it: rounded, and with its curves stroked in the same way."""
    import shapely

    def rounded(points: Array) -> Array:
        return np.rint(frame.in_steps(points[:, :2])) * frame.scale[:2] + frame.origin[:2]

    tolerance = frame.scale[0] * frame.stated_resolutions[0] / frame.resolutions[0]
    rings = []
    for ring in polygon.mapped(rounded).members:
        pieces = [each.outline(None if each.code == "AC" else tolerance) for each in ring.members]
        rings.append(np.concatenate([pieces[0], *(piece[1:] for piece in pieces[1:])]))
    return min(map(len, rings)) >= 4 and bool(shapely.Polygon(rings[0], rings[1:]).is_valid)
