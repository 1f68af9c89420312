"""Run a script in a Python that has one of the GDALs."""

import shutil
import sys

from tests.support import optional, real, run, system_python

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


def copy_of(name, folder):
    """Copy a real transfer, without the permissions that keep it from being changed."""
    folder.mkdir()
    for path in real(name).iterdir():
        shutil.copyfile(path, folder / path.name)
    return folder
