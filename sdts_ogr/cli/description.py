"""What `sdts-ogr info` says of a transfer."""

from __future__ import annotations

import textwrap
from dataclasses import asdict
from typing import Any

from ..decoder import Transfer, supporting_modules
from ..standard import QUALITY_KEYS

_LEFT_TO_JSON = ("RECORD_COUNTS", *QUALITY_KEYS.values())
_WIDTH = 100


def describe(transfer: Transfer, with_modules: bool) -> dict[str, Any]:
    """Gather the facts, as plain values."""
    crs = None if transfer.kind == "dictionary" else transfer.crs
    return {
        "path": transfer.path,
        "kind": transfer.kind,
        "crs": crs and {"name": crs.name, "epsg": crs.to_epsg(), "wkt": crs.to_wkt()},
        "metadata": transfer.metadata,
        "layers": [
            {
                "name": name,
                "description": layer.metadata["DESCRIPTION"],
                "features": len(layer),
                "geometry_type": layer.geometry_type,
                "extent": None if layer.geometry is None else layer.geometry.extent(),
                "fields": layer.fields,
                "metadata": dict(layer.metadata),
            }
            for name, layer in transfer.items()
        ],
        "rasters": [
            {
                "name": grid.name,
                "label": grid.label,
                "columns": grid.columns,
                "rows": grid.rows,
                "geotransform": grid.geotransform,
                "cell_format": grid.cell_format,
                "unit": grid.unit,
                "vertical_datum": grid.vertical_datum,
                **_statistics(transfer, grid.name),
            }
            for grid in transfer.grids()
        ],
        "modules": supporting_modules(transfer.reader) if with_modules else {},
        "findings": [asdict(finding) for finding in transfer.findings],
    }


def _statistics(transfer: Transfer, name: str) -> dict[str, Any]:
    if transfer.reader.module(name) is None:
        return {"has_cells": False}
    values = transfer.raster(name).values
    known = values.compressed()
    extremes = {"minimum": known.min().item(), "maximum": known.max().item()} if len(known) else {}
    return {"has_cells": True, "masked_cells": values.size - len(known), **extremes}


def readable(facts: dict[str, Any]) -> str:
    """Lay the facts out for a person."""
    metadata, crs = dict(facts["metadata"]), facts["crs"]
    kind = {"raster": "raster (elevation model, DEM)", "dictionary": "master data dictionary"}
    lines = [
        metadata.pop("TITLE", "Untitled"),
        f"  Source: {facts['path']}",
        f"  Kind: {kind.get(facts['kind'], facts['kind'])}",
        "  Coordinate system: "
        + (crs["name"] + f" (EPSG:{crs['epsg']})" * bool(crs["epsg"]) if crs else "none"),
    ]
    lines += ["", "Layers"] * bool(facts["layers"])
    for layer in facts["layers"]:
        shape = layer["geometry_type"] or "table"
        lines.append(
            f"  {layer['name']:<5}{layer['features']:>9,}  {shape:<20}{layer['description']}"
        )
    for raster in facts["rasters"]:
        x, width, _, y, _, height = raster["geotransform"]
        lines += [
            *("", f"Raster {raster['name']}: {raster['label']}"),
            f"  {raster['columns']} columns x {raster['rows']} rows of {raster['cell_format']}",
            f"  Cells of {width:g} x {-height:g}, from the top-left corner ({x:.12g}, {y:.12g})",
            f"  Unit: {raster['unit'] or 'unknown'}",
            f"  Vertical datum: {raster['vertical_datum'] or 'unknown'}",
        ]
        if "minimum" in raster:
            lines.append(
                f"  From {raster['minimum']:g} to {raster['maximum']:g}; "
                f"{raster['masked_cells']:,} cells are void or fill"
            )
        elif not raster["has_cells"]:
            lines.append("  The file with the cells is missing.")
    lines += ["", "Identification"]
    for key, value in metadata.items():
        if key not in _LEFT_TO_JSON:
            lines += _wrapped(f"{key}: {value}", "    ")
    for key in QUALITY_KEYS.values():
        if key in metadata:
            lines += ["", key.replace("_", " ").capitalize()]
            lines += [line for part in metadata[key].split("\n\n") for line in _wrapped(part, "  ")]
    return "\n".join(lines)


def _wrapped(text: str, indent: str) -> list[str]:
    return textwrap.wrap(
        " ".join(text.split()), _WIDTH, initial_indent="  ", subsequent_indent=indent
    )
