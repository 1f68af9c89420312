"""The legend's table and the style's text. tests/qgis has QGIS draw them."""

from xml.etree import ElementTree

import numpy as np
import pytest
import shapely

import sdts_ogr
from sdts_ogr.arrays import ByteStrings
from sdts_ogr.model import Log, column_of, layer_of
from sdts_ogr.standard import dlg3
from sdts_ogr.symbols import AREA, LINE, POINT, LayerStyle
from sdts_ogr.symbols.legend import TIERS, candidates, entries
from sdts_ogr.symbols.lettering import LETTERINGS
from tests.support import real

WKT = {POINT: "POINT (0 0)", LINE: "LINESTRING (0 0, 1 1)", AREA: "POLYGON ((0 0, 1 0, 1 1, 0 0))"}
CATEGORIES = ("020", "050", "070", "080", "090", "150", "170", "180", "190", "200", "300")


def layer(shape, name="layer", **fields):
    count = len(next(iter(fields.values())))
    wkb = ByteStrings.of([shapely.from_wkt(WKT[shape]).wkb] * count)
    columns = [column_of(field, values) for field, values in fields.items()]
    return layer_of(name, np.arange(count), columns, wkb, None, name, Log())


def style_of(*parts):
    style = LayerStyle()
    for part in parts:
        style.add(part)
    return style


def renderer(*parts):
    return ElementTree.fromstring(style_of(*parts).qml()).find("renderer-v2")


def legend(*parts):
    return {each.get("label"): each.get("render") for each in renderer(*parts).iter("category")}


def test_the_table_names_only_real_codes_tiers_and_labels():
    for row in entries():
        assert {code for code in row.codes if len(code) == 7} <= dlg3.entity_names().keys()
        assert row.tier in ("", *TIERS)
        assert row.label in ("", *LETTERINGS)


@pytest.mark.parametrize("shape", WKT)
def test_an_unknown_code_gets_its_categorys_plain_symbol(shape):
    for category in CATEGORIES:
        plain = next(row for row in candidates(shape, f"{category}0777") if not row.conditions)
        assert plain.drawing
        assert legend(layer(shape, ENTITY_LABEL=[f"{category}0777"]))[plain.name] == "true"


def test_no_closure_or_processing_line_is_drawn():
    names = ("Closure line", "Processing line")
    unseen = [code for code, name in dlg3.entity_names().items() if name in names]
    found = legend(layer(LINE, ENTITY_LABEL=[*unseen, "0500412"]))
    assert found == {"Closure or processing line": "false", "Stream": "true", "Other": "true"}


@pytest.mark.parametrize(
    "fields",
    [
        {"ENTITY_LABEL": ["0500412"]},
        {"ENTITY_LABEL": [500412]},
        {"ENTITY_LABEL": [None], "ENTITY_NAME": ["Stream"]},
        {"CFCC": ["1H11"]},
        {"CFCCI": ["H11"]},
    ],
)
def test_a_feature_is_known_by_its_code_its_class_or_its_name(fields):
    assert list(legend(layer(LINE, **fields))) == ["Stream", "Other"]


@pytest.mark.parametrize(
    ("heights", "step"),
    [
        ([33, 36, 39, 45], 1500),
        ([2.5, 5, 7.5], 1250),
        ([10, 30, 50], 5000),
        ([-20, 0, 20, 25, 40, 60], 10000),
    ],
)
def test_the_contour_interval_comes_from_the_contours(heights, step):
    contours = layer(LINE, ENTITY_LABEL=["0200200"] * len(heights), ELEVATION=heights)
    assert f"% {step} = 0" in renderer(contours).get("attr")


def test_parts_give_the_style_of_the_whole():
    whole = sdts_ogr.open(real("dlg-concord-rr"))["LE01"]
    parts = [whole.take(rows) for rows in np.array_split(np.arange(len(whole)), 5)]
    assert style_of(*parts).qml() == style_of(whole).qml()


def test_text_from_a_file_stays_text():
    text = "x') OR eval('1\"/><b>[% 1 %]\x07"
    found = renderer(layer(LINE, ENTITY_LABEL=["0500412", text]))
    assert "eval" not in found.get("attr")
    (category,) = [each for each in found.iter("category") if "eval" in each.get("value")]
    assert category.get("value") == text.replace("\x07", "\ufffd")
    assert "<" not in category.get("label")
    assert "[%" not in category.get("label")


def test_anyones_layer_of_boundaries_is_still_drawn():
    fills = renderer(layer(AREA, "Boundaries", name_=["a"])).iter("layer")
    assert [each.get("class") for each in fills] == ["SimpleFill", "SimpleLine"]


def test_a_label_that_only_looks_like_a_census_class_is_not_one():
    assert legend(layer(LINE, ENTITY_LABEL=["H80"])) == {"H80": "true", "Other": "true"}


def test_bare_faces_hide_nothing():
    faces = renderer(sdts_ogr.open(real("dlg-concord-rr"))["PC01"])
    colors = [each.get("value") for each in faces.iter("Option") if each.get("name") == "color"]
    assert colors == ["255,255,255,0"]


def test_tables_and_mixed_layers_have_no_style():
    assert style_of(sdts_ogr.open(real("dlg-concord-rr"))["ARRF"]).qml() is None
    assert style_of(layer(LINE, a=[1]), layer(POINT, a=[1])).qml() is None


def test_ranks_are_those_of_a_sheet():
    upwards = [(AREA, "0700101"), (AREA, "0500421"), (LINE, "0500412"), (LINE, "0200200")]
    upwards += [(LINE, "1700209"), (POINT, "0200300")]
    ranks = [style_of(layer(shape, ENTITY_LABEL=[code])).rank for shape, code in upwards]
    assert ranks == sorted(set(ranks))
