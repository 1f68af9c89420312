import json
import os
import shutil
import signal
import subprocess
import time
from concurrent.futures import ThreadPoolExecutor

import pyogrio
import pyogrio.raw
import pytest

import sdts_ogr
from sdts_ogr.converter.discovery import Task
from sdts_ogr.converter.pool import results
from tests.bench.inputs import grid_transfer
from tests.handmade import Handmade
from tests.support import COMMAND, cli, codes, copy_real, real


@pytest.fixture
def tree(tmp_path):
    for place, name in (
        ("a/rr", "dlg-concord-rr"),
        ("b/rr", "dlg-concord-rr"),
        ("a_rr", "dlg-anacapa-bd"),
        ("dem", "dem-8821"),
        ("masterdd", "mdd-dlg3"),
        ("other", "not-sdts"),
    ):
        copy_real(name, tmp_path / "in" / place)
    shutil.copy(real("archives") / "1577410.RR.sdts.tar", tmp_path / "in")
    return tmp_path / "in"


def outputs(folder):
    return {path.name: path.stat().st_mtime_ns for path in folder.iterdir() if path.is_file()}


def test_a_tree_with_a_dem_a_bad_archive_and_clashing_names(tree, tmp_path):
    (tree / "bad.tar.gz").write_bytes(
        (real("archives") / "1560261.HP.sdts.tar.gz").read_bytes()[:5000]
    )
    done = cli(
        "convert", tree, tmp_path / "out", "--jobs", 2, "--report", tmp_path / "r.json", status=1
    )
    assert "7 transfers: 5 converted, 0 incomplete, 1 skipped, 1 failed." in done.stderr
    names = sorted(outputs(tmp_path / "out"))
    assert [name.partition("-")[0] for name in names] == [
        "1577410.RR.gpkg",
        "a_rr",
        "a_rr",
        "b_rr.gpkg",
        "dem.tif",
    ]
    report = json.loads((tmp_path / "r.json").read_text())
    assert [each["source"] for each in report["outcomes"] if each["status"] == "failed"] == [
        str(tree / "bad.tar.gz")
    ]


def test_a_second_run_does_only_what_is_left_and_never_mistakes_other_work_for_its_own(
    tree, tmp_path
):
    out = tmp_path / "out"
    with ThreadPoolExecutor(2) as executor:
        assert sdts_ogr.convert(tree, out, executor=executor).ok
    (out / "b_rr.gpkg").unlink()
    before = outputs(out)
    assert [
        each.output for each in sdts_ogr.convert(tree, out).outcomes if each.status == "converted"
    ] == [str(out / "b_rr.gpkg")]
    assert before.items() < outputs(out).items()
    assert not sdts_ogr.convert(tree, out, layers="LE01").ok
    assert sdts_ogr.convert(tree, out, layers="LE01", overwrite=True).ok
    assert pyogrio.list_layers(out / "b_rr.gpkg")[:, 0].tolist() == ["LE01", "layer_styles"]


@pytest.mark.parametrize("signals", [[signal.SIGKILL], [signal.SIGINT] * 3, [signal.SIGTERM]])
@pytest.mark.long
def test_after_a_kill_the_same_command_finishes(tmp_path, signals):
    for number in range(24):
        copy_real("dlg-concord-bd", tmp_path / "in" / f"q{number}")
    command = ["convert", tmp_path / "in", tmp_path / "out", "--jobs", "2"]
    with subprocess.Popen([COMMAND, *command], start_new_session=True) as process:
        while process.poll() is None and not list(tmp_path.glob("out/*.gpkg")):
            time.sleep(0.005)
        try:
            for number in signals:
                os.killpg(process.pid, number)
                time.sleep(0.002)
            process.wait(120)
        finally:
            process.kill()
    done = outputs(tmp_path / "out")
    assert f"{24 - len(done)} converted, 0 incomplete, {len(done)} skipped" in cli(*command).stderr
    assert {
        pyogrio.read_info(path, layer="LE01")["features"] for path in tmp_path.glob("out/*.gpkg")
    } == {194}
    assert not list((tmp_path / "out").rglob("*.partial"))


@pytest.mark.long
@pytest.mark.parametrize("number", [signal.SIGKILL, signal.SIGTERM])
def test_after_a_kill_a_merge_decodes_only_what_is_left(tmp_path, number):
    for index in range(24):
        source = copy_real("dlg-concord-bd", tmp_path / "in" / f"q{index}")
        title = source / "BD01IDEN.DDF"
        title.write_bytes(title.read_bytes().replace(b"CONCORD", b"SHEET%02d" % index))
    command = ["convert", tmp_path / "in", tmp_path / "all.gpkg", "--merge", "--jobs", "2"]
    with subprocess.Popen([COMMAND, *command], start_new_session=True) as process:
        while process.poll() is None and len(list(tmp_path.glob(".*.partial/*"))) < 7:
            time.sleep(0.005)
        os.killpg(process.pid, number)
    assert " 0 skipped" not in cli(*command).stderr
    lines = pyogrio.read_info(tmp_path / "all.gpkg", layer="boundaries_lines")
    assert lines["features"] == 24 * 194
    assert sorted(path.name for path in tmp_path.iterdir()) == ["all.gpkg", "in"]


def fatal_for_b(task):
    return os._exit(1) if task.name == "b" else task.name


def test_a_process_that_dies_costs_only_its_own_task():
    found = dict(results(fatal_for_b, [Task(name, name) for name in "abcdefg"], 2, None))
    assert [task.name for task, result in found.items() if result != task.name] == ["b"]
    assert len(found) == 7


def test_several_transfers_in_one_folder(tmp_path):
    for name in ("dlg-concord-rr", "dlg-anacapa-bd"):
        copy_real(name, tmp_path / "in")
    sdts_ogr.convert(tmp_path / "in", tmp_path / "out")
    assert sorted(outputs(tmp_path / "out")) == ["in+BD01.gpkg", "in+RR01.gpkg"]


@pytest.mark.long
def test_merging_zones_needs_a_target_and_tells_of_a_coarse_shift(tmp_path):
    sources, path = (
        [real("dlg-concord-bd"), real("dlg-anacapa-bd"), real("dlg-concord-rr")],
        tmp_path / "all.gpkg",
    )
    assert "--t-srs" in cli("convert", *sources, path, "--merge", status=1).stderr
    assert not list(tmp_path.iterdir())
    assert (
        "coarse datum shift"
        in cli("convert", *sources, path, "--merge", "--t-srs", "EPSG:4326").stderr
    )
    meta, _, _, (source,) = pyogrio.raw.read(path, "boundaries_lines", columns=["SOURCE"])
    assert (meta["crs"], source.tolist()) == (
        "EPSG:4326",
        ["dlg-anacapa-bd"] * 12 + ["dlg-concord-bd"] * 194,
    )
    assert {"railroads_areas", "sources"} < {name for name, _ in pyogrio.list_layers(path)}


def test_feet_and_metres_never_share_a_column(tmp_path):
    for unit, form, value in (("FEET", "I", "100"), ("METERS", "R", "30.5")):
        made = (
            Handmade()
            .plain("CATS", {"NAME": "*", "THEM": "Contours"})
            .attributes("AP01", "ELEVATION!N", f"(I,{form})", f"100\x1f{value}")
        )
        made.plain("DDSH", {"NAME": "AP01", "ATLB": "ELEVATION", "UNIT": unit})
        made.objects("NE01", {"SADR": [(1, 1)], "ATID": "AP01#1"}).write(tmp_path / "in" / unit)
    report = sdts_ogr.convert(tmp_path / "in", tmp_path / "a.gpkg", merge=True)
    frame = pyogrio.read_dataframe(tmp_path / "a.gpkg", layer="contours_points").fillna(0)
    assert frame[["ELEVATION_FEET", "ELEVATION_METERS", "N"]].values.tolist() == [
        [100, 0, 100],
        [0, 100, 30.5],
    ]
    assert codes(report.findings) == {"mixed-units"}


@pytest.mark.long
def test_a_transfer_large_enough_to_be_written_in_parts(tmp_path):
    sdts_ogr.convert(grid_transfer(tmp_path / "in", 101), tmp_path / "a.gpkg")
    areas = pyogrio.read_dataframe(tmp_path / "a.gpkg", layer="PC01")[1:]
    assert (len(areas), areas.is_valid.all()) == (101**2, True)
    assert areas.area.sum() == pytest.approx(5050**2, rel=1e-3)
    names = pyogrio.read_dataframe(tmp_path / "a.gpkg", layer="LE01")["NAME"]
    assert names.tolist() == [f"ROAD {number + 1}" for number in range(2 * 101 * 102)]
