import datetime
import json
import struct

import geopandas
import numpy as np
import pyproj
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

import sdts_ogr
from sdts_ogr.model import Column, FieldType, Geometry, Kind, Layer
from tests.support import DATA, built_in, codes, shapes, values, write_geojson


@pytest.fixture
def encode(tmp_path):
    """Encode features, check that the transfer is valid, and open it."""

    def function(features, crs="EPSG:4269", profile="point", **options):
        source = write_geojson(tmp_path / "marks.geojson", features, crs)
        function.findings = sdts_ogr.encode(
            source, tmp_path / "out", profile, overwrite=True, **options
        )
        # These are true of the sources, which lie anywhere and hold any text.
        of_the_source = {"outside-zone", "vertical-datum", "control-character"}
        assert codes(sdts_ogr.validate(tmp_path / "out")) <= of_the_source
        return sdts_ogr.open(tmp_path / "out", all_tables=True)

    return function


TEXT = st.text(st.characters(codec="utf-8", exclude_characters="\0\x1e\x1f"), max_size=60)
VALUES = {
    FieldType.STRING: TEXT
    | st.sampled_from(["", " ", "?", "???", "Unknown", " x ", "Not Applied"]),
    FieldType.INTEGER: st.integers(-(10**9) + 1, 2**31 - 1),
    FieldType.INTEGER64: st.integers(-(2**63), 2**63 - 1),
    FieldType.REAL: st.floats(allow_nan=False),
    FieldType.BOOLEAN: st.booleans(),
    FieldType.DATE: st.dates().map(datetime.date.isoformat),
    FieldType.TIME: st.times().map(datetime.time.isoformat),
    FieldType.DATETIME: st.datetimes().map(datetime.datetime.isoformat),
    FieldType.BINARY: st.binary(min_size=1, max_size=9),
}
FEATURE = st.tuples(
    st.floats(-180, 180), st.floats(-90, 90), *(st.none() | each for each in VALUES.values())
)


@pytest.mark.parametrize("profile", ["point", "cadd"])
@settings(max_examples=20)
@given(rows=st.lists(FEATURE, min_size=1, max_size=5))
def test_every_value_comes_back(tmp_path_factory, profile, rows):
    x, y, *cells = zip(*rows)
    columns = [Column.of(f"A_{kind.name}", own, kind) for kind, own in zip(VALUES, cells)]
    points = Geometry.of_paths(Kind.POINT, np.column_stack([x, y]), np.ones(len(rows), int))
    folder = tmp_path_factory.mktemp("out")
    findings = sdts_ogr.encode(
        Layer("a", np.arange(len(rows)), columns, points, pyproj.CRS(4326)), folder, profile
    )
    layer = sdts_ogr.open(folder)["NE01"]
    for column in columns:
        assert repr(values(layer, column.name)) == repr(column.to_list())
        assert layer.fields[column.name] == column.type.value
    if profile == "point":
        assert layer.geometry.coordinates.tobytes() == points.coordinates.tobytes()
    assert codes(sdts_ogr.validate(folder)) <= codes(findings) & {"control-character"}


def test_the_built_in_driver_reads_the_same(encode, tmp_path):
    rows = [
        {"NAME": "Peñón", "N": -7, "H": 0.1 + 0.2},
        {"NAME": "Seven B", "N": 2**31 - 1, "H": 1e-7},
    ]
    places = [(-71.123456789012345, 42.1, 3.25), (-70.0, 1 / 3, -1.0)]
    encode([(shapely.Point(place), row) for place, row in zip(places, rows)], vertical_datum="NAVD")
    theirs = built_in(tmp_path / "out" / "SDTSCATD.DDF")["NE01"]
    assert [fields for fields, _ in theirs.values()] == [
        {"RCID": n, **row} for n, row in enumerate(rows, 1)
    ]
    assert [tuple(vertices[0]) for _, vertices in theirs.values()] == places


def test_the_bytes_are_those_that_the_profile_describes(encode, tmp_path):
    transfer = encode([("POINT (-71.5 42.25)", {"N": 12}), ("POINT (1 2)", {"N": None})])
    data = (tmp_path / "out" / "SDTSNE01.DDF").read_bytes()
    assert b"X!Y\x1f(2B(64))" in data
    assert b"NE01     1NE\x1e" + struct.pack(">2d", -71.5, 42.25) + b"\x1eAP01     1\x1e" in data
    assert (data.count(b" R     "), data.count(b" D     ")) == (1, 0)
    assert (tmp_path / "out" / "SDTSAP01.DDF").read_bytes().endswith(b"AP01     2\x1e\x1e")
    assert transfer.metadata["PROFILE"] == "SDTS POINT PROFILE"
    assert "SDTSCATD.DDF" in (tmp_path / "out" / "README").read_text()
    assert "supplied no report" in transfer.metadata["POSITIONAL_ACCURACY"]


def test_field_names_become_legal_and_the_dictionary_keeps_the_originals(encode):
    names = [
        "select",
        "RCID",
        "Höhe ü. NN",
        "2nd",
        "a very long field name one",
        "a very long field name two",
        "名",
    ]
    transfer = encode([("POINT (0 0)", dict.fromkeys(names, 1))])
    assert list(transfer["NE01"].fields)[2:] == [
        *(
            "SELECT_1",
            "SRC_RCID",
            "HOHE_U_NN",
            "F_2ND",
            "A_VERY_LONG_FIELD",
            "A_VERY_LONG_FIEL_2",
            "FIELD",
        )
    ]
    assert all(
        any(name in (text or "") for text in values(transfer["DDDF"], "SRCE")) for name in names
    )
    assert "field-renamed" in codes(encode.findings)


def test_lists_multipoints_and_features_with_no_geometry(encode):
    transfer = encode(
        [
            ("POINT (0 0)", {"ID": 1, "TAGS": ["a", "b"]}),
            ("MULTIPOINT (1 1, 2 2)", {"ID": 2, "TAGS": ["c"]}),
            (None, {"ID": 3, "TAGS": []}),
        ]
    )
    assert values(transfer["AM01"], "TAGS") == ["a", "b", "c"]
    assert json.loads(values(transfer["NE01"], "TAGS_ALL")[0]) == ["a", "b"]
    assert values(transfer["FF01"], "ID") == [2, 3]
    assert [shape and shape.wkt for shape in shapes(transfer["FF01"])] == [
        "MULTIPOINT ((1 1), (2 2))",
        None,
    ]


def test_points_with_no_attributes_share_an_entity_label_marked_jj(encode):
    transfer = encode([("POINT (0 0)", {}), ("POINT (1 1)", {})])
    assert values(transfer["NE01"], "ENTITY_LABEL") == ["marks", "marks"]
    assert values(transfer["CATX"], "COMT")[0].startswith("JJ")


def test_styles_use_annex_d(encode):
    style = 'SYMBOL(id:"ogr-sym-0",c:#FF0000,s:3mm);LABEL(f:"Arial",t:{NAME},s:4mm,a:30,c:#0000FF)'
    transfer = encode([("POINT (0 0)", {"NAME": "A 1", "OGR_STYLE": style})])
    assert transfer.metadata["PROFILE"] == "SDTS POINT PROFILE/D"
    assert next(iter(transfer["NE01"])).style == 'SYMBOL(id:"ogr-sym-0",c:#FF0000,s:3mm,a:30)'
    assert (
        next(iter(transfer["NL01"])).style == 'LABEL(f:"Arial",t:"A 1",s:4mm,a:30,c:#0000FF,p:10)'
    )


def test_state_plane_feet_become_metres(encode):
    transfer = encode(
        [("POINT (3937 7874 3937)", {})], "EPSG:2249", z_unit="us-ft", vertical_datum="NAVD"
    )
    assert (transfer.crs.to_epsg(), transfer.metadata["ZONE"]) == (26986, "2001")
    assert shapes(transfer["NE01"])[0].coords[0] == pytest.approx((1200, 2400, 1200), abs=1e-9)
    encode([("POINT (712345 2987654 1)", {})], "EPSG:2249")
    assert codes(encode.findings) == {"z-unit", "no-vertical-datum"}


def test_bi32_with_a_stated_resolution(encode):
    transfer = encode([("POINT (300000.123 4700000.456)", {})], "EPSG:26919", resolution=0.01)
    assert values(transfer["IREF"], "HFMT") == ["BI32"]
    assert shapes(transfer["NE01"])[0].coords[0] == pytest.approx(
        (300000.123, 4700000.456), abs=0.005
    )
    with pytest.raises(sdts_ogr.DataError, match="Use --resolution"):
        encode([("POINT (0 0)", {}), ("POINT (9000 0)", {})], "EPSG:26919", resolution=1e-6)


@pytest.mark.parametrize(
    ("geometry", "crs", "cure"),
    [
        ("POINT (0 0)", "EPSG:3857", "--t-srs EPSG:4326"),
        ("POINT (0 0)", "EPSG:5070", "--t-srs EPSG:4269"),
        ("POINT (0 0)", "EPSG:27700", "--t-srs EPSG:4277"),
        ("POINT (300000 4700000)", "EPSG:4326", "--s-srs"),
        ("POINT (1e200 0)", "EPSG:26919", "no place"),
        ("LINESTRING (0 0, 1 1)", "EPSG:4326", "--profile cadd"),
    ],
)
def test_refusals_name_the_cure(encode, tmp_path, geometry, crs, cure):
    with pytest.raises(sdts_ogr.DataError, match=cure):
        encode([(geometry, {})], crs)
    assert not (tmp_path / "out").exists()


def test_a_transformation_is_written_into_the_lineage(encode):
    transfer = encode([("POINT (111319.49079327357 0)", {})], "EPSG:3857", t_srs="EPSG:4326")
    assert shapes(transfer["NE01"])[0].coords[0] == pytest.approx((1, 0))
    assert "Pseudo-Mercator" in transfer.metadata["LINEAGE"]


def test_layers_with_and_without_z_and_namesake_fields(tmp_path):
    for name, point, value in (
        ("flat", (1, 2), datetime.date(2001, 2, 3)),
        ("high", (3, 4, 5), "20010203"),
    ):
        frame = geopandas.GeoDataFrame(
            {"V": [value]}, geometry=[shapely.Point(point)], crs="EPSG:4269+5703"
        )
        sdts_ogr.encode(frame, tmp_path / name, "point")
    sdts_ogr.encode([tmp_path / "flat", tmp_path / "high"], tmp_path / "both", "point")
    transfer = sdts_ogr.open(tmp_path / "both")
    assert [shapes(transfer[name])[0].wkt for name in ("NE01", "NE02")] == [
        "POINT (1 2)",
        "POINT Z (3 4 5)",
    ]
    assert [values(transfer[name], "V") for name in ("NE01", "NE02")] == [
        ["2001-02-03"],
        ["20010203"],
    ]
    assert transfer.metadata["VERTICAL_DATUM"] == "NAVD"
    assert not codes(sdts_ogr.validate(tmp_path / "both"))


def test_a_master_dictionary_and_a_transfer_that_refers_to_it(tmp_path):
    options = {"s_srs": "EPSG:4269", "metadata": DATA / "stations.toml", "entity_field": "kind"}
    sdts_ogr.encode(
        DATA / "stations.csv", tmp_path / "masterdd", "point", as_dictionary=True, **options
    )
    sdts_ogr.encode(
        DATA / "stations.csv",
        tmp_path / "map",
        "point",
        dictionary=tmp_path / "masterdd",
        **options,
    )
    assert sorted(path.name[4:8] for path in (tmp_path / "masterdd").glob("*.DDF")) == [
        *("MDEF", "MDIR", "MDOM", "MIDE", "MQCG", "MQHL")
    ]
    assert not (tmp_path / "map" / "SDTSDDDF.DDF").exists()
    transfer = sdts_ogr.open(tmp_path / "map")
    assert "4-character code of DICT, Version number 1.00" in transfer.metadata["COMMENT"]
    assert values(transfer["NE01"], "ENTITY_NAME")[2] == "Bench mark"
    assert not codes(
        [*sdts_ogr.validate(tmp_path / "map"), *sdts_ogr.validate(tmp_path / "masterdd")]
    )


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("titel = 'x'", "unknown key 'titel'"),
        ("title = ", "TOML"),
        ("authority = 'far too long'", "authority"),
        ("[fields.N]\nvalues = { 1 = 'one' }", "has the value '2'"),
    ],
)
def test_metadata_that_is_wrong_or_untrue_is_refused(encode, tmp_path, text, cause):
    (tmp_path / "m.toml").write_text(text)
    with pytest.raises(sdts_ogr.DataError, match=cause):
        encode([("POINT (0 0)", {"N": 2})], metadata=tmp_path / "m.toml")
