"""Vectors in real GDALs: the system's, and those that fiona and pyogrio carry."""

import json
import shutil
import sqlite3
import sys
import sysconfig
from contextlib import closing

import pytest
import shapely

import sdts_ogr
from tests.driver.hosts import in_host
from tests.support import (
    DATA,
    ROOT,
    catalog,
    gdal,
    gdal_version,
    optional,
    real,
    run,
    system_python,
)

READERS = {
    "fiona": "import fiona\n{register}\nwith fiona.open(source, layer='LE01') as c:\n"
    " rows = [[int(f.id), f.properties['ROUTE_NUMBER'], f.geometry.coordinates] for f in c]",
    "pyogrio": "import pyogrio.raw, shapely\n{register}\n"
    "_, i, g, (n,) = pyogrio.raw.read(source, 'LE01', columns=['ROUTE_NUMBER'], return_fids=True)\n"
    "rows = [[int(a), b, list(c.coords)] for a, b, c in zip(i, n, shapely.from_wkb(g))]",
    "osgeo": "from osgeo import ogr\n{register}\ndata = ogr.Open(source)\n"
    "rows = [[f.GetFID(), f['ROUTE_NUMBER'], f.geometry().GetPoints()] for f in data.GetLayer('LE01')]",
    "qgis": "from qgis.core import *\napp = QgsApplication([], False); app.initQgis()\n"
    "from osgeo import gdal\n{register}\nlayer = QgsVectorLayer(source + '|layername=LE01', 'a', 'ogr')\n"
    "rows = [[f.id(), f['ROUTE_NUMBER'] or None, [[v.x(), v.y()] for v in f.geometry().vertices()]]\n"
    " for f in layer.getFeatures()]",
}


@pytest.mark.parametrize("first", [True, pytest.param(False, marks=pytest.mark.long)])
@pytest.mark.parametrize("host", READERS)
def test_every_host_reads_alike_in_any_import_order(host, first):
    register = "import sdts_ogr; sdts_ogr.register()"
    script = "import json, os, sys; source = sys.argv[1]\n"
    if first:
        script += f"{register}\n" + READERS[host].format(register="")
    else:
        script += READERS[host].format(register=register)
    script += "\nprint(json.dumps(rows), flush=True)"
    if host == "qgis":
        script += "\nos._exit(0)"
    rows = json.loads(in_host(host, script, catalog("dlg-concord-rd")).stdout)
    assert rows == [
        [f.id, f.fields["ROUTE_NUMBER"], shapely.get_coordinates(shapely.from_wkb(f.wkb)).tolist()]
        for f in sdts_ogr.open(real("dlg-concord-rd"))["LE01"]
    ]


def test_filters_random_access_metadata_and_vsimem():
    script = """
import glob, os, sys, sdts_ogr
from osgeo import gdal, ogr
sdts_ogr.register()
for path in glob.glob(sys.argv[1] + "/*"):
    gdal.FileFromMemBuffer("/vsimem/t/" + os.path.basename(path), open(path, "rb").read())
data = gdal.OpenEx("/vsimem/t/RD01CATD.DDF")
layer = data.GetLayer("LE01")
window = ogr.CreateGeometryFromWkt("POLYGON ((308000 4700000,309000 4700000,309000 4701000,308000 4701000,308000 4700000))")
wanted = [f.GetFID() for f in layer if f.geometry().Intersects(window)]
layer.SetSpatialFilter(window)
assert [f.GetFID() for f in layer] == wanted and layer.GetFeatureCount() == len(wanted) > 5
layer.SetSpatialFilter(None)
layer.SetAttributeFilter("ROUTE_NUMBER = 'SR 4'")
assert 0 < layer.GetFeatureCount() < 100
print(layer.GetFeature(222)["ROUTE_NUMBER"], data.GetMetadata()["TITLE"], layer.GetMetadata()["DESCRIPTION"], sep="|")
"""
    done = system_python(script, real("dlg-concord-rd"))
    assert done.stdout.split("|") == [
        "SR 4",
        "CONCORD, MA / ROADS AND TRAILS",
        "Lines (complete chains): ROADS AND TRAILS\n",
    ]


def test_open_options_and_warnings_go_through_gdal(tmp_path):
    assert "DQHL" in gdal("ogrinfo", "-ro", real("dlg-concord-rr"), "-oo", "TABLES=ALL").stdout
    cut = real("dlg-martin-point-cut")
    assert "Warning 1: " in gdal("ogr2ogr", tmp_path / "a.gpkg", cut).stderr
    assert (
        "strict" in gdal("ogr2ogr", tmp_path / "b.gpkg", cut, "-oo", "STRICT=YES", status=1).stderr
    )


def test_a_dictionary_says_what_it_is():
    assert "data dictionary" in gdal("ogrinfo", "-ro", real("mdd-dlg3"), status=1).stderr


def test_unrelated_sources_are_not_claimed_and_cost_nothing(tmp_path):
    (tmp_path / "junk.bin").write_bytes(bytes(range(256)))
    (tmp_path / "empty").mkdir()
    script = """
import sys, sdts_ogr
from osgeo import gdal
sdts_ogr.register()
for path in sys.argv[1:]:
    found = gdal.IdentifyDriverEx(path, allowed_drivers=["PySDTS"])
    assert found is None, path
assert gdal.GetDriverByName("PySDTS") and "pyproj" not in sys.modules and "sdts_ogr.decoder" not in sys.modules
"""
    done = system_python(
        script, *tmp_path.iterdir(), real("not-sdts"), *real("not-sdts").rglob("*")
    )
    assert done.stdout + done.stderr == ""


@pytest.mark.long
def test_a_drawing_opens_with_its_arcs_text_and_colours(tmp_path):
    optional("ezdxf")
    sdts_ogr.encode(DATA / "site.dxf", tmp_path / "site", "cadd")
    listing = gdal("ogrinfo", "-ro", "-al", tmp_path / "site").stdout
    for part in (
        "CIRCULARSTRING Z (",
        "CURVEPOLYGON Z (",
        't:"Café pond"',
        "PEN(c:#FF0000,w:0.5mm",
    ):
        assert part in listing
    optional("fiona")
    script = """
import sys, fiona, pyogrio.raw, sdts_ogr
sdts_ogr.register()
for name, layer in sdts_ogr.open(sys.argv[1]).items():
    assert len(list(fiona.open(sys.argv[1], layer=name))) == len(layer), name
    assert len(pyogrio.raw.read(sys.argv[1], name)[3][0]) == len(layer), name
"""
    run(sys.executable, "-c", script, tmp_path / "site", cwd=ROOT)


def test_an_active_environment_of_another_python_does_not_hide_the_systems_packages(tmp_path):
    system_python("import venv, sys; venv.create(sys.argv[1], symlinks=True)", tmp_path / "bare")
    shutil.copytree(ROOT / "plugin", tmp_path / "plugin")  # With no .venv beside it to borrow from.
    (tmp_path / "sdts_ogr").symlink_to(ROOT / "sdts_ogr")
    given = {
        "PATH": f"{tmp_path}/bare/bin:/usr/bin:/bin",
        "GDAL_PYTHON_DRIVER_PATH": str(tmp_path / "plugin"),
    }
    assert (
        "Feature Count: 6"
        in gdal("ogrinfo", "-ro", "-so", DATA / "stations", "NE01", env=given).stdout
    )


def test_the_systems_pyproj_finds_its_database_under_an_active_environment(tmp_path):
    script = "import venv, sys; venv.create(sys.argv[1], symlinks=True, system_site_packages=True)"
    system_python(script, tmp_path / "env")
    (tmp_path / "bin").mkdir()  # Without PROJ's programs, by which pyproj would find it.
    (tmp_path / "bin" / "ogrinfo").symlink_to(shutil.which("ogrinfo"))
    given = {
        "PATH": f"{tmp_path}/env/bin:{tmp_path}/bin",
        "GDAL_PYTHON_DRIVER_PATH": str(ROOT / "plugin"),
    }
    done = gdal("ogrinfo", "-ro", "-so", DATA / "stations", "NE01", env=given)
    assert "Feature Count: 6" in done.stdout
    assert "NAD83" in done.stdout
    assert done.stderr == ""


@pytest.fixture
def warned(tmp_path):
    """A transfer whose points name attribute records that are gone."""
    shutil.copytree(DATA / "stations", tmp_path / "warned", ignore=shutil.ignore_patterns("*AP01*"))
    (warning,) = sdts_ogr.open(tmp_path / "warned")["NE01"].findings
    return tmp_path / "warned", warning.message


@pytest.mark.parametrize("command", ["ogr2ogr", "ogr2ogr -skipfailures", "gdal"])
def test_a_layers_warning_is_shown_once_and_stops_nothing(tmp_path, warned, command):
    source, warning = warned
    output = tmp_path / "out.gpkg"
    if command != "gdal":
        done = gdal(*command.split(), output, source)
    elif gdal_version() < (3, 11):
        pytest.skip("needs the gdal program of GDAL 3.11")
    else:
        done = gdal("gdal", "vector", "convert", source, output)
    assert done.stderr.count(warning) == 1
    with closing(sqlite3.connect(output)) as database:
        assert database.execute("SELECT count(*) FROM NE01").fetchall() == [(6,)]


def test_a_warning_is_shown_though_only_the_fields_were_asked_for(warned):
    script = """
import sys, sdts_ogr
from osgeo import gdal
sdts_ogr.register()
data = gdal.OpenEx(sys.argv[1])
gdal.ErrorReset()
data.GetLayer("NE01").GetLayerDefn()
assert gdal.GetErrorCounter() == 0
data = None
"""
    source, warning = warned
    assert warning in system_python(script, source).stderr


def test_composites_of_whole_modules_are_a_table(tmp_path):
    gdal("ogr2ogr", "-f", "OpenFileGDB", tmp_path / "out.gdb", real("dlg-concord-rr"))
    assert "FF01 (None)" in gdal("ogrinfo", "-ro", tmp_path / "out.gdb").stdout


def test_fiona_after_pyogrio_keeps_its_own_gdal_in_threads_and_chooses_columns():
    script = """
import faulthandler, io, pathlib, sys, threading, zipfile
from concurrent.futures import ThreadPoolExecutor
faulthandler.dump_traceback_later(120, exit=True)
import sdts_ogr
sdts_ogr.register()
import pyogrio
pyogrio.list_layers(sys.argv[1])
import fiona, fiona.io

together = threading.Barrier(4)
def columns(_):
    with fiona.Env():
        together.wait()
        with fiona.open(sys.argv[1], layer="NE01", include_fields=["PID"]) as points:
            return dict(next(iter(points)).properties)
with ThreadPoolExecutor(4) as pool:
    assert list(pool.map(columns, range(4))) == 4 * [{"PID": "ZZ0001"}]

data = io.BytesIO()
with zipfile.ZipFile(data, "w") as archive:
    for path in pathlib.Path(sys.argv[1]).iterdir():
        archive.write(path, path.name)
with fiona.io.ZipMemoryFile(data.getvalue()) as memory:
    print(len(memory.open("CTRLCATD.DDF", layer="NE01")))
"""
    assert in_host("fiona", script, DATA / "stations").stdout == "6\n"


def test_register_replaces_the_stub_of_the_first_release(tmp_path):
    shutil.copy(ROOT / "tests/released/format-1/ogr_PySDTS.py.txt", tmp_path / "ogr_PySDTS.py")
    script = """
import os, sys
os.environ["GDAL_PYTHON_DRIVER_PATH"] = sys.argv[1]
from osgeo import gdal
before = gdal.OpenEx(sys.argv[2], gdal.OF_VECTOR)
import sdts_ogr
sdts_ogr.register()
print(gdal.Open(sys.argv[3]).RasterXSize, before.GetLayer("NE01").GetFeatureCount())
"""
    assert system_python(script, tmp_path, DATA / "stations", real("dem-8821")).stdout == "343 6\n"


def test_names_can_be_declined():
    script = """
import sys, sdts_ogr, sdts_ogr.driver
from osgeo import gdal
sdts_ogr.register()
sdts_ogr.driver.decline_when(lambda name: name.endswith("stations"))
assert gdal.OpenEx(sys.argv[1]) is None and gdal.GetLastErrorMsg() == ""
sdts_ogr.driver.decline_when(None)
assert gdal.OpenEx(sys.argv[1])
"""
    system_python(script, DATA / "stations")


def test_osgeo_after_pyogrio_keeps_its_own_gdal():
    script = """
import sys, sdts_ogr
sys.path.append(sys.argv[2])
sdts_ogr.register()
try:
    import pyogrio
except ImportError:
    sys.exit(print("unfit"))
pyogrio.list_layers(sys.argv[1])
from osgeo import ogr
data = ogr.Open(sys.argv[1])
print(sum(feature.GetGeometryRef() is not None for feature in data.GetLayerByName("NE01")))
"""
    done = system_python(script, DATA / "stations", sysconfig.get_path("platlib"))
    if done.stdout == "unfit\n":
        pytest.skip("needs a pyogrio that the system's Python can import")
    assert done.stdout == "6\n"
