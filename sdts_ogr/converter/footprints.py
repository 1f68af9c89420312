"""Where on earth a transfer lies: by what it states, and only failing that by its features."""

from __future__ import annotations

import json
from collections.abc import Iterator

import numpy as np
import pyproj

from ..arrays import Array
from ..crs import transform_points
from ..decoder import Transfer
from ..errors import DataError
from ..model import Log

SYSTEM = "EPSG:4326"
_CORNERS = ("SW", "SE", "NE", "NW")
_STEPS_ALONG_A_BOX = 8
_SLACK_DEGREES = 10
_WITH_ADDRESSES = ("PNTS", "LINE", "ARC")


def footprint(transfer: Transfer) -> tuple[Array | None, str]:
    """Give a closed, anticlockwise ring of longitudes and latitudes, and what it was taken from."""
    crs = None if transfer.kind == "dictionary" else transfer.crs
    if crs is None or crs.geodetic_crs is None:
        return None, ""
    for ring, system, basis in _candidates(transfer, crs):
        try:
            # An index is no survey, so a coarse datum shift goes untold.
            degrees = transform_points(ring, system, pyproj.CRS(SYSTEM), "", Log()).coordinates
        except DataError:
            continue
        if basis == "features" or _is_plausible(degrees, crs):
            return _closed(degrees), basis
    return None, ""


def _candidates(transfer: Transfer, crs: pyproj.CRS) -> Iterator[tuple[Array, pyproj.CRS, str]]:
    if (corners := _header_corners(transfer.metadata)) is not None and crs.geodetic_crs:
        yield corners, crs.geodetic_crs, "header"
    if (domain := _spatial_domain(transfer.metadata)) is not None:
        yield domain, crs, "spatial domain"
    for grid in transfer.grids()[:1]:
        left, width, _, top, _, height = grid.geotransform
        far = (left + width * grid.columns, top + height * grid.rows)
        yield _box(np.array([(left, top), far])), crs, "grid"
    if len(extremes := _extremes_of_features(transfer)):
        yield _box(extremes), crs, "features"


def _header_corners(metadata: dict[str, str]) -> Array | None:
    """Read the corners of the quadrangle from a DLG's header."""
    try:
        return np.array(
            [
                [float(metadata[f"GLOBAL_{corner}_{axis}"]) for axis in ("LONGITUDE", "LATITUDE")]
                for corner in _CORNERS
            ]
        )
    except (KeyError, ValueError):
        return None


def _spatial_domain(metadata: dict[str, str]) -> Array | None:
    domains = json.loads(metadata.get("SPATIAL_DOMAIN", "[]"))
    points = np.array([point[:2] for each in domains for point in each["points"] if point])
    if len(points) < 2:
        return None
    is_ring = len(domains) == 1 and (domains[0]["type"] or "").upper() == "RING"
    return points if is_ring and len(points) > 2 else _box(points)


def _extremes_of_features(transfer: Transfer) -> Array:
    modules = transfer.in_view("modules")
    extents = []
    for entry in transfer.reader.of_type(*_WITH_ADDRESSES):
        # An area point adds nothing to its polygon, and the Census put some at zero.
        is_wanted = entry.name in modules and not entry.name.startswith("NA")
        geometry = modules[entry.name].geometry if is_wanted else None
        if geometry is not None and (extent := geometry.extent()):
            extents.append(extent)
    return np.array(extents).reshape(-1, 2)


def _box(points: Array) -> Array:
    """Outline the bounds with points along each side, since a side bends in another system."""
    (west, south), (east, north) = points.min(axis=0), points.max(axis=0)
    corners = np.array([(west, south), (east, south), (east, north), (west, north)])
    sides = np.linspace(corners, np.roll(corners, -1, axis=0), _STEPS_ALONG_A_BOX, endpoint=False)
    return sides.swapaxes(0, 1).reshape(-1, 2)


def _is_plausible(degrees: Array, crs: pyproj.CRS) -> bool:
    """Whether a stated extent has an area, somewhere near where its system is used."""
    if (np.abs(degrees) > (180, 90)).any() or not np.ptp(degrees, axis=0).all():
        return False
    area = crs.area_of_use if crs.is_projected else None
    return area is None or bool(
        (degrees[:, 1] >= area.south - _SLACK_DEGREES).all()
        and (degrees[:, 1] <= area.north + _SLACK_DEGREES).all()
    )


def _closed(ring: Array) -> Array:
    if (ring[0] != ring[-1]).any():
        ring = np.vstack([ring, ring[:1]])
    steps = np.abs(np.diff(ring[:, 0]))
    if steps.max() > 180:  # It lies across the antimeridian.
        ring = np.column_stack([ring[:, 0] % 360, ring[:, 1]])
    x, y = (ring - ring[0]).T
    is_clockwise = (x[:-1] * y[1:] - x[1:] * y[:-1]).sum() < 0
    return ring[::-1] if is_clockwise else ring
