"""A transfer as a DXF drawing."""

from __future__ import annotations

import cmath
import math
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import ezdxf.filemanagement
import ezdxf.zoom
import numpy as np

from ...arrays import Array
from ...decoder import Drawing, Transfer
from ...errors import DataError
from ...frozen import frozen
from ...model import Log, Shape, Style, plural, with_dimensions
from ...standard import assumptions, drawings
from ..shared import schema, units
from ..shared.similarity import Similarity
from .building import Builder
from .tables import Tables, define_what_is_named, restore_geodata, restore_tables

_SCAFFOLDING = ("NO", "NN", "NA")


@frozen
class _Coordinates:
    """The way from a transfer's coordinates to the drawing's."""

    metres: float
    """In a drawing unit."""
    factors: Array
    move: Similarity
    """The one that put the drawing on the map."""

    def in_drawing(self, points: Array) -> Array:
        scaled = np.nan_to_num(with_dimensions(points, 3)) * self.factors
        return scaled if self.move == Similarity() else self.move.inverse().moved(scaled)


def write_dxf(transfer: Transfer, names: Sequence[str], path: Path, log: Log) -> int:
    """Write the named layers, or all but nodes and area points. Give the number of entities."""
    tables = _tables(transfer.in_view("modules"), log)
    header = next(iter(tables.get(drawings.HEADER, ())), {})
    if tables and not names:
        # Only the modules hold a drawing's own entities, and those need its header and blocks.
        transfer = transfer.in_view("modules" if header else "features")
    chosen = _chosen_layers(transfer, names)
    unit = next((transfer[name].metres_per_unit for name in chosen if transfer[name].geometry), 1.0)
    try:
        coordinates = _coordinates(header, unit)
        document, failed = _new_document(header, tables, coordinates.metres if unit else None)
    except schema.MALFORMED:
        raise DataError(f"{transfer.path}: its DXF tables are damaged.") from None

    drawing = Drawing(transfer, chosen)
    _name_layers(drawing, transfer, is_from_dxf=bool(header))
    shapes = [shape.mapped(coordinates.in_drawing) for shape in _in_draw_order(drawing)]
    text_unit = coordinates.metres if unit else assumptions.METRES_PER_DEGREE
    styles = [_in_drawing(style, text_unit, coordinates.move.turn) for style in drawing.styles]
    builder = Builder(drawing.records, styles)
    for shape in shapes:
        builder.add(document.modelspace(), shape)
    # A drawing with GEODATA keeps its own coordinates. Any other was moved on request.
    move = Similarity() if schema.GEODATA in header else coordinates.move
    try:
        _finish(document, shapes, move, path)
    except schema.MALFORMED:
        raise DataError(f"{transfer.path}: the attributes of its entities are damaged.") from None

    _report(builder.failed + failed, transfer, is_from_dxf=bool(header), log=log)
    _report_renamed_layers(drawing, transfer, log)
    return len(document.modelspace())


def _chosen_layers(transfer: Transfer, names: Sequence[str]) -> list[str]:
    if names:
        return transfer.choose(names)
    if transfer.view == "features":
        return list(transfer)
    return [name for name in transfer if not name.startswith(_SCAFFOLDING)]


def _tables(transfer: Transfer, log: Log) -> Tables:
    """Read a drawing's tables. Of several drawings, only layers and line types can be merged."""
    tables: dict[str, list[schema.Row]] = {}
    for name, theme in transfer.themes().items():
        if theme in drawings.TABLES and name in transfer and transfer[name].geometry is None:
            tables.setdefault(theme, []).extend(
                {label: value for label, value in feature.fields.items() if value is not None}
                for feature in transfer[name]
            )
    if len(tables.get(drawings.HEADER, ())) <= 1:
        return tables
    message = (
        "It holds several drawings, whose units and blocks may clash. They were written in metres, "
        "as plain lines, areas and text. Encode each on its own to get it back whole."
    )
    log.add("warning", "format-limit", transfer.path, message)
    return {theme: tables.get(theme, []) for theme in (drawings.LAYERS, drawings.LINE_TYPES)}


def _coordinates(header: schema.Row, unit: float | None) -> _Coordinates:
    """Read the header. `unit` is the metres in the transfer's unit, or None for degrees."""
    metres = float(header.get(schema.METRES_PER_UNIT) or unit or 1)
    z_metres = float(header.get(schema.METRES_PER_Z_UNIT) or metres)
    flat = unit / metres if unit else 1.0
    move = Similarity()
    if schema.PLACEMENT in header:
        move = Similarity.from_json(header[schema.PLACEMENT])
        move.inverse()  # A move that cannot be undone is damage.
    return _Coordinates(metres=metres, factors=np.array([flat, flat, 1 / z_metres]), move=move)


def _new_document(header: schema.Row, tables: Tables, metres: float | None) -> tuple[Any, int]:
    """Make a drawing with all but its model space. Also count the block entities that failed."""
    document = ezdxf.filemanagement.new("R2018", units=units.code_of(metres) if metres else 0)
    failed = restore_tables(document, header, tables)
    if schema.GEODATA in header:
        restore_geodata(document, header[schema.GEODATA])
    return document, failed


def _name_layers(drawing: Drawing, transfer: Transfer, is_from_dxf: bool) -> None:
    """Put objects that have no CAD layer on one named for their theme, or else their module."""
    has_themes = transfer.reader.profile and not transfer.reader.is_dlg and not is_from_dxf
    themes = transfer.themes() if has_themes and transfer.view == "modules" else {}
    for record, module in zip(drawing.records, drawing.modules):
        record.setdefault(drawings.LAYER, themes.get(module, module))


def _in_draw_order(drawing: Drawing) -> list[Shape]:
    def order(shape: Shape) -> float:
        number = drawing.records[shape.row or 0].get(drawings.ORDER)
        return number if isinstance(number, int) else math.inf

    return sorted(drawing.shapes, key=order)


def _in_drawing(style: Style | None, metres: float, turn: complex) -> Style | None:
    """Give a text the height and angle that it has in the drawing's own coordinates."""
    if not style or not style.lettering or not style.lettering.height:
        return style
    scale = style.lettering.base_scale or assumptions.GROUND_BASE_SCALE
    height = style.lettering.height * scale / 1000 / metres / abs(turn)
    angle = (style.angle or 0) - math.degrees(cmath.phase(turn))
    return replace(style, lettering=replace(style.lettering, height=height), angle=angle)


def _finish(document: Any, shapes: Sequence[Shape], move: Similarity, path: Path) -> None:
    define_what_is_named(document)
    if move != Similarity():
        matrix = move.matrix()
        for entity in document.modelspace():
            entity.transform(matrix)
    _frame_the_view(document, shapes, move)
    document.saveas(path)


def _frame_the_view(document: Any, shapes: Sequence[Shape], move: Similarity) -> None:
    """Make the drawing open on its contents, which may lie far from the origin."""
    found = [each.points for shape in shapes for each in shape.walk() if len(each.points)]
    if not found:
        return
    points = move.moved(np.concatenate(found))[:, :2]
    low, high = points.min(axis=0), points.max(axis=0)
    size = np.maximum(high - low, (high - low).max() / 10 or 1) * 1.1
    ezdxf.zoom.center(document.modelspace(), ((low + high) / 2).tolist(), size.tolist())


def _report(lost: int, transfer: Transfer, is_from_dxf: bool, log: Log) -> None:
    if lost:
        message = f"Left out {plural(lost, 'object')} whose values define no DXF entity."
        log.add("error", "entities-left-out", transfer.path, message, left_out=lost)
    if not is_from_dxf:
        message = (
            "DXF has no place for attributes or a coordinate system, so they were not written."
        )
        log.add("warning", "format-limit", transfer.path, message)


def _report_renamed_layers(drawing: Drawing, transfer: Transfer, log: Log) -> None:
    names = dict.fromkeys(str(record[drawings.LAYER]) for record in drawing.records)
    changes = [f"{name} -> {legal}" for name in names if (legal := schema.safe_name(name)) != name]
    if changes:
        message = f"Layer names were changed to be legal in DXF: {', '.join(changes)}."
        log.add("warning", "layer-renamed", transfer.path, message)
