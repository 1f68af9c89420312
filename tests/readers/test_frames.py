"""What a Python program gives to `encode`, and what the command says afterwards."""

import shlex

import geopandas
import pandas
import pytest
import shapely

import sdts_ogr
from tests.readers.support import read_layer, records
from tests.support import cli, shapes, values

POINTS = [shapely.Point(-71, 42), shapely.Point(-72, 43)]
FRAME = geopandas.GeoDataFrame({"a": [1, 2]}, geometry=POINTS, crs=4269)


def test_a_dict_names_the_layers(tmp_path):
    table = pandas.DataFrame({"lat": [42.0], "lon": [-71.0], "Name": ["A"]})
    sources = {"marks": FRAME, "bare": FRAME.geometry, "listed": table}
    metadata = {"title": "Three", "fields": {"a": {"unit": "m"}}}
    sdts_ogr.encode(sources, tmp_path, "point", s_srs=4269, metadata=metadata)
    transfer = sdts_ogr.open(tmp_path, view="features")
    assert (list(transfer), transfer.metadata["TITLE"]) == (list(sources), "Three")
    assert shapes(transfer["bare"]) == POINTS
    assert records(transfer["listed"]) == [{"Name": "A"}]


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        (geopandas.GeoDataFrame({"a": [1]}), "no geometry"),
        (pandas.DataFrame(), "no geometry"),
        ({"good": FRAME, "bad": pandas.DataFrame({"a": [1]})}, "bad: it has no geometry"),
        (pandas.Series([1]), "Series cannot be encoded"),
        ({}, "names as its keys"),
        ({1: FRAME}, "names as its keys"),
        (FRAME.__geo_interface__, "from_features"),
    ],
)
def test_what_has_no_geometry_is_a_wrong_call(tmp_path, source, cause):
    with pytest.raises(sdts_ogr.UsageError, match=cause):
        sdts_ogr.encode(source, tmp_path / "out", "point")


@pytest.mark.parametrize(
    ("index", "column", "ids"),
    [
        (["BM1", "BM2"], "index", ["BM1", "BM2"]),
        (pandas.RangeIndex(2, name="row"), "row", [0, 1]),
        ([501, 907], "fid", [501, 907]),
    ],
)
def test_an_index_that_is_data_is_kept(index, column, ids):
    layer, _ = read_layer(FRAME.set_axis(index))
    assert (layer.id_column, values(layer, column)) == (column, ids)


def test_an_index_that_only_counts_is_not():
    assert list(read_layer(FRAME)[0].fields) == ["a"]


TYPES = {
    "Int16": "Integer",
    "Int64": "Integer64",
    "UInt32": "Integer64",
    "float32": "Real",
    "Float64": "Real",
    "boolean": "Boolean",
    "string": "String",
    "datetime64[ms]": "DateTime",
    "datetime64[ms, UTC]": "DateTime",
}


def test_columns_of_nulls_keep_their_types(tmp_path):
    frame = FRAME.assign(**{dtype: pandas.Series([None] * 2, dtype=dtype) for dtype in TYPES})
    sdts_ogr.encode(frame.drop(columns="a"), tmp_path, "point")
    layer = sdts_ogr.open(tmp_path, view="features")["features"]
    assert layer.fields == TYPES
    assert records(layer) == [dict.fromkeys(TYPES)] * 2


def test_values_of_every_kind():
    frame = FRAME.assign(
        a=pandas.Categorical([None, 7]),
        b=pandas.array([2**64 - 1, None], "UInt64"),
        c=pandas.to_datetime(["2001-02-03T04:05:06.5+02:00", None]),
        d=[1, True],
    )
    assert records(read_layer(frame)[0]) == [
        {"a": None, "b": str(2**64 - 1), "c": "2001-02-03T04:05:06.500000+02:00", "d": "1"},
        {"a": 7, "b": None, "c": None, "d": "True"},
    ]


def test_a_plain_frame_of_shapely_objects():
    assert shapes(read_layer(pandas.DataFrame({"where": [None, *POINTS]}))[0]) == [None, *POINTS]


@pytest.mark.parametrize("destination", ["/vsimem/out", "s3://bucket/out", "-"])
def test_the_destination_is_on_disk(destination):
    with pytest.raises(sdts_ogr.UsageError, match="no place on disk"):
        sdts_ogr.encode(FRAME, destination, "point")


def test_the_command_prints_a_line_that_reads_the_layers_back(tmp_path):
    arguments = ["encode", "-", "Bob's marks.zip", "--profile", "point", "--s-srs", "EPSG:4269"]
    done = cli(*arguments, input="name,lat,lon\nA,42,-71\n", cwd=tmp_path)
    program, *words = shlex.split(done.stderr.splitlines()[-1])
    assert (program, words[-2:]) == ("sdts-ogr", ["--view", "features"])
    cli(*words, cwd=tmp_path)
    assert list(geopandas.read_file(tmp_path / words[2], layer="stdin").columns) == [
        "name",
        "geometry",
    ]
