"""An elevation model as GDAL sees it. The GeoTIFF writers and the driver all start from this."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyproj

from ..arrays import Array
from ..crs import definition_of
from ..decoder import USGS_FILL
from ..model import Raster

METRE, FOOT = "metre", "foot"
_UNITS = {"METERS": METRE, "METRES": METRE, "FEET": FOOT}
_VERTICAL_SYSTEMS = {
    ("NGVD", METRE): 7968,
    ("NGVD", FOOT): 5702,
    ("NAVD", METRE): 5703,
    ("NAVD", FOOT): 6360,
}


@dataclass(frozen=True, eq=False)
class Band:
    """One layer of cells, north row first. Void and fill cells hold `no_data`."""

    values: Array
    no_data: float
    geotransform: tuple[float, float, float, float, float, float]
    unit: str
    crs: str | None
    """As text that GDAL takes. It is compound where the system of the heights is known."""
    horizontal_crs: str | None
    metadata: Mapping[str, str]


def band_of(raster: Raster, metadata: Mapping[str, str]) -> Band:
    """Fill in the no-data value, and name the unit and the system. `metadata` is the transfer's."""
    values, no_data = _filled(raster)
    unit = _UNITS.get(raster.unit.upper(), raster.unit)
    crs = horizontal_crs = None
    if raster.crs is not None:
        crs = definition_of(with_heights(raster.crs, raster.vertical_datum, unit))
        horizontal_crs = definition_of(raster.crs)
    return Band(
        values=values,
        no_data=no_data,
        geotransform=raster.geotransform,
        unit=unit,
        crs=crs,
        horizontal_crs=horizontal_crs,
        metadata={**metadata, "UNIT": unit} if unit else metadata,
    )


def with_heights(crs: pyproj.CRS, vertical_datum: str, unit: str) -> pyproj.CRS:
    """Add the system of the heights to a horizontal one, if the datum and the unit tell it."""
    code = _VERTICAL_SYSTEMS.get((vertical_datum.upper(), unit))
    if code is None or len(crs.axis_info) != 2:
        return crs
    heights = pyproj.CRS.from_epsg(code)
    return pyproj.CRS(pyproj.crs.CompoundCRS(f"{crs.name} + {heights.name}", [crs, heights]))


def _filled(raster: Raster) -> tuple[Array, float]:
    """Use the USGS's fill value for no data, unless a true cell has it."""
    values: Any = raster.values
    is_taken = bool(np.any(values.data == USGS_FILL, where=~np.ma.getmaskarray(values)))
    if is_taken or not np.can_cast(np.int16, values.dtype):
        values = values.astype(np.promote_types(values.dtype, np.int32))
    no_data: float = USGS_FILL
    if is_taken:
        no_data = np.nan if values.dtype.kind == "f" else np.iinfo(np.int32).min
    return values.filled(no_data), no_data
