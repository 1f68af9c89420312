import csv
import json
import sqlite3
from contextlib import closing
from pathlib import Path

import numpy as np
import pyogrio
import pyogrio.raw
import pytest
import shapely

import sdts_ogr
from sdts_ogr.writers.formats import format_named
from tests.support import DATA, codes, gdal, real, shapes, system_python, values


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("site")
    sdts_ogr.encode(DATA / "site.dxf", folder, "cadd")
    return folder


@pytest.mark.parametrize(
    "source",
    [
        "stations",
        *(
            pytest.param(name, marks=[pytest.mark.long, pytest.mark.hosts])
            for name in ("dlg-concord-rd", "tiger-2500", "site")
        ),
    ],
)
def test_geopackages_pass_gdals_validator_and_sqlites_check(tmp_path, site, source):
    path = tmp_path / "a.gpkg"
    sdts_ogr.convert(
        {"site": site, "stations": DATA / "stations"}.get(source) or real(source), path
    )
    system_python(
        "import sys; from osgeo_utils.samples.validate_gpkg import check; check(sys.argv[1], extra_checks=True)",
        path,
    )
    assert gdal("ogrinfo", "-ro", "-al", path).stderr == ""
    with closing(sqlite3.connect(path)) as database:
        tables = [
            name for (name,) in database.execute("SELECT table_name FROM gpkg_geometry_columns")
        ]
        assert {
            database.execute("SELECT rtreecheck(?)", [f"rtree_{name}_geom"]).fetchone()
            for name in tables
        } == {("ok",)}
    assert all(pyogrio.read_info(path, layer=name)["features"] >= 0 for name in tables)


def test_the_spatial_index_finds_the_right_features_and_follows_edits(tmp_path):
    path, window = tmp_path / "a.gpkg", (308000, 4700000, 309000, 4701000)
    sdts_ogr.convert(real("dlg-concord-rd"), path)
    layer = sdts_ogr.open(real("dlg-concord-rd"))["LE01"]
    wanted = layer.ids[shapely.intersects(shapes(layer), shapely.box(*window))]
    gdal("ogrinfo", path, "-sql", f"DELETE FROM LE01 WHERE fid = {wanted[0]}")
    assert (
        sorted(pyogrio.raw.read(path, "LE01", bbox=window, return_fids=True)[1])
        == wanted[1:].tolist()
    )
    info = pyogrio.read_info(path, layer="LE01")
    assert info["dataset_metadata"]["TITLE"] == "CONCORD, MA / ROADS AND TRAILS"
    assert "LINEAGE" in info["dataset_metadata"]


@pytest.mark.parametrize(
    "suffix", ["gpkg", "fgb", "geojson", "shp", "csv", "gml", "sqlite", "geojsonl"]
)
def test_one_layer_in_each_format(tmp_path, suffix):
    path = tmp_path / f"a.{suffix}"
    assert sdts_ogr.convert(DATA / "stations", path, layers="ne01").ok
    meta, _, wkb, columns = pyogrio.raw.read(path, layer=0)
    found, layer = dict(zip(meta["fields"], columns)), sdts_ogr.open(DATA / "stations")["NE01"]
    order = np.argsort(found["PID"])
    assert found["NAME"][order].tolist() == values(layer, "NAME")
    assert shapely.distance(shapely.from_wkb(wkb[order]), shapes(layer)).max() < (
        1e-4 if suffix == "geojsonl" else 1e-12
    )


@pytest.mark.parametrize(
    "name",
    ["FlatGeobuf", "GeoJSON", "ESRI Shapefile", "CSV", "KML", "SQLite", "XLSX", "OpenFileGDB"],
)
@pytest.mark.long
def test_arcs_collections_tables_and_null_geometry_in_each_format(tmp_path, site, name):
    report = sdts_ogr.convert([site, real("dlg-concord-rr")], tmp_path, format=name)
    assert [outcome.status for outcome in report.outcomes] == ["converted"] * 2, report
    path = next(Path(each.output) for each in report.outcomes if "RR01" in each.source)
    path = path if path.suffix else path / f"PC01{format_named(name).suffixes[0]}"
    found = pyogrio.read_info(path, layer="PC01", force_feature_count=True)
    # Without LIBKML, GDAL passes over the universe, which has no geometry.
    assert found["features"] == (8 if found["driver"] == "KML" else 9)


@pytest.mark.parametrize("suffix", ["sqlite", "gdb"])
def test_every_layer_of_a_dataset_that_holds_several(tmp_path, suffix):
    path, transfer = tmp_path / f"a.{suffix}", sdts_ogr.open(real("dlg-concord-rr"))
    sdts_ogr.convert(real("dlg-concord-rr"), path)
    for name in ("LE01", "PC01", "NO01", "ARRF"):
        meta, ids, _, columns = pyogrio.raw.read(path, name, return_fids=True)
        assert list(meta["fields"]) == list(transfer[name].fields)
        assert ids.tolist() == columns[0].tolist() == transfer[name].ids.tolist()


def test_text_stays_text(tmp_path, made):
    made.attributes("AP01", 'A"); DROP!B', "(2A)", "=HYPERLINK(1)\x1f-5").plain(
        "IDEN", {"TITL": "</MDI>&\x1b[2J"}
    )
    made.listings.append({"NAME": "../../x", "TYPE": "Point-Node", "FILE": "TESTNE01.DDF"})
    made.objects("NE01", {"SADR": [(1, 2)]}).tags.pop("NE01")
    source = made.write(tmp_path / "in")
    report = sdts_ogr.convert(source, tmp_path / "deep" / "out", format="CSV")
    assert {path.parent.name for path in tmp_path.rglob("*.csv")} == {"out"}
    assert list(csv.reader((tmp_path / "deep/out/AP01.csv").open()))[1] == [
        "1",
        "'=HYPERLINK(1)",
        "-5",
    ]
    assert "format-limit" in codes(report.outcomes[0].findings)
    sdts_ogr.convert(source, tmp_path / "a.gpkg")
    info = pyogrio.read_info(tmp_path / "a.gpkg", layer="AP01")
    assert (info["fields"][1], info["dataset_metadata"]["TITLE"][:7]) == ('A"); DROP', "</MDI>&")


def test_reprojection(tmp_path):
    report = sdts_ogr.convert(
        real("dlg-concord-rr"), tmp_path / "a.geojson", layers="NP01", t_srs="EPSG:4267"
    )
    corners = [
        f["geometry"]["coordinates"]
        for f in json.loads((tmp_path / "a.geojson").read_text())["features"]
    ]
    assert np.allclose(
        sorted(np.round(corners, 4).tolist()),
        [[-71.375, 42.375], [-71.375, 42.5], [-71.25, 42.375], [-71.25, 42.5]],
    )
    assert not codes(report.outcomes[0].findings)
    assert (
        json.loads((tmp_path / "a.geojson").read_text())["coordinate_operation_accuracy"] == "0 m"
    )


@pytest.mark.long
@pytest.mark.hosts
def test_a_datum_shift_agrees_with_ogr2ogr(tmp_path):
    sdts_ogr.convert(real("dlg-concord-rr"), tmp_path / "a.gpkg", t_srs="EPSG:4269")
    gdal("ogr2ogr", tmp_path / "b.gpkg", real("dlg-concord-rr"), "-t_srs", "EPSG:4269")
    ours, theirs = (
        shapely.from_wkb(pyogrio.raw.read(tmp_path / n, "NP01")[2]) for n in ("a.gpkg", "b.gpkg")
    )
    assert shapely.distance(ours, theirs).max() < 1e-4  # No shift at all would give 5e-4.


def test_in_a_folder_only_files_of_the_same_name_are_in_the_way(tmp_path):
    (tmp_path / "mine.txt").write_text("mine")
    sdts_ogr.convert(DATA / "stations", tmp_path, format="shp", layers="NE01")
    with pytest.raises(sdts_ogr.DataError, match=r"NE01\.cpg: it exists"):
        sdts_ogr.convert(DATA / "stations", tmp_path, format="shp")
    (tmp_path / "NE01.qix").write_text("stale index")
    sdts_ogr.convert(DATA / "stations", tmp_path, format="shp", overwrite=True)
    assert {path.stem for path in tmp_path.iterdir()} == {"mine", "NE01", "AP01"}
    assert not (tmp_path / "NE01.qix").exists()
