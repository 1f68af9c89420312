"""A transfer before its global modules are written: all that those must describe."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import field

from ..frozen import frozen
from .geometry.addresses import Frame
from .global_modules.dictionary import Dictionary
from .heritage import Heritage
from .layers import EncodedLayer, Relation
from .preparation.reference import Reference
from .records import ModuleFile, Values
from .settings import Settings


@frozen
class Parts:
    """Encoding layers and copying transfers both end here."""

    settings: Settings
    reference: Reference
    frame: Frame
    layers: Sequence[EncodedLayer]
    supporting: Sequence[ModuleFile]
    """The modules that belong to no one layer, such as the graphic ones."""
    dictionary: Dictionary
    heritage: Heritage
    statements: Mapping[str, Sequence[str]]
    """What the quality reports must say of how these parts were made, by tag."""
    relations: Sequence[Relation] = ()
    global_values: Mapping[str, Values] = field(default_factory=dict)
    """Further subfields and fields of IDEN and XREF."""

    @property
    def modules(self) -> list[ModuleFile]:
        """The layers' modules, then the supporting ones."""
        return [module for layer in self.layers for module in layer.modules] + list(self.supporting)

    @property
    def has_z(self) -> bool:
        """Whether any address has a vertical component."""
        return any(layer.dimensions == 3 for layer in self.layers if layer.objects)
