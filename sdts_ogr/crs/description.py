"""From a CRS to the subfields of XREF. A datum is never relabelled."""

from __future__ import annotations

import pyproj

from ..errors import DataError
from ..frozen import frozen
from . import state_plane
from .definitions import horizontal_part
from .exact_system import exact_record
from .geodetic_datums import (
    datum_code,
    datum_name,
    family_code,
    has_same_datum,
    is_from_greenwich,
    is_in_degrees,
    registered_geographic,
)
from .grids import Grid, grid_of, is_on_grid
from .vertical import vertical_axis


class UnsupportedCrsError(DataError):
    """A CRS that is none of the standard's preferred systems."""


@frozen
class Description:
    """A CRS in the standard's terms."""

    system: str
    datum: str = ""
    """One of the standard's codes, or else the datum's name (Part 1 table 18)."""
    zone: str = ""
    metres_per_unit: float = 1.0
    vertical_datum: str = ""
    documentation: str = ""
    """RDOC: the exact system, where the other subfields do not tell it."""


def describe(crs: pyproj.CRS) -> Description:
    """Name the system, datum and zone, or say which option would mend the CRS."""
    flat = horizontal_part(crs)
    if flat.geodetic_crs is None or not is_from_greenwich(flat):
        raise _unsupported(crs)
    code = datum_code(flat)
    datum = code or family_code(flat) or datum_name(flat) or "unknown"
    if is_in_degrees(flat):
        return Description(
            system="GEO",
            datum=datum,
            vertical_datum=vertical_axis(crs)[0],
            documentation="" if code else exact_record(crs, grid=None),
        )
    if not flat.is_projected or not _runs_east_and_north(flat):
        raise _unsupported(crs)
    grid = grid_of(flat, datum)
    if grid is None and (grid := _island_zone(flat)):
        code = datum = "NAS"
    if grid is None:
        raise _unsupported(crs)
    is_told = code is not None and (grid.system != "SPCS" or grid.zone in state_plane.zones(code))
    return Description(
        system=grid.system,
        datum=datum,
        zone=grid.zone,
        metres_per_unit=flat.axis_info[0].unit_conversion_factor,
        vertical_datum=vertical_axis(crs)[0],
        documentation="" if is_told else exact_record(crs, grid),
    )


def _runs_east_and_north(crs: pyproj.CRS) -> bool:
    directions = {axis.direction for axis in crs.axis_info}
    is_polar = directions in ({"north"}, {"south"})
    return is_polar or directions == {"east", "north"}


def _island_zone(crs: pyproj.CRS) -> Grid | None:
    """Find a zone of SPCS 27 that has a datum of its own, which the zone's number implies."""
    for zone, code in state_plane.zones("NAS").items():
        grid = Grid(system="SPCS", zone=zone, model=code)
        if is_on_grid(crs, grid) and has_same_datum(crs, pyproj.CRS(code)):
            return grid
    return None


def _unsupported(crs: pyproj.CRS) -> UnsupportedCrsError:
    """Advise the geographic system of the same datum, since that needs no datum shift."""
    base = registered_geographic(crs)
    code = 4326 if base is None else base.to_epsg()
    return UnsupportedCrsError(
        f"its coordinate system, {crs.name}, is not geographic (in degrees from Greenwich), UTM, "
        f"UPS or State Plane, as the profile requires. Transform it with --t-srs EPSG:{code}."
    )
