"""`sdts-ogr doctor`: find the hosts, try each, and name the cure for each failure."""

from __future__ import annotations

import glob
import os
import shutil
import sys
from collections.abc import Iterator
from dataclasses import dataclass

from ..driver import OPTION, STUB, searched_folders
from . import probes

_REGISTER = "import sdts_ogr; sdts_ogr.register()\n"
_SCRIPTS = {
    "sdts_ogr": "print(sdts_ogr.open(source)['NE01']['NAME'][0])",
    "fiona": "import fiona\n"
    "print(next(iter(fiona.open(source, layer='NE01')))['properties']['NAME'])",
    "pyogrio": "import pyogrio.raw; print(pyogrio.raw.read(source, layer='NE01')[3])",
    "osgeo": "from osgeo import ogr; data = ogr.Open(source)\n"
    "print(data.GetLayerByName('NE01').GetNextFeature().GetField('NAME'))",
    "qgis": "from qgis.core import QgsApplication, QgsVectorLayer\n"
    "application = QgsApplication([], False); application.initQgis()\n"
    "layer = QgsVectorLayer(source + '|layername=NE01', 'sample', 'ogr')\n"
    "print([feature['NAME'] for feature in layer.getFeatures()], flush=True)\n"
    "import os; os._exit(0)",
}
_OTHER_PYTHONS = (
    "/usr/bin/python3",
    "/Applications/QGIS*.app/Contents/MacOS/bin/python3",
    "C:/OSGeo4W*/bin/python-qgis*.bat",
    "C:/Program Files/QGIS*/bin/python-qgis*.bat",
)


@dataclass(frozen=True)
class Result:
    """What happened in one host."""

    host: str
    verdict: str
    detail: str = ""

    def __str__(self) -> str:
        return f"{self.verdict:<10}{self.host}" + f"\n{'':<10}{self.detail}" * bool(self.detail)


def examine() -> Iterator[Result]:
    """Try each host, yielding as each is done."""
    with probes.sample() as source:
        if shutil.which("ogr2ogr"):
            version = probes.run(["ogr2ogr", "--version"])[1].partition(",")[0].strip()
            yield _result(f"ogr2ogr ({version})", probes.try_ogr2ogr(source))
            yield _result("ogrinfo", probes.try_command(["ogrinfo", "-ro", source, "NE01"]))
            if probes.has_built_in_driver():
                yield Result("GDAL's former driver", "note", probes.BUILT_IN_ADVICE)
        else:
            yield Result("ogr2ogr", "not found")
        others = [path for pattern in _OTHER_PYTHONS for path in glob.glob(pattern)]
        for module, script in _SCRIPTS.items():
            pythons = [sys.executable, *others * (module in ("osgeo", "qgis"))]
            name = "QGIS" if module == "qgis" else module
            found = [python for python in dict.fromkeys(pythons) if _has(python, module)]
            if not found:
                yield Result(name, "not found")
            for python in found:
                start = _REGISTER * (python == sys.executable and module != "qgis")
                # A file, since a batch file on Windows would mangle a script on its command line.
                path = os.path.join(source, "probe.py")
                with open(path, "w", encoding="utf-8") as file:
                    file.write(f"source = {source!r}\n{start}{script}\n")
                yield _result(
                    f"{name} in {python}", probes.try_command([python, path]), bool(start)
                )


def _has(python: str, module: str) -> bool:
    return probes.run(
        [python, "-c", f"import importlib.util as u; assert u.find_spec('{module}')"]
    )[0]


def _result(host: str, failure: str | None, is_registered: bool = False) -> Result:
    return (
        Result(host, "ok")
        if failure is None
        else Result(host, "FAILED", _cure(failure, is_registered))
    )


def _cure(output: str, is_registered: bool) -> str:
    lines = [line.strip() for line in output.splitlines() if line.strip() and "->" not in line]
    folders = searched_folders(with_environment=True)
    if not is_registered and not any(os.path.isfile(os.path.join(each, STUB)) for each in folders):
        if os.environ.get(OPTION):
            return f"The variable {OPTION} hides the driver. Unset it, and run: sdts-ogr install"
        return "GDAL does not know where the driver is. Run: sdts-ogr install"
    for line in lines:
        if "PySDTS needs" in line or "PySDTS cannot find" in line:
            return line[line.index("PySDTS") :]
    if "python/libpython" in output or "Cannot load" in output:
        return (
            "GDAL finds no Python to embed. Install a shared one (on Debian: apt install "
            "libpython3-dev), or set PYTHONSO."
        )
    said = f"It said: {lines[-1][:300]}" if lines else "It printed nothing"
    return f"{said}. Check that GDAL is 3.6 or later, and run sdts-ogr install again."
