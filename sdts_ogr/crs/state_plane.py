"""State Plane zones by FIPS code. Only ESRI's names in PROJ's database carry those codes."""

from __future__ import annotations

import re
from functools import cache

from .database import query

_YEARS = {"NAS": "1927", "NAX": "1983"}
_QUERY = """
    SELECT alias.alt_name, crs.auth_name, crs.code FROM alias_name alias
    JOIN projected_crs crs ON crs.auth_name = alias.auth_name AND crs.code = alias.code
    WHERE alias.table_name = 'projected_crs' AND alias.alt_name GLOB :name AND NOT crs.deprecated
    UNION SELECT name, auth_name, code FROM projected_crs WHERE name GLOB :name AND NOT deprecated
    ORDER BY 2 DESC, 3 DESC
"""
_ISLAND_ZONES = {
    "OHD": {f"510{zone}": f"EPSG:356{zone}" for zone in range(1, 6)},
    "PRD": {"5201": "EPSG:3991", "5202": "EPSG:3992"},
}
# NAD27 never reached the islands, so their SPCS 27 zones lie on local datums. Michigan's zones
# lie on an enlarged ellipsoid, which only EPSG's definitions have.
_SPCS_27 = {
    **_ISLAND_ZONES["OHD"],
    **_ISLAND_ZONES["PRD"],
    "5300": "EPSG:3102",
    "2111": "EPSG:6966",
    "2112": "EPSG:6201",
    "2113": "EPSG:6202",
}


@cache
def zones(datum: str) -> dict[str, str]:
    """Map each zone of a datum to its CRS code."""
    if datum not in _YEARS:
        return _ISLAND_ZONES.get(datum, {})
    rows = query(_QUERY, name=f"NAD_{_YEARS[datum]}_StatePlane_*_FIPS_????")
    # EPSG sorts last here, and so wins over ESRI.
    found = {name[-4:]: f"{authority}:{code}" for name, authority, code in rows}
    found = {zone: code for zone, code in found.items() if re.fullmatch(r"\d{4}", zone)}
    found.pop("3400", None)  # One of ESRI's names has this slip for Vermont, which is 4400.
    return {**found, **_SPCS_27} if datum == "NAS" else found
