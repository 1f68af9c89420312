import geopandas
import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st
from shapely import affinity, box

import sdts_ogr
from tests.support import built_in, codes, gdal, real, shapes, values


def encoded(folder, geometries, crs="EPSG:26919"):
    frame = geopandas.GeoDataFrame(
        {"ID": range(len(geometries))}, geometry=list(geometries), crs=crs
    )
    findings = sdts_ogr.encode(frame, folder, "cadd")
    return sdts_ogr.open(folder, all_tables=True), findings


def by_id(transfer):
    layers = [layer for layer in transfer.values() if layer.geometry_type and "ID" in layer.fields]
    return {
        i: shape
        for each in layers
        for i, shape in zip(values(each, "ID"), shapes(each))
        if i is not None
    }


def assert_same(transfer, geometries, tolerance=1e-6):
    found = by_id(transfer)
    assert sorted(found) == list(range(len(geometries)))
    for number, geometry in enumerate(geometries):
        assert shapely.hausdorff_distance(found[number], geometry) < tolerance
        assert found[number].area == pytest.approx(geometry.area, abs=tolerance * geometry.length)


def test_two_squares_share_one_chain(tmp_path):
    transfer, _ = encoded(tmp_path, [box(0, 0, 1, 1), box(1, 0, 2, 1)])
    chains = transfer["LE01"]
    assert (len(chains), len(transfer["NO01"]), len(transfer["NE01"])) == (3, 2, 0)
    assert sorted(map(sorted, zip(values(chains, "PIDL"), values(chains, "PIDR")))) == [
        [1, 2],
        [1, 3],
        [2, 3],
    ]
    assert values(transfer["PC01"], "OBRP") == ["PW", "PC", "PC"]
    assert "CATS" not in transfer
    assert transfer.metadata["PROFILE_VERSION"] == "VERSION 1 AUGUST 4, 1997"
    assert "There is no CATS module" in transfer.metadata["LOGICAL_CONSISTENCY"]


def test_gaps_become_voids_and_junctions_become_nodes(tmp_path):
    ring = [box(0, 0, 3, 1), box(0, 2, 3, 3), box(0, 1, 1, 2), box(2, 1, 3, 2)]
    turned = [affinity.rotate(each, 17, (0, 0)) for each in ring]
    transfer, _ = encoded(tmp_path, turned)
    assert values(transfer["PC01"], "OBRP") == ["PW", *["PC"] * 4, "PX"]
    assert shapes(transfer["PC01"])[-1].area == pytest.approx(1)
    assert_same(transfer, turned)


def test_overlapping_polygons_are_g_polygons_and_invalid_ones_outlines(tmp_path):
    bow_tie = shapely.Polygon([(10, 0), (12, 2), (12, 0), (10, 3)])
    given_shapes = [
        box(0, 0, 2, 2).difference(box(0.2, 0.2, 0.5, 0.5)),
        box(1, 1, 3, 3),
        box(5, 5, 6, 6),
        bow_tie,
    ]
    transfer, findings = encoded(tmp_path, given_shapes)
    assert (values(transfer["PG01"], "ID"), values(transfer["PC01"], "ID")) == (
        [0, 1],
        [None, 2],
    )
    assert [each.record for each in findings if each.code == "invalid-polygon"] == [3]
    assert values(transfer["FF01"], "ID") == [3]
    assert_same(sdts_ogr.open(tmp_path, view="features"), given_shapes)


@settings(max_examples=20)
@given(st.integers(0, 2**32), st.integers(2, 30), st.floats(0.3, 1))
def test_random_coverages(tmp_path_factory, seed, count, share):
    random = np.random.default_rng(seed)
    cells = shapely.get_parts(
        shapely.voronoi_polygons(shapely.multipoints(random.uniform(0, 99, (count, 2))))
    )
    groups = random.integers(0, count, len(cells))
    merged = [
        shapely.union_all(cells[groups == g]) for g in np.unique(groups) if random.random() < share
    ]
    folder, merged = tmp_path_factory.mktemp("cover"), merged or [cells[0]]
    transfer, _ = encoded(folder, merged)
    assert_same(transfer, merged)
    assert "PG01" not in transfer
    outlines = shapely.union_all(shapely.boundary(merged))
    assert sum(chain.length for chain in shapes(transfer["LE01"])) == pytest.approx(outlines.length)
    assert not codes(sdts_ogr.validate(folder))


@settings(max_examples=20)
@given(st.lists(st.integers(0, 3), min_size=25, max_size=25).filter(any))
def test_coverages_whose_parts_touch_at_corners(tmp_path_factory, colors):
    cells = np.array([box(n % 5, n // 5, n % 5 + 1, n // 5 + 1) for n in range(25)])
    merged = [
        shapely.union_all(cells[np.array(colors) == c]).simplify(0) for c in set(colors) - {0}
    ]
    folder = tmp_path_factory.mktemp("cover")
    transfer, _ = encoded(folder, merged)
    assert_same(transfer, merged)
    assert "PG01" not in transfer
    assert not codes(sdts_ogr.validate(folder))


def test_the_concord_hydrography_comes_back(tmp_path):
    sdts_ogr.convert(real("dlg-concord-hy"), tmp_path / "hy.gpkg", layers="PC01")
    sdts_ogr.encode(tmp_path / "hy.gpkg", tmp_path / "out", "cadd")
    before, after = sdts_ogr.open(real("dlg-concord-hy"))["PC01"], sdts_ogr.open(tmp_path / "out")
    assert len(after["PC01"]) == 537
    for old, new, a, b in list(zip(before, after["PC01"], shapes(before), shapes(after["PC01"])))[
        1:
    ]:
        assert shapely.hausdorff_distance(a, b) < 1e-8
        assert old.fields == {
            key: new.fields.get(f"SRC_{key}", new.fields[key]) for key in old.fields
        }
    theirs = built_in(tmp_path / "out" / "SDTSCATD.DDF")["LE01"]
    ours = [shapely.get_coordinates(chain).tolist() for chain in shapes(after["LE01"])]
    assert [[point[:2] for point in vertices] for _, vertices in theirs.values()] == ours
    assert not codes(sdts_ogr.validate(tmp_path / "out"))


@pytest.mark.long
@pytest.mark.parametrize("name", ["dlg-concord-rd", "dlg-billerica-hp", "tiger-2500", "grass-fld1"])
def test_whatever_we_read_we_can_encode(tmp_path, name):
    before = next(iter(sdts_ogr.open(real(name)).values()))
    sdts_ogr.encode(before, tmp_path, "cadd")
    assert codes(sdts_ogr.validate(tmp_path)) <= {"rings-touch"}
    after = sdts_ogr.open(tmp_path)["LS01"]
    assert np.allclose(before.geometry.coordinates, after.geometry.coordinates, rtol=0, atol=1e-5)
    for label in before.fields.keys() - {"RCID", "OBRP", "SNID", "ENID", "PIDL", "PIDR"}:
        assert values(before, label) == values(after, label), label


def test_z_is_stored_in_inches_at_the_finest_resolution(tmp_path):
    line = shapely.LineString([(300000.123456, 4700000, 0), (301000, 4700500, 254)])
    transfer, findings = encoded(tmp_path, [line])
    iref = next(iter(transfer["IREF"])).fields
    assert iref["ZORG"] == pytest.approx(5000)
    assert 1000 / 2**32 < iref["SFAX"] < 1.4 * 1000 / 2**32
    assert np.allclose(
        transfer["LS01"].geometry.coordinates, line.coords, rtol=0, atol=iref["SFAX"]
    )
    rounding = next(each.message for each in findings if each.code == "rounding")
    assert rounding in transfer.metadata["POSITIONAL_ACCURACY"]


def test_collections_are_composites_and_no_crs_is_other(tmp_path):
    collection = shapely.GeometryCollection(
        [shapely.Point(0, 0), shapely.LineString([(1, 1), (2, 2)]), box(3, 3, 4, 4)]
    )
    transfer, _ = encoded(tmp_path, [collection], None)
    assert_same(transfer, [collection])
    assert (transfer.metadata["REFERENCE_SYSTEM"], values(transfer["IREF"], "XLBL")) == (
        "OTHER",
        ["OTHER"],
    )
    assert not codes(sdts_ogr.validate(tmp_path))


def test_curves_in_a_geopackage_stay_arcs(tmp_path):
    (tmp_path / "c.csv").write_text(
        'ID,WKT\n0,"CIRCULARSTRING (5 0,0 5,-5 0)"\n1,"COMPOUNDCURVE ((20 0,25 0),CIRCULARSTRING (25 0,30 5,35 0))"\n'
        '2,"CURVEPOLYGON (CIRCULARSTRING (50 0,56 0,50 0))"\n'
    )
    gdal(
        "ogr2ogr", tmp_path / "c.gpkg", tmp_path / "c.csv", "-a_srs", "EPSG:26919", "-select", "ID"
    )
    sdts_ogr.encode(tmp_path / "c.gpkg", tmp_path / "out", "cadd")
    transfer = sdts_ogr.open(tmp_path / "out")
    assert values(transfer["AC01"], "RADIUS") == pytest.approx([5, 5, 3])
    assert values(transfer["FF01"], "FRID") == ['["LS01#1F", "AC01#2B"]']
    assert transfer["PG01"].geometry_type == "CurvePolygon"
    assert not codes(sdts_ogr.validate(tmp_path / "out"))


@pytest.mark.parametrize(
    "text",
    [
        "POLYGON ((0 0, 2 2, 2 0, 0 2, 0 0))",
        "MULTIPOLYGON (((0 0, 2 0, 2 2, 0 0)), ((1 0, 3 0, 3 2, 1 0)))",
    ],
)
def test_an_invalid_feature_is_reported_and_comes_back_as_it_was(tmp_path, text):
    transfer, findings = encoded(tmp_path, [shapely.from_wkt(text)])
    assert codes(findings) - {"outside-area"} == {"invalid-polygon"}
    assert_same(transfer, [shapely.from_wkt(text)])


def test_a_transfer_passes_on_its_title_and_reports(tmp_path):
    sdts_ogr.encode(real("dlg-concord-rr"), tmp_path, "cadd", layers="LE01")
    before, after = sdts_ogr.open(real("dlg-concord-rr")), sdts_ogr.open(tmp_path)
    assert after.metadata["TITLE"] == "CONCORD, MA / RAILROADS"
    assert before.metadata["POSITIONAL_ACCURACY"] in after.metadata["POSITIONAL_ACCURACY"]
    assert after["LE01"].metadata["DESCRIPTION"] == "Lines (complete chains): RAILROADS"
