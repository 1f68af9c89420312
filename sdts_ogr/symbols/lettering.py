"""The `label` column of the legend, as QGIS labelling rules."""

from __future__ import annotations

from collections.abc import Callable, Collection, Sequence
from typing import NamedTuple

from .contours import height_fields
from .legend import AREA, LINE, POINT
from .qml import element, field, first_of, rgba
from .strokes import INKS

# QGIS's numbers for where a label goes.
_AROUND_POINT, _CURVED, _HORIZONTAL = 0, 3, 4
_ON_LINE, _ABOVE_LINE = 1, 2
_RECTANGLE = 0
_NAME_FIELDS = ("FENAME", "LANAME", "FNDIS")
"""Where the Census keeps the name of a street, a stream or a landmark."""


class Lettering(NamedTuple):
    """One kind of label."""

    title: str
    text: Callable[[Collection[str]], str | None]
    """Gives the expression for a layer with these fields, or None if they do not serve."""
    ink: str
    points: float
    smallest_scale: int
    priority: int
    is_italic: bool = False
    on_line: bool = False
    """It interrupts its line, rather than running beside it."""
    in_shield: bool = False


def _height(fields: Collection[str]) -> str | None:
    names = height_fields(fields)
    return f"round({first_of([field(name) for name in names])}, 2)" if names else None


def _bench_mark(fields: Collection[str]) -> str:
    return f"concat('BM ', {_height(fields) or 'NULL'})"


def _route(fields: Collection[str]) -> str | None:
    """Show a state route as its bare number, as the sheets do, and others with their system."""
    if "ROUTE_NUMBER" not in fields:
        return None
    numbers = '"ROUTE_NUMBER"'
    if "ROUTE_NUMBER_ALL" in fields:
        every = "array_to_string(array_distinct(from_json(\"ROUTE_NUMBER_ALL\")), ' · ')"
        numbers = f"coalesce(nullif({every}, ''), {numbers})"
    return f"replace({numbers}, 'SR ', '')"


def _name(fields: Collection[str]) -> str | None:
    names = [field(name) for name in _NAME_FIELDS if name in fields]
    return first_of(names) if names else None


def _name_or_entity(fields: Collection[str]) -> str | None:
    names = [field(name) for name in (*_NAME_FIELDS, "ENTITY_NAME") if name in fields]
    return first_of(names) if names else None


def _section(_: Collection[str]) -> str:
    return "regexp_replace(to_string(\"SECTION\"), '^0+', '')"


_NAME = Lettering("Names", _name, "black", points=7, smallest_scale=30_000, priority=4)
_HEIGHT = Lettering(
    "Spot heights", _height, "umber", points=7, smallest_scale=60_000, priority=6, is_italic=True
)
_CONTOUR = _HEIGHT._replace(
    title="Contour heights", smallest_scale=120_000, priority=3, on_line=True
)
_ROUTE = Lettering(
    "Route numbers", _route, "red", points=6.5, smallest_scale=250_000, priority=8, in_shield=True
)
_ENTITY = _NAME._replace(title="Landmarks", text=_name_or_entity, points=6.5, priority=2)
LETTERINGS = {
    "contour": [_CONTOUR],
    "depth": [_CONTOUR._replace(title="Depths", ink="blue", smallest_scale=30_000)],
    "height": [_HEIGHT],
    "bench_mark": [_HEIGHT._replace(title="Bench marks", text=_bench_mark, ink="black")],
    "route": [_ROUTE, _NAME._replace(title="Street names")],
    "name": [_NAME],
    "entity": [_ENTITY],
    "water_name": [
        _NAME._replace(title="Water names", ink="blue", smallest_scale=150_000, is_italic=True)
    ],
    "water_entity": [_ENTITY._replace(title="Springs and wells", ink="blue", is_italic=True)],
    "section": [
        Lettering("Section numbers", _section, "red", points=10, smallest_scale=150_000, priority=5)
    ],
}


def rules_for(label: str, shape: str, fields: Collection[str], test: str) -> list[str]:
    """Write the rules that put one kind of label on the features that pass a test."""
    rules = []
    for lettering in LETTERINGS[label]:
        if text := lettering.text(fields):
            attributes = {
                "description": lettering.title,
                "filter": test,
                "scalemaxdenom": lettering.smallest_scale,
            }
            rules.append(element("rule", attributes, _settings(lettering, shape, text)))
    return rules


def labeling_of(rules: Sequence[str]) -> str:
    """Put rules together."""
    if not rules:
        return ""
    return element("labeling", {"type": "rule-based"}, element("rules", {}, *rules))


def _settings(lettering: Lettering, shape: str, text: str) -> str:
    color = rgba(INKS[lettering.ink])
    style = {
        "fieldName": text,
        "isExpression": True,
        "fontSize": lettering.points,
        "fontSizeUnit": "Point",
        "fontItalic": lettering.is_italic,
        "fontWeight": 50,
        "textColor": color,
        "textOpacity": 1,
    }
    rendering = {
        "drawLabels": True,
        "mergeLines": True,
        "obstacle": False,
        "minFeatureSize": 0 if shape == POINT else _shortest_feature(lettering),
    }
    return element(
        "settings",
        {"calloutType": "simple"},
        element("text-style", style, _shield(color) if lettering.in_shield else _halo()),
        element("placement", _placement(lettering, shape)),
        element("rendering", rendering),
    )


def _shortest_feature(lettering: Lettering) -> int:
    """Give the length in millimetres below which a line or an area goes without its label."""
    return 25 if lettering.on_line else 3


def _placement(lettering: Lettering, shape: str) -> dict[str, object]:
    place = {POINT: _AROUND_POINT, LINE: _CURVED, AREA: _HORIZONTAL}[shape]
    return {
        "placement": _HORIZONTAL if lettering.in_shield else place,
        "placementFlags": _ON_LINE if lettering.on_line else _ABOVE_LINE,
        "priority": lettering.priority,
        "dist": 0 if lettering.on_line or lettering.in_shield else 0.7,
        "distUnits": "MM",
        "repeatDistance": 130,
        "repeatDistanceUnits": "MM",
        "maxCurvedCharAngleIn": 25,
        "maxCurvedCharAngleOut": -25,
    }


def _halo() -> str:
    attributes = {
        "bufferDraw": True,
        "bufferSize": 0.5,
        "bufferSizeUnits": "MM",
        "bufferColor": rgba(INKS["white"]),
        "bufferOpacity": 0.85,
    }
    return element("text-buffer", attributes)


def _shield(color: str) -> str:
    attributes = {
        "shapeDraw": True,
        "shapeType": _RECTANGLE,
        "shapeSizeX": 0.9,
        "shapeSizeY": 0.25,
        "shapeSizeUnit": "MM",
        "shapeRadiiX": 1.5,
        "shapeRadiiY": 1.5,
        "shapeRadiiUnit": "MM",
        "shapeFillColor": rgba(INKS["white"]),
        "shapeBorderColor": color,
        "shapeBorderWidth": 0.2,
        "shapeBorderWidthUnit": "MM",
        "shapeOpacity": 1,
    }
    return element("background", attributes)
