"""The five quality reports and the README. They state only what is known."""

from __future__ import annotations

import os
import textwrap
from collections.abc import Sequence

from .. import __version__
from ..errors import printable
from ..model import Finding
from ..model.findings import plural
from ..standard import assumptions
from ..standard.profiles import STANDARD
from .frame import Frame
from .layer import EncodedLayer
from .reference import Reference
from .settings import Settings

_NOT_SUPPLIED = "The producer supplied no report of {}, and none was assessed in encoding."
_LOSSES = ("entities-approximated", "entities-left-out", "paper-space", "text-altered", "measures")


def rounding_statement(frame: Frame, has_z: bool) -> str:
    """Say what storing the coordinates cost."""
    if not frame.is_integer:
        return "Coordinates are stored as 64-bit floating point numbers, with no rounding."
    steps, errors = frame.resolutions, frame.worst_errors
    text = (
        f"Coordinates are stored as 32-bit integers with a resolution of {steps[0]:.6g} m. "
        f"The worst rounding error is {errors[0]:.3g} m."
    )
    return (
        text + has_z * f" In Z the resolution is {steps[2]:.6g} m and the worst {errors[1]:.3g} m."
    )


def quality_reports(
    layers: Sequence[EncodedLayer],
    frame: Frame,
    reference: Reference,
    findings: Sequence[Finding],
    settings: Settings,
) -> dict[str, list[str]]:
    """Give the records of each quality module: the producer's first, then our own."""
    given, date = settings.metadata.quality, settings.date
    has_z = any(layer.dimensions == 3 for layer in layers)
    counts = [f"{layer.name}: {plural(layer.features, 'record')} encoded." for layer in layers]
    own = {
        "DQHL": [
            f"Encoded from {os.path.basename(settings.source.rstrip('/'))} on {date} by sdts-ogr "
            f"{__version__}.",
            *(reference.steps or ["No coordinate transformation was applied."]),
        ],
        "DQPA": [rounding_statement(frame, has_z)],
        "DQAA": ["Attribute values were copied from the source without rounding."],
        "DQLC": [
            settings.profile.null_scheme,
            "An empty subfield of variable length is null: unknown. Text is in UTF-8.",
            f"Tests of {date}: every coordinate is finite, and in range where it is in degrees. "
            + " ".join(test for layer in layers for test in layer.tests),
            *(assumptions.STATEMENTS if settings.profile.states_assumptions else ()),
        ],
        "DQCG": [
            " ".join(counts),
            *(
                f"{layer.name} has {plural(layer.memberless, 'composite')} with no list of "
                "components. Each stands for a feature that has attributes but no geometry."
                for layer in layers
                if layer.memberless
            ),
            *(
                finding.message
                for finding in findings
                if finding.code in _LOSSES or finding.left_out
            ),
        ],
    }
    subjects = {"DQPA": "positional accuracy", "DQAA": "attribute accuracy"}
    reports = {}
    for tag, texts in own.items():
        first = given.get(tag) or (_NOT_SUPPLIED.format(subjects[tag]) if tag in subjects else "")
        reports[tag] = [text.strip() for text in (first, *texts) if text]
    return reports


def readme(
    catalog: str, domain: str, profile: str, notes: Sequence[str], settings: Settings
) -> bytes:
    """Write the README that Part 6 6.10 asks for."""
    metadata, unstated = settings.metadata, "Not stated."
    sections = {
        "Title": settings.title,
        "Volume name": settings.prefix,
        "Date": settings.date,
        "Contents": (
            f"This directory holds one SDTS transfer. Its Catalog/Directory module is the file "
            f"{catalog}, in this directory. That file and all other SDTS files are in ISO 8211 "
            "format, and the Catalog/Directory module carries a complete directory of them. There "
            "are no subdirectories, and this README is the only file that is not SDTS."
        ),
        "Spatial domain": domain,
        "Purpose": metadata.purpose or unstated,
        "Authority": f"FIPS 173, the {STANDARD['STID']} ({STANDARD['DOCU']}); {profile}.",
        "Source": metadata.source or unstated,
        "Contacts": "\n".join(metadata.contacts) or unstated,
        "Notes": "\n".join(["Text is in UTF-8.", *filter(None, notes)]),
    }
    lines = []
    for heading, text in sections.items():
        lines.append(heading.upper())
        for paragraph in text.splitlines():
            lines += textwrap.wrap(
                printable(paragraph), 78, initial_indent="  ", subsequent_indent="  "
            )
        lines.append("")
    return "\n".join(lines).encode()
