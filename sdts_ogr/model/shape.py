"""One spatial object in the standard's own terms, for what simple features cannot express."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from ..arrays import Array
from ..standard import assumptions
from . import curves
from .geometry import Geometry, Kind


@dataclass(frozen=True)
class Shape:
    """An object and its members.

    `points` holds the vertices or control points. For AC it is centre, start and end, and for AE
    also the ends of the major and minor axes. A ring's members are strings and arcs, and a
    polygon's are rings.
    """

    code: str
    points: Array = field(default_factory=lambda: np.zeros((0, 2)))
    members: Sequence[Shape] = ()
    backward: bool = False
    """Whether the object that holds this one runs through it from end to start."""
    order: int | None = None
    row: int | None = None
    """The row of the layer that holds its attributes and style, if it has its own."""

    def walk(self) -> Iterator[Shape]:
        """Yield this object and all below it."""
        yield self
        for member in self.members:
            yield from member.walk()

    def mapped(self, function: Callable[[Array], Array]) -> Shape:
        """Apply a function to all points."""
        points = function(self.points) if len(self.points) else self.points
        return replace(self, points=points, members=[m.mapped(function) for m in self.members])


def pieces_of(vertices: Array, middles: Array) -> list[Shape]:
    """Split a path into strings and circular arcs."""
    pieces, done = [], 0
    arcs = np.flatnonzero(middles).tolist()
    circles = [curves.circle_through(vertices[middle - 1 : middle + 2]) for middle in arcs]
    if len(vertices) == 5 and len(arcs) == 2 and (vertices[0] == vertices[4]).all():
        first, second = circles
        if first and second and np.allclose(first[:3], second[:3], 0, 1e-9 * first.radius + 1e-8):
            return [_arc(first, vertices[0], vertices[4])]
    for middle, circle in zip(arcs, circles):
        if circle is None:
            continue
        if middle - 1 > done:
            pieces.append(Shape("LS", vertices[done:middle]))
        pieces.append(_arc(circle, vertices[middle - 1], vertices[middle + 1]))
        done = middle + 1
    if done < len(vertices) - 1 or not pieces:
        pieces.append(Shape("LS", vertices[done:]))
    return pieces


def _arc(circle: curves.Circle, start: Array, end: Array) -> Shape:
    center = (start + end) / 2
    center[:2] = circle.x, circle.y
    backward = circle.sweep * assumptions.ARC_DIRECTION < 0
    ends = [end, start] if backward else [start, end]
    return Shape("AC", np.array([center, *ends]), backward=backward)


def ring_of(pieces: Sequence[Shape]) -> Shape:
    """Make the kind of G-ring that suits these pieces (Part 1 2.3.2.6.1)."""
    strings = sum(piece.code == "LS" for piece in pieces)
    return Shape("RS" if strings == len(pieces) else "RM" if strings else "RA", members=pieces)


def line_of(pieces: Sequence[Shape]) -> Shape:
    """Make one object of a line's pieces: an ordered composite, unless one piece will do."""
    if len(pieces) == 1 and not pieces[0].backward:
        return pieces[0]
    return Shape("FF", members=pieces)


def shapes_of(parts: Geometry) -> list[Shape]:
    """Make an object of each single-part feature."""
    middles, bounds = parts.middles(), parts.path_offsets.tolist()
    paths = [slice(start, stop) for start, stop in zip(bounds, bounds[1:])]
    firsts = parts.part_offsets.tolist()
    shapes = []
    for kind, first, last in zip(parts.part_kinds.tolist(), firsts, firsts[1:]):
        if kind == Kind.POINT:
            shapes.append(Shape("NE", parts.coordinates[paths[first]]))
            continue
        lines = [pieces_of(parts.coordinates[path], middles[path]) for path in paths[first:last]]
        is_line = kind == Kind.LINE
        shapes.append(line_of(lines[0]) if is_line else Shape("PG", members=[*map(ring_of, lines)]))
    return shapes
