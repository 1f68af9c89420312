"""What `info` says by default, and what `--help` says."""

import shlex

import pytest
from click.testing import CliRunner

import sdts_ogr
from sdts_ogr.cli.commands import commands
from sdts_ogr.cli.examples import EXAMPLES
from sdts_ogr.cli.summary import readable
from tests.support import DATA, real

SCREEN = 24


def summary(path, **options):
    return readable(sdts_ogr.open(path), source="sheet one", **options)


@pytest.mark.parametrize(
    ("name", "facts"),
    [
        (
            "dlg-concord-hy",
            [
                "USGS digital line graph",
                "42.37",
                "71.2",
                "Map of 1978; transfer made 2001-01-29",
                "1:25,000",
                "EPSG:26719",
                "Shoreline (503), Stream (295)",
                "None that touches",
                "sdts-ogr convert 'sheet one' map.gpkg --view features",
            ],
        ),
        ("tiger-2500", ["warnings, given below", "sdts-ogr validate", "12-22-93"]),
        ("dem-8821", ["343 columns x 471 rows", "From 1520 to 1826 meters", "NGVD", "dem.tif"]),
        ("dem-no-cells", ["The file with the cells is missing"]),
        ("mdd-dlg3", ["master data dictionary", "--all-tables"]),
    ],
)
def test_the_summary_fits_a_screen(name, facts):
    text = summary(real(name))
    assert [fact for fact in facts if fact not in text] == []
    assert len(text.splitlines()) <= SCREEN
    assert max(map(len, text.splitlines())) <= 100
    assert "MAP_DATE" not in text


def test_full_gives_the_rest():
    text = summary(real("dlg-concord-hy"), full=True)
    assert all(
        part in text for part in ("Positional accuracy", "Data structure: DLG-3", "ENTITY_NAME")
    )


@pytest.mark.parametrize("full", [False, True])
def test_a_title_cannot_forge_a_line(tmp_path, made, full):
    made.plain("IDEN", {"TITL": "Map\nNext\n  rm -r ~"}).objects("NE01", {"SADR": [(1, 1)]})
    lines = summary(made.write(tmp_path), full=full).splitlines()
    assert lines[0] == "Map\\nNext\\n  rm -r ~"
    assert lines.count("Next") == 1


def test_each_command_has_a_whole_summary_and_an_example():
    listing = CliRunner().invoke(commands, ["--help"]).output.partition("Commands:")[2]
    assert "..." not in listing
    assert set(commands.commands) <= set(EXAMPLES)
    for name in commands.commands:
        assert EXAMPLES[name] in CliRunner().invoke(commands, [name, "--help"]).output


@pytest.mark.parametrize("name", [name for name in commands.commands if "data" in EXAMPLES[name]])
def test_the_examples_run(tmp_path, monkeypatch, name):
    (tmp_path / "data").symlink_to(DATA)
    monkeypatch.chdir(tmp_path)
    result = CliRunner().invoke(commands, shlex.split(EXAMPLES[name])[1:], standalone_mode=False)
    assert (result.exception, result.return_value) == (None, 0)
