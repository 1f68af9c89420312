import json
import os
import pty
import subprocess
import sys

import pytest

from sdts_ogr.cli import commands
from tests.support import COMMAND, DATA, cli, real, run


def test_info():
    text = cli("info", real("dlg-concord-rd"), "--full").stdout
    assert all(part in text for part in ("EPSG:26719", "3,051", "Positional accuracy"))
    facts = json.loads(cli("info", real("dlg-concord-rd"), "--json").stdout)
    assert (facts["layers"][0]["features"], facts["modules"]["XREF"][0]["HDAT"]) == (3051, "NAS")
    assert "343 columns x 471 rows" in cli("info", real("dem-8821")).stdout
    assert "master data dictionary" in cli("info", real("mdd-dlg3")).stdout


def test_dump():
    text = cli("dump", real("dlg-concord-rr") / "RR01NP01.DDF").stdout
    assert "PNTS MODN='NP01' RCID='     4' OBRP='NP'" in text


def test_validate():
    assert "valid: 0 errors" in cli("validate", DATA / "stations").stdout
    report = json.loads(
        cli("validate", DATA / "stations", "--profile", "cadd", "--json", status=1).stdout
    )
    assert list(report["findings"][0]) == [
        "severity",
        "code",
        "file",
        "record",
        "message",
        "clause",
    ]


def test_leaving_features_out_writes_the_rest_and_exits_1(tmp_path, made):
    made.objects("NE01", {"SADR": [(1, 1)]}, {"SADR": [(2, 2)]})
    made.files["NE01"] = made.files["NE01"][:-4]
    done = cli("convert", made.write(tmp_path / "in"), tmp_path / "a.csv", status=1)
    assert "At least 1 record" in done.stderr
    assert "POINT (1 1)" in (tmp_path / "a.csv").read_text()


@pytest.mark.parametrize(
    ("arguments", "status", "words"),
    [
        (["info", "nowhere"], 1, "nowhere: there is no such file"),
        (["info", DATA / "site.dxf"], 1, "not an SDTS transfer"),
        (["dump", DATA / "stations.csv"], 1, "ISO 8211"),
        (["convert", DATA / "stations", "a.tif"], 1, "holds vectors"),
        (["convert", DATA / "stations", DATA / "site.dxf"], 1, "--overwrite"),
        (["convert", DATA / "stations", "/proc/nowhere/a.gpkg"], 1, "cannot be written"),
        (["convert", DATA / "stations", "a.gpkg", "--layer", "XX"], 2, "no layer XX"),
        (["convert", DATA / "stations", "a.gpgk"], 2, "no format has the suffix"),
        (["convert", DATA / "stations", "a", "-f", "SDTS"], 2, "sdts-ogr encode"),
        (["convert", DATA / "stations", DATA / "mill-valley", "a.gpkg"], 2, "--merge"),
        (["convert", DATA / "stations", "a.gpkg", "--t-srs", "x"], 2, "not a coordinate system"),
        (["encode", DATA / "stations", "a"], 2, "--profile"),
        (
            ["encode", DATA / "stations", "a", "--profile", "point", "--prefix", "../x"],
            2,
            "--prefix",
        ),
        (["validate", DATA / "stations", "--profile", "x"], 2, "point, cadd, tvp"),
    ],
)
def test_failures_have_a_cause_a_status_and_no_output(
    tmp_path, monkeypatch, capsys, arguments, status, words
):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "argv", ["sdts-ogr", *map(str, arguments)])
    assert commands.run() == status
    printed = capsys.readouterr()
    assert words in printed.err
    assert (printed.out, list(tmp_path.iterdir())) == ("", [])


def test_text_from_a_file_cannot_steer_the_terminal(tmp_path, made):
    made.plain("IDEN", {"TITL": "\x1b[2Jx"}).plain("XREF", {"RSNM": "\x1b[2J"})
    source = made.objects("NE01", {"SADR": [(1, 1)]}).write(tmp_path)
    for arguments in (["info", source], ["validate", source], ["dump", source / "TESTIDEN.DDF"]):
        done = cli(*arguments, status=None)
        assert "\x1b" not in done.stdout + done.stderr
        assert "x1b" in done.stdout.lower()


@pytest.mark.long
def test_a_terminal_gets_a_progress_bar(tmp_path):
    ours, theirs = pty.openpty()
    command = [COMMAND, "convert", DATA / "stations", DATA / "mill-valley", tmp_path]
    subprocess.run(
        command,
        stderr=theirs,
        check=True,
        env={**os.environ, "TQDM_NCOLS": "80", "TQDM_NROWS": "24"},
    )
    assert b"2/2" in os.read(ours, 10_000)


def test_the_quick_ending_keeps_the_status_and_what_libraries_do_at_exit():
    script = (
        "import atexit, sys; from sdts_ogr import cli\n"
        "def main(): atexit.register(print, 'cleaned up', file=sys.stderr); sys.exit(2)\n"
        "cli.main = main; cli.program()"
    )
    assert run(sys.executable, "-c", script, status=2).stderr == "cleaned up\n"
