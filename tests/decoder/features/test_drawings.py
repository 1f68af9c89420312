from collections import Counter

import sdts_ogr
from sdts_ogr.decoder.features.drawings import drawing_layers, is_drawing
from sdts_ogr.model import Log
from tests.support import DATA, ROOT, values

RELEASED = ROOT / "tests" / "released" / "format-1" / "drawing.tar.gz"


def test_only_a_drawing_is_one():
    assert is_drawing(sdts_ogr.open(RELEASED).reader)
    assert not is_drawing(sdts_ogr.open(DATA / "mill-valley").reader)


def test_a_drawing_in_the_first_format_has_the_view():
    transfer = sdts_ogr.open(RELEASED)
    layers = drawing_layers(transfer.reader, transfer.__getitem__, Log())
    points, lines, areas, labels = layers
    assert [layer.name for layer in layers] == ["points", "lines", "areas", "labels"]
    # Counted in data/build.py: 4 points and 3 inserts, of which one holds 3 more.
    assert Counter(values(points, "BLOCK")) == {None: 4, "TREE": 5, "GROVE": 1}
    assert values(points, "SPECIES").count("Oak") == 1
    assert Counter(values(lines, "BLOCK")) == {None: 14, "TREE": 15}
    assert values(areas, "LAYER").count("BUILDING") == 3
    assert values(labels, "TEXT")[-2:] == ["SITE PLAN", "Lot 7, Mill Valley"]
    for layer in layers:
        assert all(values(layer, "LAYER")) and all(values(layer, "COLOR")) and all(layer.styles)
        assert set(values(layer, "HIDDEN")) == {False}
        assert not {"DXF_TYPE", "ACI", "RCID"} & set(layer.fields)
