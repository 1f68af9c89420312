"""A point in a table is where its owner meant, or the table is refused."""

import math

import pytest

import sdts_ogr
from tests.readers.support import read_csv, records
from tests.support import codes, shapes

PLACE = (-(71 + 17 / 60 + 56.7897 / 3600), 42 + 26 / 60 + 27.6843 / 3600)
LON, LAT = PLACE
US_FOOT = 1200 / 3937


@pytest.mark.parametrize(
    "text",
    [
        "id,lat_deg,lat_min,lat_sec,lon_deg,lon_min,lon_sec\nA,42,26,27.6843,-71,17,56.7897",
        "id,LatD,LatM,LatS,LonD,LonM,LonS\nA,42,26,27.6843,-71,-17,-56.7897",
        "id,latdeg,londeg,latmin,lonmin,latsec,lonsec\nA,42,-71,26,17,27.6843,56.7897",
        "id,lat,min,sec,N/S,lon,min,sec,E/W\nA,42,26,27.6843,N,71,17,56.7897,W",
        "id,lat,lat_min,lat_sec,lon,lon_min,lon_sec\nA,42,26,27.6843,-71,17,56.7897",
        "id,Latitude,,,Longitude (W),,\nA,42,26,27.6843,71,17,56.7897",
        "id,Latitude,,,Longitude,,\n,deg,min,sec,deg,min,sec\nA,42,26,27.6843,-71,17,56.7897",
        "id,Lat (°),Lat ('),Lat (\"),Lon (°),Lon ('),Lon (\")\nA,42,26,27.6843,-71,17,56.7897",
        "id;lat_deg;lat_min;lon_deg;lon_min\nA;42;26,461405;-71;17,946495",
        "id,Latitude (N),Longitude (W)\nA,42 26 27.6843,71 17 56.7897",
        "id,Lat (D M S),Lon (D M S)\nA,42 26 27.6843,-71 17 56.7897",
        f"id,North Latitude,West Longitude\nA,{LAT},{-LON}",
        f"id,lat_n,lon_w\nA,{LAT},{-LON}",
        f"id,Lat °N,Lon °W\nA,{LAT},{-LON}",
        f"id,lat,lon (+W/-E)\nA,{LAT},{-LON}",
        f"id,lat,lon (positive west)\nA,{LAT},{-LON}",
        f"id,lat (+N/-S),lon (+E/-W)\nA,{LAT},{LON}",
        f"id,lat (south negative),lon (W negative)\nA,{LAT},{LON}",
        f"id,lat (N/S),lon (E/W)\nA,{LAT},{LON}",
        f"id,lat,lon\n,deg N,deg W\nA,{LAT},{-LON}",
        f"id,latitude,longitude\n,degrees_north,degrees_east\nA,{LAT},{LON}",
        f"id,lat,N/S,lon,E/W\nA,{LAT},N,{-LON},W",
        f"id,lat,lon,lat_dir,lon_dir\nA,{LAT},{-LON},North,West",
        f"id,lat,lon,hemisphere\nA,{LAT},{-LON},NW",
        f"id,lat,,lon,\nA,{LAT},N,{-LON},W",
        f"id,lat,lon,EW\nA,{LAT},{LON},W",
        f"id,lat (rad),lon (rad)\nA,{math.radians(LAT)},{math.radians(LON)}",
        "id,lat,lon\nA,42 26 27.68430(N),071 17 56.78970(W)",
        "id,lat,lon\nA,N422627.68430,W0711756.78970",
        "id,lat,lon\nA,422627.6843N,711756.7897W",
        "id,lat,lon\nA,N42262768430,W071175678970",
        "id,lat,lon\nA,42-26-27.6843N,071-17-56.7897W",
        "id,lat,lon\nA,42d26m27.6843s,-71d17m56.7897s",
        "id,lat,lon\nA,42° 26′ 27.6843″ North,71° 17′ 56.7897″ West",
        "id,lat,ns,lon,ew\nA,4226.461405,N,07117.946495,W",
        "id,lat (DDMMSS.S),lon (DDDMMSS.S)\nA,422627.6843,-711756.7897",
        "id,lat (DD.MMSS),lon (DD.MMSS)\nA,42.26276843,-71.17567897",
        f"id,stop_lat,stop_lon\nA,{LAT},{LON}",
        f"id,decimalLatitude,decimalLongitude\nA,{LAT},{LON}",
        f"id,INTPTLAT,INTPTLONG\nA,+{LAT},{LON}",
        f"id,DEC_LAT_VA,DEC_LONG_VA\nA,{LAT},{LON}",
        f"id,X (north),Y (east)\nA,{LAT},{LON}",
    ],
)
def test_ways_to_write_one_place(tmp_path, text):
    layer, findings = read_csv(tmp_path, text)
    assert shapes(layer)[0].coords[0] == pytest.approx(PLACE, abs=1e-11)
    assert records(layer) == [{"id": "A"}]
    assert codes(findings) <= {"lines-passed-over"}


@pytest.mark.parametrize(
    ("text", "place"),
    [
        ("lat_deg,lat_min,lon_deg,lon_min\n-0,30,-0,15", (-0.25, -0.5)),
        ("Latitude (S),Longitude (E)\n33.5,151.25", (151.25, -33.5)),
        ("lat,lon (W)\n10,20E", (20, 10)),
        ("lat,lon,lat_min,lat_max,lon_min,lon_max\n1.5,2.5,1,2,2,3", (2.5, 1.5)),
        ("lat,lon,sigma_lat,sigma_lon\n1.5,2.5,1,2", (2.5, 1.5)),
        ("lat,lon,lat_deg,lat_min,lon_deg,lon_min\n1.5,2.5,1,30,2,30", (2.5, 1.5)),
        ("lat,lon,minutes\n1.5,2.5,30", (2.5, 1.5)),
        ("direction,id,lat,lon\nS,1,1.5,2.5", (2.5, 1.5)),
        ("lat_nad27,lon_nad27,lat_nad83,lon_nad83\n42,-71,42.1,-71.1", (-71.1, 42.1)),
        ("lat,lon,x,y\n,,-71,42", (-71, 42)),
    ],
)
def test_signs_and_lookalikes(tmp_path, text, place):
    assert shapes(read_csv(tmp_path, text)[0])[0].coords[0] == place


@pytest.mark.parametrize(
    ("text", "crs", "code"),
    [
        ("lat,Longitude (W)\n42,-71", 4269, "hemisphere"),
        ("lat,lon,side\n42,71,W", 4269, "coordinate-columns"),
        ("lat,lon,latitude,longitude\n42,-71,42.1,-71.1", 4269, "coordinate-columns"),
        ("lat_nad27,lon_nad27\n42,-71", 4269, "coordinate-columns"),
        ("x,y,zone\n300000,4700000,18", 26919, "coordinate-columns"),
        ("lat,lon,elev\n42,-71,approx 5", 4269, "mixed-dimensions"),
        ("lat,lon,elev\n42,-71,5\n,,6", 4269, "height-without-position"),
    ],
)
def test_what_is_doubtful_is_told(tmp_path, text, crs, code):
    assert codes(read_csv(tmp_path, text, crs)[1]) == {code}


@pytest.mark.parametrize(
    ("text", "crs", "cause"),
    [
        ("lat,lon\n42.44,-71.29", 2249, "are in degrees"),
        ("x (deg),y (deg)\n-71.29,42.44", 26919, "are in degrees"),
        ("lat,lon (W)\n42,71\n42,-71", 4269, "both signs"),
        ("lat,lon,E/W\n42,71,W\n42,71,", 4269, "line 3"),
        ("lat,lon,E/W\n42,-71,E", 4269, "line 2"),
        ("lat,lon\n42W,71N", 4269, "no coordinate"),
        ("lat_deg,lat_min,lon_deg,lon_min\n42,75,-71,1", 4269, "'75' does not fit"),
        ("lat_deg,lat_min,lon_deg,lon_min\n42.5,30,-71,1", 4269, "'30' does not fit"),
        ("lat_dms,lon_dms\n42.2627,-71.1756", 4269, "DD.MMSS"),
        ("from_lat,from_lon,to_lat,to_lon\n42,-71,43,-72", 4269, "several pairs"),
        ("N (ft),E (ft)\n2987654,712345", 26986, "two feet differ"),
        ("x,y,UTM zone\n300000,4700000,19T\n700000,4700000,18T", 26919, "line 3"),
        ("lat,lon,z,z_unit\n42,-71,1,m\n42,-71,1,m\n42,-71,1,fathom", 4269, "line 4"),
    ],
)
def test_what_cannot_be_placed_is_refused(tmp_path, text, crs, cause):
    with pytest.raises(sdts_ogr.DataError, match=cause):
        read_csv(tmp_path, text, crs)


@pytest.mark.parametrize(
    ("text", "crs", "place"),
    [
        ("Northing (m),Easting (m)\n910637,217123", 2249, (217123 / US_FOOT, 910637 / US_FOOT)),
        ("N,E\nm,m\n910637,217123", 2249, (217123 / US_FOOT, 910637 / US_FOOT)),
        ("N,E,units\n910637,217123,meters", 2249, (217123 / US_FOOT, 910637 / US_FOOT)),
        ("N (US ft),E (US ft)\n2987654,712345", 26986, (712345 * US_FOOT, 2987654 * US_FOOT)),
        ("N_ft,E_ft\n2987654,712345", 2249, (712345, 2987654)),
        ("x_km,y_km\n300,4700", 26919, (300000, 4700000)),
        ("N,E,unit\n2987654,712345,Apt 4", 2249, (712345, 2987654)),
        ("lat,lon,northing,easting\n42.44,-71.29,2987654,712345", 2249, (712345, 2987654)),
        ("lat,lon,northing,easting\n42.44,-71.29,2987654,712345", 4269, (-71.29, 42.44)),
        ("easting,northing,x,y\n300000,4700000,712345,2987654", 2249, (712345, 2987654)),
    ],
)
def test_grids_and_their_units(tmp_path, text, crs, place):
    assert shapes(read_csv(tmp_path, text, crs)[0])[0].coords[0] == pytest.approx(place, abs=1e-8)


@pytest.mark.parametrize(
    ("text", "crs", "heights"),
    [
        ("lat,lon,elev\ndeg,deg,ft\n42,-71,100", 4269, [30.48]),
        ("lat,lon,elev\n,,ft\n42,-71,100", 4269, [30.48]),
        ("lat,lon,elev (US ft)\n42,-71,3937", 4269, [1200]),
        ("lat,lon,elev (cm)\n42,-71,150", 4269, [1.5]),
        ("lat,lon,elev,elev_units\n42,-71,100,feet\n42,-71,100,m", 4269, [30.48, 100]),
        ("N,E,elev (m)\n2987654,712345,100", 2249, [100]),
        ("N,E,elev (ft)\n2987654,712345,3937", 2249, [1200]),
    ],
)
def test_heights_become_metres(tmp_path, text, crs, heights):
    (tmp_path / "a.csv").write_text(text)
    sdts_ogr.encode(tmp_path / "a.csv", tmp_path / "out", "point", s_srs=crs)
    points = shapes(sdts_ogr.open(tmp_path / "out")["NE01"])
    assert [point.z for point in points] == pytest.approx(heights, abs=1e-9)


def test_a_heading_may_name_the_vertical_datum(tmp_path):
    layer, _ = read_csv(tmp_path, "lat,lon,Elev_NAVD88_m\n42,-71,5")
    assert layer.metadata == {"Z_UNIT": "metre", "VERTICAL_DATUM": "NAVD"}


def test_only_the_point_without_a_height_lacks_z(tmp_path):
    layer, _ = read_csv(tmp_path, "1,42,-71,5,IP\n2,43,-72,,NAIL\n", columns="PNEZD")
    assert [point.wkt for point in shapes(layer)] == ["POINT Z (-71 42 5)", "POINT (-72 43)"]


def test_wkt_wins_over_its_centre_where_the_profile_can_hold_it(tmp_path):
    text = 'WKT,x,y\n"LINESTRING (0 0,2 2)",1,1\n'
    for points_only, kind in ((False, "LineString"), (True, "Point")):
        layer, findings = read_csv(tmp_path, text, points_only=points_only)
        assert (layer.geometry_type, codes(findings)) == (kind, {"coordinate-columns"})
