"""Every example runs, the docs name the whole API, and the samples are current."""

import re
import shutil
import sys

import pytest

import sdts_ogr
from tests.support import DATA, ROOT, codes, contents, optional, plugin_environment, require, run


def examples(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (ROOT / page).read_text(), re.DOTALL)


def run_examples(page, folder, environment):
    """Run a page's examples in a copy of the samples. Give what its Python printed."""
    require(shutil.which("ogr2ogr"), "ogr2ogr")
    optional("ezdxf")
    (folder / ".venv").symlink_to(sys.prefix)
    shutil.copytree(DATA, folder / "data")
    run("bash", "-ec", "".join(examples(page, "sh")), env=environment, cwd=folder)
    script = "".join(examples(page, "python"))
    return run(sys.executable, "-c", script, env=environment, cwd=folder).stdout


def test_the_readme_in_a_clean_home(tmp_path):
    printed = run_examples("README.md", tmp_path, {"HOME": str(tmp_path), "PATH": "/usr/bin:/bin"})
    assert "Mill Lake" in printed
    for name in (
        "map.gpkg",
        "map.zip",
        "all.gpkg",
        "stations/README",
        "back.dxf",
        "converted/stations.gpkg",
    ):
        assert (tmp_path / name).is_file()


PAGES = [f"docs/{path.name}" for path in sorted((ROOT / "docs").glob("*.md"))]


@pytest.mark.long
@pytest.mark.hosts
@pytest.mark.parametrize("page", [page for page in PAGES if examples(page, "(?:sh|python)")])
def test_the_examples_of_a_page(tmp_path, page):
    run_examples(page, tmp_path, plugin_environment(HOME=str(tmp_path)))
    assert {path.name for path in tmp_path.iterdir()} > {".venv", "data"}


def test_the_demo(tmp_path):
    assert "read by PySDTS" in run(sys.executable, DATA / "demo.py", tmp_path / "a.gpkg").stdout
    assert (tmp_path / "a.gpkg").is_file()


def test_the_public_names_are_those_in_the_docs():
    page = (ROOT / "docs" / "python.md").read_text()
    assert [name for name in sdts_ogr.__all__ if f"`{name}" not in page] == []
    assert all(getattr(sdts_ogr, name) for name in sdts_ogr.__all__)


def anchors_of(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def test_the_readme_lists_every_page():
    assert [page for page in PAGES if f"]({page})" not in (ROOT / "README.md").read_text()] == []


def test_links_lead_somewhere():
    for page in (ROOT / "README.md", *(ROOT / "docs").glob("*.md")):
        for target, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text()):
            path = page.parent / target if target else page
            assert path.exists(), (page, target)
            assert not anchor or anchor in anchors_of(path), (page, target, anchor)


@pytest.mark.parametrize("name", ["stations", "mill-valley"])
def test_the_samples_are_valid_and_what_the_script_builds(tmp_path, name):
    optional("ezdxf")
    script = "import build, pathlib, sys; build.build(pathlib.Path(sys.argv[1]))"
    run(sys.executable, "-B", "-c", script, tmp_path, cwd=DATA)
    assert contents(tmp_path / name) == contents(DATA / name)
    assert not codes(sdts_ogr.validate(DATA / name))
