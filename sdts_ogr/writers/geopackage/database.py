"""Write a GeoPackage 1.2 straight through SQLite.

GDAL takes as long to add one small layer as we take to decode a quadrangle, and a transfer has
ten. The tests check our files with GDAL's own validator.
"""

from __future__ import annotations

import re
import sqlite3
from collections.abc import Iterable, Mapping
from contextlib import closing
from dataclasses import replace
from itertools import chain, islice
from pathlib import Path

import numpy as np

from ...arrays import Array, ByteStrings, joined, objects, offsets_of, windows
from ...model import (
    CIRCULAR_STRING,
    TYPE_NAMES,
    Column,
    FieldType,
    Geometry,
    Kind,
    Layer,
    to_wkb,
    unused_name,
)
from ...symbols import LayerStyle
from ..outgoing_layer import OutgoingLayer, lacks_some_z, promoted, slices_of
from . import registers
from .indexes import Indexes
from .sql import NULL, Same, Values, insert_row, insert_rows, quoted

_SQL_TYPES = {
    FieldType.INTEGER: "MEDIUMINT",
    FieldType.INTEGER64: "INTEGER",
    FieldType.REAL: "REAL",
    FieldType.BOOLEAN: "BOOLEAN",
    FieldType.DATE: "DATE",
    FieldType.DATETIME: "DATETIME",
    FieldType.BINARY: "BLOB",
}
_LARGE_PAGE = 16_384
"""Written sooner than the usual 4,096 bytes, but each small table would take a whole one."""
_NO_Z, _MANDATORY_Z, _OPTIONAL_Z = 0, 1, 2
_RESERVED = re.compile(rf"(?i)^(?=gpkg|sqlite_|rtree_|{registers.STYLES}$)")
_WHOLE_SECONDS = re.compile(r"(T\d\d:\d\d:\d\d)(?!\.)")


def write_geopackage(
    layers: Iterable[OutgoingLayer], metadata: Mapping[str, str], path: Path
) -> None:
    """Write a new file, with a spatial index and a style for each layer.

    SQLite checks each of its writes, so a file that was committed is whole.
    """
    layers = iter(layers)
    first = list(islice(layers, 1))
    try:
        with closing(sqlite3.connect(path, isolation_level=None)) as database:
            if first and first[0].is_large:
                database.execute(f"PRAGMA page_size = {_LARGE_PAGE}")
            registers.begin(database)
            systems = registers.Systems(database)
            indexes = Indexes(database)
            tables = []
            for layer in chain(first, layers):
                tables.append(_Table(database, layer, systems.number(layer.crs)))
                tables[-1].write(indexes)
            # Only now, since each new table makes SQLite compile every statement again.
            for table in tables:
                table.register()
            indexes.register()
            # Last, since reading the layers may have added to it.
            registers.add_metadata(database, None, metadata)
            database.execute("COMMIT")
    except sqlite3.Error as error:
        raise OSError(str(error)) from None


class _Table:
    """One layer's table, and what is learnt of the features as they go in."""

    def __init__(self, database: sqlite3.Connection, layer: OutgoingLayer, system: int) -> None:
        self._database, self._layer = database, layer
        self._name = _RESERVED.sub("_", layer.name).replace("\0", " ")
        self._key = unused_name("fid", layer.fields)
        self._shape = unused_name("geom", layer.fields)
        self._type_name = TYPE_NAMES[layer.type_number].upper() if layer.type_number else "GEOMETRY"
        self._system = system
        self._placed_ids: list[Array] = []
        self._boxes = [np.zeros((0, 4))]
        self._extent: dict[str, float] = {}
        self._is_curved = self._lacks_some_z = False
        self._style = LayerStyle()

    def write(self, indexes: Indexes) -> None:
        """Write the table and its spatial index."""
        self._create()
        for part in self._layer.parts:
            part = promoted(part, self._layer.type_number)
            self._style.add(part)
            for rows in slices_of(part):
                self._insert(rows)
        ids, boxes = joined(self._placed_ids), np.concatenate(self._boxes)
        self._placed_ids, self._boxes = [], []
        if len(boxes):
            west, south, east, north = boxes.T
            self._extent.update(
                min_x=west.min(), min_y=south.min(), max_x=east.max(), max_y=north.max()
            )
        if self._layer.type_number is not None:
            indexes.add(self._name, self._key, self._shape, ids, boxes)

    def register(self) -> None:
        """Enter the written table in the registers."""
        self._register_contents()
        if self._layer.type_number is not None:
            self._register_geometry()
        if qml := self._style.qml():
            registers.add_style(self._database, self._name, self._shape, qml)

    def _create(self) -> None:
        columns = [f"{quoted(self._key)} INTEGER PRIMARY KEY AUTOINCREMENT NOT NULL"]
        if self._layer.type_number is not None:
            columns.append(f"{quoted(self._shape)} {self._type_name}")
        for name, kind in self._layer.fields.items():
            columns.append(f"{quoted(name)} {_SQL_TYPES.get(kind, 'TEXT')}")
        self._database.execute(f"CREATE TABLE {quoted(self._name)} ({', '.join(columns)})")

    def _insert(self, rows: Layer) -> None:
        values: dict[str, Values] = {}
        for column in rows.columns:
            # Most attributes of a line graph are null throughout, and need not be sent at all.
            if len(column.pool) and column.codes.max(initial=-1) >= 0:
                values[column.name] = _values(column)
        if (geometry := rows.geometry) is not None:
            placed = np.flatnonzero(geometry.kinds)
            boxes = geometry.bounds.take(placed, axis=0)
            values[self._shape] = _blobs(geometry, boxes, self._layer.type_number, self._system)
            self._placed_ids.append(rows.ids[placed])
            self._boxes.append(boxes)
            self._is_curved |= geometry.arc_middles is not None
            self._lacks_some_z |= not geometry.has_z or lacks_some_z(geometry)
        insert_rows(self._database, self._name, self._key, rows.ids, values)

    def _register_contents(self) -> None:
        metadata = dict(self._layer.metadata)
        row: dict[str, object] = {
            "table_name": self._name,
            "data_type": "attributes",
            "identifier": self._name,
            "description": metadata.pop("DESCRIPTION", ""),
            **self._extent,
        }
        if self._layer.type_number is not None:
            row.update(data_type="features", srs_id=self._system)
        insert_row(self._database, "gpkg_contents", row)
        registers.add_metadata(self._database, self._name, metadata)

    def _register_geometry(self) -> None:
        z = _NO_Z
        if self._layer.has_z:
            z = _MANDATORY_Z if self._layer.type_number and not self._lacks_some_z else _OPTIONAL_Z
        row = {
            "table_name": self._name,
            "column_name": self._shape,
            "geometry_type_name": self._type_name,
            "srs_id": self._system,
            "z": z,
            "m": 0,
        }
        insert_row(self._database, "gpkg_geometry_columns", row)
        registers.add_extension(
            self._database,
            table=self._name,
            column=self._shape,
            name="rtree_index",
            anchor="rtree",
            scope="write-only",
        )
        if self._is_curved:
            for curve in TYPE_NAMES[CIRCULAR_STRING:]:
                registers.add_extension(
                    self._database,
                    table=self._name,
                    column=self._shape,
                    name=f"geom_{curve.upper()}",
                    anchor="geometry_types",
                    scope="read-write",
                )


def _values(column: Column) -> Values:
    if column.type is FieldType.DATETIME:  # The standard wants milliseconds.
        column = column.compacted()
        texts = [_WHOLE_SECONDS.sub(r"\1.000", text) for text in column.pool]
        column = replace(column, pool=objects(texts))
    if column.codes.min() >= 0:
        return Same(column.pool.item()) if len(column.pool) == 1 else column.values()
    values = column.values().astype(object, copy=False)
    values[column.codes < 0] = NULL
    return values


def _blobs(geometry: Geometry, boxes: Array, layer_type: int | None, system: int) -> ByteStrings:
    """Write GeoPackage's binary form. `boxes` bound the features that have a geometry."""
    if layer_type == Kind.POINT:
        heads = np.zeros(len(boxes), [("magic", "S4"), ("system", "<i4")])
        heads["magic"] = b"GP\0\x01"
    else:
        heads = np.zeros(len(boxes), [("magic", "S4"), ("system", "<i4"), ("box", "<f8", 4)])
        heads["magic"] = b"GP\0\x03"
        heads["box"] = boxes.take([0, 2, 1, 3], axis=1)
    heads["system"] = system
    blobs = to_wkb(geometry, layer_type or 0, room=heads.itemsize)
    starts = offsets_of(blobs.lengths)[:-1][geometry.kinds > 0]
    data = np.require(blobs.data, requirements=["WRITEABLE"])
    windows(data, heads.itemsize)[starts] = heads.view(f"V{heads.itemsize}")
    return ByteStrings(data, blobs.lengths)
