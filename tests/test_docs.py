"""The README's examples run, the docs name the whole API, and the samples are current."""

import re
import shutil
import sys

import pytest

import sdts_ogr
from tests.support import DATA, ROOT, codes, contents, require, run


def examples(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (ROOT / page).read_text(), re.DOTALL)


def test_the_readme_in_a_clean_home(tmp_path):
    require(shutil.which("ogr2ogr"), "ogr2ogr")
    (tmp_path / ".venv").symlink_to(sys.prefix)
    shutil.copytree(DATA, tmp_path / "data")
    given = {"env": {"HOME": str(tmp_path), "PATH": "/usr/bin:/bin"}, "cwd": tmp_path}
    run("bash", "-ec", "".join(examples("README.md", "sh")), **given)
    for name in ("valley.gpkg", "stations/README", "back.dxf", "converted/stations.gpkg"):
        assert (tmp_path / name).is_file()
    assert (
        "Mill Lake" in run(sys.executable, "-c", *examples("README.md", "python"), **given).stdout
    )
    assert (
        "ZZ0001" in run(sys.executable, "-c", *examples("docs/python.md", "python"), **given).stdout
    )


def test_the_demo(tmp_path):
    assert "read by PySDTS" in run(sys.executable, DATA / "demo.py", tmp_path / "a.gpkg").stdout
    assert (tmp_path / "a.gpkg").is_file()


def test_the_public_names_are_those_in_the_docs():
    page = (ROOT / "docs" / "python.md").read_text()
    assert [name for name in sdts_ogr.__all__ if f"`{name}" not in page] == []
    assert all(getattr(sdts_ogr, name) for name in sdts_ogr.__all__)


def test_links_lead_somewhere():
    for page in (ROOT / "README.md", *(ROOT / "docs").glob("*.md")):
        for target in re.findall(r"\]\(([^)#]+)", page.read_text()):
            assert (page.parent / target).exists(), (page, target)


@pytest.mark.parametrize("name", ["stations", "mill-valley"])
def test_the_samples_are_valid_and_what_the_script_builds(tmp_path, name):
    script = "import build, pathlib, sys; build.build(pathlib.Path(sys.argv[1]))"
    run(sys.executable, "-B", "-c", script, tmp_path, cwd=DATA)
    assert contents(tmp_path / name) == contents(DATA / name)
    assert not codes(sdts_ogr.validate(DATA / name))
