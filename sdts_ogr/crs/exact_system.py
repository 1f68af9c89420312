"""Record in RDOC the system that RSNM, HDAT and ZONE can only approach, and read it back."""

from __future__ import annotations

import re
from typing import Any

import pyproj

from ..standard import datums
from .definitions import horizontal_part
from .geodetic_datums import is_in_degrees, registered_geographic
from .grids import Grid, is_on_grid, registered_in_metres

_CODE_OR_WKT = re.compile(r"EPSG:\d{4,6}|(GEOGCRS|PROJCRS|BOUNDCRS)\[.*\]", re.DOTALL)
# These are the parts of WKT that could make PROJ open a file.
_NAMES_A_FILE = re.compile(
    r'(PARAMETERFILE|EXTENSION|REMARK|GEOIDMODEL)\s*[\[(]|METHOD\s*[\[(]\s*["\u201c]PROJ',
    re.IGNORECASE,
)


def exact_record(crs: pyproj.CRS, grid: Grid | None) -> str:
    """Write RDOC for the horizontal part of a CRS, in metres or degrees."""
    flat = horizontal_part(crs)
    base = registered_geographic(flat)
    code = None
    if base is not None and grid is None:
        code = f"EPSG:{base.to_epsg()}"
    elif base is not None:
        code = registered_in_metres(flat, base)
    return datums.EXACT_SYSTEM_MARK + (code or _as_wkt(crs, grid))


def recorded_system(documentation: str, grid: Grid | None) -> pyproj.CRS | None:
    """Read RDOC. None unless PROJ knows the system, and it is the one that XREF names."""
    definition = documentation.removeprefix(datums.EXACT_SYSTEM_MARK)
    if not _CODE_OR_WKT.fullmatch(definition) or _NAMES_A_FILE.search(definition):
        return None
    try:
        crs = pyproj.CRS(definition)
    except (pyproj.exceptions.CRSError, UnicodeError):
        return None
    if len(crs.axis_info) != 2:
        return None
    flat = horizontal_part(crs)
    agrees = is_in_degrees(flat) if grid is None else is_on_grid(flat, grid)
    return crs if agrees else None


def _as_wkt(crs: pyproj.CRS, grid: Grid | None) -> str:
    flat = horizontal_part(crs)
    definition = flat.to_json_dict()
    if grid is not None and flat.axis_info[0].unit_conversion_factor != 1:
        definition.pop("id", None)
        definition["name"] += ", in metres"
        for axis in definition["coordinate_system"]["axis"]:
            axis["unit"] = "metre"
    outer = crs.sub_crs_list[0] if crs.is_compound else crs
    if outer.is_bound:  # The source's own shift to WGS 84 may be all that is known of its datum.
        bound = _wkt_of({**outer.to_json_dict(), "source_crs": definition})
        if not _NAMES_A_FILE.search(bound):
            return bound
    return _wkt_of(definition)


def _wkt_of(definition: dict[str, Any]) -> str:
    return pyproj.CRS.from_json_dict(_without_remarks(definition)).to_wkt()


def _without_remarks(node: Any) -> Any:
    if not isinstance(node, dict):
        return node
    return {key: _without_remarks(value) for key, value in node.items() if key != "remarks"}
