"""The built ZIP in the real desktop program, under Xvfb, with a clean home and no variable."""

import json
import shutil
import zipfile
from pathlib import Path

import pyogrio
import pytest

import sdts_ogr
from tests.qgis import inputs
from tests.support import DATA, TRANSFERS, catalog, optional, real, require, run

pytestmark = pytest.mark.long
HERE = Path(__file__).parent
SCENES = """install drop_catalog drop_archive drop_every_file_twice drop_folder_of_archives
    drop_many add_catalog add_archive add_zip browse stack_concord census switch_view
    elevation_models add_raster several_in_one_archive
    drawing source_styles processing_tools save_project reload_plugin""".split()


@pytest.fixture(scope="module")
def work(tmp_path_factory):
    require(shutil.which("qgis") and shutil.which("xvfb-run"), "qgis and xvfb")
    optional("ezdxf")
    folder = tmp_path_factory.mktemp("qgis")
    inputs.build_zip(folder / "plugin.zip")
    sdts_ogr.encode(DATA / "site.dxf", folder / "site", "cadd")
    inputs.layered_drawing(folder)
    inputs.painted(folder)
    inputs.sheet(folder)
    inputs.sheet(folder, "sheet2", "SECOND SHEET")
    sound = inputs.two_points(folder)
    for name in ("downloads/sound.zip", "downloads/sound.tar.gz", "shelf/sound.zip"):
        inputs.pack(sound, folder / name)
    for number in range(21):
        inputs.pack(sound, folder / "many" / f"{number}.zip")
    inputs.pack(real("dem-8821"), folder / "dem.tar.gz")
    for transfer in (sound, real("dem-8821")):
        shutil.copytree(transfer, folder / "several" / transfer.name)
    inputs.pack(folder / "several", folder / "several.tar.gz")
    shutil.copy(real("archives") / "1560261.HP.sdts.tar.gz", folder / "shelf" / "contours.tar.gz")
    with zipfile.ZipFile(folder / "shelf" / "other.zip", "w") as other:
        other.write(DATA / "mill-valley.geojson", "other.geojson")
    return folder


def desktop(work, scenes, *project):
    given = {
        "work": work,
        "real": TRANSFERS,
        "catalog": catalog("dlg-concord-hy").name,
        "helpers": HERE,
        "scenes": scenes,
    }
    environment = {
        "HOME": str(work),
        "PATH": "/usr/bin:/bin",
        "SESSION": json.dumps(given, default=str),
    }
    options = ("--nologo", "--noversioncheck", "--code", HERE / "desktop_session.py")
    run("xvfb-run", "-a", "qgis", *options, *project, env=environment, cwd=work)
    outcome = json.loads((work / "results.json").read_text())
    assert not outcome["failures"], "\n".join(outcome["failures"].values())
    return outcome["results"]


@pytest.fixture(scope="module")
def results(work):
    return desktop(work, SCENES)


@pytest.fixture(scope="module")
def later(work, results):
    """Start QGIS again, after the saved project's folder has moved."""
    (work / "before").rename(work / "after")
    released = work / "released"
    shutil.copytree(DATA / "mill-valley", released / "valley")
    inputs.pack(released / "valley", released / "valley.zip")
    shutil.copy(HERE / "first-release.qgs", released)
    return desktop(work, ["reopened", "released_project"], work / "after" / "saved.qgz")


def test_the_package_is_the_one_in_the_zip(results, work):
    assert results["install"].startswith(str(work))


def test_a_dropped_transfer_is_one_group_of_its_features(results):
    ((name, layers),) = results["drop_catalog"]
    assert name == "CONCORD, MA / HYDROGRAPHY"
    assert list(layers) == ["hydrography_points", "hydrography_lines", "hydrography_areas"]
    assert {layer["driver"] for layer in layers.values()} == {"PySDTS"}
    lines, areas = layers["hydrography_lines"], layers["hydrography_areas"]
    assert lines["name"] == "CONCORD, MA - Hydrography: lines"
    assert (areas["count"], areas["crs"]) == (480, "EPSG:26719")
    assert lines["categories"]["Stream"]
    assert "Positional accuracy: " in lines["abstract"]


def test_an_archive_opens_alike_when_dropped_and_from_the_browser(results, work):
    ((name, layers),) = results["drop_archive"]
    assert name == "MAYNARD, MA / HYPSOGRAPHY"
    assert layers["hypsography_lines"]["labelled"]
    assert results["browse"]["groups"] == results["drop_archive"]
    assert len(list((work / "shelf").iterdir())) == 3


def test_an_archive_is_one_item_in_the_browser(results):
    assert results["browse"]["items"] == ["contours.tar.gz (SDTS)", "other.zip", "sound.zip (SDTS)"]


@pytest.mark.parametrize(
    ("scene", "title"),
    [("add_catalog", "CONCORD, MA / HYDROGRAPHY"), ("add_archive", "MAYNARD, MA / HYPSOGRAPHY")],
)
def test_add_vector_layer_gives_one_dressed_group_of_the_chosen_modules(results, scene, title):
    ((name, layers),) = results[scene]
    assert name == title
    assert {layer["driver"] for layer in layers.values()} == {"PySDTS"}
    shown = [layers[module]["visible"] for module in ("LE01", "PC01", "NO01", "NP01")]
    assert shown == [True, True, False, False]
    assert layers["LE01"]["name"].endswith("graphy: lines (LE01)")
    assert len(layers["LE01"]["categories"]) > 2
    assert "Positional accuracy: " in layers["LE01"]["abstract"]


def test_a_zip_offers_each_layer_once(results):
    assert results["add_zip"]["offered"] == [2]
    ((_, layers),) = results["add_zip"]["groups"]
    assert {name: layer["count"] for name, layer in layers.items()} == {"NE01": 2, "AP01": 2}


def test_all_files_of_a_transfer_give_it_once(results):
    assert len(results["drop_every_file_twice"]["groups"]) == 1
    assert results["drop_every_file_twice"]["messages"] == ["two is open already."]


def test_a_folder_gives_a_group_for_each_archive_under_its_own_name(results):
    first, second = results["drop_folder_of_archives"]["groups"]
    assert {first[0], second[0]} == {"two", "two (sound.zip)"}
    assert first[1]["two"]["name"] != second[1]["two"]["name"]
    assert not results["drop_folder_of_archives"]["messages"]


def test_many_archives_are_asked_about_and_can_be_stopped(results):
    questions, after_no, after_cancelling, messages = results["drop_many"]
    assert [question[:11] for question in questions] == ["Open all 21"] * 2
    assert (after_no, after_cancelling) == (0, 3)
    assert messages == ["Stopped after 3 of 21."]


def test_layers_stack_as_on_a_sheet_in_any_order_of_dropping(results):
    first, second = results["stack_concord"]["orders"]
    assert first == second
    assert first[3:] == [
        "railroads_lines",
        "boundaries_lines",
        "hydrography_lines",
        "hydrography_areas",
        "boundaries_areas",
    ]
    assert results["stack_concord"]["pond"] == "#b4ddf5"
    assert results["stack_concord"]["after"] == [None, *first]


def test_the_view_fits_the_census_map(results):
    is_all_in_view, share = results["census"]
    assert is_all_in_view
    assert share > 0.9


def test_the_modules_are_one_click_away(results):
    def shown(groups):
        return {name for _, layers in groups for name, layer in layers.items() if layer["visible"]}

    (there, modules), (back, features) = results["switch_view"]
    assert (there, shown(modules)) == ("Show SDTS Modules", {"NE01", "AP01"})
    assert (back, shown(features)) == ("Show SDTS Map", {"two"})
    assert len(features) == 2


@pytest.mark.parametrize("form", ["dem-8821", "dem.tar.gz"])
def test_a_dem_has_tints_and_shade(results, form):
    ((_, layers),), order, color_count = results["elevation_models"][form]
    assert order == ["hillshade", "elevation"]
    assert layers["elevation"]["name"].endswith("elevation (m)")
    assert color_count > 1000


def test_add_raster_layer_gives_tints_and_shade_too(results):
    assert results["add_raster"] == [["hillshade", "elevation"], []]


def test_an_archive_of_several_transfers_gives_each(results, work):
    groups, messages = results["several_in_one_archive"]
    assert not messages
    assert [list(layers) for _, layers in groups] == [["two"], ["hillshade", "elevation"]]
    assert pyogrio.read_info(work / "several.gpkg")["features"] == 2


def test_a_dem_without_cells_is_explained(results):
    (message,) = results["elevation_models"]["no cells"]
    assert "CEL0" in message


def test_labels_and_cad_colours_show(results):
    assert results["drawing"]["groups"][0][1]["labels"]["labelled"]
    assert {"#ff0000", "#0000ff", "#aad2f0"} <= set(results["drawing"]["colors"])


def test_one_switch_serves_all_of_a_cad_layer(results):
    ((_, before),), ((_, after),) = results["drawing"]["at first"], results["drawing"]["switched"]
    for name in ("lines", "labels"):
        assert before[name]["categories"] == {"WALLS": True, "it's [ % 1 %] off": False}
        assert after[name]["categories"] == {"WALLS": False, "it's [ % 1 %] off": False}


def test_a_gis_layer_is_drawn_by_its_styles(results):
    assert {"#ff0000", "#ff00ff", "#0000ff"} <= set(results["source_styles"]["colors"])


def test_processing_tools_work_on_the_layers(results, work):
    packaged = {name for name, _ in pyogrio.list_layers(work / "packaged.gpkg")}
    assert {"FIRST SHEET - sheet", "SECOND SHEET - sheet"} <= packaged
    for name in ("sound.tar.gz", "sound.zip"):
        assert pyogrio.read_info(work / f"{name}.gpkg")["features"] == 2
    assert pyogrio.read_info(work / "areas.gpkg")["total_bounds"][0] > 300_000


def test_the_plugin_reloads_cleanly(results):
    assert results["reload_plugin"] == 1


def test_a_project_opens_again_after_its_folder_has_moved(results, later):
    assert len(results["save_project"][0]) == 4
    assert later["reopened"] == results["save_project"]


def test_a_project_of_the_first_release_opens(later):
    layers = [layer for _, layers in later["released_project"] for layer in layers.values()]
    assert len(layers) == 3
    assert all(layer["valid"] and layer["count"] for layer in layers)
