import struct

import numpy as np
import pytest
import rasterio

import sdts_ogr
from tests.handmade import ONE_ID, Handmade, ddf
from tests.support import catalog, cli, codes, gdal, real


def dem(form, code, rows, made_on="20030101", unit="FEET"):
    made = Handmade(XHRS=10, YHRS=10).plain("IDEN", {"TITL": "Grid", "DCDT": made_on})
    made.plain("DDSH", {"NAME": "CEL0", "ATLB": "ELEVATION", "FMT": form, "UNIT": unit})
    made.plain("LDEF", {"CMNM": "CEL0", "LLBL": "ELEVATION", "NROW": 2, "NCOL": 2, "INTR": "CE"})
    fields = {"RSDF": ("MODN!RCID!SCOR", "(A,I,A)"), "SADR": made.address[:2], "LYID": ONE_ID}
    record = [
        ("RSDF", b"RSDF\x1f1\x1fTL"),
        ("SADR", struct.pack(">2i", 105, 995)),
        ("LYID", b"LDEF     1"),
    ]
    made.add("RSDF", "RSDF", ddf(fields, [record]))
    fields = {"CELL": ("MODN!RCID!ROWI!COLI", "(A(4),3I(5))")}
    fields["CVLS"] = ("*ELEVATION", f"(B({8 * struct.calcsize(code)}))")
    cells = [
        [("CELL", b"CEL0%5d%5d    1" % (n, n)), ("CVLS", struct.pack(f">2{code}", *row))]
        for n, row in enumerate(rows, 1)
    ]
    return made.add("CEL0", "CELL", ddf(fields, cells, True))


def test_dem_8821_equals_the_built_in_driver_cell_for_cell(tmp_path):
    assert cli("convert", real("dem-8821"), tmp_path / "ours.tif").stderr == ""
    gdal("gdal_translate", "-q", catalog("dem-8821"), tmp_path / "theirs.tif")
    with (
        rasterio.open(tmp_path / "ours.tif") as ours,
        rasterio.open(tmp_path / "theirs.tif") as theirs,
    ):
        assert np.array_equal(ours.read(), theirs.read())
        assert (ours.transform, ours.nodata, ours.checksum(1)) == (theirs.transform, -32766, 61740)
        assert (ours.crs.to_epsg(), ours.units, ours.compression.name) == (
            26712,
            ("metre",),
            "deflate",
        )
        assert ours.tags()["VERTICAL_DATUM"] == "NGVD"
    both = gdal(
        "gdalinfo", tmp_path / "ours.tif", "--config", "GTIFF_REPORT_COMPD_CS", "YES"
    ).stdout
    assert "NGVD29 height" in both


@pytest.mark.parametrize(
    ("form", "code"), [("BI16", "h"), ("BI32", "i"), ("BFP32", "f"), ("BFP64", "d")]
)
def test_cell_formats_with_void_and_fill(tmp_path, read, form, code):
    raster = read(dem(form, code, [(12, -32767), (-32766, -5)])).raster()
    assert raster.values.tolist() == [[12, None], [None, -5]]
    assert raster.geotransform == (100, 10, 0, 1000, 0, -10)
    sdts_ogr.convert(tmp_path / "made", tmp_path / "a.tif")
    with rasterio.open(tmp_path / "a.tif") as written:
        assert written.read(1, masked=True).tolist() == [[12, None], [None, -5]]
        assert (written.dtypes[0], written.units) == (np.dtype(code).name, ("foot",))


@pytest.mark.parametrize(("form", "code"), [("BUI8", "B"), ("BUI16", "H")])
def test_unsigned_cells(tmp_path, form, code):
    sdts_ogr.convert(dem(form, code, [(0, 255), (1, 2)]).write(tmp_path / "d"), tmp_path / "a.tif")
    with rasterio.open(tmp_path / "a.tif") as written:
        assert written.read(1, masked=True).tolist() == [[0, 255], [1, 2]]


def test_an_old_dem_gets_a_warning_and_no_shift(read):
    transfer = read(dem("BI16", "h", [(1, 2), (3, 4)], "19980101"))
    assert transfer.raster().geotransform == (100, 10, 0, 1000, 0, -10)
    assert codes(transfer.findings) == {"old-dem"}


def test_a_dem_with_no_cells_writes_nothing(tmp_path):
    assert "CEL0" in cli("convert", real("dem-no-cells"), tmp_path / "a.tif", status=1).stderr
    assert not list(tmp_path.iterdir())
    assert "BFP32" in cli("info", "--json", real("dem-no-cells")).stdout
