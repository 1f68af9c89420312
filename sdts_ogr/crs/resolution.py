"""From the subfields of XREF to a CRS. Nothing is guessed."""

from __future__ import annotations

import re
from dataclasses import replace
from functools import lru_cache

import pyproj
from pyproj.crs import ProjectedCRS

from ..frozen import frozen
from ..standard import datums
from . import state_plane
from .exact_system import recorded_system
from .geodetic_datums import datum_code, datum_name, family_code, geographic, geographic_named
from .grids import Grid, grid_named, registered_in_metres

# Anything else, such as +init= or +nadgrids=, could make PROJ open a file that the text names.
_SAFE_DEFINITION = re.compile(
    r"(EPSG|ESRI):\d{4,6}|(PROJCS|GEOGCS|PROJCRS|GEOGCRS)\[.*\]|\+proj=[\w\s+=.,-]*", re.DOTALL
)
_NAMES_A_FILE = re.compile(r"init|grids|file|\+geoid|EXTENSION", re.IGNORECASE)


@frozen
class Resolution:
    """What an XREF record comes to."""

    crs: pyproj.CRS | None
    metres_per_unit: float = 1.0
    """What transferred coordinates are divided by, to be in the CRS's unit."""
    problem: str = ""


@lru_cache(maxsize=512)
def resolve(
    system: str, datum: str, zone: str = "", projection: str = "", documentation: str = ""
) -> Resolution:
    """Resolve RSNM, HDAT, ZONE, PROJ and RDOC."""
    system, zone = system.upper(), zone.upper().replace(" ", "")
    if system in ("OTHR", "OTHER", "UNSP"):
        return _declared(system, projection)
    if system not in ("GEO", "UTM", "UPS", "SPCS"):
        return Resolution(None, problem=f"The reference system '{system}' is unknown.")
    if not documentation.startswith(datums.EXACT_SYSTEM_MARK):
        return _named(system, datum, zone)
    exact = recorded_system(documentation, grid_named(system, zone, datum.upper()))
    if exact is not None and (system == "GEO") == exact.is_geographic:
        return _in_own_unit(exact)
    resolution = _named(system, datum, zone)
    problem = (
        f"RDOC gives '{documentation[:60]}', which PROJ does not know or which contradicts the "
        f"rest of XREF. It was passed over. {resolution.problem}"
    )
    return replace(resolution, problem=problem.strip())


def _named(system: str, datum: str, zone: str) -> Resolution:
    code: str | None = datum.upper()
    base = geographic(datum.upper()) if code in datums.HORIZONTAL else geographic_named(datum)
    if base is None:
        return Resolution(None, problem=f"The horizontal datum '{datum}' is unknown.")
    if system == "GEO":
        return Resolution(base)
    if code not in datums.HORIZONTAL:
        code = datum_code(base)
    family = code or family_code(base) or ""
    grid = grid_named(system, zone, family)
    # On other datums, a zone's number does not tell the projection of 1927 from that of 1983.
    if grid is None or (system == "SPCS" and not state_plane.zones(family)):
        return Resolution(None, problem=f"{system} has no zone '{zone}' on {base.name}.")
    if code is None:
        composed = _composed(grid, base)
        return Resolution(pyproj.CRS(registered_in_metres(composed, base) or composed))
    return _on_coded_datum(grid, code)


def _on_coded_datum(grid: Grid, code: str) -> Resolution:
    if grid.system == "SPCS":
        return _state_plane(grid, code)
    if grid.system == "UTM" and (epsg := datums.HORIZONTAL[code].utm.get(int(grid.zone))):
        return Resolution(pyproj.CRS.from_epsg(epsg))
    if code == "WGE":
        return Resolution(pyproj.CRS(grid.model))
    return Resolution(_composed(grid, geographic(code)))


def _state_plane(grid: Grid, code: str) -> Resolution:
    crs = pyproj.CRS(grid.model)
    if grid.model.startswith("EPSG") and crs.datum != geographic(code).datum:
        problem = (
            f"SPCS 27 zone {grid.zone} is defined on {datum_name(crs)}, so that datum is used."
        )
        return replace(_in_own_unit(crs), problem=problem)
    return _in_own_unit(crs)


def _in_own_unit(crs: pyproj.CRS) -> Resolution:
    if crs.is_geographic:
        return Resolution(crs)
    return Resolution(crs, metres_per_unit=crs.axis_info[0].unit_conversion_factor)


def _composed(grid: Grid, base: pyproj.CRS) -> pyproj.CRS:
    """Put a zone's projection on another datum."""
    model = pyproj.CRS(grid.model)
    composed = ProjectedCRS(
        conversion=model.coordinate_operation,
        name=f"{base.name} / {model.name.partition(' / ')[2]}",
        cartesian_cs=model.coordinate_system,
        geodetic_crs=base,
    )
    return pyproj.CRS(composed)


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
