"""What Z is measured from."""

from __future__ import annotations

import re
from functools import cache

import pyproj

from ..standard import datums
from .database import query

_NAMES = """
    SELECT name FROM vertical_datum UNION SELECT name FROM vertical_crs
    UNION SELECT alt_name FROM alias_name WHERE table_name IN ('vertical_datum', 'vertical_crs')
"""


def vertical_axis(crs: pyproj.CRS) -> tuple[str, float | None]:
    """Give the vertical datum, and the metres in a unit of Z; negative if Z points down."""
    if len(crs.axis_info) < 3:
        return "", None
    axis = crs.axis_info[2]
    unit = axis.unit_conversion_factor
    if axis.direction == "down":
        unit = -unit
    if not crs.is_compound:
        return datums.ELLIPSOIDAL_HEIGHT, unit
    return _datum_of(crs.sub_crs_list[1]), unit


def vertical_datum_named(name: str) -> str | None:
    """Give VDAT for a name that a person typed. None if neither SDTS nor PROJ knows it."""
    key = _key(name)
    for code, spellings in datums.VERTICAL_SPELLINGS.items():
        if re.fullmatch(spellings, key):
            return code
    if key in datums.SOUNDING:
        return key
    if re.fullmatch(r"EPSG\d{4,6}", key):
        return _datum_of_code(int(key.removeprefix("EPSG")))
    return name.strip() if key in _known_names() else None


def _datum_of_code(code: int) -> str | None:
    try:
        crs = pyproj.CRS.from_epsg(code)
    except pyproj.exceptions.CRSError:
        return None
    if len(crs.axis_info) == 1:
        return _datum_of(crs)
    return vertical_axis(crs)[0] or None


def _datum_of(height: pyproj.CRS) -> str:
    if height.is_bound and height.source_crs:
        height = height.source_crs
    name = height.datum.name if height.datum else height.name
    for code, spellings in datums.VERTICAL_SPELLINGS.items():
        if re.fullmatch(spellings, _key(name)):
            return code
    return name


def _key(name: str) -> str:
    plain = re.sub(r"(?i)\bheights?\b|\bgeoid$", "", name)
    return re.sub("[^A-Z0-9]", "", plain.upper())


@cache
def _known_names() -> frozenset[str]:
    return frozenset(_key(name) for (name,) in query(_NAMES))
