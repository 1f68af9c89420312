"""Read one layer of a GIS file, with all that GDAL would lose on the way."""

from __future__ import annotations

import os
from dataclasses import replace
from functools import cached_property
from typing import Any

import pyogrio
import pyogrio.raw

from ...crs import crs_of
from ...errors import DataError
from ...model import STYLE_FIELD, Column, FieldType, Layer, ListColumn, Log, layer_of
from ..columns import declared_kind, key_column, with_real_dates
from . import geojson, gpx, shapefile
from .arrow import Contents, query, read_contents, read_contents_bytewise
from .code_lists import CodeLists
from .text import BYTES_AS_THEY_ARE, Carrier, recoded

_STYLED_DRIVERS = ("MapInfo File", "KML", "LIBKML", "DGN", "DXF", "JML", "CAD")
_EDITED_IN_PLACE = (shapefile.DRIVER, "MapInfo File", "GPKG", "SQLite", "OpenFileGDB")
"""Formats whose count of features may include deleted ones, or be out of date."""
_GEOJSON_DRIVERS = ("GeoJSON", "GeoJSONSeq", "JSONFG")


class LayerReader:
    """Reads the layers of one file."""

    def __init__(
        self, path: str, encoding: str | None, survey: geojson.Survey | None, log: Log
    ) -> None:
        self._path = path
        self._encoding = encoding
        self._survey = survey
        self._log = log
        self._options: dict[str, Any] = {}

    def read(self, name: str) -> Layer:
        """Read a layer."""
        info = self._info(name)
        driver = info["driver"]
        contents, carrier = self._contents(name, info)
        code_lists = CodeLists(self._path, driver, self._log)
        columns = code_lists.described(contents.columns, contents.notes)
        columns += self._extra_columns(name, contents, driver)
        columns = recoded(columns, carrier, self._encoding, self._path, self._log)
        ids = self._id_column(columns, contents, info)
        layer = layer_of(
            name=name,
            ids=contents.ids,
            columns=columns,
            wkb=contents.wkb,
            crs=crs_of(info["crs"], self._path),
            source=self._path,
            log=self._log,
            metadata=info["layer_metadata"],
        )
        if self._survey and driver in _GEOJSON_DRIVERS[:2]:
            geojson.check_complete(self._survey, layer, self._path, self._log)
        return replace(
            layer,
            usual_kind=declared_kind(info["geometry_type"]),
            id_column="" if ids is None else ids.name,
        )

    def _info(self, name: str) -> dict[str, Any]:
        try:
            return dict(pyogrio.read_info(self._path, layer=name))
        except UnicodeDecodeError:  # A field's name is not in the encoding that is declared.
            return dict(pyogrio.read_info(self._path, layer=name, encoding=BYTES_AS_THEY_ARE))

    def _contents(self, name: str, info: dict[str, Any]) -> tuple[Contents, Carrier]:
        carrier = self._carrier(info)
        # Without a filter GDAL trusts a GeoPackage's count, and repeats rows to make it up.
        everything = "1 = 1" if info["driver"] == "GPKG" else None
        try:
            contents = read_contents(self._path, layer=name, where=everything, **self._options)
        except UnicodeDecodeError:
            return read_contents_bytewise(self._path, name), Carrier(BYTES_AS_THEY_ARE)
        self._check_count(name, contents, info)
        columns = [self._with_real_dates(column, name, info) for column in contents.columns]
        return replace(contents, columns=columns), carrier

    def _carrier(self, info: dict[str, Any]) -> Carrier:
        """Settle how GDAL is to decode text. Only for shapefiles is there a choice."""
        self._options = {}
        if info["driver"] != shapefile.DRIVER:
            return Carrier()
        shapefile.check_whole(self._path)
        is_recoded = info["encoding"] == "UTF-8" and not self._encoding
        carrier = shapefile.carrier_of(self._path, is_recoded_by_gdal=is_recoded)
        if carrier.encoding == BYTES_AS_THEY_ARE:
            self._options = {"encoding": BYTES_AS_THEY_ARE}
        return carrier

    def _check_count(self, name: str, contents: Contents, info: dict[str, Any]) -> None:
        """Tell a damaged file from an edited one. The Arrow stream just ends at an error."""
        count = len(contents.ids)
        if count >= info["features"]:
            return
        if info["driver"] not in _EDITED_IN_PLACE or self._plain_count(name) != count:
            raise DataError(
                f"{self._path}: GDAL could read only {count:,} of the {info['features']:,} "
                f"features of {name}. The file is damaged."
            )

    def _plain_count(self, name: str) -> int | None:
        """Count the features one by one, which raises GDAL's errors. None if there is one."""
        try:
            ids = pyogrio.raw.read(
                self._path, layer=name, read_geometry=False, return_fids=True, **self._options
            )[1]
        except RuntimeError:
            return None
        except ValueError:  # Python refused an impossible date, which is no damage.
            ids = pyogrio.raw.read(self._path, layer=name, columns=[], return_fids=True)[1]
        return len(ids)

    def _with_real_dates(
        self, column: Column | ListColumn, layer: str, info: dict[str, Any]
    ) -> Column | ListColumn:
        """Look at dates as they are written, since Arrow makes 31 February the 3rd of March."""
        if isinstance(column, ListColumn) or column.type not in (
            FieldType.DATE,
            FieldType.DATETIME,
        ):
            return column
        written = column
        if len(column) and (column.type is FieldType.DATE or info["driver"] == "GPKG"):
            written = self._as_written(column.name, layer, info)
        return with_real_dates(column, written, layer, self._path, self._log)

    def _as_written(self, field: str, layer: str, info: dict[str, Any]) -> Column:
        if info["driver"] == "GPKG":
            order = f" ORDER BY {_sqlite_name(info['fid_column'])}" if info["fid_column"] else ""
            statement = f"SELECT {_sqlite_name(field)} || '' FROM {_sqlite_name(layer)}{order}"
            return query(self._path, statement)[0]
        statement = f"SELECT CAST({_ogr_name(field)} AS character(40)) FROM {_ogr_name(layer)}"
        parsed = query(self._path, statement, sql_dialect="OGRSQL", **self._options)[0]
        return Column.of(field, (text.replace("/", "-") for text in parsed.pool)).take(parsed.codes)

    def _extra_columns(self, name: str, contents: Contents, driver: str) -> list[Column]:
        """Give what GDAL has in no field: styles, and the extensions of GPX."""
        taken = [column.name for column in contents.columns]
        if driver == "GPX" and os.path.isfile(self._path):
            return self._extensions.columns(name, len(contents.ids), taken)
        if driver not in _STYLED_DRIVERS or STYLE_FIELD in taken or contents.wkb is None:
            return []
        statement = f"SELECT {STYLE_FIELD} FROM {_ogr_name(name)}"
        styles = query(self._path, statement, sql_dialect="OGRSQL")[0]
        return [Column.of(STYLE_FIELD, (text or None for text in styles.pool)).take(styles.codes)]

    @cached_property
    def _extensions(self) -> gpx.Extensions:
        return gpx.Extensions(self._path, self._log)

    def _id_column(
        self, columns: list[Column | ListColumn], contents: Contents, info: dict[str, Any]
    ) -> Column | None:
        """Find the ids that are data, and put them among the columns if they are not there."""
        key = info["fid_column"]
        if info["driver"] in _GEOJSON_DRIVERS:
            if self._survey and len(self._survey.ids) == len(contents.ids):
                return geojson.id_column(self._survey, columns)
            if not key and key_column("fid", contents.ids):
                key = "id"
        if key.lower() in (column.name.lower() for column in columns):
            return None
        ids = key_column(key, contents.ids)
        if ids is not None:
            columns.insert(0, ids)
        return ids


def _ogr_name(name: str) -> str:
    return '"' + name.replace("\\", "\\\\").replace('"', '\\"') + '"'


def _sqlite_name(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'
