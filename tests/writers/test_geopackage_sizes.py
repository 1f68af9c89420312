"""Tables of each size take other statements, pages and indexes. GDAL reads them all back."""

import sqlite3
from contextlib import closing

import numpy as np
import pyogrio.raw
import pytest
import shapely

from sdts_ogr.model import Column, Geometry, Kind, Layer
from sdts_ogr.writers import OutgoingLayer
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
        columns=[Column.of("NAME", names)],
        geometry=Geometry.of_paths(Kind.LINE, points, counts),
    )
    write_geopackage([OutgoingLayer.of(layer)], {}, path)

    lines = np.full(count, None)
    shapely.linestrings(points, indices=np.repeat(np.arange(count), counts), out=lines)
    _, read_ids, wkb, (read_names,) = pyogrio.raw.read(path, "lines", return_fids=True)
    expected = sorted(zip(ids, shapely.to_wkb(lines), names))
    assert list(zip(read_ids, wkb, read_names)) == expected

    window = (100, 100, 400, 400)
    found = pyogrio.raw.read(path, "lines", bbox=window, return_fids=True)[1]
    assert sorted(found) == sorted(ids[shapely.intersects(lines, shapely.box(*window))])
    with closing(sqlite3.connect(path)) as database:
        assert database.execute("SELECT rtreecheck('rtree_lines_geom')").fetchone() == ("ok",)
