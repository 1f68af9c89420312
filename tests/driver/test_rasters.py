"""Elevation models in real GDALs."""

import json
import shutil

import pytest

import sdts_ogr
from tests.driver.hosts import copy_of, in_host
from tests.support import DATA, catalog, gdal, optional, plugin_environment, real, system_python

CHECKSUM = 61740


@pytest.fixture(scope="module")
def forms(tmp_path_factory):
    """A copy of the real DEM as a folder, a catalog file, a zip and a tar."""
    folder = tmp_path_factory.mktemp("dem") / "dem"
    copy_of("dem-8821", folder)
    archives = [shutil.make_archive(folder, kind, folder) for kind in ("zip", "gztar")]
    return [folder, folder / catalog("dem-8821").name, *archives]


def report(path, *options):
    done = gdal("gdalinfo", "-json", "-checksum", path, *options)
    assert done.stderr == ""
    return json.loads(done.stdout)


def test_gdalinfo_says_what_it_says_of_the_converted_file(tmp_path):
    optional("rasterio")
    sdts_ogr.convert(real("dem-8821"), tmp_path / "dem.tif")
    ours, converted = report(real("dem-8821")), report(tmp_path / "dem.tif")
    assert ours["driverShortName"] == "PySDTS"
    assert ours["geoTransform"] == [658995, 30, 0, 4929375, 0, -30]
    for key in ("size", "geoTransform", "wgs84Extent"):
        assert ours[key] == converted[key]
    assert ours["metadata"][""] == converted["metadata"][""]
    assert ours["stac"]["proj:epsg"] == converted["stac"]["proj:epsg"] == 26712
    for key, value in {
        "type": "Int16",
        "checksum": CHECKSUM,
        "noDataValue": -32766,
        "unit": "metre",
    }.items():
        assert ours["bands"][0][key] == converted["bands"][0][key] == value
    both = report(real("dem-8821"), "--config", "GTIFF_REPORT_COMPD_CS", "YES")
    assert "NGVD29 height" in both["coordinateSystem"]["wkt"]


@pytest.mark.long
def test_the_raster_programs(tmp_path, forms):
    folder, _, zipped, tar = forms
    gdal("gdal_translate", zipped, tmp_path / "translated.tif")
    gdal("gdalwarp", tar, tmp_path / "warped.tif")
    gdal("gdalbuildvrt", tmp_path / "mosaic.vrt", folder)
    for name in ("translated.tif", "warped.tif", "mosaic.vrt"):
        assert report(tmp_path / name)["bands"][0]["checksum"] == CHECKSUM
    gdal("gdaldem", "slope", folder, tmp_path / "ours.tif")
    gdal("gdaldem", "slope", tmp_path / "translated.tif", tmp_path / "theirs.tif")
    assert report(tmp_path / "ours.tif")["bands"] == report(tmp_path / "theirs.tif")["bands"]


@pytest.mark.parametrize("is_used_before", [False, pytest.param(True, marks=pytest.mark.long)])
def test_rasterio_opens_each_form_and_cannot_damage_it(forms, is_used_before):
    script = """
import pathlib, sys, pytest, sdts_ogr
is_used_before, *forms = sys.argv[1:]
if is_used_before == "True":
    import rasterio
    with pytest.raises(rasterio.RasterioIOError):
        rasterio.open("absent.tif")
sdts_ogr.register()
import rasterio
for path in [*forms, "/vsizip/" + forms[2], "PySDTS:" + forms[1]]:
    with rasterio.open(path) as dem:
        print(dem.driver, dem.checksum(1), dem.crs.to_epsg(), dem.read(1, masked=True).max())
for path in map(pathlib.Path, forms[1:]):
    before = path.read_bytes()
    with pytest.raises(Exception, match="PySDTS"):
        rasterio.open(path, "r+").close()
    with pytest.raises(Exception, match="PySDTS"):
        rasterio.open(path, "w", **dem.profile).close()
    assert path.read_bytes() == before
"""
    done = in_host("rasterio", script, is_used_before, *forms)
    assert done.stdout.splitlines() == 6 * [f"PySDTS {CHECKSUM} 26712 1826"]


def test_qgis_draws_each_form(forms):
    script = """
import os, sys
from qgis.core import QgsApplication, QgsProviderRegistry, QgsRasterLayer
application = QgsApplication([], False)
application.initQgis()
from osgeo import gdal
import sdts_ogr
sdts_ogr.register()
for path in sys.argv[1:]:
    layer = QgsRasterLayer(path, "dem", "gdal")
    cells = layer.dataProvider().bandStatistics(1)
    print(layer.crs().authid(), cells.minimumValue, cells.maximumValue, "PySDTS" in layer.htmlMetadata(), flush=True)
os._exit(0)
"""
    done = in_host("qgis", script, *forms)
    assert done.stdout.splitlines() == 4 * ["EPSG:26712 1520.0 1826.0 True"]


def test_the_wrong_kind_and_updates_are_declined_quietly():
    script = """
import sys, sdts_ogr
from osgeo import gdal
sdts_ogr.register()
dem, *vectors = sys.argv[1:]
assert gdal.OpenEx(dem, gdal.OF_VECTOR) is None
assert gdal.OpenEx(dem, gdal.OF_RASTER | gdal.OF_UPDATE) is None
for path in vectors:
    assert gdal.OpenEx(path, gdal.OF_RASTER) is None
assert gdal.GetErrorCounter() == 0
assert gdal.OpenEx(dem).RasterCount == 1 and gdal.OpenEx(vectors[0]).GetLayerCount()
assert gdal.OpenEx(dem, open_options=["TABLES=ALL"]).GetLayer("IDEN")
gdal.UseExceptions()
try:
    gdal.OpenEx(dem, gdal.OF_VECTOR | gdal.OF_VERBOSE_ERROR)
except RuntimeError as error:
    print(error)
"""
    vectors = DATA / "stations", real("dlg-martin-point-cut"), real("archives")
    done = system_python(script, real("dem-8821"), *vectors)
    assert "elevation model" in done.stdout
    assert done.stderr == ""


def test_damage_is_told(tmp_path):
    assert "no cells" in gdal("gdalinfo", real("dem-no-cells"), status=1).stderr
    copy_of("dem-8821", tmp_path / "cut")
    (cells,) = (tmp_path / "cut").glob("*CEL0.DDF")
    cells.write_bytes(cells.read_bytes()[:200_000])
    findings = sdts_ogr.open(tmp_path / "cut").raster().findings
    said = gdal("gdalinfo", tmp_path / "cut").stderr
    assert said.splitlines() == [
        f"Warning 1: {each}" for each in findings if each.severity != "note"
    ]
    assert "cells-missing" in said


def test_without_slots_the_message_names_convert():
    environment = plugin_environment(PYSDTS_SLOTS="NO")
    said = gdal("gdalinfo", real("dem-8821"), env=environment, status=1).stderr
    assert "as PYSDTS_SLOTS is NO" in said
    assert "sdts-ogr convert" in said


def test_the_names_that_qgis_makes_of_an_archive(forms):
    script = """
import sys, sdts_ogr
from osgeo import gdal
sdts_ogr.register()
print([bool(gdal.OpenEx(f"/vsitar/{sys.argv[1]}{end}")) for end in (".tar/.gz", ".tar", "2.tar")])
"""
    assert system_python(script, forms[0]).stdout == "[True, True, False]\n"
