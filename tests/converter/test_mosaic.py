import gc
import tracemalloc

import numpy as np
import pyproj
import pytest

import sdts_ogr
from sdts_ogr.writers import cog
from tests.converter.sheets import road, statuses, tile
from tests.support import codes, optional, real, system_python

rasterio = optional("rasterio")
VOID = -32766


def mosaic(tmp_path, **options):
    report = sdts_ogr.convert(tmp_path / "in", tmp_path / "all.tif", merge=True, **options)
    return rasterio.open(tmp_path / "all.tif"), report


@pytest.mark.parametrize("is_big", [False, True])
def test_on_a_common_grid_no_cell_changes(tmp_path, monkeypatch, is_big):
    if is_big:
        monkeypatch.setattr(cog, "_LARGEST_CLASSIC", 0)
    whole = np.random.default_rng(1).integers(-400, 9000, (600, 1100))
    west, east = whole[:, :600].copy(), whole[:, 500:].copy()
    west[:, 560:] = east[:, :40] = VOID  # Each quadrangle has a fringe of fill.
    tile(tmp_path / "in/west", west)
    tile(tmp_path / "in/east", east, left=300_000 + 500 * 30)
    road(tmp_path / "in/roads")
    found, report = mosaic(tmp_path)
    with found:
        assert np.array_equal(found.read(1), whole)
        assert found.transform.to_gdal() == (300_000, 30, 0, 4_700_000, 0, -30)
        assert (found.dtypes, found.nodata, found.units) == (("int16",), VOID, ("metre",))
        assert (found.crs.to_epsg(), found.tags()["VERTICAL_DATUM"]) == (26719, "NGVD")
        assert found.tags(ns="IMAGE_STRUCTURE")["LAYOUT"] == "COG"
        means = np.rint(whole.reshape(300, 2, 550, 2).mean(axis=(1, 3)))
        assert np.array_equal(found.read(1, out_shape=(300, 550)), means)
    assert (statuses(report), report.findings) == (["converted", "skipped", "converted"], [])
    system_python(
        "import sys; from osgeo_utils.samples.validate_cloud_optimized_geotiff import validate\n"
        "warnings, errors, _ = validate(sys.argv[1], full_check=True)\n"
        "assert not warnings and not errors, (warnings, errors)",
        tmp_path / "all.tif",
    )


def test_feet_become_metres_and_other_differences_are_told(tmp_path):
    tile(tmp_path / "in/a", [[100, VOID]] * 3, size=10, unit="FEET")
    tile(tmp_path / "in/b", [[7]], left=300_020, datum="NAVD")
    found, report = mosaic(tmp_path)
    with found:
        assert found.read(1) == pytest.approx(np.array([[30.48, VOID, 7, 7, 7]] * 3))
        assert (found.units, found.res) == (("metre",), (10, 10))
    assert codes(report.findings) == {"mixed-units", "mixed-cell-sizes", "mixed-vertical-datums"}


def test_tiles_that_disagree_are_told(tmp_path):
    tile(tmp_path / "in/a", [[1, 2]])
    tile(tmp_path / "in/b", [[3, 4]], left=300_030)
    found, report = mosaic(tmp_path)
    with found:
        assert (found.read(1).tolist(), codes(report.findings)) == ([[1, 2, 4]], {"tiles-overlap"})


def test_tiles_are_not_kept_in_memory(tmp_path):
    """The command all but turns off the collector, and a decoded transfer is a cycle."""
    for number in range(8):
        tile(tmp_path / "in" / str(number), np.ones((100, 2000)), top=4_700_000 - 3000 * number)
    held = []
    gc.disable()
    tracemalloc.start()
    try:
        mosaic(tmp_path, progress=lambda *_: held.append(tracemalloc.get_traced_memory()[0]))[
            0
        ].close()
    finally:
        tracemalloc.stop()
        gc.enable()
    assert held[-1] - held[0] < 400_000


def test_empty_space_is_not_stored(tmp_path):
    tile(tmp_path / "in/a", [[1]], size=3)
    tile(tmp_path / "in/b", [[2]], size=3, left=600_000, top=4_100_000)
    with mosaic(tmp_path)[0] as found:
        assert found.shape == (200_001, 100_001)
        samples = found.sample([(300_001, 4_699_999), (600_001, 4_099_999), (400_000, 4_500_000)])
        assert [value for (value,) in samples] == [1, 2, VOID]
    assert (tmp_path / "all.tif").stat().st_size < 1_000_000


@pytest.mark.parametrize("target", [4269, 4326, 26918])
def test_warped_tiles_lie_where_vectors_would_and_have_no_seam(tmp_path, target):
    """Heights rise by 10 for each cell eastward, so each tells where it came from."""
    ramp = np.tile(10 * np.arange(1200), (40, 1))
    tile(tmp_path / "in/a", ramp[:, :700])
    tile(tmp_path / "in/b", ramp[:, 700:], left=300_000 + 700 * 30)
    with mosaic(tmp_path, t_srs=target)[0] as found:
        cells, transform = found.read(1), found.transform
        assert found.crs.to_epsg() == target
        assert "NAD27 to" in found.tags()["COORDINATE_OPERATION"]
    rows, columns = np.indices(cells.shape) + 0.5
    back = pyproj.Transformer.from_crs(target, 26719, always_xy=True)
    x, y = back.transform(transform.c + transform.a * columns, transform.f + transform.e * rows)
    across, down = (x - 300_000) / 30, (4_700_000 - y) / 30
    inside = (across > 1) & (across < 1199) & (down > 1) & (down < 39)
    assert inside.sum() > 40_000
    assert np.abs(cells - 10 * (across - 0.5))[inside].max() < 2


def test_two_zones_need_a_target(tmp_path):
    tile(tmp_path / "in/a", np.full((9, 9), 5), left=740_000, zone=18)
    tile(tmp_path / "in/b", np.full((9, 9), 6), left=260_010)
    with pytest.raises(sdts_ogr.DataError, match="--t-srs"):
        mosaic(tmp_path)
    with mosaic(tmp_path, t_srs=26719)[0] as found:
        assert found.res == (30, 30)
        assert (found.read(1) == 6).sum() == 81
        assert 75 < (found.read(1) == 5).sum() < 90


def test_one_real_dem_is_reprojected(tmp_path):
    sdts_ogr.convert(real("dem-8821"), tmp_path / "a.tif", t_srs="EPSG:4267")
    source = sdts_ogr.open(real("dem-8821")).raster().values
    with rasterio.open(tmp_path / "a.tif") as found:
        assert found.crs.to_epsg() == 4267
        assert list(found.bounds) == pytest.approx([-109, 44.375, -108.875, 44.5], abs=0.006)
        assert found.read(1, masked=True).mean() == pytest.approx(source.mean(), abs=0.5)
