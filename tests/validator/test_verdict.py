"""What `validate` tells a person, of one transfer and of a tree."""

import json
import shutil

import pytest
from click.testing import CliRunner

import sdts_ogr
from sdts_ogr.cli.validate import validate
from sdts_ogr.validator import validate_transfer
from tests.support import cli, real
from tests.validator.drafts import AT, cadd, master, point, raster, user_of_master
from tests.validator.scenes import geographic


def run(*arguments):
    done = CliRunner().invoke(
        validate, list(map(str, arguments)), standalone_mode=False, catch_exceptions=False
    )
    return done.return_value, done.output


def cut(data):
    return data[:-3]


@pytest.mark.parametrize(
    ("make", "expected"),
    [
        (point, "sound sound sound"),
        (master, "absent absent absent"),
        (lambda: point().patch("NE01", cut), "damaged sound sound"),
        (lambda: point().patch("AP01", cut), "sound damaged sound"),
        (lambda: point().patch("IREF", lambda _: None), "sound sound damaged"),
        (lambda: point().patch("DDSH", cut), "sound sound sound"),
        (lambda: point().patch("CATD", cut), "doubtful doubtful sound"),
        (lambda: point().patch("CATD", lambda _: None), "doubtful doubtful sound"),
        (lambda: raster().patch("DDSH", cut), "sound doubtful sound"),
        (lambda: point().file("TESTNOTE.DDF", b"Plain text."), "sound sound sound"),
        (lambda: point().set("STAT", MNRF="NE01", NREC=2, NSAD=None), "doubtful sound sound"),
        (lambda: point().set("NE01", ATID=["AP01#7"]), "sound damaged sound"),
        (lambda: geographic(0, 95), "sound sound damaged"),
        (lambda: cadd().set("LE01", PIDL=["PC01#1"], PIDR=["PC01#2"]), "damaged sound sound"),
        (lambda: point().set("XREF", HDAT="MY OWN"), "sound sound doubtful"),
        (lambda: cadd().set("XREF", RSNM="OTHER"), "sound sound doubtful"),
    ],
)
def test_trust_in_geometry_attributes_and_position(tmp_path, make, expected):
    report = validate_transfer(sdts_ogr.open(make().write(tmp_path)).reader, None)
    assert " ".join(trust.state.value for trust in report.trust.values()) == expected


def test_the_usgs_flaw_is_told_as_harmless_and_is_still_an_error():
    status, text = run(real("dlg-concord-rr"))
    lines = text.splitlines()
    assert [line.split(None, 1) for line in lines[:3]] == [
        ["Geometry:", "can be trusted"],
        ["Attributes:", "can be trusted"],
        ["Position:", "can be trusted: NAD27 / UTM zone 19N"],
    ]
    assert "leave the data whole" in lines[3]
    assert "touches only the schema" in text
    assert "garbled" not in text
    assert status == 1
    assert lines[-1].endswith("not valid: 1 error, 0 warnings.")


def test_the_worst_comes_first_and_a_repeated_finding_once(tmp_path):
    draft = point().drop("DQPA", "DQAA", "DQCG").set("IDEN", DCDT="SOON")
    folder = draft.objects("NP01", {**AT, "ATID": ["AP01#9"]}).write(tmp_path)
    lines = [line for line in run(folder)[1].splitlines() if line.endswith("]")]
    codes = [line.rpartition("[")[2].partition(";")[0] for line in lines]
    assert codes == ["dangling-reference", "module-count", "bad-date"]
    assert "3 findings of this kind: DQPA, DQAA, DQCG" in lines[1]
    assert run(folder, "--all")[1].count("[module-count") == 3
    assert len(json.loads(run(folder, "--json")[1])["findings"]) == 5


def test_json_keeps_its_keys_and_adds_the_verdict(tmp_path):
    status, text = run(geographic(0, 95).write(tmp_path), "--json")
    report = json.loads(text)
    assert (status, report["source"], report["valid"]) == (1, str(tmp_path), False)
    assert list(report["findings"][0]) == [
        "severity",
        "code",
        "file",
        "record",
        "message",
        "clause",
    ]
    position = {"state": "damaged", "modules": ["NE01"], "codes": ["coordinate-range"]}
    assert report["trust"]["position"] == position


@pytest.fixture
def tree(tmp_path):
    point().write(tmp_path / "tree" / "good")
    for name in ("a", "b"):
        point().drop("DQPA").write(tmp_path / "tree" / "deep" / name)
    packed = shutil.make_archive(
        tmp_path / "tree" / "packed", "gztar", geographic(0, 95).write(tmp_path / "x")
    )
    with open(packed, "rb") as whole:
        (tmp_path / "tree" / "cut.sdts.tar.gz").write_bytes(whole.read(300))
    return tmp_path / "tree"


def test_a_tree_gives_a_line_for_each_transfer_and_a_summary(tree):
    done = cli("validate", tree, status=1)
    lines = done.stdout.splitlines()
    assert sum(": unreadable: " in line for line in lines) == 1
    assert sum("position damaged; not valid" in line for line in lines) == 1
    assert sum("data can be trusted; not valid" in line for line in lines) == 2
    assert done.stdout.count("[module-count") == 1
    assert "holds for 2 transfers" in done.stdout
    assert lines[-1].endswith(
        "5 transfers, and the data of 3 can be trusted: 1 valid, 3 not valid, 1 unreadable."
    )


def test_a_tree_as_json_and_in_python(tree):
    status, text = run(tree, "--json")
    report = json.loads(text)
    assert (status, report["valid"]) == (1, False)
    assert report["summary"] == {
        "transfers": 5,
        "valid": 1,
        "not_valid": 3,
        "unreadable": 1,
        "trusted": 3,
    }
    assert [each["code"] for each in report["findings"]] == [
        each.code for each in sdts_ogr.validate(tree)
    ]
    assert (
        sum(len(each["findings"]) for each in report["transfers"]) == len(report["findings"]) == 4
    )


def test_a_valid_tree_exits_0_and_uses_the_dictionary_that_lies_in_it(tmp_path):
    master().write(tmp_path / "far" / "away")
    point().write(tmp_path / "a")
    user_of_master().set("AP01", ATTP=[{"N": 51}]).write(tmp_path / "b")
    status, text = run(tmp_path)
    assert status == 0
    assert "[value-domain" in text


@pytest.mark.parametrize("is_tree", [False, True])
@pytest.mark.parametrize("flags", [(), ("--all",)])
def test_text_from_a_file_cannot_forge_a_line(tmp_path, is_tree, flags):
    forged = "x\nFORGED\rFORGED\u2028FORGED\x1b[2J"
    draft = point().set("IDEN", TITL=forged, STID=forged).table("AP01", {forged: 1})
    folder = draft.write(tmp_path / forged)
    point().write(tmp_path / "other")
    text = run(tmp_path if is_tree else folder, *flags)[1]
    assert "FORGED" in text
    assert "\x1b" not in text
    assert not any(line.startswith("FORGED") for line in text.splitlines())
