"""Transfers in the browser panel, and dropped on the window."""

from __future__ import annotations

import os
from collections.abc import Callable
from typing import Any

from qgis.core import (
    Qgis,
    QgsApplication,
    QgsDataItem,
    QgsDataItemProvider,
    QgsDataProvider,
    QgsMimeDataUtils,
)
from qgis.gui import QgsCustomDropHandler
from qgis.PyQt import sip
from sdts_ogr.sources import FileSystem, holds_transfer, names

_KEY = "sdts"
Opener = Callable[[str], None]


class DropHandler(QgsCustomDropHandler):
    """Takes files from a file manager, and our items from the browser."""

    def __init__(self, opener: Opener) -> None:
        super().__init__()
        self._open = opener

    def handleFileDrop(self, path: str) -> bool:
        """Open a module, an archive or a transfer's own folder. Leave all else to QGIS."""
        if os.path.isdir(path) and not any(map(names.module_file_name, FileSystem().names(path))):
            return False
        if is_ours := holds_transfer(path, FileSystem()):
            self._open(path)
        return is_ours

    def customUriProviderKey(self) -> str:
        """Name the items that this handles."""
        return _KEY

    def handleCustomUriDrop(self, uri: Any) -> None:
        """Open an item."""
        self._open(uri.uri)


class Item(QgsDataItem):
    """One transfer in the browser."""

    def __init__(self, parent: Any, path: str, opener: Opener) -> None:
        super().__init__(
            Qgis.BrowserItemType.Custom,
            parent,
            f"{os.path.basename(path)} (SDTS)",
            f"{_KEY}:{path}",
            _KEY,
        )
        self._file, self._open = path, opener
        self.setState(Qgis.BrowserItemState.Populated)

    def icon(self) -> Any:
        """Give the icon of a vector dataset."""
        return QgsApplication.getThemeIcon("/mIconVector.svg")

    def hasDragEnabled(self) -> bool:
        """Allow dragging."""
        return True

    def mimeUris(self) -> list[Any]:
        """Say what is dragged."""
        uri = QgsMimeDataUtils.Uri()
        uri.layerType, uri.providerKey, uri.name, uri.uri = "custom", _KEY, self.name(), self._file
        return [uri]

    def handleDoubleClick(self) -> bool:
        """Open the transfer."""
        self._open(self._file)
        return True


class ItemProvider(QgsDataItemProvider):
    """Gives each catalog file and each SDTS archive an item."""

    def __init__(self, opener: Opener) -> None:
        super().__init__()
        self._open = opener
        self._items: list[Item] = []

    def name(self) -> str:
        """Name the provider."""
        return "SDTS"

    def capabilities(self) -> Any:
        """Ask to be shown files."""
        if hasattr(Qgis, "DataItemProviderCapability"):  # From QGIS 3.36.
            return Qgis.DataItemProviderCapabilities(Qgis.DataItemProviderCapability.Files)
        return QgsDataProvider.DataCapability.File

    def createDataItem(self, path: str, parent: Any) -> Any:
        """Make an item, or none."""
        name = os.path.basename(path)
        module = names.module_file_name(name)
        is_likely = module.stem.endswith("CATD") if module else names.may_be_archive(name)
        if not is_likely or not os.path.isfile(path) or not holds_transfer(path, FileSystem()):
            return None
        item = Item(parent, path, self._open)
        # The browser owns the item, but its Python half, with our methods, lives only while held.
        self._items = [item, *(each for each in self._items if not sip.isdeleted(each))]
        return item
