"""Read any OGR format in bulk, through pyogrio's Arrow stream. Curves stay curves."""

from .arrow import geometries_of
from .dataset import UnknownFormatError, layer_names, read_ogr

__all__ = ["UnknownFormatError", "geometries_of", "layer_names", "read_ogr"]
