"""A write that fails leaves the old output, in every format and wherever in a file it falls."""

import resource
from contextlib import contextmanager

import pytest

import sdts_ogr
from tests.converter.sheets import road, tile
from tests.support import DATA, optional

EXTRAS = {"tif": "rasterio", "parquet": "pyarrow", "dxf": "ezdxf"}


@contextmanager
def files_of_at_most(size):
    usual = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, usual[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, usual)


def files_in(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def check_failures(output, source, **options):
    assert sdts_ogr.convert(source, output, **options).ok
    before = files_in(output.parent)
    largest = max(map(len, before.values()))
    # A date in a zipped format can change its size a little.
    last = largest - (32 if output.suffix in (".xlsx", ".ods", ".dxf") else 1)
    for size in (0, largest // 2, last):
        with pytest.raises(sdts_ogr.DataError, match="cannot be written"), files_of_at_most(size):
            sdts_ogr.convert(source, output, overwrite=True, **options)
        assert files_in(output.parent) == before


@pytest.mark.parametrize(
    "suffix", "gpkg shp kml csv geojson gml fgb sqlite gdb xlsx ods mif parquet dxf".split()
)
def test_vectors(tmp_path, suffix):
    if suffix in EXTRAS:
        optional(EXTRAS[suffix])
    check_failures(tmp_path / f"a.{suffix}", DATA / "stations", layers="NE01")


@pytest.mark.parametrize("options", [{}, {"merge": True}, {"t_srs": 4267}])
def test_elevation_models(tmp_path, options):
    optional("rasterio")
    check_failures(tmp_path / "out/a.tif", tile(tmp_path / "in", [[1, 2], [3, 4]]), **options)


def test_a_merge(tmp_path):
    sources = [road(tmp_path / name) for name in "ab"]
    check_failures(tmp_path / "out/a.gpkg", sources, merge=True)
