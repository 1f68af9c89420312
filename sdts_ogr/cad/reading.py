"""A DXF file as one layer of objects, with tables for its layers, line types, styles and blocks."""

from __future__ import annotations

import json
import logging
import math
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import ezdxf.filemanagement
import ezdxf.recover
import numpy as np
import pyproj

from .. import limits
from ..errors import DataError, LimitError
from ..model import Layer, Log, Shape, chosen_layers, scalar_column
from ..standard import conventions
from . import placing, schema
from .entities import MALFORMED, TOLERANCE_METRES, Translator
from .looks import dashes_of
from .options import DrawingOptions

logging.getLogger("ezdxf").addHandler(logging.NullHandler())


def read_dxf(path: str, options: DrawingOptions, log: Log) -> list[Layer]:
    """Read the model space."""
    layers, crs, target = options.layers, options.source_crs, options.target_crs
    document = _load(path, log)
    metres, factors = _units(document, crs, path, log)
    entities = list(document.modelspace())
    names = [entity.dxf.layer if entity.dxf.is_supported("layer") else "0" for entity in entities]
    wanted = {name.upper() for name in chosen_layers(list(dict.fromkeys(names)), layers, path)}
    entities = [entity for entity, name in zip(entities, names) if name.upper() in wanted]
    sizes: dict[str, int] = {}
    if _expanded_size(entities, document, sizes, [], path) > len(entities) + limits.BLOCK_ENTITIES:
        raise LimitError(
            f"{path}: its blocks expand to over {limits.BLOCK_ENTITIES:,} entities, the limit."
        )

    metadata = {conventions.Z_UNIT_KEY: conventions.Z_UNIT}
    # Only a move or a refusal needs to know where the drawing lies.
    if crs is not None and (target is not None or not placing.is_writable(crs, crs)):
        trial = filter(None, map(Translator(document, metres, expands_blocks=True).shape, entities))
        points = Layer("", np.zeros(0), [], shapes=list(trial)).points()
        placing.check_systems(points * factors[0], crs, target, path)
        if target is not None and target != crs and len(points):
            _, moved = _units(document, target, path, Log(), metres)
            try:
                summary = placing.move(
                    entities, points, (factors[0], moved[0]), (crs, target), path, log
                )
            except MALFORMED:
                raise DataError(
                    f"{path}: a curve in a tilted plane cannot be transformed."
                ) from None
            log.add("note", "drawing-moved", path, f"It was transformed {summary}")
            metadata["TRANSFORMATION"], factors, metres, crs = summary, moved, moved[2], target

    translator = Translator(document, metres, expands_blocks=True)
    shapes = list(filter(None, map(translator.shape, entities)))
    for order, shape in enumerate(shapes, 1):
        translator.rows[shape.row or 0][schema.ORDER] = order
    _report(translator, document, path, log)
    drawing = replace(
        _table(Path(path).stem, translator.rows),
        shapes=shapes,
        styles=translator.styles,
        crs=crs,
        metadata=metadata,
    )
    points = drawing.points()
    reach = max(float(np.ptp(points, axis=0).max()) / 10, 1) if len(points) else 1
    size = 3 if points[:, 2:].any() else 2
    drawing = replace(drawing, shapes=[_with_long_rays(shape, reach) for shape in shapes])
    tables = _tables(document, list(sizes), metres)
    return [
        drawing.mapped(lambda values: (values * factors)[:, :size]),
        *(_table(name, rows) for name, rows in tables.items() if rows),
    ]


def _load(path: str, log: Log) -> Any:
    try:
        try:
            return ezdxf.filemanagement.readfile(path)
        except (*MALFORMED, StopIteration):
            document, _ = ezdxf.recover.readfile(path)
    except (*MALFORMED, OSError, StopIteration, AttributeError, AssertionError) as error:
        raise DataError(f"{path}: it is not a sound DXF file: {str(error).rstrip('.')}.") from None
    message = "The file is damaged. What could be recovered was used; entities may be missing."
    log.add("error", "dxf-recovered", path, message)
    return document


def _units(
    document: Any, crs: pyproj.CRS | None, path: str, log: Log, metres: float | None = None
) -> tuple[float, list[float]]:
    """Give the metres in a drawing unit, and the factors to the CRS's units, with Z in metres."""
    metres = metres or schema.METRES.get(document.header.get("$INSUNITS", 0))
    if crs is not None and crs.is_geographic:
        return metres or 1.0, [1.0, 1.0, metres or 1.0]
    of_crs = crs.axis_info[0].unit_conversion_factor if crs is not None else 1.0
    if metres is None:
        message = "The drawing names no unit ($INSUNITS), so it was taken to be in "
        message += "metres." if crs is None else "the unit of --s-srs."
        log.add("warning", "drawing-unit", path, message)
    elif crs is not None and not math.isclose(metres, of_crs, rel_tol=1e-5):
        message = (
            f"Its unit is {metres:g} m ($INSUNITS), but that of {crs.name} is {of_crs:g} m. "
            "Coordinates were scaled to match. Check that they land in the right place."
        )
        log.add("warning", "drawing-unit", path, message)
    # Most CAD programs have only one foot, and use it for survey feet too.
    metres = of_crs if metres is None or math.isclose(metres, of_crs, rel_tol=1e-5) else metres
    return metres, [metres / of_crs, metres / of_crs, metres]


def _expanded_size(
    entities: Any, document: Any, sizes: dict[str, int], holders: Sequence[str], path: str
) -> int:
    """Count entities with their blocks expanded, and note in `sizes` each block that is used."""
    total = 0
    for entity in entities:
        total += 1
        if (
            entity.dxftype() == "INSERT"
            and (block := document.blocks.get(entity.dxf.name or "?")) is not None
        ):
            if block.name in holders:
                raise DataError(f"{path}: the block {block.name} holds itself.")
            if len(holders) >= limits.BLOCK_DEPTH - 1:
                raise LimitError(
                    f"{path}: its blocks nest {limits.BLOCK_DEPTH} deep, which is the limit."
                )
            if block.name not in sizes:
                sizes[block.name] = _expanded_size(
                    block, document, sizes, [*holders, block.name], path
                )
            total += (1 + sizes[block.name]) * entity.mcount
    return total


def _with_long_rays(shape: Shape, reach: float) -> Shape:
    """Move the second point of rays far enough out that rounding does not turn them."""
    if shape.code in ("LD", "LU"):
        start, ahead = shape.points
        return replace(shape, points=np.array([start, start + (ahead - start) * reach]))
    return replace(shape, members=[_with_long_rays(member, reach) for member in shape.members])


def _table(name: str, rows: Sequence[Mapping[str, Any]]) -> Layer:
    labels = dict.fromkeys(label for row in rows for label in row)
    columns = [scalar_column(label, [row.get(label) for row in rows]) for label in labels]
    return Layer(name, np.arange(1, len(rows) + 1), columns)


def _tables(document: Any, blocks: Sequence[str], metres: float) -> dict[str, list[schema.Row]]:
    header = {name: document.header.get(f"${name}") for name in schema.HEADER_VARIABLES}
    definitions = Translator(document, metres, expands_blocks=False)
    for name in blocks:
        for shape in filter(None, map(definitions.shape, document.blocks.get(name))):
            spelt = json.dumps(schema.shape_to_json(shape))
            definitions.rows[shape.row or 0].update({schema.IN_BLOCK: name, schema.SHAPE: spelt})

    def entries(table: Any, name: str) -> list[schema.Row]:
        kept = schema.TABLE_ENTRIES[name]
        return [
            {"NAME": each.dxf.name, **schema.row_of(each, kept)} for each in table if each.dxf.name
        ]

    return {
        schema.HEADER: [{**header, schema.METRES_PER_UNIT: metres}],
        schema.LAYERS: entries(document.layers, schema.LAYERS),
        schema.STYLES: entries(document.styles, schema.STYLES),
        schema.LINETYPES: [
            {
                "NAME": each.dxf.name,
                "DESCRIPTION": each.dxf.description,
                "DASHES": schema.packed(dashes),
            }
            for each in document.linetypes
            if (dashes := dashes_of(each))
        ],
        schema.BLOCKS: [
            {
                "NAME": name,
                "BASE_POINT": schema.packed(document.blocks.get(name).block.dxf.base_point.xyz),
            }
            for name in blocks
        ],
        schema.BLOCK_ENTITIES: definitions.rows,
    }


def _report(translator: Translator, document: Any, path: str, log: Log) -> None:
    def listed(counts: Counter[str]) -> str:
        return ", ".join(f"{count:,} {kind}" for kind, count in sorted(counts.items()) if count)

    if kinds := listed(translator.approximated):
        message = (
            f"Approximated within {TOLERANCE_METRES * 1000:g} mm: {kinds}. Except in hatches and "
            "fitted polylines, their exact values are kept as attributes."
        )
        log.add("warning", "entities-approximated", path, message)
    if kinds := listed(translator.exploded):
        message = f"Approximated by composites of their lines, faces and text: {kinds}."
        log.add("warning", "entities-approximated", path, message)
    if kinds := listed(translator.left_out):
        message = f"Left out, since SDTS has no object for them: {kinds}."
        log.add(
            "error", "entities-left-out", path, message, left_out=sum(translator.left_out.values())
        )
    sheets = (layout for layout in document.layouts if not layout.is_modelspace)
    if kinds := listed(
        Counter(e.dxftype() for s in sheets for e in s if e.dxftype() != "VIEWPORT")
    ):
        message = f"Left out, since paper space is not on the map: {kinds}."
        log.add("warning", "paper-space", path, message)
