"""The features view of transfers that other people wrote."""

import json

import pytest
import shapely

import sdts_ogr
from sdts_ogr.decoder import merge_name
from tests.support import built_in, catalog, expected, real, shapes, values

TOPOLOGY = {"RCID", "OBRP", "SNID", "ENID", "PIDL", "PIDR", "ARID", "FRID"}
SQUARE = [(0, 0), (9, 0), (9, 9), (0, 9), (0, 0)]


def features(name):
    return sdts_ogr.open(real(name), view="features")


@pytest.mark.parametrize(
    ("name", "counts"),
    [
        (
            "dlg-concord-hy",
            {"hydrography_points": 230, "hydrography_lines": 1024, "hydrography_areas": 480},
        ),
        ("dlg-billerica-hp", {"hypsography_points": 52, "hypsography_lines": 2091}),
        ("dlg-anacapa-bd", {"boundaries_lines": 8, "boundaries_areas": 6}),
        ("grass-fld1", {"fields_lines": 182, "fields_areas": 63}),
        ("tiger-2500", {"unnamed_points": 1040, "unnamed_lines": 1373, "unnamed_areas": 352}),
    ],
)
def test_layers_hold_only_things_on_the_ground(name, counts):
    transfer = features(name)
    assert {name: len(layer) for name, layer in transfer.items()} == counts
    for layer in transfer.values():
        assert not TOPOLOGY & set(layer.fields)
        assert None not in layer.wkb()
        assert len(set(layer.ids)) == len(layer)


def test_lines_are_those_of_the_former_driver_less_the_border():
    theirs = built_in(catalog("dlg-concord-rd"))["LE01"]
    layer = features("dlg-concord-rd")["roads_and_trails_lines"]
    assert {key for key, (fields, _) in theirs.items() if fields["ENTITY_LABEL"]} <= set(layer.ids)
    for feature, line in zip(layer, shapes(layer)):
        fields, vertices = theirs[feature.id]
        assert list(line.coords) == [tuple(vertex[:2]) for vertex in vertices]
        assert (feature.fields["ENTITY_LABEL"] is None) == (fields["ENTITY_LABEL"] is None)
    (road,) = [feature for feature in layer if feature.id == 222]
    assert json.loads(road.fields["ROUTE_NUMBER_ALL"]) == ["SR 4", "SR 225", "SR 62"]


def test_census_areas_have_the_attributes_of_their_composites():
    modules, areas = sdts_ogr.open(real("tiger-2500")), features("tiger-2500")["unnamed_areas"]
    assert shapely.area(shapes(areas)).sum() == pytest.approx(
        expected("tiger-2500")["polygon_area"]
    )
    blocks = dict(zip(areas.ids, values(areas, "BLOCKBAS")))
    for block in modules["FF00"]:
        for member in json.loads(block.fields["FRID"]):
            assert blocks[int(member.partition("#")[2])] == block.fields["BLOCKBAS"]


def test_a_composite_of_whole_modules_lends_nothing():
    assert "BANNER" not in features("dlg-concord-rr")["railroads_lines"].fields


def test_heights_in_feet_and_metres_share_their_columns(made, read):
    made.attributes("AHDR", "BANNER", "(A(3))", "DLG")
    made.attributes("AHPR", "ELEVATION", "(R(6))", "  30.0", "  33.0")
    made.attributes("AHPT", "ELEVATION", "(R(6))", " 100.0")
    line = {"SADR": [(0, 0), (1, 1)]}
    made.objects("LE01", {**line, "ATID": "AHPR#1 AHPR#2"}, {**line, "ATID": "AHPT#1"}, line)
    (layer,) = read(made, view="features").values()
    assert [feature.fields for feature in layer] == [
        {
            "ELEVATION": 30,
            "ELEVATION_ALL": "[30.0, 33.0]",
            "ELEVATION_UNIT": "METERS",
            "ELEVATION_METERS": 30,
        },
        {
            "ELEVATION": 100,
            "ELEVATION_ALL": "[100.0]",
            "ELEVATION_UNIT": "FEET",
            "ELEVATION_METERS": 30.48,
        },
        {
            "ELEVATION": None,
            "ELEVATION_ALL": "[]",
            "ELEVATION_UNIT": None,
            "ELEVATION_METERS": None,
        },
    ]


def one_square(made):
    made.objects("LE01", {"PIDL": "PC01#2", "PIDR": "PC01#1", "SADR": SQUARE})
    return made.objects("PC01", {"OBRP": "PW"}, {}).objects("NO01", {"SADR": [(0, 0)]})


def test_a_theme_with_no_attributes_keeps_its_lines_and_polygons(made, read):
    transfer = read(one_square(made), view="features")
    assert {name: len(layer) for name, layer in transfer.items()} == {
        "unnamed_lines": 1,
        "unnamed_areas": 1,
    }


def test_a_polygon_takes_its_area_points_attributes(made, read):
    one_square(made).attributes("AP01", "NAME", "(A(4))", "Pond")
    made.objects("NA01", {"SADR": [(4, 4)], "ATID": "AP01#1", "ARID": "PC01#2"})
    transfer = read(made, view="features")
    assert list(transfer) == ["unnamed_areas"]
    assert values(transfer["unnamed_areas"], "NAME") == ["Pond"]


def test_nested_and_looped_composites_lend_each_record_once(made, read):
    made.attributes("AP01", "ROUTE", "(A(2))", "US", "MA", "XX")
    made.objects("LS01", {"SADR": SQUARE}, {"SADR": SQUARE})
    made.objects(
        "FF01",
        {"ATID": "AP01#1", "FRID": "FF01#2 LS01#1 LS01#2"},
        {"ATID": "AP01#2", "FRID": "LS01#1 FF01#2"},
        {"ATID": "AP01#3"},
    )
    layer = read(made, view="features")["unnamed_lines"]
    assert values(layer, "ROUTE_ALL") == ['["US", "MA"]', '["US"]']
    assert [each.record for each in layer.findings if each.code == "not-in-view"] == [3]


def test_the_strings_of_a_ring_are_no_lines_of_their_own(made, read):
    made.objects("LS01", {"SADR": SQUARE}, {"SADR": [(20, 0), (30, 0)]})
    made.objects("RS01", {"LAID": "LS01#1"}).objects("PG01", {"RFID": "RS01#1"})
    transfer = read(made, view="features")
    assert transfer["unnamed_lines"].ids.tolist() == [2]
    assert shapes(transfer["unnamed_areas"])[0].area == 81


def test_damage_is_told_in_this_view_too(made, read):
    made.objects("LS01", {"SADR": SQUARE}, {"SADR": SQUARE}).objects("NE01", {"SADR": [(1, 1)]})
    made.files["LS01"] = made.files["LS01"][:-20]
    made.files["NE01"] = made.files["NE01"][:-20]
    transfer = read(made, view="features")
    assert [len(layer) for layer in transfer.values()] == [1]
    assert sorted(each.file[-8:] for each in transfer.findings if each.left_out) == [
        "LS01.DDF",
        "NE01.DDF",
    ]


def test_both_views_share_one_decoding_and_one_set_of_names():
    modules, view = sdts_ogr.open(real("dlg-concord-hy")), features("dlg-concord-hy")
    assert view.reader is modules.reader
    assert [merge_name(modules, name) for name in ("NE01", "LE01", "PC01")] == list(view)
    assert modules.choose(["Hydrography_Lines"]) == ["LE01"]
    with pytest.raises(sdts_ogr.UsageError, match="modules or features"):
        sdts_ogr.open(real("dlg-concord-hy"), view="map")
