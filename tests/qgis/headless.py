"""Runs in the Python of QGIS, with no window: draw GeoPackages with no plugin, and export."""

import json
import os
import sys
from collections import Counter
from pathlib import Path

from qgis.core import (
    QgsApplication,
    QgsExpressionContext,
    QgsExpressionContextUtils,
    QgsFeature,
    QgsFillSymbol,
    QgsGeometry,
    QgsLineSymbol,
    QgsMapRendererSequentialJob,
    QgsMapSettings,
    QgsMarkerSymbol,
    QgsPalLayerSettings,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProperty,
    QgsRectangle,
    QgsRenderContext,
    QgsSymbolLayer,
    QgsTextFormat,
    QgsUnitTypes,
    QgsVectorLayer,
    QgsVectorLayerSimpleLabeling,
)
from qgis.PyQt.QtCore import QSize
from qgis.PyQt.QtGui import QColor

WORK = Path(sys.argv[1])


def stored(file, name):
    return QgsVectorLayer(f"{WORK / file}.gpkg|layername={name}", name)


def render(layer, extent=None):
    settings = QgsMapSettings()
    settings.setLayers([layer])
    settings.setDestinationCrs(layer.crs())
    settings.setOutputDpi(96)
    settings.setOutputSize(QSize(800, 800))
    settings.setExtent(extent or layer.extent().buffered(20))
    context = QgsExpressionContext()
    context.appendScope(QgsExpressionContextUtils.mapSettingsScope(settings))
    settings.setExpressionContext(context)
    job = QgsMapRendererSequentialJob(settings)
    job.start()
    job.waitForFinished()
    found = job.takeLabelingResults()
    boxes = {}
    for label in found.labelsWithinRect(settings.visibleExtent()):
        box = label.labelRect
        boxes[label.labelText] = [box.xMinimum(), box.yMinimum(), box.xMaximum(), box.yMaximum()]
    return job.renderedImage(), boxes


def symbols(layer):
    """Give each feature's line of the legend, colour, width and dashes; None if it is not drawn."""
    renderer, context = layer.renderer().clone(), QgsRenderContext()
    renderer.startRender(context, layer.fields())
    names = {each.ruleKey(): each.label() for each in renderer.legendSymbolItems()}
    rows = []
    for feature in layer.getFeatures():
        context.expressionContext().setFeature(feature)
        symbol = renderer.symbolForFeature(feature, context)
        if symbol is None:
            rows.append(None)
            continue
        (key,) = renderer.legendKeysForFeature(feature, context)
        row = {"name": names[key], "color": symbol.color().name()}
        if isinstance(symbol, QgsLineSymbol):
            row["width"] = symbol.symbolLayer(0).width()
            row["dashed"] = symbol.symbolLayer(0).useCustomDashPattern()
        rows.append(row)
    renderer.stopRender(context)
    return rows


def drawn(file, name):
    layer = stored(file, name)
    labels = sorted(render(layer)[1])
    return {"symbols": symbols(layer), "labels": labels}


def hachures():
    """Count the inked pixels just inside and just outside two rings that run opposite ways."""
    image, _ = render(stored("hollows", "hollows"), QgsRectangle(-100, -100, 700, 700))

    def ink(left, y):
        pixels = (image.pixelColor(100 + left + x, 700 - y) for x in range(20, 180))
        return sum(pixel.name() != "#ffffff" for pixel in pixels)

    return [[ink(left, 2), ink(left, -3)] for left in (0, 400)]


def every_symbol():
    """Draw the whole legend, and count the features that each of its lines took."""
    counts = Counter()
    for shape in ("point", "line", "area"):
        layer = stored(shape, shape)
        render(layer)
        counts.update(f"{shape}: {row['name']}" for row in symbols(layer) if row)
    return counts


def memory_layer(name, wkts, symbol):
    kind = wkts[0].split()[0]
    layer = QgsVectorLayer(
        f"{kind}?crs=EPSG:26919&field=name:string&field=ink:string", name, "memory"
    )
    for wkt, values in zip(wkts, (["one", "#00ff00"], ["two", None])):
        feature = QgsFeature(layer.fields())
        feature.setGeometry(QgsGeometry.fromWkt(wkt))
        feature.setAttributes(values)
        layer.dataProvider().addFeature(feature)
    layer.renderer().setSymbol(symbol)
    return layer


def label(layer, expression):
    settings, look = QgsPalLayerSettings(), QgsTextFormat()
    settings.fieldName, settings.isExpression = expression, True
    look.setColor(QColor("#123456"))
    look.setSize(5)
    look.setSizeUnit(QgsUnitTypes.RenderMillimeters)
    settings.setFormat(look)
    layer.setLabeling(QgsVectorLayerSimpleLabeling(settings))
    layer.setLabelsEnabled(True)


class Feedback(QgsProcessingFeedback):
    error = None

    def reportError(self, error, fatalError=False):
        self.error = error


def exports():
    from sdts_qgis.export import Export

    def export(name, layer, **parameters):
        algorithm, feedback = Export().create(), Feedback()
        parameters.update(LAYERS=[layer], OUTPUT=str(WORK / "exported" / name))
        _, is_done = algorithm.run(parameters, QgsProcessingContext(), feedback)
        return "written" if is_done else feedback.error

    marker = QgsMarkerSymbol.createSimple(
        {"name": "cross2", "outline_color": "#0000ff", "size": "3"}
    )
    points = memory_layer("wells", ["Point (0 0)", "Point (9 9)"], marker)
    label(points, 'upper("name")')
    pen = QgsLineSymbol.createSimple({"color": "#ff0000", "width": "0.7", "line_style": "dash"})
    by_field = QgsProperty.fromField("ink")
    pen.symbolLayer(0).setDataDefinedProperty(QgsSymbolLayer.PropertyStrokeColor, by_field)
    lines = memory_layer("paths", ["LineString (0 0, 9 9)", "LineString (0 9, 5 9)"], pen)
    label(lines, '"name"')
    brush = QgsFillSymbol.createSimple(
        {"color": "#ffcc00", "outline_color": "#333333", "outline_width": "0.5"}
    )
    squares = [f"Polygon (({x} 0, {x + 9} 0, {x + 9} 9, {x} 9, {x} 0))" for x in (0, 9)]
    return {
        "points": export("points", points, PROFILE=1),
        "point profile": export("point profile", points, PROFILE=0),
        "lines": export("lines", lines, PROFILE=1),
        "bare": export("bare", lines, PROFILE=1, STYLES=False),
        "refused": export("refused", lines, PROFILE=0),
        "areas": export("areas", memory_layer("lots", squares, brush), PROFILE=1),
        "sheet": export("sheet", stored("sheet", "sheet"), PROFILE=1),
        "railroads": export("railroads", stored("railroads", "LE01"), PROFILE=1),
    }


application = QgsApplication([], False)
application.initQgis()
results = {
    "sheet": drawn("sheet", "sheet"),
    "sheet modules": drawn("modules", "LS01"),
    "merged": drawn("merged", "sheet"),
    "railroads": drawn("railroads", "LE01"),
    "drawing": drawn("layered", "labels"),
    "painted": drawn("painted", "painted"),
    "hachures": hachures(),
    "text": render(stored("text", "labels"), QgsRectangle(-40, -40, 40, 40))[1],
    "legend": every_symbol(),
    "driver loaded": "sdts_ogr" in sys.modules,
}
sys.path[:0] = [str(WORK), str(WORK / "sdts_qgis" / "lib")]
results["exports"] = exports()
(WORK / "results.json").write_text(json.dumps(results))
os._exit(0)
