"""The External Spatial Reference module, to and from `pyproj.CRS`."""

from .describe import Description, UnsupportedCrsError, describe, vertical_axis
from .resolve import Resolution, crs_of, definition_of, parse_user_crs, resolve
from .transform import reprojected

__all__ = [
    "Description",
    "Resolution",
    "UnsupportedCrsError",
    "crs_of",
    "definition_of",
    "describe",
    "parse_user_crs",
    "reprojected",
    "resolve",
    "vertical_axis",
]
