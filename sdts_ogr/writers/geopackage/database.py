"""Write a GeoPackage 1.2 straight through SQLite.

GDAL takes as long to add one small layer as we take to decode a quadrangle, and a transfer has
ten. The tests check our files with GDAL's own validator.
"""

from __future__ import annotations

import re
import sqlite3
from collections.abc import Iterable, Mapping
from contextlib import closing
from functools import lru_cache
from html import escape
from pathlib import Path

import numpy as np
import pyproj

from ...arrays import Array, ByteStrings, joined, objects, offsets_of
from ...crs import definition_of
from ...model import CIRCULAR_STRING, TYPE_NAMES, Column, FieldType, Geometry, Kind, to_wkb
from ..outgoing_layer import OutgoingLayer
from . import rtree
from .sql import insert_columns, quoted

_SQL_TYPES = {
    FieldType.INTEGER: "MEDIUMINT",
    FieldType.INTEGER64: "INTEGER",
    FieldType.REAL: "REAL",
    FieldType.BOOLEAN: "BOOLEAN",
    FieldType.DATE: "DATE",
    FieldType.DATETIME: "DATETIME",
    FieldType.BINARY: "BLOB",
}
_NOW = "strftime('%Y-%m-%dT%H:%M:%fZ','now')"
_SPECIFICATION = "http://www.geopackage.org/spec120/#extension_"
_FIRST_CUSTOM_SYSTEM = 100_000
_OPTIONAL = 2
_NOT_IN_XML = re.compile("[\0-\x08\x0b\x0c\x0e-\x1f]")
_SCHEMA = f"""
PRAGMA journal_mode = OFF; PRAGMA synchronous = OFF; PRAGMA locking_mode = EXCLUSIVE;
BEGIN;
PRAGMA application_id = 0x47504B47; PRAGMA user_version = 10200;
CREATE TABLE gpkg_spatial_ref_sys (srs_name TEXT NOT NULL, srs_id INTEGER NOT NULL PRIMARY KEY,
  organization TEXT NOT NULL, organization_coordsys_id INTEGER NOT NULL, definition TEXT NOT NULL,
  description TEXT);
CREATE TABLE gpkg_contents (table_name TEXT NOT NULL PRIMARY KEY, data_type TEXT NOT NULL,
  identifier TEXT UNIQUE, description TEXT DEFAULT '',
  last_change DATETIME NOT NULL DEFAULT ({_NOW}),
  min_x DOUBLE, min_y DOUBLE, max_x DOUBLE, max_y DOUBLE,
  srs_id INTEGER REFERENCES gpkg_spatial_ref_sys(srs_id));
CREATE TABLE gpkg_geometry_columns (
  table_name TEXT NOT NULL UNIQUE REFERENCES gpkg_contents(table_name), column_name TEXT NOT NULL,
  geometry_type_name TEXT NOT NULL, srs_id INTEGER NOT NULL REFERENCES gpkg_spatial_ref_sys(srs_id),
  z TINYINT NOT NULL, m TINYINT NOT NULL, PRIMARY KEY (table_name, column_name));
CREATE TABLE gpkg_extensions (table_name TEXT, column_name TEXT, extension_name TEXT NOT NULL,
  definition TEXT NOT NULL, scope TEXT NOT NULL, UNIQUE (table_name, column_name, extension_name));
CREATE TABLE gpkg_metadata (id INTEGER PRIMARY KEY ASC NOT NULL,
  md_scope TEXT NOT NULL DEFAULT 'dataset', md_standard_uri TEXT NOT NULL,
  mime_type TEXT NOT NULL DEFAULT 'text/xml', metadata TEXT NOT NULL DEFAULT '');
CREATE TABLE gpkg_metadata_reference (reference_scope TEXT NOT NULL, table_name TEXT,
  column_name TEXT, row_id_value INTEGER, timestamp DATETIME NOT NULL DEFAULT ({_NOW}),
  md_file_id INTEGER NOT NULL REFERENCES gpkg_metadata(id),
  md_parent_id INTEGER REFERENCES gpkg_metadata(id));
INSERT INTO gpkg_spatial_ref_sys VALUES
  ('Undefined Cartesian SRS', -1, 'NONE', -1, 'undefined', NULL),
  ('Undefined geographic SRS', 0, 'NONE', 0, 'undefined', NULL);
INSERT INTO gpkg_extensions VALUES
  ('gpkg_metadata', NULL, 'gpkg_metadata', '{_SPECIFICATION}metadata', 'read-write'),
  ('gpkg_metadata_reference', NULL, 'gpkg_metadata', '{_SPECIFICATION}metadata', 'read-write');
"""


def write_geopackage(
    streams: Iterable[OutgoingLayer], metadata: Mapping[str, str], path: Path
) -> None:
    """Write a new file, with a spatial index for each layer."""
    try:
        with closing(sqlite3.connect(path, isolation_level=None)) as database:
            database.executescript(_SCHEMA)
            _system_id(database, None, "EPSG:4326")  # Every GeoPackage must define it.
            _add_metadata(database, None, metadata)
            for stream in streams:
                _add_layer(database, stream)
            database.execute("COMMIT")
    except sqlite3.Error as error:
        raise OSError(str(error)) from None


@lru_cache(maxsize=256)
def _described(definition: str) -> tuple[str, str]:
    crs = pyproj.CRS(definition)
    try:
        return crs.name, crs.to_wkt("WKT1_GDAL")
    except pyproj.exceptions.CRSError:
        return crs.name, crs.to_wkt()


def _system_id(database: sqlite3.Connection, crs: pyproj.CRS | None, definition: str = "") -> int:
    if crs is None and not definition:
        return -1
    definition = definition_of(crs) if crs else definition
    name, wkt = _described(definition)
    if definition.startswith("EPSG:"):
        authority, number = "EPSG", int(definition[5:])
    else:
        known = dict(database.execute("SELECT definition, srs_id FROM gpkg_spatial_ref_sys"))
        authority, number = "NONE", known.get(wkt, _FIRST_CUSTOM_SYSTEM + len(known))
    row = (name, number, authority, number, wkt)
    database.execute("INSERT OR IGNORE INTO gpkg_spatial_ref_sys VALUES (?,?,?,?,?,NULL)", row)
    return number


def _add_metadata(
    database: sqlite3.Connection, table: str | None, items: Mapping[str, str]
) -> None:
    if items:
        entries = "".join(
            f'<MDI key="{escape(k)}">{escape(v, False)}</MDI>' for k, v in items.items()
        )
        text = f"<GDALMultiDomainMetadata><Metadata>{entries}</Metadata></GDALMultiDomainMetadata>"
        number = database.execute(
            "INSERT INTO gpkg_metadata (md_standard_uri, metadata) VALUES ('http://gdal.org', ?)",
            [_NOT_IN_XML.sub(" ", text)],
        ).lastrowid
        database.execute(
            "INSERT INTO gpkg_metadata_reference (reference_scope, table_name, md_file_id) "
            "VALUES (?,?,?)",
            ("table" if table else "geopackage", table, number),
        )


def _add_layer(database: sqlite3.Connection, stream: OutgoingLayer) -> None:
    name = re.sub("(?i)^(?=gpkg|sqlite_|rtree_)", "_", stream.name)  # Those are reserved.
    key, shape, kind = stream.unused_name("fid"), stream.unused_name("geom"), stream.type_number
    type_name = TYPE_NAMES[kind].upper() if kind else "GEOMETRY"
    columns = [
        f"{quoted(key)} INTEGER PRIMARY KEY AUTOINCREMENT NOT NULL",
        *[f"{quoted(shape)} {type_name}"] * (kind is not None),
        *(f"{quoted(field)} {_SQL_TYPES.get(of, 'TEXT')}" for field, of in stream.fields.items()),
    ]
    database.execute(f"CREATE TABLE {quoted(name)} ({', '.join(columns)})")
    system = _system_id(database, stream.crs)
    ids, bounds, is_curved = [], [np.zeros((0, 4))], False
    for part in stream.parts:
        # Most attributes of a line graph are null throughout, and need not be sent at all.
        filled = (pair for pair in zip(stream.fields, part.columns) if (pair[1].codes >= 0).any())
        values = {key: part.ids.tolist(), **{field: _values(column) for field, column in filled}}
        if (geometry := part.geometry) is not None:
            values[shape] = _blobs(geometry, kind or 0, system)
            ids.append(part.ids[geometry.kinds > 0])
            bounds.append(geometry.bounds[geometry.kinds > 0])
            is_curved |= geometry.arc_middles is not None
        insert_columns(
            database, f"{quoted(name)} ({', '.join(map(quoted, values))})", [*values.values()]
        )
    boxes = np.concatenate(bounds)
    extent = [*boxes[:, :2].min(axis=0), *boxes[:, 2:].max(axis=0)] if len(boxes) else [None] * 4
    metadata = dict(stream.metadata)
    database.execute(
        f"INSERT INTO gpkg_contents VALUES (?,?,?,?,{_NOW},?,?,?,?,?)",
        [
            *(name, "attributes" if kind is None else "features", name),
            *(metadata.pop("DESCRIPTION", ""), *extent, None if kind is None else system),
        ],
    )
    _add_metadata(database, name, metadata)
    if kind is not None:
        row = (name, shape, type_name, system, stream.has_z * (1 if kind else _OPTIONAL))
        database.execute("INSERT INTO gpkg_geometry_columns VALUES (?,?,?,?,?,0)", row)
        for curve in TYPE_NAMES[CIRCULAR_STRING:] if is_curved else ():
            _add_extension(
                database, name, shape, f"geom_{curve.upper()}", "geometry_types", "read-write"
            )
        _add_index(database, name, key, shape, joined(ids), boxes)


def _add_extension(
    database: sqlite3.Connection, table: str, column: str, name: str, anchor: str, scope: str
) -> None:
    row = (table, column, f"gpkg_{name}", _SPECIFICATION + anchor, scope)
    database.execute("INSERT INTO gpkg_extensions VALUES (?,?,?,?,?)", row)


def _values(column: Column) -> list[object]:
    # sqlite3 looks for an adapter for each None and bytes, which is slow. NaN is stored as NULL.
    if len(column.pool) > len(column):
        values = column.values().astype(object)
        values[column.codes < 0] = np.nan
    else:
        values = np.append(column.pool.astype(object), objects([np.nan]))[column.codes]
    result: list[object] = values.tolist()
    if column.type is FieldType.DATETIME:  # The standard wants milliseconds.
        return [
            re.sub(r"(T\d\d:\d\d:\d\d)(?!\.)", r"\1.000", v) if isinstance(v, str) else v
            for v in result
        ]
    return result


def _blobs(geometry: Geometry, layer_type: int, system: int) -> list[object]:
    present, has_box = geometry.kinds > 0, layer_type != Kind.POINT
    heads = np.zeros(
        present.sum(), [("magic", "S4"), ("system", "<i4"), ("box", "<f8", (4 * has_box,))]
    )
    heads["magic"], heads["system"] = b"GP\0\x03" if has_box else b"GP\0\x01", system
    if has_box:
        heads["box"] = geometry.bounds[present][:, [0, 2, 1, 3]]
    blobs = to_wkb(
        geometry, layer_type, ByteStrings(heads.view(np.uint8), present * heads.itemsize)
    )
    data, ends = bytearray(blobs.data), offsets_of(blobs.lengths).tolist()
    return [data[start:end] or np.nan for start, end in zip(ends, ends[1:])]


def _add_index(
    database: sqlite3.Connection, table: str, key: str, shape: str, ids: Array, boxes: Array
) -> None:
    name = f"rtree_{table}_{shape}"
    index, i, g = quoted(name), quoted(key), quoted(shape)
    database.execute(f"CREATE VIRTUAL TABLE {index} USING rtree(id, minx, maxx, miny, maxy)")
    if len(ids):
        rtree.fill(database, name, ids, boxes)
    _add_extension(database, table, shape, "rtree_index", "rtree", "write-only")
    # Annex F.3 prescribes these, so that other programs keep the index true as they edit.
    box = ", ".join(f"ST_{bound}(NEW.{g})" for bound in ("MinX", "MaxX", "MinY", "MaxY"))
    put = f"INSERT OR REPLACE INTO {index} VALUES (NEW.{i}, {box});"
    drop = f"DELETE FROM {index} WHERE id = OLD.{i};"
    full, empty = (
        f"(NEW.{g} NOT NULL AND NOT ST_IsEmpty(NEW.{g}))",
        f"(NEW.{g} IS NULL OR ST_IsEmpty(NEW.{g}))",
    )
    same, moved = f"OLD.{i} = NEW.{i}", f"OLD.{i} != NEW.{i}"
    for suffix, event, condition, action in (
        ("insert", "INSERT", full, put),
        ("update1", f"UPDATE OF {g}", f"{same} AND {full}", put),
        ("update2", f"UPDATE OF {g}", f"{same} AND {empty}", drop),
        ("update3", "UPDATE", f"{moved} AND {full}", drop + put),
        (
            "update4",
            "UPDATE",
            f"{moved} AND {empty}",
            f"DELETE FROM {index} WHERE id IN (OLD.{i}, NEW.{i});",
        ),
        ("delete", "DELETE", f"OLD.{g} NOT NULL", drop),
    ):
        database.execute(
            f"CREATE TRIGGER {quoted(f'{name}_{suffix}')} AFTER {event} ON {quoted(table)} "
            f"WHEN {condition} BEGIN {action} END"
        )
