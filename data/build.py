"""Rebuild the samples: `make samples`. Every place, name and figure in them is invented."""

from __future__ import annotations

import json
import math
import os
from pathlib import Path
from typing import Any

import ezdxf
import shapely
from ezdxf.enums import TextEntityAlignment

import sdts_ogr

HERE = Path(__file__).resolve().parent
EAST, NORTH = 310_000, 4_700_000


def _wave(points: list[tuple[float, float]]) -> Any:
    """Make a line that wanders a little between some points."""
    line = shapely.segmentize(shapely.LineString(points), 40)
    return shapely.LineString(
        [(x + 14 * math.sin(y / 70), y + 14 * math.sin(x / 90)) for x, y in line.coords]
    )


def _blob(x: float, y: float, radius: float) -> Any:
    angles = [math.tau * step / 36 for step in range(36)]
    reaches = [
        radius * (1 + 0.18 * math.sin(2 * a + x) + 0.1 * math.sin(3 * a + y)) for a in angles
    ]
    return shapely.Polygon(
        [(x + r * math.cos(a), y + 0.75 * r * math.sin(a)) for a, r in zip(angles, reaches)]
    )


def write_map(path: Path) -> None:
    """Write a valley with a lake, an island, a marsh, woods, roads and a few landmarks."""
    sheet, island = shapely.box(0, 0, 2400, 1600), _blob(1050, 830, 70)
    lake = _blob(1000, 800, 340)
    marsh = _blob(1420, 640, 240).difference(lake)
    woods = _blob(480, 1230, 470).intersection(sheet).difference(lake)
    orchard = shapely.Polygon([(1750, 1130), (2200, 1200), (2160, 1480), (1710, 1410)])
    features = [
        (lake.difference(island), "Lake", "Mill Lake"),
        (island, "Woods", "Heron Island"),
        (marsh, "Marsh", "Long Marsh"),
        (woods, "Woods", "North Woods"),
        (orchard, "Orchard", None),
        (_wave([(1150, 1600), (1230, 1300), (1120, 950)]).difference(lake), "Stream", "Mill Brook"),
        (_wave([(1500, 600), (1900, 420), (2400, 380)]).difference(marsh), "Stream", "Mill Brook"),
        (_wave([(0, 330), (900, 260), (1700, 180), (2400, 120)]), "Highway", "Route 9"),
        (_wave([(1700, 180), (1850, 800), (1560, 1150), (1500, 1600)]), "Road", "Orchard Road"),
        (_wave([(420, 300), (400, 700), (560, 1150), (900, 1380)]), "Trail", "Ridge Trail"),
        (shapely.Point(1900, 480), "Mill", "Old Mill"),
        (shapely.Point(900, 1380), "Lookout", "Fire Tower"),
        (shapely.Point(1250, 330), "School", "Valley School"),
    ]
    placed = [
        shapely.transform(f[0], lambda points: (points + (EAST, NORTH)).round(2)) for f in features
    ]
    rows = [
        {
            "type": "Feature",
            "properties": {"ENTITY_LABEL": entity, "NAME": name},
            "geometry": json.loads(shapely.to_geojson(geometry)),
        }
        for geometry, (_, entity, name) in zip(placed, features)
    ]
    crs = {"type": "name", "properties": {"name": "urn:ogc:def:crs:EPSG::26919"}}
    head = json.dumps({"type": "FeatureCollection", "name": "Mill Valley", "crs": crs})[:-1]
    path.write_text(f'{head}, "features": [\n' + ",\n".join(map(json.dumps, rows)) + "\n]}\n")


def write_site(path: Path) -> None:
    """Draw a site plan, in feet, that has every type of entity that the encoder knows."""
    # With no dates in the file, it is the same each time.
    ezdxf.options.write_fixed_meta_data_for_testing = True  # type: ignore[attr-defined]
    document: Any = ezdxf.new("R2018", setup=["linetypes"], units=2)  # type: ignore[attr-defined]
    document.styles.add("PLAN", font="DejaVuSans.ttf")
    for name, color, linetype, weight in (
        *(
            ("LOT", 1, "DASHDOT", 50),
            ("BUILDING", 7, "CONTINUOUS", 35),
            ("DRIVE", 8, "CONTINUOUS", 25),
        ),
        *(
            ("WATER", 5, "CONTINUOUS", 25),
            ("CONTOUR", 34, "DASHED", 13),
            ("PLANTING", 94, "CONTINUOUS", 18),
        ),
        *(("SURVEY", 6, "DOT", 13), ("NOTES", 7, "CONTINUOUS", 18)),
    ):
        document.layers.add(name, color=color, linetype=linetype, lineweight=weight)

    tree = document.blocks.new("TREE")
    tree.add_circle((0, 0), 6)
    tree.add_line((-2, 0), (2, 0), dxfattribs={"color": 0})
    tree.add_line((0, -2), (0, 2), dxfattribs={"color": 0})
    tree.add_attdef("SPECIES", (0, -10), dxfattribs={"height": 2.5})
    grove = document.blocks.new("GROVE", base_point=(5, 0))
    for x, y in ((0, 0), (14, 3), (6, 13)):
        grove.add_blockref("TREE", (x, y), {"xscale": 0.8, "yscale": 0.8, "color": 0})

    space = document.modelspace()

    def on(layer: str, **more: object) -> dict[str, dict[str, object]]:
        return {"dxfattribs": {"layer": layer, **more}}

    lawn = space.add_hatch(color=92, **on("PLANTING"))
    lawn.set_pattern_fill("ANSI31", color=92, scale=24)
    lawn.paths.add_polyline_path([(190, 20, 0), (280, 20, 0.4), (280, 70, 0), (190, 70, 0)])
    lawn.paths.add_edge_path(16).add_arc((235, 45), 12)
    pond = space.add_hatch(**on("WATER"))
    pond.rgb = (170, 210, 240)
    pond.paths.add_edge_path().add_ellipse((230, 150), (40, 12), 0.5)
    space.add_ellipse((230, 150), (40, 12), 0.5, **on("WATER"))
    space.add_ellipse((230, 150), (48, 14.4), 0.55, 0.4, 2.9, **on("WATER", linetype="DASHED"))
    space.add_lwpolyline([(0, 0), (320, 0), (320, 210), (0, 200)], close=True, **on("LOT"))
    space.add_lwpolyline(
        [(60, 90), (140, 90), (140, 140), (100, 140), (100, 125), (60, 125)],
        close=True,
        **on("BUILDING"),
    )
    space.add_lwpolyline(
        [(110, 90, -0.5), (130, 90, 0), (130, 90.5, 0)], "xyb", close=True, **on("BUILDING")
    )
    space.add_lwpolyline(
        [(70, 0, 0), (70, 40, -0.41), (90, 60, 0), (140, 60, 0)], "xyb", **on("DRIVE")
    )
    space.add_polyline2d(
        [(84, 0, 0), (84, 38, -0.41), (92, 46, 0), (140, 46, 0)], "xyb", **on("DRIVE")
    )
    space.add_arc((152, 53), 13.9, 210, 150, **on("DRIVE"))
    space.add_arc((-152, 53), 5, 20, 250, **on("DRIVE", extrusion=(0, 0, -1), color=30))
    space.add_circle((30, 170), 4, **on("WATER"))
    space.add_line((34, 168), (60, 120), **on("WATER", lineweight=70))
    space.add_polyline3d([(140, 110, 3), (175, 120, 2), (192, 135, 0.5)], **on("WATER"))
    space.add_3dface(
        [(20, 100, 8), (45, 100, 8), (45, 115, 12), (20, 115, 12)], **on("BUILDING", color=30)
    )
    space.add_solid([(296, 180), (308, 180), (302, 200)], **on("NOTES"))
    space.add_open_spline(
        [(0, 150), (60, 200), (120, 160), (190, 200), (260, 195)], **on("CONTOUR")
    )
    space.add_rational_spline(
        [(0, 60), (30, 100), (50, 40), (60, 0)], [1, 3, 0.5, 1], **on("CONTOUR")
    )
    space.add_spline([(160, 0), (175, 70), (230, 100), (320, 110)], **on("CONTOUR"))
    space.add_ray((320, 210), (1, 1), **on("SURVEY"))
    space.add_xline((0, -12), (1, 0), **on("SURVEY"))
    for corner in ((0, 0), (320, 0), (320, 210), (0, 200)):
        space.add_point(corner, **on("SURVEY"))
    oak = space.add_blockref("TREE", (30, 30), **on("PLANTING", xscale=1.5, yscale=1.5, color=1))
    oak.add_attrib("SPECIES", "Oak", (25, 15), **on("NOTES", height=3.5, style="PLAN"))
    space.add_blockref("TREE", (165, 165), **on("PLANTING", xscale=2, rotation=30))
    space.add_blockref("GROVE", (292, 85), **on("PLANTING", rotation=20, color=32))
    house = space.add_text("House", height=6, **on("NOTES", style="PLAN"))
    house.set_placement((100, 107), align=TextEntityAlignment.MIDDLE_CENTER)
    space.add_text(
        "Café pond", height=5, rotation=17, **on("WATER", style="PLAN", insert=(212, 142))
    )
    space.add_text("N 90%%d E", height=4, **on("LOT", style="PLAN", insert=(200, 3)))
    notes = space.add_mtext(
        "SITE PLAN\\PLot 7, Mill Valley", **on("NOTES", style="PLAN", char_height=6)
    )
    notes.set_location((160, -20), attachment_point=2)
    document.saveas(path)


def build(folder: Path) -> None:
    """Write the two drawn sources, and encode the transfers."""
    os.environ["SOURCE_DATE_EPOCH"] = "1767225600"
    write_map(folder / "mill-valley.geojson")
    write_site(folder / "site.dxf")
    sdts_ogr.encode(
        source=folder / "mill-valley.geojson",
        destination=folder / "mill-valley",
        profile="cadd",
        prefix="MILL",
        title="Mill Valley (an invented map)",
        resolution=0.01,
        label_field="NAME",
        overwrite=True,
    )
    sdts_ogr.encode(
        source=HERE / "stations.csv",
        destination=folder / "stations",
        profile="point",
        prefix="CTRL",
        s_srs="EPSG:4269",
        metadata=HERE / "stations.toml",
        entity_field="kind",
        overwrite=True,
    )


if __name__ == "__main__":
    build(HERE)
