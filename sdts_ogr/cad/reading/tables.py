"""A drawing's header, layers, line types, text styles and blocks, as tables."""

from __future__ import annotations

import json
from collections.abc import Iterable
from typing import Any

from ...model import Layer
from ...standard import drawings
from ..shared import extras, schema
from .entities import Translator
from .inserts import Place
from .looks import dashes_of
from .rows import table_of


def header_of(document: Any) -> schema.Row:
    """Take the header variables that affect how the drawing looks."""
    header = {name: document.header.get(f"${name}") for name in schema.HEADER_VARIABLES}
    wipeouts = document.rootdict.get("ACAD_WIPEOUT_VARS")
    if hasattr(wipeouts, "dxf") and wipeouts.dxf.is_supported("frame"):
        header[schema.WIPEOUT_FRAME] = wipeouts.dxf.frame
    return header


def tables_of(
    document: Any, header: schema.Row, blocks: dict[str, list[Any]], definitions: Translator
) -> list[Layer]:
    """Make the tables that have any row. `blocks` holds the entities of those that are used."""
    defined = _define(blocks, definitions, document)
    tables = {
        drawings.HEADER: [header],
        drawings.LAYERS: _entries(document.layers, schema.LAYER_ENTRY),
        drawings.TEXT_STYLES: _entries(document.styles, schema.STYLE_ENTRY),
        drawings.LINE_TYPES: [
            _line_type(each, document) for each in document.linetypes if dashes_of(each)
        ],
        drawings.BLOCKS: [
            {"NAME": block.name, "BASE_POINT": schema.packed(block.block.dxf.base_point.xyz)}
            for block in defined
        ],
        drawings.BLOCK_ENTITIES: definitions.rows.values,
    }
    return [table_of(name, rows) for name, rows in tables.items() if rows]


def _define(blocks: dict[str, list[Any]], definitions: Translator, document: Any) -> list[Any]:
    """Translate the blocks, and those that they insert in turn. Give the blocks."""
    definitions.blocks.update(blocks)
    done: dict[str, Any] = {}
    while waiting := [name for name in definitions.blocks if name.upper() not in done]:
        for name in waiting:
            if name.upper() in done:
                continue
            block = done[name.upper()] = document.blocks.get(name)
            for entity in definitions.blocks[name]:
                if shape := definitions.shape(entity, Place()):
                    row = definitions.rows.of(shape)
                    row[drawings.IN_BLOCK] = block.name
                    row[schema.SHAPE] = json.dumps(schema.shape_to_json(shape))
    return list(done.values())


def _entries(table: Any, kept: Iterable[str]) -> list[schema.Row]:
    return [
        {"NAME": each.dxf.name, **schema.row_of(each, kept), **extras.extended_data_of(each)}
        for each in table
        if each.dxf.name
    ]


def _line_type(linetype: Any, document: Any) -> schema.Row:
    row = {
        "NAME": linetype.dxf.name,
        "DESCRIPTION": linetype.dxf.description,
        "DASHES": schema.packed(dashes_of(linetype)),
    }
    if not linetype.pattern_tags.is_complex_type():
        return row
    # Its text and shapes refer to a style by a handle, which will not last.
    tags = []
    for code, value in linetype.pattern_tags.tags:
        if code == schema.STYLE_HANDLE_CODE:
            style = document.entitydb.get(value)
            if style is None or style.dxftype() != "STYLE":
                return row
            value = {"name": style.dxf.name, "font": style.dxf.font}
        tags.append((code, value))
    return {**row, "PATTERN_TAGS": schema.to_json(tags)}
