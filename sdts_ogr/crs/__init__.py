"""The External Spatial Reference module, to and from `pyproj.CRS`."""

from .describe import Description, UnsupportedCrsError, describe
from .resolve import Resolution, definition_of, parse_user_crs, resolve
from .transform import reprojected

__all__ = [
    "Description",
    "Resolution",
    "UnsupportedCrsError",
    "definition_of",
    "describe",
    "parse_user_crs",
    "reprojected",
    "resolve",
]
