"""A DXF file as one layer of objects, with tables for its layers, line types, styles and blocks."""

from __future__ import annotations

import cmath
import math
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from ...arrays import Array
from ...frozen import frozen
from ...model import Layer, Log, Shape, Style, chosen_layers
from ...standard import conventions, drawings
from ..options import DrawingOptions
from ..shared import schema, units
from ..shared.similarity import Similarity
from . import placing, scaling
from .entities import Translator
from .geodata import Georeference, georeference_of
from .inserts import Place
from .loading import load
from .losses import report_rest
from .rows import table_of
from .tables import header_of, tables_of
from .tidying import check_expansion, in_draw_order, tidy


@frozen
class _Model:
    """The model space as objects, in drawing units."""

    translator: Translator
    shapes: list[Shape]
    points: Array


def read_dxf(path: str, options: DrawingOptions, log: Log) -> list[Layer]:
    """Read the model space."""
    named_unit = units.unit_named(options.unit) if options.unit else None
    document = load(path, options.encoding, log)
    tidy(document)
    entities = _chosen_entities(document, options.layers, path)
    check_expansion(entities, document, path)

    found = georeference_of(document)
    georeference = placing.usable_georeference(found, options, path, log)
    crs = georeference.crs if georeference else options.source_crs
    stated = _stated_unit(document, named_unit, georeference)
    guess = scaling.first_guess(stated, crs)
    model = _translated(entities, document, guess, path)
    scale = scaling.settled_scale(stated, crs, model.points, path, log)
    if scale.metres != guess:  # Tolerances and text heights depend on the unit.
        redrawn = model.translator.losses.redrawn  # Those dimensions have a block by now.
        model = _translated(entities, document, scale.metres, path)
        model.translator.losses.redrawn = redrawn
    if options.z_unit:
        scale = replace(scale, z_metres=units.unit_named(options.z_unit).metres)
    placement = placing.placement_of(model.points, scale, georeference, options, path, log)

    drawing = _drawing_layer(Path(path).stem, model, scale, placement)
    if options.z_unit:
        drawing = drawing.mapped(lambda points: points / [1, 1, scale.z_metres][: points.shape[1]])
    header = _header(document, scale, placement, found, is_georeferenced=georeference is not None)
    definitions = Translator(document, path, scale.metres, is_map=False)
    tables = tables_of(document, header, model.translator.blocks, definitions)
    model.translator.losses.report(path, log)
    report_rest(document, {name.upper() for name in definitions.blocks}, path, log)
    return [drawing, *tables]


def _chosen_entities(document: Any, layers: Sequence[str], path: str) -> list[Any]:
    entities = in_draw_order(document.modelspace())
    names = [entity.dxf.layer if entity.dxf.is_supported("layer") else "0" for entity in entities]
    wanted = {name.upper() for name in chosen_layers(list(dict.fromkeys(names)), layers, path)}
    return [entity for entity, name in zip(entities, names) if name.upper() in wanted]


def _stated_unit(
    document: Any, named: units.Unit | None, georeference: Georeference | None
) -> scaling.StatedUnit:
    if named:
        return scaling.StatedUnit(named.metres, source="--drawing-unit", is_certain=True)
    if georeference and georeference.is_local:
        metres = georeference.metres_per_unit
        return scaling.StatedUnit(metres, source="Its GEODATA", is_certain=True)
    unit = units.UNITS.get(document.header.get("$INSUNITS", 0))
    return scaling.StatedUnit(unit.metres if unit else None, source="Its header ($INSUNITS)")


def _translated(entities: Sequence[Any], document: Any, metres: float, path: str) -> _Model:
    translator = Translator(document, path, metres, is_map=True)
    shapes: list[Shape] = []
    for entity in entities:
        if shape := translator.shape(entity, Place()):
            shapes.append(shape)
            row = translator.rows.of(shape)
            row[drawings.ORDER] = len(shapes)
            row[drawings.HANDLE] = entity.dxf.handle
    found = [each.points for shape in shapes for each in shape.walk() if len(each.points)]
    return _Model(translator, shapes, points=np.concatenate([np.zeros((0, 3)), *found]))


def _drawing_layer(
    name: str, model: _Model, scale: scaling.Scale, placement: placing.Placement
) -> Layer:
    rows = model.translator.rows
    model.translator.losses.crowded_fields = rows.spread_fields()
    factors = scale.factors(placement.crs)
    dimensions = 3 if model.points[:, 2].any() else 2
    size = float(np.ptp(model.points, axis=0).max()) if len(model.points) else 0

    def on_the_map(points: Array) -> Array:
        if placement.move != Similarity():
            points = placement.move.moved(points)
        return (points * factors)[:, :dimensions]

    shapes = [
        rows.with_piece_rows(_with_long_rays(shape, reach=max(size / 10, 1))).mapped(on_the_map)
        for shape in model.shapes
    ]
    metadata = {conventions.Z_UNIT_KEY: conventions.Z_UNIT, **placement.metadata}
    if placement.summary:
        metadata["TRANSFORMATION"] = placement.summary
    return replace(
        table_of(name, rows.values),
        shapes=shapes,
        styles=[_turned(style, placement.move.turn) for style in rows.styles],
        crs=placement.crs,
        metadata=metadata,
    )


def _with_long_rays(shape: Shape, reach: float) -> Shape:
    """Move the second point of rays far enough out that rounding does not turn them."""
    if shape.code in ("LD", "LU"):
        start, ahead = shape.points
        step = (ahead - start) * reach / (math.dist(start, ahead) or 1)
        return replace(shape, points=np.array([start, start + step]))
    if shape.code != "FF":
        return shape
    return replace(shape, members=[_with_long_rays(member, reach) for member in shape.members])


def _turned(style: Style | None, turn: complex) -> Style | None:
    """Turn and scale a label or a symbol with the drawing."""
    if style is None or style.angle is None or turn == 1:
        return style
    lettering = style.lettering
    if lettering and lettering.height:
        lettering = replace(lettering, height=float(f"{lettering.height * abs(turn):.9g}"))
    return replace(style, lettering=lettering, angle=style.angle + math.degrees(cmath.phase(turn)))


def _header(
    document: Any,
    scale: scaling.Scale,
    placement: placing.Placement,
    found: Georeference | None,
    is_georeferenced: bool,
) -> schema.Row:
    """Give the header, with all that leads from the map back to the drawing's coordinates."""
    header = header_of(document)
    is_in_degrees = placement.crs is not None and placement.crs.is_geographic
    header[schema.METRES_PER_UNIT] = scale.z_metres if is_in_degrees else scale.metres
    if header[schema.METRES_PER_UNIT] != scale.z_metres:
        header[schema.METRES_PER_Z_UNIT] = scale.z_metres
    stated = units.UNITS.get(header["INSUNITS"])
    if stated and not is_in_degrees and not units.are_alike(stated.metres, scale.metres):
        header["INSUNITS"] = units.code_of(scale.metres)
    is_moved = placement.move != Similarity()
    if is_moved:
        header[schema.PLACEMENT] = placement.move.to_json()
    if found and (is_georeferenced or not is_moved):
        header[schema.GEODATA] = found.text
    return header
