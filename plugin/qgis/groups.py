"""One group in the layer tree for each view of a transfer, with names that tell them apart."""

from __future__ import annotations

import os
from collections.abc import Container
from typing import Any

from sdts_ogr import Transfer
from sdts_ogr.decoder import MODULES_VIEW
from sdts_ogr.symbols import plain_name

from .layers import NAME, RANK

# What the plugin notes on a group. Saved projects hold these keys.
_TRANSFER, _VIEW, _SHEET = "sdts/transfer", "sdts/view", "sdts/sheet"
_NO_RANK = -1


def rank_of(layer: Any) -> int:
    """Give a layer's place on the sheet. A table, or a layer that is not ours, has none."""
    return _NO_RANK if layer is None else int(layer.customProperty(RANK, _NO_RANK))


def our_groups(parent: Any) -> list[Any]:
    """List the groups of transfers, wherever they have been moved to."""
    groups = []
    for group in parent.findGroups():
        groups += [group] if group.customProperty(_TRANSFER) else our_groups(group)
    return groups


def group_around(node: Any) -> Any:
    """Give the transfer's group that a node is or lies in, or None."""
    while node is not None and not node.customProperty(_TRANSFER):
        node = node.parent()
    return node


def view_of(group: Any) -> str:
    """Say which view a group shows."""
    return str(group.customProperty(_VIEW, MODULES_VIEW))


def groups_of(transfer: Transfer, project: Any) -> list[Any]:
    """List the groups that show a transfer in its view."""
    return [
        group
        for group in our_groups(project.layerTreeRoot())
        if group.customProperty(_TRANSFER) == _identity(transfer)
        and view_of(group) == transfer.view
    ]


def names_in(group: Any) -> set[str]:
    """Give the transfer's names for the layers of a group."""
    return {node.layer().customProperty(NAME) for node in group.findLayers() if node.layer()}


def new_group(transfer: Transfer, project: Any, rank: int) -> Any:
    """Make a group, above all else but the transfers that lie higher on a sheet."""
    root = project.layerTreeRoot()
    title, sheet = _names(transfer, our_groups(root))
    higher = [
        position
        for position, node in enumerate(root.children())
        if node.customProperty(_TRANSFER) and _group_rank(node) > rank
    ]
    group = root.insertGroup(max(higher, default=-1) + 1, title)
    group.setCustomProperty(_TRANSFER, _identity(transfer))
    group.setCustomProperty(_VIEW, transfer.view)
    group.setCustomProperty(_SHEET, sheet)
    return group


def place(layer: Any, caption: str, group: Any, project: Any, *, is_shown: bool = True) -> None:
    """Name a layer that the project has, and put it in its place in a group."""
    sheet = group.customProperty(_SHEET) or group.name()
    name = plain_name(caption if caption.partition(": ")[0] == sheet else f"{sheet} - {caption}")
    # Tools such as Package Layers name their outputs after the layers.
    taken = {each.name().casefold() for each in project.mapLayers().values() if each is not layer}
    layer.setName(_unused(name, taken))
    metadata = layer.metadata()
    metadata.setIdentifier(layer.name())
    layer.setMetadata(metadata)
    position = sum(rank_of(node.layer()) >= rank_of(layer) for node in group.findLayers())
    node = group.insertLayer(position, layer)
    node.setExpanded(False)
    node.setItemVisibilityChecked(is_shown)


def _identity(transfer: Transfer) -> str:
    return os.path.realpath(transfer.path)


def _group_rank(group: Any) -> int:
    """Rank a transfer by its lines, which are the middle of its layers."""
    return middle_rank([node.layer() for node in group.findLayers()])


def middle_rank(layers: list[Any]) -> int:
    """Give the rank by which a group of these layers is placed among others."""
    ranks = sorted(rank for rank in map(rank_of, layers) if rank != _NO_RANK)
    return ranks[len(ranks) // 2] if ranks else _NO_RANK


def _names(transfer: Transfer, others: list[Any]) -> tuple[str, str]:
    """Give a group's name, and the shorter one that its layers' names start with."""
    origin = os.path.basename(os.path.dirname(_identity(transfer)))
    title = plain_name(transfer.metadata.get("TITLE") or origin)
    # The USGS writes a title as the quadrangle, a slash and the theme.
    sheet = title.partition(" / ")[0]
    namesakes = [
        group
        for group in others
        if group.name().startswith(title) and group.customProperty(_TRANSFER) != _identity(transfer)
    ]
    if any(group.name() in (title, f"{title} (modules)") for group in namesakes):
        title, sheet = (plain_name(f"{name} ({origin})") for name in (title, sheet))
    if transfer.view == MODULES_VIEW and any(group.name() == title for group in others):
        title += " (modules)"
    return _unused(title, {group.name().casefold() for group in others}), sheet


def _unused(name: str, taken: Container[str]) -> str:
    candidate, number = name, 1
    while candidate.casefold() in taken:
        number += 1
        candidate = f"{name} ({number})"
    return candidate
