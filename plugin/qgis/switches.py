"""One switch for each CAD layer, though its points, lines, areas and labels are four layers."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsCategorizedSymbolRenderer, QgsVectorLayer
from sdts_ogr.standard import drawings

from . import groups


def follow(layer: Any, view: Any, project: Any) -> None:
    """Give a drawing's other layers the switches that one of them now has."""
    group = groups.group_around(project.layerTreeRoot().findLayer(layer))
    if group is None or not has_switches(layer):
        return
    states = {each.value(): each.renderState() for each in layer.renderer().categories()}
    for node in group.findLayers():
        other = node.layer()
        if other is not layer and has_switches(other) and _set_states(other.renderer(), states):
            view.refreshLayerSymbology(other.id())
            other.triggerRepaint()


def has_switches(layer: Any) -> bool:
    """Whether a layer is drawn by CAD layer."""
    renderer = layer.renderer() if isinstance(layer, QgsVectorLayer) else None
    if not isinstance(renderer, QgsCategorizedSymbolRenderer):
        return False
    return f'"{drawings.LAYER}"' in renderer.classAttribute()


def _set_states(renderer: Any, states: dict[str, bool]) -> bool:
    """Switch categories on or off by their values, and say whether any changed."""
    is_changed = False
    for position, category in enumerate(renderer.categories()):
        state = states.get(category.value())
        if state is not None and state != category.renderState():
            renderer.updateCategoryRenderState(position, state)
            is_changed = True
    return is_changed
