import os

import pytest

import sdts_ogr
from tests.support import DATA, contents

STATIONS = DATA / "stations"


def snapshot(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.mark.parametrize("name", ["out", "out.tar.gz", "out.zip"])
def test_the_same_input_and_epoch_give_the_same_bytes(tmp_path, monkeypatch, name):
    monkeypatch.setenv("SOURCE_DATE_EPOCH", "86400")
    for folder in ("a", "b"):
        sdts_ogr.encode(STATIONS, tmp_path / folder / name, "point")
    assert sorted(snapshot(tmp_path / "a").values()) == sorted(snapshot(tmp_path / "b").values())
    assert sdts_ogr.open(tmp_path / "a" / name).metadata["CREATION_DATE"] == "19700102"
    assert len(contents(tmp_path / "a" / name)["NE01"][1]) == 6


@pytest.mark.parametrize("name", ["out", "out.zip"])
def test_nothing_is_overwritten_unasked(tmp_path, name):
    sdts_ogr.encode(STATIONS, tmp_path / name, "point")
    before = snapshot(tmp_path)
    with pytest.raises(sdts_ogr.DataError, match="--overwrite"):
        sdts_ogr.encode(STATIONS, tmp_path / name, "cadd")
    assert snapshot(tmp_path) == before


def test_overwriting_removes_the_old_transfer_and_nothing_else(tmp_path):
    sdts_ogr.encode(DATA / "mill-valley", tmp_path, "cadd", prefix="OLD1")
    (tmp_path / "notes.txt").write_text("mine")
    sdts_ogr.encode(STATIONS, tmp_path, "point", overwrite=True)
    assert {path.name[:4] for path in tmp_path.iterdir()} == {"SDTS", "READ", "note"}


@pytest.mark.parametrize("moves", [0, 5, 25])
def test_an_interrupt_leaves_the_old_transfer_intact(tmp_path, monkeypatch, moves):
    sdts_ogr.encode(STATIONS, tmp_path, "point")
    before, replace, count = snapshot(tmp_path), os.replace, iter(range(1000))

    def interrupted(*paths):
        if next(count) == moves:
            raise KeyboardInterrupt
        replace(*paths)

    monkeypatch.setattr(os, "replace", interrupted)
    with pytest.raises(KeyboardInterrupt):
        sdts_ogr.encode(STATIONS, tmp_path, "cadd", overwrite=True)
    assert snapshot(tmp_path) == before
    assert len(list(tmp_path.iterdir())) == len(before)
