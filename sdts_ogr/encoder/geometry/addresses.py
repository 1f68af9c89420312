"""The internal spatial reference: how external coordinates are stored (Part 1 5.2.4.1)."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from ...arrays import Array, ByteStrings
from ...errors import DataError
from ...iso8211 import Format
from ...model import Layer, Log
from ...standard import assumptions, axis_labels
from ..records import Subfield, Values
from ..settings import Settings
from .strays import places_of, report_coarseness

_POINTER_STEPS = 2**23
_USABLE_STEPS = 2**31 - 2 * _POINTER_STEPS
"""On either side of the origin. The rest is room for orientation addresses."""
# Each divides a power of ten, so that coordinates with few decimals stay on the grid.
_MANTISSAS = ("1", "1.25", "1.5625", "2", "2.5", "3.125", "4", "5", "6.25", "8", "10")
_FINEST_RESOLUTION = 1e-6
"""In metres. Table 17 asks what the measurement can tell apart, and no survey does better."""
_RESOLUTION_LABELS = ("XHRS", "YHRS", "VRES")
_PLANE, _HEIGHT = slice(0, 2), slice(2, 3)


class Frame:
    """One scale and origin for the whole transfer."""

    def __init__(self, extents: Sequence[Array], system: str, settings: Settings) -> None:
        """Fit the frame around some arrays of points."""
        profile = settings.profile
        self._asked_resolution = settings.coordinates.resolution
        self.format = "BI32" if self._asked_resolution else profile.coordinate_formats[0]
        self.is_integer = self.format == "BI32"
        self._labels = axis_labels(system)
        flat = assumptions.METRES_PER_DEGREE if system == "GEO" else 1.0
        self._metres = np.array([flat, flat, profile.metres_per_z_unit])
        self._divisors = np.array([1, 1, profile.metres_per_z_unit])
        self.low = _extreme(np.min, extents) / self._divisors
        self.high = _extreme(np.max, extents) / self._divisors
        self.scale = np.ones(3)
        self.origin = np.zeros(3)
        self.worst_errors = np.zeros(2)
        """In metres: in the plane, and in Z."""
        self._height_step = _FINEST_RESOLUTION
        if self.is_integer:
            self._fit(_PLANE, settings)
            self._fit(_HEIGHT, settings)
        else:
            self._height_step = _decimal_step(extents)

    def _fit(self, axes: slice, settings: Settings) -> None:
        low, high, metres = self.low[axes], self.high[axes], self._metres[axes][0]
        size = float((high - low).max())
        finest = size / 2 / (0.999 * _USABLE_STEPS)
        if not size:
            finest = min(_FINEST_RESOLUTION / 1000, self._asked_resolution or 1) / metres
        # Steps that are finer than a double can tell apart would gain nothing.
        finest = max(finest, float(np.abs([low, high]).max()) * 1e-15, 1e-15)
        power = math.floor(math.log10(finest))
        steps = [float(f"{mantissa}e{power}") for mantissa in _MANTISSAS]
        scale = next(step for step in steps if step >= finest)
        if self._asked_resolution:
            if self._asked_resolution / metres < finest:
                raise DataError(
                    f"{settings.source}: its extent does not fit 32 bits at a resolution of "
                    f"{self._asked_resolution:g} m. Use --resolution {_up(scale * metres):g} "
                    "or more."
                )
            scale = self._asked_resolution / metres
        self.scale[axes] = scale
        self.origin[axes] = [round(float(middle), -power - 6) for middle in (low + high) / 2]

    @property
    def resolutions(self) -> Array:
        """The step of each axis, in metres."""
        if self.is_integer:
            return self.scale * self._metres
        return np.spacing(np.maximum(np.abs([self.low, self.high]).max(axis=0), 1)) * self._metres

    @property
    def stated_resolutions(self) -> Array:
        """What IREF says of each axis, in metres. A step can be finer than any measurement."""
        if not self.is_integer:
            return np.array([_FINEST_RESOLUTION, _FINEST_RESOLUTION, self._height_step])
        if self._asked_resolution:
            return self.resolutions
        return np.maximum(self.resolutions, _FINEST_RESOLUTION)

    def in_steps(self, points: Array) -> Array:
        """Give external coordinates as stored ones, before any rounding."""
        size = points.shape[1]
        return (points / self._divisors[:size] - self.origin[:size]) / self.scale[:size]

    def stored(self, points: Array) -> Array:
        """Turn external coordinates into stored ones, and keep count of what rounding costs."""
        size = points.shape[1]
        if not self.is_integer:
            divisors = self._divisors[:size]
            return points if (divisors == 1).all() else points / divisors
        exact = self.in_steps(points)
        rounded = np.rint(exact)
        errors = np.abs(rounded - exact) * self.resolutions[:size]
        in_plane = np.hypot(errors[:, 0], errors[:, 1]).max(initial=0)
        in_height = errors[:, 2:].max(initial=0)
        self.worst_errors = np.maximum(self.worst_errors, [in_plane, in_height])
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
        dtype = np.dtype(">i4" if self.is_integer else ">f8")
        return [
            (label, Format("B", dtype.itemsize), ByteStrings.of_rows(stored[:, axis].astype(dtype)))
            for axis, label in enumerate("XYZ"[: stored.shape[1]])
        ]

    def record(self, dimensions: int) -> Values:
        """Give the IREF record for addresses with or without Z."""
        record: dict[str, object] = {"SATP": f"{dimensions}-TUPLE", "HFMT": self.format}
        record["XLBL"], record["YLBL"] = self._labels
        record["VFMT"] = self.format if dimensions == 3 else None
        for axis, name in enumerate("XYZ"[:dimensions]):
            record[f"SFA{name}"] = float(self.scale[axis])
            record[f"{name}ORG"] = float(self.origin[axis])
            if self.is_integer or name == "Z":  # Table 17 demands VRES with Z.
                record[_RESOLUTION_LABELS[axis]] = float(f"{self.stated_resolutions[axis]:.10g}")
        return record


def frame_around(layers: Sequence[Layer], system: str, settings: Settings, log: Log) -> Frame:
    """Fit a frame around all points that will be stored, and say if a few of them coarsen it."""
    places = [places_of(layer, settings.source, log) for layer in layers]
    frame = Frame([each.points for each in places], system, settings)
    if frame.is_integer and not settings.coordinates.resolution:
        report_coarseness(places, frame.resolutions, settings.source, log)
    return frame


def _extreme(pick: Callable[[Any], Any], extents: Sequence[Array]) -> Array:
    """Give the least or greatest value of each axis; 0 for one that no point has."""
    result = np.zeros(3)
    for axis in range(3):
        values = [pick(each[:, axis]) for each in extents if len(each) and axis < each.shape[1]]
        if values:
            result[axis] = pick(values)
    return result


def _decimal_step(extents: Sequence[Array]) -> float:
    """Give the place of the last decimal that any height uses."""
    heights = np.concatenate([np.zeros(0), *(each[:, 2:].ravel() for each in extents)])
    for decimals in range(6):
        if not (np.abs(heights - heights.round(decimals)) > 1e-9).any():
            return float(f"1e-{decimals}")
    return _FINEST_RESOLUTION


def _up(value: float) -> float:
    """Round up to two digits."""
    unit = 10.0 ** (math.floor(math.log10(value)) - 1)
    return math.ceil(value / unit) * unit
