"""Arcs and splines as objects of the standard, and as the parameters that DXF gives them."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from ezdxf.math import Vec3

from ...arrays import Array
from ...model import Shape
from ...standard import assumptions

_THIRDS_TO_CONTROLS = np.linalg.inv(
    [[(1 - t) ** 3, 3 * t * (1 - t) ** 2, 3 * t * t * (1 - t), t**3] for t in (0, 1 / 3, 2 / 3, 1)]
)
_CHECKS = np.array([1 / 6, 1 / 2, 5 / 6, 1 / 12, 11 / 12])
_CHECK_WEIGHTS = np.column_stack(
    [math.comb(3, power) * _CHECKS**power * (1 - _CHECKS) ** (3 - power) for power in range(4)]
)
_DEEPEST_HALVING = 12


def array_of(points: Any) -> Array:
    """Give ezdxf's points as rows of x, y and z."""
    return np.array([Vec3(point).xyz for point in points], float).reshape(-1, 3)


def end_positions(piece: Shape) -> list[int]:
    """Say which of a piece's points are its start and end, as its holder runs through it."""
    ends = [1, 2] if piece.is_arc else [0, -1]
    return ends[::-1] if piece.backward else ends


def arc_shape(center: Array, major: Array, ratio: float | None, start: float, end: float) -> Shape:
    """Make a level arc, counter-clockwise between two parameters. With no ratio it is circular."""
    minor = np.array([-major[1], major[0], 0]) * (ratio or 1)
    if abs(math.remainder(end - start, math.tau)) < 1e-12:
        end = start
    ends = [center + major * math.cos(angle) + minor * math.sin(angle) for angle in (start, end)]
    if ratio is None:
        return Shape("AC", np.array([center, *ends]))
    if ratio > 1:
        major, minor = minor, -major
    return Shape("AE", np.array([center, *ends, center + major, center + minor]))


def bulged_pieces(vertices: Array, bulges: Sequence[float]) -> list[Shape]:
    """Split a polyline into strings and arcs. A bulge is the tangent of a quarter of the sweep."""
    pieces = []
    done = 0
    for number, bulge in enumerate(bulges[: len(vertices) - 1]):
        if abs(bulge) < 1e-9:
            continue
        start, end = vertices[number : number + 2]
        if (start == end).all():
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
        points, bulge = _bulged_piece(piece)
        if vertices and math.dist(points[-1], vertices[-1]) < math.dist(points[0], vertices[-1]):
            points, bulge = points[::-1], -bulge
        vertices[-1:] = list(points)
        bulges += [bulge] * (len(points) - 1)
    return np.array(vertices), [*bulges, 0.0]


def _bulged_piece(piece: Shape) -> tuple[Array, float]:
    if piece.code != "AC":
        return piece.outline(None), 0.0
    start, end = piece.points[end_positions(piece)]
    sweep = piece.ellipse().sweep
    direction = -1 if piece.backward else 1
    if sweep == math.tau:  # No single bulge is a whole circle.
        return np.array([start, 2 * piece.points[0] - start, start]), direction
    return np.array([start, end]), direction * math.tan(sweep / 4)


def bezier_fit(point_at: Callable[[float], Any], knots: Sequence[float], tolerance: float) -> Shape:
    """Follow a curve with cubic pieces between its knots, halving each until it is near enough."""

    def fit(low: float, high: float, depth: int) -> list[Array]:
        controls = _THIRDS_TO_CONTROLS @ array_of(map(point_at, np.linspace(low, high, 4).tolist()))
        wanted = array_of(map(point_at, (low + (high - low) * _CHECKS).tolist()))
        error = np.linalg.norm(_CHECK_WEIGHTS @ controls - wanted, axis=1).max()
        if not error > tolerance / 2 or depth == _DEEPEST_HALVING:
            return [controls]
        middle = (low + high) / 2
        return fit(low, middle, depth + 1) + fit(middle, high, depth + 1)

    pieces = []
    for low, high in zip(knots, knots[1:]):
        if high > low:
            pieces += fit(low, high, depth=0)
    points = np.concatenate([pieces[0][:1], *(piece[1:] for piece in pieces)])
    return Shape("AB", points, order=3 + assumptions.ORDER_MINUS_DEGREE)
