"""Datum codes of the External Spatial Reference module (Part 1 table 18)."""

from __future__ import annotations

from typing import NamedTuple


class Datum(NamedTuple):
    """A horizontal datum and the EPSG codes that go with it."""

    name: str
    geographic: int | None
    utm: dict[int, int]
    """By zone, negative in the south."""


def _zones(base: int, last: int, sign: int = 1) -> dict[int, int]:
    return {sign * zone: base + zone for zone in range(1, last + 1)}


HORIZONTAL = {
    "NAS": Datum(name="NAD27", geographic=4267, utm={**_zones(26700, 22), 59: 3370, 60: 3371}),
    "NAX": Datum(name="NAD83", geographic=4269, utm={**_zones(26900, 23), 59: 3372, 60: 3373}),
    "WGA": Datum(name="WGS 60", geographic=None, utm={}),
    "WGB": Datum(name="WGS 66", geographic=4760, utm={}),
    "WGC": Datum(
        name="WGS 72", geographic=4322, utm={**_zones(32200, 60), **_zones(32300, 60, sign=-1)}
    ),
    "WGE": Datum(
        name="WGS 84", geographic=4326, utm={**_zones(32600, 60), **_zones(32700, 60, sign=-1)}
    ),
    "OHD": Datum(name="Old Hawaiian", geographic=4135, utm={}),
    "PRD": Datum(name="Puerto Rico", geographic=4139, utm={20: 3920}),
}
WGS60_ELLIPSOID = (6378165.0, 298.3)
"""Semi-major axis and inverse flattening. EPSG has no entry for this datum."""
FAMILIES = {
    "NAX": r"NAD[ _]?(19)?83|(D_)?North[ _]American([ _]Datum)?([ _]of)?[ _]1983",
    "WGE": r"World Geodetic System 1984|(D_)?WGS[ _]?(19)?84",
}
"""How the names of a datum's realizations begin. They keep its code, for other readers."""
EXACT_SYSTEM_MARK = "Exact system: "
"""Opens an RDOC that gives an EPSG code or WKT. Released transfers depend on it."""
UTM_LATITUDES = (-80, 84)
"""Beyond these, Part 1 4.1.3.5.3 asks for UPS."""

VERTICAL = {"NGVD": 7968, "NAVD": 5703}
"""The EPSG codes of these heights in metres."""
ELLIPSOIDAL_HEIGHT = "GEODETIC"
VERTICAL_SPELLINGS = {
    "NAVD": r"NAVD((19)?88)?|NORTHAMERICANVERTICALDATUM(OF)?1988",
    "NGVD": r"NGVD((19)?29)?|NATIONALGEODETICVERTICALDATUM(OF)?1929",
    ELLIPSOIDAL_HEIGHT: r"GEODETIC|ELLIPSOID(AL)?|HAE",
}
"""What people call these datums, in capitals and without blanks or punctuation."""
SOUNDING = ("MHW", "MHWN", "MHWS", "MHHW", "MLW", "MLWN", "MLWS", "MLLW")
"""The tidal datums that SDAT may name."""
