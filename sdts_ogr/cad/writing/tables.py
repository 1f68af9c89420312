"""Give a new drawing the header, layers, line types, text styles and blocks of the old one."""

from __future__ import annotations

import json
import re
from collections.abc import Mapping, Sequence
from typing import Any

from ezdxf.entities.ltype import LinetypePattern
from ezdxf.lldxf.tags import Tags
from ezdxf.lldxf.types import dxftag

from ...standard import assumptions, drawings
from ..shared import extras, schema
from .building import Builder

Tables = Mapping[str, Sequence[schema.Row]]
_STANDARD_DASHES = {2: (3, -1.5), 3: (0, -1), 4: (3, -1, 0, -1), 5: (3, -1, 0, -1, 0, -1)}
_PATTERN_CODES = (9, 40, 44, 45, 46, 49, 50, 72, 73, 74, 75)
_ANONYMOUS = 1
"""The flag of a block whose name starts with *."""


def restore_tables(document: Any, header: schema.Row, tables: Tables) -> int:
    """Fill a new drawing's tables. Give the number of block entities that could not be made."""
    _restore_header(document, header)
    for row in tables.get(drawings.TEXT_STYLES, ()):
        files: schema.Row = {
            label: _file_name(row[label]) for label in ("FONT", "BIGFONT") if label in row
        }
        _restore_entry(document.styles, {**row, **files}, schema.STYLE_ENTRY)
    for row in tables.get(drawings.LINE_TYPES, ()):
        _restore_line_type(document, row)
    for row in tables.get(drawings.LAYERS, ()):
        _restore_entry(document.layers, row, schema.LAYER_ENTRY)
    for row in tables.get(drawings.BLOCKS, ()):
        name = schema.safe_name(row["NAME"])
        if name not in document.blocks:
            flags = _ANONYMOUS if name.startswith("*") else 0
            document.blocks.new(name, json.loads(row["BASE_POINT"]), {"flags": flags})
    return _fill_blocks(document, tables.get(drawings.BLOCK_ENTITIES, []))


def define_what_is_named(document: Any) -> None:
    """Add the table entries that entities name, without which CAD programs refuse a file."""
    standard = {
        assumptions.LINE_TYPES[number].upper(): dashes
        for number, dashes in _STANDARD_DASHES.items()
    }
    entities = [entity for block in document.blocks for entity in block]
    attributes = [each for entity in entities for each in getattr(entity, "attribs", ())]
    for entity in [*entities, *attributes, *document.layers]:
        own = entity.dxf
        _add_line_type(document, own.linetype, standard.get(own.linetype, ()), description="")
        if own.is_supported("layer"):
            _entry(document.layers, own.layer)
        if own.is_supported("style"):
            _entry(document.styles, own.style)
        if entity.dxftype() == "INSERT":
            own.name = own.name or "UNNAMED"
            if own.name not in document.blocks:
                document.blocks.new(own.name)


def restore_geodata(document: Any, text: str) -> None:
    """Give the model space its georeferencing."""
    stored = json.loads(text)
    geodata = document.modelspace().new_geodata()
    for name, value in stored["attributes"].items():
        geodata.dxf.set(name, schema.one_line(value) if isinstance(value, str) else value)
    geodata.coordinate_system_definition = str(stored["definition"]).replace("\r", "")


def _restore_header(document: Any, header: schema.Row) -> None:
    for name in schema.HEADER_VARIABLES:
        if isinstance(header.get(name), (int, float)):
            document.header[f"${name}"] = header[name]
    if schema.WIPEOUT_FRAME in header:
        document.set_wipeout_variables(frame=header[schema.WIPEOUT_FRAME])


def _file_name(path: object) -> str:
    """Cut a font's path to its name, since a CAD program opens that file."""
    return re.split(r"[\\/:]", str(path))[-1]


def _entry(table: Any, name: object) -> Any:
    legal = schema.safe_name(name)
    return table.get(legal) if table.has_entry(legal) else table.new(legal)


def _restore_entry(table: Any, row: schema.Row, names: Sequence[str]) -> None:
    entry = _entry(table, row["NAME"])
    schema.restore(entry, row, names)
    extras.restore_extended_data(entry, row)


def _add_line_type(document: Any, name: str, dashes: Sequence[float], description: str) -> None:
    if not document.linetypes.has_entry(name):
        pattern = [sum(map(abs, dashes)), *map(float, dashes)]
        document.linetypes.add(name, pattern, description=schema.one_line(description))


def _restore_line_type(document: Any, row: schema.Row) -> None:
    name = schema.safe_name(row["NAME"])
    _add_line_type(document, name, json.loads(row["DASHES"]), str(row.get("DESCRIPTION", "")))
    tags = []
    for code, value in json.loads(row.get("PATTERN_TAGS", "[]")):
        if code == schema.STYLE_HANDLE_CODE:
            tags.append(dxftag(code, _pattern_style(document, value).dxf.handle))
        elif code in _PATTERN_CODES:
            tags.append(dxftag(code, schema.one_line(value) if isinstance(value, str) else value))
    if tags:
        document.linetypes.get(name).pattern_tags = LinetypePattern(Tags(tags))


def _pattern_style(document: Any, style: schema.Row) -> Any:
    """Give the style of the text in a line type. That of a shape has no name, only a file."""
    if style["name"]:
        return _entry(document.styles, style["name"])
    return document.styles.get_shx(schema.one_line(_file_name(style["font"])))


def _fill_blocks(document: Any, rows: Sequence[schema.Row]) -> int:
    builder = Builder(rows, styles=[])
    for row in rows:
        if schema.SHAPE in row:
            block = document.blocks[schema.safe_name(row[drawings.IN_BLOCK])]
            builder.add(block, schema.shape_from_json(json.loads(row[schema.SHAPE])))
    return builder.failed
