import pyproj
import pytest

import sdts_ogr
from tests.cad.support import Trip, X, Y, ezdxf, square

INCHES, FEET, MILLIMETRES, METRES = 1, 2, 4, 6
SURVEY_FOOT = 1200 / 3937


def severity(trip):
    return next((each.severity for each in trip.findings if each.code == "drawing-unit"), None)


@pytest.mark.parametrize(
    ("units", "point", "options", "factor", "told"),
    [
        (INCHES, (X, Y), {}, 0.0254, "warning"),
        (INCHES, (X, Y), {"drawing_unit": "m"}, 1, None),
        (INCHES, (X, Y), {"s_srs": "EPSG:26910"}, 1, "warning"),
        (INCHES, (X, Y), {"s_srs": "EPSG:32610"}, 1, "warning"),
        (INCHES, (X, Y), {"s_srs": "EPSG:26910", "drawing_unit": "metres"}, 1, None),
        (INCHES, (-71.3, 42.4), {"s_srs": "EPSG:4269"}, 1, None),
        (INCHES, (700_000, 2_950_000), {"s_srs": "EPSG:2249"}, SURVEY_FOOT, "warning"),
        (METRES, (700_000, 2_950_000), {"s_srs": "EPSG:2249"}, SURVEY_FOOT, "warning"),
        (MILLIMETRES, (1000 * X, 1000 * Y), {"s_srs": "EPSG:26910"}, 0.001, "warning"),
        (MILLIMETRES, (200, 300), {}, 0.001, "note"),
        (
            METRES,
            (700_000, 2_950_000),
            {"s_srs": "EPSG:26986", "drawing_unit": "US-ft"},
            SURVEY_FOOT,
            "note",
        ),
        (0, (200, 300), {}, 1, "warning"),
        (0, (200, 300), {"drawing_unit": "ft"}, 0.3048, "note"),
    ],
)
def test_units(tmp_path, units, point, options, factor, told):
    trip = Trip(tmp_path, units=units)
    trip.space.add_point(point)
    trip.encode(**options)
    wanted = (point[0] * factor, point[1] * factor)
    assert trip.view("points")[0]["shape"].coords[0] == pytest.approx(wanted, abs=1e-6)
    assert severity(trip) == told
    assert trip.back()[0].dxf.location.isclose(point, abs_tol=1e-3)


def test_the_drawing_comes_back_with_its_true_unit(tmp_path):
    trip = Trip(tmp_path, units=INCHES)
    trip.space.add_text("A", height=3, dxfattribs={"insert": (X, Y, 12)})
    [label] = trip.encode(drawing_unit="m").view("labels")
    assert (label["TEXT_HEIGHT"], label["shape"].z) == pytest.approx((3, 12))
    assert trip.back().doc.units == METRES
    with pytest.raises(sdts_ogr.UsageError, match="us-ft"):
        trip.encode_file(drawing_unit="cubit")


@pytest.mark.long
@pytest.mark.parametrize(
    ("units", "point", "options", "height"),
    [
        (INCHES, (-71.3, 42.4), {"s_srs": "EPSG:4269"}, 100),
        (FEET, (5, 5), {"z_unit": "ft"}, 30.48),
        (METRES, (5, 5), {"z_unit": "ft"}, 30.48),
        (METRES, (X, Y), {"s_srs": "EPSG:26910+6360"}, 100 * SURVEY_FOOT),
        (
            METRES,
            (X, Y),
            {"s_srs": "EPSG:26910+6360", "t_srs": "EPSG:26911+5703"},
            100 * SURVEY_FOOT,
        ),
        (METRES, (X, Y), {"s_srs": "EPSG:26910+5703", "t_srs": "EPSG:26911+6360"}, 100),
    ],
)
def test_heights(tmp_path, units, point, options, height):
    trip = Trip(tmp_path, units=units)
    trip.space.add_point((*point, 100))
    assert trip.encode(**options).view("points")[0]["shape"].z == pytest.approx(height, abs=1e-6)
    assert trip.back()[0].dxf.location.z == pytest.approx(100, abs=1e-6)
    if "+" in options.get("s_srs", ""):
        assert sdts_ogr.open(trip.transfer)["NP01"].metadata["VERTICAL_DATUM"] == "NAVD"


def georeferenced(folder, code, reference, units=METRES, north=(0, 1)):
    trip = Trip(folder, units=units)
    trip.space.add_circle((110, 200), 5)
    trip.space.add_mtext("A\\PB", {"insert": (100, 200), "char_height": 2})
    definition = ezdxf.entities.geodata.EPSG_3395.replace('id="3395"', f'id="{code}"')
    trip.space.new_geodata().setup_local_grid(
        design_point=(100, 200), reference_point=reference, north_direction=north, crs=definition
    )
    return trip


def centre(trip):
    [arc] = trip.module("AC01")
    return arc["CENTER_X"], arc["CENTER_Y"]


@pytest.mark.parametrize("options", [{}, {"s_srs": "EPSG:26910"}])
def test_geodata_places_the_drawing_and_comes_back(tmp_path, options):
    # North is the drawing's +x, so 10 ft along x is 3.048 m to the north.
    trip = georeferenced(tmp_path, 26910, (X, Y), units=FEET, north=(1, 0)).encode(**options)
    assert sdts_ogr.open(trip.transfer).crs.to_epsg() == 26910
    assert centre(trip) == pytest.approx((X, Y + 3.048), abs=1e-6)
    label = trip.view("labels")[0]
    assert (label["ANGLE"], label["TEXT_HEIGHT"]) == pytest.approx((90, 0.6096))
    back = trip.back()
    assert back[0].dxf.center.isclose((110, 200), abs_tol=1e-5)
    assert back[1].dxf.insert.isclose((100, 200), abs_tol=1e-5)
    assert back.get_geodata().get_crs()[0] == 26910
    assert back.get_geodata().dxf.reference_point == (X, Y, 0)


def test_geodata_in_another_projection_is_used_by_the_option_that_the_warning_names(tmp_path):
    trip = georeferenced(tmp_path, 27700, (530_000, 180_000)).encode()
    assert "--t-srs EPSG:32630" in trip.said("geodata-unused")
    assert centre(trip) == pytest.approx((110, 200))
    trip.encode_file(t_srs="EPSG:32630")
    wanted = pyproj.Transformer.from_crs(27700, 32630, always_xy=True).transform(530_010, 180_000)
    assert centre(trip) == pytest.approx(wanted, abs=0.001)


def test_another_system_overrides_geodata_with_a_warning(tmp_path):
    trip = georeferenced(tmp_path, 26910, (X, Y)).encode(s_srs="EPSG:32633")
    assert "--s-srs" in trip.said("geodata-unused")
    assert centre(trip) == pytest.approx((110, 200))


def test_a_stray_entity_is_named(trip):
    trip.space.add_lwpolyline(square(X, Y), close=True)
    stray = trip.space.add_point((0, 0), {"layer": "OLD"})
    assert f"POINT on layer OLD (handle {stray.dxf.handle})" in trip.encode().said("stray-point")
    stray.dxf.location = (1e12, 1e12)
    with pytest.raises(sdts_ogr.DataError, match=r"POINT on layer OLD.*1e\+12.*250 m"):
        trip.encode()
    assert not trip.encode_file(layers="0").warnings
