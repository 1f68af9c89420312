"""The tables in which a GeoPackage describes itself: systems, metadata, extensions and styles."""

from __future__ import annotations

import re
import sqlite3
from collections.abc import Mapping
from functools import cache, lru_cache, partial
from html import escape

import pyproj

from ...crs import definition_of
from .sql import insert_row

NOW = "strftime('%Y-%m-%dT%H:%M:%fZ','now')"
STYLES = "layer_styles"
_SPECIFICATION = "http://www.geopackage.org/spec120/#extension_"
_FIRST_CUSTOM_SYSTEM = 100_000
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
  last_change DATETIME NOT NULL DEFAULT ({NOW}),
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
  column_name TEXT, row_id_value INTEGER, timestamp DATETIME NOT NULL DEFAULT ({NOW}),
  md_file_id INTEGER NOT NULL REFERENCES gpkg_metadata(id),
  md_parent_id INTEGER REFERENCES gpkg_metadata(id));
INSERT INTO gpkg_spatial_ref_sys VALUES
  ('Undefined Cartesian SRS', -1, 'NONE', -1, 'undefined', NULL),
  ('Undefined geographic SRS', 0, 'NONE', 0, 'undefined', NULL);
INSERT INTO gpkg_extensions VALUES
  ('gpkg_metadata', NULL, 'gpkg_metadata', '{_SPECIFICATION}metadata', 'read-write'),
  ('gpkg_metadata_reference', NULL, 'gpkg_metadata', '{_SPECIFICATION}metadata', 'read-write');
"""
_STYLES_SCHEMA = f"""
CREATE TABLE IF NOT EXISTS {STYLES} (id INTEGER PRIMARY KEY AUTOINCREMENT NOT NULL,
  f_table_catalog TEXT(256), f_table_schema TEXT(256), f_table_name TEXT(256),
  f_geometry_column TEXT(256), styleName TEXT(30), styleQML TEXT, styleSLD TEXT,
  useAsDefault BOOLEAN, description TEXT, owner TEXT(30), ui TEXT(30), update_time DATETIME)
"""


def begin(database: sqlite3.Connection) -> None:
    """Make the tables, and open the one transaction."""
    database.executescript(_SCHEMA)
    _add_system(database, "EPSG:4326")  # Every GeoPackage must define it.


class Systems:
    """The coordinate systems of one file, each registered once."""

    def __init__(self, database: sqlite3.Connection) -> None:
        self._add = cache(partial(_add_system, database))

    def number(self, crs: pyproj.CRS | None) -> int:
        """Give a system's number."""
        return -1 if crs is None else self._add(definition_of(crs))


def add_metadata(database: sqlite3.Connection, table: str | None, items: Mapping[str, str]) -> None:
    """Describe a table, or the whole file, in the form that GDAL reads."""
    if not items:
        return
    entries = "".join(
        f'<MDI key="{escape(key)}">{escape(value, quote=False)}</MDI>'
        for key, value in items.items()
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


def add_extension(
    database: sqlite3.Connection, table: str, column: str, name: str, anchor: str, scope: str
) -> None:
    """Declare that a column uses an extension of the standard."""
    row = (table, column, f"gpkg_{name}", _SPECIFICATION + anchor, scope)
    database.execute("INSERT INTO gpkg_extensions VALUES (?,?,?,?,?)", row)


def add_style(database: sqlite3.Connection, table: str, column: str, qml: str) -> None:
    """Store the style that QGIS applies when it opens a layer."""
    database.execute(_STYLES_SCHEMA)
    database.execute(
        "INSERT OR IGNORE INTO gpkg_contents (table_name, data_type, identifier) "
        "VALUES (?, 'attributes', ?)",
        (STYLES, STYLES),
    )
    row = {
        "f_table_catalog": "",
        "f_table_schema": "",
        "f_table_name": table,
        "f_geometry_column": column,
        "styleName": "default",
        "styleQML": qml,
        "styleSLD": "",
        "useAsDefault": 1,
        "description": "Written by sdts-ogr",
        "owner": "",
    }
    insert_row(database, STYLES, row)


def _add_system(database: sqlite3.Connection, definition: str) -> int:
    name, wkt = _described(definition)
    if definition.startswith("EPSG:"):
        authority, number = "EPSG", int(definition[5:])
    else:
        known = dict(database.execute("SELECT definition, srs_id FROM gpkg_spatial_ref_sys"))
        authority, number = "NONE", known.get(wkt, _FIRST_CUSTOM_SYSTEM + len(known))
    row = (name, number, authority, number, wkt)
    database.execute("INSERT OR IGNORE INTO gpkg_spatial_ref_sys VALUES (?,?,?,?,?,NULL)", row)
    return number


@lru_cache(maxsize=256)
def _described(definition: str) -> tuple[str, str]:
    crs = pyproj.CRS(definition)
    try:
        return crs.name, crs.to_wkt("WKT1_GDAL")
    except pyproj.exceptions.CRSError:
        return crs.name, crs.to_wkt()
