"""Draw a layer: in its own colours if it has them, and else by entity name."""

from __future__ import annotations

import re
import zlib
from collections import Counter
from typing import Any

from qgis.core import (
    QgsCategorizedSymbolRenderer,
    QgsFillSymbol,
    QgsLineSymbol,
    QgsMarkerSymbol,
    QgsNullSymbolRenderer,
    QgsPalLayerSettings,
    QgsProperty,
    QgsRendererCategory,
    QgsSingleSymbolRenderer,
    QgsSymbolLayer,
    QgsUnitTypes,
    QgsVectorLayerSimpleLabeling,
    QgsWkbTypes,
)
from qgis.PyQt.QtGui import QColor
from sdts_ogr import Layer

_MOST_CATEGORIES = 200
_CONVENTIONS = (  # The hue, saturation and value that a topographic map would use.
    (r"marsh|swamp|wetland|bog", (165, 90, 200)),
    (r"stream|shore|lake|pond|reservoir|canal|ditch|water|river|spring", (208, 170, 215)),
    (r"contour|depression|elevation", (28, 130, 185)),
    (r"\brail|siding|track", (0, 0, 50)),
    (r"primary|secondary|highway|class [12]|ramp|interchange", (0, 200, 200)),
    (r"road|street|trail|class [345]", (20, 60, 110)),
    (r"park|forest|wood|refuge|wild", (110, 90, 190)),
)
_LINE_STYLES = (
    "array_get(array('solid', 'solid', 'dash', 'dot', 'dash dot', 'dash dot dot'), "
    "coalesce(LINE_TYPE, 1))"
)
_FILL_STYLES = (
    "CASE WHEN FILL_STYLE = 'SOLID' THEN 'solid' WHEN FILL_STYLE = 'HATCH' "
    "THEN array_get(array('solid', 'horizontal', 'vertical', 'b_diagonal', 'f_diagonal', "
    "'cross', 'diagonal_x'), {hatch}) ELSE 'no' END"
)


def apply(layer: Any, source: Layer) -> None:
    """Set a layer's renderer, and its labels."""
    fields, kind = source.fields, layer.geometryType()
    if kind == QgsWkbTypes.GeometryType.UnknownGeometry:
        return
    if source.name.startswith("NL") and "TEXT" in fields:
        layer.setRenderer(QgsNullSymbolRenderer())
        _label(layer, source)
    elif fields.keys() & {"COLOR", "FILL_COLOR"}:
        layer.setRenderer(QgsSingleSymbolRenderer(_own_colors(kind, source)))
    elif names := [name for name in ("ENTITY_NAME", "ENTITY_LABEL") if name in fields]:
        rows = zip(*(source[name].tolist() for name in names))
        counts = Counter(next(filter(None, row), None) for row in rows)
        values = sorted(str(value) for value, _ in counts.most_common(_MOST_CATEGORIES) if value)
        categories = [
            QgsRendererCategory(v, _symbol(kind, _color_of(v)), v.replace("<", "(")) for v in values
        ]
        categories.append(QgsRendererCategory("", _symbol(kind, None), "Other"))
        expression = names[0] if len(names) == 1 else f"coalesce({', '.join(names)})"
        layer.setRenderer(QgsCategorizedSymbolRenderer(expression, categories))
    else:
        is_backdrop = len(fields) <= 2 and kind == QgsWkbTypes.GeometryType.PolygonGeometry
        color = None if is_backdrop else _color_of(source.metadata["DESCRIPTION"])
        layer.setRenderer(QgsSingleSymbolRenderer(_symbol(kind, color)))


def _color_of(name: str) -> Any:
    """Give each name a colour of its own that stays the same from one transfer to the next."""
    mark = zlib.crc32(name.encode())
    if re.search("void|outside", name, re.IGNORECASE):
        return None
    for pattern, (hue, saturation, value) in _CONVENTIONS:
        if re.search(pattern, name, re.IGNORECASE):
            return QColor.fromHsv(
                (hue + mark % 17 - 8) % 360, saturation, value + mark // 17 % 41 - 20
            )
    return QColor.fromHsv(mark % 360, 110, 190)


def _symbol(kind: Any, color: Any) -> Any:
    name = "#9a9a9a" if color is None else color.name()
    if kind == QgsWkbTypes.GeometryType.PointGeometry:
        return QgsMarkerSymbol.createSimple({"color": name, "size": "1.8", "outline_width": "0.1"})
    if kind == QgsWkbTypes.GeometryType.LineGeometry:
        return QgsLineSymbol.createSimple(
            {"color": name, "width": "0.12" if color is None else "0.3"}
        )
    # An area with no entity is only the space between lines, and must not hide other themes.
    style = "no" if color is None else "solid"
    symbol = QgsFillSymbol.createSimple({"color": name, "style": style, "outline_style": "no"})
    symbol.setOpacity(0.55)
    return symbol


def _own_colors(kind: Any, source: Layer) -> Any:
    symbol, fields, keys = _symbol(kind, QColor("black")), source.fields, QgsSymbolLayer.Property
    is_point = kind == QgsWkbTypes.GeometryType.PointGeometry
    is_area = kind == QgsWkbTypes.GeometryType.PolygonGeometry
    stroke = _LINE_STYLES if "LINE_TYPE" in fields else "'solid'"
    rules = {
        keys.PropertyStrokeColor: ("COLOR", "COLOR"),
        keys.PropertyFillColor: ("COLOR", "COLOR") if is_point else ("FILL_COLOR", "FILL_COLOR"),
        keys.PropertyStrokeWidth: ("LINE_WIDTH", "LINE_WIDTH"),
        keys.PropertyStrokeStyle: (
            "COLOR",
            f"if(COLOR IS NULL, 'no', {stroke})" if is_area else stroke,
        ),
        keys.PropertyFillStyle: (
            "FILL_STYLE",
            _FILL_STYLES.format(hatch="coalesce(HATCH, 1)" if "HATCH" in fields else "1"),
        ),
    }
    if is_area:
        symbol = QgsFillSymbol.createSimple({"style": "no", "outline_style": "no"})
    for key, (needed, expression) in rules.items():
        if needed in fields:
            symbol.symbolLayer(0).setDataDefinedProperty(
                key, QgsProperty.fromExpression(expression)
            )
    return symbol


def _label(layer: Any, source: Layer) -> None:
    settings, fields, keys = QgsPalLayerSettings(), source.fields, QgsPalLayerSettings.Property
    settings.fieldName = "TEXT"
    rules = {keys.PositionX: "$x", keys.PositionY: "$y", keys.AlwaysShow: "true"}
    for key, needed, expression in (
        (keys.Color, "COLOR", "COLOR"),
        (keys.Family, "FONT", "FONT"),
        (keys.LabelRotation, "ANGLE", "-ANGLE"),
        (keys.Hali, "H_ALIGN", "title(H_ALIGN)"),
        (keys.Vali, "V_ALIGN", "title(V_ALIGN)"),
    ):
        if needed in fields:
            rules[key] = expression
    if "TEXT_HEIGHT" in fields:
        # The standard's height is that of a capital, which is about 0.7 of a font's size.
        text, size = settings.format(), "TEXT_HEIGHT / 0.7"
        on_ground = "BASE_SCALE" in fields and source.metres_per_unit
        units = QgsUnitTypes.RenderUnit
        text.setSizeUnit(units.RenderMapUnits if on_ground else units.RenderMillimeters)
        rules[keys.Size] = (
            f"{size} * BASE_SCALE / 1000 / {source.metres_per_unit}" if on_ground else size
        )
        settings.setFormat(text)
    for key, expression in rules.items():
        settings.dataDefinedProperties().setProperty(key, QgsProperty.fromExpression(expression))
    layer.setLabeling(QgsVectorLayerSimpleLabeling(settings))
    layer.setLabelsEnabled(True)
