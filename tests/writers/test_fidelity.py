"""What the features view gives survives in each format, or a warning names it."""

import json

import pyogrio
import pyogrio.raw
import pytest
import shapely

import sdts_ogr
from tests.support import DATA, optional, real, write_geojson

SHAPES = ["POINT Z (-71 42 5)", "POINT (-71.5 42.5)", "LINESTRING Z (-71 42 1, -72 43 2)"]
FIELDS = {
    "Höhe über NN": [1.5, None, 3.0],
    "open": [True, False, None],
    "day": ["2020-02-29", None, "1999-12-31"],
    "seen": ["2020-02-29T23:30:15+05:30", "2021-01-01T00:00:00Z", None],
    "big": [2**53 + 1, 2, None],
}


@pytest.fixture(scope="module")
def source(tmp_path_factory):
    folder = tmp_path_factory.mktemp("things")
    rows = [dict(zip(FIELDS, values)) for values in zip(*FIELDS.values())]
    path = write_geojson(folder / "things.geojson", list(zip(SHAPES, rows)))
    sdts_ogr.encode(path, folder / "transfer", "cadd")
    return folder / "transfer"


def converted(source, path):
    report = sdts_ogr.convert(source, path, view="features")
    return " ".join(each.message for each in report.outcomes[0].findings)


def texts_of(wkb):
    return shapely.to_wkt(shapely.from_wkb(wkb)).tolist()


@pytest.mark.filterwarnings("ignore:Non-conformant content")
@pytest.mark.parametrize("suffix", "gpkg geojson fgb shp csv sqlite gdb kml xlsx ods".split())
def test_fields_and_geometry(tmp_path, source, suffix):
    path = tmp_path / f"a.{suffix}"
    told = converted(source, path)
    path = next(path.glob("*points.shp")) if suffix == "shp" else path
    meta, _, wkb, columns = pyogrio.raw.read(path, layer=0, datetime_as_string=True)
    found = {name: list(map(str, column.tolist())) for name, column in zip(meta["fields"], columns)}
    # With nulls, pyogrio gives booleans and integers as reals.
    forms = {"open": {"True", "1.0"}, "big": {str(2**53 + 1), str(float(2**53))}}
    for name, values in FIELDS.items():
        assert name in told or forms.get(name, {str(values[0])}) & set(found[name]), name
    if wkb is None:
        assert "holds no geometry" in told
    elif "Z = 0" not in told:
        assert texts_of(wkb) == SHAPES


def test_mixed_geometry_with_z_as_gml(tmp_path, source):
    converted(source, tmp_path / "a.gml")
    assert (tmp_path / "a.gml").read_text().count("<ogr:featureMember>") == 3


def test_geoparquet_for_geopandas_and_duckdb(tmp_path):
    optional("pyarrow")
    geopandas, duckdb = optional("geopandas"), optional("duckdb")
    path = tmp_path / "a.parquet"
    sdts_ogr.convert(real("dlg-concord-rr"), path, layers="PC01")
    frame, layer = geopandas.read_parquet(path), sdts_ogr.open(real("dlg-concord-rr"))["PC01"]
    assert (frame.crs.to_epsg(), frame.geometry.to_wkb().fillna(0).tolist()) == (
        26719,
        [wkb or 0 for wkb in layer.wkb()],
    )
    boxes = duckdb.execute(
        "SELECT bbox.xmin, bbox.ymax FROM read_parquet(?)", [str(path)]
    ).fetchall()
    assert boxes == [(None, None), *map(tuple, frame.bounds.values[1:, [0, 3]])]
    window = frame.geometry[3].centroid.buffer(1).bounds
    assert 1 <= len(geopandas.read_parquet(path, bbox=window)) < 8


def test_geoparquet_keeps_types_and_tells_of_lost_offsets(tmp_path, source):
    parquet = optional("pyarrow.parquet")
    assert "seen is in UTC" in converted(source, tmp_path / "a.parquet")
    table = parquet.read_table(tmp_path / "a.parquet")
    assert [table[name].to_pylist() for name in ("open", "big")] == [FIELDS["open"], FIELDS["big"]]
    assert str(table["seen"][0].as_py()) == "2020-02-29 18:00:15+00:00"
    assert texts_of(table["geometry"].to_pylist()) == SHAPES
    assert json.loads(table.schema.metadata[b"geo"])["version"] == "1.1.0"


@pytest.mark.parametrize("suffix", ["xlsx", "ods"])
def test_spreadsheets_in_a_folder_that_is_named_like_one(tmp_path, suffix):
    path = tmp_path / f"my.{suffix}.files" / f"a.{suffix}"
    sdts_ogr.convert(DATA / "stations", path, layers="NE01")
    assert pyogrio.read_info(path.rename(tmp_path / path.name))["features"] == 6


def test_the_suffix_chooses_among_a_drivers_formats(tmp_path):
    sdts_ogr.convert(DATA / "stations", tmp_path / "a.mif")
    assert {path.suffix for path in (tmp_path / "a.mif").iterdir()} == {".mif", ".mid"}
