"""The `drawing` column of the legend, as QGIS symbols.

A drawing is strokes parted by `;`. A stroke is its kind, an ink, a size in millimetres (but for
`fill`), and options: `line black 0.2 dash=2,1`. Each function below is a kind.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

from .legend import LINE, POINT
from .qml import Symbol, SymbolLayer, rgba

# Tints of cover are translucent, so that they hide neither relief nor water in any layer order.
INKS = {
    "black": "#1A1A1A",
    "charcoal": "#3F3F3F",
    "grey": "#808080",
    "white": "#FFFFFF",
    "clear": "#FFFFFF00",
    "red": "#DC2A26",
    "brown": "#B5733C",
    "umber": "#7F4A1E",
    "blue": "#1483C8",
    "navy": "#1D5580",
    "green": "#6FB04E",
    "water": "#B4DDF5",
    "ice": "#E4F3FC",
    "wetland": "#A5D8DC38",
    "woods": "#9BD26E73",
    "park": "#7CC05238",
    "public": "#B9C05A30",
    "military": "#B48C9630",
    "tan": "#E1AA5A38",
    "sand": "#F0D7A055",
    "urban": "#F0827840",
    "pavement": "#8C8C8C50",
    "band": "#F6CDB9B0",
}
_NEAR_SCALE = 40_000
"""Marks with the option `near` would crowd a map of a smaller scale."""
_THINNED_WIDTH = "@value * clamp(0.55, 36000 / coalesce(nullif(@map_scale, 0), 1), 1)"
"""Widths are those of a 1:24,000 sheet. On a map of a much smaller scale they would clot."""
_HAIRLINE = 0.15
_OPEN_SHAPES = ("cross", "cross2", "line")
# DLG contours run either way. A depression is inside a ring, or inside the bend of an open line.
_IS_CLOCKWISE = (
    "with_variable('ring', "
    "close_line(coalesce(geometry_n($geometry, @geometry_part_num), $geometry)), "
    "geom_to_wkt(@ring) = geom_to_wkt(exterior_ring(force_rhr(make_polygon(@ring)))))"
)


class Stroke(NamedTuple):
    """One stroke of a drawing."""

    color: str
    size: float
    options: Mapping[str, str]


@lru_cache(maxsize=1024)
def symbol_of(shape: str, drawing: str) -> Symbol:
    """Make the symbol that a drawing describes. An ink may also be given as `#RRGGBB`."""
    layers = []
    for text in drawing.split(";"):
        kind, ink, *rest = text.split()
        stroke = Stroke(
            color=rgba(INKS.get(ink, ink)),
            size=float(rest[0]) if rest else 0,
            options=dict(word.partition("=")[::2] for word in rest[1:]),
        )
        layers.append(_KINDS[kind](stroke))
    return Symbol(shape, layers)


def _line(stroke: Stroke) -> SymbolLayer:
    """Draw a line, or an area's outline. Options: `dash=on,off,...`, `casing`."""
    if stroke.size <= _HAIRLINE:
        return _pen(stroke)
    return replace(_pen(stroke), expressions={"outlineWidth": _THINNED_WIDTH})


def _pen(stroke: Stroke) -> SymbolLayer:
    dashes = stroke.options.get("dash", "")
    properties = {
        "line_color": stroke.color,
        "line_width": stroke.size,
        "joinstyle": "round",
        "capstyle": "flat" if dashes or "casing" in stroke.options else "round",
        "use_custom_dash": bool(dashes),
        "customdash": dashes.replace(",", ";") or "5;2",
    }
    return SymbolLayer("SimpleLine", properties, is_casing="casing" in stroke.options)


def _ticks(stroke: Stroke) -> SymbolLayer:
    """Cross a line with ticks. Options: `length`, `every`, `offset`."""
    properties = {
        "hash_length": stroke.options["length"],
        "interval": stroke.options["every"],
        "offset_along_line": float(stroke.options["every"]) / 2,
        "offset": stroke.options.get("offset", 0),
        "rotate": True,
    }
    tick = SymbolLayer(
        "SimpleLine", {"line_color": stroke.color, "line_width": stroke.size, "capstyle": "flat"}
    )
    return SymbolLayer("HashLine", properties, inner=Symbol(LINE, [tick]))


def _hachures(stroke: Stroke) -> SymbolLayer:
    """Draw ticks that point into a depression."""
    half = float(stroke.options["length"]) / 2
    return replace(_ticks(stroke), expressions={"offset": f"if({_IS_CLOCKWISE}, {half}, -{half})"})


def _beads(stroke: Stroke) -> SymbolLayer:
    """Put marks along a line. Options: `every`, and those of a mark."""
    properties = {"interval": stroke.options["every"]}
    return SymbolLayer("MarkerLine", properties, inner=Symbol(POINT, [_mark(stroke)]))


def _mark(stroke: Stroke) -> SymbolLayer:
    """Mark a point. Options: `shape` (QGIS's name), `open`, `near`, `angle`, `rise`, `shift`."""
    options = stroke.options
    shape = options.get("shape", "circle")
    has_outline = "open" in options or shape in _OPEN_SHAPES
    properties = {
        "name": shape,
        "size": stroke.size,
        "color": rgba(INKS["white"]) if "open" in options else stroke.color,
        "outline_color": stroke.color,
        "outline_style": "solid" if has_outline else "no",
        "outline_width": _HAIRLINE,
        "joinstyle": "miter",
        "angle": options.get("angle", 0),
        "offset": f"{options.get('shift', 0)},{-float(options.get('rise', 0))}",
    }
    expressions = {}
    if "near" in options:
        expressions["enabled"] = f"coalesce(@map_scale, 0) < {_NEAR_SCALE}"
    return SymbolLayer("SimpleMarker", properties, expressions)


def _fill(stroke: Stroke) -> SymbolLayer:
    """Tint an area."""
    return SymbolLayer("SimpleFill", {"color": stroke.color, "outline_style": "no"})


def _hatch(stroke: Stroke) -> SymbolLayer:
    """Rule an area. Options: `angle`, `every`."""
    properties = {"angle": stroke.options["angle"], "distance": stroke.options["every"]}
    return SymbolLayer("LinePatternFill", properties, inner=Symbol(LINE, [_pen(stroke)]))


def _dots(stroke: Stroke) -> SymbolLayer:
    """Strew an area with marks. Options: `every`, `square` for rows that are not staggered."""
    return _pattern(stroke, [_mark(stroke)])


def _tufts(stroke: Stroke) -> SymbolLayer:
    """Strew an area with the marsh sign: blades of grass on a water line. Option: `every`."""
    marks = [_mark(stroke._replace(options={"shape": "line", "angle": "90"}))]
    for angle, share in ((-45, 0.36), (0, 0.45), (45, 0.36)):
        length = stroke.size * share
        options = {"shape": "line", "angle": str(angle), "rise": f"{length / 2 + 0.1:.2f}"}
        marks.append(_mark(Stroke(color=stroke.color, size=round(length, 2), options=options)))
    return _pattern(stroke, marks)


def _pattern(stroke: Stroke, marks: list[SymbolLayer]) -> SymbolLayer:
    step = float(stroke.options["every"])
    is_square = "square" in stroke.options
    properties = {
        "distance_x": step,
        "distance_y": step if is_square else round(step * 0.7, 2),
        "displacement_x": 0 if is_square else step / 2,
    }
    return SymbolLayer("PointPatternFill", properties, inner=Symbol(POINT, marks))


_KINDS: dict[str, Callable[[Stroke], SymbolLayer]] = {
    "line": _line,
    "ticks": _ticks,
    "hachures": _hachures,
    "beads": _beads,
    "mark": _mark,
    "fill": _fill,
    "hatch": _hatch,
    "dots": _dots,
    "tufts": _tufts,
}
