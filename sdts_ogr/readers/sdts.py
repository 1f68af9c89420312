"""Another transfer as layers for the encoder, where it cannot be copied as it is."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from ..decoder import FEATURES_VIEW, Transfer
from ..encoder import heritage_of
from ..model import Layer, Log


def read_sdts(transfer: Transfer, names: Sequence[str], log: Log) -> list[Layer]:
    """Give the named layers of either view, or else each feature once."""
    transfer.require_layers()
    features = transfer.in_view(FEATURES_VIEW)
    if all(map(features.matching, names)) and len(features):
        layers = [features[name] for name in features.choose(names)]
    else:
        layers = _under_their_themes(transfer, transfer.choose(names))
    message = (
        "Its features were encoded anew. Record ids, topology, tables that no feature uses, and "
        "the reasons for nulls are kept only where a transfer can be copied: when it is undamaged, "
        "all sources are transfers, and no option changes its objects or its dictionary."
    )
    log.add("warning", "not-copied", transfer.path, message)
    inherited = heritage_of(transfer.reader).as_layer_metadata()
    return [replace(layer, metadata={**layer.metadata, **inherited}) for layer in layers]


def _under_their_themes(transfer: Transfer, names: Sequence[str]) -> list[Layer]:
    themes = [transfer.themes().get(name, name) for name in names]
    return [
        replace(transfer[name], name=theme if themes.count(theme) == 1 else f"{theme} ({name})")
        for name, theme in zip(names, themes)
    ]
