"""The inputs of the benchmarks. All are seeded."""

import shutil
import struct

import numpy as np
import pyogrio.raw
import shapely

from tests.converter.sheets import tile
from tests.handmade import ONE_ID, Handmade, ddf
from tests.support import TRANSFERS

QUADRANGLES = ("dlg-concord-rd", "dlg-concord-hy", "dlg-concord-bd", "dlg-concord-rr")
QUADRANGLES += ("dlg-billerica-hp", "dlg-anacapa-bd", "dlg-sample-hy")


def grid_transfer(folder, side):
    """Write a DLG-like grid of side x side polygons, whose chains have 12 vertices each."""
    random = np.random.default_rng(1)

    def node(x, y):
        return y * (side + 1) + x + 1

    def face(x, y):
        return y * side + x + 2 if 0 <= x < side and 0 <= y < side else 1

    def place(x, y):
        return np.array([30_000_000 + x * 5_000, 470_000_000 + y * 5_000])

    cells = [(x, y) for y in range(side + 1) for x in range(side + 1)]
    edges = [((x, y), (x + 1, y), face(x, y), face(x, y - 1)) for x, y in cells if x < side]
    edges += [((x, y), (x, y + 1), face(x - 1, y), face(x, y)) for x, y in cells if y < side]
    lines, attributes = [], []
    for number, (start, end, left, right) in enumerate(edges, 1):
        points = np.linspace(place(*start), place(*end), 12)
        points[1:-1] += random.integers(-150, 150, (10, 2))
        lines.append(
            [
                ("LINE", b"LE01%6dLE" % number),
                ("ATID", b"ARDF%6d" % number),
                *((tag, b"PC01%6d" % each) for tag, each in (("PIDL", left), ("PIDR", right))),
                *(
                    (tag, b"NO01%6d" % node(*each))
                    for tag, each in (("SNID", start), ("ENID", end))
                ),
                ("SADR", points.astype(">i4").tobytes()),
            ]
        )
        values = (
            1700201 + number % 12,
            b"Y "[number % 2 :][:1],
            number % 7,
            number % 997 / 8,
            number,
        )
        attributes.append(
            [("ATPR", b"ARDF%6d" % number), ("ATTP", b"%7d%s%2d%8.3fROAD %-15d" % values)]
        )

    head, point = ("MODN!RCID!OBRP", "(A(4),I(6),A(2))"), ("X!Y", "(2B(32))")
    transfer = Handmade("GRID", SFAX=0.01, SFAY=0.01, XHRS=0.61, YHRS=0.61)
    fields = {"LINE": head, "ATID": ("*MODN!RCID", ONE_ID[1])}
    fields |= dict.fromkeys(("PIDL", "PIDR", "SNID", "ENID"), ONE_ID)
    transfer.add("LE01", "LINE", ddf({**fields, "SADR": transfer.address[:2]}, lines))
    labels = ("ENTITY_LABEL!PAVED!LANES!ROAD_WIDTH!NAME", "(A(7),A(1),I(2),R(8),A(20))")
    transfer.add("ARDF", "ATPR", ddf({"ATPR": ONE_ID, "ATTP": labels}, attributes, True))
    nodes = [
        [("PNTS", b"NO01%6dNO" % node(*c)), ("SADR", struct.pack(">2i", *place(*c)))] for c in cells
    ]
    transfer.add("NO01", "PNTS", ddf({"PNTS": head, "SADR": point}, nodes, True))
    faces = [
        [("POLY", b"PC01%6d%s" % (n, b"PC" if n > 1 else b"PW"))] for n in range(1, side**2 + 2)
    ]
    transfer.add("PC01", "POLY", ddf({"POLY": head}, faces, True))
    inner = [
        [
            ("PNTS", b"NA01%6dNA" % face(x, y)),
            ("SADR", struct.pack(">2i", *(place(x, y) + 2_500))),
            ("ARID", b"PC01%6d" % face(x, y)),
        ]
        for x, y in cells
        if face(x, y) > 1
    ]
    transfer.add("NA01", "PNTS", ddf({"PNTS": head, "SADR": point, "ARID": ONE_ID}, inner, True))
    return transfer.write(folder) / "GRIDCATD.DDF"


def quadrangles(folder, count):
    """Copy the real, whole DLGs in turn until there are enough."""
    for number in range(count):
        shutil.copytree(
            TRANSFERS / QUADRANGLES[number % len(QUADRANGLES)], folder / f"quad{number:03}"
        )
    return sorted(folder.glob("*/*CATD.DDF"))


def elevation_tiles(folder, side):
    """Write side x side adjacent elevation models, each of a quadrangle's size at 30 m."""
    random = np.random.default_rng(4)
    height, width = 465, 345
    for row, column in np.ndindex(side, side):
        cells = 500 + random.integers(-2, 3, (height, width)).cumsum(axis=1)
        left, top = 300_000 + 30 * width * column, 4_700_000 - 30 * height * row
        tile(folder / f"tile{row}-{column}", cells, left=left, top=top)


def points(path, count):
    """Write points with five fields."""
    random = np.random.default_rng(2)
    fields = {
        "id": np.arange(count),
        "name": np.array([f"Station {number}" for number in range(count)], object),
        "height": random.uniform(0, 3000, count),
        "kind": random.choice(np.array(["mark", "rod", "disk"], object), count),
        "visits": random.integers(0, 50, count, np.int32),
    }
    shapes = shapely.points(random.uniform(-120, -70, count), random.uniform(25, 49, count))
    return _write(path, shapes, fields, "Point", "EPSG:4269")


def coverage(path, count):
    """Write adjacent Voronoi cells."""
    seeds = np.random.default_rng(3).uniform(0, 100 * count**0.5, (count, 2)) + (300_000, 4_700_000)
    cells = shapely.get_parts(shapely.voronoi_polygons(shapely.multipoints(seeds)))
    return _write(path, cells, {"id": np.arange(len(cells))}, "Polygon", "EPSG:26919")


def _write(path, shapes, fields, kind, crs):
    options = {"geometry_type": kind, "crs": crs, "layer_options": {"SPATIAL_INDEX": "NO"}}
    pyogrio.raw.write(path, shapely.to_wkb(shapes), list(fields.values()), list(fields), **options)
    return path
