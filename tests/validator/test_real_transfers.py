"""No false alarms: real transfers have their known flaws, and released ones stay valid."""

import pytest

import sdts_ogr
from sdts_ogr.validator import State, validate_transfer
from tests.support import ROOT, SOUND_DLGS, codes, real

RELEASED = sorted((ROOT / "tests" / "released").glob("format-*/*.tar.gz"))


def report(name):
    return validate_transfer(sdts_ogr.open(real(name)).reader, None)


def errors(name):
    findings = sdts_ogr.validate(real(name))
    return {(each.file[-8:-4].upper(), each.code) for each in findings if each.severity == "error"}


@pytest.mark.parametrize("name", SOUND_DLGS)
def test_a_dlg_has_no_error_but_its_schema(name):
    is_damaged = "concord" in name or "anacapa" in name
    assert errors(name) == ({("DDSH", "record-length")} if is_damaged else set())


def test_the_other_real_flaws():
    assert errors("grass-fld1") == {("LE01", "format-controls"), ("DDOM", "format-controls")}
    assert errors("tiger-2500") == {
        ("FF02", "dangling-reference"),
        ("STAT", "bad-record"),
        ("DDOM", "bad-record"),
    }
    cut = errors("dlg-martin-point-cut")
    assert {("CATD", "module-missing"), ("PC01", "polygon-not-closed")} < cut
    assert ("CATD", "module-missing") in errors("dem-no-cells")
    assert errors("dem-8821") == errors("mdd-dlg3") == set()


@pytest.mark.parametrize("name", [*SOUND_DLGS, "grass-fld1", "dem-8821"])
def test_whole_data_can_be_trusted_whether_or_not_they_conform(name):
    assert {trust.state for trust in report(name).trust.values()} == {State.SOUND}


def test_the_verdict_says_where_real_damage_lies():
    tiger = report("tiger-2500").trust
    assert (tiger["geometry"].state, tiger["geometry"].modules) == (State.DAMAGED, ("FF02",))
    assert tiger["position"].state is State.SOUND
    assert report("dem-no-cells").trust["attributes"].modules == ("CEL0",)


def test_a_sound_dlg_has_no_warning():
    assert not codes(report("dlg-billerica-hp").findings)


@pytest.mark.parametrize("path", RELEASED, ids=lambda path: f"{path.parent.name}/{path.name}")
def test_what_a_release_wrote_stays_valid(path):
    assert not codes(sdts_ogr.validate(path), "error")
