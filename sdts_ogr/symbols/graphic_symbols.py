"""The symbol and the label of a feature that says itself how it is drawn (Part 1 5.8)."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from ..standard import assumptions
from . import qml
from .legend import AREA, LINE, POINT

BLACK = "#000000"
_DEFAULT_WIDTH = 0.18
_DEFAULT_MARK = 0.6
_DEFAULT_TEXT_HEIGHT = 2.0
CAPITAL_HEIGHT = 0.72
"""The standard's text height is that of a capital, which is this much of a font's size."""
# QGIS's names for the numbers in standard.assumptions, from 1.
LINE_TYPES = ("solid", "dash", "dot", "dash dot", "dash dot dot")
_MARKERS = ("circle", "cross", "asterisk_fill", "circle", "cross2")
HATCHES = ("horizontal", "vertical", "b_diagonal", "f_diagonal", "cross", "diagonal_x")
_OPEN_CIRCLE = 4
_PLACEMENTS = {POINT: 1, LINE: 2, AREA: 4}
"""QGIS's numbers for over the point, along the line, and level inside the area."""
_ABOVE_LINE = 2
_ALLOW_UPSIDE_DOWN = 2
_LEAST_ITALIC_SLANT = 5


class Values:
    """Expressions for what the graphic modules say of a feature, by the names of the columns."""

    def __init__(self, expressions: Mapping[str, str]) -> None:
        self._expressions = expressions

    def get(self, name: str, default: str | float | None = None) -> str:
        """Give a value, which the layer may lack altogether."""
        terms = [self._expressions[name]] if name in self._expressions else []
        if default is not None:
            terms.append(qml.literal(default) if isinstance(default, str) else str(default))
        return qml.first_of(terms)

    def choice(self, name: str, choices: Sequence[str]) -> str:
        """Give the name for a number that counts from 1. An unknown one takes the first."""
        listed = ", ".join(map(qml.literal, choices))
        position = f"max({self.get(name, 1)}, 1) - 1"
        return f"coalesce(array_get(array({listed}), {position}), {qml.literal(choices[0])})"


def symbol(shape: str, values: Values, text: Values | None, legend_color: str) -> qml.Symbol:
    """Make a symbol that takes its looks from each feature."""
    color = qml.rgba(legend_color)
    if shape == POINT:
        return qml.Symbol(shape, [_marker(values, text, color)])
    if shape == AREA:
        return qml.Symbol(shape, [_fill(values, color)])
    properties = {"line_color": color, "line_width": _DEFAULT_WIDTH, "joinstyle": "round"}
    return qml.Symbol(shape, [qml.SymbolLayer("SimpleLine", properties, _pen(values))])


def labeling(shape: str, values: Values, *, has_crs: bool) -> str:
    """Write each feature's text. That of a point is pinned to it; QGIS places any other."""
    is_pinned = shape == POINT
    style = {
        "fieldName": values.get("TEXT"),
        "isExpression": True,
        "allowHtml": False,
        "fontSize": 8,
        "fontSizeUnit": "Point",
        "fontWeight": 50,
        "textColor": qml.rgba(BLACK),
        "textOpacity": 1,
    }
    placement = {
        "placement": _PLACEMENTS[shape],
        "placementFlags": _ABOVE_LINE,
        "preserveRotation": True,
    }
    rendering = {
        "drawLabels": True,
        "displayAll": is_pinned,
        "obstacle": False,
        "upsidedownLabels": _ALLOW_UPSIDE_DOWN if is_pinned else 0,
    }
    expressions = _text_look(values, has_crs)
    if is_pinned:
        expressions.update(_text_place(values))
    settings = qml.element(
        "settings",
        {},
        qml.element("text-style", style),
        qml.element("placement", placement),
        qml.element("rendering", rendering),
        qml.data_defined("dd_properties", expressions),
    )
    return qml.element("labeling", {"type": "simple"}, settings)


def _pen(values: Values) -> dict[str, str]:
    return {
        "outlineColor": values.get("COLOR", BLACK),
        "outlineWidth": values.get("LINE_WIDTH", _DEFAULT_WIDTH),
        "outlineStyle": values.choice("LINE_TYPE", LINE_TYPES),
    }


def _fill(values: Values, color: str) -> qml.SymbolLayer:
    style = values.get("FILL_STYLE")
    expressions = _pen(values)
    expressions["fillColor"] = values.get("FILL_COLOR", BLACK)
    expressions["fillStyle"] = (
        f"CASE WHEN {style} = 'HATCH' THEN {values.choice('HATCH', HATCHES)} "
        f"WHEN {style} = 'PATTERN' THEN 'dense5' WHEN {style} = 'SOLID' THEN 'solid' "
        f"WHEN {style} IS NULL AND {values.get('FILL_COLOR')} IS NOT NULL THEN 'solid' "
        "ELSE 'no' END"
    )
    is_only_filled = f"{values.get('COLOR')} IS NULL AND {style} IN ('SOLID', 'HATCH')"
    expressions["outlineStyle"] = f"if({is_only_filled}, 'no', {expressions['outlineStyle']})"
    properties = {"color": color, "outline_color": color, "outline_width": _DEFAULT_WIDTH}
    return qml.SymbolLayer("SimpleFill", properties, expressions)


def _marker(values: Values, text: Values | None, color: str) -> qml.SymbolLayer:
    ink, marker = values.get("COLOR", BLACK), values.get("MARKER")
    size, scale = values.get("MARKER_SIZE"), values.get("BASE_SCALE")
    expressions = {
        "name": values.choice("MARKER", _MARKERS),
        "outlineColor": ink,
        "fillColor": f"if({marker} = {_OPEN_CIRCLE}, '0,0,0,0', {ink})",
        "size": f"coalesce({size} * {scale} / @map_scale, {size}, {_DEFAULT_MARK})",
        "angle": f"-{values.get('ANGLE', 0)}",
    }
    if text is not None:
        expressions["enabled"] = f"{marker} IS NOT NULL OR {text.get('TEXT')} IS NULL"
    properties = {
        "color": color,
        "outline_color": color,
        "outline_width": _DEFAULT_WIDTH,
        "size": _DEFAULT_MARK,
    }
    return qml.SymbolLayer("SimpleMarker", properties, expressions)


def _text_look(values: Values, has_crs: bool) -> dict[str, str]:
    height, scale = values.get("TEXT_HEIGHT", _DEFAULT_TEXT_HEIGHT), values.get("BASE_SCALE")
    # With no CRS, QGIS takes the layer's metres for the map's units, even if those are degrees.
    ground_unit = "RenderMetersInMapUnits" if has_crs else "MapUnit"
    slant = f"{assumptions.UPRIGHT_SKEW} - {values.get('SKEW_ANGLE')}"
    return {
        "Color": values.get("COLOR", BLACK),
        "Family": values.get("FONT"),
        # With a base scale, text has a size on the ground; with none, on the paper.
        "Size": f"{height} / {CAPITAL_HEIGHT} * coalesce(nullif({scale}, 0) / 1000, 1)",
        "FontSizeUnit": f"if({scale} > 0, '{ground_unit}', 'MM')",
        "Italic": f"coalesce({slant} > {_LEAST_ITALIC_SLANT}, false)",
        "FontStretchFactor": f"round(100 * abs({values.get('CHAR_EXPANSION', 1)}))",
    }


def _text_place(values: Values) -> dict[str, str]:
    across, up = f"title({values.get('H_ALIGN', 'LEFT')})", values.get("V_ALIGN", "BASE")
    return {
        "PositionX": "x($geometry)",
        "PositionY": "y($geometry)",
        "LabelRotation": f"-{values.get('ANGLE', 0)}",
        "Hali": across,
        "MultiLineAlignment": across,
        "Vali": f"if({up} = 'TOP', 'Cap', title({up}))",
        "AlwaysShow": "true",
    }
