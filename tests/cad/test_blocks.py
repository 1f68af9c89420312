import random

import numpy as np
import pytest
import shapely

import sdts_ogr
from tests.cad.support import ezdxf, kinds, square
from tests.support import optional

xclip = optional("ezdxf.xclip")


def test_attributes_are_fields_of_the_point(trip):
    block = trip.document.blocks.new("MANHOLE")
    block.add_circle((0, 0), 0.5)
    block.add_attdef("ID", (1, 0))
    block.add_attdef("OWNER", (1, -2), text="CITY", dxfattribs={"flags": 2})
    insert = trip.space.add_blockref("MANHOLE", (10, 0), {"rotation": 90})
    for tag, text in (("ID", "MH1"), ("RIM", "101.5"), ("RIM", "99"), ("LAYER", "clay")):
        insert.add_attrib(tag, text)
    insert.add_attrib("ROTATION", "secret").is_invisible = True
    trip.encode()
    wanted = {"ID": "MH1", "RIM": "101.5", "RIM_2": "99", "OWNER": "CITY", "LAYER": "0"}
    [stored], [shown] = trip.module("NE01"), trip.view("points")
    assert stored.items() >= {**wanted, "ROTATION": 90, "ATTRIBUTE_ROTATION": "secret"}.items()
    assert shown.items() >= {**wanted, "ROTATION": "secret", "ATTRIBUTE_LAYER": "clay"}.items()
    labels = {each["TEXT"]: each for each in trip.view("labels")}
    assert labels["CITY"]["shape"].coords[0] == pytest.approx((12, 1))
    assert [text for text, each in labels.items() if each["HIDDEN"]] == ["secret"]
    [back] = trip.back()
    assert (back.dxf.rotation, len(back.attribs)) == (90, 5)


def test_extended_data_are_fields_and_come_back(trip):
    tags = [(1000, "PARCEL=17/4"), (1002, "{"), (1040, 2.5), (1010, (1, 2, 3)), (1002, "}")]
    trip.document.appids.add("SURVEY")
    lot = trip.space.add_lwpolyline(square(), close=True)
    lot.set_xdata("SURVEY", [*tags, (1004, b"\x01\xff")])
    lot.set_xdata("ACAD", [(1000, "KEY=private")])
    trip.encode()
    for fields in (trip.module("PG01")[0], trip.view("areas")[0]):
        assert (fields["PARCEL"], fields["SURVEY"]) == ("17/4", "2.5; [1.0, 2.0, 3.0]")
        assert "KEY" not in fields
    assert list(trip.back()[0].get_xdata("SURVEY")) == list(lot.get_xdata("SURVEY"))


def test_hidden_things_are_marked(trip):
    trip.document.layers.add("OFF").off()
    trip.document.layers.add("FROZEN").freeze()
    block = trip.document.blocks.new("PAIR")
    block.add_line((0, 0), (1, 0))
    block.add_line((0, 1), (1, 1), {"layer": "OWN"})
    trip.space.add_line((0, 0), (9, 9), {"layer": "off"})
    trip.space.add_line((0, 9), (9, 0), {"invisible": 1})
    trip.space.add_lwpolyline([(0, 0, 1), (4, 0, 0), (4, 4, 0)], "xyb", dxfattribs={"layer": "OFF"})
    for layer in ("OFF", "FROZEN", "SHOWN"):
        trip.space.add_blockref("PAIR", (0, 0), {"layer": layer})
    trip.encode()
    assert [(each["LAYER"], each["HIDDEN"]) for each in trip.view("lines")] == [
        ("OFF", True),
        ("0", True),
        ("OFF", True),
        ("OFF", True),
        ("OWN", False),
        ("FROZEN", True),
        ("OWN", True),
        ("SHOWN", False),
        ("OWN", False),
    ]
    assert [each["HIDDEN"] for each in trip.module("AC01")] == [True]
    layers = trip.back().doc.layers
    assert layers.get("OFF").is_off() and layers.get("FROZEN").is_frozen()


def test_every_piece_has_its_layer(trip):
    trip.space.add_lwpolyline(
        [(0, 0, 0), (10, 0, 0.4), (20, 10, 0)], "xyb", dxfattribs={"layer": "KERB"}
    )
    lawn = trip.space.add_hatch(dxfattribs={"layer": "LAWN"})
    lawn.paths.add_polyline_path(square(0, 20))
    lawn.paths.add_polyline_path(square(20, 20))
    trip.encode()
    layers = {
        name: [each["LAYER"] for each in trip.module(name)] for name in ("LS01", "AC01", "PG01")
    }
    assert layers == {
        "LS01": ["KERB", "LAWN", "LAWN"],
        "AC01": ["KERB"],
        "PG01": ["LAWN", "LAWN"],
    }
    assert [each.geom_type for each in trip.column("lines", "shape")] == ["LineString"]
    assert [each.area for each in trip.column("areas", "shape")] == pytest.approx([200])


def test_the_sort_table_gives_the_order(trip):
    block = trip.document.blocks.new("PAIR")
    for layout in (trip.space, block):
        outline = layout.add_lwpolyline(square(2, 2, 6), close=True)
        fill = layout.add_hatch(color=3)
        fill.paths.add_polyline_path(square())
        layout.set_redraw_order({fill.dxf.handle: "1", outline.dxf.handle: "2"})
    trip.space.add_blockref("PAIR", (20, 0))
    trip.encode()
    assert [(each["DXF_TYPE"], each["DRAW_ORDER"]) for each in trip.module("PG01")][:2] == [
        ("HATCH", 1),
        ("LWPOLYLINE", 2),
    ]
    assert trip.column("areas", "FILL_STYLE") == ["SOLID", None, "SOLID", None]
    back = trip.back()
    assert kinds(back) == ["HATCH", "LWPOLYLINE", "INSERT"]
    assert kinds(back[2].block()) == ["HATCH", "LWPOLYLINE"]


def test_clipping(trip):
    block = trip.document.blocks.new("BASE")
    block.add_line((0, 5), (1000, 5))
    block.add_circle((5, 5), 1)
    block.add_circle((50, 5), 1)
    block.add_lwpolyline(square(5, 5), close=True)
    block.add_hatch().paths.add_polyline_path(square(5, 5))
    block.add_text("in", dxfattribs={"insert": (1, 1)})
    block.add_text("out", dxfattribs={"insert": (11, 1)})
    block.add_xline((0, 2), (1, 0))
    insert = trip.space.add_blockref("BASE", (100, 0), {"xscale": 2, "yscale": 2})
    xclip.XClip(insert).set_block_clipping_path([(0, 0), (10, 10)])
    trip.encode()
    lengths = [each.length for each in trip.column("lines", "shape")]
    assert lengths == pytest.approx([20, 4 * np.pi, 20, 20], abs=1e-4)
    assert [each.bounds for each in trip.column("areas", "shape")] == [
        pytest.approx((110, 10, 120, 20))
    ]
    assert trip.column("labels", "TEXT") == ["in"]
    [back] = trip.back()
    assert len(back.block()) == 8
    assert {
        each.xyz[:2]
        for each in ezdxf.math.Vec3.list(xclip.XClip(back).get_block_clipping_path().vertices)
    } == set(square())


def test_nested_and_inverted_clipping(trip):
    trip.document.blocks.new("INNER").add_line((0, 5), (100, 5))
    inner = xclip.XClip(trip.document.blocks.new("OUTER").add_blockref("INNER", (0, 0)))
    inner.set_block_clipping_path([(10, 0), (20, 10)])
    inner.invert_clipping_path([(-1, -1), (101, 11)], ignore_acad_compatibility=True)
    xclip.XClip(trip.space.add_blockref("OUTER", (0, 0))).set_block_clipping_path(
        [(0, 0), (50, 10)]
    )
    [line] = trip.encode().column("lines", "shape")
    assert [part.length for part in line.geoms] == pytest.approx([10, 30])
    assert "inverted-clipping" in trip.warnings


def test_a_z_scale_of_zero(trip):
    trip.document.blocks.new("INNER").add_circle((0, 0), 1)
    trip.document.blocks.new("OUTER").add_blockref("INNER", (2, 0), {"zscale": 7.25})
    trip.space.add_blockref("OUTER", (10, 10), {"zscale": 7.25})
    trip.encode([(b"\n7.25\n", b"\n0.0\n")])
    [circle] = trip.module("AC01")
    assert (circle["CENTER_X"], circle["CENTER_Y"], circle["RADIUS"]) == pytest.approx((12, 10, 1))
    assert not trip.warnings


def test_rows_and_columns(trip):
    trip.document.blocks.new("POST", base_point=(1, 1)).add_circle((1, 1), 0.5)
    insert = trip.space.add_blockref("POST", (10, 0), {"rotation": 90, "xscale": 2, "yscale": 2})
    insert.grid(size=(2, 2), spacing=(3, 5)).add_attrib("NO", "7", (10, 1))
    trip.encode()
    centres = [
        (round(each["CENTER_X"], 6), round(each["CENTER_Y"], 6)) for each in trip.module("AC01")
    ]
    assert centres == [(10, 0), (10, 5), (7, 0), (7, 5)]
    assert [round(each.y, 6) for each in trip.column("labels", "shape")] == [1, 6, 1, 6]
    assert trip.column("points", "NO") == ["7"]
    assert len(trip.back()[0].attribs) == 1


@pytest.mark.long
@pytest.mark.parametrize("seed", range(20))
def test_nested_blocks_land_where_their_matrices_say(trip, seed):
    chance = random.Random(seed)
    block = trip.document.blocks.new("B0", base_point=(1, 2))
    block.add_arc((1, 0), 2, 20, 250)
    block.add_ellipse((0, 1), (2, 1), 0.4, 1, 5)
    block.add_lwpolyline([(0, 0, 0.5), (4, 0, 0), (4, 3, -0.3)], "xyb", close=True)
    sources = list(block)
    matrix = ezdxf.math.Matrix44()
    for number, layout in enumerate([trip.document.blocks.new("B1"), trip.space]):
        values = {
            "xscale": chance.choice([1, -1, 2, -0.5]),
            "yscale": chance.choice([1, -1, 3]),
            "rotation": chance.uniform(0, 360),
            "extrusion": chance.choice([(0, 0, 1), (0, 0, -1), (0, 0, 1), (0.6, 0, 0.8)]),
        }
        matrix @= layout.add_blockref(f"B{number}", (chance.random(), 5), values).matrix44()
    trip.encode()
    found = [*trip.column("lines", "shape"), trip.view("areas")[0]["shape"].exterior]
    for source, shape in zip(sources, found, strict=True):
        path = optional("ezdxf.path").make_path(source, segments=64).flattening(1e-4)
        wanted = shapely.LineString([each.xyz for each in matrix.transform_vertices(path)])
        assert shapely.hausdorff_distance(wanted, shape) < 0.01


def test_blocks_that_hold_themselves_are_refused(trip):
    trip.document.blocks.new("LOOP").add_blockref("LOOP", (1, 1))
    trip.space.add_blockref("LOOP", (0, 0))
    with pytest.raises(sdts_ogr.DataError, match="LOOP holds itself"):
        trip.encode()


def test_two_drawings_with_blocks_of_one_name(trip):
    sources = [trip.folder / "first.dxf", trip.folder / "second.dxf"]
    for radius, source in enumerate(sources, 1):
        document = ezdxf.new(units=6)
        document.blocks.new("WELL").add_circle((0, 0), radius)
        document.modelspace().add_blockref("WELL", (0, 0))
        document.saveas(source)
    sdts_ogr.encode(sources, trip.transfer, "cadd")
    assert [each.dxf.radius for each in trip.back().query("CIRCLE")] == pytest.approx([1, 2])
