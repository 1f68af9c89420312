import json

import pytest
import shapely

import sdts_ogr
from tests.support import SOUND_DLGS, built_in, catalog, codes, copy_real, real, shapes, values


@pytest.mark.parametrize("name", SOUND_DLGS)
def test_points_vertices_and_single_values_equal_the_built_in_driver(name):
    transfer, raw = sdts_ogr.open(real(name)), sdts_ogr.open(real(name), raw=True)
    compared = 0
    for module, theirs in built_in(catalog(name)).items():
        layer = transfer[module]
        assert layer.ids.tolist() == list(theirs)
        for feature, stored, shape in zip(layer, raw[module], shapes(layer)):
            fields, vertices = theirs[feature.id]
            assert [list(point[:2]) for point in vertices or ()] == shapely.get_coordinates(
                shape
            ).tolist()
            for label, value in fields.items():
                # The built-in driver keeps only the last of several records.
                options = json.loads(stored.fields.get(f"{label}_ALL") or "[]") or [
                    stored.fields[label]
                ]
                if value is not None and None not in options:
                    assert value in options, (module, feature.id, label)
                    compared += 1
    assert compared > 100
    assert not codes(transfer.findings)


def test_road_222_keeps_its_three_routes():
    road = next(f for f in sdts_ogr.open(real("dlg-concord-rd"))["LE01"] if f.id == 222).fields
    assert json.loads(road["ROUTE_NUMBER_ALL"]) == ["SR 4", "SR 225", "SR 62"]
    assert road["ROUTE_NUMBER"] == "SR 4"


def test_dlg_codes_are_text_with_names_and_not_applied_is_null():
    layer = sdts_ogr.open(real("dlg-concord-hy"))["LE01"]
    names = dict(zip(values(layer, "ENTITY_LABEL"), values(layer, "ENTITY_NAME")))
    assert names["0500412"] == "Stream"
    assert -9999.99 not in values(layer, "ELEVATION")
    assert -9999.99 in values(sdts_ogr.open(real("dlg-concord-hy"), raw=True)["LE01"], "ELEVATION")


def test_an_external_dictionary_by_option_and_in_a_sibling_folder(tmp_path):
    copy_real("dlg-sample-hy", tmp_path / "hy")
    assert "DEFINITION_ELEVATION" not in sdts_ogr.open(tmp_path / "hy")["LE01"].metadata
    given = sdts_ogr.open(tmp_path / "hy", dictionary=real("mdd-dlg3"), all_tables=True)
    assert "DEFINITION_ELEVATION" in given["LE01"].metadata
    assert len(given["MDOM"]) == 1247
    copy_real("mdd-dlg3", tmp_path / "masterdd")
    assert sdts_ogr.open(tmp_path / "hy")["LE01"].metadata == given["LE01"].metadata


def test_metadata_and_tables():
    transfer = sdts_ogr.open(real("dlg-concord-rd"), all_tables=True)
    assert transfer.metadata["TITLE"] == "CONCORD, MA / ROADS AND TRAILS"
    assert transfer.metadata["GLOBAL_SOURCE_DATE"] == "1978"
    assert values(transfer["DQHL"], "COMT")[0] in transfer.metadata["LINEAGE"]
    assert list(transfer)[:2] == ["LE01", "PC01"]
    assert transfer["FF01"].wkb() == [None]


def test_the_cut_transfer_says_what_it_lacks():
    transfer = sdts_ogr.open(real("dlg-martin-point-cut"))
    assert "polygon-not-closed" in codes(transfer["PC01"].findings)
    with pytest.raises(sdts_ogr.DataError, match="strict"):
        sdts_ogr.open(real("dlg-martin-point-cut"), strict=True)["PC01"]
