"""The dataset that GDAL gives us to write, seen through its C functions."""

from __future__ import annotations

import os
from collections.abc import Generator, Sequence
from contextlib import closing
from ctypes import c_int, c_int64
from functools import cached_property
from itertools import zip_longest

from ..sources import PREFIX
from .gdal import Gdal, Handle, texts_at
from .open_request import Flags
from .search_path import BUILT_IN_DRIVER, DRIVER

_POINT_TYPES = (1, 4)
# The drivers whose files the encoder can read for itself.
_FILE_DRIVERS = (
    BUILT_IN_DRIVER,
    DRIVER,
    "CSV",
    "DGN",
    "DXF",
    "ESRI Shapefile",
    "FlatGeobuf",
    "GeoJSON",
    "GeoJSONSeq",
    "GML",
    "GPKG",
    "GPX",
    "KML",
    "LIBKML",
    "MapInfo File",
    "ODS",
    "OpenFileGDB",
    "SQLite",
    "XLSX",
)
# Configuration options that change how those are read, and that the encoder would not see.
_READING_OPTIONS = ("DXF_", "GML_", "GPX_", "LIBKML_", "MITAB_", "OGR_", "OPENFILEGDB_", "SHAPE_")


class OgrLayer:
    """One layer, with whatever filter and reprojection the caller has put on it."""

    def __init__(self, gdal: Gdal, handle: Handle) -> None:
        self._gdal = gdal
        self.handle = handle
        self.name = gdal.text("OGR_L_GetName", handle)

    @cached_property
    def definition(self) -> Handle:
        """The feature definition."""
        return self._gdal.handle("OGR_L_GetLayerDefn", self.handle)

    @cached_property
    def fields(self) -> list[Handle]:
        """The definition of each field."""
        count = self._gdal.call("OGR_FD_GetFieldCount", c_int, self.definition)
        return [self._gdal.handle("OGR_FD_GetFieldDefn", self.definition, n) for n in range(count)]

    @property
    def field_names(self) -> list[str]:
        """The name of each field."""
        return [self._gdal.text("OGR_Fld_GetNameRef", field) for field in self.fields]

    @property
    def field_types(self) -> list[int]:
        """OGR's number for the type of each field."""
        return [self._gdal.call("OGR_Fld_GetType", c_int, field) for field in self.fields]

    @property
    def geometry_count(self) -> int:
        """How many geometry fields there are."""
        return self._gdal.call("OGR_FD_GetGeomFieldCount", c_int, self.definition)

    @property
    def geometry_field(self) -> Handle | None:
        """The first geometry field."""
        if not self.geometry_count:
            return None
        return self._gdal.handle("OGR_FD_GetGeomFieldDefn", self.definition, 0)

    @property
    def crs(self) -> Handle | None:
        """The geometry field's system. Under -t_srs the layer itself still reports the old one."""
        field = self.geometry_field
        return field and self._gdal.handle("OGR_GFld_GetSpatialRef", field)

    @property
    def geometry_type(self) -> int:
        """The type that the layer declares."""
        return self._gdal.call("OGR_FD_GetGeomType", c_int, self.definition)

    def features(self) -> Generator[Handle, None, None]:
        """Lend each feature. Arrow is no way to read them: it passes by the reprojection."""
        next_feature = self._gdal.function("OGR_L_GetNextFeature", Handle)
        destroy = self._gdal.function("OGR_F_Destroy", None)
        self._gdal.call("OGR_L_ResetReading", None, self.handle)
        try:
            while feature := next_feature(self.handle):
                try:
                    yield feature
                finally:
                    destroy(feature)
        finally:
            self._gdal.call("OGR_L_ResetReading", None, self.handle)

    def has_only_points(self) -> bool:
        """Whether every geometry is a point or several. A table may hold their coordinates."""
        flatten = self._gdal.function("OGR_GT_Flatten", c_int)
        geometry_of = self._gdal.function("OGR_F_GetGeometryRef", Handle)
        type_of = self._gdal.function("OGR_G_GetGeometryType", c_int)
        with self._gdal.listening(), closing(self.features()) as features:
            if not self.geometry_count or flatten(self.geometry_type) in _POINT_TYPES:
                return True
            geometries = filter(None, map(geometry_of, features))
            return all(flatten(type_of(geometry)) in _POINT_TYPES for geometry in geometries)

    def equals(self, other: OgrLayer) -> bool:
        """Whether two layers have the same fields, system and features."""
        if self._outline() != other._outline():
            return False
        if self.crs and not self._gdal.call("OSRIsSame", c_int, self.crs, other.crs):
            return False
        return self._has_features_of(other)

    def _outline(self) -> tuple[object, ...]:
        return self.name, self.field_names, self.field_types, self.geometry_count, bool(self.crs)

    def _has_features_of(self, other: OgrLayer) -> bool:
        gdal = self._gdal
        copy_from = gdal.function("OGR_F_SetFromWithMap", c_int)
        id_of = gdal.function("OGR_F_GetFID", c_int64)
        set_id = gdal.function("OGR_F_SetFID", c_int)
        are_equal = gdal.function("OGR_F_Equal", c_int)
        same_places = (c_int * len(self.fields))(*range(len(self.fields)))
        twin = gdal.handle("OGR_F_Create", self.definition)  # GDAL compares only within one layer.
        try:
            with closing(self.features()) as ours, closing(other.features()) as theirs:
                for feature, counterpart in zip_longest(ours, theirs):
                    if feature is None or counterpart is None:
                        return False
                    copy_from(twin, counterpart, True, same_places)
                    set_id(twin, c_int64(id_of(counterpart)))
                    if not are_equal(feature, twin):
                        return False
            return True
        finally:
            gdal.call("OGR_F_Destroy", None, twin)


class OgrSource:
    """A vector dataset that belongs to the caller."""

    def __init__(self, gdal: Gdal, handle: Handle) -> None:
        self.gdal = gdal
        self.handle = handle
        self.name = gdal.text("GDALGetDescription", handle)
        self._driver = gdal.handle("GDALGetDatasetDriver", handle)
        self.driver_name = gdal.text("GDALGetDescription", self._driver) if self._driver else ""
        self.layers = [
            OgrLayer(gdal, gdal.handle("GDALDatasetGetLayer", handle, index))
            for index in range(gdal.call("GDALDatasetGetLayerCount", c_int, handle))
        ]

    @property
    def is_given_a_crs(self) -> bool:
        """Whether this is the wrapper that ogr2ogr puts round a source for -a_srs or -t_srs."""
        gdal = self.gdal
        if self._driver.value != gdal.driver(self.driver_name).value:
            return True  # In older releases the wrapper has a mere copy of the driver.
        if not hasattr(gdal.library, "OGR_L_GetDataset"):
            return False
        owner = gdal.handle("OGR_L_GetDataset", self.layers[0].handle)
        return owner.value not in (None, self.handle.value)

    @property
    def title(self) -> str:
        """The name for messages and the lineage. A connection string may hold a password."""
        is_connection = "=" in self.name or "@" in self.name or "\n" in self.name
        if self.name and (os.path.exists(self.name) or not is_connection):
            return self.name
        return self.layers[0].name if len(self.layers) == 1 else f"{self.driver_name} source"

    def layers_named(self, names: Sequence[str]) -> list[OgrLayer]:
        """Give the layers of these names, in any case; all if none matches, as in a drawing."""
        wanted = {name.casefold() for name in names}
        chosen = [layer for layer in self.layers if layer.name.casefold() in wanted]
        return chosen or self.layers

    def is_as_stored(self) -> bool:
        """Whether the encoder, reading the file for itself, would get these very features.

        GDAL does not tell which open options, filters or unsaved changes a dataset has. So the
        file is opened again, and compared.
        """
        gdal = self.gdal
        if not self._is_plain_file() or self._is_configured():
            return False
        with gdal.listening():
            flags = int(Flags.VECTOR)
            again = gdal.handle("GDALOpenEx", self.name, flags, [self.driver_name], None, None)
            if not again:
                return False
            try:
                stored = OgrSource(gdal, again).layers
                return len(stored) == len(self.layers) and all(
                    layer.equals(other) for layer, other in zip(self.layers, stored)
                )
            finally:
                gdal.call("GDALClose", None, again)

    def _is_plain_file(self) -> bool:
        path = self.name.removeprefix(PREFIX)
        return self.driver_name in _FILE_DRIVERS and (os.path.isfile(path) or os.path.isdir(path))

    def _is_configured(self) -> bool:
        settings = []
        for getter in ("CPLGetConfigOptions", "CPLGetThreadLocalConfigOptions"):
            listing = self.gdal.handle(getter)
            settings += texts_at(listing)
            self.gdal.call("CSLDestroy", None, listing)
        return any(setting.upper().startswith(_READING_OPTIONS) for setting in settings)
