"""An open fiona collection."""

from __future__ import annotations

import struct
from dataclasses import replace
from typing import Any

import numpy as np

from ...arrays import ByteStrings
from ...crs import crs_of
from ...errors import UsageError
from ...model import TYPE_NAMES, FieldType, Kind, Layer, Log, column_of, layer_of, unused_name
from ..columns import checked_dates, declared_kind, key_column

_TYPES = {
    "int": FieldType.INTEGER64,
    "int64": FieldType.INTEGER64,
    "int32": FieldType.INTEGER,
    "int16": FieldType.INTEGER,
    "float": FieldType.REAL,
    "float32": FieldType.REAL,
    "float64": FieldType.REAL,
    "bool": FieldType.BOOLEAN,
    "date": FieldType.DATE,
    "time": FieldType.TIME,
    "datetime": FieldType.DATETIME,
    "bytes": FieldType.BINARY,
}
_KEY_NAMES = {"GeoJSON": "id", "GeoJSONSeq": "id", "GPKG": "fid", "OpenFileGDB": "fid"}
"""In the other formats, ids only count the records."""
_LITTLE_ENDIAN = 1
_WITH_Z = 1000


def read_collection(collection: Any, log: Log) -> Layer:
    """Read all features that the collection gives."""
    if collection.closed:
        raise UsageError(f"{collection.path}: the fiona collection is closed.")
    schema, name = collection.schema, collection.name or "features"
    ids, shapes = [], []
    values: dict[str, list[Any]] = {field: [] for field in schema["properties"]}
    for feature in collection:
        ids.append(int(feature["id"]))
        shapes.append(_wkb(feature["geometry"]) if feature["geometry"] else b"")
        properties = feature["properties"]
        for field, own in values.items():
            own.append(properties[field])
    columns = [
        column_of(field, values[field], _TYPES.get(kind.partition(":")[0]))
        for field, kind in schema["properties"].items()
    ]
    columns = [checked_dates(column, name, collection.path, log) for column in columns]
    key = key_column("fid", np.array(ids, np.int64)) if collection.driver in _KEY_NAMES else None
    if key is not None and ids != values.get("id"):
        key = key.renamed(unused_name(_KEY_NAMES[collection.driver], values))
        columns.insert(0, key)
    else:
        key = None
    layer = layer_of(
        name=name,
        ids=np.array(ids, np.int64),
        columns=columns,
        wkb=None if schema["geometry"] in (None, "None") else ByteStrings.of(shapes),
        crs=crs_of(collection.crs_wkt, collection.path),
        source=collection.path,
        log=log,
    )
    return replace(
        layer,
        usual_kind=declared_kind(str(schema["geometry"])),
        id_column="" if key is None else key.name,
    )


def _wkb(geometry: Any) -> bytes:
    """Write a GeoJSON-like geometry as WKB."""
    kind = Kind(TYPE_NAMES.index(geometry["type"]))
    if kind is Kind.COLLECTION:
        return _collection(kind, geometry["geometries"])
    coordinates = geometry["coordinates"]
    if kind > Kind.POLYGON:
        single = geometry["type"].removeprefix("Multi")
        return _collection(kind, [{"type": single, "coordinates": each} for each in coordinates])
    if kind is Kind.POINT:
        coordinates = [coordinates]
    rings = coordinates if kind is Kind.POLYGON else [coordinates]
    paths = [np.array(path, "<f8") for path in rings]
    if not paths or not paths[0].size:
        return _collection(Kind.COLLECTION, [])
    has_z = paths[0].shape[1] > 2
    pieces = [struct.pack("<BI", _LITTLE_ENDIAN, kind + _WITH_Z if has_z else kind)]
    if kind is Kind.POLYGON:
        pieces.append(struct.pack("<I", len(paths)))
    for path in paths:
        if kind is not Kind.POINT:
            pieces.append(struct.pack("<I", len(path)))
        pieces.append(path[:, :3].tobytes())
    return b"".join(pieces)


def _collection(kind: Kind, members: list[Any]) -> bytes:
    return struct.pack("<BII", _LITTLE_ENDIAN, kind, len(members)) + b"".join(map(_wkb, members))
