import pyogrio
import pytest

import sdts_ogr
from sdts_ogr.converter import merge
from tests.converter.sheets import contours, packed, put, road, statuses
from tests.support import codes, copy_real


def merged(tmp_path, layer, **options):
    report = sdts_ogr.convert(tmp_path / "in", tmp_path / "all.gpkg", merge=True, **options)
    return pyogrio.read_dataframe(tmp_path / "all.gpkg", layer=layer), report


def test_roads_meet_at_a_sheets_edge_and_the_operation_is_recorded(tmp_path):
    edge = (-70.6, 43.375)
    road(tmp_path / "in/a", (-70.6, 43.2), (-70.6, 43.21), edge)
    road(tmp_path / "in/b", (-70.6, 43.6), (-70.6, 43.5), edge)
    lines, _ = merged(tmp_path, "roads_and_trails_lines", t_srs="EPSG:4269")
    nodes = pyogrio.read_dataframe(tmp_path / "all.gpkg", layer=1)
    ends = {shape.coords[-1] for shape in (*lines.geometry, *nodes.geometry)}
    assert len(ends) == 1
    metadata = pyogrio.read_info(tmp_path / "all.gpkg", layer=0)["layer_metadata"]
    assert "NAD27 to" in metadata["COORDINATE_OPERATION"]
    assert metadata["COORDINATE_OPERATION_ACCURACY"].endswith(" m")


def test_each_unit_of_height_has_one_column(tmp_path):
    contours(tmp_path / "in/both", "AHPT", "AHPR")
    contours(tmp_path / "in/feet", "AHPT")
    contours(tmp_path / "in/metres", "AHPR")
    lines, _ = merged(tmp_path, "hypsography_lines")
    assert lines.filter(like="ELEVATION").fillna(0).to_dict("list") == {
        "ELEVATION_FEET": [100, 0, 100, 0],
        "ELEVATION_METERS": [0, 30, 0, 30],
    }
    lines, report = merged(tmp_path, "hypsography_lines", view="features", overwrite=True)
    assert lines.filter(like="ELEVATION").to_dict("list") == {
        "ELEVATION": [100, 30, 100, 30],
        "ELEVATION_UNIT": ["FEET", "METERS", "FEET", "METERS"],
        "ELEVATION_METERS": pytest.approx([30.48, 30, 30.48, 30]),
    }
    assert not report.findings


def test_a_format_without_metadata_tells_the_unit(tmp_path):
    report = sdts_ogr.convert(contours(tmp_path / "in", "AHPT"), tmp_path / "out", format="shp")
    assert any("ELEVATION is in FEET" in each.message for each in report.outcomes[0].findings)


def test_a_transfer_met_twice_is_merged_once(tmp_path):
    put(tmp_path / "in/a.tar.gz", packed(road(tmp_path / "in/b"), "w:gz"))
    for path in list((tmp_path / "in/b").iterdir()):
        path.rename(path.with_name(path.name.lower()))
    road(tmp_path / "in/c")
    lines, report = merged(tmp_path, "roads_and_trails_lines")
    assert lines["SOURCE"].tolist() == ["a", "c"]
    assert statuses(report) == ["converted", "skipped", "converted"]
    assert codes(report.outcomes[1].findings) == {"duplicate-transfer"}


def test_a_merged_layer_is_chosen_by_its_name(tmp_path):
    road(tmp_path / "in/a")
    contours(tmp_path / "in/b", "AHPT")
    _, report = merged(tmp_path, 0, layers="Roads_and_Trails_Lines")
    names = set(pyogrio.list_layers(tmp_path / "all.gpkg")[:, 0]) - {"layer_styles"}
    assert (names, statuses(report)) == (
        {"roads_and_trails_lines", "sources"},
        ["converted", "skipped"],
    )


def test_a_merge_goes_on_from_what_is_sound_and_current(tmp_path, monkeypatch):
    for name in "abcd":
        road(tmp_path / "in" / name)

    def stop_after_three(outcomes, total):
        if "/c/" in outcomes[0].source:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        merged(tmp_path, 0, progress=stop_after_three)
    road(tmp_path / "in/b", (-70.5, 43), (-70.4, 43), (-70.3, 43))
    spooled = next(p for p in tmp_path.glob(".*.partial/*") if b"in/c/" in p.read_bytes())
    put(spooled, b"\xff" + spooled.read_bytes()[1:])
    decoded, decode = [], merge._decode
    monkeypatch.setattr(
        merge, "_decode", lambda item, path: decoded.append(item.name) or decode(item, path)
    )
    lines, report = merged(tmp_path, "roads_and_trails_lines")
    assert decoded == ["b", "c", "d"]
    assert [len(line.coords) for line in lines.geometry] == [2, 3, 2, 2]
    assert (report.ok, sorted(path.name for path in tmp_path.iterdir())) == (
        True,
        ["all.gpkg", "in"],
    )


def test_the_features_view_merges_into_a_few_styled_layers(tmp_path):
    for name in ("dlg-concord-rr", "dlg-concord-bd"):
        copy_real(name, tmp_path / "in" / name)
    styles, _ = merged(tmp_path, "layer_styles", view="features")
    wanted = {
        name: len(layer)
        for source in (tmp_path / "in").iterdir()
        for name, layer in sdts_ogr.open(source, view="features").items()
    }
    names = set(pyogrio.list_layers(tmp_path / "all.gpkg")[:, 0]) - {"sources", "layer_styles"}
    assert {
        n: pyogrio.read_info(tmp_path / "all.gpkg", layer=n)["features"] for n in names
    } == wanted
    assert set(styles["f_table_name"]) == names
    assert all("<qgis" in text for text in styles["styleQML"])
