"""Read what Python programs already have open: fiona, `osgeo` and GeoPandas objects."""

from __future__ import annotations

import struct
from collections.abc import Sequence
from typing import Any

import numpy as np

from ..arrays import ByteStrings
from ..crs import crs_of
from ..errors import UsageError
from ..model import (
    STYLE_FIELD,
    TYPE_NAMES,
    Column,
    FieldType,
    Layer,
    ListColumn,
    Log,
    chosen_layers,
    column_of,
    layer_of,
)

_FIONA_TYPES = {
    "int": FieldType.INTEGER64,
    "int64": FieldType.INTEGER64,
    "int32": FieldType.INTEGER,
    "int16": FieldType.INTEGER,
    "float": FieldType.REAL,
    "bool": FieldType.BOOLEAN,
    "date": FieldType.DATE,
    "time": FieldType.TIME,
    "datetime": FieldType.DATETIME,
}
_OGR_TYPES = {kind.value: kind for kind in FieldType}
_OGR_BOOLEAN, _OGR_NO_GEOMETRY, _OGR_UTC = 1, 100, 100
_UNNAMED = "features"


def read_object(source: Any, names: Sequence[str], log: Log) -> list[Layer]:
    """Read a layer, or the layers of an `osgeo` dataset."""
    if isinstance(source, Layer):
        return [source]
    if hasattr(source, "GetLayerDefn"):
        return [_osgeo_layer(source, log)]
    if hasattr(source, "GetLayerCount"):
        layers = [source.GetLayerByIndex(number) for number in range(source.GetLayerCount())]
        by_name = {layer.GetName(): layer for layer in layers}
        chosen = chosen_layers(list(by_name), names, source.GetDescription())
        return [_osgeo_layer(by_name[name], log) for name in chosen]
    if hasattr(type(source), "to_wkb") and hasattr(source, "columns"):
        return [_data_frame(source, log)]
    if hasattr(type(source), "crs_wkt") and hasattr(source, "schema"):
        return [_fiona_collection(source, log)]
    raise UsageError(
        f"A {type(source).__name__} cannot be encoded. Give a path, a fiona collection, an osgeo "
        "layer or a GeoDataFrame."
    )


def _data_frame(frame: Any, log: Log) -> Layer:
    if type(frame.index).__name__ != "RangeIndex" and any(frame.index.names):
        frame = frame.reset_index(allow_duplicates=True)
    columns = []
    for name, series in frame.items():
        if name != frame.geometry.name:
            values = [
                None if gone else value for value, gone in zip(series.tolist(), series.isna())
            ]
            kind = {"i": FieldType.INTEGER64, "f": FieldType.REAL}.get(series.dtype.kind)
            is_narrow = kind is FieldType.INTEGER64 and series.dtype.itemsize < 8
            columns.append(column_of(str(name), values, None if is_narrow else kind))
    wkb = ByteStrings.of(
        [item if isinstance(item, bytes) else b"" for item in frame.geometry.to_wkb()]
    )
    crs = crs_of(frame.crs, "GeoDataFrame")
    return layer_of(_UNNAMED, np.arange(len(frame)), columns, wkb, crs, "GeoDataFrame", log)


def _fiona_collection(collection: Any, log: Log) -> Layer:
    if collection.closed:
        raise UsageError(f"{collection.path}: the fiona collection is closed.")
    features = list(collection)
    columns = [
        column_of(
            name, [f["properties"][name] for f in features], _FIONA_TYPES.get(kind.split(":")[0])
        )
        for name, kind in collection.schema["properties"].items()
    ]
    wkb = None
    if collection.schema["geometry"] not in (None, "None"):
        wkb = ByteStrings.of([_wkb(f["geometry"]) if f["geometry"] else b"" for f in features])
    ids, crs = (
        np.array([int(f["id"]) for f in features]),
        crs_of(collection.crs_wkt, collection.path),
    )
    return layer_of(collection.name or _UNNAMED, ids, columns, wkb, crs, collection.path, log)


def _wkb(geometry: Any) -> bytes:
    """Write a GeoJSON-like geometry as WKB."""
    kind = TYPE_NAMES.index(geometry["type"])
    if geometry["type"] == "GeometryCollection":
        members = geometry["geometries"]
    elif geometry["type"].startswith("Multi"):
        members = [
            {"type": geometry["type"][5:], "coordinates": c} for c in geometry["coordinates"]
        ]
    else:
        given = geometry["coordinates"]
        paths = [np.array(path, "<f8") for path in ([[given]], [given], given)[kind - 1]]
        if not paths or not paths[0].size:
            return struct.pack("<BII", 1, TYPE_NAMES.index("GeometryCollection"), 0)
        head = struct.pack("<BI", 1, kind + 1000 * (paths[0].shape[1] > 2))
        head += struct.pack("<I", len(paths)) * (kind == 3)
        return head + b"".join(
            struct.pack("<I", len(p)) * (kind > 1) + p[:, :3].tobytes() for p in paths
        )
    return struct.pack("<BII", 1, kind, len(members)) + b"".join(map(_wkb, members))


def _osgeo_layer(layer: Any, log: Log) -> Layer:
    definition, name = layer.GetLayerDefn(), layer.GetName()
    fields = [definition.GetFieldDefn(number) for number in range(definition.GetFieldCount())]
    types = [field.GetTypeName() for field in fields]
    ids, wkb, styles = [], [], []
    values: list[list[Any]] = [[] for _ in fields]
    layer.ResetReading()
    while (feature := layer.GetNextFeature()) is not None:
        geometry = feature.GetGeometryRef()
        ids.append(feature.GetFID())
        wkb.append(b"" if geometry is None else bytes(geometry.ExportToIsoWkb()))
        styles.append(feature.GetStyleString() or None)
        for number, kind in enumerate(types):
            values[number].append(_osgeo_value(feature, number, kind))
    layer.ResetReading()
    columns: list[Column | ListColumn] = []
    for field, kind, own in zip(fields, types, values):
        hint = FieldType.BOOLEAN if field.GetSubType() == _OGR_BOOLEAN else _OGR_TYPES.get(kind)
        if field.GetName() != STYLE_FIELD:
            columns.append(column_of(field.GetName(), own, hint))
    is_spatial, system = layer.GetGeomType() != _OGR_NO_GEOMETRY, layer.GetSpatialRef()
    if is_spatial and any(styles):
        columns.append(Column.of(STYLE_FIELD, styles))
    crs = crs_of(system and system.ExportToWkt(["FORMAT=WKT2_2018"]), name)
    geometries = ByteStrings.of(wkb) if is_spatial else None
    return layer_of(name, np.array(ids), columns, geometries, crs, name, log, layer.GetMetadata())


def _osgeo_value(feature: Any, number: int, kind: str) -> Any:
    if not feature.IsFieldSetAndNotNull(number):
        return None
    if kind == "Binary":
        return feature.GetFieldAsBinary(number)
    if kind not in ("Date", "Time", "DateTime"):
        return feature.GetField(number)
    year, month, day, hour, minute, second, zone = feature.GetFieldAsDateTime(number)
    date = f"{year:04}-{month:02}-{day:02}"
    time = f"{hour:02}:{minute:02}:{second:06.3f}".removesuffix(".000")
    hours, minutes = divmod(abs(zone - _OGR_UTC) * 15, 60)  # OGR counts quarters of an hour.
    offset = "Z" if zone == _OGR_UTC else f"{'-+'[zone > _OGR_UTC]}{hours:02}:{minutes:02}"
    return {"Date": date, "Time": time}.get(kind, f"{date}T{time}{offset * (zone > 1)}")
