"""Hook the driver, the browser item, the drop handler and the algorithm into QGIS."""

from __future__ import annotations

import html
from typing import Any

from osgeo import gdal

import sdts_ogr
from qgis.core import Qgis, QgsApplication, QgsProject
from qgis.PyQt.QtCore import QTimer
from sdts_ogr.driver import BUILT_IN_DRIVER

from . import browser, layers
from .export import Provider


class Plugin:
    """The plugin's life cycle, under the names that QGIS calls."""

    def __init__(self, interface: Any) -> None:
        self._interface = interface
        self._provider: Any = None
        self._hooks: tuple[Any, Any] | None = None
        self._added: list[str] = []
        sdts_ogr.register()
        # QGIS first tries to open each layer for update, which the former driver complains of.
        if (former := gdal.GetDriverByName(BUILT_IN_DRIVER)) is not None:
            former.Deregister()

    def initProcessing(self) -> None:
        """Add the export algorithm. `qgis_process` calls only this."""
        if self._provider is None:
            self._provider = Provider()
            QgsApplication.processingRegistry().addProvider(self._provider)

    def initGui(self) -> None:
        """Add everything."""
        self.initProcessing()
        self._hooks = browser.ItemProvider(self.open), browser.DropHandler(self.open)
        QgsApplication.dataItemProviderRegistry().addProvider(self._hooks[0])
        self._interface.registerCustomDropHandler(self._hooks[1])
        QgsProject.instance().legendLayersAdded.connect(self._note_added)

    def unload(self) -> None:
        """Remove everything but the driver, which open layers still need."""
        if self._hooks:
            QgsProject.instance().legendLayersAdded.disconnect(self._note_added)
            self._interface.unregisterCustomDropHandler(self._hooks[1])
            QgsApplication.dataItemProviderRegistry().removeProvider(self._hooks[0])
        if self._provider is not None:
            QgsApplication.processingRegistry().removeProvider(self._provider)
        self._hooks = self._provider = None

    def open(self, path: str) -> None:
        """Add all transfers in a file to the project."""
        layers.add_transfers(path, QgsProject.instance(), self._warn)

    def _warn(self, message: str) -> None:
        self._interface.messageBar().pushMessage(
            "SDTS", html.escape(message), Qgis.MessageLevel.Warning, 0
        )

    def _note_added(self, added: list[Any]) -> None:
        # QGIS's own dialogs go on to name and place these layers, so wait until they are done.
        self._added += [layer.id() for layer in added if layers.needs_dressing(layer)]
        if self._added:
            QTimer.singleShot(0, self._adopt)

    def _adopt(self) -> None:
        identifiers, self._added = self._added, []
        layers.adopt(identifiers, QgsProject.instance(), self._warn)
