"""`make demo`: read the sample map through the GDAL plugin into a GeoPackage."""

from __future__ import annotations

import sys
from pathlib import Path

import pyogrio
import pyogrio.raw

import sdts_ogr

source = Path(__file__).parent / "mill-valley"
output = Path(sys.argv[1])
output.parent.mkdir(parents=True, exist_ok=True)
output.unlink(missing_ok=True)
sdts_ogr.register()
for name, _ in pyogrio.list_layers(source):
    info = pyogrio.read_info(source, layer=name)
    meta, _, geometry, values = pyogrio.raw.read(source, layer=name)
    kind = meta["geometry_type"]
    pyogrio.raw.write(
        output, geometry, values, meta["fields"], layer=name, geometry_type=kind, crs=meta["crs"]
    )
    print(f"{name}: {info['features']:>2} features, {kind or 'table'}, read by {info['driver']}")
print(f"Wrote {output} with GDAL {pyogrio.__gdal_version_string__}.")
