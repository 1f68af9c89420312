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


_NODES, _SIDES = ("SNID", "ENID"), ("PIDL", "PIDR")
_GEOMETRY, _TOPOLOGY, _EITHER = ("VGYN",), ("GTYN",), ("VGYN", "GTYN")

OBJECTS = {
    "LE": ObjectType("LINE", "Lines (complete chains)", _NODES + _SIDES, (), _TOPOLOGY),
    "LS": ObjectType("LINE", "Lines", ("SADR",), _NODES + _SIDES, _EITHER),
    "LL": ObjectType("LINE", "Lines (area chains)", _SIDES, _NODES, _TOPOLOGY),
    "LW": ObjectType("LINE", "Lines (planar network chains)", _NODES, _SIDES, _TOPOLOGY),
    "LY": ObjectType("LINE", "Lines (network chains)", _NODES, _SIDES, _TOPOLOGY),
    "LQ": ObjectType("LINE", "Links", _NODES, _SIDES, _TOPOLOGY),
    "LD": ObjectType("LINE", "Rays", ("SADR",), _NODES + _SIDES, _GEOMETRY),
    "LU": ObjectType("LINE", "Infinite lines", ("SADR",), _NODES + _SIDES, _GEOMETRY),
    "PC": ObjectType("POLY", "Areas", (), (), _TOPOLOGY),
    "PG": ObjectType("POLY", "Areas (G-polygons)", (), (), _GEOMETRY),
    "PR": ObjectType("POLY", "Areas (of rings)", (), (), _TOPOLOGY),
    "PW": ObjectType("POLY", "Universe", (), ("RFID",), _TOPOLOGY),
    "PU": ObjectType("POLY", "Universe", (), (), _TOPOLOGY),
    "PX": ObjectType("POLY", "Void areas", (), ("RFID",), _TOPOLOGY),
    "PV": ObjectType("POLY", "Void areas", (), (), _TOPOLOGY),
    "NE": ObjectType("PNTS", "Entity points", ("SADR",), (), _EITHER),
    "AC": ObjectType("ARC", "Circular arcs", ("ARAD",), (), _EITHER),
    "AE": ObjectType("ARC", "Elliptical arcs", ("ARAD", "ELAD"), (), _EITHER),
    "AU": ObjectType("ARC", "B-splines", ("CADR",), (), _EITHER),
    "AB": ObjectType("ARC", "Bezier curves", ("CADR",), (), _EITHER),
    "NL": ObjectType("PNTS", "Labels", ("SADR",), (), _GEOMETRY),
    "NP": ObjectType("PNTS", "Points", ("SADR",), (), _GEOMETRY),
    "NA": ObjectType("PNTS", "Area points", ("SADR",), (), _EITHER),
    "NO": ObjectType("PNTS", "Nodes", (), (), _TOPOLOGY),
    "NN": ObjectType("PNTS", "Network nodes", (), (), _TOPOLOGY),
    "RS": ObjectType("RING", "Rings of strings", ("LAID",), (), _GEOMETRY),
    "RA": ObjectType("RING", "Rings of arcs", ("LAID",), (), _GEOMETRY),
    "RM": ObjectType("RING", "Rings of strings and arcs", ("LAID",), (), _GEOMETRY),
    "RU": ObjectType("RING", "Rings of chains", ("LAID",), (), _TOPOLOGY),
    "FF": ObjectType("COMP", "Composites", (), (), ("FFYN",)),
}

UNIVERSE_CODES = ("PW", "PU")
VOID_CODES = ("PX", "PV")
MODULE_CODES = {"PW": "PC", "PX": "PC", "PU": "PR", "PV": "PR"}
"""The universe and voids share the module of the polygons that they go with (CADD 4.4.4)."""
USAGE_MODIFIERS = tuple("SELRFBIX")
CODES_BY_MODULE = {
    module: tuple(code for code, kind in OBJECTS.items() if kind.module == module)
    for module in dict.fromkeys(kind.module for kind in OBJECTS.values())
}
