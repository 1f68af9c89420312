"""The internal spatial reference: how external coordinates are stored (Part 1 5.2.4.1)."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from ...arrays import Array, ByteStrings
from ...errors import DataError
from ...iso8211 import Format
from ...model import Geometry, Layer, curves
from ...standard import assumptions, axis_labels
from ..records import Subfield, Values
from ..settings import Settings

_POINTER_STEPS = 2**23
_USABLE_STEPS = 2**31 - 2 * _POINTER_STEPS
"""On either side of the origin. The rest is room for orientation addresses."""
# Each divides a power of ten, so that coordinates with few decimals stay on the grid.
_MANTISSAS = ("1", "1.25", "1.5625", "2", "2.5", "3.125", "4", "5", "6.25", "8", "10")


class Frame:
    """One scale and origin for the whole transfer."""

    def __init__(self, extents: Sequence[Array], system: str, settings: Settings) -> None:
        """Fit the frame around some arrays of points."""
        profile = settings.profile
        self.format = "BI32" if settings.coordinates.resolution else profile.coordinate_formats[0]
        self.is_integer = self.format == "BI32"
        self._labels = axis_labels(system)
        flat = assumptions.METRES_PER_DEGREE if system == "GEO" else 1.0
        self._metres = np.array([flat, flat, profile.metres_per_z_unit])
        self._divisors = np.array([1, 1, profile.metres_per_z_unit])
        self.low, self.high = (
            _extreme(pick, extents) / self._divisors for pick in (np.min, np.max)
        )
        self.scale, self.origin = np.ones(3), np.zeros(3)
        self.worst_errors = np.zeros(2)
        """In metres: in the plane, and in Z."""
        if self.is_integer:
            for axes in (slice(0, 2), slice(2, 3)):
                self._fit(axes, settings)

    def _fit(self, axes: slice, settings: Settings) -> None:
        low, high, metres = self.low[axes], self.high[axes], self._metres[axes][0]
        # Steps that are finer than a double can tell apart would gain nothing.
        reach = max(float(np.abs([low, high]).max()), 1.0)
        finest = max(float((high - low).max()) / 2 / (0.999 * _USABLE_STEPS), reach * 1e-15)
        power = math.floor(math.log10(finest))
        scale = next(step for m in _MANTISSAS if (step := float(f"{m}e{power}")) >= finest)
        if resolution := settings.coordinates.resolution:
            if resolution / metres < finest:
                raise DataError(
                    f"{settings.source}: its extent does not fit 32 bits at a resolution of "
                    f"{resolution:g} m. Use --resolution {_up(scale * metres):g} or more."
                )
            scale = resolution / metres
        self.scale[axes] = scale
        self.origin[axes] = [round(float(middle), -power - 6) for middle in (low + high) / 2]

    @property
    def resolutions(self) -> Array:
        """The step of each axis, in metres."""
        if self.is_integer:
            return self.scale * self._metres
        return np.spacing(np.maximum(np.abs([self.low, self.high]).max(axis=0), 1)) * self._metres

    def stored(self, points: Array) -> Array:
        """Turn external coordinates into stored ones, and keep count of what rounding costs."""
        size = points.shape[1]
        if not self.is_integer:
            return points / self._divisors[:size]
        exact = (points / self._divisors[:size] - self.origin[:size]) / self.scale[:size]
        rounded = np.rint(exact)
        errors = np.abs(rounded - exact) * self.resolutions[:size]
        worst = np.hypot(errors[:, 0], errors[:, 1]).max(initial=0), errors[:, 2:].max(initial=0)
        self.worst_errors = np.maximum(self.worst_errors, worst)
        return rounded

    def pointing(self, stored: Array, degrees: Array) -> Array:
        """Give a second point in a direction from each point, far enough to fix the angle."""
        length = _POINTER_STEPS if self.is_integer else 10 / self._metres[0]
        ahead = stored.copy()
        ahead[:, 0] += length * np.cos(np.radians(degrees))
        ahead[:, 1] += length * np.sin(np.radians(degrees))
        return np.rint(ahead) if self.is_integer else ahead

    def subfields(self, stored: Array) -> list[Subfield]:
        """Write the components of addresses."""
        values = stored.astype(">i4" if self.is_integer else ">f8")
        return [
            (label, Format("B", values.itemsize), ByteStrings.of_rows(values[:, axis]))
            for axis, label in enumerate("XYZ"[: stored.shape[1]])
        ]

    def record(self, dimensions: int) -> Values:
        """Give the IREF record for addresses with or without Z."""
        record: dict[str, object] = {"SATP": f"{dimensions}-TUPLE", "HFMT": self.format}
        record["XLBL"], record["YLBL"] = self._labels
        record["VFMT"] = self.format if dimensions == 3 else None
        for axis, resolution in enumerate(("XHRS", "YHRS", "VRES")[:dimensions]):
            record[f"SFA{'XYZ'[axis]}"] = float(self.scale[axis])
            record[f"{'XYZ'[axis]}ORG"] = float(self.origin[axis])
            if self.is_integer or resolution == "VRES":  # Table 17 demands VRES with Z.
                record[resolution] = float(f"{self.resolutions[axis]:.10g}")
        return record


def frame_around(layers: Sequence[Layer], system: str, settings: Settings) -> Frame:
    """Fit a frame around all points that will be stored, among them the centres of arcs."""
    extents = []
    for layer in layers:
        extents.append(layer.points())
        if layer.geometry is not None:
            extents.append(_arc_centres(layer.geometry))
    return Frame(extents, system, settings)


def _arc_centres(geometry: Geometry) -> Array:
    points = geometry.coordinates
    middles = np.flatnonzero(geometry.middles()).tolist()
    circles = [curves.circle_through(points[middle - 1 : middle + 2]) for middle in middles]
    return np.array([(circle.x, circle.y) for circle in circles if circle]).reshape(-1, 2)


def _extreme(pick: Callable[[Any], Any], extents: Sequence[Array]) -> Array:
    axes = [[pick(p[:, a]) for p in extents if len(p) and a < p.shape[1]] for a in range(3)]
    return np.array([pick(values) if values else 0.0 for values in axes])


def _up(value: float) -> float:
    """Round up to two digits."""
    unit = 10.0 ** (math.floor(math.log10(value)) - 1)
    return math.ceil(value / unit) * unit
