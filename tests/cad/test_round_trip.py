import numpy as np
import pyproj
import pytest
import shapely

import sdts_ogr
from tests.support import DATA, codes, optional, real, shapes, values, write_geojson

ezdxf = optional("ezdxf")
paths = optional("ezdxf.path")
Vec3 = ezdxf.math.Vec3

STRUCTURAL = (
    "handle",
    "owner",
    "n_knots",
    "n_control_points",
    "n_fit_points",
    "count",
    "n_seed_points",
)


def outline(entity):
    loops = paths.from_hatch(entity) if entity.dxftype() == "HATCH" else [paths.make_path(entity)]
    return [np.array([vertex.xyz for vertex in loop.flattening(0.001)]) for loop in loops]


def assert_alike(old, new, tolerance=1e-5):
    assert old.dxftype() == new.dxftype()
    for name, value in old.dxf.all_existing_dxf_attribs().items():
        if name not in STRUCTURAL:
            other = new.dxf.get(name, new.dxf.dxf_default_value(name))
            if name.endswith(("_angle", "_param")):
                continue  # The outlines are compared below.
            assert (
                value.isclose(other, abs_tol=tolerance)
                if isinstance(value, Vec3)
                else other == pytest.approx(value, abs=tolerance)
            ), (old, name)
    if old.dxftype() in ("RAY", "XLINE", "POINT", "TEXT", "ATTRIB", "ATTDEF"):
        return
    if old.dxftype() == "MTEXT":
        assert old.text == new.text
    elif old.dxftype() == "INSERT":
        for pair in zip([*old.attribs, *old.block()], [*new.attribs, *new.block()], strict=True):
            assert_alike(*pair, tolerance)
    else:
        for a, b in zip(outline(old), outline(new), strict=True):
            for plane in ([0, 1], [0, 2]):
                assert (
                    shapely.hausdorff_distance(*(shapely.linestrings(p[:, plane]) for p in (a, b)))
                    < 0.02
                ), old


def there_and_back(source, folder, **options):
    findings = sdts_ogr.encode(source, folder / "transfer", "cadd", **options)
    assert not codes(sdts_ogr.validate(folder / "transfer"))
    assert sdts_ogr.convert(folder / "transfer", folder / "back.dxf").ok
    back = ezdxf.readfile(folder / "back.dxf")
    assert not back.audit().has_errors
    return back, findings


def drawing(folder, draw, units=6):
    document = ezdxf.new(units=units, setup=True)
    draw(document.modelspace())
    document.saveas(folder / "a.dxf")
    return folder / "a.dxf"


def test_the_site_drawing_survives(tmp_path):
    before = ezdxf.readfile(DATA / "site.dxf")
    back, findings = there_and_back(DATA / "site.dxf", tmp_path)
    for old, new in zip(before.modelspace(), back.modelspace(), strict=True):
        assert_alike(old, new)
    for layer in before.layers:
        twin = back.layers.get(layer.dxf.name).dxf
        assert (twin.color, twin.linetype, twin.lineweight) == (
            layer.dxf.color,
            layer.dxf.linetype,
            layer.dxf.lineweight,
        )
    assert back.units == before.units
    assert "2 SPLINE" in next(
        each.message for each in findings if each.code == "entities-approximated"
    )


def test_annex_a_units_and_inherited_colours(tmp_path):
    sdts_ogr.encode(DATA / "site.dxf", tmp_path, "cadd")
    transfer = sdts_ogr.open(tmp_path)
    for module, kind in {
        "LS01": "LINE",
        "LD01": "RAY",
        "LU01": "XLINE",
        "PG01": "LWPOLYLINE",
        "AC01": "CIRCLE",
        "AE01": "ELLIPSE",
        "AU01": "SPLINE",
        "NP01": "POINT",
        "NE01": "INSERT",
        "NL01": "ATTRIB",
        "FF01": "MTEXT",
    }.items():
        assert kind in values(transfer[module], "DXF_TYPE")
    assert shapes(transfer["NP01"])[2].coords[0] == pytest.approx(
        (320 * 0.3048, 210 * 0.3048, 0), abs=1e-6
    )
    house = next(f.fields for f in transfer["NL01"] if f.fields["TEXT"] == "House")
    assert (house["TEXT_HEIGHT"], house["H_ALIGN"], house["FONT"]) == (
        1.8288,
        "CENTER",
        "DejaVuSans",
    )
    in_trees = {f.fields["COLOR"] for f in transfer["LS01"] if f.fields["IN_BLOCK"] == "TREE"}
    assert "#FF0000" in in_trees


@pytest.mark.parametrize("extrusion", [(0, 0, -1), (0, 1, 0), (0.6, 0, 0.8)])
def test_object_coordinate_systems(tmp_path, extrusion):
    def draw(space):
        plane = {"extrusion": extrusion}
        space.add_arc((3, 4, 1), 2, 10, 200, dxfattribs=plane)
        space.add_circle((1, 1, 2), 1, dxfattribs=plane)
        space.add_ellipse(
            (1, 2, 3),
            Vec3(extrusion).orthogonal().normalize(2) if extrusion[2] >= 0 else (2, 0),
            0.5,
            0.2,
            2,
            dxfattribs=plane,
        )
        space.add_lwpolyline(
            [(0, 0, 0.5), (4, 0, 0), (4, 3, -1)],
            "xyb",
            close=True,
            dxfattribs={**plane, "elevation": 2},
        )
        space.add_text("x", dxfattribs={**plane, "insert": (1, 2, 3), "rotation": 20})
        space.add_hatch(dxfattribs=plane).paths.add_polyline_path([(0, 0), (2, 0), (1, 1)])

    source = drawing(tmp_path, draw)
    originals = ezdxf.readfile(source).modelspace()
    back, _ = there_and_back(source, tmp_path)
    for old, new in zip(originals, back.modelspace(), strict=True):
        assert_alike(old, new)
    transfer = sdts_ogr.open(tmp_path / "transfer")
    arc = transfer["AC01" if extrusion[2] < 0 else "LS01"].geometry.slice(0, 1).coordinates
    assert np.linalg.norm(arc - originals[0].start_point.xyz, axis=1).min() < 1e-6


def test_a_rational_spline_is_within_the_tolerance(tmp_path):
    half = 0.5**0.5
    source = drawing(
        tmp_path, lambda space: space.add_rational_spline([(9, 0), (9, 9), (0, 9)], [1, half, 1], 2)
    )
    sdts_ogr.encode(source, tmp_path / "t", "cadd")
    radii = np.hypot(*sdts_ogr.open(tmp_path / "t")["AB01"].geometry.coordinates.T)
    assert np.abs(radii - 9).max() < 1e-4


def test_what_has_no_place_is_counted(tmp_path):
    def draw(space):
        space.add_linear_dim((0, 2), (0, 0), (3, 0)).render()
        space.add_shape("BOX")
        space.add_3dface([(0, 0, 0), (1, 0, 0), (1, 0, 1), (0, 0, 1)])

    back, findings = there_and_back(drawing(tmp_path, draw), tmp_path)
    assert [(each.left_out, "1 SHAPE" in each.message) for each in findings if each.left_out] == [
        (1, True)
    ]
    assert any("1 DIMENSION" in each.message for each in findings)
    assert {"LINE", "MTEXT", "3DFACE"} <= {entity.dxftype() for entity in back.modelspace()}


def test_survey_feet_with_a_crs_come_back(tmp_path):
    source = drawing(tmp_path, lambda space: space.add_point((700000, 2950000)), units=2)
    back, _ = there_and_back(source, tmp_path, s_srs="EPSG:2249")
    assert shapes(sdts_ogr.open(tmp_path / "transfer")["NP01"])[0].x == pytest.approx(
        700000 * 1200 / 3937, abs=1e-6
    )
    assert back.modelspace()[0].dxf.location.isclose((700000, 2950000, 0), abs_tol=1e-5)


@pytest.mark.parametrize("name", ["dlg-concord-rr", None])
def test_a_map_becomes_a_drawing(tmp_path, name):
    assert sdts_ogr.convert(real(name) if name else DATA / "mill-valley", tmp_path / "a.dxf").ok
    space = ezdxf.readfile(tmp_path / "a.dxf").modelspace()
    if name:
        assert len(space.query('*[layer=="LE01"]')) == 41
    else:
        assert "Mill Lake" in [text.dxf.text for text in space.query("TEXT")]


def test_a_drawing_in_another_projection_is_moved_by_the_option_that_the_refusal_names(tmp_path):
    center = (530_000, 180_000)
    source = drawing(tmp_path, lambda space: space.add_circle(center, 100))
    with pytest.raises(sdts_ogr.DataError, match="--t-srs EPSG:32630"):
        sdts_ogr.encode(source, tmp_path / "no", "cadd", s_srs="EPSG:27700")
    back, _ = there_and_back(source, tmp_path, s_srs="EPSG:27700", t_srs="EPSG:32630")
    arc = next(iter(sdts_ogr.open(tmp_path / "transfer")["AC01"])).fields
    wanted = pyproj.Transformer.from_crs(27700, 32630, always_xy=True).transform(*center)
    assert (arc["CENTER_X"], arc["CENTER_Y"]) == pytest.approx(wanted, abs=0.001)
    assert back.modelspace()[0].dxf.center.isclose(wanted, abs_tol=0.001)
    assert back.modelspace()[0].dxf.radius == pytest.approx(100, abs=0.05)


def test_a_layer_with_no_fields_is_drawn_from_the_features_view(tmp_path):
    features = [("POINT (300000 4700000)", {}), ("POINT (300010 4700020)", {})]
    source = write_geojson(tmp_path / "bare.geojson", features, crs="EPSG:26919")
    sdts_ogr.encode(source, tmp_path / "bare", profile="point")
    sdts_ogr.convert(tmp_path / "bare", tmp_path / "bare.dxf", view="features")
    points = [each.dxf.location.xyz for each in ezdxf.readfile(tmp_path / "bare.dxf").modelspace()]
    assert points == [(300_000, 4_700_000, 0), (300_010, 4_700_020, 0)]
