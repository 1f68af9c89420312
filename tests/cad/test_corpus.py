"""Drawings that other people made go there and back, and ezdxf draws both."""

import importlib
from collections import Counter

import pytest

import sdts_ogr
from tests.support import ROOT, codes, optional, require

ezdxf = optional("ezdxf")
recover = optional("ezdxf.recover")
optional("PIL")
pictures = importlib.import_module("tests.cad.pictures")

pytestmark = pytest.mark.long

CORPUS = ROOT.parent / "shared" / "corpus" / "drawings"
SAME = 0.002
"""The share of the ink that may differ, since rounding moves a point into another pixel."""
SUPPORTED = set(
    """POINT LINE RAY XLINE CIRCLE ARC ELLIPSE LWPOLYLINE SPLINE HELIX 3DFACE SOLID TRACE WIPEOUT
    HATCH MPOLYGON TEXT MTEXT ATTDEF INSERT""".split()
)
DRAWN_OTHERWISE = {
    "ez_xclip": "inverted-clipping",
    "sky_polyfacemesh": "entities-approximated",  # ezdxf draws its invisible edges too.
}
"""By the code of the warning that says so."""
MAPPED_OTHERWISE = {
    "ez_3dface": "a face's invisible edges are part of its polygon",
    "ez_POLI_ALL210_12": "a wide polyline is its centre line",
    "sky_texts_in_block": "a wide polyline is its centre line",
    "ez_uncommon": "an endless line is as long as a tenth of the drawing",
    "sky_issue27a": "ezdxf draws this spline only roughly",
}


def test_the_corpus_is_there():
    require(CORPUS.is_dir(), "the drawings in ../shared")
    assert {*DRAWN_OTHERWISE, *MAPPED_OTHERWISE} <= {path.stem for path in CORPUS.glob("*.dxf")}


def original(path):
    """Read a drawing by ezdxf's other way, which decodes escapes."""
    is_binary = path.read_bytes().startswith(b"AutoCAD Binary")
    document = ezdxf.readfile(path) if is_binary else recover.readfile(path)[0]
    for block in document.blocks:
        for insert in block.query("INSERT[zscale==0]"):
            insert.dxf.zscale = 1  # ezdxf cannot draw these otherwise.
    return document


def kind_of(entity):
    is_mesh = entity.dxftype() == "POLYLINE" and entity.get_mode().endswith("Mesh")
    return "POLYLINE mesh" if is_mesh else entity.dxftype()


def summary(entity):
    """Give an entity's type, layer, colour and text."""
    own = entity.dxf
    texts = [each.dxf.text for each in getattr(entity, "attribs", ())]
    if entity.dxftype() == "MTEXT":
        texts.append(entity.all_columns_raw_content())
    elif own.is_supported("text"):
        texts.append(own.text)
    return kind_of(entity), own.layer, own.color, own.get("true_color"), tuple(texts)


def assert_same_entities(before, after, findings):
    old, new = (Counter(map(summary, each.modelspace())) for each in (before, after))
    told = " ".join(each.message for each in findings if each.severity != "note")
    for kind, *_ in old - new:
        assert kind not in SUPPORTED | {"POLYLINE"}
        assert kind.removesuffix(" mesh") in told
    assert not new - old or "come back to DXF as separate entities" in told


def assert_same_layers(before, after):
    def looks(layer):
        return layer.dxf.color, layer.rgb, layer.dxf.linetype, layer.is_frozen(), layer.transparency

    for layer in before.layers:
        assert looks(after.layers.get(layer.dxf.name)) == looks(layer)


def metres_per_unit(transfer):
    [name] = [name for name, theme in transfer.themes().items() if theme == "DXF header"]
    return transfer[name]["METRES_PER_UNIT"][0]


@pytest.mark.parametrize("path", sorted(CORPUS.glob("*.dxf")), ids=lambda path: path.stem)
def test_there_and_back(path, tmp_path):
    findings = sdts_ogr.encode(path, tmp_path / "t", "cadd")
    # An island of a hatch can touch its shore at one point, which is worth a warning.
    assert codes(sdts_ogr.validate(tmp_path / "t")) <= {"rings-touch"}
    assert sdts_ogr.convert(tmp_path / "t", tmp_path / "all.gpkg").ok
    assert sdts_ogr.convert(tmp_path / "t", tmp_path / "back.dxf").ok
    before, after = original(path), ezdxf.readfile(tmp_path / "back.dxf")
    assert not after.audit().has_errors
    assert_same_entities(before, after, findings)
    assert_same_layers(before, after)

    transfer = sdts_ogr.open(tmp_path / "t")
    for name, layer in transfer.items():
        if layer.geometry is not None and len(layer) and not name.startswith(("PC", "R")):
            assert not layer["LAYER"].mask.any()

    old, new = (pictures.recording(each, pictures.AS_IN_CAD) for each in (before, after))
    box = old.bbox() if old.bbox().has_data else new.bbox()
    if not box.has_data:
        return
    change = pictures.difference(*(pictures.picture_of_recording(each, box) for each in (old, new)))
    assert (change > SAME) == (path.stem in DRAWN_OTHERWISE)
    assert change <= SAME or DRAWN_OTHERWISE[path.stem] in codes(findings)

    before.header["$XCLIPFRAME"] = 0
    wanted = pictures.picture_of_recording(pictures.recording(before, pictures.AS_ON_A_MAP), box)
    view = sdts_ogr.open(tmp_path / "t", view="features")
    mapped = pictures.picture_of_view(view, box, metres_per_unit(transfer))
    change = pictures.difference(wanted, mapped, in_color=False)
    assert (change > SAME) == (path.stem in MAPPED_OTHERWISE)
