"""Tell horizontal datums apart, and find them by the standard's codes or by name."""

from __future__ import annotations

import math
import re
from functools import cache, lru_cache

import pyproj
from pyproj.crs import GeographicCRS
from pyproj.crs.datum import CustomDatum, CustomEllipsoid

from ..standard import datums
from .database import query
from .definitions import horizontal_part

_UNKNOWN = re.compile(r"(?i)(D_)?(unknown|unnamed|undefined|not.specified)|$")
_BY_NAME = """
    SELECT crs.code FROM geodetic_crs crs
    JOIN geodetic_datum datum
        ON datum.auth_name = crs.datum_auth_name AND datum.code = crs.datum_code
    WHERE crs.auth_name = 'EPSG' AND crs.type = 'geographic 2D' AND NOT crs.deprecated
        AND (upper(:name) IN (upper(crs.name), upper(datum.name))
            OR upper(:name || ' ensemble') = upper(datum.name))
    ORDER BY CAST(crs.code AS INTEGER)
"""


@cache
def geographic(code: str) -> pyproj.CRS:
    """Give latitude and longitude on a datum that the standard has a code for."""
    datum = datums.HORIZONTAL[code]
    if datum.geographic:
        return pyproj.CRS.from_epsg(datum.geographic)
    axis, flattening = datums.WGS60_ELLIPSOID
    ellipsoid = CustomEllipsoid(datum.name, semi_major_axis=axis, inverse_flattening=flattening)
    return pyproj.CRS(
        GeographicCRS(datum.name, datum=CustomDatum("World Geodetic System 1960", ellipsoid))
    )


@lru_cache(maxsize=64)
def geographic_named(name: str) -> pyproj.CRS | None:
    """Give latitude and longitude on the datum that EPSG knows by just this name."""
    if _UNKNOWN.match(name) or not name.isprintable():
        return None
    systems = (pyproj.CRS.from_epsg(code) for (code,) in query(_BY_NAME, name=name))
    return next((crs for crs in systems if is_in_degrees(crs) and is_from_greenwich(crs)), None)


def registered_geographic(crs: pyproj.CRS) -> pyproj.CRS | None:
    """Give EPSG's latitude and longitude on the datum of a system, if EPSG has that datum."""
    found = geographic_named(datum_name(crs))
    return found if found is not None and has_same_datum(found, crs) else None


def is_in_degrees(crs: pyproj.CRS) -> bool:
    """Whether a system is latitude and longitude in degrees, and not those of a rotated pole."""
    if not crs.is_geographic or crs.is_derived:
        return False
    return math.isclose(crs.axis_info[0].unit_conversion_factor, math.radians(1))


def is_from_greenwich(crs: pyproj.CRS) -> bool:
    """Whether longitudes count from Greenwich."""
    return not (crs.prime_meridian and crs.prime_meridian.longitude)


def datum_name(crs: pyproj.CRS) -> str:
    """Give the name of a system's horizontal datum."""
    datum = horizontal_part(crs).datum
    return datum.name.removesuffix(" ensemble") if datum else ""


def has_unknown_datum(crs: pyproj.CRS) -> bool:
    """Whether a system on the Earth says itself that its datum is not known."""
    return crs.geodetic_crs is not None and bool(_UNKNOWN.match(datum_name(crs)))


def has_same_datum(first: pyproj.CRS, second: pyproj.CRS) -> bool:
    """Compare datums. To PROJ, one named `unknown` equals any other on its ellipsoid."""
    first, second = horizontal_part(first), horizontal_part(second)
    if datum_name(first) == datum_name(second):
        return first.ellipsoid == second.ellipsoid
    if has_unknown_datum(first) or has_unknown_datum(second):
        return False
    return first.datum == second.datum


def datum_code(crs: pyproj.CRS) -> str | None:
    """Give the standard's code for just this datum."""
    return next((code for code in datums.HORIZONTAL if has_same_datum(crs, geographic(code))), None)


def family_code(crs: pyproj.CRS) -> str | None:
    """Give the code of the datum that this one is a realization of, such as NAX for HARN."""
    for code, pattern in datums.FAMILIES.items():
        is_named_so = re.match(pattern, datum_name(crs), re.IGNORECASE)
        if is_named_so and crs.ellipsoid == geographic(code).ellipsoid:
            return code
    return None
