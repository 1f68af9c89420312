"""The Processing algorithm that writes a transfer."""

from __future__ import annotations

import datetime
import warnings
from typing import Any

import numpy as np

import sdts_ogr
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsProcessing,
    QgsProcessingAlgorithm,
    QgsProcessingException,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterCrs,
    QgsProcessingParameterEnum,
    QgsProcessingParameterFile,
    QgsProcessingParameterFolderDestination,
    QgsProcessingParameterMultipleLayers,
    QgsProcessingParameterString,
    QgsProcessingProvider,
    QgsVectorLayerFeatureSource,
)
from qgis.PyQt.QtCore import QByteArray, QDate, QDateTime, Qt, QTime, QVariant
from sdts_ogr.arrays import ByteStrings
from sdts_ogr.crs import crs_of
from sdts_ogr.model import Log, column_of, layer_of
from sdts_ogr.standard import WRITABLE

_OPTIONS_IN_WORDS = {
    "--profile cadd": "the CADD Profile",
    " with --layer": "",
    "--t-srs": "the target coordinate system",
    "--overwrite": "the option to replace",
    "--vertical-datum": "the vertical datum",
}


class Provider(QgsProcessingProvider):
    """The SDTS group of the toolbox."""

    def id(self) -> str:
        """Give the start of the algorithm's id."""
        return "sdts"

    def name(self) -> str:
        """Name the group."""
        return "SDTS"

    def loadAlgorithms(self) -> None:
        """Add the one algorithm."""
        self.addAlgorithm(Export())


class Export(QgsProcessingAlgorithm):
    """`sdts:export`."""

    def name(self) -> str:
        """Give the end of the id."""
        return "export"

    def displayName(self) -> str:
        """Give the title."""
        return "Export as SDTS transfer"

    def shortHelpString(self) -> str:
        """Explain it."""
        return (
            "Writes layers as one transfer. The Point Profile holds points, to the last bit. The "
            "CADD Profile also holds lines, arcs and polygons; polygons need shapely 2."
        )

    def createInstance(self) -> Export:
        """Make another."""
        return Export()

    def initAlgorithm(self, _: object = None) -> None:
        """Declare the parameters."""
        for parameter in (
            QgsProcessingParameterMultipleLayers(
                "LAYERS", "Layers", QgsProcessing.SourceType.TypeVector
            ),
            QgsProcessingParameterEnum("PROFILE", "Profile", ["Point", "CADD"], defaultValue=0),
            QgsProcessingParameterString("TITLE", "Title", optional=True),
            QgsProcessingParameterString("PREFIX", "File name prefix", "SDTS"),
            QgsProcessingParameterCrs("CRS", "Target coordinate system", optional=True),
            QgsProcessingParameterString("VERTICAL_DATUM", "Vertical datum", optional=True),
            QgsProcessingParameterFile(
                "METADATA", "Metadata file", extension="toml", optional=True
            ),
            QgsProcessingParameterBoolean("OVERWRITE", "Replace a transfer that is there", False),
            QgsProcessingParameterFolderDestination("OUTPUT", "Folder"),
        ):
            self.addParameter(parameter)

    def prepareAlgorithm(self, parameters: Any, context: Any, _: Any) -> bool:
        """Take hold of the layers while still in the main thread."""
        self._sources = [
            (
                layer.name(),
                layer.fields().names(),
                layer.isSpatial(),
                layer.crs(),
                QgsVectorLayerFeatureSource(layer),
            )
            for layer in self.parameterAsLayerList(parameters, "LAYERS", context)
        ]
        return True

    def processAlgorithm(self, parameters: Any, context: Any, feedback: Any) -> dict[str, str]:
        """Write the transfer."""

        def text(name: str) -> str | None:
            return self.parameterAsString(parameters, name, context) or None

        log, output = Log(), str(text("OUTPUT"))
        try:
            layers = [_layer(*source, log) for source in self._sources]
            if feedback.isCanceled():
                return {}
            with warnings.catch_warnings():
                warnings.simplefilter("ignore", sdts_ogr.SdtsWarning)
                findings = sdts_ogr.encode(
                    layers,
                    output,
                    WRITABLE[self.parameterAsEnum(parameters, "PROFILE", context)],
                    prefix=text("PREFIX"),
                    title=text("TITLE"),
                    t_srs=_definition(self.parameterAsCrs(parameters, "CRS", context)),
                    vertical_datum=text("VERTICAL_DATUM"),
                    metadata=text("METADATA"),
                    overwrite=self.parameterAsBoolean(parameters, "OVERWRITE", context),
                )
        except sdts_ogr.SdtsError as error:
            raise QgsProcessingException(_in_words(str(error))) from None
        for finding in (*log, *findings):
            (feedback.pushInfo if finding.severity == "note" else feedback.pushWarning)(
                _in_words(finding.message)
            )
        return {"OUTPUT": output}


def _in_words(message: str) -> str:
    for option, words in _OPTIONS_IN_WORDS.items():
        message = message.replace(option, words)
    if " needs " in message:
        message += " Install it in the Python of QGIS, or use the command sdts-ogr encode."
    return message


def _definition(crs: Any) -> str | None:
    if crs.authid().startswith("EPSG:"):
        return str(crs.authid())
    return (
        crs.toWkt(QgsCoordinateReferenceSystem.WktVariant.WKT_PREFERRED) if crs.isValid() else None
    )


def _layer(
    name: str, fields: list[str], is_spatial: bool, crs: Any, source: Any, log: Log
) -> sdts_ogr.Layer:
    features = list(source.getFeatures())
    columns = [
        column_of(field, [_plain(each[n]) for each in features]) for n, field in enumerate(fields)
    ]
    wkb = (
        ByteStrings.of([bytes(each.geometry().asWkb()) for each in features])
        if is_spatial
        else None
    )
    ids = np.array([each.id() for each in features], np.int64)
    return layer_of(name, ids, columns, wkb, crs_of(_definition(crs), name), name, log)


def _plain(value: Any) -> Any:
    if isinstance(value, (QVariant, QDate, QTime, QDateTime)) and value.isNull():
        return None
    if isinstance(value, QDateTime):
        return datetime.datetime.fromisoformat(
            value.toString(Qt.DateFormat.ISODateWithMs).replace("Z", "+00:00")
        )
    if isinstance(value, (QDate, QTime)):
        return value.toPyDate() if isinstance(value, QDate) else value.toPyTime()
    return bytes(value) if isinstance(value, QByteArray) else value
