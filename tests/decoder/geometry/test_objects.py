"""Each object code, with values worked out by hand."""

import json
import math

import numpy as np
import pytest
import shapely

from sdts_ogr.model.wkt import to_wkt
from tests.support import codes, shapes, values

SQUARE = [(0, 0), (10, 0), (10, 10), (0, 10), (0, 0)]
HOLE = [(2, 2), (2, 4), (4, 4), (4, 2), (2, 2)]


def wkt(layer):
    return [shape and shape.wkt for shape in shapes(layer)]


def curve(layer):
    """Give the type and vertices of a layer's first feature, which shapely cannot hold."""
    text = to_wkt(layer.geometry, layer.type_number)[0]
    return text.partition(" ")[0], layer.geometry.slice(0, 1).coordinates.round(6).tolist()


@pytest.mark.parametrize("code", ["NP", "NE", "NL", "NA", "NO", "NN"])
def test_points(made, read, code):
    layer = read(made.objects(f"{code}01", {"RCID": 7, "SADR": [(3, -4)]}))[f"{code}01"]
    assert (wkt(layer), layer.ids.tolist(), values(layer, "OBRP")) == (
        ["POINT (3 -4)"],
        [7],
        [code],
    )


@pytest.mark.parametrize("code", ["LS", "LE", "LL", "LW", "LY", "LD", "LU"])
def test_lines(made, read, code):
    layer = read(made.objects(f"{code}01", {"SADR": [(0, 0), (5, 1)]}))[f"{code}01"]
    assert (wkt(layer), values(layer, "OBRP")) == (["LINESTRING (0 0, 5 1)"], [code])


def test_a_link_runs_between_its_nodes(made, read):
    made.objects("NN01", {"SADR": [(1, 1)]}, {"SADR": [(4, 5)]})
    layer = read(made.objects("LQ01", {"SNID": "NN01#2", "ENID": "NN01#1"}))["LQ01"]
    assert (wkt(layer), values(layer, "SNID")) == (["LINESTRING (4 5, 1 1)"], [2])


def test_a_chain_of_a_string_and_a_backward_arc(made, read):
    made.objects("LS01", {"SADR": [(-9, 0), (-5, 0)]}).objects(
        "AC01", {"ARAD": [(0, 0), (5, 0), (-5, 0)]}
    )
    layer = read(made.objects("LW01", {"CCID": "LS01#1F AC01#1B"}))["LW01"]
    assert curve(layer) == ("COMPOUNDCURVE", [[-9, 0], [-5, 0], [0, 5], [5, 0]])


def test_a_circular_arc_runs_counter_clockwise(made, read):
    layer = read(made.objects("AC01", {"ARAD": [(10, 10), (10, 15), (15, 10)]}))["AC01"]
    middle = round(10 - 5 / math.sqrt(2), 6)
    assert curve(layer) == ("CIRCULARSTRING", [[10, 15], [middle, middle], [15, 10]])
    fields = next(iter(layer)).fields
    assert (fields["RADIUS"], fields["START_ANGLE"], fields["END_ANGLE"]) == (5, 90, 360)
    assert layer.geometry.extent() == pytest.approx((5, 5, 15, 15))


def test_an_ellipse_is_stroked_to_the_resolution(made, read):
    made.objects("AE01", {"ARAD": [(0, 0), (2000, 0), (2000, 0)], "ELAD": [(2000, 0), (0, 1000)]})
    layer = read(made)["AE01"]
    angles = np.linspace(0, math.tau, 999)
    true = shapely.points(2000 * np.cos(angles), 1000 * np.sin(angles))
    assert shapely.distance(true, shapes(layer)[0]).max() <= 1
    assert (values(layer, "SEMI_MAJOR"), values(layer, "SEMI_MINOR")) == ([2000], [1000])


@pytest.mark.parametrize(
    ("code", "order", "through"),
    [
        ("AB", 4, (2000, 3000)),  # (P0 + 3 P1 + 3 P2 + P3) / 8
        ("AU", 3, (2000, 4000)),  # A quadratic B-spline meets the middle of each inner leg.
    ],
)
def test_splines(made, read, code, order, through):
    controls = [(0, 0), (0, 4000), (4000, 4000), (4000, 0)]
    layer = read(made.objects(f"{code}01", {"CADR": controls, "ORDR": order}))[f"{code}01"]
    line = shapes(layer)[0]
    assert line.distance(shapely.Point(through)) <= 1
    assert (line.coords[0], line.coords[-1]) == ((0, 0), (4000, 0))
    assert json.loads(values(layer, "CONTROL_POINTS")[0]) == [*map(list, controls)]


@pytest.mark.parametrize(("ring", "line", "polygon"), [("RS", "LS", "PG"), ("RU", "LE", "PR")])
def test_polygons_of_rings_in_any_order(made, read, ring, line, polygon):
    made.objects(f"{line}01", {"SADR": SQUARE[:3]}, {"SADR": SQUARE[:1:-1]}, {"SADR": HOLE})
    made.objects(f"{ring}01", {"LAID": f"{line}01#3"}, {"LAID": f"{line}01#1F {line}01#2B"})
    transfer = read(made.objects(f"{polygon}01", {"RFID": f"{ring}01#1 {ring}01#2"}))
    assert shapes(transfer[f"{polygon}01"])[0].equals(shapely.Polygon(SQUARE, [HOLE]))
    assert list(shapes(transfer[f"{ring}01"])[1].coords) == SQUARE


def test_rings_of_arcs_and_mixed_rings(made, read):
    made.objects(
        "AC01", {"ARAD": [(0, 0), (100, 0), (100, 0)]}, {"ARAD": [(0, 0), (50, 0), (-50, 0)]}
    )
    made.objects("LS01", {"SADR": [(-50, 0), (50, 0)]})
    made.objects("RA01", {"LAID": "AC01#1", "PLID": "PG01#1"})
    made.objects("RM01", {"LAID": "AC01#2F LS01#1F", "PLID": "PG01#1"})
    layer = read(made.objects("PG01", {}))["PG01"]
    assert layer.geometry_type == "CurvePolygon"
    flat = shapely.from_wkt(to_wkt(layer.geometry.stroked())[0])
    assert flat.area == pytest.approx(math.pi * (100**2 - 50**2 / 2), rel=1e-3)


@pytest.mark.parametrize(("area", "universe", "void"), [("PC", "PW", "PX"), ("PR", "PU", "PV")])
def test_the_universe_has_no_geometry_a_void_has_and_a_dangle_bounds_nothing(
    made, read, area, universe, void
):
    name = f"{area}01"
    made.objects(name, {"OBRP": universe}, {}, {"OBRP": void}).objects(
        "LE01",
        {"PIDL": f"{name}#2", "PIDR": f"{name}#1", "SADR": SQUARE},
        {"PIDL": f"{name}#2", "PIDR": f"{name}#3", "SADR": HOLE},
        {"PIDL": f"{name}#2", "PIDR": f"{name}#2", "SADR": [(0, 0), (1, 5)]},
    )
    layer = read(made)[name]
    assert [shape and shape.area for shape in shapes(layer)] == [None, 96, 4]
    assert not layer.findings


def test_a_hole_that_touches_its_shell_is_valid(made, read):
    outer, inner = {"PIDL": "PC01#2", "PIDR": "PC01#1"}, {"PIDL": "PC01#3", "PIDR": "PC01#2"}
    made.objects(
        "LE01", {**outer, "SADR": SQUARE}, {**inner, "SADR": [(0, 0), (5, 2), (2, 5), (0, 0)]}
    )
    polygon = shapes(read(made.objects("PC01", {"OBRP": "PW"}, {}, {}))["PC01"])[1]
    assert (polygon.is_valid, len(polygon.interiors), polygon.area) == (True, 1, 89.5)


def test_a_polygon_that_lists_its_chains(made, read):
    made.objects("LW01", {"SADR": SQUARE[:3]}, {"SADR": SQUARE[:1:-1]})
    assert shapes(read(made.objects("PC01", {"CHID": "LW01#1L LW01#2R"}))["PC01"])[0].area == 100


def test_composites_nest_keep_order_and_turn_members(made, read):
    made.objects("LS01", {"SADR": [(0, 0), (1, 0)]}, {"SADR": [(2, 0), (1, 0)]})
    made.objects("NE01", {"SADR": [(9, 9)], "CPID": "FF01#3"})
    made.objects(
        "FF01",
        {"FRID": "LS01#1F LS01#2B"},
        {"FRID": "FF01#1B"},
        {"FRID": "LS01#1"},
        {"FRID": "LS01#-2"},
    )
    layer = read(made)["FF01"]
    assert wkt(layer) == [
        "MULTILINESTRING ((0 0, 1 0), (1 0, 2 0))",
        "MULTILINESTRING ((2 0, 1 0), (1 0, 0 0))",
        "GEOMETRYCOLLECTION (LINESTRING (0 0, 1 0), POINT (9 9))",
        None,
    ]
    assert json.loads(values(layer, "FRID")[0]) == ["LS01#1F", "LS01#2B"]


def test_a_loop_of_composites_costs_only_itself(made, read):
    made.objects("NE01", {"SADR": [(1, 1)]})
    made.objects("FF01", {"FRID": "FF01#2 NE01#1"}, {"FRID": "FF01#1"}, {"FRID": "NE01#1 NE01#5"})
    layer = read(made)["FF01"]
    assert wkt(layer)[2] == "MULTIPOINT ((1 1))"
    assert codes(layer.findings) == {"composite-loop", "dangling-reference"}


def test_an_open_polygon_has_no_geometry_and_a_finding(made, read):
    made.objects("LE01", {"PIDL": "PC01#2", "PIDR": "PC01#1", "SADR": SQUARE[:4]})
    layer = read(made.objects("PC01", {"OBRP": "PW"}, {}))["PC01"]
    assert wkt(layer) == [None, None]
    assert [(each.code, each.record) for each in layer.findings] == [("polygon-not-closed", 2)]


def test_a_cut_file_keeps_the_records_before_the_cut(made, read):
    made.objects("NE01", *({"SADR": [(n, n)]} for n in range(5)))
    made.files["NE01"] = made.files["NE01"][:-3]
    layer = read(made)["NE01"]
    assert (len(layer), codes(layer.findings)) == (4, {"file-cut"})


def test_unknown_modules_are_passed_over_with_a_note(made, read):
    transfer = read(made.plain("WHAT", {"X": 1}).objects("NE01", {"SADR": [(1, 1)]}))
    assert list(transfer) == ["NE01"]
    assert codes(transfer.findings, "note") == {"unknown-module"}


def test_left_and_right_may_be_judged_in_a_mirrored_frame(made, read):
    made.objects("LE01", {"PIDL": "PC01#1", "PIDR": "PC01#2", "SADR": SQUARE})
    assert shapes(read(made.objects("PC01", {"OBRP": "PW"}, {}))["PC01"])[1].area == 100
