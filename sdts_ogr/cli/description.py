"""What `sdts-ogr info --json` says of a transfer."""

from __future__ import annotations

from dataclasses import asdict
from typing import Any

from ..decoder import Transfer, supporting_modules


def describe(transfer: Transfer) -> dict[str, Any]:
    """Gather the facts, as plain values."""
    crs = None if transfer.kind == "dictionary" else transfer.crs
    return {
        "path": transfer.path,
        "kind": transfer.kind,
        "view": transfer.view,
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
        "modules": supporting_modules(transfer.reader),
        "findings": [asdict(finding) for finding in transfer.findings],
    }


def _statistics(transfer: Transfer, name: str) -> dict[str, Any]:
    if transfer.reader.module(name) is None:
        return {"has_cells": False}
    values = transfer.raster(name).values
    known = values.compressed()
    extremes = {"minimum": known.min().item(), "maximum": known.max().item()} if len(known) else {}
    return {"has_cells": True, "masked_cells": values.size - len(known), **extremes}
