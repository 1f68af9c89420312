"""Fit a layer to what a format can hold, and say what that changed."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from ..arrays import counts_of, objects, offsets_of, owners_of
from ..model import TO_MULTI, Column, FieldType, Geometry, Kind, Layer
from .formats import SHAPEFILE, Format
from .outgoing_layer import OutgoingLayer, lacks_some_z, promoted

Warn = Callable[[str], None]
_LONGEST_DBF_NAME = 10
_FORMULA = re.compile(r"(?![-+]?[\d.]*$)(?:\s*[=+\-@]|[\t\r]|of:=)")
_OFFSET = re.compile(r"(Z|[+-]\d\d:\d\d)$")
_SPREADSHEETS = ("CSV", "ODS")
_PART_NAMES = {Kind.POINT: "points", Kind.LINE: "lines", Kind.POLYGON: "polygons"}


def fitted(outgoing: OutgoingLayer, format: Format, warn: Warn) -> list[Layer]:
    """Give what is to be written for a layer. That is one layer, unless it had to be split."""
    layer = outgoing.whole()
    if layer.geometry is None and not format.holds_tables:
        warn(f"{format.name} holds no tables, so only features and their attributes were written.")
        return []
    if not format.types_each_feature:
        layer = promoted(layer, outgoing.type_number)
    layer = _with_geometry_that_fits(layer, format, warn)
    if not format.holds_metadata:
        _warn_of_lost_metadata(layer, format, warn)
    if not format.holds_offsets:
        layer = _with_offsets_as_text(layer, format, warn)
    if format.name in _SPREADSHEETS:
        layer = _without_formulas(layer, warn)
    if format.name == SHAPEFILE.name:
        layer = _with_short_names(layer, warn)
    if layer.geometry is not None and _is_mixed(layer) and not format.mixes_kinds:
        warn(f"In {format.name} a layer has one kind of geometry, so {layer.name} was split.")
        return list(_by_kind(layer, layer.geometry))
    return [layer]


def _is_mixed(layer: Layer) -> bool:
    return layer.type_number in (Kind.NONE, Kind.COLLECTION)


def _with_geometry_that_fits(layer: Layer, format: Format, warn: Warn) -> Layer:
    geometry = layer.geometry
    if geometry is None:
        return layer
    if not format.holds_geometry:
        warn(f"{format.name} holds no geometry, so only attributes were written.")
        return replace(layer, geometry=None)
    if _is_mixed(layer) and not format.mixes_kinds and not geometry.kinds.any():
        return replace(layer, geometry=None)
    if geometry.arc_middles is not None and not format.holds_curves:
        warn(f"{format.name} has no curves, so the arcs of {layer.name} became short lines.")
        geometry = geometry.stroked()
    if lacks_some_z(geometry) and not format.types_each_feature:
        warn(f"In {format.name} all features have Z or none, so some in {layer.name} got Z = 0.")
        geometry = replace(geometry, coordinates=np.nan_to_num(geometry.coordinates))
    if format.name == "GeoJSON" and not (layer.crs and layer.crs.to_authority()):
        warn("GeoJSON cannot name this coordinate system, so readers will take it for WGS 84.")
    return replace(layer, geometry=geometry)


def _warn_of_lost_metadata(layer: Layer, format: Format, warn: Warn) -> None:
    names = {column.name.upper() for column in layer.columns}
    for column in layer.columns:
        name = column.name.upper()
        is_told = f"{name}_UNIT" in names or name.endswith(f"_{column.unit.upper()}")
        if column.unit and not is_told and (column.codes >= 0).any():
            warn(f"{format.name} does not record units. {column.name} is in {column.unit}.")


def _with_offsets_as_text(layer: Layer, format: Format, warn: Warn) -> Layer:
    columns = []
    for column in layer.columns:
        if column.type is FieldType.DATETIME and any(map(_OFFSET.search, column.pool)):
            warn(f"{format.name} has no time zones, so {column.name} of {layer.name} became text.")
            column = replace(column, type=FieldType.STRING)
        columns.append(column)
    return replace(layer, columns=columns)


def _without_formulas(layer: Layer, warn: Warn) -> Layer:
    columns = [_guarded(column) for column in layer.columns]
    if any(before is not after for before, after in zip(layer.columns, columns)):
        warn(f"In {layer.name}, text that could run as a formula now begins with '.")
    return replace(layer, columns=columns)


def _guarded(column: Column) -> Column:
    if _FORMULA.match(column.name):
        column = column.renamed(_as_text(column.name))
    if column.type is FieldType.STRING and any(map(_FORMULA.match, column.pool)):
        column = replace(column, pool=objects([_as_text(text) for text in column.pool]))
    return column


def _as_text(text: str) -> str:
    return "'" + text if _FORMULA.match(text) else text


def _with_short_names(layer: Layer, warn: Warn) -> Layer:
    names = _dbf_names([column.name for column in layer.columns])
    pairs = list(zip(layer.columns, names))
    if changed := [f"{column.name} -> {name}" for column, name in pairs if column.name != name]:
        warn(f"Shapefile names have 10 characters. In {layer.name}: {', '.join(changed)}.")
    return replace(layer, columns=[column.renamed(name) for column, name in pairs])


def _dbf_names(names: Sequence[str]) -> list[str]:
    taken = {name.upper() for name in names if len(name.encode()) <= _LONGEST_DBF_NAME}
    result = []
    for name in names:
        short, number = name, 0
        while len(short.encode()) > _LONGEST_DBF_NAME or (short != name and short.upper() in taken):
            suffix = f"_{number}" if number else ""
            start = name.encode()[: _LONGEST_DBF_NAME - len(suffix)]
            short = start.decode(errors="ignore") + suffix
            number += 1
        taken.add(short.upper())
        result.append(short)
    return result


def _by_kind(layer: Layer, geometry: Geometry) -> Iterator[Layer]:
    # Features with no geometry at all go into the first file.
    is_unplaced = geometry.kinds == Kind.NONE
    for kind, plural in _PART_NAMES.items():
        own = _only(geometry, kind)
        if own.kinds.any():
            piece = replace(
                layer,
                name=f"{layer.name}_{plural}",
                geometry=own,
                usual_kind=Kind(kind + TO_MULTI),
            )
            yield piece.take(np.flatnonzero((own.kinds > 0) | is_unplaced))
            is_unplaced = np.zeros(len(layer), bool)


def _only(geometry: Geometry, kind: Kind) -> Geometry:
    parts = np.flatnonzero(geometry.part_kinds == kind)
    owners = owners_of(counts_of(geometry.feature_offsets))[parts]
    offsets = offsets_of(np.bincount(owners, minlength=len(geometry)))
    return geometry.parts().take(parts).collected(offsets)
