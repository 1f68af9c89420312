"""Paths, hosts and small helpers that all tests share."""

import importlib
import importlib.util
import json
import os
import re
import shutil
import subprocess
import sys
import warnings
from functools import cache
from pathlib import Path

import pytest
import shapely

import sdts_ogr

ROOT = Path(__file__).resolve().parents[1]
DATA = ROOT / "data"
TRANSFERS = ROOT.parent / "shared" / "transfers"
COMMAND = str(Path(sys.executable).with_name("sdts-ogr"))
SYSTEM_PYTHON = "/usr/bin/python3"
FIRST_PYTHON_WITHOUT_FIONA = (3, 14)
FIRST_GDAL_WITHOUT_SDTS = (3, 11)
SOUND_DLGS = (
    "dlg-anacapa-bd",
    "dlg-billerica-hp",
    "dlg-sample-hy",
    "dlg-concord-bd",
    "dlg-concord-hy",
    "dlg-concord-rd",
    "dlg-concord-rr",
)


def require(is_there, what):
    """Skip for want of something. CI provides everything, so there it is a failure."""
    if is_there:
        return
    if os.environ.get("CI"):
        pytest.fail(f"needs {what}")
    pytest.skip(f"needs {what}", allow_module_level=True)


def optional(module):
    """Import a module of an optional package, or skip the test (at the top of a file, all)."""
    package = module.partition(".")[0]
    is_there = importlib.util.find_spec(package) is not None
    if not is_there and package == "fiona" and sys.version_info >= FIRST_PYTHON_WITHOUT_FIONA:
        pytest.skip("needs fiona, which has no wheel for this Python", allow_module_level=True)
    require(is_there, f"the package {package}")
    return importlib.import_module(module)


@cache
def gdal_version():
    """Give the major and minor version of the system's GDAL."""
    major, minor = re.search(r"(\d+)\.(\d+)", gdal("ogrinfo", "--version").stdout).groups()
    return int(major), int(minor)


def require_former_driver():
    if gdal_version() >= FIRST_GDAL_WITHOUT_SDTS:
        pytest.skip("needs GDAL's former SDTS driver, which 3.11 removed")


def real(name):
    require(TRANSFERS.is_dir(), "the real transfers in ../shared")
    return TRANSFERS / name


def copy_real(name, folder):
    """Copy a real transfer, without the modes that make the original read-only."""
    folder.mkdir(parents=True, exist_ok=True)
    for file in real(name).iterdir():
        shutil.copyfile(file, folder / file.name)
    return folder


def catalog(name):
    return next(path for path in real(name).iterdir() if path.name.upper().endswith("CATD.DDF"))


def expected(name):
    return json.loads(real("expected.json").read_text())[name]


def plugin_environment(**more):
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    return {**os.environ, "PATH": path, "GDAL_PYTHON_DRIVER_PATH": str(ROOT / "plugin"), **more}


def run(*command, env=None, status=0, **options):
    done = subprocess.run(
        [*map(str, command)], env=env, capture_output=True, text=True, timeout=900, **options
    )
    assert "Traceback" not in done.stderr, done.stderr
    assert status is None or done.returncode == status, done.stdout[-2000:] + done.stderr[-2000:]
    return done


def cli(*arguments, **options):
    return run(COMMAND, *arguments, **options)


def gdal(tool, *arguments, **options):
    require(shutil.which(tool), f"{tool} (Debian: gdal-bin)")
    return run(tool, *arguments, **{"env": plugin_environment(), **options})


@cache
def _system_has(module):
    probe = [SYSTEM_PYTHON, "-c", f"import {module}"]
    return (
        os.path.exists(SYSTEM_PYTHON) and not subprocess.run(probe, capture_output=True).returncode
    )


def system_python(script, *arguments, module="osgeo"):
    """Run a script in the Python that has the system's GDAL and QGIS."""
    require(_system_has(f"{module}, pyproj"), f"{module} and pyproj in {SYSTEM_PYTHON}")
    environment = {"PATH": "/usr/bin:/bin", "PYTHONPATH": str(ROOT), "QT_QPA_PLATFORM": "offscreen"}
    environment["HOME"] = os.environ["HOME"]
    environment["PYTHONWARNINGS"] = "ignore::FutureWarning"  # osgeo asks for UseExceptions().
    return run(SYSTEM_PYTHON, "-c", script, *arguments, env=environment)


_READ_BUILT_IN = """
import json, sys
from osgeo import ogr
data = ogr.GetDriverByName("OGR_SDTS").Open(sys.argv[1])
print(json.dumps({
    layer.GetName(): {
        f.GetFID(): [f.items(), f.geometry() and f.geometry().GetPoints()] for f in layer
    }
    for layer in data if not layer.GetName().startswith("P")
}))
"""


def built_in(path):
    """Read with GDAL's former driver, which must say nothing. Give fields and vertices by id."""
    require_former_driver()
    done = system_python(_READ_BUILT_IN, path)
    assert done.stderr == ""
    layers = json.loads(done.stdout)
    return {name: {int(key): value for key, value in rows.items()} for name, rows in layers.items()}


def shapes(layer):
    return list(shapely.from_wkb(layer.wkb()))


def values(layer, name):
    return [feature.fields[name] for feature in layer]


def codes(findings, *severities):
    return {each.code for each in findings if each.severity in (severities or ("error", "warning"))}


def contents(source, **options):
    """Give all that a reader sees of a transfer, for comparison with another."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", sdts_ogr.SdtsWarning)
        transfer = sdts_ogr.open(source, **options)
        return {name: (layer.crs, list(layer)) for name, layer in transfer.items()}


def write_geojson(path, features, crs="EPSG:4269"):
    """Write pairs of a geometry (WKT, shapely or None) and properties."""

    def geometry(given):
        given = shapely.from_wkt(given) if isinstance(given, str) else given
        return None if given is None else given.__geo_interface__

    rows = [{"type": "Feature", "geometry": geometry(g), "properties": p} for g, p in features]
    system = {"type": "name", "properties": {"name": crs}}
    path.write_text(json.dumps({"type": "FeatureCollection", "crs": system, "features": rows}))
    return path
