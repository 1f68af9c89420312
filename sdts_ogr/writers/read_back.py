"""Read a layer back, since a driver may drop features, fields or Z without a word."""

from __future__ import annotations

import os
import warnings
from typing import Any

import pyogrio

from ..errors import DataError
from ..model import Column, FieldType, Layer, Log
from .formats import SHAPEFILE, Format

_WRITE_ONLY = ("PGDUMP", "PDF")
_TILED = ("MBTiles", "MVT", "PMTiles")
"""These repeat a feature in each tile that it touches."""
_MOMENTS = (FieldType.DATE, FieldType.DATETIME)
_LARGEST_EXACT_REAL = 2**53


def check_written(
    layer: Layer, format: Format, path: str, number: int, source: str, log: Log
) -> None:
    """Refuse a layer that lacks features. Warn of fields and heights that did not survive."""
    if format.name in _WRITE_ONLY or not len(layer):
        return
    if format == SHAPEFILE and layer.geometry is None:
        path = f"{os.path.splitext(path)[0]}.dbf"
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            found = _read_info(layer, path, number)
    except pyogrio.errors.GeometryError:
        return  # pyogrio has no name for mixed geometry with Z, and so will not open it.
    except (RuntimeError, ValueError, IndexError) as error:
        raise DataError(
            f"{source}: GDAL wrote {layer.name} as {format.name}, but cannot read it: {error}"
        ) from None
    if found["features"] < _readable_count(layer, found["driver"]) and format.name not in _TILED:
        raise DataError(
            f"{source}: {format.name} kept only {found['features']:,} of the {len(layer):,} "
            f"features of {layer.name}. Choose another format."
        )
    for loss in _losses(layer, format, found):
        log.add("warning", "format-limit", source, f"In {layer.name}, {format.name} {loss}.")


def _readable_count(layer: Layer, driver: str) -> int:
    """GDAL's plain KML driver writes a feature that has no geometry, but does not read it."""
    if driver == "KML" and layer.geometry is not None:
        return int((layer.geometry.kinds > 0).sum())
    return len(layer)


def _read_info(layer: Layer, path: str, number: int) -> dict[str, Any]:
    """Go by the name, unless the driver changed it. GPX and others have layers of their own."""
    try:
        return pyogrio.read_info(path, layer=layer.name, force_feature_count=True)
    except pyogrio.errors.DataLayerError:
        later = range(number, len(pyogrio.list_layers(path)))
        found = [pyogrio.read_info(path, layer=each, force_feature_count=True) for each in later]
        return max(found, key=lambda each: each["features"])


def _is_kept(column: Column, ogr_type: str, subtype: str | None) -> bool:
    if column.type is FieldType.BOOLEAN:
        return subtype == "OFSTBoolean"
    if column.type is FieldType.INTEGER64 and ogr_type == "OFTReal":
        return bool(abs(column.pool).max() <= _LARGEST_EXACT_REAL)
    return column.type not in _MOMENTS or ogr_type == f"OFT{column.type.value}"


def _losses(layer: Layer, format: Format, found: dict[str, Any]) -> list[str]:
    losses = []
    kinds = dict(zip(found["fields"], zip(found["ogr_types"], found["ogr_subtypes"])))
    filled = [column for column in layer.columns if (column.codes >= 0).any()]
    if lost := [column.name for column in filled if column.name not in kinds]:
        losses.append(f"renames or drops the fields {', '.join(lost)}")
    for column in filled:
        ogr_type, subtype = kinds.get(column.name, (None, None))
        if ogr_type and not _is_kept(column, ogr_type, subtype):
            losses.append(f"holds the {column.type.value} field {column.name} as {ogr_type[3:]}")
    declared = found["geometry_type"] or ""
    if layer.geometry is not None and layer.geometry.kinds.any() and not declared:
        losses.append("has no geometry")
    has_z = layer.geometry is not None and layer.geometry.has_z
    if has_z and not format.types_each_feature and declared and not declared.endswith(" Z"):
        losses.append("does not declare Z, and may have dropped it")
    return losses
