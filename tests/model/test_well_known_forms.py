"""Our WKT and WKB, read by GEOS."""

import numpy as np
import shapely
from hypothesis import given
from hypothesis import strategies as st

from sdts_ogr.arrays import ByteStrings
from sdts_ogr.model import Geometry, Kind, from_wkb, to_wkb, to_wkt

SCALED = st.integers(-(2**31), 2**31).map(lambda number: number * 0.01)
DEGREES = st.integers(-180 * 10**7, 180 * 10**7).map(lambda number: number / 10**7)
SHAPES = [
    None,
    "POINT (1 2)",
    "POINT Z (1 2 3)",
    "LINESTRING (0 0, 1 1, 2 0)",
    "POLYGON ((0 0, 9 0, 9 9, 0 0), (5 1, 8 4, 8 1, 5 1))",
    "MULTIPOINT (1 1, 2 2)",
    "MULTIPOLYGON (((0 0, 1 0, 1 1, 0 0)), ((5 5, 6 5, 6 6, 5 6, 5 5)))",
    "GEOMETRYCOLLECTION (POINT (4 4), LINESTRING (0 0, 1 1))",
]


@given(st.lists(st.tuples(SCALED, DEGREES | st.floats(-1e16, 1e16)), min_size=1, max_size=6))
def test_text_keeps_every_bit(positions):
    coordinates = np.array(positions)
    texts = to_wkt(Geometry.of_paths(Kind.POINT, coordinates, np.ones(len(positions), np.int64)))
    assert shapely.get_coordinates(shapely.from_wkt(texts)).tobytes() == coordinates.tobytes()


@given(st.lists(st.sampled_from(SHAPES), min_size=1), st.sampled_from([0, 8]))
def test_binary_is_what_geos_writes(texts, room):
    theirs = [wkb or b"" for wkb in shapely.to_wkb(shapely.from_wkt(texts), flavor="iso")]
    geometry, _ = from_wkb(ByteStrings.of(theirs))
    expected = [wkb and bytes(room) + wkb for wkb in theirs]
    assert to_wkb(geometry, room=room).to_list() == expected
