"""A layer as GeoParquet 1.1, with a bounding-box column. Needs pyarrow."""

from __future__ import annotations

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from ..errors import missing_extra
from ..model import TYPE_NAMES, FieldType, Geometry, Layer, Log, unused_name
from .outgoing_layer import lacks_some_z

_ROW_GROUP = 65_536
_SIDES = ("xmin", "ymin", "xmax", "ymax")
_MOMENTS = (FieldType.DATE, FieldType.TIME, FieldType.DATETIME)


def load_pyarrow() -> Any:
    """Import pyarrow, or say how to get it."""
    try:
        import pyarrow
        import pyarrow.parquet
    except ImportError:
        raise missing_extra("Writing GeoParquet", "pyarrow", "parquet") from None
    return pyarrow


def write_geoparquet(
    layer: Layer, metadata: Mapping[str, str], path: Path, source: str, log: Log
) -> None:
    """Write one layer. A table becomes plain Parquet."""
    pyarrow = load_pyarrow()
    table = pyarrow.table(layer)
    _warn_of_times(layer, table, source, log)
    items = {**metadata, **layer.metadata}
    # GDAL shows this key as the layer's metadata.
    described = {"gdal:metadata": json.dumps({"": items})}
    if layer.geometry is not None:
        name, box_name = table.column_names[-1], unused_name("bbox", table.column_names)
        table = table.set_column(len(layer.columns), name, _plain_bytes(pyarrow, table[name]))
        table = table.append_column(box_name, _boxes(pyarrow, layer.geometry))
        described["geo"] = json.dumps(_geo(layer, layer.geometry, name, box_name))
    # Python's file reports a failed write or close, and takes a name in any encoding.
    with path.open("wb") as file:
        pyarrow.parquet.write_table(
            table.replace_schema_metadata(described),
            file,
            compression="zstd",
            row_group_size=_ROW_GROUP,
        )


def _plain_bytes(pyarrow: Any, column: Any) -> Any:
    """Drop the GeoArrow type, which pyarrow would otherwise store if someone has registered it."""
    return pyarrow.chunked_array([getattr(chunk, "storage", chunk) for chunk in column.chunks])


def _warn_of_times(layer: Layer, table: Any, source: str, log: Log) -> None:
    for column in layer.columns:
        stored = table.schema.field(column.name).type
        if column.type in _MOMENTS and "string" in str(stored):
            change = "is text, since no one type holds its values"
        elif getattr(stored, "tz", None) and not all(t.endswith("Z") for t in column.pool):
            change = "is in UTC, and no longer says what the local time was"
        else:
            continue
        message = f"In {layer.name}, the Parquet field {column.name} {change}."
        log.add("warning", "format-limit", source, message)


def _boxes(pyarrow: Any, geometry: Geometry) -> Any:
    is_absent = geometry.kinds == 0
    sides = [pyarrow.array(side, mask=is_absent) for side in geometry.bounds.T.copy()]
    return pyarrow.StructArray.from_arrays(sides, names=_SIDES, mask=pyarrow.array(is_absent))


def _geo(layer: Layer, geometry: Geometry, name: str, box_name: str) -> dict[str, Any]:
    column: dict[str, Any] = {
        "encoding": "WKB",
        "geometry_types": _type_names(geometry),
        # Null says that the system is unknown. No key would say WGS 84.
        "crs": None if layer.crs is None else layer.crs.to_json_dict(),
        "covering": {"bbox": {side: [box_name, side] for side in _SIDES}},
    }
    if extent := geometry.extent():
        column["bbox"] = list(extent)
    return {"version": "1.1.0", "primary_column": name, "columns": {name: column}}


def _type_names(geometry: Geometry) -> list[str]:
    if lacks_some_z(geometry):
        return []  # Which stands for any.
    names = [TYPE_NAMES[kind] for kind in np.unique(geometry.kinds).tolist() if kind]
    return [f"{name} Z" for name in names] if geometry.has_z else names
