"""Where the coordinates lie: on the earth, in their zone, and in the spatial domain."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pyproj
import shapely

from ...arrays import Array, counts_of, owners_of
from ...decoder import Module, address_system, external_reference
from ...frozen import frozen
from ...model import Log
from ...standard import UNIVERSE_CODES
from ..audit import Audit
from ..geometry.rasters import grids
from ..geometry.shapes import geometry_of, place_of
from ..rule import Aspect, Breach, Breaches, rule
from ..structure.references import links_from

_DOMAIN = "Part 1 5.2.5"
_UTM_LATITUDES = (-80, 84)
_ZONE_MARGIN = 6.0
"""Degrees. Data are often carried into the next zone, and no further."""
_EQUATOR_MARGIN = 1.0
_LATITUDE_MARGIN = 1e-3
_DOMAIN_MARGIN = 1e-3
"""Of the domain's size: a ring's straight sides stand for the curved edges of a sheet."""
_LARGEST_SAMPLE = 2000
_ROUND_TRIP_ERROR = 1000.0


@frozen
class _Vertices:
    """The coordinates of one module."""

    module: Module
    points: Array
    ids: Array
    resolution: float


def _vertices(audit: Audit) -> list[_Vertices]:
    """Gather the coordinates of each module that can be placed."""
    found = []
    for module in audit.sound("PNTS", "LINE", "ARC"):
        system = address_system(audit.reader, module.name, Log())
        geometry = geometry_of(audit, module)
        if not system.record or not len(geometry.coordinates):
            continue
        records = owners_of(counts_of(geometry.vertex_offsets))
        kept = ~_stands_for_the_universe(audit, module)[records]
        points = geometry.coordinates[kept, :2]
        ids = module.ids[records[kept]]
        found.append(_Vertices(module, points, ids=ids, resolution=system.resolution or 0))
    return found


def _stands_for_the_universe(audit: Audit, module: Module) -> Array:
    """Find the universe's area point, which has no place. The Census Bureau puts it at 0, 0."""
    chosen = np.zeros(len(module), bool)
    for link in links_from(audit, module, "ARID"):
        if link.target is not None:
            is_universe = np.append(link.target.has_code(*UNIVERSE_CODES), False)
            chosen[link.records[is_universe[link.positions]]] = True
    return chosen & module.has_code("NA")


def _raster_corners(audit: Audit) -> Iterator[_Vertices]:
    for module in audit.sound("RSDF")[:1]:
        for grid in grids(audit):
            west, width, _, north, _, height = grid.geotransform
            east, south = west + width * grid.columns, north + height * grid.rows
            corners = np.array([[west, north], [east, south]])
            yield _Vertices(module, corners, ids=module.ids[[0, 0]], resolution=abs(width))


def _all_vertices(audit: Audit) -> list[_Vertices]:
    return [*audit.once(_vertices), *_raster_corners(audit)]


def _is_off_the_earth(points: Array, margin: float) -> Array:
    return (np.abs(points) > np.array([180, 90]) + margin).any(axis=1)


@rule("coordinate-range", "Part 1 4.1.3.5.2", spoils=Aspect.POSITION)
def _latitudes_and_longitudes_are_in_range(audit: Audit) -> Breaches:
    if audit.system != "GEO":
        return
    for vertices in _all_vertices(audit):
        wrong = _is_off_the_earth(vertices.points, margin=vertices.resolution + 1e-9)
        if wrong.any():
            message = (
                f"The position {place_of(vertices.points[wrong][0])} is not on the earth: "
                "longitude goes to 180 degrees, and latitude to 90."
            )
            yield Breach(vertices.module, message, np.unique(vertices.ids[wrong]))


def _sample(points: Array) -> Array:
    """Choose the outermost points, and a spread of the others."""
    spread = np.arange(0, len(points), len(points) // _LARGEST_SAMPLE + 1)
    return np.unique(np.concatenate([spread, points.argmin(axis=0), points.argmax(axis=0)]))


def _zone_tests(audit: Audit, crs: pyproj.CRS, points: Array) -> Iterator[tuple[str, Array]]:
    """Yield each way of lying outside a zone, with the points that do."""
    longitudes, latitudes = _unprojected(crs, points)
    is_near = ~np.isnan(latitudes)
    if audit.system == "UTM":
        is_near &= _is_near_utm_zone(crs, longitudes, latitudes)
    elif audit.system == "SPCS" and crs.area_of_use:
        is_near &= _is_near_area(crs.area_of_use.bounds, longitudes, latitudes)
    yield "lies far outside the zone that XREF names", ~is_near
    south, north = _UTM_LATITUDES
    if audit.system == "UTM":
        is_polar = (latitudes < south - _LATITUDE_MARGIN) | (latitudes > north + _LATITUDE_MARGIN)
        yield "lies beyond 84 N or 80 S, where UPS must be used", is_near & is_polar
    elif audit.system == "UPS":
        is_lower = (latitudes > south + _LATITUDE_MARGIN) & (latitudes < north - _LATITUDE_MARGIN)
        yield "lies between 80 S and 84 N, where UTM must be used", is_lower


def _unprojected(crs: pyproj.CRS, points: Array) -> tuple[Array, Array]:
    """Give longitudes and latitudes; NaN for a point that is no place on the earth."""
    projection = pyproj.Proj(crs)
    longitudes, latitudes = projection(points[:, 0], points[:, 1], inverse=True)
    eastings, northings = projection(longitudes, latitudes)
    # Past the pole the inverse wraps round, and does not lead back.
    is_placed = np.hypot(eastings - points[:, 0], northings - points[:, 1]) < _ROUND_TRIP_ERROR
    return np.where(is_placed, longitudes, np.nan), np.where(is_placed, latitudes, np.nan)


def _is_near_utm_zone(crs: pyproj.CRS, longitudes: Array, latitudes: Array) -> Array:
    operation = crs.coordinate_operation
    zone = re.search(r"UTM zone (\d+)([NS])", operation.name) if operation else None
    if zone is None:
        return np.ones(len(longitudes), bool)
    meridian = 6 * int(zone[1]) - 183
    poleward = latitudes if zone[2] == "N" else -latitudes
    is_in_hemisphere = poleward > -_EQUATOR_MARGIN
    return is_in_hemisphere & (_degrees_apart(longitudes, meridian) <= 3 + _ZONE_MARGIN)


def _is_near_area(bounds: Sequence[float], longitudes: Array, latitudes: Array) -> Array:
    west, south, east, north = bounds
    half_width = (east - west) % 360 / 2
    is_near = _degrees_apart(longitudes, west + half_width) <= half_width + _ZONE_MARGIN
    is_near &= latitudes >= south - _ZONE_MARGIN
    is_near &= latitudes <= north + _ZONE_MARGIN
    return is_near


def _degrees_apart(longitudes: Array, meridian: float) -> Array:
    return np.abs((longitudes - meridian + 180) % 360 - 180)


@rule("outside-zone", "Part 1 4.1.3.5.3, 4.1.3.5.4", severity="warning", doubts=Aspect.POSITION)
def _positions_lie_in_their_zone(audit: Audit) -> Breaches:
    crs = external_reference(audit.reader, Log()).crs
    if audit.system not in ("UTM", "UPS", "SPCS") or crs is None or not crs.is_projected:
        return
    everywhere = [each for each in _all_vertices(audit) if len(each.points)]
    if not everywhere:
        return
    sample = np.concatenate([each.points[_sample(each.points)] for each in everywhere])
    if not any(wrong.any() for _, wrong in _zone_tests(audit, crs, sample)):
        return
    for vertices in everywhere:
        for words, wrong in _zone_tests(audit, crs, vertices.points):
            if wrong.any():
                message = f"The position {place_of(vertices.points[wrong][0])} {words}."
                yield Breach(vertices.module, message, np.unique(vertices.ids[wrong]))


@frozen
class _Domain:
    """One record of a Spatial Domain module."""

    module: Module
    id: int
    is_ring: bool
    points: Array
    problem: str

    def shape(self) -> Any:
        if self.is_ring:
            shape = shapely.make_valid(shapely.polygons(self.points))
        else:
            shape = shapely.envelope(shapely.multipoints(self.points))
        size = float(np.ptp(self.points, axis=0).max())
        return shapely.buffer(shape, size * _DOMAIN_MARGIN or 1e-9)


def _domains(audit: Audit) -> list[_Domain]:
    return [domain for module in audit.sound("SPDM") for domain in _domains_of(audit, module)]


def _domains_of(audit: Audit, module: Module) -> Iterator[_Domain]:
    rows = module.rows("DMSA")
    system = address_system(audit.reader, module.name, Log())
    if rows is None or not system.record:
        return
    is_binary = any(form.is_binary for _, form in rows.description.columns)
    coordinates = {
        "INTERNAL": system.coordinates(rows)[:, :2],
        "EXTERNAL": system.from_external(system.stored(rows))[:, :2],
    }
    stored = system.stored(rows)[:, :2]
    bounds = np.searchsorted(rows.records, np.arange(len(module) + 1))
    for position, record in enumerate(module.records):
        kind, form = record.get("DTYP", "").upper(), record.get("DSTP", "").upper()
        own = slice(bounds[position], bounds[position + 1])
        if kind not in ("MINMAX", "RING") or form not in coordinates or own.start == own.stop:
            continue
        points = coordinates[form][own]
        if form == "EXTERNAL" and is_binary:
            problem = "External addresses must have the format I or R."
        else:
            problem = _domain_problem(audit, kind, points, stored[own])
        yield _Domain(
            module=module,
            id=int(module.ids[position]),
            is_ring=kind == "RING",
            points=points,
            problem=problem,
        )


def _domain_problem(audit: Audit, kind: str, points: Array, stored: Array) -> str:
    if np.isnan(points).any():
        return "An address of the domain is unreadable."
    if audit.system == "GEO" and _is_off_the_earth(points, margin=1e-6).any():
        return "The domain is not on the earth."
    if kind == "RING":
        return "" if len(points) >= 3 else "A ring needs at least three addresses."
    if len(points) != 2:
        return f"MINMAX needs two addresses, and there are {len(points)}."
    # With a negative scale, either the stored values or the real ones may be meant.
    if ((points[0] > points[1]) & (stored[0] > stored[1])).any():
        return "The minimum of the domain is above its maximum."
    return ""


@rule("spatial-domain", _DOMAIN, severity="warning")
def _domains_are_areas(audit: Audit) -> Breaches:
    for domain in audit.once(_domains):
        if domain.problem:
            yield Breach(domain.module, domain.problem, [domain.id])


@rule("outside-domain", _DOMAIN, severity="warning", doubts=Aspect.POSITION)
def _objects_lie_in_the_domain(audit: Audit) -> Breaches:
    domains = audit.once(_domains)
    if not domains or any(domain.problem for domain in domains) or not audit.is_whole("SPDM"):
        return
    whole = shapely.union_all([domain.shape() for domain in domains])
    for vertices in audit.once(_vertices):
        area = shapely.buffer(whole, vertices.resolution)
        shapely.prepare(area)
        outside = ~shapely.intersects_xy(area, vertices.points[:, 0], vertices.points[:, 1])
        if outside.any():
            place = place_of(vertices.points[outside][0])
            message = f"The position {place} is outside the spatial domain that SPDM states."
            yield Breach(vertices.module, message, np.unique(vertices.ids[outside]))
    for corners in _raster_corners(audit):
        if not shapely.intersects(whole, shapely.envelope(shapely.multipoints(corners.points))):
            message = "The raster is outside the spatial domain that SPDM states."
            yield Breach(corners.module, message, corners.ids)
