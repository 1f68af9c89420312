"""From layers and rasters to other formats. Each format imports its library only when used."""

from .dataset import file_name, write_vectors
from .formats import DXF, GEOPACKAGE, GEOTIFF, Driver, choose_driver, driver_for_suffix
from .geotiff import write_geotiff
from .outgoing_layer import Stream, parts_of, with_style_column

__all__ = [
    "DXF",
    "GEOPACKAGE",
    "GEOTIFF",
    "Driver",
    "Stream",
    "choose_driver",
    "driver_for_suffix",
    "file_name",
    "parts_of",
    "with_style_column",
    "write_geotiff",
    "write_vectors",
]
