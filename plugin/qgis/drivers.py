"""Make our driver the one that reads SDTS, in QGIS and in the GDAL tools that it starts."""

from __future__ import annotations

import os

from osgeo import gdal

import sdts_ogr
from sdts_ogr.driver import BUILT_IN_DRIVERS

_NO_SIDE_FILES = "CPL_VSIL_GZIP_WRITE_PROPERTIES"


def install() -> None:
    """Register ours, and retire those of a GDAL before 3.11, which would get a catalog first."""
    sdts_ogr.register()
    for name in BUILT_IN_DRIVERS:
        if (former := gdal.GetDriverByName(name)) is not None:
            former.Deregister()
            skipped = gdal.GetConfigOption("GDAL_SKIP", "")
            separator = "," if "," in skipped else " "
            os.environ["GDAL_SKIP"] = f"{skipped}{separator}{name}".strip()
            gdal.SetConfigOption("GDAL_SKIP", os.environ["GDAL_SKIP"])
    # Else GDAL leaves a file beside each .tar.gz that QGIS looks into.
    if gdal.GetConfigOption(_NO_SIDE_FILES) is None:
        os.environ[_NO_SIDE_FILES] = "NO"
