"""The mathematics of circular and elliptical arcs, B-splines and Bezier curves."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from .. import limits
from ..arrays import Array

_DEFAULT_STEP = math.radians(2)


class Circle(NamedTuple):
    """A circular arc in the horizontal plane. `sweep` is positive counter-clockwise."""

    x: float
    y: float
    radius: float
    start: float
    sweep: float


def circle_through(points: Array) -> Circle | None:
    """Find the arc through a start, a middle and an end; None if they are in line."""
    (x0, y0), (x1, y1), (x2, y2) = points[:, :2].tolist()
    ax, ay, bx, by = x1 - x0, y1 - y0, x2 - x0, y2 - y0
    a2, b2 = ax * ax + ay * ay, bx * bx + by * by
    if b2 == 0 and a2 > 0:
        return Circle(
            x=x0 + ax / 2,
            y=y0 + ay / 2,
            radius=math.sqrt(a2) / 2,
            start=math.atan2(-ay, -ax),
            sweep=math.tau,
        )
    cross = ax * by - ay * bx
    if not abs(cross) > 1e-9 * math.sqrt(a2 * b2):
        return None
    cx, cy = (a2 * by - b2 * ay) / (2 * cross), (b2 * ax - a2 * bx) / (2 * cross)
    start, end = math.atan2(-cy, -cx), math.atan2(by - cy, bx - cx)
    sweep = (end - start) % math.tau if cross > 0 else -((start - end) % math.tau)
    return Circle(x=x0 + cx, y=y0 + cy, radius=math.hypot(cx, cy), start=start, sweep=sweep)


def circular_extremes(points: Array) -> Array:
    """Give the three points of an arc, with those where it is furthest along an axis."""
    extremes = points[:, :2].tolist()
    if arc := circle_through(points):
        for quarter, (dx, dy) in enumerate(((1, 0), (0, 1), (-1, 0), (0, -1))):
            turn = math.copysign(1, arc.sweep) * (quarter * math.pi / 2 - arc.start) % math.tau
            if turn <= abs(arc.sweep):
                extremes.append([arc.x + dx * arc.radius, arc.y + dy * arc.radius])
    return np.array(extremes)


def _segments(wanted: float) -> int:
    return max(math.ceil(wanted), 2) if wanted < limits.STROKE_SEGMENTS else limits.STROKE_SEGMENTS


def _angular_segments(radius: float, sweep: float, tolerance: float | None) -> int:
    # A chord over the angle a strays by at most r a^2 / 8.
    per_radian = math.sqrt(radius / (8 * tolerance)) if tolerance else 1 / _DEFAULT_STEP
    return _segments(abs(sweep) * max(per_radian, 8 / math.pi))


def stroke_circular(points: Array, tolerance: float | None) -> Array:
    """Approximate the arc through three points by chords."""
    arc = circle_through(points)
    if arc is None:
        return points
    fractions = np.linspace(0, 1, _angular_segments(arc.radius, arc.sweep, tolerance) + 1)
    angles = arc.start + arc.sweep * fractions
    columns = [arc.x + arc.radius * np.cos(angles), arc.y + arc.radius * np.sin(angles)]
    if points.shape[1] == 3:
        columns.append(points[0, 2] + (points[2, 2] - points[0, 2]) * fractions)
    return np.column_stack(columns)


def sweep_between(start: float, end: float, direction: int) -> float:
    """Give the signed angle from start to end; a full turn where they are equal."""
    return direction * ((direction * (end - start)) % math.tau or math.tau)


def circular_points(center: Array, start: Array, end: Array, direction: int) -> Array:
    """Give an arc as the three points that OGR wants; five for a circle, to fix its direction."""
    (x0, y0), (x1, y1) = (start - center)[:2].tolist(), (end - center)[:2].tolist()
    first = math.atan2(y0, x0)
    sweep = sweep_between(first, math.atan2(y1, x1), direction)
    radius = (math.hypot(x0, y0) + math.hypot(x1, y1)) / 2
    fractions = np.linspace(0, 1, 5 if abs(sweep) == math.tau else 3)
    points: Array = start + fractions[:, None] * (end - start)
    points[:, 0] = center[0] + radius * np.cos(first + sweep * fractions)
    points[:, 1] = center[1] + radius * np.sin(first + sweep * fractions)
    points[0], points[-1] = start, end
    return points


def ellipse_parameter(center: Array, major: Array, minor: Array, point: Array) -> float:
    """Give the angle t for which `center + major cos t + minor sin t` is in a point's direction."""
    (ax, ay), (bx, by), (x, y) = (v[:2].tolist() for v in (major, minor, point - center))
    sign = math.copysign(1, ax * by - ay * bx)
    return math.atan2(sign * (ax * y - ay * x), sign * (x * by - y * bx))


def stroke_elliptical(
    center: Array, major: Array, minor: Array, start: float, sweep: float, tolerance: float | None
) -> Array:
    """Approximate an elliptical arc by chords. The axes are vectors from the centre."""
    radius = max(math.hypot(*major[:2]), math.hypot(*minor[:2]))
    angles = start + np.linspace(0, sweep, _angular_segments(radius, sweep, tolerance) + 1)
    points: Array = center + np.outer(np.cos(angles), major) + np.outer(np.sin(angles), minor)
    return points


def clamped_knots(count: int, degree: int) -> Array:
    """Give the uniform knots of a B-spline that starts and ends on its control points."""
    return np.pad(np.arange(count - degree + 1, dtype=np.float64), degree, mode="edge")


def bezier_knots(count: int, degree: int) -> Array:
    """Give the knots that make a B-spline of Bezier pieces which share their ends."""
    joints = np.arange((count - 1) // degree + 1, dtype=np.float64)
    return np.pad(np.repeat(joints, degree), 1, mode="edge")


def stroke_spline(controls: Array, degree: int, knots: Array, tolerance: float | None) -> Array:
    """Approximate a non-rational B-spline with whole-number knots by chords."""
    if degree == 1:
        return controls
    # A chord over the step h strays by at most h^2 |f''| / 8.
    slopes = degree * np.diff(controls[:, :2], axis=0) / _spans(knots[1:-1], degree)[:, None]
    bends = (degree - 1) * np.diff(slopes, axis=0) / _spans(knots[2:-2], degree - 1)[:, None]
    bend = float(np.hypot(bends[:, 0], bends[:, 1]).max())
    pieces = int(knots[-1])
    steps = _segments(math.sqrt(bend / (8 * tolerance))) if tolerance else 32
    steps = min(steps, max(16 * limits.STROKE_SEGMENTS // pieces, 2))
    parameters = np.arange(pieces * steps + 1) / steps
    spans = np.minimum(np.searchsorted(knots, parameters, "right") - 1, len(controls) - 1)
    points = [controls[spans - degree + level] for level in range(degree + 1)]
    for level in range(1, degree + 1):  # de Boor's algorithm
        for j in range(degree, level - 1, -1):
            low, high = knots[spans - degree + j], knots[spans + 1 + j - level]
            weight = ((parameters - low) / (high - low))[:, None]
            points[j] = (1 - weight) * points[j - 1] + weight * points[j]
    result: Array = points[degree]
    return result


def _spans(knots: Array, degree: int) -> Array:
    lengths = knots[degree:] - knots[:-degree]
    return np.where(lengths > 0, lengths, np.inf)
