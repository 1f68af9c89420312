"""The formats that `convert` writes, and what each can hold."""

from __future__ import annotations

import os
from collections.abc import Iterator, Mapping
from dataclasses import field, replace

from ..errors import UsageError
from ..frozen import frozen


@frozen
class Format:
    """One output format, under GDAL's name for it."""

    name: str
    suffixes: tuple[str, ...]
    """The first is given to the files that are written."""
    holds_layers: bool = False
    """Whether one file takes several layers. If not, each gets a file in a folder."""
    holds_curves: bool = False
    holds_tables: bool = True
    holds_geometry: bool = True
    holds_metadata: bool = False
    holds_offsets: bool = True
    """Whether a date-time keeps its offset from UTC."""
    mixes_kinds: bool = True
    """Whether one layer can have points, lines and polygons."""
    types_each_feature: bool = False
    """Whether each geometry says for itself if it is multi-part, and if it has Z."""
    options: Mapping[str, str] = field(default_factory=dict)


GEOPACKAGE = Format("GPKG", (".gpkg",), holds_layers=True, holds_curves=True, holds_metadata=True)
GEOTIFF = Format("GTiff", (".tif", ".tiff"), holds_layers=True, holds_metadata=True)
GEOPARQUET = Format(
    "Parquet", (".parquet", ".geoparquet"), holds_metadata=True, types_each_feature=True
)
DXF = Format("DXF", (".dxf",), holds_layers=True, holds_curves=True)
SHAPEFILE = Format("ESRI Shapefile", (".shp",), mixes_kinds=False, options={"ENCODING": "UTF-8"})
_KNOWN = (
    GEOPACKAGE,
    GEOTIFF,
    GEOPARQUET,
    DXF,
    SHAPEFILE,
    Format("FlatGeobuf", (".fgb",), holds_curves=True, holds_metadata=True),
    Format(
        "GeoJSON",
        (".geojson", ".json"),
        types_each_feature=True,
        options={"SIGNIFICANT_FIGURES": "17"},
    ),
    Format("GeoJSONSeq", (".geojsonl", ".geojsons"), types_each_feature=True),
    Format(
        "CSV",
        (".csv",),
        holds_curves=True,
        types_each_feature=True,
        options={"GEOMETRY": "AS_WKT", "CREATE_CSVT": "YES"},
    ),
    Format("GML", (".gml",), holds_curves=True),
    Format("KML", (".kml",), holds_tables=False, types_each_feature=True),
    Format("SQLite", (".sqlite", ".db"), holds_layers=True, options={"LAUNDER": "NO"}),
    Format(
        "OpenFileGDB",
        (".gdb",),
        holds_layers=True,
        holds_offsets=False,
        mixes_kinds=False,
    ),
    Format("XLSX", (".xlsx",), holds_geometry=False, holds_offsets=False),
    Format("ODS", (".ods",), holds_geometry=False, holds_offsets=False),
)
_NICKNAMES = {
    "shapefile": SHAPEFILE,
    "geopackage": GEOPACKAGE,
    "geotiff": GEOTIFF,
    "cog": GEOTIFF,
}


def _all() -> Iterator[Format]:
    yield from _KNOWN
    import pyogrio  # Only for a rarer format, since it is slow to import.

    known = {each.name: each for each in _KNOWN}
    for name, details in pyogrio.list_drivers_details().items():
        if details["write"] and details["extensions"]:  # The others are servers.
            usual = known.get(name) or Format(name=name, suffixes=(), holds_offsets=False)
            yield replace(usual, suffixes=tuple(details["extensions"]))


def format_for_suffix(suffix: str) -> Format | None:
    """Find the format that a file name's suffix stands for, to be written with that suffix."""
    if not suffix:
        return None
    found = next((each for each in _all() if suffix.lower() in each.suffixes), None)
    # Some drivers go by the suffix: MapInfo's .mif is another format than its .tab.
    return found if found is None or found in _KNOWN else replace(found, suffixes=(suffix.lower(),))


def format_named(name: str) -> Format:
    """Find a format by GDAL's name, or by its suffix."""
    wanted = name.lower()
    for each in _KNOWN:
        if wanted == each.name.lower() or f".{wanted}" in each.suffixes:
            return each
    found = (
        _NICKNAMES.get(wanted)
        or next((each for each in _all() if wanted == each.name.lower()), None)
        or format_for_suffix(f".{wanted}")
    )
    if found is None:
        names = ", ".join(dict.fromkeys(each.name for each in _all()))
        hint = " To write SDTS, use sdts-ogr encode." if "sdts" in wanted else ""
        raise UsageError(f"-f: '{name}' is none of the formats {names}.{hint}")
    return found


def choose_format(name: str | None, destination: str) -> Format:
    """Go by `-f`, else by the destination's suffix. A folder gets GeoPackages."""
    suffix = os.path.splitext(destination)[1]
    if name:
        named = format_named(name)
        is_variant = named not in _KNOWN and suffix.lower() in named.suffixes
        return replace(named, suffixes=(suffix.lower(),)) if is_variant else named
    found = format_for_suffix(suffix)
    if suffix and not found and not os.path.isdir(destination):
        raise UsageError(
            f"{destination}: no format has the suffix {suffix}. Name one with -f, or end a "
            "folder's name with a slash."
        )
    return found or GEOPACKAGE
