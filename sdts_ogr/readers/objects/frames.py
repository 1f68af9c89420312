"""GeoDataFrames, GeoSeries, and DataFrames with coordinate columns."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ...arrays import ByteStrings, joined
from ...crs import crs_of
from ...errors import UsageError
from ...model import (
    Column,
    FieldType,
    Layer,
    ListColumn,
    Log,
    column_of,
    layer_of,
    scalar_column,
    unused_name,
)
from .. import tables
from ..columns import key_column
from ..options import InputOptions

_UNNAMED = "features"
_CHUNK_ROWS = 65_536
_TYPES_BY_DTYPE_NAME = (
    (("datetime", "timestamp"), FieldType.DATETIME),
    (("date32", "date64"), FieldType.DATE),
    (("time32", "time64"), FieldType.TIME),
    (("binary", "large_binary"), FieldType.BINARY),
)


def is_frame(source: object) -> bool:
    """Whether it is a DataFrame of any kind, or a GeoSeries."""
    kind = type(source)
    return hasattr(kind, "iloc") and (hasattr(kind, "columns") or hasattr(kind, "to_wkb"))


def is_plain_frame(source: Any) -> bool:
    """Whether it is a frame whose positions, if it has any, are in ordinary columns."""
    return is_frame(source) and _geometry_of(source) is None


def read_frame(frame: Any, name: str, options: InputOptions, log: Log) -> Layer:
    """Read a frame. Its columns keep their types, and its index is kept if it is data."""
    source = name or type(frame).__name__
    geometry = _geometry_of(frame)
    fields = []
    if frame is not geometry:
        fields = [
            _column(str(label), series)
            for label, series in frame.items()
            if geometry is None or label != geometry.name
        ]
    index = _index_columns(frame.index, [field.name for field in fields], source, log)
    if geometry is None:
        layer = _from_coordinates([*index, *fields], len(frame), source, options, log)
    else:
        layer = layer_of(
            name=name or _UNNAMED,
            ids=np.arange(len(frame)),
            columns=[*index, *fields],
            wkb=_wkb(geometry),
            crs=crs_of(getattr(geometry, "crs", None), source),
            source=source,
            log=log,
        )
    has_ids = len(index) == 1 and layer.column(index[0].name) is not None
    return replace(layer, name=name or _UNNAMED, id_column=index[0].name if has_ids else "")


def _geometry_of(frame: Any) -> Any:
    """Give the active geometry; in a plain DataFrame, the first column of shapely objects."""
    if not hasattr(type(frame), "columns"):
        return frame
    if hasattr(type(frame), "to_wkb"):
        try:
            return frame.geometry
        except AttributeError:
            pass
    for _, series in frame.items():
        if str(series.dtype) == "geometry":
            return series
        if series.dtype == object and any(map(_is_shape, series.dropna().iloc[:1])):
            return series
    return None


def _is_shape(value: object) -> bool:
    return hasattr(type(value), "geom_type")


def _wkb(series: Any) -> ByteStrings:
    import shapely

    shapes = np.array(series, object)
    shapes[np.asarray(series.isna())] = None
    pieces = []
    for start in range(0, len(shapes), _CHUNK_ROWS):
        try:
            items = shapely.to_wkb(shapes[start : start + _CHUNK_ROWS])
        except TypeError:
            raise UsageError(f"The column {series.name} holds more than geometries.") from None
        pieces.append(ByteStrings.of([item or b"" for item in items]))
    return ByteStrings(
        data=joined([piece.data for piece in pieces], np.uint8),
        lengths=joined([piece.lengths for piece in pieces]),
    )


def _from_coordinates(
    columns: Sequence[Column | ListColumn], count: int, source: str, options: InputOptions, log: Log
) -> Layer:
    table = tables.Table(
        name=source,
        source=source,
        header=[column.name for column in columns],
        columns=[tables.TypedCells(column) for column in columns],
        lines=np.arange(count),
        line_word="position",
    )
    try:
        return tables.layer_from(table, options, log)
    except tables.NoCoordinatesError:
        raise UsageError(
            f"{source}: it has no geometry, and no coordinate columns among: "
            f"{', '.join(table.header)[:200]}. Use set_geometry, or give x_field and y_field."
        ) from None


def _index_columns(
    index: Any, taken: Sequence[str], source: str, log: Log
) -> list[Column | ListColumn]:
    """Keep an index as `to_file` does. Row numbers with no name become the features' ids."""
    if index.nlevels == 1 and index.name is None and index.dtype.kind in "iu":
        ids = key_column("fid", index.to_numpy(np.int64, na_value=-1))
        if ids is None:
            return []
        if index.is_unique and ids.pool.min() >= 0 and unused_name("fid", taken) == "fid":
            return [ids]
        message = "Its index is unnamed numbers that cannot be ids. Name it to keep it."
        log.add("note", "index-dropped", source, message)
        return []
    columns: list[Column | ListColumn] = []
    for level, label in enumerate(index.names):
        default = "index" if index.nlevels == 1 else f"level_{level}"
        names = [*taken, *(column.name for column in columns)]
        name = unused_name(default if label is None else str(label), names)
        columns.append(_column(name, index.get_level_values(level).to_series()))
    return columns


def _column(name: str, series: Any) -> Column | ListColumn:
    dtype = series.dtype
    valid = ~np.asarray(series.isna())
    if dtype.kind == "f":
        values = series.to_numpy(np.float64, na_value=np.nan)
        return Column.of_numbers(name, values, valid=~np.isnan(values))
    if dtype.kind == "b":
        return Column.of_numbers(name, series.to_numpy(bool, na_value=False), valid=valid)
    if dtype.kind == "i" or (dtype.kind == "u" and not (series[valid] >= 2**63).any()):
        column = Column.of_numbers(name, series.to_numpy(np.int64, na_value=0), valid=valid)
        bits = 8 * getattr(dtype, "itemsize", 8)
        is_wide = bits > 32 or (bits == 32 and dtype.kind == "u")
        return replace(column, type=FieldType.INTEGER64) if is_wide else column
    if str(dtype) == "category":
        categories = _column(name, series.cat.categories.to_series())
        if isinstance(categories, Column):
            return categories.take(series.cat.codes.to_numpy(np.int64))
    if dtype.kind in "Mm" or str(dtype).startswith(("str", "large_string")):
        codes, distinct = series.factorize()
        return scalar_column(name, distinct.tolist(), _declared_type(dtype)).take(codes)
    values = [value if is_there else None for value, is_there in zip(series.tolist(), valid)]
    return column_of(name, values, _declared_type(dtype))


def _declared_type(dtype: Any) -> FieldType | None:
    for beginnings, kind in _TYPES_BY_DTYPE_NAME:
        if str(dtype).startswith(beginnings):
            return kind
    return None
