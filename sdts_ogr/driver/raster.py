"""An elevation model as a GDAL dataset in memory, equal to the GeoTIFF that `convert` writes."""

from __future__ import annotations

from ctypes import c_double, c_int, c_void_p

import numpy as np

from ..decoder import Transfer
from ..errors import DataError, LimitError
from ..writers import Band, band_of
from .gdal import Gdal, Handle
from .reporter import Reporter
from .slots import Slots

_GF_WRITE = 1
_TYPE_NAMES = {"i": "Int", "u": "UInt", "f": "Float"}


def raster_dataset(transfer: Transfer, reporter: Reporter, gdal: Gdal, slots: Slots) -> Handle:
    """Make a dataset of a transfer's first raster layer."""
    raster = transfer.raster()
    band = band_of(raster, transfer.metadata)
    rows, columns = band.values.shape
    dataset = slots.create_in_memory(columns, rows, 1, _data_type(band, gdal))
    if not dataset:
        raise LimitError(f"{transfer.path}: there is not enough memory for its cells.")
    try:
        if not (_fill_band(dataset, band, gdal) and _place(dataset, band, gdal)):
            raise DataError(f"{transfer.path}: GDAL did not take its cells or their position.")
        gdal.set_metadata(dataset, {**band.metadata, "AREA_OR_POINT": "Area"})
    except BaseException:
        gdal.call("GDALClose", None, dataset)
        raise
    reporter.flush()
    if len(names := [grid.name for grid in transfer.grids()]) > 1:
        reporter.warn(
            f"{transfer.path}: It has the raster layers {', '.join(names)}; {raster.name} was "
            "opened. For another, use sdts-ogr convert with --layer. [several-rasters]"
        )
    return dataset


def _data_type(band: Band, gdal: Gdal) -> int:
    dtype = band.values.dtype
    name = f"{_TYPE_NAMES[dtype.kind]}{8 * dtype.itemsize}"
    return gdal.call("GDALGetDataTypeByName", c_int, name)


def _fill_band(dataset: Handle, band: Band, gdal: Gdal) -> bool:
    target = gdal.handle("GDALGetRasterBand", dataset, 1)
    gdal.call("GDALSetRasterNoDataValue", c_int, target, c_double(band.no_data))
    gdal.call("GDALSetRasterUnitType", c_int, target, band.unit)
    values = np.ascontiguousarray(band.values, band.values.dtype.newbyteorder("="))
    rows, columns = values.shape
    cells = c_void_p(values.ctypes.data)
    data_type = _data_type(band, gdal)
    write = gdal.function("GDALRasterIO", c_int)
    return not write(target, _GF_WRITE, 0, 0, columns, rows, cells, columns, rows, data_type, 0, 0)


def _place(dataset: Handle, band: Band, gdal: Gdal) -> bool:
    if gdal.call("GDALSetGeoTransform", c_int, dataset, (c_double * 6)(*band.geotransform)):
        return False
    # As with a GeoTIFF, the height system shows only on request: gdalwarp would shift by it.
    crs = band.crs if gdal.flag("GTIFF_REPORT_COMPD_CS", default=False) else band.horizontal_crs
    return crs is None or not gdal.call("GDALSetProjection", c_int, dataset, crs)
