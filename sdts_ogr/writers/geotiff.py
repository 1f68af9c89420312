"""An elevation model as a compressed GeoTIFF. Needs rasterio."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import numpy as np

from ..errors import missing_extra
from .band import Band

_CACHE_BYTES = 64 << 20


def load_rasterio() -> Any:
    """Import rasterio, or say how to get it."""
    try:
        import rasterio
    except ImportError:
        raise missing_extra("Writing GeoTIFF", "rasterio", "raster") from None
    return rasterio


def write_geotiff(band: Band, path: Path) -> None:
    """Write one band. GDAL passes over a failed write, so it only makes the bytes."""
    path.write_bytes(geotiff_bytes(band))


def geotiff_bytes(band: Band) -> bytes:
    """Make a whole GeoTIFF in memory."""
    rasterio = load_rasterio()
    rows, columns = band.values.shape
    try:
        with rasterio.Env(GDAL_CACHEMAX=_CACHE_BYTES), rasterio.MemoryFile() as file:
            with file.open(
                driver="GTiff",
                width=columns,
                height=rows,
                count=1,
                crs=None if band.crs is None else rasterio.crs.CRS.from_user_input(band.crs),
                transform=rasterio.transform.Affine.from_gdal(*band.geotransform),
                dtype=band.values.dtype,
                nodata=band.no_data,
                compress="deflate",
                predictor=3 if band.values.dtype.kind == "f" else 2,
                tiled=True,
                bigtiff="if_safer",
                endianness="little",
                # With these keys, readers report the plain horizontal CRS unless asked for both.
                geotiff_version="1.0",
            ) as dataset:
                dataset.write(band.values[np.newaxis])
                dataset.update_tags(**band.metadata)
                dataset.units = (band.unit,)
            return bytes(file.read())
    except rasterio.errors.RasterioError as error:
        raise OSError(str(error)) from None
