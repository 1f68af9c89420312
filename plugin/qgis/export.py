"""The Processing algorithm that writes a transfer."""

from __future__ import annotations

import warnings
from typing import Any

import sdts_ogr
from qgis.core import (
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
)
from qgis.PyQt.QtGui import QIcon
from sdts_ogr.model import Log
from sdts_ogr.standard import WRITABLE

from .browser import ICON
from .snapshot import Snapshot, definition_of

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

    def icon(self) -> Any:
        """Give the plugin's icon."""
        return QIcon(ICON)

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
            "CADD Profile also holds lines, arcs and polygons; polygons need shapely 2. Each "
            "feature keeps the colour, width and label that it has on the map."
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
            QgsProcessingParameterString("PREFIX", "File name prefix", defaultValue="SDTS"),
            QgsProcessingParameterCrs("CRS", "Target coordinate system", optional=True),
            QgsProcessingParameterString("VERTICAL_DATUM", "Vertical datum", optional=True),
            QgsProcessingParameterFile(
                "METADATA", "Metadata file", extension="toml", optional=True
            ),
            QgsProcessingParameterBoolean(
                "STYLES", "Keep colours, widths and labels", defaultValue=True
            ),
            QgsProcessingParameterBoolean(
                "OVERWRITE", "Replace a transfer that is there", defaultValue=False
            ),
            QgsProcessingParameterFolderDestination("OUTPUT", "Folder"),
        ):
            self.addParameter(parameter)

    def prepareAlgorithm(self, parameters: Any, context: Any, _: Any) -> bool:
        """Take hold of the layers while still in the main thread."""
        with_styles = self.parameterAsBoolean(parameters, "STYLES", context)
        layers = self.parameterAsLayerList(parameters, "LAYERS", context)
        self._snapshots = [Snapshot(layer, with_styles=with_styles) for layer in layers]
        return True

    def processAlgorithm(self, parameters: Any, context: Any, feedback: Any) -> dict[str, str]:
        """Write the transfer."""
        log, output = Log(), self.parameterAsString(parameters, "OUTPUT", context)
        try:
            layers = [snapshot.layer(log) for snapshot in self._snapshots]
            if feedback.isCanceled():
                return {}
            with warnings.catch_warnings():
                warnings.simplefilter("ignore", sdts_ogr.SdtsWarning)
                log.extend(sdts_ogr.encode(layers, output, **self._options(parameters, context)))
        except sdts_ogr.SdtsError as error:
            raise QgsProcessingException(_in_words(str(error))) from None
        for finding in log:
            report = feedback.pushInfo if finding.severity == "note" else feedback.pushWarning
            report(_in_words(finding.message))
        return {"OUTPUT": output}

    def _options(self, parameters: Any, context: Any) -> dict[str, Any]:
        def text(name: str) -> str | None:
            return self.parameterAsString(parameters, name, context) or None

        return {
            "profile": WRITABLE[self.parameterAsEnum(parameters, "PROFILE", context)],
            "prefix": text("PREFIX"),
            "title": text("TITLE"),
            "t_srs": definition_of(self.parameterAsCrs(parameters, "CRS", context)),
            "vertical_datum": text("VERTICAL_DATUM"),
            "metadata": text("METADATA"),
            "overwrite": self.parameterAsBoolean(parameters, "OVERWRITE", context),
        }


def _in_words(message: str) -> str:
    for option, words in _OPTIONS_IN_WORDS.items():
        message = message.replace(option, words)
    if " needs " in message:
        message += " Install it in the Python of QGIS, or use the command sdts-ogr encode."
    return message
