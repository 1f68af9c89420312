"""A layer in GeoPandas, in Arrow, and through the geo interface."""

import datetime
import json

import geopandas
import numpy as np
import pandas
import pytest
import shapely

import sdts_ogr
from sdts_ogr.model import Column, FieldType, Layer
from tests.support import DATA, optional, real, shapes

UTC = datetime.timezone.utc
COLUMNS = {
    FieldType.INTEGER: (7, 7, "Int32", "int32"),
    FieldType.INTEGER64: (2**62 + 1, 2**62 + 1, "Int64", "int64"),
    FieldType.REAL: (0.5, 0.5, "float64", "double"),
    FieldType.BOOLEAN: (True, True, "boolean", "bool"),
    FieldType.STRING: ("é", "é", None, "string"),
    FieldType.BINARY: (b"\0", b"\0", "object", "binary"),
    FieldType.DATE: ("1620-11-21", datetime.date(1620, 11, 21), "datetime64[us]", "date32[day]"),
    FieldType.TIME: ("04:05:06.5", datetime.time(4, 5, 6, 500000), "object", "time64[us]"),
    FieldType.DATETIME: (
        "2001-02-03T04:05:06-02:30",
        datetime.datetime(2001, 2, 3, 6, 35, 6, tzinfo=UTC),
        "datetime64[us, UTC]",
        "timestamp[us, tz=UTC]",
    ),
}


def table(kind, cells):
    return Layer("table", np.arange(len(cells)), [Column.of("value", cells, kind)])


@pytest.mark.parametrize("kind", COLUMNS)
def test_types_and_nulls_in_a_frame(kind):
    stored, value, dtype, _ = COLUMNS[kind]
    series = table(kind, [stored, None]).to_geodataframe()["value"]
    assert series[0] == (pandas.Timestamp(value) if kind is FieldType.DATE else value)
    assert series.isna().tolist() == [False, True]
    assert series.dtype == (dtype or pandas.Series(["text"]).dtype)
    assert table(kind, [None]).to_geodataframe()["value"].isna().all()


@pytest.mark.parametrize("kind", COLUMNS)
def test_types_and_nulls_in_arrow(kind):
    pyarrow = optional("pyarrow")
    stored, value, _, arrow_type = COLUMNS[kind]
    column = pyarrow.table(table(kind, [stored, None]))["value"]
    assert (str(column.type), column.to_pylist()) == (arrow_type, [value, None])
    assert pyarrow.table(table(kind, [None]))["value"].to_pylist() == [None]


def test_times_with_and_without_a_zone_stay_text():
    cells = ["2001-02-03T04:05:06Z", "2001-02-03T04:05:06"]
    assert table(FieldType.DATETIME, cells).to_geodataframe()["value"].tolist() == cells


@pytest.mark.parametrize("name", ["NE01", "LE01", "PC01", "FF01"])
def test_a_real_layer_is_the_same_in_every_form(name):
    optional("pyarrow")
    layer = sdts_ogr.open(real("dlg-concord-hy"))[name]
    direct, through_arrow = layer.to_geodataframe(), geopandas.GeoDataFrame.from_arrow(layer)
    assert direct.crs == through_arrow.crs == "EPSG:26719"
    for frame in (direct, through_arrow, geopandas.GeoDataFrame.from_features(layer)):
        assert frame.geometry.tolist() == shapes(layer)
        assert frame["RCID"].tolist() == layer.ids.tolist()


def test_arcs_become_short_lines_where_there_are_none(tmp_path):
    optional("ezdxf")
    sdts_ogr.encode(DATA / "site.dxf", tmp_path, "cadd")
    arcs = sdts_ogr.open(tmp_path)["AC01"]
    sweeps = np.radians(arcs["END_ANGLE"] - arcs["START_ANGLE"])
    lengths = pytest.approx((arcs["RADIUS"] * sweeps).tolist(), rel=1e-3)
    assert arcs.to_geodataframe().length.tolist() == lengths
    assert [
        shapely.from_geojson(json.dumps(each.__geo_interface__)).length for each in arcs
    ] == lengths
