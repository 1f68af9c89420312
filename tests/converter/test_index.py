import json

import pyogrio
import pytest

import sdts_ogr
from sdts_ogr.decoder import Transfer
from tests.converter.sheets import put, road, sheet
from tests.support import cli, real


def indexed(sources, tmp_path):
    report = sdts_ogr.index(sources, tmp_path / "index.gpkg")
    rows = pyogrio.read_dataframe(tmp_path / "index.gpkg", layer="transfers")
    return rows.set_index("SOURCE"), report


def test_stated_extents_need_no_features(tmp_path, monkeypatch):
    monkeypatch.delattr(Transfer, "_module_layer")
    names = ("dlg-concord-rr", "dem-8821", "grass-fld1", "mdd-dlg3", "dem-no-cells")
    rows, report = indexed([*map(real, names), put(tmp_path / "bad.tar", b"no")], tmp_path)
    railroads = rows.loc["dlg-concord-rr"]
    assert railroads[["TITLE", "THEME", "KIND", "SCALE", "EPSG", "LINES", "POLYGONS"]].tolist() == [
        "CONCORD, MA / RAILROADS",
        "RAILROADS",
        "vector",
        25000,
        26719,
        41,
        9,
    ]
    assert railroads.geometry.bounds == pytest.approx((-71.375, 42.375, -71.25, 42.5), abs=1e-3)
    assert railroads.geometry.exterior.is_ccw
    dem = rows.loc["dem-8821"]
    assert (dem["ROWS"], dem["COLUMNS"], dem["KIND"]) == (471, 343, "raster")
    assert dem.geometry.bounds == pytest.approx((-109, 44.375, -108.875, 44.5), abs=1e-3)
    assert rows["STATE"].to_dict() == {
        **dict.fromkeys(names, "ok"),
        "dem-no-cells": "damaged",
        "bad": "failed",
    }
    assert (rows.geometry["bad"], "bad.tar" in rows["MESSAGE"]["bad"]) == (None, True)
    assert not report.ok


def test_an_extent_that_is_absent_or_absurd_comes_from_the_features(tmp_path):
    source = road(tmp_path / "a", (-70.6, 43.2), (-70.5, 43.3))
    rows, _ = indexed([source, real("tiger-2500")], tmp_path)
    assert rows["PLACED_BY"].tolist() == ["features", "features"]
    assert rows.geometry["a"].bounds == pytest.approx((-70.6, 43.2, -70.5, 43.3), abs=5e-3)
    assert rows.geometry["tiger-2500"].area < 0.1


def test_a_file_that_is_cut_short_shows(tmp_path):
    path = road(tmp_path / "a") / "RD01LE01.DDF"
    path.write_bytes(path.read_bytes()[:-4])
    assert indexed(path, tmp_path)[0]["STATE"].tolist() == ["damaged"]


@pytest.mark.long
def test_the_commands_over_a_tree_let_no_title_forge_a_line(tmp_path):
    sheet("A\nerror: forged").objects("NE01", {"SADR": [(1, 1)]}).write(tmp_path / "in/a")
    road(tmp_path / "in/b")
    put(tmp_path / "in/c\nerror: forged.tar", b"")
    done = cli("info", tmp_path / "in", status=1)
    assert "3 transfers: 2 ok, 0 damaged, 1 failed." in done.stdout
    assert "\nerror: forged" not in done.stdout + done.stderr
    listed = json.loads(cli("info", tmp_path / "in", "--json", status=1).stdout)["transfers"]
    assert [each["state"] for each in listed] == ["ok", "ok", "failed"]
    done = cli("index", tmp_path / "in", tmp_path / "a.gpkg", "--jobs", 2, status=1)
    assert "\nerror: forged" not in done.stderr
    assert pyogrio.read_info(tmp_path / "a.gpkg", layer=0)["features"] == 3
