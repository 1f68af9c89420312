"""Decide how long a drawing's unit is, and say so."""

from __future__ import annotations

import numpy as np
import pyproj

from ...arrays import Array
from ...crs import outside_area, vertical_axis
from ...frozen import frozen
from ...model import Log
from ...standard import assumptions
from ..shared.units import are_alike, name_of

_MAP_COORDINATE = 100_000
"""A drawing that lies this far from its origin, and is much smaller, is on a map grid."""


@frozen
class StatedUnit:
    """The drawing's unit, and who says so."""

    metres: float | None
    source: str
    is_certain: bool = False


@frozen
class Scale:
    """The lengths of a drawing's units."""

    metres: float
    """In a horizontal unit; about that, for degrees."""
    z_metres: float

    def factors(self, crs: pyproj.CRS | None) -> Array:
        """Give what leads from x, y and z to a system's units, with Z in metres."""
        flat = 1.0 if crs is not None and crs.is_geographic else self.metres / unit_of(crs)
        return np.array([flat, flat, self.z_metres])


def unit_of(crs: pyproj.CRS | None) -> float:
    """Give the metres in a system's horizontal unit."""
    if crs is None:
        return 1.0
    if crs.is_geographic:
        return assumptions.METRES_PER_DEGREE
    return float(crs.axis_info[0].unit_conversion_factor)


def first_guess(stated: StatedUnit, crs: pyproj.CRS | None) -> float:
    """Give the metres in a unit, as far as they are known before the coordinates are."""
    if stated.metres is None or (crs is not None and (crs.is_geographic or not stated.is_certain)):
        return unit_of(crs)
    return unit_of(crs) if are_alike(stated.metres, unit_of(crs)) else stated.metres


def settled_scale(
    stated: StatedUnit, crs: pyproj.CRS | None, points: Array, path: str, log: Log
) -> Scale:
    """Choose between the stated unit and the system's, and report any scaling or doubt."""
    own = unit_of(crs)
    if crs is not None and crs.is_geographic:
        return Scale(metres=own, z_metres=_height_unit(stated, points, path, log))
    if stated.metres is None:
        taken = "metres" if crs is None else f"{name_of(own)}, like {crs.name}"
        message = (
            f"The drawing names no unit ($INSUNITS), so it was taken to be in {taken}. "
            "If it is not, use --drawing-unit."
        )
        log.add("warning", "drawing-unit", path, message)
    elif are_alike(stated.metres, own):
        pass
    elif crs is None or stated.is_certain or _fits_only_if_scaled(points, stated.metres / own, crs):
        _report_scaling(stated, crs, points, path, log)
        return Scale(metres=stated.metres, z_metres=stated.metres)
    else:
        message = (
            f"{stated.source} says that it is in {name_of(stated.metres)}, but {crs.name} is in "
            f"{name_of(own)}. Its coordinates were not scaled. If the header is right, say so "
            "with --drawing-unit."
        )
        log.add("warning", "drawing-unit", path, message)
    z_unit = vertical_axis(crs)[1] if crs is not None else None
    return Scale(metres=own, z_metres=abs(z_unit or own))


def _height_unit(stated: StatedUnit, points: Array, path: str, log: Log) -> float:
    """Give the unit of Z in a drawing in degrees, whose header cannot be about X and Y."""
    if stated.metres is None or stated.metres == 1 or not points[:, 2].any():
        return 1.0
    if stated.is_certain:
        message = f"Its heights are in {name_of(stated.metres)}, and were scaled to metres."
        log.add("note", "drawing-unit", path, message)
        return stated.metres
    message = (
        f"It is in degrees, not in {name_of(stated.metres)} as {stated.source} says. Its heights "
        "were taken to be in metres. If they are not, use --drawing-unit."
    )
    log.add("warning", "drawing-unit", path, message)
    return 1.0


def _fits_only_if_scaled(points: Array, factor: float, crs: pyproj.CRS) -> bool:
    if not len(points):
        return False
    middle = np.median(points[:, :2], axis=0)[None]  # A title block or a stray must not decide.
    return bool(outside_area(crs, middle)) and not outside_area(crs, middle * factor)


def _report_scaling(
    stated: StatedUnit, crs: pyproj.CRS | None, points: Array, path: str, log: Log
) -> None:
    assert stated.metres is not None
    message = (
        f"{stated.source} says that it is in {name_of(stated.metres)}, so its coordinates were "
        f"scaled by {stated.metres / unit_of(crs):.10g} to {name_of(unit_of(crs))}."
    )
    if stated.is_certain:
        log.add("note", "drawing-unit", path, message)
    elif crs is not None:
        message += f" Only so do they lie in the area of {crs.name}. --drawing-unit overrides that."
        log.add("warning", "drawing-unit", path, message)
    elif _is_on_a_grid(points):
        message += (
            " They look like map coordinates, for which many programs leave that header wrong. "
            "If so, name their unit with --drawing-unit."
        )
        log.add("warning", "drawing-unit", path, message)
    else:
        log.add("note", "drawing-unit", path, f"{message} --drawing-unit overrides that.")


def _is_on_a_grid(points: Array) -> bool:
    if not len(points):
        return False
    low, middle, high = np.percentile(points[:, :2], (10, 50, 90), axis=0)
    distance = np.abs(middle).max()
    return bool(distance > _MAP_COORDINATE and (high - low).max() < distance / 2)
