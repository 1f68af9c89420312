import math

import pytest

import sdts_ogr
from tests.cad.support import Trip, ezdxf

MTEXTS = {
    r"LOT\~8": ["LOT 8"],
    r"LOT\~7\PAREA 120 m{\H0.7x;2}": ["LOT 7", "AREA 120 m2"],
    r"PIPE 1\S1/2; IN": ["PIPE 1 1/2 IN"],
    r"\S3#4; IN": ["3/4 IN"],
    r"120 m\S2^ ;": ["120 m2"],
    r"H\S^2;O": ["H2O"],
    r"10\S+0.1^-0.2;": ["10 +0.1/-0.2"],
    r"\A1;{\fArial|b1|i0;\LN 5%%d\l} \{x\} a\\b m^2": [r"N 5° {x} a\b m^2"],
    r"\pxqc;%%c50^I%%p1\P\P%%178": ["Ø50 ±1", "²"],
    r"\U+0141 \U+007B1\U+007D \\U+0141": [r"Ł {1} \U+0141"],
}
TEXTS = {
    "120 m%%178": "120 m²",
    "%%uN 90%%D%%u E": "N 90° E",
    "5%%% %%p1%": "5% ±1%",
    "a^ b m^2": "a^b m^2",
    "90%%127": "90°",
}


def test_codes_give_what_a_cad_user_sees_and_come_back(trip):
    for content in MTEXTS:
        trip.space.add_mtext(content)
    for content in TEXTS:
        trip.space.add_text(content)
    trip.encode()
    lines = [line for lines in MTEXTS.values() for line in lines]
    assert trip.column("labels", "TEXT") == [*lines, *TEXTS.values()]
    back = trip.back()
    assert [each.text for each in back.query("MTEXT")][:-1] == list(MTEXTS)[:-1]
    assert [each.dxf.text for each in back.query("TEXT")] == list(TEXTS)


def test_escapes_are_decoded_in_every_name(tmp_path):
    trip = Trip(tmp_path, "R2000")
    trip.document.layers.add("Межа", color=1)
    trip.document.blocks.new("Знак").add_attdef("НОМЕР")
    trip.space.add_text("Łąka 5 @", dxfattribs={"layer": "Межа"})
    trip.space.add_mtext("x" * 247 + "Łąka", dxfattribs={"layer": "Межа"})
    trip.space.add_blockref("Знак", (5, 5), {"layer": "Межа"}).add_attrib("НОМЕР", "№ 7")
    trip.space.add_point((1, 1))
    trip.encode([(b"5 @", rb"5 \M+18ABF\U+D83D\U+DE00")], layers="межа")
    assert trip.column("labels", "TEXT") == ["Łąka 5 漢😀", "x" * 247 + "Łąka", "№ 7"]
    [point] = trip.view("points")
    assert (point["LAYER"], point["BLOCK"], point["НОМЕР"]) == ("Межа", "Знак", "№ 7")
    back = trip.back()
    assert {each.dxf.layer for each in back} == {"Межа"}
    assert back.doc.layers.get("Межа").color == 1


@pytest.mark.parametrize(
    ("text", "codec", "code_page", "option", "is_warned"),
    [
        ("Praça São João", "utf-8", "ANSI_1252", "utf-8", False),
        ("Praça São João", "utf-8", "ANSI_1252", None, True),
        ("Участок", "cp1251", "ANSI_1252", "cp1251", False),
        ("Участок", "cp1251", "ansi_1251", None, False),
        ("Участок", "cp866", "DOS866", None, False),
        ("Straße Süd", "cp850", "DOS850", None, False),
        ("Łąka", "iso8859-2", "ISO8859-2", None, False),
        ("表示", "cp932", "ANSI_932", None, False),
        ("Straße", "cp1252", "UNDEFINED", None, True),
    ],
)
def test_code_pages(tmp_path, text, codec, code_page, option, is_warned):
    trip = Trip(tmp_path, "R2000")
    trip.space.add_text("@@@")
    trip.encode([(b"@@@", text.encode(codec)), (b"ANSI_1252", code_page.encode())], encoding=option)
    assert trip.column("labels", "TEXT") == [text]
    assert ("text-encoding" in trip.warnings) == is_warned


def test_a_wrong_code_page_is_told(tmp_path):
    trip = Trip(tmp_path, "R2000")
    trip.space.add_text("@@@")
    trip.encode([(b"@@@", "Участок".encode("cp1251"))])
    assert "--encoding" in trip.said("text-encoding")
    with pytest.raises(sdts_ogr.DataError, match="not utf-8"):
        trip.encode_file(encoding="utf-8")


def test_a_binary_file_follows_the_option_too(tmp_path):
    trip = Trip(tmp_path, "R2000")
    trip.space.add_text("Участок".encode("cp1251").decode("cp1252") + " Ł")
    trip.document.saveas(trip.source, fmt="bin")
    assert trip.encode_file(encoding="cp1251").column("labels", "TEXT") == ["Участок Ł"]


def test_lines_wrap_and_take_their_own_format(trip):
    trip.space.add_mtext("one two three four five six", {"width": 8, "char_height": 1})
    trip.space.add_mtext(r"{\C1;\H5;BIG RED}\Psmall", {"insert": (0, 20), "char_height": 1})
    labels = trip.encode().view("labels")
    assert [(each["TEXT"], each["COLOR"], each["TEXT_HEIGHT"]) for each in labels] == [
        ("one two", "#000000", 1),
        ("three four", "#000000", 1),
        ("five six", "#000000", 1),
        ("BIG RED", "#FF0000", 5),
        ("small", "#000000", 1),
    ]
    # Baselines are 5/3 of a height apart, and these labels hang from their tops.
    tops = [0, -5 / 3, -10 / 3, 20, 20 - 5 - 5 / 3 + 1]
    assert [each["shape"].y for each in labels] == pytest.approx(tops, abs=1e-6)
    assert [each.dxf.insert.xyz for each in trip.back()] == [(0, 0, 0), (0, 20, 0)]


def test_masks_frames_and_columns_come_back(trip):
    trip.space.add_mtext("MASKED").set_bg_color(2, scale=2, text_frame=True)
    trip.space.add_mtext_static_columns(["ONE", "TWO"], 20, 5, 10, {"insert": (0, 30)})
    trip.encode()
    assert [round(each.x, 6) for each in trip.column("labels", "shape")] == [0, 0, 25]
    masked, columned = trip.back()
    assert (masked.dxf.bg_fill_color, masked.dxf.box_fill_scale) == (2, 2)
    assert masked.dxf.bg_fill == 1 | 16  # A colour and a frame.
    assert (columned.columns.count, columned.columns.gutter_width) == (2, 5)


def test_linked_columns_of_an_older_version_are_one_text(tmp_path):
    trip = Trip(tmp_path, "R2007")
    trip.space.add_mtext_static_columns(["ONE", "TWO"], 20, 5, 10)
    assert trip.encode().column("labels", "TEXT") == ["ONE", "TWO"]
    assert [each.text for each in trip.back()] == [r"ONE\NTWO"]


@pytest.mark.parametrize(
    ("insert", "text", "angle", "side", "expansion"),
    [
        ({"xscale": -1}, {}, 0, "RIGHT", 1),
        ({"yscale": -1}, {}, 180, "RIGHT", 1),
        ({"xscale": -1, "yscale": -1}, {}, 180, "LEFT", 1),
        ({"xscale": -2, "rotation": 30}, {}, 30, "RIGHT", 2),
        ({}, {"text_generation_flag": 2}, 0, "RIGHT", 1),
        ({}, {"text_generation_flag": 4}, 180, "RIGHT", 1),
        ({}, {"extrusion": (0, 0, -1), "rotation": 10}, 350, "RIGHT", 1),
        ({"xscale": -1}, {"text_generation_flag": 2}, 0, "LEFT", 1),
    ],
)
def test_mirrored_text_covers_the_same_place(trip, insert, text, angle, side, expansion):
    trip.document.blocks.new("TAG").add_text("A", height=2, dxfattribs=text)
    trip.space.add_blockref("TAG", (10, 0), insert)
    trip.space.add_point((0, 0))
    [label] = trip.encode().view("labels")
    assert math.remainder((label.get("ANGLE") or 0) - angle, 360) == pytest.approx(0, abs=1e-3)
    assert (label["H_ALIGN"], label["V_ALIGN"], label["TEXT_HEIGHT"]) == (side, "BASE", 2)
    assert label["CHAR_EXPANSION"] == expansion


def test_an_attribute_of_several_lines(trip):
    trip.document.blocks.new("NOTE").add_point((0, 0))
    attribute = trip.space.add_blockref("NOTE", (0, 0)).add_attrib("OWNER", "")
    mtext = ezdxf.entities.MText.new(dxfattribs={"insert": (3, 4)})
    mtext.text = r"Mill Valley\PWater Board"
    attribute.embed_mtext(mtext)
    trip.encode()
    assert trip.column("labels", "TEXT") == ["Mill Valley", "Water Board"]
    assert trip.view("points")[0]["OWNER"] == "Mill Valley Water Board"
    returned = trip.back()[0].attribs[0].virtual_mtext_entity()
    assert (returned.text, returned.dxf.insert) == (r"Mill Valley\PWater Board", (3, 4, 0))


def test_a_loose_attribute_definition_shows_its_tag(trip):
    trip.space.add_attdef("OWNER", text="")
    assert trip.encode().column("labels", "TEXT") == ["OWNER"]
    assert trip.back()[0].dxf.text == ""
