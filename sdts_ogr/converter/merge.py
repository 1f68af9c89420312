"""Many transfers as one dataset. Workers spool their layers to disk; then those are joined."""

from __future__ import annotations

import pickle
import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pyproj

from ..decoder import Transfer
from ..errors import DataError
from ..model import TO_MULTI, Column, FieldType, Kind, Layer, Log
from ..standard import OBJECTS
from ..writers import OutgoingLayer, parts_of, with_style_column
from .discovery import Task, digest
from .job import Job, Outcome
from .worker import Item, convert_item, for_each_transfer
from .writing import read_layers

_KINDS = {"LE": "lines", "LS": "strings", "PC": "areas", "NE": "points"}
_SPELLINGS = {"METRES": "METERS", "METRE": "METERS", "METER": "METERS", "M": "METERS"}
_SPELLINGS |= {"FOOT": "FEET", "FT": "FEET"}
_NUMBERS = (FieldType.INTEGER, FieldType.INTEGER64, FieldType.REAL)
_Key = tuple[str, str]
"""A column's name in upper case, and its unit."""


@dataclass(frozen=True)
class Piece:
    """One spooled layer."""

    source: str
    group: str
    path: Path
    columns: Mapping[_Key, tuple[str, FieldType]]
    type_number: int | None
    has_z: bool
    has_geometries: bool


@dataclass(frozen=True)
class Spooled:
    """One spooled transfer."""

    source: str
    crs: pyproj.CRS | None
    metadata_path: Path
    pieces: Sequence[Piece]


def spool_task(
    task: Task, job: Job, spool: Path, output: Path
) -> tuple[list[Outcome], list[Spooled]]:
    """Decode a task's transfers onto disk. DEMs become files of their own, beside the output."""
    spooled = []

    def work(item: Item) -> Outcome:
        transfer, log, pieces, count = item.transfer, Log(), [], 0
        if transfer.kind == "raster":
            return convert_item(item, job, output.parent)
        transfer.require_layers()
        stem, crs = spool / digest(item.name), None
        for number, layer in enumerate(
            map(with_style_column, read_layers(transfer, item.layers, job, log))
        ):
            geometry, path = layer.geometry, Path(f"{stem}{digest(transfer.path)}-{number}")
            path.write_bytes(pickle.dumps(replace(layer, crs=None, findings=())))
            columns = {_key(column): (column.name, column.type) for column in layer.columns}
            kind, has_z = (None, False) if geometry is None else (layer.type_number, geometry.has_z)
            group = _group(transfer, layer.name) + "_z" * has_z
            is_located = geometry is not None and bool(geometry.kinds.any())
            pieces.append(Piece(item.name, group, path, columns, kind, has_z, is_located))
            crs, count = layer.crs or crs, count + len(layer)
        path = Path(f"{stem}{digest(transfer.path)}")
        path.write_bytes(pickle.dumps({"PATH": transfer.path, **transfer.metadata}))
        spooled.append(Spooled(item.name, crs, path, pieces))
        return Outcome.written(transfer.path, output, count, [*transfer.findings, *log])

    return for_each_transfer(task, job, work), spooled


def _key(column: Column) -> _Key:
    unit = column.unit.upper()
    return column.name.upper(), _SPELLINGS.get(unit, unit)


def _group(transfer: Transfer, name: str) -> str:
    themes, kind = transfer.themes(), OBJECTS.get(name[:2])
    # A DLG's title ends in its theme, and a theme may end in the numbers of its tiles.
    titled = transfer.metadata.get("TITLE", "").partition(" / ")[2] or "unnamed"
    theme = themes.get(name) or next((themes[each] for each in transfer if each in themes), titled)
    theme = re.sub(r"\([\d&, ]+\)", "", theme)
    what = name
    if kind and kind.module == transfer.reader.entries[name].tag:
        what = _KINDS.get(name[:2]) or transfer.description(name).partition(":")[0]
        what = "plain points" if what == "Points" else what
    return "_".join(re.findall(r"[^\W_]+", f"{theme[:80]} {what}".lower()))


def check_same_system(first: Spooled, other: Spooled) -> None:
    """Refuse to put coordinates of two systems into one dataset."""
    if first.crs != other.crs:
        names = [each.crs.name if each.crs else "no known system" for each in (first, other)]
        raise DataError(
            f"{first.source} is in {names[0]}, but {other.source} is in {names[1]}. To merge them, "
            "choose one coordinate system with --t-srs, such as --t-srs EPSG:4269."
        )


def merged_layers(transfers: Sequence[Spooled], output: str, log: Log) -> Iterator[OutgoingLayer]:
    """Yield a layer for each theme and kind of object, then a table of the sources."""
    groups: dict[str, list[Piece]] = defaultdict(list)
    for transfer in transfers:
        for piece in transfer.pieces:
            groups[piece.group].append(piece)
    crs = next((each.crs for each in transfers if each.crs), None)
    for name, pieces in sorted(groups.items(), key=lambda item: item[1][0].type_number is None):
        yield _merged(name, pieces, crs, output, log)
    yield OutgoingLayer.of(_sources(transfers))


def _merged(
    name: str, pieces: Sequence[Piece], crs: pyproj.CRS | None, output: str, log: Log
) -> OutgoingLayer:
    found: dict[_Key, list[tuple[str, FieldType]]] = defaultdict(list)
    for piece in pieces:
        for key, column in piece.columns.items():
            found[key].append(column)
    fields = {"SOURCE": FieldType.STRING, "MODULE": FieldType.STRING}
    metadata = {}
    for (label, unit), columns in found.items():
        title = columns[0][0]
        if len(units := sorted(u or "UNKNOWN" for other, u in found if other == label)) > 1:
            title += "_" + (re.sub(r"\W+", "_", unit) or "UNKNOWN")
            message = f"In {name}, {label} comes in {' and '.join(units)}, so each has a column."
            log.add("warning", "mixed-units", output, message)
        while title.upper() in map(str.upper, fields):
            title = f"SRC_{title}"
        types = {kind for _, kind in columns}
        widest = max(types, key=_NUMBERS.index) if types <= set(_NUMBERS) else FieldType.STRING
        fields[title] = types.pop() if len(types) == 1 else widest
        metadata.update({f"UNIT_{title}": unit} if unit else {})
    kind = _common_type(pieces)

    def parts() -> Iterator[Layer]:
        done = 0
        for piece in pieces:
            layer = pickle.loads(piece.path.read_bytes())
            own, zeros = (
                {_key(column): column for column in layer.columns},
                np.zeros(len(layer), int),
            )
            columns = [Column.of("", [text]).take(zeros) for text in (piece.source, layer.name)]
            for key, of in zip(found, list(fields.values())[2:]):
                columns.append(
                    _as_type(own[key], of) if key in own else Column.of("", [], of).take(zeros - 1)
                )
            geometry = layer.geometry
            if geometry is not None and kind and kind - TO_MULTI == layer.type_number:
                geometry = replace(
                    geometry, kinds=np.where(geometry.kinds > 0, kind, 0).astype(np.uint8)
                )
            ids = np.arange(len(layer)) + done + 1
            yield from parts_of(replace(layer, ids=ids, columns=columns, geometry=geometry))
            done += len(layer)

    return OutgoingLayer(
        name, fields, kind, pieces[0].has_z, None if kind is None else crs, metadata, parts()
    )


def _common_type(pieces: Sequence[Piece]) -> int | None:
    kinds = sorted({piece.type_number or 0 for piece in pieces if piece.has_geometries})
    if len(kinds) == 2 and 0 < kinds[0] <= Kind.POLYGON and kinds[1] == kinds[0] + TO_MULTI:
        return kinds[1]
    return pieces[0].type_number if not kinds else kinds[0] if len(kinds) == 1 else 0


def _as_type(column: Column, kind: FieldType) -> Column:
    if column.type is kind:
        return column
    if kind is FieldType.STRING:
        return column.as_text()
    return replace(
        column, type=kind, pool=column.pool.astype(float if kind is FieldType.REAL else np.int64)
    )


def _sources(transfers: Sequence[Spooled]) -> Layer:
    """Keep each transfer's identification and quality reports. Those repeat, and are pooled."""
    texts: dict[str, str] = {}
    rows = []
    for transfer in transfers:
        items = pickle.loads(transfer.metadata_path.read_bytes()).items()
        rows.append(
            {"SOURCE": transfer.source, **{k.upper(): texts.setdefault(v, v) for k, v in items}}
        )
    keys = dict.fromkeys(key for row in rows for key in row)
    columns = [Column.of(key, (row.get(key) for row in rows)) for key in keys]
    return Layer("sources", np.arange(1, len(rows) + 1), columns)
