"""Our choices where the standard's text was not available, or contradicts itself.

The code reads them from here, CADD transfers state them in their quality report, and
docs/assumptions.md lists them.
"""

ARC_DIRECTION = 1
"""+1 for counter-clockwise from start to end, seen from above."""
ORDER_MINUS_DEGREE = 1
DEFAULT_ORDER = 4
ARC_SURFACE = "PLANE"
GROUND_BASE_SCALE = 1000
"""The base scale that we write, at which a millimetre of text is a metre on the ground."""
UPRIGHT_SKEW = 90.0
METRES_PER_INCH = 0.0254
METRES_PER_DEGREE = 111_320.0
"""For resolutions, which table 17 gives in metres even for geographic coordinates."""

# The values of CGM (ANSI X3.122), which Part 1 5.8 says that its parameters follow.
# Markers are 1 dot, 2 plus, 3 asterisk, 4 circle, 5 cross. Hatches are 1 horizontal, 2 vertical,
# 3 rising, 4 falling, 5 grid, 6 diagonal grid.
LINE_TYPES = {1: "solid", 2: "dash", 3: "dot", 4: "dash-dot", 5: "dash-dot-dot"}
HORIZONTAL_ALIGNMENTS = ("LEFT", "CENTER", "RIGHT")
VERTICAL_ALIGNMENTS = ("BOTTOM", "HALF", "TOP", "BASE")

POINT_PROFILE_VERSION = "VERSION 1.0 DECEMBER 1997"
"""Part 6 5.8.2 leaves the date to be decided; this is the date on its pages."""

STATEMENTS = (
    "Arcs (AC, AE) run counter-clockwise from start to end, seen from above; equal start and end "
    "mean a full circle or ellipse. MJRA and MNRA are the points where the axes meet the ellipse.",
    "ORDR is the degree of a curve plus one. AU is a uniform B-spline clamped to its first and "
    "last control points. The pieces of AB share their end points.",
    "Graphic sizes are millimetres on paper at the base scale BSCL, a denominator. Colour "
    "components run from 0 to 1. CLDX and FTDX are record ids in the colour and font modules. "
    "Line types, markers and hatches have the numbers of CGM. A skew angle of 90 is upright.",
    "OSAD is a second point on a label's baseline, and SSAD one in a symbol's direction.",
    "Z is in inches (CADD 3.3.2) after the scale and origin of IREF are applied, though Part 1 "
    "4.1.3.5.5 asks for metres.",
    "With no coordinate system RSNM and both axis labels are OTHER (CADD 4.7, 4.8), though Part 1 "
    "has OTHR and UNSP.",
    "There is no CATS module (CADD table 3), though CADD 3.1 names one. The universe polygon is "
    "in the PC module (CADD 3.1), though table 3 names a PW module. AU, AB and LL modules are "
    "permitted (CADD table 1), though table 3 omits them.",
)
