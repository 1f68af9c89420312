"""The External Spatial Reference module (Part 1 5.2.4.2)."""

from __future__ import annotations

from ..preparation.reference import Reference
from ..records import ModuleFile, plain_module


def external_reference(reference: Reference) -> ModuleFile:
    """Write XREF."""
    record = {
        "RDOC": reference.documentation,
        "RSNM": reference.system,
        "HDAT": reference.datum,
        "ZONE": reference.zone,
        "VDAT": reference.vertical_datum,
        "SDAT": reference.sounding_datum,
    }
    return plain_module("XREF", "XREF", [record])
