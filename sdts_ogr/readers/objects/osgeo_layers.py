"""Open layers and datasets of GDAL's own Python bindings."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ...arrays import ByteStrings
from ...crs import crs_of
from ...model import (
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
from ..columns import checked_dates, declared_kind, key_column

_TYPES = {kind.value: kind for kind in FieldType}
_BOOLEAN_SUBTYPE = 1
_NO_GEOMETRY = 100
_LOCAL_TIME, _UTC = 1, 100


def read_osgeo_dataset(dataset: Any, names: Sequence[str], log: Log) -> list[Layer]:
    """Read the named layers, or all."""
    layers = [dataset.GetLayerByIndex(number) for number in range(dataset.GetLayerCount())]
    by_name = {layer.GetName(): layer for layer in layers}
    chosen = chosen_layers(list(by_name), names, dataset.GetDescription())
    return [read_osgeo_layer(by_name[name], log, dataset) for name in chosen]


def read_osgeo_layer(layer: Any, log: Log, dataset: Any = None) -> Layer:
    """Read the features that pass the layer's filters."""
    definition, name = layer.GetLayerDefn(), layer.GetName()
    fields = [definition.GetFieldDefn(number) for number in range(definition.GetFieldCount())]
    types = [field.GetTypeName() for field in fields]
    ids, shapes, styles = [], [], []
    values: list[list[Any]] = [[] for _ in fields]
    layer.ResetReading()
    while (feature := layer.GetNextFeature()) is not None:
        geometry = feature.GetGeometryRef()
        ids.append(feature.GetFID())
        shapes.append(b"" if geometry is None else bytes(geometry.ExportToIsoWkb()))
        styles.append(feature.GetStyleString() or None)
        for number, kind in enumerate(types):
            values[number].append(_value(feature, number, kind))
    layer.ResetReading()
    columns = [
        checked_dates(_column(field, own, dataset, name, log), name, name, log)
        for field, own in zip(fields, values)
        if field.GetName() != STYLE_FIELD
    ]
    is_spatial = layer.GetGeomType() != _NO_GEOMETRY
    if is_spatial and any(styles):
        columns.append(Column.of(STYLE_FIELD, styles))
    key = key_column(layer.GetFIDColumn(), np.array(ids, np.int64))
    if key is not None and definition.GetFieldIndex(key.name) < 0:
        columns.insert(0, key)
    system = layer.GetSpatialRef()
    result = layer_of(
        name=name,
        ids=np.array(ids, np.int64),
        columns=columns,
        wkb=ByteStrings.of(shapes) if is_spatial else None,
        crs=crs_of(system and system.ExportToWkt(["FORMAT=WKT2_2018"]), name),
        source=name,
        log=log,
        metadata=layer.GetMetadata(),
    )
    flat_type = (layer.GetGeomType() & 0xFFFF) % 1000
    return replace(
        result,
        usual_kind=declared_kind(TYPE_NAMES[flat_type] if flat_type < len(TYPE_NAMES) else None),
        id_column=key.name if key is not None and result.column(key.name) is not None else "",
    )


def _column(
    field: Any, values: Sequence[Any], dataset: Any, layer: str, log: Log
) -> Column | ListColumn:
    is_boolean = field.GetSubType() == _BOOLEAN_SUBTYPE
    declared = FieldType.BOOLEAN if is_boolean else _TYPES.get(field.GetTypeName())
    column = column_of(field.GetName(), values, declared)
    if isinstance(column, ListColumn):
        return column
    column = replace(column, definition=field.GetAlternativeName() or "")
    if not (name := field.GetDomainName()):
        return column
    domain = dataset.GetFieldDomain(name) if hasattr(dataset, "GetFieldDomain") else None
    if domain is None or domain.GetDomainType() != 0:  # Only type 0 is a list of codes.
        message = f"The domain {name} of {column.name} was not kept. The values were."
        log.add("warning", "domain-lost", layer, message)
        return column
    meanings = {code: meaning or code for code, meaning in domain.GetEnumeration().items()}
    return replace(column, meanings=meanings)


def _value(feature: Any, number: int, kind: str) -> Any:
    if not feature.IsFieldSetAndNotNull(number):
        return None
    if kind == "Binary":
        return feature.GetFieldAsBinary(number)
    if kind not in ("Date", "Time", "DateTime"):
        return feature.GetField(number)
    year, month, day, hour, minute, second, zone = feature.GetFieldAsDateTime(number)
    date = f"{year:04}-{month:02}-{day:02}"
    time = f"{hour:02}:{minute:02}:{second:06.3f}".removesuffix(".000")
    return {"Date": date, "Time": time}.get(kind, f"{date}T{time}{_offset(zone)}")


def _offset(zone: int) -> str:
    """Write OGR's time zone, which counts quarters of an hour from 100."""
    if zone <= _LOCAL_TIME:
        return ""
    if zone == _UTC:
        return "Z"
    hours, minutes = divmod(abs(zone - _UTC) * 15, 60)
    sign = "+" if zone > _UTC else "-"
    return f"{sign}{hours:02}:{minutes:02}"
