"""Fit a layer to what a format can hold, and say what that changed."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from ..arrays import objects, offsets_of, owners_of
from ..model import TO_MULTI, Column, FieldType, Geometry, Kind, Layer, Log
from .formats import SHAPEFILE, Format
from .outgoing_layer import OutgoingLayer

_LONGEST_DBF_NAME = 10
_FORMULA = re.compile(r"(?![-+]?[\d.]*$)(?:[=+\-@\t\r]|of:=)")
_SPREADSHEETS = ("CSV", "ODS")
_PART_NAMES = {Kind.POINT: "points", Kind.LINE: "lines", Kind.POLYGON: "polygons"}


def adapted(
    stream: OutgoingLayer, driver: Format, source: str, log: Log
) -> Iterator[OutgoingLayer]:
    """Yield what is to be written for a layer: usually one layer, with its parts in a list."""

    def warn(message: str) -> None:
        log.add("warning", "format-limit", source, message)

    parts = list(stream.parts)
    geometries = [part.geometry for part in parts if part.geometry is not None]
    if stream.type_number is None and not driver.holds_tables:
        warn(f"{driver.name} holds no tables, so only features and their attributes were written.")
        return
    is_mixed = stream.type_number in (0, Kind.COLLECTION) and not driver.mixes_kinds
    if not driver.holds_geometry or (is_mixed and not any(g.kinds.any() for g in geometries)):
        if not driver.holds_geometry:
            warn(f"{driver.name} holds no geometry, so only attributes were written.")
        parts, geometries = [replace(part, geometry=None) for part in parts], []
        stream = replace(stream, type_number=None)
    if not driver.holds_curves and any(each.arc_middles is not None for each in geometries):
        warn(f"{driver.name} has no curves, so the arcs of {stream.name} became short lines.")
        parts = [
            replace(part, geometry=part.geometry and part.geometry.stroked()) for part in parts
        ]
        kinds = {part.type_number for part in parts}
        stream = replace(stream, type_number=kinds.pop() if len(kinds) == 1 else 0)
    if driver.name == "GeoJSON" and geometries and not (stream.crs and stream.crs.to_authority()):
        warn("GeoJSON cannot name this coordinate system, so readers will take it for WGS 84.")
    if driver.name in _SPREADSHEETS:
        guarded = [replace(part, columns=[*map(_guarded, part.columns)]) for part in parts]
        pairs = (pair for a, b in zip(parts, guarded) for pair in zip(a.columns, b.columns))
        if any(before is not after for before, after in pairs):
            warn(f"In {stream.name}, text that could run as a formula now begins with '.")
        fields = {_as_text(name): kind for name, kind in stream.fields.items()}
        stream, parts = replace(stream, fields=fields), guarded
    if driver.name == SHAPEFILE.name:
        names = _dbf_names(list(stream.fields))
        if changed := [f"{old} -> {new}" for old, new in zip(stream.fields, names) if old != new]:
            warn(f"Shapefile names have 10 characters. In {stream.name}: {', '.join(changed)}.")
        stream = replace(stream, fields=dict(zip(names, stream.fields.values())))
    if stream.type_number in (0, Kind.COLLECTION) and not driver.mixes_kinds:
        warn(f"In {driver.name} a layer has one kind of geometry, so {stream.name} was split.")
        yield from _by_kind(stream, parts)
    else:
        yield replace(stream, parts=parts)


def _as_text(text: str) -> str:
    return "'" + text if _FORMULA.match(text) else text


def _guarded(column: Column) -> Column:
    if column.type is not FieldType.STRING or not any(map(_FORMULA.match, column.pool)):
        return column
    return replace(column, pool=objects([*map(_as_text, column.pool)]))


def _dbf_names(names: Sequence[str]) -> list[str]:
    taken = {name.upper() for name in names if len(name.encode()) <= _LONGEST_DBF_NAME}
    result = []
    for name in names:
        short, number = name, 0
        while len(short.encode()) > _LONGEST_DBF_NAME or (short != name and short.upper() in taken):
            suffix = f"_{number}" if number else ""
            short = (
                name.encode()[: _LONGEST_DBF_NAME - len(suffix)].decode(errors="ignore") + suffix
            )
            number += 1
        taken.add(short.upper())
        result.append(short)
    return result


def _by_kind(stream: OutgoingLayer, parts: Sequence[Layer]) -> Iterator[OutgoingLayer]:
    is_first = True
    for kind, plural in _PART_NAMES.items():
        chosen = [
            replace(part, geometry=part.geometry and _only(part.geometry, kind)) for part in parts
        ]
        filled = [
            part.geometry.kinds > 0 if part.geometry else np.zeros(0, bool) for part in chosen
        ]
        if any(each.any() for each in filled):
            # Features with no geometry at all go into the first file.
            bare = [p.geometry.kinds == 0 if p.geometry and is_first else False for p in parts]
            kept = [part.take(np.flatnonzero(a | b)) for part, a, b in zip(chosen, filled, bare)]
            yield replace(
                stream, name=f"{stream.name}_{plural}", type_number=kind + TO_MULTI, parts=kept
            )
            is_first = False


def _only(geometry: Geometry, kind: Kind) -> Geometry:
    parts = np.flatnonzero(geometry.part_kinds == kind)
    owners = owners_of(np.diff(geometry.feature_offsets))[parts]
    return (
        geometry.parts()
        .take(parts)
        .collected(offsets_of(np.bincount(owners, minlength=len(geometry))))
    )
