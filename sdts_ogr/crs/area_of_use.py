"""Whether points lie where their coordinate system is meant to be used."""

from __future__ import annotations

from functools import lru_cache
from typing import NamedTuple

import numpy as np
import pyproj

from ..arrays import Array
from ..standard import datums
from .definitions import horizontal_part, transformer_between
from .description import UnsupportedCrsError, describe
from .geodetic_datums import has_unknown_datum, registered_geographic
from .resolution import resolve

_SLACK_DEGREES = 1.0
"""Data often runs a little past the edge of its zone. A mistake takes it much further."""
_MOST_PROBES = 10_000


class _Area(NamedTuple):
    west: float
    south: float
    east: float
    north: float


def outside_area(crs: pyproj.CRS, points: Array) -> str:
    """Say where points fall if some lie outside the system's area of use; else give nothing."""
    flat = horizontal_part(crs)
    area = _area_of(flat) if len(points) else None
    if area is None:
        return ""
    probes = _probes(points)
    longitudes, latitudes = _in_degrees(flat, probes)
    outside = np.flatnonzero(~_is_within(area, longitudes, latitudes))
    if not len(outside):
        return ""
    first = outside[0]
    place = "nowhere on the Earth"
    if np.isfinite(longitudes[first] + latitudes[first]):
        place = f"at {_place(longitudes[first], latitudes[first])}"
    return (
        f"The point ({probes[first, 0]:.10g}, {probes[first, 1]:.10g}) lies {place}, outside the "
        f"area of use of {flat.name} ({_place(area.west, area.south)} to "
        f"{_place(area.east, area.north)})."
    )


def looks_like_degrees(crs: pyproj.CRS, points: Array) -> bool:
    """Whether points that are outside a grid's area would be inside it if they were degrees."""
    flat = horizontal_part(crs)
    if not flat.is_projected or not outside_area(crs, points):
        return False
    area, probes = _area_of(flat), _probes(points)
    if area is None or np.abs(probes).max() > 360:
        return False
    first, second = probes.T
    return bool(_is_within(area, first, second).all() or _is_within(area, second, first).all())


def latitude_beyond_utm(crs: pyproj.CRS, points: Array) -> float | None:
    """Give the latitude of a point that lies nearer to a pole than UTM may go."""
    if not len(points):
        return None
    _, latitudes = _in_degrees(horizontal_part(crs), _probes(points))
    south, north = datums.UTM_LATITUDES
    beyond = latitudes[np.isfinite(latitudes) & ((latitudes < south) | (latitudes > north))]
    return float(beyond[0]) if len(beyond) else None


@lru_cache(maxsize=32)
def _area_of(crs: pyproj.CRS) -> _Area | None:
    """Find the area also for a system that came as WKT without one, as from a .prj file."""
    if crs.geodetic_crs is None or crs.is_geocentric or has_unknown_datum(crs):
        return None
    if crs.area_of_use is not None:
        return _Area._make(crs.area_of_use.bounds)
    try:
        named = describe(crs)
    except UnsupportedCrsError:
        code = crs.to_epsg()
        known = pyproj.CRS.from_epsg(code) if code else None
    else:
        known = resolve(
            named.system, named.datum, named.zone, documentation=named.documentation
        ).crs
    if known is None or known.area_of_use is None:
        known = registered_geographic(crs)
    if known is None or known.area_of_use is None:
        return None
    return _Area._make(known.area_of_use.bounds)


def _probes(points: Array) -> Array:
    """Give the outermost points, and an even sample of the others."""
    plane = points[:, :2]
    extremes = np.concatenate([plane.argmin(axis=0), plane.argmax(axis=0)])
    return np.vstack([plane[:: len(plane) // _MOST_PROBES + 1], plane[extremes]])


def _in_degrees(crs: pyproj.CRS, points: Array) -> tuple[Array, Array]:
    """Give longitudes from Greenwich, and latitudes; NaN where PROJ cannot tell them."""
    base = crs.geodetic_crs
    nowhere = np.full(len(points), np.nan)
    if base is None or crs.is_geocentric:
        return nowhere, nowhere
    try:
        angles = transformer_between(crs, base).transform(points[:, 0], points[:, 1])
    except pyproj.exceptions.ProjError:
        return nowhere, nowhere
    longitudes, latitudes = np.degrees(np.array(angles) * base.axis_info[0].unit_conversion_factor)
    if meridian := base.prime_meridian:
        longitudes += np.degrees(meridian.longitude * float(meridian.unit_conversion_factor))
    return longitudes, latitudes


def _is_within(area: _Area, longitudes: Array, latitudes: Array) -> Array:
    width = area.east - area.west
    if width < 0:  # The area spans the antimeridian.
        width += 360
    with np.errstate(invalid="ignore"):
        eastward = (longitudes - area.west + _SLACK_DEGREES) % 360
    return (
        (eastward <= width + 2 * _SLACK_DEGREES)
        & (latitudes >= area.south - _SLACK_DEGREES)
        & (latitudes <= area.north + _SLACK_DEGREES)
    )


def _place(longitude: float, latitude: float) -> str:
    east_or_west = "W" if longitude < 0 else "E"
    north_or_south = "S" if latitude < 0 else "N"
    return f"{abs(latitude):.1f} {north_or_south}, {abs(longitude):.1f} {east_or_west}"
