"""From layers and rasters to other formats. Each format imports its library only when used."""

from typing import TYPE_CHECKING

from ..lazy import on_first_use

if TYPE_CHECKING:
    from .band import FOOT, METRE, Band, band_of, with_heights
    from .cog import BLOCK, SparseImage, has_data, write_cog
    from .dataset import Dataset, file_name
    from .formats import (
        DXF,
        GEOPACKAGE,
        GEOPARQUET,
        GEOTIFF,
        Format,
        choose_format,
        format_for_suffix,
    )
    from .geoparquet import load_pyarrow
    from .geotiff import load_rasterio, write_geotiff
    from .outgoing_layer import OutgoingLayer, with_style_column
else:
    __getattr__ = on_first_use(__name__)

__all__ = [
    "BLOCK",
    "DXF",
    "FOOT",
    "GEOPACKAGE",
    "GEOPARQUET",
    "GEOTIFF",
    "METRE",
    "Band",
    "Dataset",
    "Format",
    "OutgoingLayer",
    "SparseImage",
    "band_of",
    "choose_format",
    "file_name",
    "format_for_suffix",
    "has_data",
    "load_pyarrow",
    "load_rasterio",
    "with_heights",
    "with_style_column",
    "write_cog",
    "write_geotiff",
]
