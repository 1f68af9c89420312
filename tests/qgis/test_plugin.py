"""The built ZIP in the real desktop program, under Xvfb, with a clean home and no variable."""

import json
import shutil
import sys
from pathlib import Path

import pytest

import sdts_ogr
from tests.support import DATA, ROOT, catalog, codes, real, require, run, values


@pytest.fixture(scope="module")
def work(tmp_path_factory):
    require(shutil.which("qgis") and shutil.which("xvfb-run"), "qgis and xvfb")
    folder = tmp_path_factory.mktemp("qgis")
    run(sys.executable, ROOT / "plugin" / "build_qgis_zip.py", folder / "plugin.zip")
    sdts_ogr.encode(DATA / "site.dxf", folder / "site", "cadd")
    return folder


def desktop(work, *project):
    given = {
        "out": work,
        "zip": work / "plugin.zip",
        "site": work / "site",
        "dem": catalog("dem-8821"),
        "catalog": catalog("dlg-concord-hy"),
        "archive": real("archives") / "1560261.HP.sdts.tar.gz",
        "reopen": bool(project),
    }
    environment = {
        "HOME": str(work),
        "PATH": "/usr/bin:/bin",
        "SESSION": json.dumps(given, default=str),
    }
    environment["CPL_VSIL_GZIP_WRITE_PROPERTIES"] = "NO"  # Else GDAL writes beside the archive.
    script = Path(__file__).with_name("desktop_session.py")
    run(
        "xvfb-run",
        "-a",
        "qgis",
        "--nologo",
        "--noversioncheck",
        "--code",
        script,
        *project,
        env=environment,
        cwd=work,
    )
    results = json.loads((work / "results.json").read_text())
    assert "failure" not in results, results["failure"]
    return results


@pytest.fixture(scope="module")
def results(work):
    return desktop(work)


@pytest.mark.parametrize("way", ["drop", "browse", "add_vector_layer"])
@pytest.mark.parametrize(
    ("form", "title"),
    [("catalog", "CONCORD, MA / HYDROGRAPHY"), ("archive", "MAYNARD, MA / HYPSOGRAPHY")],
)
def test_each_way_in_gives_one_dressed_group(results, way, form, title):
    ((name, layers),) = results[f"{way} {form}"]
    assert name == title
    assert {layer["driver"] for layer in layers.values()} == {"PySDTS"}
    assert [layers[module]["visible"] for module in ("LE01", "PC01", "NO01", "NP01")] == [
        True,
        True,
        False,
        False,
    ]
    assert layers["LE01"]["name"].endswith("graphy: lines (LE01)")
    assert len(layers["LE01"]["categories"]) > 2
    assert "Positional accuracy: " in layers["LE01"]["abstract"]


def test_the_map_is_drawn_by_the_package_in_the_zip(results, work):
    assert results["package"].startswith(str(work))
    ((_, layers),) = results["saved"]
    assert (layers["PC01"]["count"], layers["PC01"]["crs"]) == (537, "EPSG:26719")
    assert "Stream" in layers["LE01"]["categories"]
    assert len(results["map colors"]) > 100


def test_labels_and_cad_colours_show(results):
    assert results["site"][0][1]["NL01"]["labelled"]
    assert {"#ff0000", "#0000ff", "#aad2f0"} <= set(results["site colors"])


def test_a_dem_is_explained(results):
    assert "elevation model" in results["dem"][0]


def test_a_saved_project_opens_again(results, work):
    assert desktop(work, work / "saved.qgz")["reopened"] == results["saved"]


def test_the_processing_algorithm(results, work):
    assert (results["points"], results["lines"]) == ("written", "written")
    assert "Use the CADD Profile" in results["refused"]
    assert results["areas"] == "written" or "shapely" in results["areas"]
    assert not codes([*sdts_ogr.validate(work / "points"), *sdts_ogr.validate(work / "lines")])
    before = sdts_ogr.open(real("dlg-concord-hy"))["LE01"]
    assert values(sdts_ogr.open(work / "lines")["LS01"], "ENTITY_LABEL") == values(
        before, "ENTITY_LABEL"
    )
