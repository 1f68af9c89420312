import json

import pyproj
import pytest

import sdts_ogr
from sdts_ogr.crs import describe, resolve, state_plane
from tests.handmade import Handmade
from tests.support import codes, shapes, system_python


@pytest.mark.parametrize(
    ("xref", "code"),
    [
        (("GEO", "NAS"), 4267),
        (("GEO", "NAX"), 4269),
        (("GEO", "WGB"), 4760),
        (("GEO", "WGC"), 4322),
        (("GEO", "WGE"), 4326),
        (("GEO", "OHD"), 4135),
        (("GEO", "PRD"), 4139),
        (("UTM", "NAS", "19"), 26719),
        (("UTM", "NAX", "+59"), 3372),
        (("UTM", "WGE", "-33"), 32733),
        (("UTM", "WGC", "+05"), 32205),
        (("UTM", "PRD", "20"), 3920),
        (("UPS", "WGE", "+Y"), 5041),
        (("UPS", "WGE", "-A"), 5042),
        (("SPCS", "NAS", "2001"), 26786),
        (("SPCS", "NAS", "407"), 26799),
        (("SPCS", "NAX", "1601"), 2205),
        (("SPCS", "OHD", "5103"), 3563),
    ],
)
def test_epsg_codes(xref, code):
    assert resolve(*xref).crs.to_epsg() == code


@pytest.mark.parametrize(
    "xref", [("GEO", "WGA", ""), ("UTM", "OHD", "+04"), ("UTM", "WGA", "-10"), ("UPS", "WGC", "+Y")]
)
def test_systems_with_no_code_keep_their_datum(xref):
    found = describe(resolve(*xref).crs)
    assert (found.system, found.datum, found.zone) == xref


@pytest.mark.parametrize(
    "xref",
    [
        {"RSNM": "UTM", "HDAT": "XYZ", "ZONE": "19"},
        {"RSNM": "UTM", "HDAT": "NAS", "ZONE": "61"},
        {"RSNM": "SPCS", "HDAT": "NAX", "ZONE": "9999"},
        {"RSNM": "GEO"},
        {"RSNM": "UNSP"},
        {"RSNM": "OTHR", "PROJ": "+proj=merc"},
        {"RSNM": "OTHR", "PROJ": "+proj=merc +datum=WGS84 +nadgrids=/etc/passwd"},
    ],
)
def test_what_is_unknown_is_never_guessed(made, read, xref):
    with pytest.warns(sdts_ogr.SdtsWarning, match="no CRS"):
        layer = read(made.plain("XREF", xref).objects("NE01", {"SADR": [(1, 2)]}))["NE01"]
    assert layer.crs is None
    assert codes(layer.findings) == {"no-crs"}


_ZONES_BY_GDAL = """
import json, sys
from osgeo import gdal, osr
gdal.PushErrorHandler("CPLQuietErrorHandler")
found = {}
for zone, (x, y) in json.loads(sys.argv[2]).items():
    system = osr.SpatialReference()
    if system.SetStatePlane(int(zone), sys.argv[1] == "NAX") == 0 and system.IsProjected():
        degrees = system.CloneGeogCS()
        for each in (system, degrees):
            each.SetAxisMappingStrategy(osr.OAMS_TRADITIONAL_GIS_ORDER)
        point = osr.CoordinateTransformation(degrees, system).TransformPoint(x, y)
        found[zone] = [value * system.GetLinearUnits() for value in point[:2]]
print(json.dumps(found))
"""


@pytest.mark.parametrize(("datum", "least"), [("NAS", 126), ("NAX", 123)])
def test_every_state_plane_zone(tmp_path, datum, least):
    """GDAL's own table of zones gives the metres that a producer would have sent."""
    middles = {}
    for zone, code in state_plane.zones(datum).items():
        west, south, east, north = pyproj.CRS(code).area_of_use.bounds
        if east < west:
            east += 360
        middles[zone] = ((west + east) / 2, (south + north) / 2)
    metres = json.loads(system_python(_ZONES_BY_GDAL, datum, json.dumps(middles)).stdout)
    if datum == "NAS":  # For these GDAL names definitions that EPSG withdrew for a wrong origin.
        del metres["2111"], metres["5300"]
    assert len(metres) >= least
    for zone, place in middles.items():
        crs = resolve("SPCS", datum, zone).crs
        assert describe(crs).zone == zone
        if zone in metres:
            made = Handmade(SFAX=0.005, SFAY=0.005).plain(
                "XREF", {"RSNM": "SPCS", "HDAT": datum, "ZONE": zone}
            )
            made.objects("NE01", {"SADR": [[round(value * 200) for value in metres[zone]]]})
            layer = sdts_ogr.open(made.write(tmp_path / zone))["NE01"]
            back = pyproj.Transformer.from_crs(layer.crs, layer.crs.geodetic_crs, always_xy=True)
            landed = back.transform(*shapes(layer)[0].coords[0])
            assert layer.crs.get_geod().inv(*place, *landed)[2] < 0.01, zone


@pytest.mark.parametrize(
    ("code", "zone"), [(3424, "2900"), (2260, "3101"), (26731, "5001"), (32045, "4400")]
)
def test_zones_as_a_shapefile_spells_them(code, zone):
    assert describe(pyproj.CRS(pyproj.CRS(code).to_wkt("WKT1_ESRI"))).zone == zone


def test_a_second_system_is_named(made, read):
    first, second = ({"RSNM": "UTM", "HDAT": "NAS", "ZONE": zone} for zone in ("19", "18"))
    layer = read(made.plain("XREF", first, second).objects("NE01", {"SADR": [(1, 2)]}))["NE01"]
    assert layer.crs.to_epsg() == 26719
    assert codes(layer.findings) == {"second-xref"}


@pytest.mark.parametrize(
    ("xref", "code"),
    [
        (("GEO", "ETRS89"), 4258),
        (("UTM", "European Datum 1950", "+31"), 23031),
        (("UTM", "NAD83", "19"), 26919),
        (("SPCS", "NAD83(HARN)", "2001"), 2805),
    ],
)
def test_a_datum_may_be_given_by_its_name(xref, code):
    assert resolve(*xref).crs.to_epsg() == code


@pytest.mark.parametrize(
    "exact",
    [
        "EPSG:6347",
        "EPSG:6318",
        "EPSG:999999",
        "+proj=utm +zone=19",
        pyproj.CRS(6348).to_wkt()[:-1] + ',REMARK["x"]]',
    ],
)
def test_an_exact_system_that_does_not_fit_is_passed_over(exact):
    found = resolve("UTM", "NAX", "+19", documentation=f"Exact system: {exact}")
    assert found.crs.to_epsg() == 26919
    assert "passed over" in found.problem
