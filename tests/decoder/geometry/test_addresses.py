import struct

import pytest

from tests.handmade import Handmade
from tests.support import codes, shapes, values


def place(transfer, name="NE01"):
    return shapes(transfer[name])[0].coords[0]


@pytest.mark.parametrize(
    ("form", "controls", "stored", "x"),
    [
        ("I", "(2I(4))", b" -12  34", -12),
        ("R", "(2R)", b"-12.5\x1f34", -12.5),
        ("S", "(2S)", b"-1.25E1\x1f3.4E1", -12.5),
        ("BI8", "(2B(8))", b"\xf4\x22", -12),
        ("BI16", "(2B(16))", b"\xff\xf4\0\x22", -12),
        ("BI24", "(2B(24))", b"\xff\xff\xf4\0\0\x22", -12),
        ("BI32", "(2B(32))", b"\xff\xff\xff\xf4\0\0\0\x22", -12),
        ("BUI8", "(2B(8))", b"\xf4\x22", 244),
        ("BUI16", "(2B(16))", b"\xff\xf4\0\x22", 65524),
        ("BUI24", "(2B(24))", b"\xff\xff\xf4\0\0\x22", 2**24 - 12),
        ("BUI32", "(2B(32))", b"\xff\xff\xff\xf4\0\0\0\x22", 2**32 - 12),
        ("BFP32", "(2B(32))", struct.pack(">2f", -12.5, 34), -12.5),
        ("BFP64", "(2B(64))", struct.pack(">2d", -12.5, 34), -12.5),
    ],
)
def test_component_formats_with_scale_and_origin(read, form, controls, stored, x):
    made = Handmade(HFMT=form, SFAX=2, SFAY=-1, XORG=1000, YORG=50)
    made.address = ("X!Y", controls, None)
    assert place(read(made.objects("NE01", {"SADR": stored}))) == (1000 + 2 * x, 16)


@pytest.mark.parametrize(
    ("profile", "z"), [("SDTS POINT PROFILE", 110), ("SDTS CADD PROFILE", 2.794)]
)
def test_z_is_in_metres(read, profile, z):
    made = Handmade(profile=profile, SATP="3-TUPLE", VFMT="BI32", SFAZ=0.5, ZORG=100)
    made.plain("XREF", {"RSNM": "UTM", "HDAT": "NAX", "ZONE": "19", "VDAT": "NAVD", "SDAT": "MLLW"})
    made.address = ("X!Y!Z", "(3B(32))", ">3i")
    transfer = read(made.objects("NE01", {"SADR": [(1, 2, 20)]}))
    assert place(transfer) == pytest.approx((1, 2, z))
    assert (transfer.metadata["VERTICAL_DATUM"], transfer.metadata["SOUNDING_DATUM"]) == (
        "NAVD",
        "MLLW",
    )


def test_x_may_be_the_latitude(read):
    made = Handmade(XLBL="LATITUDE", YLBL="LONGITUDE").plain("XREF", {"RSNM": "GEO", "HDAT": "NAX"})
    assert place(read(made.objects("NE01", {"SADR": [(42, -71)]}))) == (-71, 42)


def test_catx_chooses_among_several_irefs(made, read):
    made.iref("IRE2", SFAX=10, SFAY=10).plain(
        "CATX", {"NAM1": "NE01", "NAM2": "IREF"}, {"NAM1": "IRE2", "NAM2": "NP*"}
    )
    transfer = read(made.objects("NE01", {"SADR": [(1, 2)]}).objects("NP01", {"SADR": [(1, 2)]}))
    assert (place(transfer), place(transfer, "NP01")) == ((1, 2), (10, 20))


def test_registration_points_stand_in_for_a_scale(read):
    made = Handmade(SFAX=None, SFAY=None).objects("NE01", {"SADR": [(5, 5)]})
    made.plain(
        "RGIS", {"EADS": [(100, 200), (100, 220), (80, 200)], "IADS": [(0, 0), (10, 0), (0, 10)]}
    )
    assert place(read(made)) == pytest.approx((90, 210))


def test_no_scale_at_all_is_reported(read):
    layer = read(Handmade(SFAX=None, SFAY=None).objects("NE01", {"SADR": [(5, 5)]}))["NE01"]
    assert (codes(layer.findings), layer.crs) == ({"no-scale"}, None)


def test_nongeospatial_dimensions_are_kept(made, read):
    made.plain("DMDF", {"DMLB": "YEAR", "DFMT": "BI32"})
    made.address = ("*X!Y!YEAR", "((3B(32)))", ">3i")
    made.objects("NE01", {"SADR": [(1, 2, 1990)]}).objects("LS01", {"SADR": [(1, 2, 3), (4, 5, 6)]})
    transfer = read(made)
    assert (place(transfer), values(transfer["NE01"], "YEAR")) == ((1, 2), [1990])
    assert values(transfer["LS01"], "YEAR") == ["[3, 6]"]
