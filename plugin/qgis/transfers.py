"""Put a transfer into a project: whole, or the layers that QGIS's own dialogs added."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from qgis.core import QgsProviderRegistry, QgsRasterLayer, QgsVectorLayer
from sdts_ogr import SdtsError, Transfer
from sdts_ogr.decoder import FEATURES_VIEW, MODULES_VIEW
from sdts_ogr.driver import DRIVER

from . import groups, layers, relief
from .sources import open_source


@dataclass
class Outcome:
    """What came of adding some transfers."""

    layers: list[Any] = field(default_factory=list)
    problems: list[str] = field(default_factory=list)
    already_open: list[Any] = field(default_factory=list)
    """The groups to which there was nothing to add."""

    def note(self, transfer: Transfer) -> None:
        """Keep what is wrong with a transfer."""
        for finding in transfer.findings:
            if finding.severity != "note" and str(finding) not in self.problems:
                self.problems.append(str(finding))


@dataclass
class _Member:
    """A layer that is ready for its group."""

    layer: Any
    caption: str
    is_shown: bool = True


def add_transfer(source: str, view: str, project: Any, outcome: Outcome) -> Any:
    """Add those layers of a transfer that the project lacks, and give their group."""
    transfer = open_source(source, view)
    group = next(iter(groups.groups_of(transfer, project)), None)
    present = set() if group is None else groups.names_in(group)
    if transfer.kind == "raster":
        roles = [role for role in (relief.HILLSHADE, relief.ELEVATION) if role not in present]
        transfer.raster()  # Its own error says more than QGIS would.
        members = [_relief_member(relief.raster_layer(source), transfer, role) for role in roles]
    else:
        transfer.require_layers()
        members = [
            _vector_member(layer, transfer, name)
            for name in transfer
            if name not in present and len(transfer[name])
            for layer in layers.vector_layers(source, transfer, name)
        ]
    outcome.note(transfer)
    if not members and group is None:
        raise SdtsError(f"{transfer.path}: it has no features to show.")
    if not members:
        outcome.already_open.append(group)
        return group
    project.addMapLayers([member.layer for member in members], False)
    return _place(members, transfer, group, project, outcome)


def is_vector_of_ours(layer: Any) -> bool:
    """Whether a layer is a vector layer that the plugin has dressed."""
    return isinstance(layer, QgsVectorLayer) and bool(layer.customProperty(layers.NAME))


def needs_adopting(layer: Any) -> bool:
    """Whether a layer is ours, and came neither from `add_transfer` nor from a saved project."""
    if not layer.isValid() or layer.customProperty(layers.NAME):
        return False
    if isinstance(layer, QgsVectorLayer):
        return layer.storageType() == DRIVER
    is_raster = isinstance(layer, QgsRasterLayer) and layer.providerType() == "gdal"
    return is_raster and f">{DRIVER}<" in layer.dataProvider().htmlMetadata()


def adopt(identifiers: Sequence[str], project: Any, outcome: Outcome) -> None:
    """Dress and group layers that QGIS's own dialogs added."""
    paths: dict[tuple[str, str], str] = {}
    for layer in filter(None, map(project.mapLayer, identifiers)):
        node = project.layerTreeRoot().findLayer(layer)
        if node is None:
            continue
        try:
            transfer, name = _origin(layer)
            # If several files of one transfer were chosen, each gave the same layers.
            if paths.setdefault((transfer.path, name), path_of(layer)) == path_of(layer):
                _adopt(layer, transfer, name, project, outcome)
            _remove(node, project)
        except SdtsError as error:
            outcome.problems.append(str(error))


def path_of(layer: Any) -> str:
    """Give the source of a layer's transfer."""
    # QGIS 3.22 puts a slash into the name of a raster's .tar.gz.
    return re.sub(r"(?i)(\.tar)/(\.gz)(?=/|$)", r"\1\2", layer.source().partition("|")[0])


def _origin(layer: Any) -> tuple[Transfer, str]:
    """Give the transfer that a layer is from, and its name there."""
    parts = QgsProviderRegistry.instance().decodeUri(layer.providerType(), layer.source())
    options = dict(option.upper().partition("=")[::2] for option in parts.get("openOptions", ()))
    if isinstance(layer, QgsRasterLayer):
        return open_source(path_of(layer), FEATURES_VIEW, options.get("TRANSFER")), relief.ELEVATION
    view = options.get("VIEW", MODULES_VIEW).lower()
    transfer = open_source(path_of(layer), view, options.get("TRANSFER"))
    return transfer, parts.get("layerName") or list(transfer)[int(parts.get("layerId") or 0)]


def _adopt(layer: Any, transfer: Transfer, name: str, project: Any, outcome: Outcome) -> None:
    if isinstance(layer, QgsRasterLayer):
        shade = project.addMapLayer(relief.raster_layer(path_of(layer)), False)
        members = [
            _relief_member(shade, transfer, relief.HILLSHADE),
            _relief_member(layer, transfer, relief.ELEVATION),
        ]
    elif name in transfer:
        members = [_vector_member(layer, transfer, name)]
    else:  # A global module, under TABLES=ALL.
        layer.setCustomProperty(layers.NAME, name)
        members = [_Member(layer, caption=name)]
    candidates = groups.groups_of(transfer, project)
    group = next((each for each in candidates if name not in groups.names_in(each)), None)
    _place(members, transfer, group, project, outcome)
    outcome.note(transfer)


def _remove(node: Any, project: Any) -> None:
    """Take a layer from where QGIS put it, with the group that QGIS made if that is now empty."""
    parent = node.parent()
    parent.removeChildNode(node)
    if parent is not project.layerTreeRoot() and not parent.children():
        parent.parent().removeChildNode(parent)


def _vector_member(layer: Any, transfer: Transfer, name: str) -> _Member:
    layers.dress(layer, transfer, name)
    caption = layers.caption(layer, transfer, name)
    return _Member(layer, caption, is_shown=not layers.starts_hidden(transfer, name))


def _relief_member(layer: Any, transfer: Transfer, role: str) -> _Member:
    relief.dress(layer, transfer, role)
    return _Member(layer, relief.caption(transfer.raster(), role))


def _place(
    members: list[_Member], transfer: Transfer, group: Any, project: Any, outcome: Outcome
) -> Any:
    added = [member.layer for member in members]
    if group is None:
        group = groups.new_group(transfer, project, groups.middle_rank(added))
    for member in members:
        groups.place(member.layer, member.caption, group, project, is_shown=member.is_shown)
    # The panel shows a group that was empty when it came as closed, whatever its state.
    group.setExpanded(False)
    group.setExpanded(True)
    outcome.layers += added
    return group
