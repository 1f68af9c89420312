"""The units of length that a drawing can have."""

from __future__ import annotations

import math
from typing import NamedTuple

from ...errors import UsageError
from ...standard import assumptions

_SURVEY_FOOT = assumptions.METRES_PER_SURVEY_FOOT


class Unit(NamedTuple):
    """A unit, with the spellings that `--drawing-unit` takes."""

    metres: float
    plural: str
    names: str


# The keys are the values of $INSUNITS. ezdxf's own factors are rounded.
UNITS = {
    6: Unit(1.0, "metres", "m metre meter meters"),
    4: Unit(1e-3, "millimetres", "mm millimetre millimeter millimeters"),
    5: Unit(1e-2, "centimetres", "cm centimetre centimeter centimeters"),
    14: Unit(0.1, "decimetres", "dm decimetre decimeter decimeters"),
    7: Unit(1e3, "kilometres", "km kilometre kilometer kilometers"),
    1: Unit(0.0254, "inches", "in inch"),
    2: Unit(assumptions.METRES_PER_FOOT, "feet", "ft foot"),
    10: Unit(0.9144, "yards", "yd yard"),
    3: Unit(1609.344, "miles", "mi mile"),
    21: Unit(_SURVEY_FOOT, "US survey feet", "us-ft ftus usft us-foot us-feet us-survey-foot"),
    22: Unit(_SURVEY_FOOT / 12, "US survey inches", "us-in"),
    23: Unit(_SURVEY_FOOT * 3, "US survey yards", "us-yd"),
    24: Unit(_SURVEY_FOOT * 5280, "US survey miles", "us-mi"),
    9: Unit(2.54e-5, "mils", "mil"),
    8: Unit(2.54e-8, "microinches", "uin"),
    13: Unit(1e-6, "micrometres", "um"),
    12: Unit(1e-9, "nanometres", "nm"),
    11: Unit(1e-10, "angstroms", "angstrom"),
    15: Unit(10.0, "decametres", "dam"),
    16: Unit(100.0, "hectometres", "hm"),
}


def unit_named(name: str) -> Unit:
    """Look up the unit that a person named."""
    wanted = "-".join(name.lower().replace("_", " ").split())
    for unit in UNITS.values():
        if wanted in unit.names.split() or wanted == unit.plural.lower().replace(" ", "-"):
            return unit
    known = ", ".join(unit.names.split()[0] for unit in UNITS.values())
    raise UsageError(f"--drawing-unit takes one of {known}, not '{name}'.")


def code_of(metres: float) -> int:
    """Give the $INSUNITS for a unit of this length, or 0."""
    return next((code for code, unit in UNITS.items() if math.isclose(unit.metres, metres)), 0)


def name_of(metres: float) -> str:
    """Name a unit in the plural."""
    code = code_of(metres)
    return UNITS[code].plural if code else f"units of {metres:g} m"


def are_alike(first: float, second: float) -> bool:
    """Whether two units are one to CAD programs, most of which have only one foot."""
    return math.isclose(first, second, rel_tol=1e-5)
