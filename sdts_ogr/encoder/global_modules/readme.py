"""The README that Part 6 6.10 asks for."""

from __future__ import annotations

import textwrap
from collections.abc import Mapping

from ...errors import printable
from ...standard import MASTER_DICTIONARY_NAMES, STANDARD
from ..geometry.addresses import Frame
from ..preparation.reference import Reference
from ..settings import Settings
from .catalog import file_name
from .identification import Identity

_UNSTATED = "Not stated."
_WIDTH = 78


def transfer_readme(
    identity: Identity, frame: Frame, reference: Reference, settings: Settings
) -> bytes:
    """Write the README of a transfer."""
    unit = "degrees" if reference.system == "GEO" else "metres"
    system = " ".join(filter(None, (reference.system, reference.zone, reference.datum)))
    if reference.system_name:
        system += f"; {reference.system_name}"
    west, south, _ = frame.low
    east, north, _ = frame.high
    domain = f"X {west:.10g} to {east:.10g} and Y {south:.10g} to {north:.10g} {unit} ({system})."
    return _laid_out(_sections(identity, settings, catalog="CATD", domain=domain))


def dictionary_readme(identity: Identity, settings: Settings) -> bytes:
    """Write the README of a master data dictionary."""
    catalog = MASTER_DICTIONARY_NAMES["CATD"]
    domain = "None: this is a data dictionary."
    return _laid_out(_sections(identity, settings, catalog=catalog, domain=domain))


def _sections(identity: Identity, settings: Settings, catalog: str, domain: str) -> dict[str, str]:
    metadata = settings.metadata
    notes = ["Text is in UTF-8."]
    if identity.comment:
        notes.append(identity.comment)
    if identity.uses_annex:
        notes.append("Graphic representation modules are used (annex D).")
    standard = f"FIPS 173, the {STANDARD['STID']} ({STANDARD['DOCU']})"
    return {
        "Title": settings.title,
        "Volume name": settings.prefix,
        "Date": settings.date,
        "Contents": (
            "This directory holds one SDTS transfer. Its Catalog/Directory module is the file "
            f"{file_name(catalog, settings.prefix)}, in this directory. That file and all other "
            "SDTS files are in ISO 8211 format, and the Catalog/Directory module carries a "
            "complete directory of them. There are no subdirectories, and this README is the only "
            "file that is not SDTS."
        ),
        "Spatial domain": domain,
        "Purpose": metadata.purpose or _UNSTATED,
        "Authority": f"{standard}; {identity.profile_id}.",
        "Source": metadata.source or _UNSTATED,
        "Contacts": "\n".join(metadata.contacts) or _UNSTATED,
        "Notes": "\n".join(notes),
    }


def _laid_out(sections: Mapping[str, str]) -> bytes:
    lines = []
    for heading, text in sections.items():
        lines.append(heading.upper())
        for paragraph in text.splitlines():
            lines += textwrap.wrap(
                printable(paragraph), width=_WIDTH, initial_indent="  ", subsequent_indent="  "
            )
        lines.append("")
    return "\n".join(lines).encode()
