"""From layers and rasters to other formats. Each format imports its library only when used."""

from .band import Band, band_of
from .dataset import file_name, write_vectors
from .formats import DXF, GEOPACKAGE, GEOTIFF, Format, choose_format, format_for_suffix
from .geotiff import write_geotiff
from .outgoing_layer import OutgoingLayer, parts_of, with_style_column

__all__ = [
    "DXF",
    "GEOPACKAGE",
    "GEOTIFF",
    "Band",
    "Format",
    "OutgoingLayer",
    "band_of",
    "choose_format",
    "file_name",
    "format_for_suffix",
    "parts_of",
    "with_style_column",
    "write_geotiff",
    "write_vectors",
]
