"""The External Spatial Reference module (Part 1 5.2.4.2)."""

from __future__ import annotations

from ..preparation.reference import Reference
from ..records import ModuleFile, Values, plain_module


def external_reference(reference: Reference, more: Values | None = None) -> ModuleFile:
    """Write XREF. `more` holds further subfields, from a source that is a transfer."""
    record = {
        "RDOC": reference.documentation,
        "RSNM": reference.system,
        "HDAT": reference.datum,
        "ZONE": reference.zone,
        "VDAT": reference.vertical_datum,
        "SDAT": reference.sounding_datum,
    }
    stated = {label: value for label, value in record.items() if value}
    return plain_module("XREF", "XREF", [{**(more or {}), **stated}])
