"""Write any OGR format in bulk, through pyogrio's Arrow interface."""

from __future__ import annotations

import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import nanoarrow
import numpy as np
import pyogrio.raw

from ..arrays import Array, ByteStrings, offsets_of
from ..crs import definition_of
from ..errors import DataError
from ..model import TYPE_NAMES, Column, FieldType, Kind, Layer, Log, to_wkb
from .formats import Format
from .outgoing_layer import OutgoingLayer

_NUMBERS = {
    FieldType.INTEGER: (nanoarrow.int32(), np.int32),
    FieldType.INTEGER64: (nanoarrow.int64(), np.int64),
    FieldType.REAL: (nanoarrow.float64(), np.float64),
}
_TYPES = {
    **{kind: arrow_type for kind, (arrow_type, _) in _NUMBERS.items()},
    FieldType.BOOLEAN: nanoarrow.bool_(),
    FieldType.DATE: nanoarrow.date32(),
    FieldType.BINARY: nanoarrow.large_binary(),
}
_WITH_IDS = ("SQLite",)


def write_ogr(
    stream: OutgoingLayer,
    driver: Format,
    metadata: Mapping[str, str],
    path: Path,
    source: str,
    log: Log,
) -> None:
    """Write one layer into a new file, or add it to one that holds layers."""
    parts, kind = list(stream.parts), stream.type_number
    types = {name: _TYPES.get(of, nanoarrow.large_string()) for name, of in stream.fields.items()}
    options, shape, type_name = dict(driver.options), None, None
    if kind is not None:
        shape = stream.unused_name("geometry")
        types[shape] = nanoarrow.large_binary()
        type_name = "Unknown"
        if Kind.NONE < kind <= Kind.COLLECTION:
            type_name = TYPE_NAMES[kind] + " Z" * stream.has_z
    if driver.name in _WITH_IDS:
        options["FID"] = stream.unused_name("fid")
        types[options["FID"]] = nanoarrow.int64()
    if driver.name == "FlatGeobuf" and not all(
        p.geometry and p.geometry.kinds.all() for p in parts
    ):
        options["SPATIAL_INDEX"] = "NO"  # With an index, it drops features that have no geometry.
    if driver.name == "GeoJSON" and "TITLE" in metadata:
        options["DESCRIPTION"] = metadata["TITLE"]
    if driver.name == "CSV" and kind is None:
        del options["GEOMETRY"]
    schema = nanoarrow.struct(types)
    batches = [_batch(part, schema, kind, "FID" in options) for part in parts]
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            pyogrio.raw.write_arrow(
                nanoarrow.Array.from_chunks(batches),
                str(path),
                layer=stream.name,
                driver=driver.name,
                geometry_name=shape,
                geometry_type=type_name,
                crs=definition_of(stream.crs) if stream.crs and shape else None,
                append=path.exists(),
                layer_metadata={**metadata, **stream.metadata}
                if driver.name == "FlatGeobuf"
                else None,
                layer_options=options,
            )
        except (RuntimeError, ValueError) as error:  # pyogrio has no single root.
            cause = str(error).rstrip(".")
            raise DataError(
                f"{source}: GDAL cannot write {stream.name} as {driver.name}: {cause}."
            ) from None
    messages = [str(each.message) for each in caught if each.category is RuntimeWarning]
    for message in list(dict.fromkeys(messages))[:5]:
        log.add("warning", "gdal", source, f"In writing {stream.name}: {message}")


def _batch(part: Layer, schema: Any, kind: int | None, with_ids: bool) -> Any:
    children = [*map(_array, part.columns)]
    if part.geometry is not None:
        wkb = to_wkb(part.geometry, kind or 0)
        children.append(
            _of_buffers(
                nanoarrow.large_binary(), wkb.lengths > 0, offsets_of(wkb.lengths), wkb.data
            )
        )
    if with_ids:
        children.append(
            _of_buffers(nanoarrow.int64(), np.ones(len(part), bool), part.ids.astype(np.int64))
        )
    return nanoarrow.c_array_from_buffers(schema, len(part), [None], children=children)


def _of_buffers(arrow_type: Any, valid: Array, *buffers: Array) -> Any:
    bits = np.packbits(valid, bitorder="little")
    return nanoarrow.c_array_from_buffers(
        arrow_type, len(valid), [bits, *buffers], int((~valid).sum())
    )


def _array(column: Column) -> Any:
    valid, arrow_type = column.codes >= 0, _TYPES.get(column.type, nanoarrow.large_string())
    if column.type in _NUMBERS:
        return _of_buffers(arrow_type, valid, column.values().astype(_NUMBERS[column.type][1]))
    if column.type is FieldType.BOOLEAN:
        return _of_buffers(arrow_type, valid, np.packbits(column.values(), bitorder="little"))
    column = column.compacted()
    if column.type is FieldType.DATE:
        days = np.array([*column.pool, "1970-01-01"], "datetime64[D]").astype(np.int32)
        return _of_buffers(arrow_type, valid, days[column.codes])
    pool = [item if isinstance(item, bytes) else item.encode() for item in column.pool.tolist()]
    items = ByteStrings.of([*pool, b""]).take(column.codes % (len(pool) + 1))
    return _of_buffers(arrow_type, valid, offsets_of(items.lengths), items.data)
