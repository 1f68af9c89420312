"""Run a script in a Python that has one of the GDALs."""

import sys

from tests.support import optional, run, system_python

EXTENSIONS = {
    "osgeo": "osgeo._gdal",
    "pyogrio": "pyogrio._ogr",
    "fiona": "fiona._env",
    "rasterio": "rasterio._env",
}


def in_host(host, script, *arguments):
    if host in ("osgeo", "qgis"):
        return system_python(script, *arguments, module=host)
    optional(host)
    return run(sys.executable, "-c", script, *arguments)
