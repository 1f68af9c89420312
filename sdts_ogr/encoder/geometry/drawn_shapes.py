"""Keep a drawing's objects lawful through rounding."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...arrays import Array
from ...model import Layer, Log, Shape, plural
from .addresses import Frame

_SMALLEST_RADIUS = 4
"""In steps."""


def storable_drawing(layer: Layer, frame: Frame, source: str, log: Log) -> Layer:
    """Give a drawing as it can be stored. Any other layer is given as it is."""
    if not layer.shapes:
        return layer
    return _with_rows_by_code(layer, _storable_shapes(layer, frame, source, log))


def _storable_shapes(layer: Layer, frame: Frame, source: str, log: Log) -> list[Shape]:
    """Make strings of the arcs, and outlines of the polygons, that would not survive rounding."""
    collapsed = []

    def is_lost(arc: Shape) -> bool:
        return is_lost_in_rounding(arc, np.rint(frame.in_steps(arc.points)))

    def with_valid_polygons(shape: Shape) -> Shape:
        if shape.code == "FF":
            return replace(shape, members=[with_valid_polygons(each) for each in shape.members])
        if shape.code != "PG" or _is_valid_as_stored(shape, frame):
            return shape
        collapsed.append(shape)
        return shape.as_outlines()

    shapes = [
        with_valid_polygons(shape.with_strings(is_lost, tolerance=frame.scale[0]))
        for shape in layer.shapes or ()
    ]
    if collapsed:
        message = (
            f"Kept as outlines, not polygons, since they would touch or cross themselves once "
            f"rounded to {frame.resolutions[0]:.3g} m: {plural(len(collapsed), 'area')}."
        )
        log.add("warning", "invalid-polygon", source, message)
    return shapes


def _with_rows_by_code(layer: Layer, shapes: Sequence[Shape]) -> Layer:
    """Copy each row that objects of several codes now share, since each code has its own table."""
    codes: dict[int, str] = {}
    copies: dict[tuple[int, str], int] = {}

    def renumbered(shape: Shape) -> Shape:
        row = shape.row
        if row is not None and codes.setdefault(row, shape.code) != shape.code:
            row = copies.setdefault((row, shape.code), len(layer) + len(copies))
        if row == shape.row and not shape.members:
            return shape
        return replace(shape, row=row, members=[renumbered(each) for each in shape.members])

    shapes = [renumbered(shape) for shape in shapes]
    if copies:
        layer = layer.take(np.array([*range(len(layer)), *(row for row, _ in copies)]))
    return replace(layer, shapes=shapes)


def is_lost_in_rounding(arc: Shape, stored: Array) -> bool:
    """Whether a tiny arc would be read as a whole circle, or as none."""
    center, start, end = arc.points[:3, :2]
    first, last = start - center, end - center
    is_short = (start != end).any() and first[0] * last[1] - first[1] * last[0] >= 0
    closes = (stored[1, :2] == stored[2, :2]).all()
    radius = np.abs(stored[1, :2] - stored[0, :2]).max()
    return bool((is_short and closes) or radius < _SMALLEST_RADIUS)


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
