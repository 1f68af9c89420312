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
    "NAS": Datum("NAD27", 4267, {**_zones(26700, 22), 59: 3370, 60: 3371}),
    "NAX": Datum("NAD83", 4269, {**_zones(26900, 23), 59: 3372, 60: 3373}),
    "WGA": Datum("WGS 60", None, {}),
    "WGB": Datum("WGS 66", 4760, {}),
    "WGC": Datum("WGS 72", 4322, {**_zones(32200, 60), **_zones(32300, 60, -1)}),
    "WGE": Datum("WGS 84", 4326, {**_zones(32600, 60), **_zones(32700, 60, -1)}),
    "OHD": Datum("Old Hawaiian", 4135, {}),
    "PRD": Datum("Puerto Rico", 4139, {20: 3920}),
}
WGS60_ELLIPSOID = (6378165.0, 298.3)
"""Semi-major axis and inverse flattening. EPSG has no entry for this datum."""

VERTICAL = {"NGVD": 7968, "NAVD": 5703}
"""The EPSG codes of these heights in metres."""
ELLIPSOIDAL_HEIGHT = "GEODETIC"
