"""Every source is accounted for, and nothing is taken as done that is not."""

import gzip
import json
import os
import shutil
import sys
from concurrent import futures
from pathlib import Path

import pyogrio
import pytest

import sdts_ogr
from sdts_ogr.converter import Outcome, gathered_findings, is_collection, pool
from sdts_ogr.model import Finding
from tests.converter.sheets import packed, put, road, statuses
from tests.sources.test_forms import tar, zipped
from tests.support import codes, copy_real, optional, real, values


def test_every_source_that_looks_like_sdts_has_an_outcome(tmp_path):
    top, sound = tmp_path / "in", road(tmp_path / "sound")
    archive = packed(sound)
    good = {f"{kind}.sdts.tar.{kind}": packed(sound, f"w:{kind}") for kind in ("gz", "bz2", "xz")}
    bad = {
        "header.sdts.tar.gz": gzip.compress(b"X" + archive[1:]),
        "html.tar.gz": gzip.compress(b"<html>Not found</html>"),
        "old.sdts.tar.Z": b"\x1f\x9d\x90abc",
        "empty.sdts.tar": tar({"notes.txt": b"nothing"}),
        "partly.tar.gz.part": gzip.compress(archive)[:300],
        "hollow/RD01CATD.DDF": b"",
        "renamed/RD01CATD": (sound / "RD01CATD.DDF").read_bytes(),
    }
    innocent = {"notes.txt.gz": gzip.compress(b"notes"), "photos.zip": zipped({"a.jpg": b"1"})}
    for name, data in {**good, **bad, **innocent}.items():
        put(top / name, data)
    report = sdts_ogr.convert(top, tmp_path / "out")
    failed = {each.source: each.message for each in report.outcomes if each.status == "failed"}
    assert set(failed) == {str(top / name) for name in bad}
    assert "Unix compress (.Z)" in failed[str(top / "old.sdts.tar.Z")]
    assert {path.name for path in tmp_path.glob("out/*.gpkg")} == {"gz.gpkg", "bz2.gpkg", "xz.gpkg"}
    assert (len(report.outcomes), report.ok) == (10, False)


def test_a_bad_archive_inside_another_costs_only_itself(tmp_path):
    sound = packed(road(tmp_path / "sound"), "w:gz")
    members = {"a.tar.gz": sound[:-20], "b.tar.gz": sound, "c.sdts.tar.gz": b"<html>"}
    source = put(tmp_path / "all.zip", zipped(members))
    assert statuses(sdts_ogr.convert(source, tmp_path / "out")) == ["failed", "converted", "failed"]
    report = sdts_ogr.convert(source, tmp_path / "one.gpkg")
    assert statuses(report) == ["converted", "failed", "failed"]


def test_a_damaged_header_does_not_hide_the_rest_of_a_tar(tmp_path):
    for name in "ab":
        road(tmp_path / "in" / name)
    archive = packed(tmp_path / "in").replace(b"./b/\0", b"./X/\0")
    report = sdts_ogr.convert(put(tmp_path / "both.tar", archive), tmp_path / "out")
    assert sorted(statuses(report)) == ["converted", "failed"]


@pytest.fixture
def converted(tmp_path):
    for name in "ab":
        road(tmp_path / "in" / name)
    assert sdts_ogr.convert(tmp_path / "in", tmp_path / "out").ok
    return lambda **options: sdts_ogr.convert(tmp_path / "in", tmp_path / "out", **options)


def test_resume_goes_by_the_bytes_of_the_source_and_not_by_its_date(tmp_path, converted):
    os.utime(tmp_path / "in/b/RD01LE01.DDF", (1, 1))
    changed = tmp_path / "in/a/RD01IDEN.DDF"
    before = changed.stat()
    changed.write_bytes(changed.read_bytes().replace(b"ROADS", b"TOADS"))
    os.utime(changed, ns=(before.st_atime_ns, before.st_mtime_ns))
    report = converted()
    assert statuses(report) == ["failed", "skipped"]
    assert "have changed" in report.outcomes[0].message


def test_an_emptied_output_is_written_again_but_an_altered_one_is_left(tmp_path, converted):
    put(tmp_path / "out/a.gpkg", b"")
    altered = (tmp_path / "out/b.gpkg").read_bytes().replace(b"ROADS", b"TOADS")
    put(tmp_path / "out/b.gpkg", altered)
    report = converted()
    assert statuses(report) == ["converted", "failed"]
    assert codes(report.outcomes[0].findings) == {"output-damaged"}
    assert pyogrio.read_info(tmp_path / "out/a.gpkg", layer="LE01")["features"] == 1
    assert (tmp_path / "out/b.gpkg").read_bytes() == altered


def test_a_folder_of_shapefiles_that_lost_a_file_is_made_whole(tmp_path, converted):
    converted(format="shp")
    (tmp_path / "out/a/LE01.dbf").unlink()
    assert statuses(converted(format="shp")) == ["converted", "skipped"]
    assert (tmp_path / "out/a/LE01.dbf").exists()


def test_two_runs_into_one_folder_do_each_transfer_once(tmp_path):
    for number in range(8):
        road(tmp_path / "in" / f"q{number}")

    def run(_=None):
        return statuses(sdts_ogr.convert(tmp_path / "in", tmp_path / "out"))

    with futures.ThreadPoolExecutor(2) as threads:
        first, second = threads.map(run, range(2))
    assert [sorted(pair) for pair in zip(first, second)] == [["converted", "skipped"]] * 8
    assert run() == ["skipped"] * 8


@pytest.mark.parametrize("name", ["out", "all.gpkg", "all.parquet", "all.shp"])
def test_names_that_are_not_utf8(tmp_path, name):
    if name.endswith("parquet"):
        optional("pyarrow")
    archive, odd = packed(road(tmp_path / "sound")), os.fsdecode(b"ca\xf1on")
    put(tmp_path / "in" / f"{odd}.tar", archive)
    output = tmp_path / odd / f"{odd}{name}"
    report = tmp_path / odd / "r.json"
    assert sdts_ogr.convert(tmp_path / "in", output, merge="." in name, report=report).ok
    assert odd in json.loads(report.read_text())["outcomes"][0]["source"]
    if name == "all.gpkg":
        paths = pyogrio.read_dataframe(output.rename(tmp_path / name), layer="sources")["PATH"]
        assert "ca\\xf1on.tar" in paths[0]


def interrupt(*_):
    raise KeyboardInterrupt


def test_a_run_that_stops_reports_every_source(tmp_path):
    for name in "abc":
        road(tmp_path / "in" / name)
    path = tmp_path / "r.json"
    with pytest.raises(KeyboardInterrupt):
        sdts_ogr.convert(tmp_path / "in", tmp_path / "out", progress=interrupt, report=path)
    report = json.loads(path.read_text())
    assert (report["ok"], report["counts"]) == (False, {"converted": 1, "failed": 2})
    road(tmp_path / "in" / "d", zone=18)
    with pytest.raises(sdts_ogr.DataError, match="--t-srs"):
        sdts_ogr.convert(tmp_path / "in", tmp_path / "a.gpkg", merge=True, report=path)
    report = json.loads(path.read_text())
    assert (report["counts"], "--t-srs" in report["stopped"]) == ({"failed": 4}, True)


def test_a_warning_for_many_transfers_comes_once_with_a_count():
    def outcome(source, *messages):
        findings = [Finding("warning", "old", source, None, message) for message in messages]
        return Outcome.written(source, "out", 0, findings)

    outcomes = [outcome(f"q{number}", f"Made in {1900 + number % 90}.") for number in range(2000)]
    gathered = gathered_findings([*outcomes, outcome("odd", "Lacks 1.", "Lacks 2.")])
    assert [finding.message for finding in gathered] == [
        "Made in 1900. This, or the like, holds for 2,000 transfers.",
        "Lacks 1.",
        "Lacks 2.",
    ]


@pytest.mark.parametrize("place", ["elsewhere/codes", "elsewhere/codes.tar.gz"])
def test_a_master_dictionary_anywhere_in_the_tree_is_used(tmp_path, place):
    source = copy_real("dlg-sample-hy", tmp_path / "in/deep/down/hy")
    if place.endswith("gz"):
        put(tmp_path / "in" / place, packed(real("mdd-dlg3"), "w:gz"))
    else:
        copy_real("mdd-dlg3", tmp_path / "in" / place)
    sdts_ogr.convert(tmp_path / "in", tmp_path / "out", layers="LE01")
    names = pyogrio.read_dataframe(tmp_path / "out/deep_down_hy.gpkg", layer="LE01")["ENTITY_NAME"]

    def read(**options):
        return set(values(sdts_ogr.open(source, **options)["LE01"], "ENTITY_NAME")) - {None}

    assert set(names.dropna()) == read(dictionary=real("mdd-dlg3")) != read()


def test_a_transfer_lists_no_long_folder(tmp_path, monkeypatch):
    """That would make the cost of each grow with the size of the batch."""
    source = shutil.copy(real("archives") / "1577410.RR.sdts.tar", tmp_path / "a.tar")
    listed = []
    for name in ("listdir", "scandir"):
        original = getattr(os, name)
        monkeypatch.setattr(os, name, lambda path, f=original: listed.append((f, path)) or f(path))
    assert sdts_ogr.convert([source, road(tmp_path / "b")], tmp_path / "out").ok
    whole = {Path(path) for f, path in listed if f.__name__ == "listdir" and isinstance(path, str)}
    assert tmp_path not in whole
    assert not {tmp_path / "out", tmp_path / "out/.sdts-ogr"} & {
        Path(path) for _, path in listed if not isinstance(path, int)
    }


def test_what_is_a_collection(tmp_path):
    road(tmp_path / "a")
    road(tmp_path / "a/older")
    copy_real("mdd-dlg3", tmp_path / "one/masterdd")
    road(tmp_path / "one/map")
    assert [is_collection(str(tmp_path / name)) for name in ("a", "one", "")] == [
        False,
        False,
        True,
    ]


def test_windows_gets_no_more_workers_than_it_can_wait_on(monkeypatch):
    monkeypatch.setattr(futures, "ProcessPoolExecutor", lambda count, initializer: count)
    assert pool._processes(128) == 128
    monkeypatch.setattr(sys, "platform", "win32")
    assert pool._processes(128) == 61
