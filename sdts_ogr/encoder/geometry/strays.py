"""Find what stretches a transfer's frame, and so coarsens all its coordinates."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...arrays import Array, counts_of, owners_of
from ...errors import DataError
from ...frozen import frozen
from ...model import Geometry, Layer, Log, Shape, curves, plural
from ...standard import drawings

_HARMLESS_STEP = 0.0002
"""In metres, here and below. Points then stay within a tenth of a millimetre."""
_UNEARTHLY_STEP = 0.05
"""All the Earth fits 32 bits with a finer one."""
_RUINOUS_STEP = 1.0
_STRAY_FACTOR = 100
"""A stray is so many times as far from the middle as any other point."""
_FEWEST_OTHERS = 2


@frozen
class Places:
    """All points of a layer that will be stored, among them the centres of arcs."""

    layer: Layer
    points: Array
    arc_middles: Array
    """For each centre, which come last, the vertex in the middle of its arc."""

    def owners(self) -> Array:
        """Give the feature or entity that each point belongs to."""
        geometry = self.layer.geometry
        if geometry is None:
            shapes = self.layer.shapes or ()
            counts = [sum(len(each.points) for each in shape.walk()) for shape in shapes]
            return owners_of(np.array(counts, np.int64))
        owners = owners_of(counts_of(geometry.vertex_offsets))
        return np.concatenate([owners, owners[self.arc_middles]])

    def name(self, owner: int) -> str:
        """Name a feature or entity so that a person can find it."""
        if self.layer.shapes is None:
            return f"Feature {self.layer.ids[owner]} of {self.layer.name}"
        row = self.layer.take(np.array([self.layer.shapes[owner].row]))
        values = {column.name: column.to_list()[0] for column in row.columns}
        kind = str(values.get(drawings.TYPE)).removesuffix(drawings.PARTS_SUFFIX)
        if kind == drawings.BLOCK_TYPE:
            kind = f"INSERT of {values.get(drawings.BLOCK)}"
        return (
            f"The {kind} on layer {values.get(drawings.LAYER)} "
            f"(handle {values.get(drawings.HANDLE)})"
        )


def places_of(layer: Layer, source: str, log: Log) -> Places:
    """Gather a layer's points. Report the arcs whose centres are too far off to be among them."""
    points, geometry = layer.points(), layer.geometry
    if geometry is None or geometry.arc_middles is None:
        return Places(layer, points, arc_middles=np.zeros(0, np.int64))
    centres, middles, straight = _arcs(geometry)
    features = np.searchsorted(geometry.vertex_offsets, straight, side="right") - 1
    message = (
        f"In {layer.name}, an arc is so nearly straight that its far centre would coarsen all "
        f"coordinates. It became a string, which strays by {Shape.STRAIGHT_ERROR:g} of its length."
    )
    log.add("warning", "arcs-stroked", source, message, layer.ids[features])
    return Places(layer, np.concatenate([points, centres]), arc_middles=middles)


def _arcs(geometry: Geometry) -> tuple[Array, Array, Array]:
    """Give the centres and middle vertices of true arcs, and the middles of flat ones."""
    points = geometry.coordinates
    centres, middles, straight = [], [], []
    for middle in np.flatnonzero(geometry.middles()).tolist():
        circle = curves.circle_through(points[middle - 1 : middle + 2])
        if circle is None:
            continue
        if abs(circle.sweep) < Shape.STRAIGHT_SWEEP:
            straight.append(middle)
        else:
            centres.append([circle.x, circle.y, *points[middle, 2:]])
            middles.append(middle)
    return (
        np.array(centres).reshape(-1, points.shape[1]),
        np.array(middles, np.int64),
        np.array(straight, np.int64),
    )


def report_coarseness(places: Sequence[Places], steps: Array, source: str, log: Log) -> None:
    """Name the far points that make the steps coarse. Refuse if they would ruin all the others."""
    for axes, step, what in (
        (slice(0, 2), steps[0], "positions"),
        (slice(2, 3), steps[2], "heights"),
    ):
        if step <= _HARMLESS_STEP:
            continue
        chosen = [each for each in places if each.points[:, axes].size]
        points = np.concatenate([each.points[:, axes] for each in chosen])
        is_far = _far_points(points)
        if is_far.any():
            others = float(np.ptp(points[~is_far], axis=0).max())
            share = others / float(np.ptp(points, axis=0).max())
            _report_strays(_culprits(chosen, is_far), step, share, what, source, log)
        elif step > _UNEARTHLY_STEP:
            message = (
                f"Its extent is so large that 32 bits hold {what} only in steps of {step:.3g} m. "
                "Check its unit."
            )
            log.add("warning", "coarse-resolution", source, message)


def _far_points(points: Array) -> Array:
    """Mark the points beyond the first wide gap, counting outward from the nearer half."""
    middle = np.sort(points, axis=0)[(len(points) - 1) // 2]
    distances = np.abs(points - middle).max(axis=1)
    ordered = np.sort(distances)
    first = max(len(ordered) // 2, _FEWEST_OTHERS)
    inner, outer = ordered[first - 1 : -1], ordered[first:]
    is_level = points.shape[1] == 1  # Heights may well be all alike, but positions are not.
    gaps = np.flatnonzero((outer > _STRAY_FACTOR * inner) & ((inner > 0) | is_level))
    return distances > inner[gaps[0]] if len(gaps) else np.zeros(len(points), bool)


def _culprits(places: Sequence[Places], is_far: Array) -> str:
    names = []
    count = 0
    for each, own in zip(
        places, np.split(is_far, np.cumsum([len(each.points) for each in places]))
    ):
        if own.any():
            first = int(np.flatnonzero(own)[0])
            owners = each.owners()
            position = ", ".join(f"{value:.10g}" for value in each.points[first])
            names.append(f"{each.name(int(owners[first]))} lies far from the rest, at ({position})")
            count += len(np.unique(owners[own]))
    return f"{names[0]}, as do {plural(count - 1, 'other')}" if count > 1 else names[0]


def _report_strays(
    culprits: str, step: float, share: float, what: str, source: str, log: Log
) -> None:
    """`share` is how much of the extent the other points take."""
    message = f"{culprits}. To reach it, 32 bits can hold {what} only in steps of {step:.3g} m."
    # The others would be left with fewer than a thousand steps.
    if step > _RUINOUS_STEP and share * 2**32 < 1000:
        raise DataError(
            f"{source}: {message} That would ruin the rest. Delete or correct it, or leave out "
            "its layer with --layer."
        )
    log.add("warning", "stray-point", source, f"{message} If it is a stray, delete or correct it.")
