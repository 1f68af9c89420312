"""Our choices where the standard's text was not available, or contradicts itself.

The code reads them from here, a transfer states those that concern it in a quality report, and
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
METRES_PER_FOOT = 0.3048
METRES_PER_SURVEY_FOOT = 1200 / 3937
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
