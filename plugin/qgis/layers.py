"""Put a transfer's layers into a project: grouped, named, described and drawn."""

from __future__ import annotations

import html
import os
import re
from collections.abc import Callable, Sequence
from typing import Any

from qgis.core import QgsVectorLayer
from sdts_ogr import SdtsError, Transfer
from sdts_ogr.decoder import Options, open_transfer
from sdts_ogr.driver import DRIVER, gdal_of
from sdts_ogr.sources import FileSystem, find_transfers
from sdts_ogr.standard import QUALITY_KEYS

from . import styling

Warn = Callable[[str], None]
_MODULE, _TRANSFER = "sdts/module", "sdts/transfer"
_STACK = ("NL", "N", "A", "L", "R", "P", "F")
"""From top to bottom, by the start of the module's name."""
_HIDDEN = ("NO", "NN", "NA", "R")


def add_transfers(path: str, project: Any, warn: Warn) -> None:
    """Add each transfer that a file or folder holds, as a group."""
    try:
        found = [each for each in find_transfers(path, FileSystem()) if not each.is_dictionary]
    except SdtsError as error:
        warn(str(error))
        return
    labels = [each.label for each in found] if len(found) > 1 else [path]
    for source in (label if os.path.exists(label) else f"/vsitar/{label}" for label in labels):
        try:
            transfer = _open(source)
            transfer.require_layers()
            for name in transfer:
                if len(transfer[name]):
                    layer = QgsVectorLayer(f"{source}|layername={name}", name, "ogr")
                    _dress(layer, name, transfer)
                    _place(
                        project.addMapLayer(layer, False) or _unopened(name, source),
                        transfer,
                        project,
                    )
            _tell(transfer, warn)
        except SdtsError as error:
            warn(str(error))


def needs_dressing(layer: Any) -> bool:
    """Whether a layer is ours, and came neither from `add_transfers` nor from a saved project."""
    is_ours = (
        isinstance(layer, QgsVectorLayer) and layer.isValid() and layer.storageType() == DRIVER
    )
    return is_ours and not layer.customProperty(_MODULE)


def adopt(identifiers: Sequence[str], project: Any, warn: Warn) -> None:
    """Dress and group layers that QGIS's own dialogs added."""
    root, transfers = project.layerTreeRoot(), {}
    for layer in filter(None, map(project.mapLayer, identifiers)):
        source, *parts = layer.source().split("|")
        given = dict(part.partition("=")[::2] for part in parts)
        try:
            transfer = _open(source, given.get("option:TRANSFER"))
            names = list(transfer)
            name = given.get("layername") or names[int(given.get("layerid", 0))]
            node = root.findLayer(layer)
            if name in transfer and node is not None:
                _dress(layer, name, transfer)
                _place(layer, transfer, project)
                parent = node.parent()
                parent.removeChildNode(node)
                if parent is not root and not parent.children():
                    parent.parent().removeChildNode(parent)
                transfers[transfer.path, name] = transfer
        except SdtsError as error:
            warn(str(error))
    for transfer in transfers.values():
        _tell(transfer, warn)


def _open(source: str, choice: str | None = None) -> Transfer:
    return open_transfer(source, Options(transfer=choice), gdal_of("osgeo._gdal"))


def _unopened(name: str, source: str) -> Any:
    raise SdtsError(f"{source}: QGIS could not open {name}. Its message log may say why.")


def _tell(transfer: Transfer, warn: Warn) -> None:
    problems = [str(finding) for finding in transfer.findings if finding.severity != "note"]
    if problems:
        more = f" {len(problems) - 1} more are in the layers' metadata." * (len(problems) > 1)
        warn(problems[0] + more)


def _plain(text: str) -> str:
    """QGIS shows names as HTML in tool tips, so they must hold no tags."""
    return " ".join(text.replace("<", "(").replace(">", ")").split())


def _dress(layer: Any, name: str, transfer: Transfer) -> None:
    kind, _, theme = transfer.description(name).partition(": ")
    theme, kind = theme.capitalize() if theme.isupper() else theme, re.sub(r" \(.*\)", "", kind)
    layer.setName(_plain(f"{theme}: {kind.lower()} ({name})" if theme else f"{kind} ({name})"))
    layer.setCustomProperty(_MODULE, name)
    facts, metadata = transfer.metadata, layer.metadata()
    reports = [
        html.escape(f"{key.replace('_', ' ').capitalize()}: {facts[key]}", False)
        for key in QUALITY_KEYS.values()
        if key in facts
    ]
    problems = [
        html.escape(str(each), False) for each in transfer[name].findings if each.severity != "note"
    ]
    metadata.setIdentifier(_plain(name))
    metadata.setTitle(_plain(facts.get("TITLE", name)))
    metadata.setAbstract("\n\n".join([layer.name(), *problems, *reports]))
    metadata.setHistory(reports[:1] if "LINEAGE" in facts else [])
    metadata.setCrs(layer.crs())
    layer.setMetadata(metadata)
    if layer.isValid() and layer.isSpatial():
        styling.apply(layer, transfer[name])


def _rank(layer: Any) -> int:
    name = layer.customProperty(_MODULE) if layer else ""
    if not name or not layer.isSpatial():
        return len(_STACK)
    return next((rank for rank, start in enumerate(_STACK) if name.startswith(start)), len(_STACK))


def _place(layer: Any, transfer: Transfer, project: Any) -> None:
    root, name = project.layerTreeRoot(), layer.customProperty(_MODULE)
    for group in root.findGroups():
        others = [node.layer() for node in group.findLayers() if node.layerId() != layer.id()]
        held = [each.customProperty(_MODULE) for each in others if each]
        if group.customProperty(_TRANSFER) == transfer.path and name not in held:
            break
    else:
        title = transfer.metadata.get("TITLE") or os.path.basename(transfer.path)
        group = root.insertGroup(0, _plain(title))
        group.setCustomProperty(_TRANSFER, transfer.path)
    position = sum(_rank(node.layer()) <= _rank(layer) for node in group.findLayers())
    node = group.insertLayer(position, layer)
    node.setExpanded(False)
    # A composite's members are drawn already, each in its own layer.
    is_hidden = name.startswith((*_HIDDEN, "FF")) or (
        name.startswith("NP") and transfer.reader.is_dlg
    )
    node.setItemVisibilityChecked(not is_hidden)
