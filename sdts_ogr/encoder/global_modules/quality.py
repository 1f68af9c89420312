"""The five quality reports (Part 1 section 3). They are dated, and state only what is known."""

from __future__ import annotations

import os
from collections.abc import Sequence

from ...model import Log, plural
from ...standard import NO_SYSTEM, QUALITY_TAGS
from ...version import __version__
from ..layers import EncodedLayer
from ..parts import Parts
from ..preparation.reference import Reference
from ..records import ModuleFile, Values, plain_module
from ..settings import Settings
from .statements import storage_statements

_NOT_SUPPLIED = "The producer supplied no report of {}, and none was assessed in encoding."
_IN_PLACE_OF_THE_PRODUCERS = {
    "DQPA": _NOT_SUPPLIED.format("positional accuracy"),
    "DQAA": _NOT_SUPPLIED.format("attribute accuracy"),
}
_LOSSES = (
    "entities-approximated",
    "entities-left-out",
    "paper-space",
    "text-altered",
    "measures",
    "not-kept",
)


def quality_reports(parts: Parts, log: Log) -> list[ModuleFile]:
    """Write each quality module: the producer's report, a source transfer's, then our own."""
    own = {
        "DQHL": _lineage(parts),
        "DQPA": _positional_accuracy(parts),
        "DQAA": [],
        "DQLC": storage_statements(
            parts.modules, parts.settings.profile, parts.reference.system, has_z=parts.has_z
        ),
        "DQCG": [each.message for each in log if each.code in _LOSSES or each.left_out],
    }
    modules = []
    for tag in QUALITY_TAGS:
        texts = [*parts.statements.get(tag, ()), *own[tag]]
        records = _earlier_records(tag, parts) + [{"COMT": text.strip()} for text in texts]
        modules.append(plain_module(tag, tag, records))
    return modules


def _earlier_records(tag: str, parts: Parts) -> list[Values]:
    records = list(parts.heritage.records.get(tag, ()))
    if text := parts.settings.metadata.quality.get(tag):
        records.insert(0, {"COMT": text})
    if not records and tag in _IN_PLACE_OF_THE_PRODUCERS:
        return [{"COMT": _IN_PLACE_OF_THE_PRODUCERS[tag]}]
    return records


def _lineage(parts: Parts) -> list[str]:
    steps = list(parts.reference.steps) or ["No coordinate transformation was applied."]
    if parts.reference.system == NO_SYSTEM:  # Part 1 5.2.4.2 asks for this here.
        steps.append(
            "The relationship of the coordinates to latitude and longitude is unspecified."
        )
    return steps


def _positional_accuracy(parts: Parts) -> list[str]:
    shifts = [shift.statement for shift in parts.reference.shifts]
    texts = dict.fromkeys([*shifts, rounding_statement(parts)])
    return [f"In the encoding of {parts.settings.date}: {' '.join(texts)}"]


def rounding_statement(parts: Parts) -> str:
    """Say what storing the coordinates cost."""
    frame = parts.frame
    if not frame.is_integer:
        return "Coordinates are stored as 64-bit floating point numbers, which adds no rounding."
    steps = frame.resolutions
    in_plane, in_height = frame.worst_errors
    text = (
        f"Coordinates are stored as 32-bit integers with a resolution of {steps[0]:.6g} m. "
        f"The worst rounding error is {in_plane:.3g} m."
    )
    if parts.has_z:
        text += f" In Z the resolution is {steps[2]:.6g} m and the worst {in_height:.3g} m."
    return text


def origin_statement(verb: str, settings: Settings) -> str:
    """Say what the transfer was made from, when, and with what."""
    source = os.path.basename(settings.source.rstrip("/"))
    return f"{verb} from {source} on {settings.date} by sdts-ogr {__version__}."


def encoding_statements(
    layers: Sequence[EncodedLayer], reference: Reference, settings: Settings
) -> dict[str, list[str]]:
    """Say how layers were encoded, by the tag of each report."""
    date = settings.date
    checked = "finite and in range" if reference.system == "GEO" else "finite"
    tests = " ".join(test for layer in layers for test in layer.tests)
    counts = " ".join(f"{each.name}: {plural(each.features, 'record')} encoded." for each in layers)
    memberless = [
        f"{layer.name} has {plural(layer.memberless, 'composite')} with no list of "
        "components. Each stands for a feature that has attributes but no geometry."
        for layer in layers
        if layer.memberless
    ]
    return {
        "DQHL": [origin_statement("Encoded", settings)],
        "DQAA": [f"On {date} attribute values were copied from the source without rounding."],
        "DQLC": [f"Tests of {date}: every coordinate is {checked}. {tests}"],
        "DQCG": [f"Counts of {date}. {counts}", *memberless],
    }
