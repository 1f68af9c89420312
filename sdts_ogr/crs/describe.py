"""From a CRS to the subfields of XREF. A datum is never relabelled."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass
from functools import cache

import pyproj

from ..errors import DataError
from ..standard import datums
from . import state_plane
from .resolve import UPS_NORTH, UPS_SOUTH, geographic

# A zone's feet version rounds its false origin, by less than a millimetre.
_TOLERANCES = {"linear": 0.001, "angular": 1e-10, "scale": 1e-10}
_Signature = tuple[str, "list[tuple[str, float, str]]"]


class UnsupportedCrsError(DataError):
    """A CRS that is none of the standard's preferred systems on one of its datums."""


@dataclass(frozen=True)
class Description:
    """A CRS in the standard's terms."""

    system: str
    datum: str = ""
    zone: str = ""
    metres_per_unit: float = 1.0
    vertical_datum: str = ""


def describe(crs: pyproj.CRS) -> Description:
    """Name the system, datum and zone, or say which option would mend the CRS."""
    vertical_datum, _ = vertical_axis(crs)
    flat = crs.sub_crs_list[0] if crs.is_compound else crs
    flat = flat.source_crs if flat.is_bound and flat.source_crs else flat
    flat = flat.to_2d() if len(flat.axis_info) == 3 and not flat.is_geocentric else flat
    datum = _datum_code(flat)
    if datum is None:
        # SPCS 27 has island zones on datums of their own, which the zone's number implies.
        for zone, code_text in state_plane.zones("NAS").items() if flat.is_projected else ():
            if flat.equals(code_text, ignore_axis_order=True):
                return Description(
                    "SPCS", "NAS", zone, flat.axis_info[0].unit_conversion_factor, vertical_datum
                )
        name = flat.datum.name if flat.datum else "none"
        code = 4269 if "NAD83" in name or "1983" in name else 4326
        raise UnsupportedCrsError(
            f"its coordinate system, {crs.name}, is on a datum that SDTS has no code for ({name}). "
            f"Transform it with --t-srs EPSG:{code}."
        )
    unit = flat.axis_info[0].unit_conversion_factor
    if flat.is_geographic and math.isclose(unit, math.radians(1)):
        return Description("GEO", datum, "", 1.0, vertical_datum)
    if flat.is_projected and (grid := _grid(flat, datum)):
        return Description(grid[0], datum, grid[1], unit, vertical_datum)
    raise UnsupportedCrsError(
        f"its coordinate system, {crs.name}, is not geographic, UTM, UPS or State Plane, as the "
        f"profile requires. Transform it with --t-srs EPSG:{datums.HORIZONTAL[datum][1] or 4326}."
    )


def vertical_axis(crs: pyproj.CRS) -> tuple[str, float | None]:
    """Give the vertical datum, and the metres in a unit of Z; negative if Z points down."""
    if len(crs.axis_info) < 3:
        return "", None
    axis = crs.axis_info[2]
    unit = axis.unit_conversion_factor * (-1 if axis.direction == "down" else 1)
    if not crs.is_compound:
        return datums.ELLIPSOIDAL_HEIGHT, unit
    height = crs.sub_crs_list[1]
    datum = (height.source_crs or height if height.is_bound else height).datum
    for code, epsg in datums.VERTICAL.items():
        if datum == pyproj.CRS.from_epsg(epsg).datum:
            return code, unit
    return datum.name if datum else height.name, unit


def _datum_code(crs: pyproj.CRS) -> str | None:
    def name(of: pyproj.CRS) -> str:
        return of.datum.name.removesuffix(" ensemble") if of.datum else ""

    if crs.geodetic_crs is None or (crs.prime_meridian and crs.prime_meridian.longitude):
        return None
    for code in datums.HORIZONTAL:
        known = geographic(code)
        if crs.datum == known.datum or (name(crs), crs.ellipsoid) == (name(known), known.ellipsoid):
            return code
    return None


def _grid(crs: pyproj.CRS, datum: str) -> tuple[str, str] | None:
    signature = _signature(crs)
    candidates = [("UPS", "+Y", f"EPSG:{UPS_NORTH}"), ("UPS", "-A", f"EPSG:{UPS_SOUTH}")]
    for label, value, _ in signature[1]:
        zone = round((math.degrees(value) + 183) / 6)
        if label == "Longitude of natural origin" and 1 <= zone <= 60:
            candidates.append(("UTM", f"+{zone:02}", f"EPSG:{32600 + zone}"))
            candidates.append(("UTM", f"-{zone:02}", f"EPSG:{32700 + zone}"))
    candidates += [("SPCS", zone, code) for zone, code in state_plane.zones(datum).items()]
    found = []
    for system, zone_name, code in candidates:
        method, parameters = _signature_of_code(code)
        if (method, len(parameters)) == (signature[0], len(signature[1])) and all(
            ours[0] == theirs[0] and _is_close(ours[1], theirs[1], ours[2])
            for ours, theirs in zip(parameters, signature[1])
        ):
            found.append((system, zone_name, _words(pyproj.CRS(code).name) & _words(crs.name)))
    # New Jersey and New York East have one projection, so only the name tells them apart.
    return max(found, key=lambda each: len(each[2]))[:2] if found else None


def _words(name: str) -> set[str]:
    return set(re.findall("[a-z]+", name.lower()))


def _is_close(a: float, b: float, category: str) -> bool:
    difference = math.remainder(a - b, math.tau) if category == "angular" else a - b
    return abs(difference) <= _TOLERANCES.get(category, 0)


@cache
def _signature_of_code(code: str) -> _Signature:
    return _signature(pyproj.CRS(code))


def _signature(crs: pyproj.CRS) -> _Signature:
    """Give a projection's method and parameters, in SI units and a fixed order."""
    operation = crs.coordinate_operation
    if operation is None:
        return "", []
    return operation.method_name, sorted(
        (
            "parallel" if "standard parallel" in parameter.name else parameter.name,
            float(parameter.value) * parameter.unit_conversion_factor,
            parameter.unit_category,
        )
        for parameter in operation.params
    )
