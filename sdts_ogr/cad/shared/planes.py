"""Carry objects from one coordinate system to another: an entity's own plane, or a block's."""

from __future__ import annotations

import math
from dataclasses import replace
from functools import lru_cache
from typing import Any

import numpy as np
from ezdxf.math import OCS, Matrix44, Vec3

from ...arrays import Array
from ...model import Shape
from .arcs import array_of

_NEGLIGIBLE = 1e-12


class Affine:
    """A linear map and a shift, applied to points as rows."""

    def __init__(self, linear: Array, shift: Array) -> None:
        self._linear = linear
        self._shift = shift
        (x_x, x_y, x_z), (y_x, y_y, y_z) = linear[:2].tolist()
        self.scale = max(math.hypot(x_x, x_y, x_z), math.hypot(y_x, y_y, y_z))
        self.is_tilted = max(abs(x_z), abs(y_z)) > _NEGLIGIBLE * self.scale
        self._is_mirror = x_x * y_y - x_y * y_x < 0
        sign = -1 if self._is_mirror else 1
        self._keeps_circles = math.hypot(x_x - sign * y_y, x_y + sign * y_x) < 1e-9 * self.scale

    @classmethod
    def of_matrix(cls, matrix: Matrix44) -> Affine:
        """Take over one of ezdxf's matrices."""
        rows = np.array(list(matrix.rows()), float)
        return cls(linear=rows[:3, :3], shift=rows[3, :3])

    def points(self, points: Array) -> Array:
        """Map points."""
        return points @ self._linear + self._shift

    def directions(self, vectors: Array) -> Array:
        """Map directions, which no shift affects."""
        return vectors @ self._linear

    def placed(self, shape: Shape, tolerance: float) -> Shape:
        """Map a shape. Arcs that leave the level become strings, since SDTS's lie in plan."""
        if self.is_tilted:
            shape = shape.with_strings(lambda _: True, tolerance)
        return self.mapped(shape)

    def mapped(self, shape: Shape) -> Shape:
        """Map a shape whose arcs stay level."""
        if shape.members:
            return replace(shape, members=[self.mapped(member) for member in shape.members])
        result = replace(shape, points=self.points(shape.points))
        if not shape.is_arc:
            return result
        if not self._keeps_circles:
            result = self._as_ellipse(shape, result)
        if self._is_mirror:
            order = [0, 2, 1, 3, 4][: len(result.points)]
            result = replace(result, points=result.points[order], backward=not result.backward)
        return result

    def _as_ellipse(self, source: Shape, mapped: Shape) -> Shape:
        """Find the axes anew: stretching leaves the old ones no longer at right angles."""
        arc = source.ellipse()
        diameters = self.directions(np.array([arc.major, arc.minor]))
        _, lengths, axes = np.linalg.svd(diameters, full_matrices=False)
        ends = mapped.points[0] + axes * lengths[:, None]
        return replace(mapped, code="AE", points=np.concatenate([mapped.points[:3], ends]))


def to_world(extrusion: Any) -> Affine:
    """Give the map out of the plane of an extrusion vector, an object coordinate system (OCS)."""
    return _plane_maps(Vec3(extrusion).xyz)[0]


def from_world(extrusion: Any) -> Affine:
    """Give the map that undoes `to_world`."""
    return _plane_maps(Vec3(extrusion).xyz)[1]


@lru_cache(maxsize=256)
def _plane_maps(extrusion: tuple[float, float, float]) -> tuple[Affine, Affine]:
    system = OCS(Vec3(extrusion) if any(extrusion) else Vec3(0, 0, 1))
    axes = array_of([system.ux, system.uy, system.uz])
    return Affine(axes, shift=np.zeros(3)), Affine(axes.T, shift=np.zeros(3))
