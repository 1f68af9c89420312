"""Write any OGR format in bulk, through pyogrio's Arrow interface."""

from __future__ import annotations

import itertools
import json
import warnings
from collections.abc import Iterable, Mapping
from contextlib import nullcontext
from dataclasses import replace
from pathlib import Path
from typing import Any

import nanoarrow
import numpy as np
import pyogrio.raw

from ..arrays import offsets_of
from ..crs import definition_of
from ..errors import DataError
from ..model import TYPE_NAMES, Column, FieldType, Kind, Layer, Log, to_wkb, unused_name
from . import memory_folder
from .formats import Format
from .outgoing_layer import slices_of
from .read_back import check_written

_WARNINGS_SHOWN = 5


def write_ogr(
    layers: Iterable[tuple[Layer, Path]],
    format: Format,
    metadata: Mapping[str, str],
    source: str,
    log: Log,
) -> None:
    """Write each layer into its file. Layers that share a file come one after another."""
    if not memory_folder.is_available():
        message = (
            f"With this build of pyogrio, {format.name} is checked only by counting its features. "
            "A full disk could cut off the end of a file unnoticed."
        )
        log.add("warning", "not-verified", source, message)
    for path, placed in itertools.groupby(layers, key=lambda pair: pair[1]):
        # GDAL takes only names in UTF-8.
        stem = path.stem.encode(errors="replace").decode().replace("?", "_").replace("!", "_")
        with memory_folder.written_through_memory(path.parent) as folder:
            target = f"{folder}/{stem}{path.suffix}"
            for number, (layer, _) in enumerate(placed):
                _write_layer(layer, format, metadata, target, number > 0, source, log)
                check_written(layer, format, target, number, source, log)
        if stem != path.stem:
            for file in [each for each in path.parent.iterdir() if each.stem == stem]:
                file.rename(file.with_stem(path.stem))


def _write_layer(
    layer: Layer,
    format: Format,
    metadata: Mapping[str, str],
    target: str,
    is_added: bool,
    source: str,
    log: Log,
) -> None:
    options = _layer_options(layer, format, metadata)
    geometry_name = None if layer.geometry is None else unused_name("geometry", layer.fields)
    if "FID" in options:
        ids = replace(Column.of_numbers(options["FID"], layer.ids), type=FieldType.INTEGER64)
        layer = replace(layer, columns=[*layer.columns, ids])
    batches = [_batch(part, layer.type_number, geometry_name) for part in slices_of(layer)]
    place = memory_folder.added_to(target, layer.name, options) if is_added else nullcontext(target)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            with place as path:
                pyogrio.raw.write_arrow(
                    nanoarrow.Array.from_chunks(batches),
                    path,
                    layer=layer.name,
                    driver=format.name,
                    geometry_name=geometry_name,
                    geometry_type=_type_name(layer),
                    crs=definition_of(layer.crs) if layer.crs and geometry_name else None,
                    append=is_added and path == target,
                    layer_metadata={**metadata, **layer.metadata}
                    if format.holds_metadata
                    else None,
                    layer_options=options,
                )
        except (RuntimeError, ValueError) as error:  # pyogrio has no single root.
            cause = str(error).rstrip(".")
            raise DataError(
                f"{source}: GDAL cannot write {layer.name} as {format.name}: {cause}."
            ) from None
    messages = [str(each.message) for each in caught if each.category is RuntimeWarning]
    for message in list(dict.fromkeys(messages))[:_WARNINGS_SHOWN]:
        log.add("warning", "gdal", source, f"In writing {layer.name}: {message}")


def _layer_options(layer: Layer, format: Format, metadata: Mapping[str, str]) -> dict[str, str]:
    options, geometry = dict(format.options), layer.geometry
    if format.name == "SQLite":
        options["FID"] = unused_name("fid", layer.fields)
        options["GEOMETRY_NAME"] = unused_name("GEOMETRY", layer.fields)
    if format.name == "FlatGeobuf" and (geometry is None or not geometry.kinds.all()):
        options["SPATIAL_INDEX"] = "NO"  # With an index, it drops features that have no geometry.
    if format.name == "GeoJSON" and "TITLE" in metadata:
        options["DESCRIPTION"] = metadata["TITLE"]
    if format.name == "GeoJSON" and "COORDINATE_OPERATION" in layer.metadata:
        record = {k.lower(): v for k, v in layer.metadata.items() if k.startswith("COORDINATE_")}
        options["FOREIGN_MEMBERS_COLLECTION"] = json.dumps(record)
    if format.name == "CSV" and geometry is None:
        del options["GEOMETRY"]
    return options


def _type_name(layer: Layer) -> str | None:
    if layer.geometry is None:
        return None
    if not Kind.NONE < layer.type_number <= Kind.COLLECTION:
        return "Unknown"
    name = TYPE_NAMES[layer.type_number]
    return f"{name} Z" if layer.geometry.has_z else name


def _batch(part: Layer, type_number: int, geometry_name: str | None) -> Any:
    arrays = {column.name: _array(column) for column in part.columns}
    schemas = {column.name: _schema(column, arrays[column.name]) for column in part.columns}
    if part.geometry is not None and geometry_name:
        wkb = to_wkb(part.geometry, type_number)
        present = np.packbits(wkb.lengths > 0, bitorder="little")
        schemas[geometry_name] = nanoarrow.large_binary()
        arrays[geometry_name] = nanoarrow.c_array_from_buffers(
            schemas[geometry_name], len(part), [present, offsets_of(wkb.lengths), wkb.data]
        )
    return nanoarrow.c_array_from_buffers(
        nanoarrow.struct(schemas), len(part), [None], children=list(arrays.values())
    )


def _array(column: Column) -> Any:
    if column.type in (FieldType.TIME, FieldType.DATETIME):
        column = replace(column, type=FieldType.STRING)
    alone = Layer(name="", ids=column.codes, columns=[column])
    return nanoarrow.c_array_stream(alone).get_next().child(0)


def _schema(column: Column, array: Any) -> Any:
    """Pass date-times as marked text, so that each keeps its own offset from UTC."""
    if column.type is FieldType.DATETIME:
        return nanoarrow.Schema(array.schema, metadata={"GDAL:OGR:type": "DateTime"})
    return array.schema
