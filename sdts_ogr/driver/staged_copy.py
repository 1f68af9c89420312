"""Copy features that exist only inside GDAL to a file that the encoder can read."""

from __future__ import annotations

import os
import re
from collections.abc import Sequence
from contextlib import closing
from ctypes import c_int, c_int64

from ..errors import DataError
from .gdal import Gdal, Handle
from .ogr_source import OgrLayer, OgrSource

_STYLE_FIELD = "OGR_STYLE"
_OFT_STRING = 4
_LIST_AND_TIME_TYPES = {1, 3, 5, 10, 13}
_PLAIN_ID_NAMES = ("fid", "ogc_fid", "staged_fid")
# GeoPackage minds mixed and unusual geometry types, but stores them.
_ABOUT_THE_COPY = re.compile("GeoPackage specification|gpkg_geom_")
_GEOMETRY_NAME = "staged_geometry"


def stage(source: OgrSource, layers: Sequence[OgrLayer], folder: str) -> str:
    """Write the layers into a folder, and give the file's path. Any error of GDAL's is fatal."""
    gdal = source.gdal
    # A GeoPackage keeps code lists and metadata, but would make text of lists and times of day.
    if any(_LIST_AND_TIME_TYPES.intersection(layer.field_types) for layer in layers):
        driver, path = gdal.driver("SQLite"), os.path.join(folder, "source.sqlite")
    else:
        driver, path = gdal.driver("GPKG"), os.path.join(folder, "source.gpkg")
    if not driver:
        raise DataError(f"{source.title}: this GDAL lacks SQLite. Use sdts-ogr encode.")
    with gdal.listening() as said:
        dataset = gdal.handle("GDALCreate", driver, path, 0, 0, 0, 0, None)
        is_whole = bool(dataset) and _fill(dataset, source, layers)
    for warning in dict.fromkeys(said.warnings):
        if not _ABOUT_THE_COPY.search(warning):
            gdal.warn(warning.replace(path, source.title))
    if said.failures or not is_whole:
        cause = said.failures[0].replace(path, source.title) if said.failures else "no cause given"
        raise DataError(f"{source.title}: GDAL could not deliver all its features: {cause}")
    return path


def _fill(dataset: Handle, source: OgrSource, layers: Sequence[OgrLayer]) -> bool:
    gdal = source.gdal
    try:
        gdal.call("GDALDatasetStartTransaction", c_int, dataset, False)
        for layer in layers:
            target = _create_layer(dataset, layer, gdal)
            if not target:
                return False
            _copy_code_lists(source, layer, dataset)
            if not (_create_fields(target, layer, gdal) and _copy_features(target, layer, gdal)):
                return False
        return not gdal.call("GDALDatasetCommitTransaction", c_int, dataset)
    finally:
        gdal.call("GDALClose", None, dataset)


def _own_id_name(layer: OgrLayer, gdal: Gdal) -> str:
    """Name the source's id column, if it has one apart from its fields."""
    name = gdal.text("OGR_L_GetFIDColumn", layer.handle)
    return "" if name.lower() in map(str.lower, layer.field_names) else name


def _create_layer(dataset: Handle, layer: OgrLayer, gdal: Gdal) -> Handle:
    if layer.geometry_count > 1:
        gdal.warn(f"{layer.name} has several geometry fields. Only the first is written.")
    taken = [name.lower() for name in layer.field_names]
    id_name = _own_id_name(layer, gdal) or next(n for n in _PLAIN_ID_NAMES if n not in taken)
    options = [
        f"FID={id_name}",
        f"GEOMETRY_NAME={_GEOMETRY_NAME}",
        "LAUNDER=NO",
        "SPATIAL_INDEX=NO",
    ]
    with gdal.listening() as said:  # A driver warns of the options that it has no need of.
        target = gdal.handle(
            "GDALDatasetCreateLayer", dataset, layer.name, layer.crs, layer.geometry_type, options
        )
    for failure in said.failures:
        gdal.fail(failure)
    if target:
        metadata = gdal.handle("GDALGetMetadata", layer.handle, None)
        gdal.call("GDALSetMetadata", c_int, target, metadata, None)
    return target


def _copy_code_lists(source: OgrSource, layer: OgrLayer, dataset: Handle) -> None:
    gdal = source.gdal
    with gdal.listening():  # One that two fields share is refused the second time.
        for field in layer.fields:
            name = gdal.text("OGR_Fld_GetDomainName", field)
            if name and (domain := gdal.handle("GDALDatasetGetFieldDomain", source.handle, name)):
                gdal.call("GDALDatasetAddFieldDomain", c_int, dataset, domain, None)


def _create_fields(target: Handle, layer: OgrLayer, gdal: Gdal) -> bool:
    return not any(gdal.call("OGR_L_CreateField", c_int, target, f, True) for f in layer.fields)


def _style_column(target: Handle, layer: OgrLayer, gdal: Gdal) -> int:
    """Give the place of the column for styles, which these formats have no other room for."""
    if _STYLE_FIELD in layer.field_names:
        return layer.field_names.index(_STYLE_FIELD)
    field = gdal.handle("OGR_Fld_Create", _STYLE_FIELD, _OFT_STRING)
    gdal.call("OGR_L_CreateField", c_int, target, field, True)
    gdal.call("OGR_Fld_Destroy", None, field)
    return len(layer.fields)


def _copy_features(target: Handle, layer: OgrLayer, gdal: Gdal) -> bool:
    create = gdal.function("OGR_F_Create", Handle)
    copy_from = gdal.function("OGR_F_SetFromWithMap", c_int)
    style_of = gdal.function("OGR_F_GetStyleString", Handle)
    id_of = gdal.function("OGR_F_GetFID", c_int64)
    set_id = gdal.function("OGR_F_SetFID", c_int)
    set_text = gdal.function("OGR_F_SetFieldString", None)
    store = gdal.function("OGR_L_CreateFeature", c_int)
    destroy = gdal.function("OGR_F_Destroy", None)
    definition = gdal.handle("OGR_L_GetLayerDefn", target)
    same_places = (c_int * len(layer.fields))(*range(len(layer.fields)))
    keeps_ids = bool(_own_id_name(layer, gdal))
    style_column = None
    first_id = 1
    with closing(layer.features()) as features:
        for row, feature in enumerate(features):
            # The encoder would take ids with gaps for data, so others only start as the source's.
            if row == 0 and id_of(feature) == 0:
                first_id = 0
            style = style_of(feature)
            if style and style_column is None:
                style_column = _style_column(target, layer, gdal)
            copy = create(definition)
            failed = copy_from(copy, feature, True, same_places)
            set_id(copy, c_int64(id_of(feature) if keeps_ids else first_id + row))
            if style:
                set_text(copy, style_column, style)
            failed = failed or store(target, copy)
            destroy(copy)
            if failed:
                return False
    return True
