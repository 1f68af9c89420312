"""What we know of USGS DLG-3 without its master dictionary, which is seldom at hand."""

from __future__ import annotations

from functools import cache, lru_cache
from pathlib import Path

AUTHORITY = "USGS/NMD"
NOT_APPLIED = {
    "ELEVATION": "-9999.99",
    "LANES": "-9",
    "ORIGIN_OF_SURVEY": "-9",
    "POPULATION_CLASS": "-9",
    "RIVER_MILE": "-999.9",
    "ROAD_WIDTH": "-99",
    "ROTATION_ANGLE": "-99",
    "TRACKS": "-9",
    "WIDTH": "-999",
}
UNITS = {("AHPR", "ELEVATION"): "METERS", ("AHPT", "ELEVATION"): "FEET"}
"""By module and label, for when the schema is missing or damaged."""
_WIDEST_FILLER = 8


@lru_cache(maxsize=256)
def fillers(label: str, width: int | None) -> frozenset[str]:
    """Give the values that mean "not applied" in a numeric subfield.

    In every known case that is a minus sign and as many nines as fit, so the same is taken to
    hold for the attributes of later versions of the dictionary.
    """
    found = {NOT_APPLIED[label]} if label in NOT_APPLIED else set()
    if width and 1 < width <= _WIDEST_FILLER:
        found.add("-".ljust(width, "9"))
        found.update(f"-{'9' * whole}.".ljust(width, "9") for whole in range(2, width - 2))
    return frozenset(found)


@cache
def entity_names() -> dict[str, str]:
    """Give the model-labelled short name of each entity code."""
    lines = Path(__file__).with_name("dlg3_names.tsv").read_text("utf-8").splitlines()
    return dict(line.split("\t", 1) for line in lines if not line.startswith("#"))
