"""Choose the layers of the features view, by where each part of a transfer came from."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial

from ...frozen import frozen
from ...model import Layer, Log, SourceRecord, unused_name
from ...standard import drawings
from ..global_modules.source_records import object_modules, source_records
from ..reader import Reader
from .drawings import drawing_layers, drawing_modules, is_drawing
from .first_format import inferred_records
from .names import KINDS
from .source_layers import source_layer
from .themes import theme_layers


@frozen
class PlannedLayer:
    """A layer that is listed, and perhaps not yet decoded."""

    description: str
    build: Callable[[], Layer]


def plan_view(
    reader: Reader, module_layer: Callable[[str], Layer], log: Log
) -> dict[str, PlannedLayer]:
    """List the layers by name. `log` gets the damage that belongs to none of them."""
    drawn = drawing_modules(reader) if is_drawing(reader) else {}
    records = {**inferred_records(reader), **source_records(reader, log)}
    records = {table: record for table, record in records.items() if table not in drawn}
    covered = {*drawn, *(name for table in records for name in object_modules(reader, table))}

    planned: list[tuple[str, PlannedLayer]] = []
    if drawn:
        planned += _decoded(_drawing(reader, module_layer, drawn), log)
    for position in sorted({record.position for record in records.values()}):
        pieces = {table: each for table, each in records.items() if each.position == position}
        first = next(iter(pieces.values()))
        if any(each.count for each in pieces.values()):
            description = f"{'Table' if first.geometry is None else 'Layer'} of the source"
            build = partial(_source, reader, pieces, description)
            planned.append((first.name or "unnamed", PlannedLayer(description, build)))
    planned += _decoded(theme_layers(reader, passed_over=covered), log)

    view: dict[str, PlannedLayer] = {}
    for name, layer in planned:
        view[unused_name(name, view)] = layer
    return view


def _source(reader: Reader, pieces: Mapping[str, SourceRecord], description: str) -> Layer:
    layer = source_layer(reader, pieces)
    return _described(layer, DESCRIPTION=description, THEME=layer.name, KIND=_kind_of(layer))


def _drawing(
    reader: Reader, module_layer: Callable[[str], Layer], drawn: Mapping[str, str]
) -> list[Layer]:
    log = Log()
    theme = next((theme for theme in drawn.values() if theme not in drawings.TABLES), "")
    return [
        _described(replace(layer, findings=[*layer.findings, *log]), THEME=theme, KIND=layer.name)
        for layer in drawing_layers(reader, module_layer, log)
    ]


def _decoded(layers: list[Layer], log: Log) -> list[tuple[str, PlannedLayer]]:
    """List those that have features. Where damage may be why one has none, that is told."""
    planned = []
    for layer in layers:
        if len(layer):
            description = layer.metadata["DESCRIPTION"]
            planned.append((layer.name, PlannedLayer(description, build=partial(_same, layer))))
        else:
            log.extend(layer.findings)
    return planned


def _same(layer: Layer) -> Layer:
    return layer


def _described(layer: Layer, **items: str) -> Layer:
    return replace(layer, metadata={**items, **layer.metadata})


def _kind_of(layer: Layer) -> str:
    if layer.geometry is None:
        return "table"
    kinds = set(layer.geometry.part_kinds.tolist())
    return KINDS[kinds.pop()] if len(kinds) == 1 else "mixed"
