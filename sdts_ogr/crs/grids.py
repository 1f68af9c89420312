"""Recognise UTM, UPS and State Plane by their projections, whatever the datum and the unit."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

import pyproj

from . import state_plane
from .database import query

UPS_NORTH, UPS_SOUTH = "EPSG:5041", "EPSG:5042"
# A zone's feet version rounds its false origin, by less than a millimetre.
_TOLERANCES = {"linear": 0.001, "angular": 1e-10, "scale": 1e-10}
_METRIC_SYSTEMS = """
    SELECT DISTINCT crs.code FROM projected_crs crs
    JOIN axis ON axis.coordinate_system_auth_name = crs.coordinate_system_auth_name
        AND axis.coordinate_system_code = crs.coordinate_system_code
    WHERE crs.auth_name = 'EPSG' AND crs.geodetic_crs_code = :base AND NOT crs.deprecated
        AND axis.uom_code = '9001'
    ORDER BY CAST(crs.code AS INTEGER)
"""


class Grid(NamedTuple):
    """A zone of one of the standard's systems."""

    system: str
    zone: str
    model: str
    """The code of a CRS that has the zone's projection."""


class _Parameter(NamedTuple):
    name: str
    value: float
    category: str


class _Projection(NamedTuple):
    method: str
    parameters: list[_Parameter]


def utm_grid(zone: int) -> Grid:
    """Give a UTM zone, which is negative in the south."""
    base = 32600 if zone > 0 else 32700
    return Grid(system="UTM", zone=f"{zone:+03}", model=f"EPSG:{base + abs(zone)}")


def grid_named(system: str, zone: str, datum: str) -> Grid | None:
    """Read RSNM and ZONE."""
    if system == "UTM" and re.fullmatch(r"[+-]?\d{1,4}", zone) and 1 <= abs(int(zone)) <= 60:
        return utm_grid(int(zone))
    if system == "UPS" and zone in ("Y", "Z", "+Y", "+Z"):
        return Grid(system="UPS", zone="+Y", model=UPS_NORTH)
    if system == "UPS" and zone in ("A", "B", "-A", "-B"):
        return Grid(system="UPS", zone="-A", model=UPS_SOUTH)
    number = zone.lstrip("+").zfill(4)
    if system == "SPCS" and (code := _state_plane_zones(datum).get(number)):
        return Grid(system="SPCS", zone=number, model=code)
    return None


def grid_of(crs: pyproj.CRS, datum: str) -> Grid | None:
    """Find the zone that has the projection of a CRS."""
    projection = _projection(crs)
    for grid in _universal_grids(projection):
        if _is_same(projection, _projection_of_code(grid.model)):
            return grid
    found = [
        Grid(system="SPCS", zone=zone, model=code)
        for zone, code in _state_plane_zones(datum).items()
        if _is_same(projection, _projection_of_code(code))
    ]
    # New Jersey and New York East have one projection, so only the name tells them apart.
    return max(found, key=lambda grid: len(_words(grid.model) & _words(crs)), default=None)


def is_on_grid(crs: pyproj.CRS, grid: Grid) -> bool:
    """Whether a CRS has a zone's projection."""
    return _is_same(_projection(crs), _projection_of_code(grid.model))


def registered_in_metres(crs: pyproj.CRS, base: pyproj.CRS) -> str | None:
    """Find EPSG's code for the projection of `crs`, in metres, on the geographic system `base`."""
    projection = _projection(crs)
    codes = [f"EPSG:{code}" for (code,) in query(_METRIC_SYSTEMS, base=base.to_epsg())]
    found = [code for code in codes if _is_same(projection, _projection_of_code(code))]
    return min(found, key=lambda code: len(_words(code) ^ _words(crs)), default=None)


def _state_plane_zones(datum: str) -> dict[str, str]:
    """Give a datum's own zones. Those of 1983 serve every datum that has none."""
    return state_plane.zones(datum) or state_plane.zones("NAX")


def _universal_grids(projection: _Projection) -> Iterator[Grid]:
    yield Grid(system="UPS", zone="+Y", model=UPS_NORTH)
    yield Grid(system="UPS", zone="-A", model=UPS_SOUTH)
    for parameter in projection.parameters:
        zone = round((math.degrees(parameter.value) + 183) / 6)
        if parameter.name == "Longitude of natural origin" and 1 <= zone <= 60:
            yield utm_grid(zone)
            yield utm_grid(-zone)


def _words(crs: pyproj.CRS | str) -> set[str]:
    return set(re.findall("[a-z]+", pyproj.CRS(crs).name.lower()))


def _is_same(first: _Projection, second: _Projection) -> bool:
    if first.method != second.method or len(first.parameters) != len(second.parameters):
        return False
    return all(map(_is_close, first.parameters, second.parameters))


def _is_close(first: _Parameter, second: _Parameter) -> bool:
    difference = first.value - second.value
    if first.category == "angular":
        difference = math.remainder(difference, math.tau)
    return first.name == second.name and abs(difference) <= _TOLERANCES.get(first.category, 0)


@cache
def _projection_of_code(code: str) -> _Projection:
    return _projection(pyproj.CRS(code))


def _projection(crs: pyproj.CRS) -> _Projection:
    """Give a projection's method and parameters, in SI units and a fixed order."""
    operation = crs.coordinate_operation
    if operation is None:
        return _Projection(method="", parameters=[])
    parameters = [
        _Parameter(
            name="parallel" if "standard parallel" in parameter.name else parameter.name,
            value=float(parameter.value) * parameter.unit_conversion_factor,
            category=parameter.unit_category,
        )
        for parameter in operation.params
    ]
    return _Projection(method=operation.method_name, parameters=sorted(parameters))
