"""The plugin in real GDALs: Debian's 3.6, and those that fiona and pyogrio carry."""

import json
import shutil
import sys

import pyogrio
import pyogrio.raw
import pytest
import shapely

import sdts_ogr
from tests.support import DATA, ROOT, SOUND_DLGS, catalog, expected, gdal, real, run, system_python

WHOLE = (*SOUND_DLGS, "grass-fld1", "tiger-2500")


def table(path, name):
    meta, ids, wkb, columns = pyogrio.raw.read(path, layer=name, return_fids=True)
    return (
        ids,
        None if wkb is None else shapely.from_wkb(wkb),
        dict(zip(meta["fields"], columns)),
        meta,
    )


@pytest.mark.parametrize("name", [*WHOLE, "dlg-martin-point-cut"])
def test_ogr2ogr_gives_the_expected_figures(tmp_path, name):
    figures, output = expected(name), tmp_path / "out.gpkg"
    done = gdal("ogr2ogr", output, f"PySDTS:{catalog(name)}")
    assert done.stderr == "" or name not in SOUND_DLGS
    layers = {layer: table(output, layer) for layer, _ in pyogrio.list_layers(output)}
    assert {layer: len(layers[layer][0]) for layer in figures["records"]} == figures["records"]
    chains, faces, points = (
        next(t for n, t in layers.items() if n[:2] == c) for c in ("LE", "PC", "NA")
    )
    lines = chains[1]
    assert chains[3]["crs"] == f"EPSG:{figures['epsg']}"
    assert shapely.get_num_coordinates(lines).sum() == figures["line_vertices"]
    assert shapely.total_bounds(lines) == pytest.approx(figures["line_bounds"], abs=1e-6)
    if name in WHOLE:
        polygons = {
            key: shape for key, shape in zip(faces[2]["RCID"], faces[1]) if shape is not None
        }
        areas = list(polygons.values())
        assert len(areas) == figures["polygons"]
        assert shapely.is_valid(areas).all()
        assert shapely.get_num_interior_rings(shapely.get_parts(areas)).sum() == figures["holes"]
        assert shapely.area(areas).sum() == pytest.approx(figures["polygon_area"], rel=1e-6)
        inside = [
            polygons[key].contains(point)
            for key, point in zip(points[2]["ARID"], points[1])
            if key in polygons
        ]
        assert len(inside) == len(areas)
        assert all(inside)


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


def in_host(host, script, *arguments):
    if host in ("osgeo", "qgis"):
        return system_python(script, *arguments, module=host)
    return run(sys.executable, "-c", script, *arguments)


@pytest.mark.parametrize("first", [True, False])
@pytest.mark.parametrize("host", READERS)
def test_every_host_reads_alike_in_any_import_order(host, first):
    register = "import sdts_ogr; sdts_ogr.register()"
    script = f"import json, os, sys; source = sys.argv[1]\n{register * first}\n"
    script += READERS[host].format(register=register * (not first))
    script += "\nprint(json.dumps(rows), flush=True)" + "; os._exit(0)" * (host == "qgis")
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


@pytest.mark.parametrize(
    ("name", "words"), [("dem-8821", "elevation model"), ("mdd-dlg3", "data dictionary")]
)
def test_what_is_no_map_says_what_it_is(name, words):
    assert words in gdal("ogrinfo", "-ro", real(name), status=1).stderr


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


def test_a_drawing_opens_with_its_arcs_text_and_colours(tmp_path):
    sdts_ogr.encode(DATA / "site.dxf", tmp_path / "site", "cadd")
    listing = gdal("ogrinfo", "-ro", "-al", tmp_path / "site").stdout
    for part in (
        "CIRCULARSTRING Z (",
        "CURVEPOLYGON Z (",
        't:"Café pond"',
        "PEN(c:#FF0000,w:0.5mm",
    ):
        assert part in listing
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
