"""What we know of USGS DLG-3 without its master dictionary, which is seldom at hand."""

from __future__ import annotations

from functools import cache
from pathlib import Path

AUTHORITY = "USGS/NMD"
NOT_APPLIED = {
    "ELEVATION": "-9999.99",
    "LANES": "-9",
    "ORIGIN_OF_SURVEY": "-9",
    "POPULATION_CLASS": "-9",
    "ROAD_WIDTH": "-99",
    "ROTATION_ANGLE": "-99",
    "TRACKS": "-9",
    "WIDTH": "-999",
}
UNITS = {("AHPR", "ELEVATION"): "METERS", ("AHPT", "ELEVATION"): "FEET"}
"""By module and label, for when the schema is missing or damaged."""


@cache
def entity_names() -> dict[str, str]:
    """Give the model-labelled short name of each entity code."""
    lines = Path(__file__).with_name("dlg3_names.tsv").read_text("utf-8").splitlines()
    return dict(line.split("\t", 1) for line in lines if not line.startswith("#"))
