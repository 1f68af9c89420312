"""Object representation codes (Part 1 2.3 and table 11; CADD Profile 2.1.1)."""

from __future__ import annotations

from typing import NamedTuple


class ObjectType(NamedTuple):
    """One kind of spatial object."""

    module: str
    """The primary tag of the module type that carries it."""
    plural: str
    requires: tuple[str, ...] = ()
    forbids: tuple[str, ...] = ()
    flags: tuple[str, ...] = ()
    """The Conformance subfields, of which at least one must be Y when it is present."""


_NODES = ("SNID", "ENID")
_SIDES = ("PIDL", "PIDR")
_GEOMETRY = ("VGYN",)
_TOPOLOGY = ("GTYN",)
_EITHER = ("VGYN", "GTYN")

OBJECTS = {
    "LE": ObjectType("LINE", "Lines (complete chains)", requires=_NODES + _SIDES, flags=_TOPOLOGY),
    "LS": ObjectType("LINE", "Lines", requires=("SADR",), forbids=_NODES + _SIDES, flags=_EITHER),
    "LL": ObjectType(
        "LINE", "Lines (area chains)", requires=_SIDES, forbids=_NODES, flags=_TOPOLOGY
    ),
    "LW": ObjectType(
        "LINE", "Lines (planar network chains)", requires=_NODES, forbids=_SIDES, flags=_TOPOLOGY
    ),
    "LY": ObjectType(
        "LINE", "Lines (network chains)", requires=_NODES, forbids=_SIDES, flags=_TOPOLOGY
    ),
    "LQ": ObjectType("LINE", "Links", requires=_NODES, forbids=_SIDES, flags=_TOPOLOGY),
    "LD": ObjectType("LINE", "Rays", requires=("SADR",), forbids=_NODES + _SIDES, flags=_GEOMETRY),
    "LU": ObjectType(
        "LINE", "Infinite lines", requires=("SADR",), forbids=_NODES + _SIDES, flags=_GEOMETRY
    ),
    "PC": ObjectType("POLY", "Areas", flags=_TOPOLOGY),
    "PG": ObjectType("POLY", "Areas (G-polygons)", flags=_GEOMETRY),
    "PR": ObjectType("POLY", "Areas (of rings)", flags=_TOPOLOGY),
    "PW": ObjectType("POLY", "Universe", forbids=("RFID",), flags=_TOPOLOGY),
    "PU": ObjectType("POLY", "Universe", flags=_TOPOLOGY),
    "PX": ObjectType("POLY", "Void areas", forbids=("RFID",), flags=_TOPOLOGY),
    "PV": ObjectType("POLY", "Void areas", flags=_TOPOLOGY),
    "NE": ObjectType("PNTS", "Entity points", requires=("SADR",), flags=_EITHER),
    "AC": ObjectType("ARC", "Circular arcs", requires=("ARAD",), flags=_EITHER),
    "AE": ObjectType("ARC", "Elliptical arcs", requires=("ARAD", "ELAD"), flags=_EITHER),
    "AU": ObjectType("ARC", "B-splines", requires=("CADR",), flags=_EITHER),
    "AB": ObjectType("ARC", "Bezier curves", requires=("CADR",), flags=_EITHER),
    "NL": ObjectType("PNTS", "Labels", requires=("SADR",), flags=_GEOMETRY),
    "NP": ObjectType("PNTS", "Points", requires=("SADR",), flags=_GEOMETRY),
    "NA": ObjectType("PNTS", "Area points", requires=("SADR",), flags=_EITHER),
    "NO": ObjectType("PNTS", "Nodes", flags=_TOPOLOGY),
    "NN": ObjectType("PNTS", "Network nodes", flags=_TOPOLOGY),
    "RS": ObjectType("RING", "Rings of strings", requires=("LAID",), flags=_GEOMETRY),
    "RA": ObjectType("RING", "Rings of arcs", requires=("LAID",), flags=_GEOMETRY),
    "RM": ObjectType("RING", "Rings of strings and arcs", requires=("LAID",), flags=_GEOMETRY),
    "RU": ObjectType("RING", "Rings of chains", requires=("LAID",), flags=_TOPOLOGY),
    "FF": ObjectType("COMP", "Composites", flags=("FFYN",)),
}

UNIVERSE_CODES = ("PW", "PU")
VOID_CODES = ("PX", "PV")
MODULE_CODES = {"PW": "PC", "PX": "PC", "PU": "PR", "PV": "PR"}
"""The universe and voids share the module of the polygons that they go with (CADD 4.4.4)."""
PLANAR_CHAIN_CODES = ("LE", "LL", "LW")
CHAIN_CODES = (*PLANAR_CHAIN_CODES, "LY")
CODES_BY_MODULE = {
    module: tuple(code for code, kind in OBJECTS.items() if kind.module == module)
    for module in dict.fromkeys(kind.module for kind in OBJECTS.values())
}

_ARCS = CODES_BY_MODULE["ARC"]
_G_RINGS = ("RS", "RA", "RM")
_GT_POLYGONS = ("PC", "PR", *UNIVERSE_CODES, *VOID_CODES)
_BOUNDING_CHAINS = ("LE", "LL")
PERMITTED_OBJECTS: dict[tuple[str, str], tuple[str, ...]] = {
    **{(code, tag): ("NO",) for code in ("LE", "LW") for tag in _NODES},
    **{(code, tag): ("NO", "NN") for code in ("LY", "LQ") for tag in _NODES},
    **{(code, tag): _GT_POLYGONS for code in _BOUNDING_CHAINS for tag in _SIDES},
    **{(code, "CHID"): _BOUNDING_CHAINS for code in _GT_POLYGONS},
    **{(code, "RFID"): ("RU",) for code in ("PC", "PR", "PU", "PV")},
    **{(code, "CCID"): () for code in ("LS", "LQ", "LD", "LU")},
    ("PG", "RFID"): _G_RINGS,
    ("PG", "CHID"): (),
    ("RS", "LAID"): ("LS",),
    ("RA", "LAID"): _ARCS,
    ("RM", "LAID"): ("LS", *_ARCS),
    ("RU", "LAID"): _BOUNDING_CHAINS,
}
"""The objects that a field of an object may name (Part 1 2.3.2 and 2.3.3)."""

_DIRECTIONS = ("F", "B")


def usages_permitted(source: str, target: str) -> tuple[str, ...]:
    """Give the usage modifiers of a reference between two types of module (Part 1 table 7)."""
    if target == "LINE" and source in ("COMP", "PNTS", "RING", "POLY"):
        return ("S", "E", "L", "R", *_DIRECTIONS)
    if target == "RING" and source == "POLY":
        return (*_DIRECTIONS, "I", "X")
    # The table leaves these out, but a path cannot be put together without them.
    if target in ("LINE", "ARC") and source in ("COMP", "LINE", "RING"):
        return _DIRECTIONS
    return ()
