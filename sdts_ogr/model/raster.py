"""An elevation model or other grid."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from .findings import Finding

if TYPE_CHECKING:
    import pyproj


@dataclass(frozen=True, eq=False)
class Raster:
    """One layer of cells, north row first. Void and fill cells are masked."""

    name: str
    values: np.ma.MaskedArray[Any, Any]
    geotransform: tuple[float, float, float, float, float, float]
    """In GDAL's order, for the outer corner of the first cell."""
    crs: pyproj.CRS | None
    unit: str
    vertical_datum: str
    findings: Sequence[Finding]
