"""A transfer as a DXF drawing."""

from __future__ import annotations

import json
import math
import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import ezdxf.filemanagement
import numpy as np

from ..arrays import Array
from ..decoder import Drawing, Transfer
from ..errors import DataError
from ..model import Log, Shape, Style, plural, with_dimensions
from ..standard import assumptions
from . import schema
from .building import Builder
from .entities import MALFORMED

_SCAFFOLDING = ("NO", "NN", "NA")
_DASHES = {2: (3, -1.5), 3: (0, -1), 4: (3, -1, 0, -1), 5: (3, -1, 0, -1, 0, -1)}


def write_dxf(transfer: Transfer, names: Sequence[str], path: Path, log: Log) -> int:
    """Write the named layers, or all but nodes and area points. Give the number of entities."""
    chosen = transfer.choose(names) if names else [n for n in transfer if n[:2] not in _SCAFFOLDING]
    tables = {
        theme: [{k: v for k, v in each.fields.items() if v is not None} for each in transfer[name]]
        for name, theme in transfer.themes().items()
        if theme.startswith("DXF ") and name in transfer and transfer[name].geometry is None
    }
    document, drawing = ezdxf.filemanagement.new("R2018"), Drawing(transfer, chosen)
    of_crs = next((transfer[n].metres_per_unit for n in chosen if transfer[n].geometry), 1.0)
    header = next(iter(tables.get(schema.HEADER, ())), {})
    try:
        metres = float(header.get(schema.METRES_PER_UNIT) or of_crs or 1)
        codes = (
            code for code, size in schema.METRES.items() if of_crs and math.isclose(size, metres)
        )
        document.units = next(codes, 0)
        failed = _restore_tables(document, header, tables)
    except (*MALFORMED, AttributeError, RecursionError):
        raise DataError(f"{transfer.path}: its DXF tables are damaged.") from None
    flat = of_crs / metres if of_crs else 1.0

    def in_drawing_units(points: Array) -> Array:
        return np.nan_to_num(with_dimensions(points, 3)) * (flat, flat, 1 / metres)

    def order(shape: Shape) -> float:
        number = drawing.records[shape.row or 0].get(schema.ORDER)
        return number if isinstance(number, int) else math.inf

    themes = {} if header or not transfer.reader.profile else transfer.themes()
    for record, module in zip(drawing.records, drawing.modules):
        record.setdefault("LAYER", module if transfer.reader.is_dlg else themes.get(module, module))
    builder = Builder(drawing.records, [_sized(style, metres) for style in drawing.styles])
    for shape in sorted(drawing.shapes, key=order):
        builder.add(document.modelspace(), shape.mapped(in_drawing_units))
    _define_what_is_named(document)
    if lost := builder.failed + failed:
        message = f"Left out {plural(lost, 'object')} whose values define no DXF entity."
        log.add("error", "entities-left-out", transfer.path, message, left_out=lost)
    if not header:
        message = (
            "DXF has no place for attributes or a coordinate system, so they were not written."
        )
        log.add("warning", "format-limit", transfer.path, message)
    document.saveas(path)
    return len(document.modelspace())


def _sized(style: Style | None, metres: float) -> Style | None:
    """Put the height of text in drawing units."""
    if not style or not (text := style.lettering) or not text.height:
        return style
    scale = text.base_scale or assumptions.GROUND_BASE_SCALE
    return replace(style, lettering=replace(text, height=text.height * scale / 1000 / metres))


def _entry(table: Any, name: object) -> Any:
    legal = schema.safe_name(name)
    return table.get(legal) if table.has_entry(legal) else table.new(legal)


def _add_linetype(document: Any, name: str, dashes: Sequence[float], description: str) -> None:
    if not document.linetypes.has_entry(name):
        pattern = [sum(map(abs, dashes)), *map(float, dashes)]
        document.linetypes.add(name, pattern, description=re.sub("[\r\n]", " ", description))


def _restore_tables(document: Any, header: schema.Row, tables: dict[str, list[schema.Row]]) -> int:
    for name in schema.HEADER_VARIABLES:
        if isinstance(header.get(name), (int, float)):
            document.header[f"${name}"] = header[name]
    for row in tables.get(schema.LINETYPES, ()):
        name, description = schema.safe_name(row["NAME"]), str(row.get("DESCRIPTION", ""))
        _add_linetype(document, name, json.loads(row["DASHES"]), description)
    for row in tables.get(schema.LAYERS, ()):
        schema.restore(
            _entry(document.layers, row["NAME"]), row, schema.TABLE_ENTRIES[schema.LAYERS]
        )
    for row in tables.get(schema.STYLES, ()):
        # A CAD program opens the font's file, so its name must not be a path.
        files: schema.Row = {
            key: re.split(r"[\\/:]", row[key])[-1] for key in ("FONT", "BIGFONT") if key in row
        }
        entry = _entry(document.styles, row["NAME"])
        schema.restore(entry, {**row, **files}, schema.TABLE_ENTRIES[schema.STYLES])
    for row in tables.get(schema.BLOCKS, ()):
        if (name := schema.safe_name(row["NAME"])) not in document.blocks:
            document.blocks.new(name, json.loads(row["BASE_POINT"]), {"flags": int(name[0] == "*")})
    rows = tables.get(schema.BLOCK_ENTITIES, [])
    builder = Builder(rows, [])
    for row in rows:
        if schema.SHAPE in row:
            block = document.blocks[schema.safe_name(row[schema.IN_BLOCK])]
            builder.add(block, schema.shape_from_json(json.loads(row[schema.SHAPE])))
    return builder.failed


def _define_what_is_named(document: Any) -> None:
    """Add the table entries that entities name, without which CAD programs refuse a file."""
    standard = {
        assumptions.LINE_TYPES[number].upper(): dashes for number, dashes in _DASHES.items()
    }
    for entity in [*(e for block in document.blocks for e in block), *document.layers]:
        own = entity.dxf
        _add_linetype(document, own.linetype, standard.get(own.linetype, ()), "")
        if own.is_supported("layer"):
            _entry(document.layers, own.layer)
        if own.is_supported("style"):
            _entry(document.styles, own.style)
        if entity.dxftype() == "INSERT":
            own.name = own.name or "UNNAMED"
            if own.name not in document.blocks:
                document.blocks.new(own.name)
