"""The five quality reports (Part 1 section 3). They state only what is known."""

from __future__ import annotations

import os
from collections.abc import Sequence

from ...model import Log, plural
from ...standard import assumptions
from ...version import __version__
from ..geometry.addresses import Frame
from ..layers import EncodedLayer
from ..preparation.reference import Reference
from ..records import ModuleFile, plain_module
from ..settings import Settings

_NOT_SUPPLIED = "The producer supplied no report of {}, and none was assessed in encoding."
_IN_PLACE_OF_THE_PRODUCERS = {
    "DQPA": _NOT_SUPPLIED.format("positional accuracy"),
    "DQAA": _NOT_SUPPLIED.format("attribute accuracy"),
}
_LOSSES = ("entities-approximated", "entities-left-out", "paper-space", "text-altered", "measures")


def quality_reports(
    layers: Sequence[EncodedLayer], frame: Frame, reference: Reference, settings: Settings, log: Log
) -> list[ModuleFile]:
    """Write each quality module: the producer's report first, then our own."""
    own = {
        "DQHL": _lineage(reference, settings),
        "DQPA": [rounding_statement(frame, layers)],
        "DQAA": ["Attribute values were copied from the source without rounding."],
        "DQLC": _logical_consistency(layers, settings),
        "DQCG": _completeness(layers, log),
    }
    modules = []
    for tag, texts in own.items():
        first = settings.metadata.quality.get(tag) or _IN_PLACE_OF_THE_PRODUCERS.get(tag)
        records = [{"COMT": text.strip()} for text in (first, *texts) if text]
        modules.append(plain_module(tag, tag, records))
    return modules


def rounding_statement(frame: Frame, layers: Sequence[EncodedLayer]) -> str:
    """Say what storing the coordinates cost."""
    if not frame.is_integer:
        return "Coordinates are stored as 64-bit floating point numbers, with no rounding."
    steps, errors = frame.resolutions, frame.worst_errors
    text = (
        f"Coordinates are stored as 32-bit integers with a resolution of {steps[0]:.6g} m. "
        f"The worst rounding error is {errors[0]:.3g} m."
    )
    if any(layer.dimensions == 3 for layer in layers):
        text += f" In Z the resolution is {steps[2]:.6g} m and the worst {errors[1]:.3g} m."
    return text


def _lineage(reference: Reference, settings: Settings) -> list[str]:
    source = os.path.basename(settings.source.rstrip("/"))
    steps = reference.steps or ["No coordinate transformation was applied."]
    return [f"Encoded from {source} on {settings.date} by sdts-ogr {__version__}.", *steps]


def _logical_consistency(layers: Sequence[EncodedLayer], settings: Settings) -> list[str]:
    tests = " ".join(test for layer in layers for test in layer.tests)
    texts = [
        settings.profile.null_scheme,
        "An empty subfield of variable length is null: unknown. Text is in UTF-8.",
        f"Tests of {settings.date}: every coordinate is finite, and in range where it is in "
        f"degrees. {tests}",
    ]
    if settings.profile.states_assumptions:
        texts += assumptions.STATEMENTS
    return texts


def _completeness(layers: Sequence[EncodedLayer], log: Log) -> list[str]:
    counts = [f"{layer.name}: {plural(layer.features, 'record')} encoded." for layer in layers]
    texts = [" ".join(counts)]
    for layer in layers:
        if layer.memberless:
            texts.append(
                f"{layer.name} has {plural(layer.memberless, 'composite')} with no list of "
                "components. Each stands for a feature that has attributes but no geometry."
            )
    return texts + [each.message for each in log if each.code in _LOSSES or each.left_out]
