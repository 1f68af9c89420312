"""Join the layers of many transfers: one layer for each theme and kind, with common columns."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pyproj

from ..crs import definition_of
from ..decoder import MODULES_VIEW, Transfer, merge_name
from ..frozen import frozen
from ..model import TO_MULTI, Column, FieldType, Geometry, Kind, Layer, Log, unused_name
from ..standard import conventions
from ..writers import OutgoingLayer, with_style_column
from . import spool
from .tiles import system_of
from .worker import Z_SUFFIX

_SPELLINGS = {
    "METRES": "METERS",
    "METRE": "METERS",
    "METER": "METERS",
    "M": "METERS",
    "FOOT": "FEET",
    "FT": "FEET",
}
_NUMBERS = (FieldType.INTEGER, FieldType.INTEGER64, FieldType.REAL)
_OPERATION, _ACCURACY = "COORDINATE_OPERATION", "COORDINATE_OPERATION_ACCURACY"
_Key = tuple[str, str]
"""A column's name in upper case, and its unit."""


@frozen
class Piece:
    """One spooled layer."""

    source: str
    path: Path
    position: int
    merge_name: str
    columns: Sequence[Sequence[str]]
    """The name, unit and type of each."""
    type_number: int | None
    has_z: bool
    is_placed: bool
    """Whether any feature has a geometry."""
    crs: str | None
    metadata: Mapping[str, str]


@frozen
class _Field:
    name: str
    type: FieldType
    unit: str


def spool_piece(layer: Layer, transfer: Transfer, writer: spool.SpoolWriter) -> dict[str, Any]:
    """Put a layer on disk. Give the fields of its `Piece` that do not depend on the run."""
    layer, geometry = with_style_column(layer), layer.geometry
    columns = _by_label_and_unit(layer.columns, modules=list(transfer.reader.entries))
    return {
        "position": writer.add_layer(replace(layer, columns=columns)),
        "merge_name": merge_name(transfer, layer.name),
        "columns": [[column.name, column.unit, column.type.value] for column in columns],
        "type_number": None if geometry is None else layer.with_one_type().type_number,
        "has_z": geometry is not None and geometry.has_z,
        "is_placed": geometry is not None and bool(geometry.kinds.any()),
        "crs": None if layer.crs is None else definition_of(layer.crs),
        "metadata": {k: v for k, v in layer.metadata.items() if not k.startswith("UNIT_")},
    }


def merged_layers(pieces: Sequence[Piece], view: str, output: str, log: Log) -> list[OutgoingLayer]:
    """Give a layer for each theme and kind, tables last. Features are read as they are written."""
    flat = {piece.merge_name.upper() for piece in pieces if not piece.has_z}
    groups: dict[tuple[str, bool], list[Piece]] = defaultdict(list)
    for piece in pieces:
        groups[piece.merge_name.upper(), piece.has_z].append(piece)
    layers: list[OutgoingLayer] = []
    for group in sorted(groups.values(), key=lambda group: group[0].type_number is None):
        name = group[0].merge_name
        if group[0].has_z and (view == MODULES_VIEW or name.upper() in flat):
            name += Z_SUFFIX
        name = unused_name(name, (layer.name for layer in layers))
        origins = ["SOURCE", "MODULE"] if view == MODULES_VIEW else ["SOURCE"]
        layers.append(_merged(name, group, origins, output, log))
    return layers


def sources_table(rows: Iterable[Mapping[str, str]], taken: Sequence[str]) -> OutgoingLayer:
    """Keep each transfer's identification and quality reports. Those repeat, and are pooled."""
    texts: dict[str, str] = {}
    pooled = [{key.upper(): texts.setdefault(v, v) for key, v in row.items()} for row in rows]
    keys = dict.fromkeys(key for row in pooled for key in row)
    table = Layer(
        name=unused_name("sources", taken),
        ids=np.arange(1, len(pooled) + 1),
        columns=[Column.of(key, (row.get(key) for row in pooled)) for key in keys],
    )
    return OutgoingLayer.of(table)


def _by_label_and_unit(columns: Sequence[Column], modules: Sequence[str]) -> list[Column]:
    """Spell units one way. Take the module off a name where the unit tells it from its namesake."""
    names = {column.name.upper() for column in columns}
    columns = [replace(column, unit=_unit_of(column, names)) for column in columns]
    units = {column.name.upper(): column.unit for column in columns}
    taken, result = set(units.items()), []
    for column in columns:
        module, _, label = column.name.partition("_")
        namesake = label.upper().removesuffix(conventions.ALL_VALUES_SUFFIX)
        is_told_apart = column.unit and units.get(namesake, column.unit) != column.unit
        if module in modules and is_told_apart and (label.upper(), column.unit) not in taken:
            taken.add((label.upper(), column.unit))
            column = column.renamed(label)
        result.append(column)
    return result


def _unit_of(column: Column, names: set[str]) -> str:
    if f"{column.name.upper()}_UNIT" in names:  # Each feature says which it has.
        return ""
    return _SPELLINGS.get(column.unit.upper(), column.unit.upper())


def _merged(
    name: str, pieces: Sequence[Piece], origins: Sequence[str], output: str, log: Log
) -> OutgoingLayer:
    fields = _common_fields(pieces, origins)
    _warn_of_differences(name, pieces, fields, output, log)
    type_number, crs = _common_type(pieces), _common_system(pieces)
    units = {f"UNIT_{field.name}": field.unit for field in fields.values() if field.unit}
    return OutgoingLayer(
        name=name,
        fields={
            **dict.fromkeys(origins, FieldType.STRING),
            **{field.name: field.type for field in fields.values()},
        },
        parts=_parts(pieces, origins, fields, crs, has_geometry=type_number is not None),
        type_number=type_number,
        has_z=pieces[0].has_z,
        crs=None if type_number is None else crs,
        metadata={**_common_metadata(pieces), **units},
    )


def _common_fields(pieces: Sequence[Piece], origins: Sequence[str]) -> dict[_Key, _Field]:
    spellings: dict[_Key, str] = {}
    types: dict[_Key, set[FieldType]] = defaultdict(set)
    for piece in pieces:
        for name, unit, kind in piece.columns:
            spellings.setdefault((name.upper(), unit), name)
            types[name.upper(), unit].add(FieldType(kind))
    labels = [label for label, _ in spellings]
    fields, taken = {}, set(origins)
    for (label, unit), name in spellings.items():
        if labels.count(label) > 1:
            name += "_" + (re.sub(r"\W+", "_", unit) or "UNKNOWN")
        while name.upper() in taken:
            name = f"SRC_{name}"
        taken.add(name.upper())
        fields[label, unit] = _Field(name=name, type=_widest(types[label, unit]), unit=unit)
    return fields


def _widest(types: set[FieldType]) -> FieldType:
    if len(types) == 1:
        return next(iter(types))
    return max(types, key=_NUMBERS.index) if types <= set(_NUMBERS) else FieldType.STRING


def _warn_of_differences(
    name: str, pieces: Sequence[Piece], fields: Iterable[_Key], output: str, log: Log
) -> None:
    units: dict[str, list[str]] = defaultdict(list)
    for label, unit in fields:
        units[label].append(unit or "UNKNOWN")
    for label, own in units.items():
        if len(own) > 1:
            listed = " and ".join(sorted(own))
            message = f"In {name}, {label} comes in {listed}, so each has a column."
            log.add("warning", "mixed-units", output, message)
    datums = {piece.metadata.get("VERTICAL_DATUM", "an unnamed datum") for piece in pieces}
    if pieces[0].has_z and len(datums) > 1:
        message = f"In {name}, Z is on {' and '.join(sorted(datums))}. See the table of sources."
        log.add("warning", "mixed-vertical-datums", output, message)


def _common_type(pieces: Sequence[Piece]) -> int | None:
    kinds = sorted({piece.type_number or 0 for piece in pieces if piece.is_placed})
    if not kinds:
        return pieces[0].type_number
    if len(kinds) == 2 and 0 < kinds[0] <= Kind.POLYGON and kinds[1] == kinds[0] + TO_MULTI:
        return kinds[1]
    return kinds[0] if len(kinds) == 1 else Kind.NONE


def _common_system(pieces: Sequence[Piece]) -> pyproj.CRS | None:
    """All agree on X and Y. Heights are named only if every piece names them."""
    placed = [piece for piece in pieces if piece.is_placed] or pieces
    systems = filter(None, map(system_of, dict.fromkeys(piece.crs for piece in placed)))
    return min(systems, key=lambda crs: len(crs.axis_info), default=None)


def _common_metadata(pieces: Sequence[Piece]) -> dict[str, str]:
    """Keep what all pieces say alike, and every operation that moved any of them."""
    common = {
        key: value
        for key, value in pieces[0].metadata.items()
        if all(piece.metadata.get(key) == value for piece in pieces)
    }
    moved = [piece.metadata for piece in pieces if _OPERATION in piece.metadata]
    if moved:
        operations = (name for each in moved for name in each[_OPERATION].split("; "))
        common[_OPERATION] = "; ".join(dict.fromkeys(operations))
        common[_ACCURACY] = max((each[_ACCURACY] for each in moved), key=_metres)
    return common


def _metres(accuracy: str) -> float:
    return float(accuracy.removesuffix(" m")) if accuracy.endswith(" m") else np.inf


def _parts(
    pieces: Sequence[Piece],
    origins: Sequence[str],
    fields: Mapping[_Key, _Field],
    crs: pyproj.CRS | None,
    has_geometry: bool,
) -> Iterator[Layer]:
    done = 0
    for piece in pieces:
        layer = spool.read_layer(piece.path, piece.position)
        own = {(column.name.upper(), column.unit): column for column in layer.columns}
        everywhere = np.zeros(len(layer), int)
        columns = [
            Column.of(name, [text]).take(everywhere)
            for name, text in zip(origins, (piece.source, layer.name))
        ]
        columns += [_as_field(own.get(key), field, len(layer)) for key, field in fields.items()]
        geometry = layer.geometry
        if has_geometry and geometry is None:
            geometry = Geometry.empty(len(layer))
        ids = np.arange(len(layer)) + done + 1
        yield replace(layer, ids=ids, columns=columns, geometry=geometry, crs=crs)
        done += len(layer)


def _as_field(column: Column | None, field: _Field, count: int) -> Column:
    if column is None:
        column = Column.of_nulls(field.name, count, field.type)
    elif column.type is not field.type and field.type is FieldType.STRING:
        column = column.as_text()
    elif field.type is FieldType.REAL:
        column = replace(column, pool=column.pool.astype(float))
    return replace(column, name=field.name, type=field.type, unit=field.unit)
