"""Any datum is written without moving a point, and read back exactly."""

import re

import geopandas
import numpy
import pyproj
import pytest
import shapely

import sdts_ogr
from sdts_ogr.crs import describe, has_same_datum, outside_area, resolve
from tests.handmade import Handmade
from tests.support import codes, shapes, system_python

UNKNOWN = (
    'GEOGCS["Local",DATUM["D_unknown",SPHEROID["GRS80",6378137,298.257222101]],'
    'PRIMEM["Greenwich",0],UNIT["Degree",0.017453292519943295]]'
)
US_FOOT = 1200 / 3937


@pytest.fixture
def encode(tmp_path):
    def function(crs, place, **options):
        frame = geopandas.GeoDataFrame(geometry=[shapely.Point(place)], crs=crs)
        findings = sdts_ogr.encode(frame, tmp_path / "out", "point", overwrite=True, **options)
        return sdts_ogr.open(tmp_path / "out"), findings

    return function


@pytest.mark.parametrize(
    ("code", "place", "xref"),
    [
        (6318, (-71, 42), "GEO NAX"),
        (6348, (300000, 4700000), "UTM NAX +19"),
        (2805, (217123, 910637), "SPCS NAX 2001"),
        (9057, (10, 10), "GEO WGE"),
        (25830, (440000, 4470000), "UTM European Terrestrial Reference System 1989 +30"),
        (7855, (320000, 5810000), "UTM Geocentric Datum of Australia 2020 -55"),
        (4277, (-1, 52), "GEO Ordnance Survey of Great Britain 1936"),
    ],
)
@pytest.mark.parametrize("form", ["WKT2_2019", "WKT1_ESRI"])
def test_any_datum(encode, tmp_path, code, place, xref, form):
    transfer, findings = encode(pyproj.CRS(code).to_wkt(form), place)
    stored = map(transfer.metadata.get, ("REFERENCE_SYSTEM", "HORIZONTAL_DATUM", "ZONE"))
    assert " ".join(filter(None, stored)) == xref
    assert transfer["NE01"].crs.srs == f"EPSG:{code}"
    assert shapes(transfer["NE01"])[0].coords[0] == place
    assert codes(findings) == set()


def test_feet_become_metres_on_the_same_datum(encode, tmp_path):
    transfer, findings = encode(6492, (712345.678, 2987654.321))
    assert transfer["NE01"].crs.to_epsg() == 6491
    expected = (712345.678 * US_FOOT, 2987654.321 * US_FOOT)
    assert shapes(transfer["NE01"])[0].coords[0] == pytest.approx(expected, abs=1e-8)
    assert "unit-converted" in codes(findings, "note")
    assert not codes(sdts_ogr.validate(tmp_path / "out"), "error")


@pytest.mark.parametrize(
    "crs",
    [UNKNOWN, "+proj=longlat +ellps=GRS80", "+proj=longlat +ellps=intl +towgs84=-87,-98,-121"],
)
def test_an_unknown_datum_stays_unknown(encode, crs):
    transfer, findings = encode(crs, (-35, -8))
    assert transfer.metadata["HORIZONTAL_DATUM"].lower().startswith("unknown")
    assert transfer["NE01"].crs.datum.name == pyproj.CRS(crs).datum.name
    assert transfer["NE01"].crs == pyproj.CRS(crs)
    assert codes(findings) == {"unknown-datum"}


def test_a_grid_in_feet_that_epsg_lacks(encode):
    transfer, _ = encode("+proj=utm +zone=19 +ellps=intl +units=us-ft", (1e6, 1.5e7))
    layer = transfer["NE01"]
    assert (layer.crs.axis_info[0].unit_name, layer.crs.utm_zone) == ("metre", "19N")
    assert shapes(layer)[0].coords[0] == pytest.approx((1e6 * US_FOOT, 1.5e7 * US_FOOT))


@pytest.mark.parametrize(("code", "advice"), [(27700, 4277), (5070, 4269), (4807, 4326)])
def test_other_systems_are_refused_with_advice_that_keeps_the_datum(code, advice):
    with pytest.raises(sdts_ogr.DataError, match=f"--t-srs EPSG:{advice}"):
        describe(pyproj.CRS(code))


@pytest.mark.parametrize(
    ("crs", "place", "is_outside"),
    [
        (4269, (-71.29, 42.44), False),
        (4269, (173, 52.9), False),
        (4269, (288.71, 42.44), False),
        (4269, (42.44, -71.29), True),
        (4269, (71.29, 42.44), True),
        (2249, (712345, 2987654), False),
        (2249, (217123, 910637), True),
        (pyproj.CRS(2249).to_wkt("WKT1_ESRI"), (217123, 910637), True),
        (pyproj.CRS(27700).to_wkt("WKT1_ESRI"), (5e6, 1e5), True),
        (27572, (600000, 2400000), False),
        (UNKNOWN, (42.44, -71.29), False),
    ],
)
def test_area_of_use(crs, place, is_outside):
    points = shapely.get_coordinates(shapely.Point(place))
    assert bool(outside_area(pyproj.CRS(crs), points)) == is_outside


def test_encoding_warns_of_the_area_and_of_the_polar_caps(encode):
    assert codes(encode(4269, (42.44, -71.29))[1]) == {"outside-area"}
    assert "beyond-utm" in codes(encode(4326, (15, 84.5), t_srs=32633)[1])
    assert codes(encode(4326, (15, 83.5), t_srs=32633)[1]) == set()


@pytest.mark.parametrize(
    ("typed", "stored", "warnings"),
    [
        ("NAVD 88", "NAVD", set()),
        ("ngvd-1929", "NGVD", set()),
        ("ellipsoid", "GEODETIC", set()),
        ("EPSG:5703", "NAVD", set()),
        ("EGM96", "EGM96", set()),
        ("banana", "banana", {"unknown-vertical-datum"}),
    ],
)
def test_names_of_vertical_datums(encode, typed, stored, warnings):
    transfer, findings = encode(4269, (-71, 42, 5), vertical_datum=typed)
    assert (transfer.metadata["VERTICAL_DATUM"], codes(findings)) == (stored, warnings)


def test_degrees_are_refused_for_a_grid(encode):
    with pytest.raises(sdts_ogr.DataError, match="are in degrees"):
        encode(2249, (-71.29, 42.44))


@pytest.mark.parametrize("target", [4326, 4979])
def test_geocentric_points_get_their_height(encode, target):
    transfer, findings = encode(4978, (1510000.1, -4460000.2, 4280000.3), t_srs=target)
    longitude, latitude, height = shapes(transfer["NE01"])[0].coords[0]
    assert (longitude, latitude) == pytest.approx((-71.2957, 42.4613), abs=1e-4)
    assert height == pytest.approx(-5251.95, abs=0.01)
    assert (transfer.metadata["VERTICAL_DATUM"], codes(findings)) == ("GEODETIC", set())


@pytest.mark.parametrize(
    ("crs", "options", "datum"),
    [
        (5498, {}, "NAVD"),
        (4269, {"vertical_datum": "NGVD"}, "NGVD"),
        (4979, {"vertical_datum": "NAVD"}, "NAVD"),
        (4269, {}, None),
    ],
)
def test_a_height_that_was_not_converted_keeps_its_datum(encode, crs, options, datum):
    transfer, _ = encode(crs, (-71, 42, 100), t_srs=4979, **options)
    height, stored = shapes(transfer["NE01"])[0].z, transfer.metadata.get("VERTICAL_DATUM")
    has_geoid_grid = crs == 5498 and height < 80
    assert (height, stored) == (100, datum) or (has_geoid_grid and stored == "GEODETIC")


def test_heights_in_feet_are_metres_before_proj_converts_them(encode):
    """NAD83(2011) and ITRF2014 differ by about 1.2 m in height here."""
    options = {"t_srs": 9000, "vertical_datum": "ellipsoid"}
    in_metres = shapes(encode(6318, (-71, 42, 30.48), **options)[0]["NE01"])[0].z
    in_feet = shapes(encode(6318, (-71, 42, 100), z_unit="ft", **options)[0]["NE01"])[0].z
    assert in_feet == pytest.approx(in_metres, abs=1e-6)
    assert 1 < 30.48 - in_metres < 1.4


def test_no_shift_is_pretended_for_an_unknown_datum(encode):
    assert "unknown-datum" in codes(encode(UNKNOWN, (-71, 42), t_srs=4269)[1])


def test_soundings_stay_soundings(tmp_path):
    made = Handmade(SATP="3-TUPLE", VFMT="BI32", SFAZ=1.0, ZORG=0.0)
    made.address = ("*X!Y!Z", "((3B(32)))", ">3i")
    made.plain("XREF", {"RSNM": "GEO", "HDAT": "WGE", "SDAT": "MLLW"})
    source = made.objects("NE01", {"SADR": [(1, 2, 12)]}).write(tmp_path / "in")
    layer = sdts_ogr.open(source)["NE01"]
    findings = sdts_ogr.encode(layer, tmp_path / "out", "point")
    again = sdts_ogr.open(tmp_path / "out")
    assert again.metadata["SOUNDING_DATUM"] == "MLLW"
    assert "VERTICAL_DATUM" not in again.metadata
    assert shapes(again["NE01"])[0].z == shapes(layer)[0].z == -12
    assert "no-vertical-datum" not in codes(findings)
    with pytest.raises(sdts_ogr.UsageError, match="would make it a height"):
        sdts_ogr.encode(layer, tmp_path / "other", "point", vertical_datum="NAVD")


@pytest.mark.long
def test_a_sample_of_epsgs_grids_reads_back_in_the_same_place():
    """A point must land where it did, within the 1 mm by which a zone's feet version differs."""
    accepted = 0
    for info in pyproj.database.query_crs_info("EPSG", "PROJECTED_CRS")[::13]:
        if not re.search(r"UTM|UPS|MGA|^NAD(27|83)[^/]*/", info.name):
            continue
        crs = pyproj.CRS.from_epsg(info.code)
        try:
            named = describe(crs)
        except sdts_ogr.DataError:
            assert not re.search(r"/ UTM zone \d+[NS]$", info.name) or crs.prime_meridian.longitude
            continue
        back = resolve(named.system, named.datum, named.zone, documentation=named.documentation)
        assert has_same_datum(back.crs, crs), info.name
        place = (info.area_of_use.west, (info.area_of_use.south + info.area_of_use.north) / 2)
        before = numpy.array(pyproj.Proj(crs)(*place)) * named.metres_per_unit
        after = numpy.array(pyproj.Proj(back.crs)(*place)) * back.metres_per_unit
        assert after == pytest.approx(before, abs=0.001), info.name
        accepted += 1
    assert accepted > 150


def test_an_older_proj_reads_the_exact_system(encode, tmp_path):
    encode(25830, (440000, 4470000))
    script = "import sys, sdts_ogr; print(sdts_ogr.open(sys.argv[1]).crs.to_epsg())"
    assert system_python(script, tmp_path / "out").stdout.strip() == "25830"
