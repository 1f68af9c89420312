"""Have a release write one small transfer of each kind, and note what it reads from them.

With that release's package first on the path: `python write_transfers.py format-N`. The results
are never written again, since they stand for the files that people already have.
"""

import gzip
import json
import os
import sys
import tempfile
from pathlib import Path

import shapely

import sdts_ogr

DATA = Path(__file__).resolve().parents[2] / "data"
PARCELS = [
    (
        "POLYGON ((0 0, 40 0, 40 40, 0 40, 0 0), (10 10, 10 20, 20 20, 20 10, 10 10))",
        {"Lot name": "Öst", "rooms": 3, "sold": "1999-12-31", "let": True, "tags": ["a", "b"]},
    ),
    (
        "MULTIPOLYGON (((40 0, 80 0, 80 40, 40 40, 40 0)), ((90 0, 99 0, 99 9, 90 0)))",
        {"Lot name": " padded ", "rooms": None, "sold": None, "let": False, "tags": ["c"]},
    ),
    (
        "POLYGON ((0 50, 30 50, 30 80, 0 50))",
        {"Lot name": "Unknown", "rooms": 12, "sold": "2001-02-03", "let": None, "tags": []},
    ),
    (
        "POLYGON ((10 50, 40 50, 40 80, 10 50))",
        {"Lot name": None, "rooms": -1, "sold": "2020-02-29", "let": True, "tags": ["d"]},
    ),
    (None, {"Lot name": "nowhere", "rooms": 0, "sold": None, "let": False, "tags": ["e"]}),
]


def write_parcels(path):
    features = [
        {
            "type": "Feature",
            "geometry": wkt and shapely.from_wkt(wkt).__geo_interface__,
            "properties": properties,
        }
        for wkt, properties in PARCELS
    ]
    crs = {"type": "name", "properties": {"name": "EPSG:26919"}}
    path.write_text(json.dumps({"type": "FeatureCollection", "crs": crs, "features": features}))
    return path


def write_transfers(folder):
    stations = {
        "source": DATA / "stations.csv",
        "profile": "point",
        "s_srs": "EPSG:4269",
        "metadata": DATA / "stations.toml",
        "entity_field": "kind",
    }
    master = folder / "master.tar.gz"
    sdts_ogr.encode(destination=folder / "points.tar.gz", label_field="name", **stations)
    sdts_ogr.encode(destination=master, as_dictionary=True, prefix="ACME", **stations)
    sdts_ogr.encode(destination=folder / "uses-master.tar.gz", dictionary=master, **stations)
    sdts_ogr.encode(DATA / "site.dxf", folder / "drawing.tar.gz", profile="cadd")
    with tempfile.TemporaryDirectory() as scratch:
        parcels = write_parcels(Path(scratch, "parcels.geojson"))
        sdts_ogr.encode(parcels, folder / "polygons.tar.gz", profile="cadd")


def geometries_of(layer, path):
    """Give each WKB; of a drawing its size and bounds, since the last bit of a sine may vary."""
    if layer.geometry is None or not path.name.startswith("drawing"):
        return [wkb and wkb.hex() for wkb in layer.wkb()]
    boxes = layer.geometry.bounds.round(5).tolist()
    return [wkb and [wkb[:5].hex(), len(wkb), box] for wkb, box in zip(layer.wkb(), boxes)]


def reading_of(path):
    """Give all that the public interface shows of a transfer, as plain values."""
    dictionary = path.with_name("master.tar.gz") if path.name.startswith("uses-master") else None
    transfer = sdts_ogr.open(path, dictionary=dictionary, all_tables=path.name.startswith("master"))
    layers = {
        name: {
            "crs": layer.crs and layer.crs.to_epsg(),
            "geometry_type": layer.geometry_type,
            "fields": layer.fields,
            "metadata": dict(layer.metadata),
            "features": [
                {
                    "id": feature.id,
                    "fields": feature.fields,
                    "geometry": geometry,
                    "style": feature.style,
                }
                for feature, geometry in zip(layer, geometries_of(layer, path))
            ],
        }
        for name, layer in transfer.items()
    }
    return {"kind": transfer.kind, "metadata": transfer.metadata, "layers": layers}


def main(folder):
    os.environ["SOURCE_DATE_EPOCH"] = "1767225600"
    write_transfers(folder)
    readings = {path.name: reading_of(path) for path in sorted(folder.glob("*.tar.gz"))}
    (folder / "readings.json.gz").write_bytes(gzip.compress(json.dumps(readings).encode(), mtime=0))


if __name__ == "__main__":
    main(Path(sys.argv[1]))
