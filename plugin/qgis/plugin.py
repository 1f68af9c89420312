"""Hook the driver, the browser, the drop handler, the action and the algorithm into QGIS."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import ExitStack
from typing import Any

from qgis.core import QgsApplication, QgsMapLayerType, QgsPathResolver, QgsProject
from qgis.PyQt.QtCore import QObject, QTimer
from qgis.PyQt.QtGui import QIcon
from qgis.PyQt.QtWidgets import QAction
from sdts_ogr.decoder import MODULES_VIEW
from sdts_ogr.driver import decline_when

from . import browser, drivers, groups, stacking, switches, transfers
from .archive_walk import ArchiveWalk
from .export import Provider
from .window import Window

_MENU = "&SDTS"


class Plugin(QObject):
    """The plugin's life cycle, under the names that QGIS calls."""

    def __init__(self, interface: Any) -> None:
        super().__init__()
        self._interface = interface
        self._project = QgsProject.instance()
        self._window = Window(interface)
        self._undo = ExitStack()
        self._provider: Any = None
        self._action: Any = None
        self._dropped: list[str] = []
        self._added: list[str] = []
        drivers.install()

    def initProcessing(self) -> None:
        """Add the export algorithm. `qgis_process` calls only this."""
        if self._provider is None:
            self._provider = Provider()
            registry = QgsApplication.processingRegistry()
            registry.addProvider(self._provider)
            self._undo.callback(registry.removeProvider, self._provider)

    def initGui(self) -> None:
        """Add everything."""
        self.initProcessing()
        self._hook_browser()
        self._hook_drops()
        self._hook_archive_lists()
        self._add_action()
        self._watch_project()

    def unload(self) -> None:
        """Remove everything but the driver, which open layers still need."""
        self._undo.close()
        self._provider = None

    def open(self, *paths: str) -> None:
        """Add all transfers in some files and folders to the project."""
        self._window.open(paths)

    def _hook_browser(self) -> None:
        provider = browser.ItemProvider(self._open_soon)
        registry = QgsApplication.dataItemProviderRegistry()
        registry.addProvider(provider)
        self._undo.callback(registry.removeProvider, provider)
        self._undo.callback(browser.ArchiveItems(self._interface.browserModel(), provider).close)

    def _hook_drops(self) -> None:
        handler = browser.DropHandler(self._open_soon)
        self._interface.registerCustomDropHandler(handler)
        self._undo.callback(self._interface.unregisterCustomDropHandler, handler)

    def _hook_archive_lists(self) -> None:
        walk = ArchiveWalk()
        identifier = QgsPathResolver.setPathPreprocessor(walk.note_project_path)
        self._undo.callback(QgsPathResolver.removePathPreprocessor, identifier)
        decline_when(walk.is_repeat)
        self._undo.callback(decline_when, None)

    def _add_action(self) -> None:
        interface = self._interface
        self._action = action = QAction(QIcon(browser.ICON), "", interface.mainWindow())
        action.setObjectName("sdtsSwitchView")
        action.triggered.connect(lambda: self._window.switch_view())
        self._undo.callback(action.deleteLater)
        interface.addToolBarIcon(action)
        self._undo.callback(interface.removeToolBarIcon, action)
        interface.addPluginToVectorMenu(_MENU, action)
        self._undo.callback(interface.removePluginVectorMenu, _MENU, action)
        interface.addCustomActionForLayerType(action, "", QgsMapLayerType.VectorLayer, False)
        self._undo.callback(interface.removeCustomActionForLayerType, action)
        self._connect(interface.layerTreeView().selectionModel().currentChanged, self._name_action)
        self._name_action()

    def _watch_project(self) -> None:
        root = self._project.layerTreeRoot()
        # A move in the tree is an insertion and then a removal, so wait for both.
        settled = self._timer(self._follow_tree)
        self._connect(root.addedChildren, lambda *_: settled.start())
        self._connect(root.removedChildren, lambda *_: settled.start())
        self._connect(self._project.legendLayersAdded, self._note_added)
        self._connect(self._project.layersAdded, self._watch_layers)
        self._watch_layers(list(self._project.mapLayers().values()))

    def _connect(self, signal: Any, slot: Callable[..., object]) -> None:
        signal.connect(slot)
        self._undo.callback(signal.disconnect, slot)

    def _timer(self, slot: Callable[[], None]) -> Any:
        timer = QTimer(self)
        timer.setSingleShot(True)
        self._connect(timer.timeout, slot)
        return timer

    def _open_soon(self, path: str) -> None:
        # QGIS hands over the files of a drop one by one.
        self._dropped.append(path)
        QTimer.singleShot(0, self._open_dropped)

    def _open_dropped(self) -> None:
        paths, self._dropped = self._dropped, []
        if paths:
            self.open(*paths)

    def _note_added(self, added: list[Any]) -> None:
        # QGIS's own dialogs go on to name and place these layers, so wait until they are done.
        self._added += [layer.id() for layer in added if transfers.needs_adopting(layer)]
        if self._added:
            QTimer.singleShot(0, self._adopt)

    def _adopt(self) -> None:
        identifiers, self._added = self._added, []
        self._window.adopt(identifiers)
        self._watch_layers(list(filter(None, map(self._project.mapLayer, identifiers))))

    def _watch_layers(self, added: list[Any]) -> None:
        for layer in added:
            if transfers.is_vector_of_ours(layer):
                self._interface.addCustomActionForLayer(self._action, layer)
                layer.styleChanged.connect(self._follow_switches)

    def _follow_switches(self) -> None:
        switches.follow(self.sender(), self._interface.layerTreeView(), self._project)

    def _follow_tree(self) -> None:
        stacking.follow_tree(self._project)
        self._name_action()

    def _name_action(self, *_: object) -> None:
        group = self._window.chosen_group()
        shows_modules = group is not None and groups.view_of(group) == MODULES_VIEW
        self._action.setText("Show SDTS Map" if shows_modules else "Show SDTS Modules")
