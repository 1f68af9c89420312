"""Make layers fit for a profile: refuse what it forbids, and settle entities and label text."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from ...arrays import Array
from ...errors import DataError, UsageError
from ...model import Column, Kind, Layer, Log, runs_of
from ...standard import conventions
from ..settings import Settings
from .lists import with_lists_restored

_LABEL_COLUMN = "LABEL_TEXT"


def fit_for_profile(layers: Sequence[Layer], settings: Settings, log: Log) -> list[Layer]:
    """Give the layers as they will be written."""
    for option, name in (("label", settings.fields.label), ("entity", settings.fields.entity)):
        if name and not any(_column(layer, name) is not None for layer in layers):
            names = dict.fromkeys(column.name for layer in layers for column in layer.columns)
            raise UsageError(
                f"--{option}-field: {settings.source} has no field '{name}', "
                f"only {', '.join(names)}."
            )
    results = []
    for layer in layers:
        _check_objects(layer, settings)
        layer = _with_entities(with_lists_restored(layer), settings)
        results += _by_dimension(layer, settings, log)
    return results


def with_inherited_metadata(layers: Sequence[Layer], settings: Settings) -> Settings:
    """Settle the title: the one given, else a source transfer's, else the source's name."""
    titles = (layer.metadata.get(conventions.INHERITED_PREFIX + "TITLE") for layer in layers)
    inherited = "; ".join(filter(None, dict.fromkeys(titles)))
    title = settings.title or settings.metadata.title or inherited or Path(settings.source).stem
    return replace(settings, title=title or "Untitled")


def with_label_column(layer: Layer, settings: Settings) -> tuple[Layer, str | None]:
    """Name the column that label points show, adding one if only the styles hold the text."""
    if layer.shapes is not None:
        return layer, conventions.LABEL_TEXT
    if (column := _column(layer, settings.fields.label)) is not None:
        return layer, column.name
    texts = [style and style.text for style in layer.styles or ()]
    if not any(texts):
        return layer, None
    fields = {f"{{{column.name}}}": column for column in layer.columns}
    values = {text: fields[text].to_list() for text in set(texts) if text in fields}
    shown = [values[text][row] if text in values else text for row, text in enumerate(texts)]
    for column in layer.columns:
        if column.to_list() == shown:
            return layer, column.name
    name = _LABEL_COLUMN
    while _column(layer, name) is not None:
        name += "_"
    column = Column.of(name, (None if text is None else str(text) for text in shown))
    return replace(layer, columns=[*layer.columns, column]), name


def _column(layer: Layer, name: str | None) -> Column | None:
    alike = [column for column in layer.columns if name and column.name.upper() == name.upper()]
    return next((column for column in alike if column.name == name), alike[0] if alike else None)


def _check_objects(layer: Layer, settings: Settings) -> None:
    if "LS" in settings.profile.object_codes:
        return
    codes = {each.code for shape in layer.shapes or () for each in shape.walk()}
    has_more = layer.geometry is not None and (layer.geometry.part_kinds != Kind.POINT).any()
    if has_more or codes - settings.profile.object_codes:
        raise DataError(
            f"{settings.source}: {layer.name} has lines or polygons, which the Point Profile "
            "cannot hold. Use --profile cadd, or choose point layers with --layer."
        )


def _with_entities(layer: Layer, settings: Settings) -> Layer:
    column = _column(layer, settings.fields.entity)
    if column is None or column.name.upper() == conventions.ENTITY_LABEL:
        return layer
    entities = replace(column.as_text(), name=conventions.ENTITY_LABEL, unit="", definition="")
    return replace(layer, columns=[entities, *layer.columns])


def _by_dimension(layer: Layer, settings: Settings, log: Log) -> list[Layer]:
    """Split off the features that have no Z, since a module's addresses are all alike."""
    geometry = layer.geometry
    if geometry is None or not geometry.has_z:
        return [layer]
    is_flat = geometry.lacks_z()
    if not is_flat.any():
        return [layer]
    if np.isnan(geometry.coordinates[:, 2]).all():
        return [replace(layer, geometry=geometry.flat())]
    flat = _piece(layer, np.flatnonzero(is_flat)).mapped(lambda points: points[:, :2])
    flat = replace(flat, name=f"{layer.name} without Z")
    message = (
        f"Some features of {layer.name} lack Z. They are stored as a layer of their own, "
        f"{flat.name}, which the features view joins to the others again."
    )
    log.add("warning", "mixed-dimensions", settings.source, message)
    return [_piece(layer, np.flatnonzero(~is_flat)), flat]


def _piece(layer: Layer, rows: Array) -> Layer:
    source = layer.source and replace(layer.source, rows=runs_of(rows))
    return replace(layer.take(rows), source=source)
