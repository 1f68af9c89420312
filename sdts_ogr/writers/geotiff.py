"""An elevation model as a compressed GeoTIFF. Needs rasterio."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pyproj

from ..crs import definition_of
from ..decoder import USGS_FILL
from ..errors import missing_extra
from ..model import Raster

_UNITS = {"METERS": "metre", "METRES": "metre", "FEET": "foot"}
_VERTICAL_SYSTEMS = {
    ("NGVD", "metre"): 7968,
    ("NGVD", "foot"): 5702,
    ("NAVD", "metre"): 5703,
    ("NAVD", "foot"): 6360,
}


def write_geotiff(raster: Raster, metadata: Mapping[str, str], path: Path) -> None:
    """Write one band. Void and fill cells get the no-data value."""
    try:
        import rasterio
    except ImportError:
        raise missing_extra("Writing GeoTIFF", "rasterio", "raster") from None
    values: Any = raster.values
    if not np.can_cast(np.int16, values.dtype) or (values == USGS_FILL).filled(False).any():
        values = values.astype(np.promote_types(values.dtype, np.int32))
    is_free = not (values == USGS_FILL).filled(False).any()
    no_data = (
        USGS_FILL if is_free else np.nan if values.dtype.kind == "f" else np.iinfo(np.int32).min
    )
    unit = _UNITS.get(raster.unit.upper(), raster.unit)
    try:
        with rasterio.open(
            *(path, "w", "GTiff", values.shape[1], values.shape[0], 1),
            crs=_crs(raster, unit),
            transform=rasterio.transform.Affine.from_gdal(*raster.geotransform),
            dtype=values.dtype,
            nodata=no_data,
            compress="deflate",
            predictor=3 if values.dtype.kind == "f" else 2,
            tiled=True,
            bigtiff="if_safer",
            # With these keys, readers report the plain horizontal CRS unless asked for both.
            geotiff_version="1.0",
        ) as dataset:
            dataset.write(values.filled(no_data), 1)
            dataset.update_tags(**metadata, **({"UNIT": unit} if unit else {}))
            dataset.units = (unit,)
    except rasterio.errors.RasterioError as error:
        raise OSError(str(error)) from None


def _crs(raster: Raster, unit: str) -> object:
    import rasterio.crs

    if raster.crs is None:
        return None
    definition = definition_of(raster.crs)
    if code := _VERTICAL_SYSTEMS.get((raster.vertical_datum.upper(), unit)):
        height = pyproj.CRS.from_epsg(code)
        name = f"{raster.crs.name} + {height.name}"
        definition = pyproj.crs.CompoundCRS(name, [raster.crs, height]).to_wkt()
    return rasterio.crs.CRS.from_user_input(definition)
