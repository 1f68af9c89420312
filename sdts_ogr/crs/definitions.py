"""A CRS to and from the text by which people, files and GDAL name it."""

from __future__ import annotations

import re
from functools import lru_cache
from typing import Any

import pyproj

from ..errors import DataError, UsageError

_UNDEFINED_SYSTEMS = ("undefined geographic srs", "undefined cartesian srs", "undefined srs")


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


def horizontal_part(crs: pyproj.CRS) -> pyproj.CRS:
    """Leave out the vertical axis, and any datum shift that is bound to the system."""
    if crs.is_bound and crs.source_crs:
        return horizontal_part(crs.source_crs)
    if crs.is_compound:
        return horizontal_part(crs.sub_crs_list[0])
    if len(crs.axis_info) == 3 and not crs.is_geocentric:
        return crs.to_2d()
    return crs


@lru_cache(maxsize=64)
def transformer_between(source: pyproj.CRS, target: pyproj.CRS) -> pyproj.Transformer:
    """Give a transformer that takes easting or longitude first. Making one is slow."""
    return pyproj.Transformer.from_crs(source, target, always_xy=True)
