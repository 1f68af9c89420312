"""Columns and geometry as Arrow arrays, built from whole buffers. Needs nanoarrow."""

from __future__ import annotations

import json
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import nanoarrow
import numpy as np

from ..arrays import Array, ByteStrings, offsets_of
from .column import Column, FieldType, unused_name
from .geometry import Geometry
from .times import Moments, moments_of
from .wkb import to_wkb

if TYPE_CHECKING:
    import pyproj

_NUMBERS = {
    FieldType.INTEGER: (nanoarrow.int32(), np.int32),
    FieldType.INTEGER64: (nanoarrow.int64(), np.int64),
    FieldType.REAL: (nanoarrow.float64(), np.float64),
}
_LONGEST_SMALL_BUFFER = 2**31 - 1


def arrow_stream(
    columns: Sequence[Column],
    geometry: Geometry | None,
    crs: pyproj.CRS | None,
    layer_type: int,
    count: int,
) -> Any:
    """Give a stream of one batch. Arcs become short lines, since GeoArrow has none."""
    arrays = {column.name: _array(column) for column in columns}
    if geometry is not None:
        wkb = (
            to_wkb(geometry, layer_type)
            if geometry.arc_middles is None
            else to_wkb(geometry.stroked())
        )
        arrays[unused_name("geometry", arrays)] = _geometry_array(wkb, crs)
    schema = nanoarrow.struct({name: array.schema for name, array in arrays.items()})
    batch = nanoarrow.c_array_from_buffers(schema, count, [None], children=list(arrays.values()))
    return nanoarrow.c_array_stream(batch)


def _array(column: Column) -> Any:
    valid = column.codes >= 0
    if column.type in _NUMBERS:
        arrow_type, dtype = _NUMBERS[column.type]
        return _of_buffers(arrow_type, valid, column.values().astype(dtype))
    if column.type is FieldType.BOOLEAN:
        return _of_buffers(
            nanoarrow.bool_(), valid, np.packbits(column.values(), bitorder="little")
        )
    column = column.compacted()
    moments = moments_of(column)
    if moments is not None:
        return _time_array(column, moments)
    is_text = column.type is not FieldType.BINARY
    pool = [item.encode(errors="replace") if is_text else item for item in column.pool.tolist()]
    items = ByteStrings.of([*pool, b""]).take(np.where(valid, column.codes, len(pool)))
    arrow_type, offsets = _string_layout(items, is_text)
    return _of_buffers(arrow_type, valid, offsets, items.data)


def _time_array(column: Column, moments: Moments) -> Any:
    values = np.append(moments.values.astype(np.int64), 0)[column.codes]
    if column.type is FieldType.DATE:
        arrow_type, values = nanoarrow.date32(), values.astype(np.int32)
    elif column.type is FieldType.TIME:
        arrow_type = nanoarrow.time64("us")
    else:
        arrow_type = nanoarrow.timestamp("us", timezone="UTC" if moments.is_utc else None)
    return _of_buffers(arrow_type, column.codes >= 0, values)


def _geometry_array(wkb: ByteStrings, crs: pyproj.CRS | None) -> Any:
    storage, offsets = _string_layout(wkb, is_text=False)
    metadata = {"crs": crs.to_json_dict(), "crs_type": "projjson"} if crs else {}
    arrow_type = nanoarrow.extension_type(storage, "geoarrow.wkb", json.dumps(metadata))
    return _of_buffers(arrow_type, wkb.lengths > 0, offsets, wkb.data)


def _string_layout(items: ByteStrings, is_text: bool) -> tuple[Any, Array]:
    """Choose 32-bit offsets, which every reader takes, unless the data is too long for them."""
    offsets = offsets_of(items.lengths)
    if len(items.data) > _LONGEST_SMALL_BUFFER:
        return nanoarrow.large_string() if is_text else nanoarrow.large_binary(), offsets
    return nanoarrow.string() if is_text else nanoarrow.binary(), offsets.astype(np.int32)


def _of_buffers(arrow_type: Any, valid: Array, *buffers: Array) -> Any:
    bits = np.packbits(valid, bitorder="little")
    return nanoarrow.c_array_from_buffers(
        arrow_type, length=len(valid), buffers=[bits, *buffers], null_count=int((~valid).sum())
    )
