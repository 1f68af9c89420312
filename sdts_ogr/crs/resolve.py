"""From the subfields of XREF to a CRS. Nothing is guessed."""

from __future__ import annotations

import re
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import pyproj
from pyproj.crs import GeographicCRS, ProjectedCRS
from pyproj.crs.coordinate_operation import UTMConversion
from pyproj.crs.datum import CustomDatum, CustomEllipsoid

from ..errors import DataError, UsageError
from ..standard import datums
from . import state_plane

UPS_NORTH, UPS_SOUTH = 5041, 5042
# Anything else, such as +init= or +nadgrids=, could make PROJ open a file that the text names.
_SAFE_DEFINITION = re.compile(
    r"(EPSG|ESRI):\d{4,6}|(PROJCS|GEOGCS|PROJCRS|GEOGCRS)\[.*\]|\+proj=[\w\s+=.,-]*", re.DOTALL
)
_NAMES_A_FILE = re.compile(r"init|grids|file|\+geoid|EXTENSION", re.IGNORECASE)
_UNDEFINED_SYSTEMS = ("undefined geographic srs", "undefined cartesian srs", "undefined srs")


@dataclass(frozen=True)
class Resolution:
    """What an XREF record comes to."""

    crs: pyproj.CRS | None
    metres_per_unit: float = 1.0
    """What transferred coordinates are divided by, to be in the CRS's unit."""
    problem: str = ""


@lru_cache(maxsize=512)
def resolve(system: str, datum: str, zone: str = "", projection: str = "") -> Resolution:
    """Resolve RSNM, HDAT, ZONE and PROJ."""
    system, datum, zone = system.upper(), datum.upper(), zone.upper().replace(" ", "")
    if system in ("OTHR", "OTHER", "UNSP"):
        return _declared(system, projection)
    if system not in ("GEO", "UTM", "UPS", "SPCS"):
        return Resolution(None, problem=f"The reference system '{system}' is unknown.")
    if datum not in datums.HORIZONTAL:
        return Resolution(None, problem=f"The horizontal datum '{datum}' is unknown.")
    if system == "GEO":
        return Resolution(geographic(datum))
    if system == "UTM" and re.fullmatch(r"[+-]?\d{1,4}", zone) and 1 <= abs(int(zone)) <= 60:
        return Resolution(_utm(datum, int(zone)))
    if system == "UPS" and zone in ("A", "B", "-A", "-B", "Y", "Z", "+Y", "+Z"):
        return Resolution(_ups(datum, UPS_NORTH if zone[-1] in "YZ" else UPS_SOUTH))
    if system == "SPCS" and (code := state_plane.zones(datum).get(zone.lstrip("+").zfill(4))):
        crs = pyproj.CRS(code)
        problem = ""
        if code.startswith("EPSG") and crs.datum != geographic(datum).datum and crs.datum:
            problem = f"SPCS 27 zone {zone} is defined on {crs.datum.name}, so that datum is used."
        return Resolution(crs, crs.axis_info[0].unit_conversion_factor, problem)
    name = datums.HORIZONTAL[datum].name
    return Resolution(None, problem=f"{system} has no zone '{zone}' on {name}.")


def geographic(datum: str) -> pyproj.CRS:
    """Give latitude and longitude on a datum."""
    name, code, _ = datums.HORIZONTAL[datum]
    if code:
        return pyproj.CRS.from_epsg(code)
    axis, flattening = datums.WGS60_ELLIPSOID
    ellipsoid = CustomEllipsoid(name, semi_major_axis=axis, inverse_flattening=flattening)
    return pyproj.CRS(GeographicCRS(name, CustomDatum("World Geodetic System 1960", ellipsoid)))


def _utm(datum: str, zone: int) -> pyproj.CRS:
    name, _, codes = datums.HORIZONTAL[datum]
    if zone in codes:
        return pyproj.CRS.from_epsg(codes[zone])
    hemisphere = "N" if zone > 0 else "S"
    conversion = UTMConversion(str(abs(zone)), hemisphere)
    title = f"{name} / UTM zone {abs(zone)}{hemisphere}"
    return pyproj.CRS(ProjectedCRS(conversion, title, geodetic_crs=geographic(datum)))


def _ups(datum: str, code: int) -> pyproj.CRS:
    model = pyproj.CRS.from_epsg(code)
    if datum == "WGE":
        return model
    title = model.name.replace("WGS 84", datums.HORIZONTAL[datum].name)
    base = geographic(datum)
    return pyproj.CRS(
        ProjectedCRS(model.coordinate_operation, title, model.coordinate_system, base)
    )


def _declared(system: str, projection: str) -> Resolution:
    if not projection:
        return Resolution(None, problem=f"The transfer declares no coordinate system ({system}).")
    if _SAFE_DEFINITION.fullmatch(projection) and not _NAMES_A_FILE.search(projection):
        # Without a datum or an ellipsoid, PROJ would assume WGS 84.
        is_complete = projection[0] != "+" or re.search(r"\+(datum|ellps|a|R)=", projection)
        try:
            if is_complete:
                return Resolution(pyproj.CRS(projection))
        except (pyproj.exceptions.CRSError, UnicodeError):
            pass
    return Resolution(
        None, problem=f"The projection '{projection[:80]}' is not one that PROJ can resolve."
    )


def definition_of(crs: pyproj.CRS) -> str:
    """Give the text by which GDAL will know a CRS: its EPSG code where it came from one."""
    return crs.srs.upper() if re.fullmatch(r"(?i)EPSG:\d+", crs.srs) else crs.to_wkt()


def parse_user_crs(value: object, option: str) -> pyproj.CRS | None:
    """Read the value of `--s-srs` or `--t-srs`."""
    try:
        return None if value is None else pyproj.CRS.from_user_input(value)
    except pyproj.exceptions.CRSError:
        raise UsageError(
            f"{option}: '{value}' is not a coordinate system. Give one such as EPSG:4269."
        ) from None


def crs_of(definition: Any, source: str) -> pyproj.CRS | None:
    """Read a source's CRS. GeoPackage's placeholders are none."""
    try:
        crs = pyproj.CRS.from_user_input(definition) if definition else None
    except pyproj.exceptions.CRSError:
        raise DataError(f"{source}: PROJ cannot read its coordinate system.") from None
    return None if crs is None or crs.name.lower() in _UNDEFINED_SYSTEMS else crs
