"""The External Spatial Reference module, to and from `pyproj.CRS`."""

from typing import TYPE_CHECKING

from ..lazy import on_first_use

if TYPE_CHECKING:
    from .area_of_use import latitude_beyond_utm, looks_like_degrees, outside_area
    from .definitions import (
        crs_of,
        definition_of,
        horizontal_part,
        parse_user_crs,
        transformer_between,
    )
    from .description import Description, UnsupportedCrsError, describe
    from .geodetic_datums import datum_name, has_same_datum, has_unknown_datum
    from .resolution import Resolution, resolve
    from .transform import Transformation, reprojected, transform_points
    from .vertical import vertical_axis, vertical_datum_named
else:
    __getattr__ = on_first_use(__name__)

__all__ = [
    "Description",
    "Resolution",
    "Transformation",
    "UnsupportedCrsError",
    "crs_of",
    "datum_name",
    "definition_of",
    "describe",
    "has_same_datum",
    "has_unknown_datum",
    "horizontal_part",
    "latitude_beyond_utm",
    "looks_like_degrees",
    "outside_area",
    "parse_user_crs",
    "reprojected",
    "resolve",
    "transform_points",
    "transformer_between",
    "vertical_axis",
    "vertical_datum_named",
]
