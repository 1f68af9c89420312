"""The pen, brush or marker that comes nearest to a QGIS symbol."""

from __future__ import annotations

from functools import cache
from typing import Any

from qgis.core import (
    QgsLinePatternFillSymbolLayer,
    QgsLineSymbolLayer,
    QgsMarkerSymbol,
    QgsSimpleFillSymbolLayer,
    QgsSimpleLineSymbolLayer,
    QgsSimpleMarkerSymbolLayerBase,
    QgsSymbolLayerUtils,
    QgsUnitTypes,
)
from qgis.PyQt.QtCore import QVariant
from sdts_ogr.model import Brush, Pen, Style, Symbol
from sdts_ogr.standard import assumptions
from sdts_ogr.symbols import HATCHES, LINE_TYPES

_MILLIMETRES = {"MM": 1.0, "Point": 25.4 / 72, "Pixel": 25.4 / 96, "Inch": 25.4}
_MARKERS = {"cross": 2, "cross_fill": 2, "star": 3, "asterisk_fill": 3, "cross2": 5}
_DOT, _OPEN_CIRCLE = 1, 4
_DASHES_BY_MARKS = {1: "dash", 2: "dash dot"}
_HATCHES_BY_EIGHTH = (1, 3, 2, 4)


class Properties:
    """The values that a symbol layer or a label has for one feature, by their names in QML."""

    def __init__(self, owner: Any, context: Any) -> None:
        self._collection = owner.dataDefinedProperties()
        kind: Any = type(owner)
        self._keys = _keys(kind)
        self._context = context

    def value(self, name: str, default: Any) -> Any:
        """Give what the feature's data says, or else the default."""
        if not self._collection.isActive(self._keys[name]):
            return default
        value = self._collection.value(self._keys[name], self._context)
        return default if value is None or isinstance(value, QVariant) else value

    def number(self, name: str, default: float) -> float:
        """Give a number."""
        return float(self._collection.valueAsDouble(self._keys[name], self._context, default)[0])

    def unit(self, name: str, default: Any) -> Any:
        """Give a unit of size."""
        unit, is_known = QgsUnitTypes.decodeRenderUnit(str(self.value(name, "")))
        return unit if is_known else default

    def color(self, name: str, default: Any, opacity: float = 1.0) -> str | None:
        """Give a colour as it looks on white paper, since SDTS has no transparency."""
        color, _ = self._collection.valueAsColor(self._keys[name], self._context, default)
        cover = color.alphaF() * opacity
        if not color.isValid() or not cover:
            return None
        levels = (round(255 - cover * (255 - level)) for level in color.getRgb()[:3])
        return "#" + bytes(levels).hex().upper()


@cache
def _keys(kind: Any) -> dict[str, int]:
    return {each.name(): key for key, each in kind.propertyDefinitions().items()}


def size_of(
    size: float, unit: Any, metres_per_unit: float | None
) -> tuple[float | None, int | None]:
    """Give a size in millimetres, with the base scale if it is one on the ground."""
    name = QgsUnitTypes.encodeUnit(unit)
    if name in _MILLIMETRES:
        return round(size * _MILLIMETRES[name], 6), None
    metres = metres_per_unit if name == "MapUnit" else 1.0
    if metres is None:
        return None, None
    scale = assumptions.GROUND_BASE_SCALE
    return round(size * metres * 1000 / scale, 6), scale


def style_of(symbol: Any, context: Any, metres_per_unit: float | None) -> Style:
    """Describe a symbol, as it is for the context's feature."""
    layers = [
        layer
        for layer in symbol.symbolLayers()
        if layer.enabled() and Properties(layer, context).value("enabled", True)
    ]
    # As in QGIS's own choice of a symbol's colour, a locked layer is only a casing.
    layers.sort(key=lambda layer: layer.isLocked())
    if not layers:
        return Style()
    if isinstance(symbol, QgsMarkerSymbol):
        return _marker(layers[0], context, symbol.opacity(), metres_per_unit)
    lines = [layer for layer in layers if isinstance(layer, QgsLineSymbolLayer)]
    pen = _line_pen(lines[0], context, symbol.opacity()) if lines else None
    fills = [layer for layer in layers if layer not in lines]
    if not fills:
        return Style(pen=pen)
    return Style(
        pen=pen or _outline_pen(fills[0], context, symbol.opacity()),
        brush=_brush(fills[0], context, symbol.opacity()),
    )


def _marker(layer: Any, context: Any, opacity: float, metres_per_unit: float | None) -> Style:
    own = Properties(layer, context)
    shape = ""
    if isinstance(layer, QgsSimpleMarkerSymbolLayerBase):
        shape = own.value("name", layer.encodeShape(layer.shape()))
    fill = own.color("fillColor", layer.color(), opacity)
    size, base_scale = size_of(own.number("size", layer.size()), layer.sizeUnit(), metres_per_unit)
    marker = Symbol(
        color=fill or own.color("outlineColor", layer.strokeColor(), opacity),
        marker=_MARKERS.get(shape, _DOT if fill else _OPEN_CIRCLE),
        size=size,
        base_scale=base_scale,
    )
    return Style(symbol=marker, angle=-own.number("angle", layer.angle()) % 360 or None)


def _line_pen(layer: Any, context: Any, opacity: float) -> Pen | None:
    dashes = "solid"
    if isinstance(layer, QgsSimpleLineSymbolLayer):
        dashes = QgsSymbolLayerUtils.encodePenStyle(layer.penStyle())
        if layer.useCustomDashPattern():
            dashes = _DASHES_BY_MARKS.get(len(layer.customDashVector()) // 2, "dash dot dot")
    own = Properties(layer, context)
    color = own.color("outlineColor", layer.color(), opacity)
    return _pen(own, color=color, dashes=dashes, width=layer.width(), unit=layer.widthUnit())


def _outline_pen(layer: Any, context: Any, opacity: float) -> Pen | None:
    if not isinstance(layer, QgsSimpleFillSymbolLayer):
        return None
    own = Properties(layer, context)
    return _pen(
        own,
        color=own.color("outlineColor", layer.strokeColor(), opacity),
        dashes=QgsSymbolLayerUtils.encodePenStyle(layer.strokeStyle()),
        width=layer.strokeWidth(),
        unit=layer.strokeWidthUnit(),
    )


def _pen(own: Properties, color: str | None, dashes: str, width: float, unit: Any) -> Pen | None:
    dashes = own.value("outlineStyle", dashes)
    if color is None or dashes not in LINE_TYPES:
        return None
    millimetres, base_scale = size_of(own.number("outlineWidth", width), unit, None)
    # A line's width is on the paper: there is no place for one on the ground.
    return Pen(
        color=color,
        line_type=LINE_TYPES.index(dashes) + 1,
        width=None if base_scale else millimetres,
    )


def _brush(layer: Any, context: Any, opacity: float) -> Brush:
    own = Properties(layer, context)
    color = own.color("fillColor", layer.color(), opacity)
    pattern = "solid"
    if isinstance(layer, QgsSimpleFillSymbolLayer):
        pattern = own.value("fillStyle", QgsSymbolLayerUtils.encodeBrushStyle(layer.brushStyle()))
    if color is None or pattern == "no":
        return Brush(fill="HOLLOW")
    if isinstance(layer, QgsLinePatternFillSymbolLayer):
        hatch = _HATCHES_BY_EIGHTH[round(layer.lineAngle() / 45) % 4]
        return Brush(color=color, fill="HATCH", hatch=hatch)
    if pattern in HATCHES:
        return Brush(color=color, fill="HATCH", hatch=HATCHES.index(pattern) + 1)
    return Brush(color=color, fill="SOLID")
