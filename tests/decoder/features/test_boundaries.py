"""The rank of boundary lines, checked against the areas that lie beside them."""

from collections import Counter

import pytest
import shapely

import sdts_ogr
from sdts_ogr.decoder.features.boundaries import _rank
from tests.support import real, shapes, values


def test_concords_lines_divide_what_their_rank_says():
    transfer = sdts_ogr.open(real("dlg-concord-bd"), view="features")
    lines, areas = transfer["boundaries_lines"], transfer["boundaries_areas"]
    polygons, towns = shapes(areas), values(areas, "TOWNSHIP_CODE")
    ranks = values(lines, "BOUNDARY_RANK")
    for line, rank in zip(shapes(lines), ranks):
        middle = line.interpolate(0.5, normalized=True)
        beside = {
            town for town, gap in zip(towns, shapely.distance(polygons, middle)) if gap < 1e-3
        }
        assert (len(beside) == 2) == (rank in ("City", "Civil township"))
    assert set(Counter(ranks)) - {None} == {"City", "Civil township", "Reservation", "Small park"}


def test_other_themes_have_no_rank():
    transfer = sdts_ogr.open(real("dlg-concord-rr"), view="features")
    assert "BOUNDARY_RANK" not in transfer["railroads_lines"].fields


@pytest.mark.parametrize(
    ("left", "right", "rank"),
    [
        ({"ENTITY_LABEL": "0900197"}, {"STATE": "23"}, "National"),
        ({"STATE": "25", "COUNTY": "017"}, {"STATE": "33", "COUNTY": "011"}, "State"),
        ({"COUNTY": "017", "CITY": "Y"}, {"COUNTY": "009"}, "County"),
        ({"STATE": "25"}, {"ENTITY_LABEL": "0900199"}, None),
        ({"ENTITY_LABEL_ALL": '["0900108", "0900151"]'}, {"ENTITY_LABEL": "0900108"}, "Small park"),
        ({"RANGE": "3E", "SECTION": "1"}, {"RANGE": "4E", "SECTION": "6"}, "Survey township"),
        ({"RANGE": "3E", "SECTION": "1"}, {"RANGE": "3E", "SECTION": "2"}, "Section"),
    ],
)
def test_the_highest_rank_counts(left, right, rank):
    assert _rank(left, right) == _rank(right, left) == rank
