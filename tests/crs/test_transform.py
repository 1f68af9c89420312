import numpy as np
import pyproj
import pytest

from sdts_ogr import DataError
from sdts_ogr.crs import transform_points
from sdts_ogr.model import Log
from tests.support import codes


def move(points, source, target):
    log = Log()
    systems = pyproj.CRS(source), pyproj.CRS(target)
    return transform_points(np.array(points, float), *systems, "in", log), codes(log)


def in_zone(zone, *points):
    to_grid = pyproj.Transformer.from_crs(4267, 26700 + zone, always_xy=True)
    return [to_grid.transform(*point) for point in points]


def test_a_point_lands_in_one_place_whatever_its_company():
    """Without grids, PROJ has one NAD27 shift for the south of Maine and one for the north."""
    point = (-70.6, 43.375)
    places = [
        move(in_zone(zone, point, *[other] * 5), 26700 + zone, 4269)[0].coordinates[0]
        for zone, other in ((19, (-70.6, 43.0)), (19, (-70.6, 43.9)), (18, (-72.5, 42.0)))
    ]
    assert places[0].tolist() == places[1].tolist()
    assert places[2] == pytest.approx(places[0], abs=1e-9)
    assert places[0][0] == pytest.approx(-70.5995, abs=2e-4)


def test_every_operation_is_named_with_the_worst_accuracy():
    moved, _ = move([(-100, 40), (-150, 62)], 4267, 4326)
    alone = [move([point], 4267, 4326)[0].transformation for point in ((-100, 40), (-150, 62))]
    assert set(moved.transformation.operations) == {each.description for each in alone}
    assert len(moved.transformation.operations) == 2
    assert moved.transformation.accuracy == max(each.accuracy for each in alone)
    assert moved.transformation.shifts_datum


def test_a_change_of_projection_is_exact_and_silent():
    moved, found = move(in_zone(19, (-70.6, 43.3)), 26719, 4267)
    assert moved.coordinates[0] == pytest.approx((-70.6, 43.3), abs=1e-10)
    assert (moved.transformation.accuracy, moved.transformation.shifts_datum) == (0, False)
    assert not found


def test_a_shift_that_is_only_a_guess_is_told():
    moved, found = move([(10, 10)], 4267, 4269)
    assert (moved.transformation.accuracy, found) == (None, {"coarse-datum-shift"})


def test_geocentric_coordinates_are_transformed_in_three_dimensions():
    moved, _ = move([(1510000.1, -4460000.2, 4280000.3)], 4978, 4326)
    assert moved.coordinates[0] == pytest.approx((-71.29570, 42.46132, -5251.953), abs=1e-3)
    assert (moved.crs.to_epsg(), moved.transformation.converts_heights) == (4979, True)
    with pytest.raises(DataError, match="needs a Z"):
        move([(1510000.1, -4460000.2)], 4978, 4326)


@pytest.mark.parametrize(("source", "target"), [(4269, 5498), ("EPSG:4269+5799", 4979)])
def test_heights_that_cannot_be_converted_are_not_relabelled(source, target):
    moved, found = move([(-71, 42, 100)], source, target)
    assert (moved.coordinates[0, 2], len(moved.crs.axis_info)) == (100, 2)
    assert not moved.transformation.converts_heights
    assert "heights-not-converted" in found


def test_feet_become_metres_on_one_vertical_datum_and_no_height_stays_none():
    moved, found = move([(-71, 42, 3937), (-71, 42, np.nan)], "EPSG:4269+6360", 5498)
    assert moved.coordinates[:, 2] == pytest.approx([1200, np.nan], nan_ok=True)
    assert (moved.transformation.converts_heights, found) == (True, set())
