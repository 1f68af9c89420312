"""Tables of each size take other statements, pages and indexes. GDAL reads them all back."""

import sqlite3
from contextlib import closing
from unittest import mock

import numpy as np
import pyogrio.raw
import pytest
import shapely

from sdts_ogr.model import Column, FieldType, Geometry, Kind, Layer
from sdts_ogr.writers import OutgoingLayer
from sdts_ogr.writers.geopackage import indexes
from sdts_ogr.writers.geopackage.database import write_geopackage

NUMBERINGS = {
    "from one": lambda count: np.arange(count) + 1,
    "from two": lambda count: np.arange(count) + 2,
    "with a late gap": lambda count: np.append(np.arange(1, count), count + 5),
    "negative": lambda count: np.arange(count) - count - 9,
    "backward": lambda count: np.arange(count)[::-1] + 1,
}


@pytest.mark.parametrize("numbering", NUMBERINGS)
@pytest.mark.parametrize("count", [40, 200, 1001, 17_000])
def test_each_row_keeps_its_id_geometry_and_values(tmp_path, count, numbering):
    random, path = np.random.default_rng(1), tmp_path / "a.gpkg"
    ids, counts = NUMBERINGS[numbering](count), random.choice([0, 2, 3, 7], count)
    points = random.uniform(0, 1000, (counts.sum(), 2))
    names = [None if each % 3 else f"Name {each}" for each in ids]
    layer = Layer(
        name="lines",
        ids=ids,
        columns=[Column.of("NAME", names), Column.of("KIND", ["it's ?"] * count)],
        geometry=Geometry.of_paths(Kind.LINE, points, counts),
    )
    write_geopackage([OutgoingLayer.of(layer)], {}, path)

    lines = np.full(count, None)
    shapely.linestrings(points, indices=np.repeat(np.arange(count), counts), out=lines)
    _, read_ids, wkb, (read_names, kinds) = pyogrio.raw.read(path, "lines", return_fids=True)
    expected = sorted(zip(ids, shapely.to_wkb(lines), names))
    assert list(zip(read_ids, wkb, read_names)) == expected
    assert kinds.tolist() == ["it's ?"] * count

    window = (100, 100, 400, 400)
    found = pyogrio.raw.read(path, "lines", bbox=window, return_fids=True)[1]
    assert sorted(found) == sorted(ids[shapely.intersects(lines, shapely.box(*window))])
    with closing(sqlite3.connect(path)) as database:
        assert database.execute("SELECT rtreecheck('rtree_lines_geom')").fetchone() == ("ok",)


def write_points(path, count, name="points"):
    coordinates = np.random.default_rng(2).uniform(-1e6, 1e6, (count, 2))
    geometry = Geometry.of_paths(Kind.POINT, coordinates, np.ones(count, np.int64))
    layer = Layer(name, np.arange(count) + 1, [], geometry, usual_kind=Kind.POINT)
    write_geopackage([OutgoingLayer.of(layer)], {}, path)
    return coordinates


def query(path, statement, *values):
    with closing(sqlite3.connect(path)) as database:
        return database.execute(statement, values).fetchall()


class Defensive(sqlite3.Connection):
    def __init__(self, *arguments, **options):
        super().__init__(*arguments, **options)
        if hasattr(self, "setconfig"):
            self.setconfig(sqlite3.SQLITE_DBCONFIG_DEFENSIVE)
        else:  # Before Python 3.12 the mode cannot be set. It makes SQLite ignore this pragma.
            self.set_authorizer(
                lambda _, name, *__: (
                    sqlite3.SQLITE_IGNORE if name == "writable_schema" else sqlite3.SQLITE_OK
                )
            )


@pytest.mark.parametrize("count", [0, 1, 51, 52, 51 * 51, 51 * 51 + 1])
def test_a_packed_index_is_as_the_one_that_a_defensive_sqlite_builds(tmp_path, count):
    packed, built = tmp_path / "packed.gpkg", tmp_path / "built.gpkg"
    coordinates = write_points(packed, count)
    with (
        mock.patch.object(sqlite3, "connect", Defensive),
        mock.patch.object(indexes, "write_tree", side_effect=AssertionError),
    ):
        write_points(built, count)

    schema = "SELECT type, name, tbl_name, sql FROM sqlite_master ORDER BY name"
    node_sizes = "SELECT DISTINCT length(data) FROM rtree_points_geom_node"
    for statement in (schema, node_sizes):
        assert query(packed, statement) == query(built, statement)
    for path in (packed, built):
        assert query(path, "PRAGMA integrity_check") == [("ok",)]
        assert query(path, "SELECT rtreecheck('rtree_points_geom')") == [("ok",)]
        boxes = np.reshape(query(path, "SELECT * FROM rtree_points_geom ORDER BY id"), (count, 5))
        low, high = boxes[:, [1, 3]], boxes[:, [2, 4]]
        assert ((low <= coordinates) & (coordinates <= high) & (high - low < 1)).all()


@pytest.mark.filterwarnings("ignore:.crs. was not provided")
@pytest.mark.parametrize("name", ['a "b" c', "a';--", "a\0b", "Straße"])
def test_gdal_keeps_the_index_true_when_it_appends(tmp_path, name):
    path, table = tmp_path / "a.gpkg", name.replace("\0", " ")
    write_points(path, 51, name)
    far = np.array([shapely.Point(5e6, 5e6).wkb], object)
    pyogrio.raw.write(path, far, [], [], layer=table, geometry_type="Point", append=True)
    found = pyogrio.raw.read(path, table, bbox=(4e6, 4e6, 6e6, 6e6), return_fids=True)[1]
    assert found.tolist() == [52]
    assert query(path, "SELECT rtreecheck(?)", f"rtree_{table}_geom") == [("ok",)]


@pytest.mark.parametrize("count", [3, 1001])
def test_a_table_whose_every_column_has_one_value(tmp_path, count):
    values = {FieldType.INTEGER64: 2**62 + 1, FieldType.BINARY: b"", FieldType.BOOLEAN: True}
    columns = [Column.of(kind.name, [value] * count, kind) for kind, value in values.items()]
    layer = Layer(name="same", ids=np.arange(count) + 1, columns=columns)
    write_geopackage([OutgoingLayer.of(layer)], {}, tmp_path / "a.gpkg")
    expected = [(number + 1, *values.values()) for number in range(count)]
    assert query(tmp_path / "a.gpkg", "SELECT * FROM same") == expected
