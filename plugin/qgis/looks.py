"""How QGIS draws and labels each feature, in the terms of the graphic modules."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from qgis.core import (
    QgsExpression,
    QgsPalLayerSettings,
    QgsRenderContext,
    QgsRuleBasedLabeling,
    QgsWkbTypes,
)
from qgis.PyQt.QtCore import QVariant
from sdts_ogr.model import Lettering, Style
from sdts_ogr.standard import assumptions
from sdts_ogr.symbols import CAPITAL_HEIGHT

from .symbol_looks import Properties, size_of, style_of

_OVER_POINT = 1


class Looks:
    """A copy of a layer's symbols and labelling, which another thread may use."""

    def __init__(self, layer: Any) -> None:
        self._fields = layer.fields()
        self._renderer = layer.renderer().clone() if layer.renderer() else None
        self._labels = list(_labels(layer))
        self._context = QgsRenderContext()
        self._context.setExpressionContext(layer.createExpressionContext())

    def styles(self, features: Sequence[Any], metres_per_unit: float | None) -> list[Style | None]:
        """Give each feature's style. One that is neither drawn nor labelled has none."""
        if self._renderer is None:
            return [None] * len(features)
        self._renderer.startRender(self._context, self._fields)
        try:
            return [self._style(feature, metres_per_unit) for feature in features]
        finally:
            self._renderer.stopRender(self._context)

    def _style(self, feature: Any, metres_per_unit: float | None) -> Style | None:
        assert self._renderer is not None
        context = self._context.expressionContext()
        context.setFeature(feature)
        if not self._renderer.willRenderFeature(feature, self._context):
            return None
        symbols = self._renderer.symbolsForFeature(feature, self._context)
        style = style_of(symbols[-1], context, metres_per_unit) if symbols else Style()
        for label in self._labels:
            if text := label.text(context):
                style = label.added_to(style, text, context, metres_per_unit)
                break
        return None if style == Style() else style


class _Label:
    """One way of labelling, for the features that pass some filters."""

    def __init__(self, settings: Any, filters: Sequence[str], is_of_points: bool) -> None:
        self._settings = QgsPalLayerSettings(settings)
        self._filters = [QgsExpression(text) for text in filters]
        name = settings.fieldName
        self._text = QgsExpression(
            name if settings.isExpression else QgsExpression.quotedColumnRef(name)
        )
        self._is_beside = is_of_points and settings.placement != _OVER_POINT

    def text(self, context: Any) -> str | None:
        """Give the label of the context's feature, if it has one."""
        shows = Properties(self._settings, context).value("Show", True)
        if not shows or not all(test.evaluate(context) for test in self._filters):
            return None
        value = self._text.evaluate(context)
        if value is None or isinstance(value, QVariant):
            return None
        if isinstance(value, float) and value.is_integer():
            return str(int(value))
        return str(value.toString("yyyy-MM-dd") if hasattr(value, "toPyDate") else value)

    def added_to(
        self, style: Style, text: str, context: Any, metres_per_unit: float | None
    ) -> Style:
        """Give a style this label."""
        own, look = Properties(self._settings, context), self._settings.format()
        size, base_scale = size_of(
            own.number("Size", look.size()),
            own.unit("FontSizeUnit", look.sizeUnit()),
            metres_per_unit,
        )
        across, up = ("LEFT", "BOTTOM") if self._is_beside else ("CENTER", "HALF")
        across = str(own.value("Hali", across)).upper()
        up = str(own.value("Vali", up)).upper().replace("CAP", "TOP")
        lettering = Lettering(
            color=own.color("Color", look.color()),
            height=None if size is None else round(size * CAPITAL_HEIGHT, 6),
            base_scale=base_scale,
            font=str(own.value("Family", look.font().family())) or None,
            horizontal=across if across in assumptions.HORIZONTAL_ALIGNMENTS else None,
            vertical=up if up in assumptions.VERTICAL_ALIGNMENTS else None,
        )
        clockwise = own.number("LabelRotation", self._settings.angleOffset)
        return replace(style, lettering=lettering, text=text, angle=-clockwise % 360 or style.angle)


def _labels(layer: Any) -> Iterator[_Label]:
    labeling = layer.labeling() if layer.labelsEnabled() else None
    is_of_points = layer.geometryType() == QgsWkbTypes.GeometryType.PointGeometry
    if isinstance(labeling, QgsRuleBasedLabeling):
        for settings, filters in _rules(labeling.rootRule(), []):
            yield _Label(settings, filters, is_of_points)
    elif labeling is not None:
        yield _Label(labeling.settings(), [], is_of_points)


def _rules(parent: Any, filters: list[str]) -> Iterator[tuple[Any, list[str]]]:
    """Yield the settings of each rule that is on, with its filters. ELSE rules come last."""
    for rule in sorted(parent.children(), key=lambda rule: rule.isElse()):
        if not rule.active():
            continue
        own = list(filters)
        if rule.filterExpression() and not rule.isElse():
            own.append(rule.filterExpression())
        if rule.settings() and rule.settings().drawLabels:
            yield rule.settings(), own
        yield from _rules(rule, own)
