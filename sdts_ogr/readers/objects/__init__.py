"""Read what Python programs already have open: pandas, fiona and `osgeo` objects.

None of those libraries is imported. An object is known by what it offers.
"""

from __future__ import annotations

from typing import Any

from ...errors import UsageError
from ...model import Layer, Log
from ..options import InputOptions
from .fiona_collections import read_collection
from .frames import is_frame, is_plain_frame, read_frame
from .osgeo_layers import read_osgeo_dataset, read_osgeo_layer

__all__ = ["is_frame", "is_plain_frame", "read_object"]


def read_object(source: Any, options: InputOptions, log: Log, name: str = "") -> list[Layer]:
    """Read a layer, or the layers of an `osgeo` dataset. `name` is for a frame, which has none."""
    if isinstance(source, Layer):
        return [source]
    if is_frame(source):
        return [read_frame(source, name, options, log)]
    if hasattr(source, "GetLayerDefn"):
        return [read_osgeo_layer(source, log)]
    if hasattr(source, "GetLayerCount"):
        return read_osgeo_dataset(source, options.layers, log)
    if hasattr(type(source), "crs_wkt") and hasattr(source, "schema"):
        return [read_collection(source, log)]
    raise UsageError(
        f"A {type(source).__name__} cannot be encoded. Give a path, a fiona collection, an osgeo "
        "layer, a GeoDataFrame, a GeoSeries, a DataFrame with coordinates, or a dict of these."
    )
