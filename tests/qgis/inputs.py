"""Small transfers for the tests of the map and the plugin."""

import shutil
import sys

import sdts_ogr
from tests.support import ROOT, optional, run, write_geojson

UTM = "EPSG:26919"
ROADS = ("Primary route, undivided", "Secondary route, undivided", "Class 3 road or street")
ROADS += ("Trail", "Railroad", "Closure line")


def build_zip(path, *flags, **options):
    return run(sys.executable, ROOT / "plugin" / "build_qgis_zip.py", path, *flags, **options)


def encode(folder, name, features, *, layer=None, profile="cadd", **options):
    source = write_geojson(folder / f"{layer or name}.geojson", features, UTM)
    sdts_ogr.encode(source, folder / name, profile, **options)
    return folder / name


def sheet(folder, name="sheet", title="FIRST SHEET", interval=10):
    """Write eleven contours and six other lines, which have names but no codes."""
    features = [
        (
            f"LINESTRING (0 {20 * step}, 400 {20 * step})",
            {"ENTITY_NAME": "Contour", "ELEVATION": 100 + interval * step},
        )
        for step in range(11)
    ]
    for step, road in enumerate(ROADS):
        x = 430 + 30 * step
        features.append((f"LINESTRING ({x} 0, {x} 200)", {"ENTITY_NAME": road}))
    return encode(folder, name, features, layer="sheet", title=title)


def two_points(folder):
    features = [("POINT (0 0)", {"name": "one"}), ("POINT (90 70)", {"name": "two"})]
    return encode(folder, "sound", features, layer="two", profile="point")


def painted(folder):
    """Write a GIS layer with styles, and with a field COLOR that has nothing to do with them."""
    label = 'LABEL(t:"a \\"b\\", c:#00FF00",s:20g,a:30,c:#0000FF)'
    features = [
        ("LINESTRING (0 0, 400 0)", {"COLOR": "green", "OGR_STYLE": "PEN(c:#FF0000,w:2mm)"}),
        ("LINESTRING (0 99, 400 99)", {"OGR_STYLE": f"PEN(c:#FF00FF,w:1mm);{label}"}),
    ]
    return encode(folder, "painted", features)


def layered_drawing(folder):
    """Write a drawing with a line and a text on each of two CAD layers, one of them off."""
    drawing = optional("ezdxf").new()
    drawing.layers.add("WALLS", color=1)
    drawing.layers.add("it's [% 1 %] off", color=5).off()
    for y, name in enumerate(("WALLS", "it's [% 1 %] off")):
        drawing.modelspace().add_line((0, 9 * y), (20, 9 * y), dxfattribs={"layer": name})
        text = drawing.modelspace().add_text(f"row {y}", dxfattribs={"layer": name})
        text.set_placement((0, 9 * y + 1))
    drawing.saveas(folder / "layered.dxf")
    sdts_ogr.encode(folder / "layered.dxf", folder / "layered", "cadd")
    return folder / "layered"


def pack(folder, archive):
    archive.parent.mkdir(exist_ok=True)
    kind, suffix = ("zip", ".zip") if archive.suffix == ".zip" else ("gztar", ".tar.gz")
    shutil.make_archive(str(archive).removesuffix(suffix), kind, folder)
