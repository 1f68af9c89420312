"""The step between reading and encoding: settle everything that the transfer will hold."""

from __future__ import annotations

from collections.abc import Sequence

from ...errors import DataError
from ...frozen import frozen
from ...model import Layer, Log
from ..settings import Settings
from ..source_records import with_source_records
from .layers import fit_for_profile, with_inherited_metadata
from .reference import Reference, with_one_reference


@frozen
class Content:
    """Layers that a profile can hold, in one external spatial reference."""

    layers: Sequence[Layer]
    reference: Reference
    settings: Settings


def prepare(layers: Sequence[Layer], settings: Settings, log: Log) -> Content:
    """Refuse what the profile cannot hold, and bring the rest into its terms."""
    settings = with_inherited_metadata(layers, settings)
    layers = fit_for_profile(with_source_records(layers), settings, log)
    layers, reference = with_one_reference(layers, settings, log)
    if all(layer.is_table for layer in layers):
        raise DataError(
            f"{settings.source}: it has no layer with geometry. Save a table of coordinates as CSV."
        )
    # Tables come last, so that the first layer with geometry is always number 01.
    layers.sort(key=lambda layer: layer.is_table)
    return Content(layers=layers, reference=reference, settings=settings)
