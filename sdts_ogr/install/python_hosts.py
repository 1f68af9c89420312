"""The Python packages that `doctor` tries, and the script that tries each."""

from __future__ import annotations

import glob
import sys
from collections.abc import Sequence

from ..driver import DRIVER
from ..frozen import frozen
from . import probes

JOBS_MARK = "Jobs: "
_OTHER_PYTHONS = (
    "/usr/bin/python3",
    "/Applications/QGIS*.app/Contents/MacOS/bin/python3",
    "C:/OSGeo4W*/bin/python-qgis*.bat",
    "C:/Program Files/QGIS*/bin/python-qgis*.bat",
)


@frozen
class PythonHost:
    """A package that reads transfers."""

    name: str
    package: str
    reading: Sequence[str]
    """Lines that print the sample's value."""
    extension: str = ""
    """Its compiled module that is linked to GDAL."""
    is_in_other_pythons: bool = False

    def pythons(self) -> list[str]:
        """List the Pythons that have it."""
        pythons = [sys.executable]
        if self.is_in_other_pythons:
            pythons += [path for pattern in _OTHER_PYTHONS for path in glob.glob(pattern)]
        test = f"import importlib.util as util; assert util.find_spec('{self.package}')"
        return [each for each in dict.fromkeys(pythons) if probes.run([each, "-c", test]).succeeded]

    def script(self, source: str, is_registered: bool) -> str:
        """Write a program that reads the sample, and says what else the driver can do."""
        lines = ["import os, sys", f"source = {source!r}"]
        if is_registered:
            lines += ["import sdts_ogr", "sdts_ogr.register()"]
        lines += self.reading
        if self.extension:
            # By now the stub has imported the package, also in a Python that could not.
            lines += [
                "if 'sdts_ogr.driver' in sys.modules:",
                "    from sdts_ogr.driver import describe_slots",
                f"    print({JOBS_MARK!r} + describe_slots({self.extension!r}))",
            ]
        lines += ["sys.stdout.flush()", "os._exit(0)"]  # QGIS may crash as it ends.
        return "\n".join(lines)


PYTHON_HOSTS = (
    PythonHost(
        name="sdts_ogr",
        package="sdts_ogr",
        reading=["print(sdts_ogr.open(source)['NE01']['NAME'][0])"],
    ),
    PythonHost(
        name="fiona",
        package="fiona",
        reading=[
            "import fiona",
            "print(next(iter(fiona.open(source, layer='NE01')))['properties']['NAME'])",
        ],
        extension="fiona._env",
    ),
    PythonHost(
        name="pyogrio",
        package="pyogrio",
        reading=["import pyogrio.raw", "print(pyogrio.raw.read(source, layer='NE01')[3])"],
        extension="pyogrio._ogr",
    ),
    PythonHost(
        name="rasterio",
        package="rasterio",
        reading=[  # It has no use for a point, so it only has to know the driver.
            "import rasterio",
            "with rasterio.Env() as environment:",
            f"    print({DRIVER!r} in environment.drivers() and {probes.PROOF!r})",
        ],
        extension="rasterio._env",
    ),
    PythonHost(
        name="osgeo",
        package="osgeo",
        reading=[
            "from osgeo import gdal, ogr",
            "data = ogr.Open(source)",
            "print(data.GetLayerByName('NE01').GetNextFeature().GetField('NAME'))",
        ],
        extension="osgeo._gdal",
        is_in_other_pythons=True,
    ),
    PythonHost(
        name="QGIS",
        package="qgis",
        reading=[
            "from qgis.core import QgsApplication, QgsVectorLayer",
            "application = QgsApplication([], False)",
            "application.initQgis()",
            "from osgeo import gdal",
            "layer = QgsVectorLayer(source + '|layername=NE01', 'sample', 'ogr')",
            "print([feature['NAME'] for feature in layer.getFeatures()])",
        ],
        extension="osgeo._gdal",
        is_in_other_pythons=True,
    ),
)
