"""A layer comes back from the features view as it went in."""

import json
from pathlib import Path

import numpy as np
import pyproj
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

import sdts_ogr
from sdts_ogr.arrays import ByteStrings
from sdts_ogr.model import Column, FieldType, Log, column_of, layer_of
from tests.support import codes, gdal, shapes, values, write_geojson

RELEASED = Path(__file__).parents[2] / "released" / "format-1"
UTM = "EPSG:26919"
VALUES = {
    FieldType.INTEGER: st.integers(-(2**31), 2**31 - 1),
    FieldType.INTEGER64: st.integers(-(2**63), 2**63 - 1),
    FieldType.REAL: st.floats(allow_nan=False),
    FieldType.BOOLEAN: st.booleans(),
    FieldType.STRING: st.sampled_from(["", " ", "?", "Unknown", " é ", "Null: missing", "007"]),
    FieldType.DATE: st.dates().map(str),
    FieldType.BINARY: st.binary(max_size=3),
}
NAMES = ["name", "RCID", "select", "Höhe ü. NN", "1st", " padded ", "水", "ENTITY_LABEL", "x" * 40]
GEOMETRIES = [
    None,
    "POINT (1 2)",
    "POINT Z (1 2 3)",
    "MULTIPOINT (1 2)",
    "MULTIPOINT (1 2, 3 4)",
    "LINESTRING (0 0, 5 5, 9 0)",
    "LINESTRING Z (0 0 1, 5 5 2)",
    "MULTILINESTRING ((0 1, 5 6))",
    "MULTILINESTRING ((0 0, 5 5), (5 5, 9 9))",
    "POLYGON ((0 0, 9 0, 9 9, 0 9, 0 0), (2 2, 2 4, 4 4, 2 2))",
    "POLYGON ((9 0, 19 0, 9 9, 9 0))",
    "POLYGON ((0 0, 9 9, 9 0, 0 9, 0 0))",
    "MULTIPOLYGON (((20 20, 29 20, 29 29, 20 20)))",
    "MULTIPOLYGON (((30 0, 39 0, 39 9, 30 0)), ((40 0, 49 9, 49 0, 40 9, 40 0)))",
    "GEOMETRYCOLLECTION (POINT (1 1), POINT (2 2))",
    "GEOMETRYCOLLECTION (LINESTRING (0 0, 1 1), POLYGON ((50 0, 59 0, 59 9, 50 0)))",
]


def layer(name, wkts, columns=()):
    wkb = [wkt and shapely.to_wkb(shapely.from_wkt(wkt), flavor="iso") for wkt in wkts]
    geometry = ByteStrings.of([item or b"" for item in wkb])
    return layer_of(name, np.arange(len(wkts)), columns, geometry, pyproj.CRS(UTM), "test", Log())


def back(source, folder, profile="cadd", **options):
    findings = sdts_ogr.encode(source, folder / "out", profile, **options)
    return sdts_ogr.open(folder / "out", view="features"), findings


def assert_same_shape(found, wkt):
    if wkt is None:
        assert found is None
        return
    given_shape = shapely.from_wkt(wkt)
    assert (found.geom_type, found.has_z) == (given_shape.geom_type, given_shape.has_z)
    assert shapely.hausdorff_distance(found, given_shape) < 1e-6
    assert found.area == pytest.approx(given_shape.area, abs=1e-5)


@st.composite
def sources(draw):
    wkts = draw(st.lists(st.sampled_from(GEOMETRIES), min_size=1, max_size=5))
    columns = []
    for name in draw(st.lists(st.sampled_from(NAMES), unique=True, max_size=3)):
        kind = draw(st.sampled_from(list(VALUES)))
        cells = [draw(st.none() | VALUES[kind]) for _ in wkts]
        columns.append(Column.of(name, cells, kind))
    return wkts, columns


@settings(max_examples=50)
@given(st.lists(sources(), min_size=1, max_size=2))
def test_generated_layers(tmp_path_factory, drawn):
    given_layers = [layer(f"Layer «{9 - n}»", *source) for n, source in enumerate(drawn)]
    folder = tmp_path_factory.mktemp("layers")
    transfer, _ = back(given_layers, folder)
    assert list(transfer) == [each.name for each in given_layers]
    for found, source, (wkts, _) in zip(transfer.values(), given_layers, drawn):
        assert list(found.fields.items()) == list(source.fields.items())
        assert [each.fields for each in found] == [each.fields for each in source]
        for shape, wkt in zip(shapes(found), wkts):
            assert_same_shape(shape, wkt)
    assert not codes(transfer.findings)
    assert not codes(sdts_ogr.validate(folder / "out"), "error")


def test_pieces_of_a_layer_say_so_in_the_modules_view(tmp_path):
    islands = [GEOMETRIES[9], GEOMETRIES[13], GEOMETRIES[10]]
    back([layer("islands", islands), layer("wells", GEOMETRIES[1:2])], tmp_path)
    modules = sdts_ogr.open(tmp_path / "out")
    is_piece = {
        name: "features view" in each.metadata["DESCRIPTION"] for name, each in modules.items()
    }
    assert [name for name in is_piece if is_piece[name]] == ["PC01", "FF01"]


def test_lists_keep_their_place_and_their_nulls(tmp_path):
    columns = [
        column_of("tags", [["a", "b"], None, []]),
        column_of("n", [1, 2, 3]),
        column_of("ROUTE", ["US 1", None, "MA 2"]),
        column_of("ROUTE_ALL", ['["US 1", "MA 9"]', "[]", '["MA 2"]']),
    ]
    transfer, _ = back(layer("roads", GEOMETRIES[1:2] * 3, columns), tmp_path, "point")
    assert [list(each.fields.items()) for each in transfer["roads"]] == [
        [("tags", '["a", "b"]'), ("n", 1), ("ROUTE", "US 1"), ("ROUTE_ALL", '["US 1", "MA 9"]')],
        [("tags", None), ("n", 2), ("ROUTE", None), ("ROUTE_ALL", "[]")],
        [("tags", "[]"), ("n", 3), ("ROUTE", "MA 2"), ("ROUTE_ALL", '["MA 2"]')],
    ]


def test_names_that_differ_only_in_case_are_told_apart(tmp_path):
    columns = [column_of("name", ["a"]), column_of("Name", ["b"])]
    transfer, _ = back(layer("twins", GEOMETRIES[1:2], columns), tmp_path)
    assert [each.fields for each in transfer["twins"]] == [{"name": "a", "Name_2": "b"}]
    assert codes(transfer.findings) == {"field-renamed"}


@pytest.mark.parametrize(
    ("kind", "coordinates", "code"),
    [
        ("LineString", [[5, 5]], "one-vertex"),
        ("Polygon", [[[0, 0, 0], [9, 0, 0], [9, 0, 3], [0, 0, 3], [0, 0, 0]]], "invalid-polygon"),
        (
            "Polygon",
            [[[0, 0], [20, 0], [20, 10], [25, 10], [20, 10], [0, 20], [0, 0]]],
            "invalid-polygon",
        ),
        ("Polygon", [[[0, 0], [9, 0], [0, 0]]], "invalid-polygon"),
        ("MultiLineString", [[[0, 0], [1, 1]], [[5, 5]]], "one-vertex"),
    ],
)
def test_a_sources_own_faults_come_back_with_a_warning(tmp_path, kind, coordinates, code):
    feature = {
        "type": "Feature",
        "properties": {},
        "geometry": {"type": kind, "coordinates": coordinates},
    }
    crs = {"type": "name", "properties": {"name": UTM}}
    source = tmp_path / "faulty.geojson"
    source.write_text(json.dumps({"type": "FeatureCollection", "crs": crs, "features": [feature]}))
    transfer, findings = back(source, tmp_path)
    assert code in codes(findings)
    (found,) = transfer["faulty"]
    geometry = found.__geo_interface__["geometry"]
    assert geometry["type"] == kind
    assert (
        json.loads(
            json.dumps(geometry["coordinates"]), parse_float=lambda text: round(float(text), 5)
        )
        == coordinates
    )
    assert not codes(sdts_ogr.validate(tmp_path / "out"), "error")
    assert sdts_ogr.convert(tmp_path / "out", tmp_path / "modules.gpkg").ok
    assert len(transfer["faulty"].to_geodataframe().geometry.dropna()) == 1


@pytest.mark.parametrize(
    "wkt",
    [
        "POLYGON ((0 0, 100 0, 100 100, 50 0.3, 0 100, 0 0))",
        "POLYGON ((0 0, 100 0, 100 100, 0 100, 0 0), (10 0.4, 90 0.4, 50 50, 10 0.4))",
        "MULTIPOLYGON (((0 0, 50 0, 50 50, 0 50, 0 0)), ((50.2 0, 100 0, 100 100, 50.2 100, 50.2 0)))",
    ],
)
def test_a_valid_shape_stays_valid_after_rounding(tmp_path, wkt):
    transfer, _ = back(layer("near", [wkt]), tmp_path, resolution=1)
    (found,) = shapes(transfer["near"])
    assert found.is_valid
    assert found.geom_type == shapely.from_wkt(wkt).geom_type
    assert shapely.hausdorff_distance(found, shapely.from_wkt(wkt)) < 2**0.5
    assert not codes(sdts_ogr.validate(tmp_path / "out"), "error")


def test_curves_come_back_as_curves(tmp_path):
    curves = [
        "COMPOUNDCURVE ((0 0,10 0),CIRCULARSTRING (10 0,15 5,20 0))",
        "MULTICURVE (CIRCULARSTRING (0 20,5 25,10 20),(0 30,10 30))",
        "MULTISURFACE (CURVEPOLYGON (CIRCULARSTRING (0 0,5 -5,10 0,5 5,0 0)),"
        "CURVEPOLYGON (CIRCULARSTRING (4 0,9 -5,14 0,9 5,4 0)))",
    ]
    (tmp_path / "curves.csv").write_text("WKT,n\n" + "".join(f'"{wkt}",1\n' for wkt in curves))
    gdal(
        "ogr2ogr", tmp_path / "curves.gpkg", tmp_path / "curves.csv", "-a_srs", UTM, "-select", "n"
    )
    _, findings = back(tmp_path / "curves.gpkg", tmp_path, resolution=0.5)
    assert [each.record for each in findings if each.code == "invalid-polygon"] == [3]
    listing = gdal("ogrinfo", "-ro", "-al", "-oo", "VIEW=FEATURES", tmp_path / "out").stdout
    assert [line.split()[0] for line in listing.splitlines() if "CIRCULARSTRING (" in line] == [
        wkt.split()[0] for wkt in curves
    ]
    assert "(0 0,10 0),CIRCULARSTRING (10 0,15" in listing


def test_styles_and_labels_come_back_on_their_features(tmp_path):
    rows = [("LINESTRING (0 0, 9 9)", {"name": "Elm St", "OGR_STYLE": "PEN(c:#FF0000,w:0.5mm)"})]
    source = write_geojson(tmp_path / "streets.geojson", rows, crs=UTM)
    transfer, _ = back(source, tmp_path, label_field="name")
    (street,) = transfer["streets"]
    assert street.fields == {"name": "Elm St"}
    assert "PEN(c:#FF0000,w:0.5mm" in street.style
    assert 't:"Elm St"' in street.style


def test_features_outlive_their_attribute_module(tmp_path):
    back(layer("wells", GEOMETRIES[1:2] * 2, [column_of("depth", [4, 5])]), tmp_path, "point")
    (tmp_path / "out" / "SDTSAP01.DDF").unlink()
    transfer = sdts_ogr.open(tmp_path / "out", view="features")
    assert values(transfer["wells"], "depth") == [None, None]
    assert None not in transfer["wells"].wkb()
    assert codes(transfer.findings) == {"module-missing", "dangling-reference"}


def test_a_damaged_record_of_the_source_costs_no_feature(tmp_path):
    back(layer("wells", GEOMETRIES[1:2] * 2, [column_of("depth", [4, 5])]), tmp_path, "point")
    catx = tmp_path / "out" / "SDTSCATX.DDF"
    catx.write_bytes(catx.read_bytes().replace(b'"position"', b'"positio}"'))
    transfer = sdts_ogr.open(tmp_path / "out", view="features")
    assert values(transfer["wells_points"], "DEPTH") == [4, 5]
    assert codes(transfer.findings) == {"source-record"}


def test_format_1_gives_what_it_recorded():
    transfer = sdts_ogr.open(RELEASED / "polygons.tar.gz", view="features")
    (parcels,) = transfer.values()
    assert (parcels.name, list(parcels.fields)) == (
        "parcels",
        ["Lot name", "rooms", "sold", "let", "tags"],
    )
    assert values(parcels, "Lot name") == ["Öst", " padded ", "Unknown", None, "nowhere"]
    assert values(parcels, "tags") == ['["a", "b"]', '["c"]', "[]", '["d"]', '["e"]']
    assert [shape and round(shape.area, 3) for shape in shapes(parcels)] == [
        1500,
        1640.5,
        450,
        450,
        None,
    ]
    assert list(sdts_ogr.open(RELEASED / "points.tar.gz", view="features")) == ["stations"]
    drawing = sdts_ogr.open(RELEASED / "drawing.tar.gz", view="features")
    assert list(drawing) == ["points", "lines", "areas", "labels"]
