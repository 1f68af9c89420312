"""Draw the layers of all transfers in the order of a printed sheet.

A transfer's areas belong under another's and its lines over them, which no order of groups can
give. So the project gets a rendering order of its own: that of the layer tree, with only our
layers changing places among themselves.
"""

from __future__ import annotations

from typing import Any

from .groups import rank_of

_SCOPE, _KEY = "sdts", "/order"
"""The project entry that holds the order last set here, to tell it from one that a person set."""


def stack(project: Any, added: list[Any]) -> None:
    """Put layers that were just added in their places."""
    root = project.layerTreeRoot()
    if root.hasCustomLayerOrder() and not _is_our_order(project):
        others = [layer for layer in root.customLayerOrder() if layer not in added]
        root.setCustomLayerOrder(_stacked([layer for layer in added if layer.isSpatial()] + others))
    else:
        _stack_tree(project)


def follow_tree(project: Any) -> None:
    """Keep our order in step with a tree in which layers were added, moved or removed."""
    if project.layerTreeRoot().hasCustomLayerOrder() and _is_our_order(project):
        _stack_tree(project)


def _stack_tree(project: Any) -> None:
    root = project.layerTreeRoot()
    layers = (node.layer() for node in root.findLayers())
    in_tree = list(dict.fromkeys(layer for layer in layers if layer and layer.isSpatial()))
    order = _stacked(in_tree)
    if order == in_tree and not root.hasCustomLayerOrder():
        return
    root.setCustomLayerOrder(order)
    root.setHasCustomLayerOrder(order != in_tree)
    project.writeEntry(_SCOPE, _KEY, [layer.id() for layer in order])


def _stacked(layers: list[Any]) -> list[Any]:
    ours = iter(sorted((each for each in layers if rank_of(each) >= 0), key=rank_of, reverse=True))
    return [next(ours) if rank_of(layer) >= 0 else layer for layer in layers]


def _is_our_order(project: Any) -> bool:
    written, _ = project.readListEntry(_SCOPE, _KEY)
    current = [layer.id() for layer in project.layerTreeRoot().customLayerOrder()]
    common = set(written) & set(current)
    in_written = [each for each in written if each in common]
    return bool(common) and in_written == [each for each in current if each in common]
