"""Converted files in a QGIS that has no plugin, and the export of what QGIS draws."""

import json
import os
import shutil
import subprocess
from pathlib import Path

import pytest
import shapely

import sdts_ogr
from sdts_ogr.model import Brush, Pen, Symbol
from sdts_ogr.symbols.legend import entries
from tests.qgis import inputs
from tests.support import SYSTEM_PYTHON, codes, optional, real, require, run, shapes, values

SHAPES = {
    "point": "POINT ({0} 0)",
    "line": "LINESTRING ({0} 0, {0} 900)",
    "area": "POLYGON (({0} 0, {1} 0, {1} 900, {0} 0))",
}


def whole_legend(folder, shape):
    """Write a feature for each row of the legend that a code and plain conditions lead to."""
    features = []
    for number, row in enumerate(row for row in entries() if row.shape == shape):
        fields = {each.field: (*each.values, "7")[0] for each in row.conditions}
        code = row.codes[0]
        if code[0].isdigit():
            fields["ENTITY_LABEL"] = code.ljust(7, "8")
        elif code[0] != "?":
            fields["CFCC"] = code.ljust(3, "0")
        fields["ELEVATION"] = 50 if fields.pop("index", None) else 60
        features.append((SHAPES[shape].format(20 * number, 20 * number + 15), fields))
    return inputs.encode(folder, shape, features)


def hollows(folder):
    rings = [shapely.box(0, 0, 200, 200, ccw=True), shapely.box(400, 0, 600, 200, ccw=False)]
    fields = {"ENTITY_LABEL": "0200200", "DEPRESSION": "Y"}
    return inputs.encode(
        folder,
        "hollows",
        [(ring.exterior.wkt.replace("LINEARRING", "LINESTRING"), fields) for ring in rings],
    )


def mirrored_and_wrapped(folder):
    drawing = optional("ezdxf").new(units=6)
    space = drawing.modelspace()
    space.add_text("PLAIN", height=2).set_placement((0, 20))
    space.add_text("MIRROR", height=2, dxfattribs={"text_generation_flag": 2}).set_placement(
        (0, 10)
    )
    space.add_mtext("UPPER LOWER", dxfattribs={"char_height": 2, "width": 14, "insert": (0, 0)})
    drawing.saveas(folder / "text.dxf")
    sdts_ogr.encode(folder / "text.dxf", folder / "text", "cadd")
    return folder / "text"


@pytest.fixture(scope="module")
def work(tmp_path_factory):
    require(shutil.which("qgis"), "qgis")
    folder = tmp_path_factory.mktemp("map")
    sheet = inputs.sheet(folder)
    transfers = [sheet, inputs.layered_drawing(folder), inputs.painted(folder), hollows(folder)]
    transfers += [mirrored_and_wrapped(folder), *(whole_legend(folder, each) for each in SHAPES)]
    for transfer in transfers:
        sdts_ogr.convert(transfer, transfer.with_suffix(".gpkg"), view="features")
    sdts_ogr.convert(sheet, folder / "modules.gpkg")
    sdts_ogr.convert(real("dlg-concord-rr"), folder / "railroads.gpkg")
    steeper = inputs.sheet(folder, "steeper", "STEEPER", interval=20)
    sdts_ogr.convert([sheet, steeper], folder / "merged.gpkg", merge=True, view="features", jobs=1)
    inputs.build_zip(folder / "plugin.zip")
    shutil.unpack_archive(folder / "plugin.zip", folder)
    return folder


@pytest.fixture(scope="module")
def results(work):
    environment = {"HOME": str(work), "PATH": "/usr/bin:/bin", "QT_QPA_PLATFORM": "offscreen"}
    script = Path(__file__).with_name("headless.py")
    run(SYSTEM_PYTHON, "-X", "faulthandler", script, work, env=environment)
    found = json.loads((work / "results.json").read_text())
    assert not found["driver loaded"]
    return found


def index_contours(symbols):
    return [number for number, row in enumerate(symbols) if row and row["name"] == "Index contour"]


@pytest.mark.parametrize("name", ["sheet", "sheet modules"])
def test_every_fifth_contour_is_heavier_and_labelled(results, name):
    symbols = results[name]["symbols"]
    assert index_contours(symbols) == [0, 5, 10]
    assert symbols[0]["width"] > 2 * symbols[1]["width"]
    assert results[name]["labels"] == ["100", "150", "200"]


def test_roads_differ_by_class_and_a_closure_line_is_not_drawn(results):
    primary, secondary, street, trail, railroad, closure = results["sheet"]["symbols"][11:]
    assert primary["color"] == secondary["color"] == "#dc2a26"
    assert primary["width"] > secondary["width"] > street["width"] > trail["width"]
    assert (street["dashed"], trail["dashed"]) == (False, True)
    assert railroad["name"] == "Railroad"
    assert closure is None


def test_each_sheet_of_a_merge_keeps_its_own_interval(results):
    # Both start at 100; one rises by 10 and the other by 20.
    assert index_contours(results["merged"]["symbols"]) == [0, 5, 10, 17, 22, 27]


def test_attributes_choose_among_the_symbols_of_one_code(results):
    names = [row["name"] for row in results["railroads"]["symbols"]]
    expected = {"Railroad": 12, "Railroad, several tracks": 12, "Siding or spur": 6}
    assert {name: names.count(name) for name in expected} == expected


def test_hachures_point_inward_whichever_way_a_contour_runs(results):
    for inside, outside in results["hachures"]:
        assert (inside > 20, outside) == (True, 0)


def test_every_row_of_the_legend_can_be_reached_and_drawn(results):
    rows = [row for row in entries() if row.drawing and row.codes[0] not in ("?090", "?300")]
    assert {f"{row.shape}: {row.name}" for row in rows} <= set(results["legend"])


def test_a_hidden_cad_layer_starts_off(results):
    assert results["drawing"]["labels"] == ["row 0"]


def test_a_label_in_a_style_string_stays_text(results):
    assert results["painted"]["labels"] == ['a "b", c:#00FF00']


def test_mirrored_and_wrapped_text_lands_where_cad_has_it(results):
    boxes = results["text"]
    assert boxes["PLAIN"][0] == pytest.approx(0, abs=0.3)
    assert boxes["PLAIN"][1] < 20 < 22 < boxes["PLAIN"][3] < 23.5
    assert boxes["MIRROR"][2] == pytest.approx(0, abs=0.3)
    assert boxes["UPPER"][0] == boxes["LOWER"][0] == pytest.approx(0, abs=0.3)
    assert boxes["UPPER"][1] - boxes["LOWER"][1] == pytest.approx(2 * 5 / 3, abs=0.1)


def exported(results, work, name):
    assert results["exports"][name] == "written"
    assert not codes(sdts_ogr.validate(work / "exported" / name))
    (layer,) = sdts_ogr.open(work / "exported" / name, view="features").values()
    return layer


def test_export_keeps_markers_and_labels(results, work):
    first, second = exported(results, work, "points").styles
    assert first.symbol == Symbol(color="#0000FF", marker=5, size=3)
    assert (first.text, second.text) == ("ONE", "TWO")
    assert (first.lettering.color, first.lettering.height) == ("#123456", 3.6)
    assert values(exported(results, work, "point profile"), "name") == ["one", "two"]


def test_export_keeps_each_features_own_pen(results, work):
    styles = exported(results, work, "lines").styles
    assert [style.pen for style in styles] == [Pen("#00FF00", 2, 0.7), Pen("#FF0000", 2, 0.7)]
    assert [style.text for style in styles] == ["one", "two"]
    assert exported(results, work, "bare").styles is None


def test_export_keeps_a_topographic_map(results, work):
    styles = exported(results, work, "sheet").styles
    assert [style.text for style in styles[:6]] == ["100", None, None, None, None, "150"]
    assert styles[11].pen == Pen("#DC2A26", 1, 0.66)
    assert styles[16] is None
    before = sdts_ogr.open(real("dlg-concord-rr"))["LE01"]
    after = exported(results, work, "railroads")
    assert values(after, "ENTITY_LABEL") == values(before, "ENTITY_LABEL")


def test_export_refuses_lines_in_the_point_profile(results):
    assert "Use the CADD Profile" in results["exports"]["refused"]


def test_export_of_polygons(results, work):
    probe = [SYSTEM_PYTHON, "-c", "from shapely import STRtree"]
    if subprocess.run(probe, capture_output=True, env={"HOME": os.devnull}).returncode:
        assert "shapely" in results["exports"]["areas"]
        pytest.skip("needs shapely 2 in the Python of QGIS")
    layer = exported(results, work, "areas")
    assert [shape.area for shape in shapes(layer)] == pytest.approx([81, 81])
    assert layer.styles[0].brush == Brush("#FFCC00", "SOLID")
    assert layer.styles[0].pen == Pen("#333333", 1, 0.5)
