import math

import pytest
import shapely

import sdts_ogr
from tests.support import codes, gdal, shapes, write_geojson

X, Y = 500_000, 4_100_000
UTM = "EPSG:26910"


def points(folder, places, crs=UTM):
    return write_geojson(folder / "a.geojson", [(shapely.Point(each), {}) for each in places], crs)


def reference(folder):
    return next(iter(sdts_ogr.open(folder, all_tables=True)["IREF"])).fields


@pytest.mark.parametrize(
    ("heights", "step"), [((12, 140), 1), ((12.5, 3.25), 0.01), ((12, math.pi), 1e-6)]
)
def test_the_vertical_resolution_is_the_last_decimal_in_use(tmp_path, heights, step):
    sdts_ogr.encode(points(tmp_path, [(X, Y, z) for z in heights]), tmp_path / "t", "point")
    assert reference(tmp_path / "t")["VRES"] == step


@pytest.mark.parametrize(("resolution", "stated"), [(None, 1e-6), (0.01, 0.01)])
def test_no_resolution_is_finer_than_a_measurement(tmp_path, resolution, stated):
    source = points(tmp_path, [(X, Y, 0), (X + 1, Y, 0)])
    sdts_ogr.encode(source, tmp_path / "t", "cadd", resolution=resolution)
    record = reference(tmp_path / "t")
    assert [record[label] for label in ("XHRS", "YHRS", "VRES")] == [stated] * 3


def test_a_stray_feature_is_named(tmp_path):
    near = [(X + step, Y + step, 5) for step in range(5)]
    findings = sdts_ogr.encode(points(tmp_path, [*near, (X, 0, 5)]), tmp_path / "t", "cadd")
    [message] = [each.message for each in findings if each.code == "stray-point"]
    assert "Feature 5 of a" in message and "(500000, 0, 5)" in message
    findings = sdts_ogr.encode(points(tmp_path, [*near, (X, Y, -1e7)]), tmp_path / "z", "cadd")
    assert any("Feature 5" in each.message and "heights" in each.message for each in findings)


def test_wide_data_has_no_strays(tmp_path):
    cities = [(-71, 42), (-71.1, 42.1), (2, 49), (139, 36), (151, -34), (-43, -23)]
    assert not codes(sdts_ogr.encode(points(tmp_path, cities, "EPSG:4326"), tmp_path / "t", "cadd"))


def test_a_nearly_straight_arc_becomes_a_string_with_a_warning(tmp_path):
    arc = f"CIRCULARSTRING({X} {Y},{X + 50} {Y + 0.0001},{X + 100} {Y})"
    (tmp_path / "a.csv").write_text(f'WKT,n\n"{arc}",1\n"POINT({X + 1.234} {Y + 1.765})",2\n')
    gdal("ogr2ogr", "-a_srs", UTM, tmp_path / "a.gpkg", tmp_path / "a.csv")
    findings = sdts_ogr.encode(tmp_path / "a.gpkg", tmp_path / "t", "cadd")
    assert "arcs-stroked" in codes(findings)
    transfer = sdts_ogr.open(tmp_path / "t")
    assert shapes(transfer["NE01"])[0].coords[0] == pytest.approx((X + 1.234, Y + 1.765), abs=1e-6)
    assert shapes(transfer["LS01"])[0].bounds[3] == pytest.approx(Y + 0.0001, abs=2e-5)
