"""What Part 1 lets a transfer say, beyond coordinates and plain values."""

import json

import pytest

import sdts_ogr
from sdts_ogr.decoder.global_modules.missing_values import defines_missing
from tests.handmade import ONE_ID, Handmade, ddf
from tests.support import codes, real, shapes, values

AT = {"SADR": [(0, 0)]}


def domain(label, kind, listed):
    return [
        {"ATLB": label, "ATYP": kind, "RAVA": "VALUE", "DVAL": value, "DVDF": text}
        for value, text in listed.items()
    ]


@pytest.mark.parametrize("name", ["dlg-concord-hy", "dlg-sample-hy"])
def test_river_mile_is_null_in_real_transfers(name):
    assert set(values(sdts_ogr.open(real(name))["AHYF"], "RIVER_MILE")) == {None}
    assert set(values(sdts_ogr.open(real(name), raw=True)["AHYF"], "RIVER_MILE")) == {-999.9}


@pytest.mark.parametrize(("structure", "filler"), [("DLG-3", None), ("OTHER", -9999)])
def test_a_minus_and_nines_fill_any_number_of_a_dlg(made, read, structure, filler):
    made.plain("IDEN", {"DAST": structure})
    made.attributes("AHYF", "NEW_THING", "(I(5))", b"-9999", b"  -99", b"99999")
    assert values(read(made)["AHYF"], "NEW_THING") == [filler, -99, 99999]


@pytest.mark.parametrize(
    ("value", "definition", "is_null"),
    [
        ("U", "Unknown", True),
        ("0", "Null: missing, relevant but not known", True),
        ("X", "The depth was not recorded.", True),
        ("7", "No data available", True),
        ("N", "N/A", True),
        ("3", "Indicates a missing value", True),
        ("-9999", "The gauge was lost in a flood", True),
        ("-32767", "Void area in DEM", True),
        ("99", "Farm-to-market road", False),
        ("1A00", "Rd class unknown or not elsewh class", False),
        ("1", "From address missing from range", False),
        ("0", "Range exception does not apply", False),
        ("14", "None", False),
        ("F", "Fill", False),
        ("Unknown", "Unknown", False),
        ("U", "Unknown (a value of the source, not a null)", False),
    ],
)
def test_words_that_define_a_missing_value(value, definition, is_null):
    assert defines_missing("DEPTH", value, definition) is is_null


def test_the_dictionary_gives_nulls_and_meanings(made, read):
    made.attributes("AP01", "DEPTH!KIND", "(R(7),I(2))", b"-9999.001", b"    0.002", b"   -5.003")
    depths = domain("DEPTH", "REAL", {"-9999": "Sounder failed; no reading", "0": "None"})
    kinds = domain("KIND", "ENUMERATED", {"01": "Well", "02": "Not known", "03": "Pit"})
    layer = read(made.plain("DDOM", *depths, *kinds))["AP01"]
    assert values(layer, "DEPTH") == [None, 0, -5]
    assert values(layer, "KIND") == [1, None, 3]
    assert layer.column("KIND").meanings == {"1": "Well", "2": "Not known", "3": "Pit"}


@pytest.mark.parametrize(
    ("profile", "expected"),
    [
        ("SDTS POINT PROFILE", ["Unknown", "Undefined", None, None]),
        ("none", ["Unknown", "Undefined", None, None]),
        ("SDTS COMPUTER AIDED DESIGN AND DRAFTING PROFILE", [None] * 4),
    ],
)
def test_null_words_belong_to_the_cadd_profile(read, profile, expected):
    made = Handmade(profile=profile)
    made.attributes("AP01", "KIND", "(A(9))", b"Unknown  ", b"Undefined", b"?" * 9, b" " * 9)
    assert values(read(made)["AP01"], "KIND") == expected


def test_a_lone_empty_subfield_is_a_row(made, read):
    made.attributes("AP01", "SIZE", "(R)", b"1.5", b"", b"2.5")
    layer = read(made.objects("NE01", {**AT, "ATID": "AP01#1 AP01#2 AP01#3"}))["NE01"]
    assert values(layer, "SIZE_ALL") == ["[1.5, null, 2.5]"]


@pytest.mark.parametrize(("more", "z"), [({}, -20), ({"VDAT": "NAVD"}, 20)])
def test_depths_are_not_heights(read, more, z):
    made = Handmade(SATP="3-TUPLE", VFMT="BI32", SFAZ=1, ZORG=0)
    made.plain("XREF", {"RSNM": "UTM", "HDAT": "NAX", "ZONE": "19", "SDAT": "MLLW", **more})
    made.address = ("X!Y!Z", "(3B(32))", ">3i")
    layer = read(made.objects("NE01", {"SADR": [(1, 2, 20)]}))["NE01"]
    assert shapes(layer)[0].z == z
    assert codes(layer.findings) == {"depths"}
    assert ("SOUNDING_DATUM" in layer.metadata) == (z < 0)


def test_entity_types_come_from_the_schema(made, read):
    made.attributes("AP01", "FLOW", "(I(1))", b"1", b"2").attributes("AP02", "HEAT", "(I(1))", b"3")
    made.plain(
        "DDSH",
        {"NAME": "AP01", "ETLB": "SPRING", "ATLB": "FLOW"},
        {"NAME": "AP02", "ETLB": "GEYSER", "ATLB": "HEAT"},
    )
    made.plain("DDDF", {"EORA": "ENT", "EALB": "GEYSER", "DFIN": "A hot spring that erupts"})
    links = ("AP01#1", "AP02#1", "AP01#2 AP02#1")
    layer = read(made.objects("NE01", *({**AT, "ATID": each} for each in links), AT))["NE01"]
    assert values(layer, "ENTITY_TYPE") == ["SPRING", "GEYSER", "SPRING", None]
    assert json.loads(values(layer, "ENTITY_TYPE_ALL")[2]) == ["SPRING", "GEYSER"]
    assert layer.column("ENTITY_TYPE").meanings == {"GEYSER": "A hot spring that erupts"}


def test_usage_modifiers_lead_to_nodes_and_polygons(made, read):
    made.objects("NO01", AT, {"SADR": [(4, 4)]}).objects("PC01", {"OBRP": "PW"}, {})
    sides = {"PIDL": "PC01#2", "PIDR": "PC01#1"}
    made.objects(
        "LE01",
        {**sides, "SNID": "NO01#1", "ENID": "NO01#2", "SADR": [(0, 0), (4, 0), (4, 4)]},
        {**sides, "SADR": [(4, 4), (0, 0)]},
    )
    members = ("LE01#1L", "LE01#1S", "LE01#1E", "LE01#2S")
    layer = read(made.objects("FF01", *({"FRID": each} for each in members)))["FF01"]
    area, start, end, line = shapes(layer)
    assert (area.area, start.bounds, end.bounds) == (8, (0, 0, 0, 0), (4, 4, 4, 4))
    assert line.length > 0
    assert values(layer, "FRID") == [json.dumps([each]) for each in members]
    assert [(each.code, each.record) for each in layer.findings] == [("usage-modifier", 4)]


def sharing_one_file(made, second="AP02"):
    records = [
        [("ATPR", f"{name}{identifier:6d}".encode()), ("ATTP", size)]
        for name, identifier, size in (("AP01", 1, b"7"), (second, 1, b"8"), ("AP01", 2, b"9"))
    ]
    made.add("AP01", "ATPR", ddf({"ATPR": ONE_ID, "ATTP": ("SIZE", "(I(1))")}, records))
    return made.objects("NE01", {**AT, "ATID": "AP02#1"})


def test_two_modules_may_share_a_file(made, read):
    made.listings = [{"NAME": "AP02", "TYPE": "Attribute Primary", "FILE": "TESTAP01.DDF"}]
    transfer = read(sharing_one_file(made))
    sizes = [values(transfer[name], "SIZE") for name in ("AP01", "AP02", "NE01")]
    assert sizes == [[7, 9], [8], [8]]
    assert not transfer.findings


def test_modules_of_two_types_may_share_a_file(made, read):
    fields = {
        "PNTS": ("MODN!RCID!OBRP", "(A(4),I(6),A(2))"),
        "SADR": ("X!Y", "(2B(32))"),
        "ATID": ONE_ID,
        "ATPR": ONE_ID,
        "ATTP": ("SIZE", "(I(1))"),
    }
    point = [("PNTS", b"NE01     1NE"), ("SADR", bytes(8)), ("ATID", b"AP01     1")]
    made.add("NE01", "PNTS", ddf(fields, [point, [("ATPR", b"AP01     1"), ("ATTP", b"7")]]))
    made.listings = [{"NAME": "AP01", "TYPE": "Attribute Primary", "FILE": "TESTNE01.DDF"}]
    layer = read(made)["NE01"]
    assert (values(layer, "SIZE"), list(layer.findings)) == ([7], [])


def test_a_shared_file_that_the_catalog_does_not_bear_out_is_reported(made, read):
    assert "several-modules" in codes(read(sharing_one_file(made))["AP01"].findings)


def test_an_adjunct_file_is_named(made, read):
    made.listings = [{"NAME": "IMG1", "TYPE": "TIFF", "FILE": "IMG1.TIF", "EXTR": "A"}]
    [finding] = read(made.objects("NE01", AT)).findings
    assert (finding.code, "IMG1.TIF" in finding.message) == ("adjunct-file", True)
