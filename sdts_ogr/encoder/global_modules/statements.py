"""What a transfer must say of how it is stored, where the standard leaves a choice.

The choices themselves are in `standard.assumptions`, and docs/assumptions.md lists them.
"""

from __future__ import annotations

from collections.abc import Sequence

from ...standard import MODULES, NO_SYSTEM, PROFILES, Family, Profile
from ..records import ModuleFile

_EMPTY = "An empty subfield of variable length is null: unknown. Text is in UTF-8."
BLANK = "A subfield of variable length that holds one blank is null: not applicable."
_ARCS = (
    "Arcs (AC, AE) run counter-clockwise from start to end, seen from above; equal start and end "
    "mean a full circle or ellipse. MJRA and MNRA are the points where the axes meet the ellipse."
)
_SPLINES = (
    "ORDR is the degree of a curve plus one. AU is a uniform B-spline clamped to its first and "
    "last control points. The pieces of AB share their end points. Their modules are permitted "
    "(CADD table 1), though table 3 omits them."
)
_GRAPHICS = (
    "Graphic sizes are millimetres on paper at the base scale BSCL, a denominator. Colour "
    "components run from 0 to 1. CLDX and FTDX are record ids in the colour and font modules. "
    "Line types, markers and hatches have the numbers of CGM. A skew angle of 90 is upright."
)
_ORIENTATION = "OSAD is a second point on a label's baseline, and SSAD one in a symbol's direction."
_INCHES = (
    "Z is in inches (CADD 3.3.2) after the scale and origin of IREF are applied, though Part 1 "
    "4.1.3.5.5 asks for metres."
)
_NO_SYSTEM = (
    "With no coordinate system RSNM and both axis labels are OTHER (CADD 4.7, 4.8), though Part 1 "
    "has OTHR and UNSP."
)
_MODULES = (
    "There is no CATS module (CADD table 3), though CADD 3.1 names one. The universe polygon is "
    "in the PC module (CADD 3.1), though table 3 names a PW module."
)
_ALL = (_EMPTY, BLANK, _ARCS, _SPLINES, _GRAPHICS, _ORIENTATION, _INCHES, _NO_SYSTEM, _MODULES)
_OPENINGS = tuple(statement[:60] for statement in _ALL)
"""Every release has begun them so."""


def storage_statements(
    modules: Sequence[ModuleFile], profile: Profile, system: str, has_z: bool
) -> list[str]:
    """Give the statements that are true of a transfer with these modules."""
    filled = [module for module in modules if module.records]
    codes = {module.name[:2] for module in filled if module.tag == "ARC"}
    points = [module for module in filled if module.tag == "PNTS"]
    applies = {
        profile.null_scheme: True,
        _EMPTY: True,
        _ARCS: bool(codes & {"AC", "AE"}),
        _SPLINES: bool(codes & {"AU", "AB"}),
        _GRAPHICS: any(MODULES[module.tag].family is Family.GRAPHIC for module in filled),
        _ORIENTATION: any(each.declares("OSAD") or each.declares("SSAD") for each in points),
        _INCHES: has_z and profile.metres_per_z_unit != 1,
        _NO_SYSTEM: system == NO_SYSTEM,
        _MODULES: profile.states_assumptions,
    }
    return [statement for statement, is_true in applies.items() if is_true]


def is_about_storage(text: str) -> bool:
    """Whether a quality record is only one of these statements, or a profile's null scheme."""
    return text.startswith(_OPENINGS) or any(text == each.null_scheme for each in PROFILES.values())
