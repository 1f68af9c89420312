"""A QGIS layer, taken in the main thread and read in another, as a layer that can be encoded."""

from __future__ import annotations

import datetime
from dataclasses import replace
from typing import Any

import numpy as np

from qgis.core import QgsCoordinateReferenceSystem, QgsVectorLayerFeatureSource
from qgis.PyQt.QtCore import QByteArray, QDate, QDateTime, Qt, QTime, QVariant
from sdts_ogr import Layer
from sdts_ogr.arrays import ByteStrings
from sdts_ogr.crs import crs_of
from sdts_ogr.model import Log, column_of, layer_of

from .looks import Looks


class Snapshot:
    """What the encoder needs of a layer."""

    def __init__(self, layer: Any, *, with_styles: bool) -> None:
        self._name = layer.name()
        self._fields = layer.fields().names()
        self._is_spatial = layer.isSpatial()
        self._crs = definition_of(layer.crs())
        self._source = QgsVectorLayerFeatureSource(layer)
        self._looks = Looks(layer) if with_styles and layer.isSpatial() else None

    def layer(self, log: Log) -> Layer:
        """Read the features."""
        features = list(self._source.getFeatures())
        columns = [
            column_of(name, [_plain(feature[position]) for feature in features])
            for position, name in enumerate(self._fields)
        ]
        wkb = None
        if self._is_spatial:
            wkb = ByteStrings.of([bytes(feature.geometry().asWkb()) for feature in features])
        layer = layer_of(
            name=self._name,
            ids=np.array([feature.id() for feature in features], np.int64),
            columns=columns,
            wkb=wkb,
            crs=crs_of(self._crs, self._name),
            source=self._name,
            log=log,
        )
        if self._looks is None:
            return layer
        return replace(layer, styles=self._looks.styles(features, layer.metres_per_unit))


def definition_of(crs: Any) -> str | None:
    """Give a coordinate system as text that PROJ reads."""
    if crs.authid().startswith("EPSG:"):
        return str(crs.authid())
    if crs.isValid():
        return str(crs.toWkt(QgsCoordinateReferenceSystem.WktVariant.WKT_PREFERRED))
    return None


def _plain(value: Any) -> Any:
    if isinstance(value, (QVariant, QDate, QTime, QDateTime)) and value.isNull():
        return None
    if isinstance(value, QDateTime):
        text = value.toString(Qt.DateFormat.ISODateWithMs)
        return datetime.datetime.fromisoformat(text.replace("Z", "+00:00"))
    if isinstance(value, QDate):
        return value.toPyDate()
    if isinstance(value, QTime):
        return value.toPyTime()
    return bytes(value) if isinstance(value, QByteArray) else value
