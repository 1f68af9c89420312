"""An elevation model as tints of height, under a hillshade."""

from __future__ import annotations

from typing import Any

from qgis.core import (
    QgsBilinearRasterResampler,
    QgsColorRampLegendNodeSettings,
    QgsColorRampShader,
    QgsHillshadeRenderer,
    QgsRasterLayer,
    QgsRasterShader,
    QgsSingleBandPseudoColorRenderer,
)
from qgis.PyQt.QtGui import QColor, QPainter
from sdts_ogr import Raster, SdtsError, Transfer
from sdts_ogr.standard import assumptions
from sdts_ogr.symbols import RELIEF_RANK, plain_name

from .layers import NAME, RANK, describe

ELEVATION, HILLSHADE = "elevation", "hillshade"
_TINTS = ("#A9CF9B", "#CFE0A8", "#F1EDBB", "#EBD3A0", "#D6B08A", "#E6D5C6", "#FBF8F5")
_UNITS = {"M": ("m", 1.0), "F": ("ft", 0.3048)}
"""The sign of a unit and its length in metres, by its first letter."""
_SUN_AZIMUTH, _SUN_ALTITUDE = 315, 45
_SHADE_BRIGHTNESS = 60
"""Makes level ground almost white, so that the shade darkens only slopes."""
_SHADE_OPACITY = 0.8


def raster_layer(source: str) -> Any:
    """Open an elevation model."""
    layer = QgsRasterLayer(source, ELEVATION, "gdal")
    if not layer.isValid():
        raise SdtsError(f"{source}: QGIS could not open its raster. Its message log may say why.")
    return layer


def dress(layer: Any, transfer: Transfer, role: str) -> None:
    """Draw a layer as the tints or as the hillshade."""
    raster = transfer.raster()
    layer.setCustomProperty(NAME, role)
    layer.setCustomProperty(RANK, RELIEF_RANK)
    describe(layer, transfer, caption(raster, role), raster.findings)
    # Smooth the picture, not the heights: whole numbers would make terraces in the shade.
    layer.resampleFilter().setZoomedInResampler(QgsBilinearRasterResampler())
    if role == HILLSHADE:
        _shade(layer, raster)
    else:
        _tint(layer, raster)


def caption(raster: Raster, role: str) -> str:
    """Say in a few words what a layer is."""
    if role == ELEVATION and raster.unit:
        return f"{ELEVATION} ({_unit(raster)[0]})"
    return role


def _unit(raster: Raster) -> tuple[str, float]:
    return _UNITS.get(raster.unit[:1].upper(), (plain_name(raster.unit), 1.0))


def _tint(layer: Any, raster: Raster) -> None:
    heights = raster.values.compressed()
    low = float(heights.min()) if len(heights) else 0.0
    high = max(float(heights.max(initial=low)), low + 1)
    sign, _ = _unit(raster)
    items = []
    for number, color in enumerate(_TINTS):
        height = low + (high - low) * number / (len(_TINTS) - 1)
        items.append(
            QgsColorRampShader.ColorRampItem(height, QColor(color), f"{height:.0f} {sign}")
        )
    legend = QgsColorRampLegendNodeSettings()
    legend.setSuffix(f" {sign}")
    ramp = QgsColorRampShader(low, high)
    ramp.setColorRampItemList(items)
    ramp.setSourceColorRamp(ramp.createColorRamp())
    ramp.setLegendSettings(legend)
    shader = QgsRasterShader(low, high)
    shader.setRasterShaderFunction(ramp)
    renderer = QgsSingleBandPseudoColorRenderer(layer.dataProvider(), 1, shader)
    renderer.setClassificationMin(low)
    renderer.setClassificationMax(high)
    layer.setRenderer(renderer)


def _shade(layer: Any, raster: Raster) -> None:
    _, metres_per_height = _unit(raster)
    renderer = QgsHillshadeRenderer(layer.dataProvider(), 1, _SUN_AZIMUTH, _SUN_ALTITUDE)
    renderer.setZFactor(metres_per_height / _metres_per_ground_unit(raster))
    renderer.setOpacity(_SHADE_OPACITY)
    layer.setRenderer(renderer)
    layer.brightnessFilter().setBrightness(_SHADE_BRIGHTNESS)
    layer.setBlendMode(QPainter.CompositionMode.CompositionMode_Multiply)


def _metres_per_ground_unit(raster: Raster) -> float:
    if raster.crs is None:
        return 1.0
    if raster.crs.is_geographic:
        return assumptions.METRES_PER_DEGREE
    return raster.crs.axis_info[0].unit_conversion_factor
