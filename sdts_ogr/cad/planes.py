"""Curves in an entity's own plane, its object coordinate system (OCS), and out of it."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from ezdxf.math import OCS, Vec3

from ..arrays import Array
from ..model import Shape, curves
from ..standard import assumptions

_ARCS = ("AC", "AE")
_THIRDS_TO_CONTROLS = np.linalg.inv(
    [[(1 - t) ** 3, 3 * t * (1 - t) ** 2, 3 * t * t * (1 - t), t**3] for t in (0, 1 / 3, 2 / 3, 1)]
)
_DEEPEST_HALVING = 12


def array_of(points: Any) -> Array:
    """Give ezdxf's points as rows of x, y and z."""
    return np.array([Vec3(point).xyz for point in points], float).reshape(-1, 3)


class Plane:
    """The coordinate system of one extrusion vector."""

    def __init__(self, extrusion: Any) -> None:
        system = OCS(Vec3(extrusion) if any(extrusion) else Vec3(0, 0, 1))
        self._axes = array_of([system.ux, system.uy, system.uz])
        self.is_tilted = bool(np.abs(self._axes[2, :2]).max() > 1e-12)
        self._is_flipped = bool(self._axes[2, 2] < 0)

    def to_world(self, shape: Shape, tolerance: float) -> Shape:
        """Place a shape. Arcs that are not level become strings, since SDTS's lie in plan."""
        shape = _stroked(shape, tolerance) if self.is_tilted else shape
        return self._moved(shape, self._axes)

    def from_world(self, shape: Shape) -> Shape:
        """Undo `to_world`."""
        return self._moved(shape, self._axes.T)

    def _moved(self, shape: Shape, matrix: Array) -> Shape:
        moved = shape.mapped(lambda points: points @ matrix)
        return _mirrored(moved) if self._is_flipped else moved


def _mirrored(shape: Shape) -> Shape:
    """Restore the direction of arcs that a reflection has reversed."""
    if shape.code in _ARCS:
        order = [0, 2, 1, 3, 4][: len(shape.points)]
        return replace(shape, points=shape.points[order], backward=not shape.backward)
    return replace(shape, members=[_mirrored(member) for member in shape.members])


def _stroked(shape: Shape, tolerance: float) -> Shape:
    if shape.code in _ARCS:
        return Shape("LS", outline(shape, tolerance), row=shape.row)
    code = "RS" if shape.code in ("RA", "RM") else shape.code
    return replace(shape, code=code, members=[_stroked(each, tolerance) for each in shape.members])


def outline(shape: Shape, tolerance: float | None) -> Array:
    """Give points along a line, curve or ring, in the direction in which its holder runs."""
    points = shape.points
    if shape.members:
        pieces = [outline(member, tolerance) for member in shape.members]
        points = np.concatenate([pieces[0], *(piece[1:] for piece in pieces[1:])])
    elif shape.code in _ARCS:
        center, major, minor, start, sweep = arc_parameters(shape)
        points = curves.stroke_elliptical(center, major, minor, start, sweep, tolerance)
        points[0], points[-1] = shape.points[1:3]
    elif shape.code in ("AU", "AB"):
        degree, knots = spline_parameters(shape)
        points = curves.stroke_spline(points, degree, knots, tolerance)
    return points[::-1] if shape.backward else points


def arc_parameters(arc: Shape) -> tuple[Array, Array, Array, float, float]:
    """Give centre, both axes counter-clockwise, start parameter and sweep."""
    center, first, last = arc.points[:3]
    if arc.code == "AC":
        radius = (math.dist(center[:2], first[:2]) + math.dist(center[:2], last[:2])) / 2
        major, minor = np.eye(3)[:2] * radius
    else:
        major, minor = arc.points[3:] - center
        minor = minor * math.copysign(1, major[0] * minor[1] - major[1] * minor[0])
    start, end = (curves.ellipse_parameter(center, major, minor, point) for point in (first, last))
    return center, major, minor, start, curves.sweep_between(start, end, assumptions.ARC_DIRECTION)


def spline_parameters(spline: Shape) -> tuple[int, Array]:
    """Give the degree and knots that an AU or AB implies."""
    count = len(spline.points)
    degree = (
        spline.order or min(assumptions.DEFAULT_ORDER, count)
    ) - assumptions.ORDER_MINUS_DEGREE
    return degree, (curves.bezier_knots if spline.code == "AB" else curves.clamped_knots)(
        count, degree
    )


def arc_shape(center: Array, major: Array, ratio: float | None, start: float, end: float) -> Shape:
    """Make a level arc, counter-clockwise between two parameters. With no ratio it is circular."""
    minor = np.array([-major[1], major[0], 0]) * (ratio or 1)
    is_whole = abs(math.remainder(end - start, math.tau)) < 1e-12
    ends = [
        center + major * math.cos(t) + minor * math.sin(t)
        for t in (start, start if is_whole else end)
    ]
    if ratio is None:
        return Shape("AC", np.array([center, *ends]))
    return Shape("AE", np.array([center, *ends, center + major, center + minor]))


def bulged_pieces(vertices: Array, bulges: Sequence[float]) -> list[Shape]:
    """Split a polyline into strings and arcs. A bulge is the tangent of a quarter of the sweep."""
    pieces, done = [], 0
    for number, bulge in enumerate(bulges[: len(vertices) - 1]):
        start, end = vertices[number : number + 2]
        if abs(bulge) < 1e-7 or (start == end).all():  # The centre would be far off the map.
            continue
        if number > done:
            pieces.append(Shape("LS", vertices[done : number + 1]))
        across = np.array([start[1] - end[1], end[0] - start[0], 0])
        center = (start + end) / 2 + across * (1 - bulge**2) / (4 * bulge)
        ends = [start, end] if bulge > 0 else [end, start]
        pieces.append(Shape("AC", np.array([center, *ends]), backward=bulge < 0))
        done = number + 1
    if done < len(vertices) - 1:
        pieces.append(Shape("LS", vertices[done:]))
    return pieces


def bulged_vertices(pieces: Sequence[Shape]) -> tuple[Array, list[float]]:
    """Undo `bulged_pieces`. Other curves are stroked, and a piece that does not fit is turned."""
    vertices: list[Array] = []
    bulges: list[float] = []
    for piece in pieces:
        points, turns = outline(piece, None), [0.0]
        if piece.code == "AC":
            sweep = arc_parameters(piece)[4] * (-1 if piece.backward else 1)
            if abs(sweep) == math.tau:
                points = np.array([points[0], 2 * piece.points[0] - points[0], points[0]])
            else:
                points = points[[0, -1]]
            turns = [math.tan(sweep / 4 / (len(points) - 1))]
        if vertices and math.dist(points[-1], vertices[-1]) < math.dist(points[0], vertices[-1]):
            points, turns = points[::-1], [-turns[0]]
        vertices[-1:] = list(points)
        bulges += turns * (len(points) - 1)
    return np.array(vertices), [*bulges, 0.0]


def bezier_fit(point_at: Callable[[float], Any], knots: Sequence[float], tolerance: float) -> Shape:
    """Follow a curve with cubic pieces between its knots, halving each until it is near enough."""
    checks = np.array([1 / 6, 1 / 2, 5 / 6, 1 / 12, 11 / 12])[:, None]
    weights = np.hstack([math.comb(3, k) * checks**k * (1 - checks) ** (3 - k) for k in range(4)])

    def fit(low: float, high: float, depth: int) -> list[Array]:
        controls = _THIRDS_TO_CONTROLS @ array_of(map(point_at, np.linspace(low, high, 4).tolist()))
        wanted = array_of(map(point_at, (low + (high - low) * checks.ravel()).tolist()))
        error = np.linalg.norm(weights @ controls - wanted, axis=1).max()
        if not error > tolerance / 2 or depth == _DEEPEST_HALVING:
            return [controls]
        return fit(low, (low + high) / 2, depth + 1) + fit((low + high) / 2, high, depth + 1)

    pieces = [
        piece for low, high in zip(knots, knots[1:]) if high > low for piece in fit(low, high, 0)
    ]
    points = np.concatenate([pieces[0][:1], *(piece[1:] for piece in pieces)])
    return Shape("AB", points, order=3 + assumptions.ORDER_MINUS_DEGREE)
