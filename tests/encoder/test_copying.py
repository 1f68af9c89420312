"""A transfer made from transfers keeps their objects, ids, links and meaning."""

from collections import Counter
from pathlib import Path
from unittest.mock import ANY

import numpy as np
import pytest
from pyproj import Transformer

import sdts_ogr
from sdts_ogr import iso8211
from tests.handmade import Handmade
from tests.support import DATA, built_in, catalog, codes, optional, real, shapes, values

RELEASED = Path(__file__).parents[1] / "released" / "format-1"
AT = {"SADR": [(300000, 4700000)]}
CADD = "SDTS COMPUTER AIDED DESIGN AND DRAFTING PROFILE"


def copied(source, folder, profile="cadd", **options):
    findings = sdts_ogr.encode(source, folder, profile, **options)
    assert "not-copied" not in codes(findings)
    assert not codes(sdts_ogr.validate(folder), "error")
    return sdts_ogr.open(folder), " ".join(each.message for each in findings)


def features(source, **options):
    transfer = sdts_ogr.open(source, view="features", **options)
    return [(name, layer.fields, list(layer)) for name, layer in transfer.items()]


def stored(folder, label, module="AP01"):
    return iso8211.read((folder / f"SDTS{module}.DDF").read_bytes()).rows("ATTP")[label].to_list()


def size(folder):
    return sum(path.stat().st_size for path in Path(folder).iterdir())


@pytest.mark.parametrize(
    "name",
    [
        "dlg-concord-rr",
        "grass-fld1",
        pytest.param("dlg-concord-hy", marks=pytest.mark.long),
        pytest.param("dlg-concord-rd", marks=pytest.mark.long),
        pytest.param("dlg-billerica-hp", marks=pytest.mark.long),
        pytest.param("dlg-anacapa-bd", marks=pytest.mark.long),
    ],
)
def test_a_real_transfer_keeps_every_record(tmp_path, name):
    before = sdts_ogr.open(real(name))
    after, _ = copied(real(name), tmp_path)
    assert set(after) - set(before) <= {"NE01"}
    for module in before:
        assert list(after[module]) == list(before[module]), module
    assert features(tmp_path) == features(real(name))
    assert size(tmp_path) < 1.15 * size(real(name))
    for key, text in before.metadata.items():
        if key not in ("CREATION_DATE", "RECORD_COUNTS", "MAP", "THEME", "ZONE", "COMMENT"):
            assert key.startswith(("STANDARD", "PROFILE")) or text in after.metadata[key], key
    assert before.metadata["MAP"] in after.metadata["LINEAGE"]


def test_the_former_driver_reads_the_same_lines_from_a_copy(tmp_path):
    copied(real("dlg-concord-rr"), tmp_path)

    def lines(path):
        found = built_in(path)["LE01"]
        return [(own["RCID"], own["SNID"], own["ENID"], points) for own, points in found.values()]

    assert lines(tmp_path / "SDTSCATD.DDF") == lines(catalog("dlg-concord-rr"))


@pytest.mark.long
def test_the_census_prototype_is_mended_and_its_losses_are_named(tmp_path):
    before = sdts_ogr.open(real("tiger-2500"))
    after, said = copied(real("tiger-2500"), tmp_path)
    for module in ("LE00", "NE00", "FF00", "FF05"):
        assert list(after[module]) == list(before[module]), module
    for words in ("further rows", "universe may have no", "not there", "LFROM has values outside"):
        assert words in said


def test_an_external_dictionary_is_referred_to_or_else_merged(tmp_path):
    after, _ = copied(real("dlg-concord-rr"), tmp_path / "refers")
    assert "code of DLG3, Version number 3.00" in after.metadata["COMMENT"]
    master = real("mdd-dlg3")
    source = sdts_ogr.open(real("dlg-concord-rr"), dictionary=master)
    after, _ = copied(source, tmp_path / "merged")
    assert "COMMENT" not in after.metadata
    assert after["LE01"].metadata == {**source["LE01"].metadata, "DESCRIPTION": ANY}
    assert features(tmp_path / "merged") == features(real("dlg-concord-rr"), dictionary=master)


@pytest.mark.parametrize(
    ("source", "profile"),
    [
        (DATA / "stations", "point"),
        (DATA / "mill-valley", "cadd"),
        (RELEASED / "points.tar.gz", "point"),
        (RELEASED / "polygons.tar.gz", "cadd"),
        pytest.param(RELEASED / "drawing.tar.gz", "cadd", marks=pytest.mark.long),
    ],
    ids=lambda each: getattr(each, "name", each),
)
def test_a_transfer_of_ours_gives_the_same_features(tmp_path, source, profile):
    copied(source, tmp_path, profile)
    assert features(tmp_path) == features(source)


@pytest.mark.long
def test_a_copied_drawing_goes_back_to_dxf(tmp_path):
    ezdxf = optional("ezdxf")

    def entities(transfer, name):
        sdts_ogr.convert(transfer, tmp_path / name)
        return Counter(each.dxftype() for each in ezdxf.readfile(tmp_path / name).modelspace())

    sdts_ogr.encode(RELEASED / "drawing.tar.gz", tmp_path / "copy", "cadd")
    assert entities(tmp_path / "copy", "a.dxf") == entities(RELEASED / "drawing.tar.gz", "b.dxf")


def test_points_pass_through_both_profiles(tmp_path):
    copied(DATA / "stations", tmp_path / "cadd")
    after, _ = copied(tmp_path / "cadd", tmp_path / "point", "point")
    before = sdts_ogr.open(DATA / "stations")
    assert list(after) == list(before)
    assert [each.fields for each in after["NE01"]] == [each.fields for each in before["NE01"]]
    assert np.allclose(after["NE01"].points(), before["NE01"].points(), rtol=0, atol=1e-7)
    assert "inches" not in after.metadata["LOGICAL_CONSISTENCY"]


def test_unknown_and_not_applicable_stay_apart(tmp_path):
    made = Handmade(profile="SDTS POINT PROFILE")
    rows = (b"WELL 7Y 1Unknown", b"       ??Unknown", b"??????Y 2???????")
    made.attributes("AP01", "KIND!DEPTH!FLAG!SIZE!WORD", "(A(4),I(2),A(1),I(2),A(7))", *rows)
    made.objects("NE01", *({**AT, "ATID": f"AP01#{number}"} for number in (1, 2, 3)))
    source = made.write(tmp_path / "made")
    copied(source, tmp_path / "cadd")
    assert stored(tmp_path / "cadd", "KIND") == [b"WELL     ", b"Undefined", b"Unknown  "]
    assert stored(tmp_path / "cadd", "FLAG") == [b"Y", b" ", b"Y"]
    assert stored(tmp_path / "cadd", "SIZE") == [b"1", b"", b"2"]
    assert stored(tmp_path / "cadd", "WORD") == [b"Unknown", b"Unknown", b""]
    after, _ = copied(tmp_path / "cadd", tmp_path / "point", "point")
    assert stored(tmp_path / "point", "KIND") == [b"WELL     ", b" " * 9, b"?" * 9]
    assert stored(tmp_path / "point", "DEPTH") == [b"7".rjust(9), b" " * 9, b"?" * 9]
    assert list(after["NE01"]) == list(sdts_ogr.open(source)["NE01"])


def test_what_the_point_profile_cannot_hold_is_named(tmp_path):
    made = Handmade(profile=CADD).attributes("AP01", "KIND", "(A(11))", b"Not Applied")
    made.plain("LNRP", {"LTYP": 2}).objects("NO01", {**AT, "RCID": 7, "ATID": "AP01#1"})
    after, said = copied(made.write(tmp_path / "made"), tmp_path / "out", "point")
    assert after["NE01"].ids.tolist() == [7]
    for words in ("became an entity point", "no mark for Not Applied", "no Line Representation"):
        assert words in said
        assert words in after.metadata["COMPLETENESS"]


def described():
    made = Handmade(profile="SDTS POINT PROFILE", SATP="3-TUPLE", VFMT="BI32", SFAZ=1, ZORG=0)
    made.plain("IDEN", {"TITL": "Wells", "MPDT": "1978", "DCDT": "19990102", "SCAL": 25000})
    made.plain("XREF", {"RSNM": "UTM", "HDAT": "NAX", "ZONE": "19", "SDAT": "MLLW"})
    made.plain("SCUR", {"CLAS": "RESTRC", "CTRL": "Do not pass on"})
    for tag in ("DQHL", "DQPA", "DQAA", "DQLC", "DQCG"):
        made.plain(tag, {"COMT": f"The report {tag}."})
    made.attributes("AP01", "KIND", "(A(4))", b"PIT ")
    term = {"ATLB": "KIND", "AUTH": "ACME"}
    made.plain("DDSH", {"NAME": "AP01", "ETLB": "HOLE", "EUTH": "ACME", **term})
    made.plain(
        "DDOM", {**term, "ATYP": "ENUMERATED", "RAVA": "VALUE", "DVAL": "PIT", "DVDF": "Dug"}
    )
    made.plain("DDDF", {"EORA": "ENT", "EALB": "HOLE", "DFIN": "A void", "AUTH": "ACME"})
    made.address = ("X!Y!Z", "(3B(32))", ">3i")
    return made.objects("NE01", {"SADR": [(300000, 4700000, 20)], "ATID": "AP01#1"})


@pytest.mark.parametrize(
    ("profile", "options"),
    [("point", {}), ("cadd", {}), ("point", {"t_srs": 4269}), ("point", {"label_field": "KIND"})],
)
def test_what_a_transfer_says_of_itself_is_kept(tmp_path, profile, options):
    findings = sdts_ogr.encode(
        described().write(tmp_path / "in"), tmp_path / "out", profile, **options
    )
    is_copied = "label_field" not in options
    assert ("not-copied" in codes(findings)) != is_copied
    assert not codes(sdts_ogr.validate(tmp_path / "out"), "error")
    after = sdts_ogr.open(tmp_path / "out", all_tables=True)
    about = after.metadata
    assert (about["TITLE"], about["MAP_DATE"], about["SCALE"]) == ("Wells", "1978", "25000")
    assert (about["SECURITY"], about["SOUNDING_DATUM"]) == ("RESTRC; Do not pass on", "MLLW")
    assert "19990102" in about["LINEAGE"]
    for tag in ("DQHL", "DQPA", "DQAA", "DQLC", "DQCG"):
        assert f"From the source transfer: The report {tag}." in values(after[tag], "COMT")
    assert shapes(after["NE01"])[0].z == pytest.approx(-20)
    assert after["NE01"].column("KIND").meanings == {"PIT": "Dug"}
    assert after["NE01"].column("ENTITY_TYPE").meanings == {"HOLE": "A void"}
    if is_copied:
        assert values(after["DDSH"], "AUTH") == values(after["DDSH"], "EUTH") == ["ACME"]


def test_objects_are_moved_only_as_far_as_the_profile_demands(tmp_path):
    made = Handmade().attributes("AP01", "select", "(I(1))", b"5")
    made.objects("NO01", AT, {"OBRP": "NE", "SADR": [(300009, 4700009)], "RCID": 9})
    made.objects("NA01", {"SADR": [(300003, 4700001)], "ATID": "AP01#1", "ARID": "PC01#1"})
    made.objects("PC01", {}, {"OBRP": "PW"})
    ring = [(300000, 4700000), (300004, 4700000), (300004, 4700004), (300000, 4700000)]
    ends = {"SNID": "NO01#1", "ENID": "NO01#1"}
    made.objects("LE01", {"PIDL": "PC01#1", "PIDR": "PC01#2", **ends, "SADR": ring})
    after, said = copied(made.write(tmp_path / "made"), tmp_path / "out")
    assert (after["NO01"].ids.tolist(), after["NE01"].ids.tolist()) == ([1], [9])
    assert values(after["PC01"], "OBRP") == ["PW", "PC"]
    assert (values(after["LE01"], "PIDL"), values(after["NA01"], "ARID")) == ([2], [2])
    assert values(after["PC01"], "SELECT_1") == [None, 5]
    for words in ("was split", "were exchanged", "its polygon has them", "select -> SELECT_1"):
        assert words in said


def test_a_chosen_layer_brings_what_it_is_built_of(tmp_path):
    before = sdts_ogr.open(real("dlg-concord-bd"))
    after, _ = copied(real("dlg-concord-bd"), tmp_path, layers="PC01")
    assert set(after) == {"PC01", "LE01", "NO01", "NE01", "ABDF", "AHDR"}
    assert list(after["PC01"]) == list(before["PC01"])
    assert "ENTITY_LABEL" not in after["LE01"].fields
    assert len(after["ABDF"]) < len(before["ABDF"])


def test_a_copy_can_be_reprojected_or_given_another_system(tmp_path):
    before = sdts_ogr.open(real("dlg-concord-rr"))["LE01"]
    moved, _ = copied(real("dlg-concord-rr"), tmp_path / "moved", t_srs=4267)
    expected = Transformer.from_crs(26719, 4267, always_xy=True).transform(*before.points().T)
    assert np.allclose(moved["LE01"].points().T, expected, rtol=0, atol=1e-9)
    assert [each.fields for each in moved["LE01"]] == [each.fields for each in before]
    relabelled, _ = copied(real("dlg-concord-rr"), tmp_path / "relabelled", s_srs=26919)
    assert (relabelled.crs.to_epsg(), list(relabelled["LE01"])) == (26919, list(before))


def test_several_transfers_keep_their_own_layers(tmp_path):
    sources = [real("dlg-concord-rr"), real("dlg-concord-bd"), real("dlg-concord-rr")]
    copied(sources, tmp_path)
    assert [each[1:] for each in features(tmp_path)] == [
        each[1:] for source in sources for each in features(source)
    ]


def test_a_damaged_transfer_is_encoded_anew_with_a_warning(tmp_path):
    assert "not-copied" in codes(sdts_ogr.encode(real("dlg-martin-point-cut"), tmp_path, "cadd"))
    assert not codes(sdts_ogr.validate(tmp_path), "error")


@pytest.mark.parametrize("profile", ["cadd", "point"])
def test_objects_with_no_attributes_give_a_valid_transfer(tmp_path, profile):
    source = Handmade().objects("NE01", {**AT, "RCID": 5}).write(tmp_path / "made")
    findings = sdts_ogr.encode(source, tmp_path / "out", profile)
    assert ("not-copied" in codes(findings)) == (profile == "point")
    assert not codes(sdts_ogr.validate(tmp_path / "out"), "error")
    assert shapes(sdts_ogr.open(tmp_path / "out")["NE01"])[0].coords[0] == AT["SADR"][0]


def test_a_list_with_another_kind_of_source_keeps_the_security_module(tmp_path):
    sources = [described().write(tmp_path / "in"), DATA / "mill-valley.geojson"]
    findings = sdts_ogr.encode(sources, tmp_path / "out", "cadd", t_srs=4269)
    after = sdts_ogr.open(tmp_path / "out", view="features")
    assert ("not-copied" in codes(findings), len(after)) == (True, 2)
    assert after.metadata["SECURITY"] == "RESTRC; Do not pass on"
