"""Each kind of input gives the same transfer."""

import geopandas
import pytest

import sdts_ogr
from tests.support import codes, gdal, optional, shapes, system_python, values, write_geojson

ROW = {
    "T": "é",
    "I": 2**40,
    "R": 0.1,
    "B": True,
    "D": "2001-02-03",
    "S": "2001-02-03T04:05:06+02:00",
}


@pytest.fixture
def package(tmp_path):
    source = write_geojson(
        tmp_path / "a.geojson", [("POINT (1 2)", ROW), ("POINT (3 4)", dict.fromkeys(ROW))]
    )
    gdal("ogr2ogr", tmp_path / "a.gpkg", source)
    return tmp_path / "a.gpkg"


def by_osgeo(path, output):
    script = "import sys, sdts_ogr; from osgeo import ogr; data = ogr.Open(sys.argv[1])\n"
    system_python(script + "sdts_ogr.encode(data.GetLayer(0), sys.argv[2], 'point')", path, output)


def by_fiona(path, output):
    with optional("fiona").open(path) as collection:
        sdts_ogr.encode(collection, output, "point")


@pytest.mark.parametrize(
    "way", [lambda *paths: sdts_ogr.encode(*paths, "point"), by_osgeo, by_fiona]
)
def test_types_and_nulls(package, tmp_path, way):
    way(package, tmp_path / "out")
    layer = sdts_ogr.open(tmp_path / "out")["NE01"]
    assert [{key: f.fields[key] for key in ROW} for f in layer] == [ROW, dict.fromkeys(ROW)]
    assert [layer.fields[key] for key in ROW] == [
        "String",
        "Integer64",
        "Real",
        "Boolean",
        "Date",
        "DateTime",
    ]
    assert (layer.crs.to_epsg(), shapes(layer)[1].wkt) == (4269, "POINT (3 4)")


def test_a_geodataframe(package, tmp_path):
    sdts_ogr.encode(geopandas.read_file(package), tmp_path / "out", "point")
    layer = sdts_ogr.open(tmp_path / "out")["NE01"]
    assert (values(layer, "T"), values(layer, "R")) == (["é", None], [0.1, None])


def test_layers_can_be_chosen(package, tmp_path):
    gdal(
        "ogr2ogr",
        "-update",
        package,
        write_geojson(tmp_path / "b.geojson", [("LINESTRING (0 0, 1 1)", {})]),
    )
    with pytest.raises(sdts_ogr.UsageError, match="only a, b"):
        sdts_ogr.encode(package, tmp_path / "out", "point", layers="c")
    sdts_ogr.encode(package, tmp_path / "out", "point", layers="A")
    assert list(sdts_ogr.open(tmp_path / "out")) == ["NE01", "AP01"]


def test_styles_of_a_mapinfo_file_and_measures_of_a_shapefile(tmp_path):
    (tmp_path / "a.csv").write_text(
        'ID,WKT,OGR_STYLE\n1,"LINESTRING M (0 0 5,1 1 6)","PEN(c:#00FF00,w:2px)"\n'
    )
    for name in ("a.tab", "a.shp"):
        gdal("ogr2ogr", tmp_path / name, tmp_path / "a.csv", "-a_srs", "EPSG:4326", "-select", "ID")
        findings = sdts_ogr.encode(tmp_path / name, tmp_path / name[2:], "cadd")
    assert values(sdts_ogr.open(tmp_path / "tab")["LS01"], "COLOR") == ["#00FF00"]
    assert values(sdts_ogr.open(tmp_path / "shp")["LS01"], "M_ALL") == ["[5.0, 6.0]"]
    assert "measures" in codes(findings)


@pytest.mark.parametrize("name", ["a.gpkg", "a.dxf", "a.shp", "a.geojson"])
def test_a_damaged_input_is_named(tmp_path, name):
    (tmp_path / name).write_bytes(b"junk\n" * 50)
    with pytest.raises(sdts_ogr.DataError, match=name):
        sdts_ogr.encode(tmp_path / name, tmp_path / "out", "cadd")
