"""One spatial object in the standard's own terms, for what simple features cannot express."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import field, replace
from typing import ClassVar, NamedTuple

import numpy as np

from ..arrays import Array
from ..frozen import frozen
from ..standard import assumptions
from . import curves
from .geometry import Geometry, Kind


class Ellipse(NamedTuple):
    """The points `center + major cos t + minor sin t`, counter-clockwise from t = `start`."""

    center: Array
    major: Array
    minor: Array
    start: float
    sweep: float

    @property
    def ratio(self) -> float:
        """Of the minor axis to the major."""
        return min(math.hypot(*self.minor) / math.hypot(*self.major), 1.0)


@frozen
class Shape:
    """An object and its members.

    `points` holds the vertices or control points. For AC it is centre, start and end, and for AE
    also the ends of the major and minor axes. A ring's members are strings and arcs, and a
    polygon's are rings.
    """

    STRAIGHT_SWEEP: ClassVar[float] = 1e-3
    """An arc that turns less has its centre a thousand lengths away, and is stored as a string."""
    STRAIGHT_ERROR: ClassVar[float] = 1e-7
    """How far that string may stray from an arc of a GIS layer, as a fraction of its length."""

    code: str
    points: Array = field(default_factory=lambda: np.zeros((0, 2)))
    members: Sequence[Shape] = ()
    backward: bool = False
    """Whether the object that holds this one runs through it from end to start."""
    order: int | None = None
    row: int | None = None
    """The row of the layer that holds its attributes and style, if it has its own."""

    @property
    def is_arc(self) -> bool:
        """Whether it is a circular or elliptical arc."""
        return self.code in ("AC", "AE")

    @property
    def is_spline(self) -> bool:
        """Whether it is a B-spline or a Bezier curve."""
        return self.code in ("AU", "AB")

    def walk(self) -> Iterator[Shape]:
        """Yield this object and all below it."""
        yield self
        for member in self.members:
            yield from member.walk()

    def leaves(self) -> list[Shape]:
        """Give its points, strings and curves, in order."""
        return [each for each in self.walk() if not each.members]

    def mapped(self, function: Callable[[Array], Array]) -> Shape:
        """Apply a function to all points."""
        points = function(self.points) if len(self.points) else self.points
        return Shape(
            code=self.code,
            points=points,
            members=[member.mapped(function) for member in self.members],
            backward=self.backward,
            order=self.order,
            row=self.row,
        )

    def ellipse(self) -> Ellipse:
        """Give the parameters of an AC or AE."""
        center, first, last = self.points[:3]
        if self.code == "AC":
            radius = (math.dist(center[:2], first[:2]) + math.dist(center[:2], last[:2])) / 2
            major, minor = np.eye(len(center))[:2] * radius
        else:
            major, minor = self.points[3:] - center
            minor = minor * math.copysign(1, major[0] * minor[1] - major[1] * minor[0])
        start = curves.ellipse_parameter(center, major, minor, first)
        end = curves.ellipse_parameter(center, major, minor, last)
        sweep = curves.sweep_between(start, end, assumptions.ARC_DIRECTION)
        return Ellipse(center=center, major=major, minor=minor, start=start, sweep=sweep)

    def degree_and_knots(self) -> tuple[int, Array]:
        """Give the parameters that an AU or AB implies."""
        count = len(self.points)
        order = self.order or min(assumptions.DEFAULT_ORDER, count)
        degree = order - assumptions.ORDER_MINUS_DEGREE
        if self.code == "AB":
            return degree, curves.bezier_knots(count, degree)
        return degree, curves.clamped_knots(count, degree)

    def outline(self, tolerance: float | None) -> Array:
        """Give points along a line, curve or ring, in the direction in which its holder runs."""
        points = self.points
        if self.members:
            pieces = [member.outline(tolerance) for member in self.members]
            points = np.concatenate([pieces[0], *(piece[1:] for piece in pieces[1:])])
        elif self.is_arc:
            points = curves.stroke_elliptical(*self.ellipse(), tolerance)
            points[0], points[-1] = self.points[1:3]
        elif self.is_spline:
            points = curves.stroke_spline(points, *self.degree_and_knots(), tolerance)
        return points[::-1] if self.backward else points

    def with_strings(self, is_chosen: Callable[[Shape], bool], tolerance: float | None) -> Shape:
        """Put strings in place of the chosen arcs. Give the very same shape if none is chosen."""
        if self.is_arc and is_chosen(self):
            return Shape("LS", self.outline(tolerance), row=self.row)
        members = [member.with_strings(is_chosen, tolerance) for member in self.members]
        if all(new is old for new, old in zip(members, self.members)):
            return self
        code = ring_of(members).code if self.code in ("RA", "RM") else self.code
        return replace(self, code=code, members=members)

    def as_outlines(self) -> Shape:
        """Give a polygon as a composite of lines. They are no rings, since those must not cross."""
        lines = []
        for ring in self.members:
            line = line_of(ring.members)
            lines.append(replace(line, row=ring.members[0].row) if line.members else line)
        return replace(self, code="FF", members=lines)


def pieces_of(vertices: Array, middles: Array) -> list[Shape]:
    """Split a path into strings and circular arcs."""
    arcs = np.flatnonzero(middles).tolist()
    circles = [curves.circle_through(vertices[middle - 1 : middle + 2]) for middle in arcs]
    if whole := _whole_circle(vertices, circles):
        return [_arc(whole, vertices[0], vertices[-1])]
    pieces: list[Shape] = []
    done = 0
    for middle, circle in zip(arcs, circles):
        if circle is None:
            continue
        _add_string(pieces, vertices[done:middle])
        if abs(circle.sweep) < Shape.STRAIGHT_SWEEP:
            _add_string(pieces, _straightened(vertices[middle - 1 : middle + 2], circle))
        else:
            pieces.append(_arc(circle, vertices[middle - 1], vertices[middle + 1]))
        done = middle + 1
    _add_string(pieces, vertices[done:])
    return pieces or [Shape("LS", vertices)]


def _whole_circle(vertices: Array, circles: Sequence[curves.Circle | None]) -> curves.Circle | None:
    """Find the circle that a closed path of two arcs may be."""
    if len(vertices) != 5 or len(circles) != 2 or (vertices[0] != vertices[-1]).any():
        return None
    first, second = circles
    if first is None or second is None:
        return None
    is_one = np.allclose(first[:3], second[:3], rtol=0, atol=1e-9 * first.radius + 1e-8)
    return first if is_one else None


def _add_string(pieces: list[Shape], vertices: Array) -> None:
    if len(vertices) < 2:
        return
    if pieces and pieces[-1].code == "LS":
        vertices = np.concatenate([pieces.pop().points, vertices[1:]])
    pieces.append(Shape("LS", vertices))


def _straightened(arc: Array, circle: curves.Circle) -> Array:
    length = circle.radius * abs(circle.sweep)
    points = curves.stroke_circular(arc, tolerance=length * Shape.STRAIGHT_ERROR)
    points[0], points[-1] = arc[0], arc[-1]
    return points


def _arc(circle: curves.Circle, start: Array, end: Array) -> Shape:
    center = (start + end) / 2
    center[:2] = circle.x, circle.y
    backward = circle.sweep * assumptions.ARC_DIRECTION < 0
    ends = [end, start] if backward else [start, end]
    return Shape("AC", np.array([center, *ends]), backward=backward)


def ring_of(pieces: Sequence[Shape]) -> Shape:
    """Make the kind of G-ring that suits these pieces (Part 1 2.3.2.6.1)."""
    codes = {piece.code for piece in pieces}
    if codes <= {"LS"}:
        return Shape("RS", members=pieces)
    return Shape("RM" if "LS" in codes else "RA", members=pieces)


def line_of(pieces: Sequence[Shape]) -> Shape:
    """Make one object of a line's pieces: an ordered composite, unless one piece will do."""
    if len(pieces) == 1 and not pieces[0].backward:
        return pieces[0]
    return Shape("FF", members=pieces)


def shapes_of(parts: Geometry) -> list[Shape]:
    """Make an object of each single-part feature."""
    middles = parts.middles()
    bounds = parts.path_offsets.tolist()
    paths = [slice(start, stop) for start, stop in zip(bounds, bounds[1:])]
    firsts = parts.part_offsets.tolist()
    shapes = []
    for kind, first, last in zip(parts.part_kinds.tolist(), firsts, firsts[1:]):
        if kind == Kind.POINT:
            shapes.append(Shape("NE", parts.coordinates[paths[first]]))
            continue
        lines = [pieces_of(parts.coordinates[path], middles[path]) for path in paths[first:last]]
        if kind == Kind.LINE:
            shapes.append(line_of(lines[0]))
        else:
            shapes.append(Shape("PG", members=[ring_of(line) for line in lines]))
    return shapes
