"""The External Spatial Reference module, to and from `pyproj.CRS`."""

from .describe import Description, UnsupportedCrsError, describe, vertical_axis
from .resolve import Resolution, definition_of, parse_user_crs, resolve

__all__ = [
    "Description",
    "Resolution",
    "UnsupportedCrsError",
    "definition_of",
    "describe",
    "parse_user_crs",
    "resolve",
    "vertical_axis",
]
