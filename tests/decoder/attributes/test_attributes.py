import struct

import pytest

from tests.handmade import Handmade
from tests.support import codes, values

AT = {"SADR": [(0, 0)]}


def test_types_padding_and_nulls(read):
    made = Handmade(profile="SDTS CADD PROFILE")
    rows = (b"0500412 12 1.50", b"??????????     ", b"Unknown     -2.")
    made.attributes("AP01", "CODE!COUNT1!SIZE", "(A(7),I(3),R(5))", *rows)
    layer = read(made)["AP01"]
    assert layer.fields == {
        "RCID": "Integer",
        "CODE": "String",
        "COUNT1": "Integer",
        "SIZE": "Real",
    }
    assert [[*f.fields.values()][1:] for f in layer] == [
        ["0500412", 12, 1.5],
        [None] * 3,
        [None, None, -2],
    ]
    assert values(read(made, raw=True)["AP01"], "CODE") == ["0500412", "???????", "Unknown"]


def test_a_null_mark_is_text_where_the_subfield_is_delimited(made, read):
    assert values(read(made.attributes("AP01", "T", "(A)", "?", "Unknown", ""))["AP01"], "T") == [
        "?",
        "Unknown",
        None,
    ]


@pytest.mark.parametrize(
    ("form", "controls", "stored", "value"),
    [
        ("BI8", "B(8)", b"\xff", -1),
        ("BI24", "B(24)", b"\xff\xff\xfe", -2),
        ("BUI16", "B(16)", b"\xff\xfe", 65534),
        ("BUI32", "B(32)", b"\xff" * 4, 2**32 - 1),
        ("BFP32", "B(32)", struct.pack(">f", 1.5), 1.5),
        ("BFP64", "B(64)", struct.pack(">d", 0.1), 0.1),
        ("B", "B(16)", b"\x1e\x1f", b"\x1e\x1f"),
        ("C", "C(4)", b"0101", "0101"),
        ("S", "S", b"1.5E3", 1500),
        ("^", "A", b"LE01#34", "LE01#34"),
    ],
)
def test_schema_formats(made, read, form, controls, stored, value):
    made.plain("DDSH", {"NAME": "AP01", "ATLB": "V", "FMT": form}).attributes(
        "AP01", "V", f"({controls})", stored
    )
    assert values(read(made)["AP01"], "V") == [value]


def test_no_value_is_lost_and_names_do_not_collide(made, read):
    made.attributes("AP01", "NAME!RCID", "(A(1),A(1))", " x", "Ax", "BxCx").attributes(
        "AP02", "NAME", "(A)", "other"
    )
    made.objects("NE01", {**AT, "ATID": "AP01#1 AP01#2 AP01#3 AP02#1"}, AT)
    first, second = (feature.fields for feature in read(made)["NE01"])
    assert first == {
        "RCID": 1,
        "OBRP": "NE",
        "NAME": "A",
        "NAME_ALL": '[null, "A", "B", "C"]',
        "AP01_RCID": "x",
        "AP02_NAME": "other",
    }
    assert (second["NAME"], second["NAME_ALL"]) == (None, "[]")


def test_backward_links_and_whole_module_references(made, read):
    made.attributes("AP01", "A", "(A)", "second", "first", owners=["NE01#2", "NE01#1"])
    made.attributes("AP02", "B", "(I)", "1", "2").objects("NE01", {**AT, "ATID": "AP02#-2"}, AT)
    layer = read(made)["NE01"]
    assert (values(layer, "A"), values(layer, "B_ALL")) == (["first", "second"], ["[1, 2]", "[]"])


def test_a_secondary_table_joins_through_catx_and_keys(made, read):
    made.attributes("AP01", "STATE", "(I)", "25", "33").attributes(
        "BST1", "STATE!TITLE", "(I,A)", "33\x1fNH", "25\x1fMA"
    )
    made.plain("CATX", {"NAM1": "AP*", "NAM2": "BST1"}).plain(
        "DDSH", {"NAME": "BST1", "ATLB": "STATE", "KEY": "PKEY"}
    )
    made.objects("NE01", {**AT, "ATID": "AP01#1"}, {**AT, "ATID": "AP01#2"})
    assert values(read(made)["NE01"], "TITLE") == ["MA", "NH"]


def test_the_transfers_own_dictionary_wins(made, read):
    made.attributes("AP01", "ENTITY_LABEL!DEPTH", "(A(7),I(2))", "0500412-1", "9999999 5")
    made.plain(
        "DDDF",
        {"EORA": "ENT", "EALB": "0500412", "DFIN": "Brook. A small stream."},
        {"EORA": "ATT", "EALB": "DEPTH", "DFIN": "How deep."},
    )
    made.plain(
        "DDOM",
        {"ATLB": "DEPTH", "ADMU": "FEET", "RAVA": "VALUE", "DVAL": "-1", "DVDF": "Not applied"},
    )
    layer = read(made)["AP01"]
    assert (values(layer, "ENTITY_NAME"), values(layer, "DEPTH")) == (["Brook", None], [None, 5])
    assert (layer.metadata["UNIT_DEPTH"], layer.metadata["DEFINITION_DEPTH"]) == (
        "FEET",
        "How deep.",
    )


@pytest.mark.parametrize(
    ("stored", "option"), [("utf-8", None), ("latin-1", None), ("cp437", "cp437")]
)
def test_encodings(made, read, stored, option):
    made.attributes("AP01", "NAME", "(A)", "Peñón".encode(stored))
    assert values(read(made, encoding=option)["AP01"], "NAME") == ["Peñón"]


def test_a_dangling_attribute_reference_is_reported(made, read):
    made.attributes("AP01", "A", "(A)", "x").objects(
        "NE01", {**AT, "ATID": "AP01#9"}, {**AT, "ATID": "AP01#1"}
    )
    layer = read(made)["NE01"]
    assert (values(layer, "A"), codes(layer.findings)) == ([None, "x"], {"dangling-reference"})


def test_graphic_modules_become_styles_and_columns(made, read):
    made.plain("CLRX", {"RED": 1, "GREN": 0, "BLUE": 0}, {"RED": 0, "GREN": 0.5, "BLUE": 1}).plain(
        "FONT", {"FNTN": "Arial"}
    )
    made.plain("LNRP", {"CLDX": 1, "LTYP": 1, "LWTH": 0.5}).plain(
        "AFIL", {"CLDX": 2, "FTYP": "SOLID"}
    )
    made.plain("SYRP", {"CLDX": 1, "SMKR": 2, "MKSZ": 3})
    made.plain(
        "TEXT", {"BSCL": 2000, "CLDX": 2, "CHHT": 2.5, "FTDX": 1, "UTXA": "CENTER", "VTXA": "HALF"}
    )
    made.attributes("AP01", "NAME", "(A)", 'say ");PEN(c:#000')
    made.objects("NL01", {**AT, "RPID": "TEXT#1", "OSAD": [(0, 5)], "PAID": ("AP01#1", "NAME")})
    made.objects("NE01", {**AT, "RPID": "SYRP#1"}).objects("PG01", {"RPID": "LNRP#1 AFIL#1"})
    label, point, area = (next(iter(read(made)[name])) for name in ("NL01", "NE01", "PG01"))
    assert label.style == 'LABEL(f:"Arial",t:"say \\");PEN(c:#000",s:5g,a:90,c:#0080FF,p:5)'
    assert (label.fields["TEXT"], label.fields["ANGLE"]) == ('say ");PEN(c:#000', 90)
    assert point.style == 'SYMBOL(id:"ogr-sym-0",c:#FF0000,s:3mm)'
    assert area.style == 'BRUSH(fc:#0080FF,id:"ogr-brush-0");PEN(c:#FF0000,w:0.5mm,id:"ogr-pen-0")'
    assert (area.fields["COLOR"], area.fields["FILL_COLOR"]) == ("#FF0000", "#0080FF")
