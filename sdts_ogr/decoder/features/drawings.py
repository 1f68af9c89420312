"""The features view of a drawing: its points, lines, areas and labels."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from ...model import Column, FieldType, Kind, Layer, Log
from ...standard import conventions, drawings
from ..layers import themes_of
from ..reader import Reader
from .drawn_geometry import geometry_of
from .drawn_objects import Objects
from .drawn_things import Thing, drawn_things

_LAYERS = {
    "points": (Kind.POINT, "The drawing's points, and the insertion points of its blocks"),
    "lines": (Kind.LINE, "The drawing's lines, arcs and curves"),
    "areas": (Kind.POLYGON, "The drawing's closed polylines, hatches and faces"),
    "labels": (Kind.POINT, "The drawing's text, line by line"),
}
_OWN_NAMES = (drawings.LAYER, drawings.HIDDEN, drawings.BLOCK, conventions.LABEL_TEXT)
_TAKEN_NAMES = frozenset([*_OWN_NAMES, *drawings.STYLE_COLUMNS, "FID", "GEOM", "GEOMETRY"])


def is_drawing(reader: Reader) -> bool:
    """Whether the transfer was written from a drawing."""
    return bool(drawing_modules(reader))


def drawing_modules(reader: Reader) -> dict[str, str]:
    """Give the theme of each module that belongs to a drawing. There can be other layers too."""
    themes = reader.once("themes", lambda _: themes_of(reader), Log())
    if drawings.HEADER not in themes.values():
        return {}
    drawn = set(drawings.TABLES)
    for entry in reader.of_type("ATPR"):
        fields = entry.header.fields.values() if entry.header else ()
        if entry.name in themes and any(drawings.TYPE in field.labels for field in fields):
            drawn.add(themes[entry.name])
    return {name: theme for name, theme in themes.items() if theme in drawn}


def drawing_layers(reader: Reader, module_layer: Callable[[str], Layer], log: Log) -> list[Layer]:
    """Give the four layers, each in drawing order. `module_layer` gives the modules view."""
    objects = Objects(reader, drawing_modules(reader), module_layer, log)
    things = drawn_things(objects)
    return [
        _layer(name, [thing for thing in things if thing.view_layer == name], objects)
        for name in _LAYERS
    ]


def _layer(name: str, things: Sequence[Thing], objects: Objects) -> Layer:
    kind, description = _LAYERS[name]
    rows = np.array([objects.styled_row(thing.row) for thing in things], np.int64)
    columns = [
        Column.of(drawings.LAYER, (thing.cad_layer for thing in things)),
        Column.of(drawings.HIDDEN, (thing.is_hidden for thing in things), FieldType.BOOLEAN),
        Column.of(drawings.BLOCK, (thing.block for thing in things)),
    ]
    if name == "labels":
        columns.append(objects.column(conventions.LABEL_TEXT).take(rows))
    columns += _field_columns(things)
    for label in drawings.STYLE_COLUMNS:
        column = objects.column(label).take(rows)
        if (column.codes >= 0).any():
            columns.append(column)
    layer = Layer(
        name=name,
        ids=np.arange(1, len(things) + 1),
        columns=columns,
        geometry=geometry_of(things, kind, objects),
        metadata={"DESCRIPTION": description},
        styles=[objects.styles[row] for row in rows.tolist()],
        usual_kind=kind,
    )
    return _placed_like(layer, list(objects.layers.values()))


def _field_columns(things: Sequence[Thing]) -> list[Column]:
    """Give a column for each block attribute and each field of extended data."""
    values: dict[str, list[str | None]] = {}
    spellings: dict[str, str] = {}
    for number, thing in enumerate(things):
        for name, value in thing.fields.items():
            if name.upper() in _TAKEN_NAMES:
                name = drawings.FIELD_PREFIX + name
            spelling = spellings.setdefault(name.upper(), name)
            if spelling not in values:
                values[spelling] = [None] * len(things)
            values[spelling][number] = value
    return [Column.of(name, texts) for name, texts in values.items()]


def _placed_like(layer: Layer, sources: Sequence[Layer]) -> Layer:
    """Take over the coordinate system, and what the modules say of heights."""
    for source in sources:
        if source.geometry is not None and len(source.geometry.coordinates):
            heights = {
                key: value
                for key, value in source.metadata.items()
                if key.startswith(("VERTICAL_", conventions.Z_UNIT_KEY))
            }
            return replace(layer, crs=source.crs, metadata={**layer.metadata, **heights})
    return layer
