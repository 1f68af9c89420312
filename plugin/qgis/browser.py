"""Transfers in the browser panel, and dropped on the window."""

from __future__ import annotations

import os
import re
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Any

from qgis.core import (
    Qgis,
    QgsDataItem,
    QgsDataItemProvider,
    QgsDataProvider,
    QgsDirectoryItem,
    QgsMimeDataUtils,
)
from qgis.gui import QgsCustomDropHandler
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QModelIndex, QObject, QPersistentModelIndex, pyqtSignal
from qgis.PyQt.QtGui import QIcon
from sdts_ogr.sources import may_be_archive, module_file_name

from .sources import is_ours

ICON = os.path.join(os.path.dirname(__file__), "icon.svg")
_KEY = "sdts"
Opener = Callable[[str], None]


class DropHandler(QgsCustomDropHandler):
    """Takes files from a file manager, and our items from the browser."""

    def __init__(self, opener: Opener) -> None:
        super().__init__()
        self._open = opener

    def handleFileDrop(self, path: str) -> bool:
        """Open a module, an archive or a folder that holds transfers. Leave all else to QGIS."""
        if not is_ours(path):
            return False
        self._open(path)
        return True

    def customUriProviderKey(self) -> str:
        """Name the items that this handles."""
        return _KEY

    def handleCustomUriDrop(self, uri: Any) -> None:
        """Open an item."""
        self._open(uri.uri)


class Item(QgsDataItem):
    """One transfer, or one archive of them, in the browser."""

    def __init__(self, parent: Any, path: str, opener: Opener) -> None:
        name = f"{os.path.basename(path)} (SDTS)"
        super().__init__(Qgis.BrowserItemType.Custom, parent, name, f"{_KEY}:{path}", _KEY)
        self._file = path
        self._open = opener
        self.setState(Qgis.BrowserItemState.Populated)

    def icon(self) -> Any:
        """Give the plugin's icon."""
        return QIcon(ICON)

    def hasDragEnabled(self) -> bool:
        """Allow dragging."""
        return True

    def mimeUris(self) -> list[Any]:
        """Say what is dragged."""
        uri = QgsMimeDataUtils.Uri()
        uri.layerType = "custom"
        uri.providerKey = _KEY
        uri.name = self.name()
        uri.uri = self._file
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
        module = module_file_name(name)
        is_likely = module.stem.endswith("CATD") if module else may_be_archive(name)
        if is_likely and os.path.isfile(path) and is_ours(path):
            return self.item(path, parent)
        return None

    def item(self, path: str, parent: Any) -> Item:
        """Make an item for a path that is known to be ours."""
        item = Item(parent, path, self._open)
        # The browser owns the item, but its Python half, with our methods, lives only while held.
        self._items = [item, *(each for each in self._items if not sip.isdeleted(each))]
        return item


class ArchiveItems(QObject):
    """Puts our item in the place of QGIS's own for an archive, which no provider is asked about."""

    _found = pyqtSignal(str)

    def __init__(self, model: Any, provider: ItemProvider) -> None:
        super().__init__()
        self._model = model
        self._provider = provider
        self._waiting: dict[str, list[Any]] = {}
        """The folders that show each archive which is being looked into."""
        self._reader = ThreadPoolExecutor(max_workers=1)  # A large archive is slow to look into.
        self._found.connect(self._replace)
        model.rowsInserted.connect(self._inspect_rows)
        self._inspect_all(QModelIndex())

    def close(self) -> None:
        """Stop watching."""
        self._model.rowsInserted.disconnect(self._inspect_rows)
        self._reader.shutdown(cancel_futures=True)
        self._waiting.clear()

    def _inspect_all(self, parent: Any) -> None:
        count = self._model.rowCount(parent)
        self._inspect_rows(parent, 0, count - 1)
        for row in range(count):
            self._inspect_all(self._model.index(row, 0, parent))

    def _inspect_rows(self, parent: Any, first: int, last: int) -> None:
        folder = self._model.dataItem(parent)
        if not isinstance(folder, QgsDirectoryItem):
            return
        for row in range(first, last + 1):
            if archive := _archive_of(self._child(parent, row), folder):
                self._waiting.setdefault(archive, []).append(QPersistentModelIndex(parent))
                self._reader.submit(self._look_into, archive)

    def _child(self, parent: Any, row: int) -> Any:
        return self._model.dataItem(self._model.index(row, 0, parent))

    def _look_into(self, archive: str) -> None:
        if is_ours(archive):
            self._found.emit(archive)

    def _replace(self, archive: str) -> None:
        for index in filter(QPersistentModelIndex.isValid, self._waiting.pop(archive, [])):
            parent = QModelIndex(index)
            folder = self._model.dataItem(parent)
            children = [self._child(parent, row) for row in range(self._model.rowCount(parent))]
            if not any(child.path() == f"{_KEY}:{archive}" for child in children):
                folder.addChildItem(self._provider.item(archive, folder), True)
            for child in children:
                if _archive_of(child, folder) == archive:
                    folder.deleteChildItem(child)


def _archive_of(item: Any, folder: Any) -> str | None:
    """Give the file behind one of QGIS's own items, if that may be an archive."""
    if item is None or item.providerKey() == _KEY:
        return None
    name = re.split(r"[\\/]", item.path())[-1]
    path = f"{folder.dirPath().rstrip('/')}/{name}"
    return path if may_be_archive(name) and os.path.isfile(path) else None
