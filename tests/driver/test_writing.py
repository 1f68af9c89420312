"""`ogr2ogr -f PySDTS` and `CreateCopy`, in the system's GDAL."""

import json
import re
import shutil

import pyproj
import pytest
import shapely

import sdts_ogr
from sdts_ogr.cli.encode import encode as encode_command
from tests.driver.hosts import copy_of
from tests.support import (
    DATA,
    ROOT,
    catalog,
    gdal,
    optional,
    plugin_environment,
    real,
    shapes,
    system_python,
    values,
    write_geojson,
)

WELLS = [
    ("POINT (-71 42)", {"name": "Café", "depth": 1.5, "dug": "2001-02-03", "is_dry": True}),
    ("POINT (-70.5 42.5)", {"name": "B", "depth": None, "dug": None, "is_dry": False}),
]


@pytest.fixture
def wells(tmp_path):
    return write_geojson(tmp_path / "wells.geojson", WELLS)


@pytest.fixture(autouse=True)
def one_date(monkeypatch):
    monkeypatch.setenv("SOURCE_DATE_EPOCH", "1700000000")


def write(output, source, *arguments, **options):
    return gdal("ogr2ogr", "-f", "PySDTS", output, source, *arguments, **options)


def files(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def only_layer(path):
    (layer,) = sdts_ogr.open(path, view="features").values()
    return layer


def test_the_creation_options_are_the_flags_of_encode():
    listed = re.findall(
        r'<Option name="(\w+)"',
        gdal("ogrinfo", "--format", "PySDTS").stdout.partition("<OpenOptionList>")[0],
    )
    options = [each for each in encode_command.params if each.param_type_name == "option"]
    flags = [max(each.opts, key=len) for each in options if not each.hidden]
    assert sorted(listed) == sorted(flag[2:].upper().replace("-", "_") for flag in flags)
    assert max(map(len, (ROOT / "plugin" / "ogr_PySDTS.py").read_text().splitlines())) < 1000


@pytest.mark.parametrize(
    ("source", "profile", "options"),
    [
        ("mill-valley.geojson", "cadd", {"prefix": "MILL", "title": "--a = b"}),
        pytest.param("stations.csv", "point", {"s_srs": "EPSG:4269"}, marks=pytest.mark.long),
        pytest.param("site.dxf", "cadd", {}, marks=pytest.mark.long),
        pytest.param("stations", "point", {}, marks=pytest.mark.long),
    ],
)
def test_the_bytes_are_those_of_encode(tmp_path, source, profile, options):
    if source.endswith(".dxf"):
        optional("ezdxf")
    arguments = [
        part for key, value in options.items() for part in ("-dsco", f"{key.upper()}={value}")
    ]
    assert "creation option" not in write(tmp_path / "ours", DATA / source, *arguments).stderr
    sdts_ogr.encode(DATA / source, tmp_path / "theirs", profile, **options)
    assert files(tmp_path / "ours") == files(tmp_path / "theirs")


def test_a_staged_copy_changes_no_byte_and_names_the_source(tmp_path, wells):
    write(tmp_path / "ours", wells, "-a_srs", "EPSG:4269")
    sdts_ogr.encode(wells, tmp_path / "theirs", "point")
    assert files(tmp_path / "ours") == files(tmp_path / "theirs")
    assert "wells.geojson" in sdts_ogr.open(tmp_path / "ours").metadata["LINEAGE"]


def test_t_srs_and_spat_give_the_right_coordinates(tmp_path, wells):
    gdal("ogr2ogr", tmp_path / "wells.gpkg", wells)  # A format with a fast Arrow stream.
    window = ["-spat", "-72", "41", "-70.9", "42.1"]
    write(tmp_path / "out.zip", tmp_path / "wells.gpkg", "-t_srs", "EPSG:26919", *window)
    layer = only_layer(tmp_path / "out.zip")
    right = pyproj.Transformer.from_crs(4269, 26919, always_xy=True).transform(-71, 42)
    assert (layer.name, layer.crs.to_epsg(), values(layer, "name")) == ("wells", 26919, ["Café"])
    assert shapely.get_coordinates(shapes(layer))[0] == pytest.approx(right, abs=1e-3)


@pytest.mark.long
def test_a_srs_relabels_and_spat_alone_selects(tmp_path, wells):
    write(tmp_path / "a.zip", wells, "-a_srs", "EPSG:4267")
    layer = only_layer(tmp_path / "a.zip")
    assert (layer.crs.to_epsg(), shapes(layer)[0].wkt) == (4267, "POINT (-71 42)")
    write(tmp_path / "b.zip", wells, "-spat", "-70.6", "42", "-70", "43")
    assert values(only_layer(tmp_path / "b.zip"), "name") == ["B"]


@pytest.mark.long
def test_the_sources_open_options_count(tmp_path):
    (tmp_path / "a.csv").write_text("p,q,x,y\n-71,42,5,6\n")
    columns = ["-oo", "X_POSSIBLE_NAMES=p", "-oo", "Y_POSSIBLE_NAMES=q"]
    write(tmp_path / "out", tmp_path / "a.csv", *columns, "-dsco", "S_SRS=EPSG:4269")
    assert shapes(only_layer(tmp_path / "out"))[0].wkt == "POINT (-71 42)"


@pytest.mark.long
def test_lists_and_times_survive_staging(tmp_path):
    rows = [
        ("POINT (-71 42)", {"fid": "x", "tags": ["a", "b"], "at": "12:30:00", "Big name": 2**40})
    ]
    source = write_geojson(tmp_path / "a.geojson", rows)
    write(tmp_path / "ours", source, "-a_srs", "EPSG:4269")
    sdts_ogr.encode(source, tmp_path / "theirs", "point")
    assert files(tmp_path / "ours") == files(tmp_path / "theirs")


def test_create_copy_from_memory_with_styles_filters_layers_and_exceptions(tmp_path):
    script = """
import sys, sdts_ogr
from osgeo import gdal, ogr, osr
sdts_ogr.register()
gdal.UseExceptions()
data = (gdal.GetDriverByName("Memory") or gdal.GetDriverByName("MEM")).Create("sketch", 0, 0, 0, 0)
system = osr.SpatialReference()
system.ImportFromEPSG(26919)
for name in ("roads", "rivers"):
    layer = data.CreateLayer(name, system)
    layer.CreateField(ogr.FieldDefn("n", ogr.OFTInteger))
    for n, style in enumerate([None, "PEN(c:#FF0000)", "PEN(c:#0000FF)"]):
        feature = ogr.Feature(layer.GetLayerDefn())
        feature["n"] = n
        feature.SetStyleString(style)
        feature.SetGeometry(ogr.CreateGeometryFromWkt(f"LINESTRING Z (300000 {4600000 + n} 1, 300100 4600100 2)"))
        layer.CreateFeature(feature)
    layer.SetAttributeFilter("n < 2")
driver = gdal.GetDriverByName("PySDTS")
open(sys.argv[1], "w").close()
shares = []
for options in (["LAYER=Roads", "OVERWRITE=YES"], ["LAYER=roads,lakes", "OVERWRITE=YES"], []):
    try:
        written = driver.CreateCopy(sys.argv[1], data, options=options, callback=lambda share, *_: shares.append(share) or 1)
        print(written.GetDriver().ShortName, written.GetLayer(0).GetFeatureCount(), shares[-1])
    except RuntimeError as error:
        print(error)
"""
    done, misnamed, exists = system_python(script, tmp_path / "out.zip").stdout.splitlines()
    assert done == "PySDTS 2 1.0"
    assert misnamed.startswith("sketch: ")
    assert "lakes" in misnamed
    assert "-dsco OVERWRITE=YES" in exists
    layer = only_layer(tmp_path / "out.zip")
    assert (layer.name, values(layer, "n"), shapes(layer)[0].has_z) == ("roads", [0, 1], True)
    assert "c:#FF0000" in list(layer)[1].style
    assert sdts_ogr.open(tmp_path / "out.zip").metadata["TITLE"] == "sketch"


@pytest.mark.long
def test_warnings_arrive_as_gdals_and_overwrite_is_quiet(tmp_path, wells):
    source = write_geojson(
        tmp_path / "a.geojson", [("POLYGON ((0 0, 1 1, 1 0, 0 1, 0 0))", {"n": 1})]
    )
    findings = sdts_ogr.encode(source, tmp_path / "out.zip", "cadd")
    warnings = [f"Warning 1: {each}" for each in findings if each.severity == "warning"]
    said = write(
        tmp_path / "out.zip", source, "-dsco", "OVERWRITE=YES", "-a_srs", "EPSG:4269"
    ).stderr
    assert said.splitlines() == warnings != []


REFUSALS = {
    "exists": ([], "-dsco OVERWRITE=YES"),
    "profile": (["-dsco", "PROFILE=POINT", "-dsco", "OVERWRITE=YES"], "-dsco PROFILE=cadd"),
    "misspelt": (["-dsco", "TSRS=EPSG:4326", "-dsco", "OVERWRITE=YES"], "no creation option TSRS"),
    "bad value": (["-dsco", "RESOLUTION=fine", "-dsco", "OVERWRITE=YES"], "-dsco RESOLUTION"),
    "gdal's overwrite": (["-overwrite"], "ERROR"),
    "no slots": (["--config", "PYSDTS_SLOTS", "NO", "-dsco", "OVERWRITE=YES"], "sdts-ogr encode"),
}
QUICK_REFUSALS = ("profile", "no slots")


@pytest.mark.parametrize(
    "case",
    [
        case if case in QUICK_REFUSALS else pytest.param(case, marks=pytest.mark.long)
        for case in REFUSALS
    ],
)
def test_a_refusal_exits_1_and_leaves_the_old_transfer(tmp_path, case):
    arguments, words = REFUSALS[case]
    shutil.make_archive(tmp_path / "old", "zip", DATA / "stations")
    before = files(tmp_path)
    assert (
        words
        in write(tmp_path / "old.zip", DATA / "mill-valley.geojson", *arguments, status=1).stderr
    )
    assert files(tmp_path) == before


@pytest.mark.long
@pytest.mark.parametrize("slots", ["YES", "NO"])
@pytest.mark.parametrize("name", ["dlg-concord-rr", "dem-8821"])
def test_a_catalog_named_as_the_output_is_not_deleted(tmp_path, wells, name, slots):
    folder = copy_of(name, tmp_path / "old")
    before = files(folder)
    write(folder / catalog(name).name, wells, env=plugin_environment(PYSDTS_SLOTS=slots), status=1)
    assert files(folder) == before


def test_what_cannot_be_written_is_refused(tmp_path, wells):
    assert "virtual path" in write("/vsimem/out.zip", wells, status=1).stderr
    said = write(tmp_path / "out", DATA / "stations.csv", "-t_srs", "EPSG:26919", status=1).stderr
    assert "-dsco T_SRS" in said
    said = gdal(
        "gdal_translate", "-of", "PySDTS", real("dem-8821"), tmp_path / "out", status=1
    ).stderr
    assert "only vectors" in said
    assert not (tmp_path / "out").exists()


@pytest.mark.long
def test_the_features_view_gives_back_the_sources_fields(tmp_path):
    fields = {
        "Long name é": "x",
        "dug": "2001-02-03",
        "at": "12:30:00",
        "seen": "2001-02-03T04:05:06Z",
        "is_dry": True,
        "big": 2**40,
    }
    rows = [
        ("POINT Z (-71 42 7)", fields),
        (
            "MULTILINESTRING ((-71 42, -70 43), (-70 42, -70 41))",
            {**dict.fromkeys(fields), "is_dry": False},
        ),
        (None, {**dict.fromkeys(fields), "big": 1}),
    ]
    sdts_ogr.encode(write_geojson(tmp_path / "things.geojson", rows), tmp_path / "out", "cadd")
    listing = gdal(
        "ogrinfo", "-ro", "-so", tmp_path / "out", "things", "-oo", "VIEW=FEATURES"
    ).stdout
    for field in (
        "Long name é: String",
        "dug: Date",
        "at: Time",
        "seen: DateTime",
        "is_dry: Integer(Boolean)",
        "big: Integer64",
    ):
        assert field in listing
    done = gdal("ogr2ogr", tmp_path / "back.geojson", tmp_path / "out", "-oo", "VIEW=FEATURES")
    assert "ERROR" not in done.stderr
    features = json.loads((tmp_path / "back.geojson").read_text())["features"]
    for feature, (geometry, properties) in zip(features, rows, strict=True):
        assert {**dict.fromkeys(fields), **feature["properties"]} == properties
        if geometry:
            back = shapely.geometry.shape(feature["geometry"])
            assert shapely.to_wkt(back, rounding_precision=6) == geometry
        else:
            assert feature["geometry"] is None
