import math

import pytest

import sdts_ogr
from sdts_ogr.model import Log
from tests.cad.support import X, Y, ezdxf, kinds, square
from tests.support import codes, optional


def hatch(trip, *loops, style=0):
    fill = trip.space.add_hatch()
    fill.dxf.hatch_style = style
    for number, loop in enumerate(loops):
        fill.paths.add_polyline_path(loop, flags=(1, 16, 0)[min(number, 2)])
    return fill


def loops_of(fill):
    return [(path.path_type_flags, path.vertices) for path in fill.paths]


@pytest.mark.parametrize(("style", "area"), [(0, 100 - 36 + 4), (1, 100 - 36), (2, 100)])
def test_hatch_styles(trip, style, area):
    fill = hatch(trip, square(), square(2, 2, 6), square(4, 4, 2), style=style)
    assert trip.encode().view("areas")[0]["shape"].area == pytest.approx(area)
    [back] = trip.back()
    assert (back.dxf.hatch_style, len(back.paths)) == (style, 3)
    assert style == 0 or loops_of(back) == loops_of(fill)


@pytest.mark.parametrize(
    ("loops", "area"),
    [
        ([square(), square(0, 2, 3)], 91),
        ([square(), square(5, 5)], 150),
        ([square(), square(10, 0)], 200),
        ([[(0, 0), (10, 10), (10, 0), (0, 10)]], 50),
        ([square(), [(1, 1), (2, 2)]], 100),
    ],
)
def test_loops_that_touch_or_cross_fill_what_cad_fills(trip, loops, area):
    fill = hatch(trip, *loops)
    [shape] = trip.encode().column("areas", "shape")
    assert shape.is_valid and shape.area == pytest.approx(area, abs=1e-3)
    assert loops_of(trip.back()[0]) == loops_of(fill)


def test_only_a_pattern_keeps_clear_of_text(trip):
    for is_solid in (True, False):
        fill = hatch(trip, square())
        fill.paths.add_polyline_path(square(2, 2, 2), flags=8 | 16)
        if not is_solid:
            fill.set_pattern_fill("ANSI31")
    assert [each.area for each in trip.encode().column("areas", "shape")] == pytest.approx(
        [100, 96]
    )
    assert [loops_of(each)[1][0] & 8 for each in trip.back()] == [8, 8]


def test_a_gradient_comes_back(trip):
    hatch(trip, square()).set_gradient((255, 0, 0), (0, 0, 255), rotation=30, name="SPHERICAL")
    assert trip.encode().column("areas", "FILL_COLOR") == ["#FF0000"]
    gradient = trip.back()[0].gradient
    assert (gradient.name, gradient.color2) == ("SPHERICAL", (0, 0, 255))
    assert gradient.rotation == pytest.approx(30)


def test_an_invalid_outline_is_named_and_stays_an_area(trip):
    corners = [*square(0, 0, 40), (0.001, -0.001)]
    lot = trip.space.add_lwpolyline(corners, close=True, dxfattribs={"layer": "LOT"})
    trip.space.add_3dface([(0, 0, 0), (1, 0, 0), (1, 0, 1), (0, 0, 1)])
    trip.space.add_lwpolyline([(0, 0), (5, 5)], close=True)
    trip.encode()
    assert f"LWPOLYLINE {lot.dxf.handle} on layer LOT" in trip.said("invalid-polygon")
    parcel, wall = trip.column("areas", "shape")
    assert parcel.area == pytest.approx(1600, abs=0.1)
    assert [round(z, 6) for _, _, z in wall.exterior.coords] == [0, 0, 1, 1, 0]
    assert len(trip.view("lines")) == 1
    assert kinds(trip.back()) == ["LWPOLYLINE", "3DFACE", "LWPOLYLINE"]


def test_an_area_that_rounding_collapses_is_still_lawful(trip):
    trip.space.add_lwpolyline([(0, 0), (100, 0), (50, 0.001)], close=True)
    hatch(trip, [(0, 5), (100, 5), (50, 5.001)])
    trip.space.add_lwpolyline([(0, 9, 1), (0.001, 9, 0), (9, 9, 0), (9, 19, 0)], "xyb", close=True)
    trip.space.add_lwpolyline([(0, 30, 0.5), (9, 30, 0), (9, 39, 0)], "xyb")
    trip.space.add_circle((50, 50), 0.001)
    trip.encode(resolution=0.01)
    for name in ("LS01", "FF01"):
        assert all(each["LAYER"] == "0" for each in trip.module(name))
    assert "2 areas" in trip.said("invalid-polygon")
    assert kinds(trip.back()) == ["LWPOLYLINE", "HATCH", "LWPOLYLINE", "LWPOLYLINE", "LINE"]


def test_a_solid_whose_edges_cross_is_two_triangles(trip):
    trip.space.add_solid(square())
    [area] = trip.encode().view("areas")
    assert (area["FILL_STYLE"], area["shape"].area) == ("SOLID", pytest.approx(50))
    assert [each.xyz[:2] for each in map(trip.back()[0].__getitem__, range(4))] == square()


def test_mpolygon_helix_and_wipeout(trip):
    polygon = trip.space.add_mpolygon(color=1, fill_color=3)
    polygon.paths.add_polyline_path(square())
    polygon.paths.add_polyline_path(square(1, 1, 2))
    trip.space.add_helix(radius=2, pitch=1, turns=3)
    trip.space.add_wipeout(square(3, 3, 4)).dxf.layer = "MASK"
    trip.encode()
    assert [each["DXF_TYPE"] for each in trip.module("PG01")] == ["MPOLYGON", "WIPEOUT"]
    assert trip.column("areas", "FILL_COLOR") == ["#00FF00", "#FFFFFF"]
    assert [each.area for each in trip.column("areas", "shape")] == pytest.approx([96, 16])
    [helix] = trip.column("lines", "shape")
    assert helix.length == pytest.approx(3 * math.tau * 2, rel=1e-3)
    assert helix.coords[-1] == pytest.approx((2, 0, 3), abs=1e-6)
    back = trip.back()
    assert kinds(back) == ["MPOLYGON", "HELIX", "WIPEOUT"]
    assert (back[0].dxf.fill_color, len(back[0].paths), back[1].dxf.turns) == (3, 2, 3)
    assert back[2].dxf.layer == "MASK"
    assert {each.round(6).xyz[:2] for each in back[2].boundary_path_wcs()} == set(square(3, 3, 4))


@pytest.mark.parametrize("bulge", [2e-7, -1e-5, 4e-4])
def test_a_nearly_straight_arc_does_not_coarsen_the_rest(trip, bulge):
    trip.space.add_lwpolyline([(X, Y, bulge), (X + 100, Y, 0), (X + 100, Y + 50, 0)], "xyb")
    trip.space.add_arc((X, Y - 1e8), 1e8, 90 - 1e-5, 90)
    trip.space.add_point((X + 1.234, Y + 1.765))
    trip.encode()
    assert trip.view("points")[0]["shape"].coords[0] == pytest.approx(
        (X + 1.234, Y + 1.765), abs=1e-6
    )
    middle = trip.view("lines")[0]["shape"].interpolate(50)
    assert middle.y == pytest.approx(Y - 50 * bulge, abs=1e-4)
    line, arc, _ = trip.back()
    assert (line[0][4], arc.dxf.radius) == (bulge, 1e8)


def test_dimensions_without_a_block_are_drawn_from_their_points(trip):
    linear = trip.space.add_linear_dim((0, 3), (0, 0), (12, 0), dxfattribs={"color": 1})
    aligned = trip.space.add_linear_dim((-4, 3), (0, 0), (30, 40))
    aligned.dimension.dxf.dimtype = 1
    for size in (linear, aligned):
        size.dimension.dxf.text_midpoint = (6, 4)
        size.dimension.dxf.discard("geometry")
    trip.encode()
    assert trip.column("labels", "TEXT") == ["12", "50"]
    assert "2 DIMENSION" in trip.said("entities-approximated")
    assert not any(each.left_out for each in trip.findings)
    assert trip.view("lines")[0]["COLOR"] == "#FF0000"
    assert trip.back().query("LINE")[0].dxf.color == 1


def test_a_leader_keeps_its_arrowhead(trip):
    leader = trip.space.add_multileader_mtext("Standard")
    leader.set_content("NOTE")
    side = optional("ezdxf.render.mleader").ConnectionSide.left
    leader.add_leader_line(side, [ezdxf.math.Vec2(-20, -15)])
    leader.build(insert=ezdxf.math.Vec2(5, 0))
    assert trip.encode().column("areas", "FILL_STYLE") == ["SOLID"]
    assert not trip.view("points")
    assert kinds(trip.back().query("INSERT")[0].block()) == ["SOLID"]


def test_meshes_are_faces(trip):
    polyface = trip.space.add_polyface()
    polyface.append_face([(0, 0, 1), (4, 0, 1), (0, 4, 2)])
    polyface.vertices[-1].dxf.vtx0 *= -1  # An edge that is not drawn.
    with trip.space.add_mesh().edit_data() as mesh:
        mesh.add_face([(5, 0, 0), (9, 0, 0), (9, 4, 0), (7, 6, 0), (5, 4, 0)])
    trip.encode()
    assert [each.area for each in trip.column("areas", "shape")] == pytest.approx([8, 20])
    assert trip.column("areas", "HIDDEN") == [False, False]
    assert trip.back()[0].dxf.invisible_edges == 1


def test_a_fitted_polyline_keeps_its_frame(trip):
    line = trip.space.add_polyline2d([], dxfattribs={"flags": 4, "smooth_type": 6})
    for point, flags in [((0, 0), 16), ((0, 0), 8), ((5, 4), 8), ((10, 0), 8), ((5, 9), 16)]:
        line.append_vertex(point, {"flags": flags})
    assert trip.encode().view("lines")[0]["shape"].bounds == pytest.approx((0, 0, 10, 4), abs=1e-6)
    assert [each.dxf.flags for each in trip.back()[0].vertices] == [16, 8, 8, 8, 16]


def test_text_in_a_line_type_comes_back(trip):
    pattern = 'A,.5,-.2,["GAS",STANDARD,S=.1,U=0.0,X=-0.1,Y=-.05],-.25,[132,ltypeshp.shx,s=.1],-.1'
    trip.document.linetypes.add("GAS", pattern, length=1)
    trip.space.add_line((0, 0), (9, 0), {"linetype": "GAS"})
    document = trip.encode().back().doc
    tags = document.linetypes.get("GAS").pattern_tags.tags
    assert tags.get_first_value(9) == "GAS"
    styles = [document.entitydb[tag.value].dxf for tag in tags if tag.code == 340]
    assert (styles[0].name, styles[1].font) == ("Standard", "ltypeshp.shx")


def test_each_loss_has_its_own_reason(trip):
    trip.space.add_point((0, 0))
    trip.space.add_image(trip.document.add_image_def("a.png", (9, 9)), (0, 0), (9, 9))
    trip.space.add_shape("BOX")
    trip.space.add_hatch()
    trip.space.add_line((0, 0), (1, math.nan))
    trip.document.add_xref_def("other.dxf", "OTHER")
    trip.space.add_blockref("OTHER", (0, 0))
    trip.space.add_blockref("GONE", (0, 0))
    trip.encode()
    reasons = {
        each.message.split(": ")[-1]: each.message for each in trip.findings if each.left_out
    }
    for subject, reason in {
        "1 IMAGE.": "raster",
        "1 SHAPE.": "shape file",
        "1 LINE.": "values",
        "1 INSERT of OTHER.": "another drawing",
        "1 INSERT of GONE.": "not defined",
    }.items():
        assert reason in reasons.pop(subject)
    assert not reasons
    assert "1 HATCH" in trip.said("entities-empty")


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"", "not a DXF file"),
        (b"AC1032\0\0", "DWG"),
        (b"AutoCAD Binary DXF\r\n\x1a\x00\x01", "sound"),
    ],
)
def test_what_is_no_drawing_is_refused(trip, data, cause):
    trip.source.write_bytes(data)
    with pytest.raises(sdts_ogr.DataError, match=cause):
        trip.encode_file()


BARE_LINE = (
    "0\nSECTION\n2\nENTITIES\n0\nLINE\n8\nA/B\n10\n0\n20\n0\n11\n1.5\n21\n2\n0\nENDSEC\n0\nEOF"
)


@pytest.mark.parametrize(
    "data",
    [
        BARE_LINE.encode("utf-8-sig"),
        BARE_LINE.encode("utf-16"),
        BARE_LINE.replace("\n", "\r").encode(),
        f"\r\n{BARE_LINE}\x1a".encode(),
        BARE_LINE.replace(".", ",").encode(),
    ],
    ids=["mark", "utf-16", "returns", "dos", "commas"],
)
def test_files_as_small_programs_write_them(trip, data):
    trip.source.write_bytes(data)
    assert trip.encode_file().view("lines")[0]["shape"].length == pytest.approx(2.5)
    assert not codes(trip.findings, "error")
    assert "names no unit" in trip.said("drawing-unit")
    [outcome] = sdts_ogr.convert(trip.transfer, trip.folder / "b.dxf").outcomes
    assert any("A/B -> A_B" in each.message for each in outcome.findings)


def test_a_file_that_is_cut_short_is_an_error(trip):
    for x in range(3):
        trip.space.add_circle((x, 0), 1)
    trip.document.saveas(trip.source)
    data = trip.source.read_bytes()
    trip.source.write_bytes(data[: data.rindex(b"AcDbCircle")])
    findings = sdts_ogr.encode(trip.source, trip.transfer, "cadd")
    assert [each.severity for each in findings if each.code == "dxf-recovered"] == ["error"]


def test_layers_of_the_features_view_can_be_chosen_for_dxf(trip):
    trip.space.add_circle((0, 0), 1, {"layer": "WELL"})
    trip.space.add_text("Well", height=2, rotation=30, dxfattribs={"layer": "NOTE"})
    trip.space.add_point((0, 0))
    trip.encode()
    assert kinds(trip.back(view="features")) == ["CIRCLE", "TEXT", "POINT"]
    view = sdts_ogr.open(trip.transfer, view="features")
    optional("sdts_ogr.cad").write_dxf(view, ["lines", "labels"], trip.folder / "c.dxf", Log())
    circle, text = ezdxf.readfile(trip.folder / "c.dxf").modelspace()
    assert (circle.dxf.layer, circle.dxf.radius) == ("WELL", pytest.approx(1))
    assert (text.dxf.text, text.dxf.height, text.dxf.rotation) == ("Well", 2, pytest.approx(30))
