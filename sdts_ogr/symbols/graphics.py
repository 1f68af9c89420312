"""Draw a layer as the transfer's own graphic modules say, with a switch for each CAD layer."""

from __future__ import annotations

import re
from collections.abc import Mapping

from ..model import STYLE_FIELD, Layer
from ..standard import assumptions, conventions
from . import qml
from .legend import LINE, POINT
from .values import combinations

_CAD_LAYER, _HIDDEN = "LAYER", "HIDDEN"
_HIDDEN_SUFFIX = " (hidden)"
_BLACK = "#000000"
_COLOR = re.compile("#[0-9A-Fa-f]{6}")
_DEFAULT_WIDTH = 0.18
_DEFAULT_MARK = 1.0
_DEFAULT_TEXT_HEIGHT = 2.0
_CAPITAL_HEIGHT = 0.72
"""The standard's text height is that of a capital, which is this much of a font's size."""
# QGIS's names for the numbers in standard.assumptions, from 1.
_LINE_TYPES = ("solid", "dash", "dot", "dash dot", "dash dot dot")
_MARKERS = ("circle", "cross", "asterisk_fill", "circle", "cross2")
_OPEN_CIRCLE = 4
_HATCHES = ("horizontal", "vertical", "b_diagonal", "f_diagonal", "cross", "diagonal_x")
_OVER_POINT = 1
_ALLOW_UPSIDE_DOWN = 2


def has_graphics(part: Layer) -> bool:
    """Whether features have representations of their own."""
    if part.styles is not None:
        return any(part.styles)
    strings = part.column(STYLE_FIELD)
    return strings is not None and bool((strings.codes >= 0).any())


class Graphics:
    """The graphic columns and the CAD layers of a layer."""

    def __init__(self, shape: str) -> None:
        self._shape = shape
        self._fields: set[str] = set()
        self._colors: dict[tuple[str, bool], str] = {}
        """A colour for the legend, by CAD layer and whether the features are hidden."""
        self.has_text = False

    def add(self, part: Layer) -> None:
        """Note what some features have."""
        self._fields.update(column.name for column in part.columns)
        self.has_text = self.has_text or (self._shape == POINT and _has_text(part))
        colors = [self._name("FILL_COLOR"), self._name("COLOR")]
        for values in combinations(part, [_CAD_LAYER, _HIDDEN, *colors]):
            known = (values[name] for name in colors if _COLOR.fullmatch(str(values.get(name))))
            name = values.get(_CAD_LAYER)
            key = ("" if name is None else str(name), bool(values.get(_HIDDEN)))
            self._colors.setdefault(key, next(known, _BLACK))

    def document(self) -> str:
        """Write the style."""
        if _CAD_LAYER in self._fields:
            renderer = self._switches()
        else:
            renderer = qml.single_renderer(self._symbol(next(iter(self._colors.values()))))
        return qml.document(renderer, self._labeling() if self.has_text else "")

    def _name(self, name: str) -> str:
        """Give a graphic column's name, which has a prefix if an attribute took the plain one."""
        return f"STYLE_{name}" if f"STYLE_{name}" in self._fields else name

    def _value(self, name: str, default: object = None) -> str:
        """Write the expression for a graphic column, which the layer may lack."""
        terms = [qml.field(self._name(name))] if self._name(name) in self._fields else []
        if default is not None:
            terms.append(qml.literal(default) if isinstance(default, str) else str(default))
        return qml.first_of(terms)

    def _choice(self, name: str, choices: tuple[str, ...]) -> str:
        cases = (
            f"WHEN {self._value(name)} = {number} THEN '{choice}'"
            for number, choice in enumerate(choices[1:], start=2)
        )
        return f"CASE {' '.join(cases)} ELSE '{choices[0]}' END"

    def _switches(self) -> str:
        categories = []
        for (name, is_hidden), color in sorted(self._colors.items()):
            value = name + _HIDDEN_SUFFIX if is_hidden else name
            is_partly_shown = (name, False) in self._colors
            if value:
                category = qml.Category(
                    value=value,
                    label=value if is_partly_shown else name,
                    symbol=self._symbol(color),
                    is_on=not is_hidden,
                )
                categories.append(category)
        if ("", False) in self._colors:
            categories.append(qml.Category(value="", label="Other", symbol=self._symbol(_BLACK)))
        expression = qml.field(_CAD_LAYER)
        if any(is_hidden for _, is_hidden in self._colors):
            expression = f"concat({expression}, if({qml.field(_HIDDEN)}, '{_HIDDEN_SUFFIX}', ''))"
        return qml.categorized_renderer(expression, categories, ranked=False)

    def _symbol(self, legend_color: str) -> qml.Symbol:
        color = qml.rgba(legend_color)
        if self._shape == POINT:
            return qml.Symbol(POINT, [self._marker(color)])
        if self._shape == LINE:
            properties = {"line_color": color, "line_width": _DEFAULT_WIDTH, "capstyle": "round"}
            return qml.Symbol(LINE, [qml.SymbolLayer("SimpleLine", properties, self._pen())])
        return qml.Symbol(self._shape, [self._fill(color)])

    def _pen(self) -> dict[str, str]:
        return {
            "outlineColor": self._value("COLOR", _BLACK),
            "outlineWidth": self._value("LINE_WIDTH", _DEFAULT_WIDTH),
            "outlineStyle": self._choice("LINE_TYPE", _LINE_TYPES),
        }

    def _fill(self, color: str) -> qml.SymbolLayer:
        style, fill = self._value("FILL_STYLE"), self._value("FILL_COLOR")
        expressions = self._pen()
        expressions["fillColor"] = self._value("FILL_COLOR", _BLACK)
        expressions["fillStyle"] = (
            f"CASE WHEN {style} = 'HATCH' THEN {self._choice('HATCH', _HATCHES)} "
            f"WHEN {style} = 'PATTERN' THEN 'dense5' "
            f"WHEN {style} = 'SOLID' OR ({style} IS NULL AND {fill} IS NOT NULL) THEN 'solid' "
            "ELSE 'no' END"
        )
        is_only_filled = f"{self._value('COLOR')} IS NULL AND {style} IN ('SOLID', 'HATCH')"
        expressions["outlineStyle"] = f"if({is_only_filled}, 'no', {expressions['outlineStyle']})"
        properties = {"color": color, "outline_color": color, "outline_width": _DEFAULT_WIDTH}
        return qml.SymbolLayer("SimpleFill", properties, expressions)

    def _marker(self, color: str) -> qml.SymbolLayer:
        ink, marker = self._value("COLOR", _BLACK), self._value("MARKER")
        size, scale = self._value("MARKER_SIZE"), self._value("BASE_SCALE")
        expressions = {
            "name": self._choice("MARKER", _MARKERS),
            "outlineColor": ink,
            "fillColor": f"if({marker} = {_OPEN_CIRCLE}, '0,0,0,0', {ink})",
            "size": f"coalesce({size} * {scale} / @map_scale, {size}, {_DEFAULT_MARK})",
            "angle": f"-{self._value('ANGLE', 0)}",
        }
        if self.has_text:
            expressions["enabled"] = f"{marker} IS NOT NULL OR {self._text()} IS NULL"
        properties = {
            "color": color,
            "outline_color": color,
            "outline_width": _DEFAULT_WIDTH,
            "size": _DEFAULT_MARK,
        }
        return qml.SymbolLayer("SimpleMarker", properties, expressions)

    def _text(self) -> str:
        return self._value(conventions.LABEL_TEXT)

    def _labeling(self) -> str:
        style = {
            "fieldName": conventions.LABEL_TEXT,
            "isExpression": False,
            "allowHtml": False,
            "fontSize": 8,
            "fontSizeUnit": "Point",
            "fontWeight": 50,
            "textColor": qml.rgba(_BLACK),
            "textOpacity": 1,
        }
        rendering = {
            "drawLabels": True,
            "displayAll": True,
            "obstacle": False,
            "upsidedownLabels": _ALLOW_UPSIDE_DOWN,
        }
        settings = qml.element(
            "settings",
            {},
            qml.element("text-style", style),
            qml.element("placement", {"placement": _OVER_POINT, "preserveRotation": True}),
            qml.element("rendering", rendering),
            qml.data_defined("dd_properties", {**self._text_look(), **self._text_place()}),
        )
        return qml.element("labeling", {"type": "simple"}, settings)

    def _text_look(self) -> Mapping[str, str]:
        height = self._value("TEXT_HEIGHT", _DEFAULT_TEXT_HEIGHT)
        scale = self._value("BASE_SCALE")
        slant = f"{assumptions.UPRIGHT_SKEW} - {self._value('SKEW_ANGLE')}"
        return {
            "Color": self._value("COLOR", _BLACK),
            "Family": self._value("FONT"),
            # With a base scale, text has a size on the ground; with none, on the paper.
            "Size": f"{height} / {_CAPITAL_HEIGHT} * coalesce({scale} / 1000, 1)",
            "FontSizeUnit": f"if({scale} > 0, 'RenderMetersInMapUnits', 'MM')",
            "Italic": f"coalesce({slant} > 5, false)",
            "FontStretchFactor": f"100 * abs({self._value('CHAR_EXPANSION', 1)})",
        }

    def _text_place(self) -> Mapping[str, str]:
        across, up = self._value("H_ALIGN", "LEFT"), self._value("V_ALIGN", "BASE")
        # QGIS cannot mirror letters, but text that runs backwards can still cover its place.
        opposite = (
            f"replace(replace(replace({across}, 'LEFT', 'r'), 'RIGHT', 'LEFT'), 'r', 'RIGHT')"
        )
        side = f"title(if({self._value('TEXT_PATH')} = 'LEFT', {opposite}, {across}))"
        return {
            "PositionX": "x($geometry)",
            "PositionY": "y($geometry)",
            "LabelRotation": f"-{self._value('ANGLE', 0)}",
            "Hali": side,
            "MultiLineAlignment": side,
            "Vali": f"if({up} = 'TOP', 'Cap', title({up}))",
            "AlwaysShow": "true",
        }


def _has_text(part: Layer) -> bool:
    if part.column(conventions.LABEL_TEXT) is None:
        return False
    if part.styles is not None:
        return any(style and style.text is not None for style in part.styles)
    strings = part.column(STYLE_FIELD)
    return strings is not None and any("LABEL(" in str(text) for text in strings.pool)
