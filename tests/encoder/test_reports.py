"""What a transfer that we write says about itself, and how it marks nulls."""

from dataclasses import replace

import pytest

import sdts_ogr
from sdts_ogr.encoder import read_metadata
from sdts_ogr.model import Column, FieldType
from tests.support import built_in, codes, values, write_geojson

REPORTS = (
    "LINEAGE",
    "POSITIONAL_ACCURACY",
    "ATTRIBUTE_ACCURACY",
    "LOGICAL_CONSISTENCY",
    "COMPLETENESS",
)


@pytest.fixture
def source(tmp_path):
    rows = [
        ("POINT (-71.5 42.25)", {"COUNT1": 3, "DEPTH": 1.5, "NAME": "a"}),
        ("POINT (-71.6 42.35)", {"COUNT1": None, "DEPTH": None, "NAME": None}),
    ]
    return write_geojson(tmp_path / "in.geojson", rows)


def encoded(source, folder, profile="point", **options):
    sdts_ogr.encode(source, folder, profile, **options)
    return sdts_ogr.open(folder, all_tables=True)


def records(transfer, name):
    return [feature.fields for feature in transfer[name]]


@pytest.mark.parametrize(("profile", "mark"), [("point", b"?"), ("cadd", b"Unknown")])
def test_a_null_number_is_an_empty_subfield(source, tmp_path, profile, mark):
    transfer = encoded(source, tmp_path / "out", profile)
    data = (tmp_path / "out" / "SDTSAP01.DDF").read_bytes()
    assert b"(I,R,A(%d))" % len(mark) in data
    assert data.endswith(b"AP01     2\x1e\x1f\x1f" + mark + b"\x1e")
    assert (values(transfer["NE01"], "COUNT1"), values(transfer["NE01"], "DEPTH")) == (
        [3, None],
        [1.5, None],
    )


def test_the_former_driver_reads_the_numbers_beside_an_empty_one(source, tmp_path):
    sdts_ogr.encode(source, tmp_path / "out", "point")
    (first, _), (second, _) = built_in(tmp_path / "out" / "SDTSCATD.DDF")["NE01"].values()
    assert first == {"RCID": 1, "COUNT1": 3, "DEPTH": 1.5, "NAME": "a"}
    # It has no null at all, as docs/conformance.md says.
    assert second == {"RCID": 2, "COUNT1": 0, "DEPTH": 0, "NAME": "?"}


def test_reports_are_dated_and_say_only_what_applies(source, tmp_path, monkeypatch):
    monkeypatch.setenv("SOURCE_DATE_EPOCH", "1000000000")
    about = encoded(source, tmp_path / "out", "cadd").metadata
    assert all("20010909" in about[report] for report in REPORTS)
    for word in ("inches", "Arcs", "B-spline", "OTHER", "Graphic", "OSAD"):
        assert word not in about["LOGICAL_CONSISTENCY"]


def test_inches_are_stated_where_there_is_z(tmp_path):
    source = write_geojson(tmp_path / "in.geojson", [("POINT Z (1 2 3)", {"A": 1})])
    assert "inches" in encoded(source, tmp_path / "out", "cadd").metadata["LOGICAL_CONSISTENCY"]


def test_a_datum_shift_is_stated_with_its_accuracy(source, tmp_path):
    report = encoded(source, tmp_path / "out", t_srs=4267).metadata["POSITIONAL_ACCURACY"]
    assert "from NAD83 to NAD27" in report
    assert "The accuracy of that datum shift is about" in report


def test_tables_23_and_25(source, tmp_path):
    transfer = encoded(source, tmp_path / "out", "cadd")
    assert None not in values(transfer["DDOM"], "RAVA")
    counts = {each["MNRF"]: (each["NREC"], each["NSAD"]) for each in records(transfer, "STAT")}
    assert (counts.get("LE01"), counts["NE01"]) == (None, (2, 2))
    assert counts["STAT"] == (len(counts), 0)


def test_a_master_dictionary_has_no_system_and_is_named_by_its_authority(source, tmp_path):
    master = encoded(source, tmp_path / "m", as_dictionary=True, metadata={"authority": "ACME"})
    assert values(master["MIDE"], "EXSP") == ["0"]
    comment = encoded(source, tmp_path / "out", dictionary=tmp_path / "m").metadata["COMMENT"]
    assert "data dictionary from ACME, with" in comment


@pytest.mark.parametrize(("kinds", "domain"), [([0, 1], "ENUMERATED"), ([0, 7], "INTEGER")])
def test_a_code_list_is_a_domain_and_every_code_comes_back(source, tmp_path, kinds, domain):
    meanings = {"0": "Unknown", "1": "Well"}
    column = replace(Column.of("KIND", kinds, FieldType.INTEGER), meanings=meanings)
    layer = replace(encoded(source, tmp_path / "first")["NE01"], columns=[column])
    transfer = encoded(layer, tmp_path / "out")
    assert set(values(transfer["DDOM"], "ATYP")) == {domain}
    assert values(transfer["NE01"], "KIND") == kinds
    assert transfer["NE01"].column("KIND").meanings == meanings
    assert not codes(sdts_ogr.validate(tmp_path / "out"))


def test_metadata_may_name_a_filler_and_leave_other_values_free(tmp_path):
    rows = [("POINT (1 2)", {"DEPTH": 1.5}), ("POINT (1 3)", {"DEPTH": -9999.0})]
    about = {"fields": {"depth": {"values": {-9999: "Not measured"}}}}
    transfer = encoded(
        write_geojson(tmp_path / "in.geojson", rows), tmp_path / "out", metadata=about
    )
    assert values(transfer["NE01"], "DEPTH") == [1.5, None]


def test_a_mapping_is_read_as_a_file_is_and_left_unchanged(tmp_path):
    given = {"scale": 24000, "fields": {"kind": {"values": {1: "Well"}}}}
    (tmp_path / "m.toml").write_text('scale = 24000\n[fields.kind.values]\n1 = "Well"\n')
    assert read_metadata(given) == read_metadata(tmp_path / "m.toml")
    assert given == {"scale": 24000, "fields": {"kind": {"values": {1: "Well"}}}}


@pytest.mark.parametrize("given", [{"titel": "x"}, {"scale": "1:24000"}, {"fields": 3}, 7])
def test_a_bad_mapping_is_a_wrong_call(given):
    with pytest.raises(sdts_ogr.UsageError):
        read_metadata(given)
