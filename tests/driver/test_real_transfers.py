"""Each real vector transfer gives its right answers through GDAL's programs, in each format."""

import pyogrio
import pyogrio.raw
import pytest
import shapely

import sdts_ogr
from tests.support import SOUND_DLGS, catalog, expected, gdal, gdal_version

WHOLE = (*SOUND_DLGS, "grass-fld1", "tiger-2500")
FORMATS = {"GPKG": "out.gpkg", "ESRI Shapefile": "out", "OpenFileGDB": "out.gdb", "GeoJSON": None}
QUICK = [("ogr2ogr", "GPKG", "dlg-concord-rr"), ("ogr2ogr", "GPKG", "dlg-martin-point-cut")]


def cases():
    for program in ("ogr2ogr", "gdal"):
        for driver in FORMATS:
            for name in (*WHOLE, "dlg-martin-point-cut"):
                marks = [] if (program, driver, name) in QUICK else [pytest.mark.long]
                yield pytest.param(program, driver, name, marks=marks)


def translate(program, driver, source, output, layer=None):
    if program == "ogr2ogr":
        layers = [layer] if layer else []
        return gdal("ogr2ogr", "-f", driver, output, source, *layers).stderr
    if gdal_version() < (3, 11):
        pytest.skip("needs the gdal program of GDAL 3.11")
    layers = ["--layer", layer] if layer else []
    return gdal("gdal", "vector", "convert", "-f", driver, source, output, *layers).stderr


def table(path, name):
    meta, _, wkb, columns = pyogrio.raw.read(path, layer=name)
    return {
        "crs": meta["crs"],
        "shapes": shapely.from_wkb(wkb),
        **dict(zip(meta["fields"], columns)),
    }


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
@pytest.mark.parametrize(("program", "driver", "name"), list(cases()))
def test_the_expected_figures(tmp_path, program, driver, name):
    figures, source = expected(name), f"PySDTS:{catalog(name)}"
    transfer = sdts_ogr.open(source)
    main_layers = [next(n for n in transfer if n[:2] == code) for code in ("LE", "PC", "NA")]
    if FORMATS[driver]:
        paths = dict.fromkeys(transfer, tmp_path / FORMATS[driver])
        said = translate(program, driver, source, tmp_path / FORMATS[driver])
    else:  # A file holds one layer.
        paths = {layer: tmp_path / f"{layer}.geojson" for layer in main_layers}
        said = "".join(translate(program, driver, source, paths[n], n) for n in main_layers)

    for layer in paths:
        count = pyogrio.read_info(paths[layer], layer=layer)["features"]
        assert count == figures["records"].get(layer, len(transfer[layer])), layer
        for finding in transfer[layer].findings:
            assert finding.severity == "note" or finding.message in said
    assert "ERROR" not in said
    assert said == "" or name not in SOUND_DLGS or driver != "GPKG"

    chains, faces, points = (table(paths[layer], layer) for layer in main_layers)
    tolerance = 1e-3 if driver == "OpenFileGDB" else 1e-6  # It snaps to a grid.
    assert chains["crs"] == f"EPSG:{figures['epsg']}"
    assert shapely.get_num_coordinates(chains["shapes"]).sum() == figures["line_vertices"]
    bounds = shapely.total_bounds(chains["shapes"])
    assert bounds == pytest.approx(figures["line_bounds"], abs=tolerance)
    if name in WHOLE:
        check_polygons(faces, points, figures)


def check_polygons(faces, points, figures):
    polygons = {key: shape for key, shape in zip(faces["RCID"], faces["shapes"]) if shape}
    areas = list(polygons.values())
    assert len(areas) == figures["polygons"]
    assert shapely.is_valid(areas).all()
    assert shapely.get_num_interior_rings(shapely.get_parts(areas)).sum() == figures["holes"]
    assert shapely.area(areas).sum() == pytest.approx(figures["polygon_area"], rel=1e-6)
    inside = [
        polygons[key].contains(point)
        for key, point in zip(points["ARID"], points["shapes"])
        if key in polygons
    ]
    assert len(inside) == len(areas)
    assert all(inside)


def test_flatgeobuf_takes_the_universe_without_an_index(tmp_path):
    source = f"PySDTS:{catalog('dlg-concord-rr')}"
    gdal("ogr2ogr", tmp_path / "a.fgb", source, "PC01", "-lco", "SPATIAL_INDEX=NO")
    polygons = list(filter(None, table(tmp_path / "a.fgb", "PC01")["shapes"]))
    assert len(polygons) == expected("dlg-concord-rr")["polygons"]
