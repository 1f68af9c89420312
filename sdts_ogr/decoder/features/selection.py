"""Which objects of a theme are things on the ground, and which exist only for topology."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...arrays import Array
from ...standard import UNIVERSE_CODES, VOID_CODES, WRITABLE
from ..module import Module
from ..reader import Reader

KIND_TAGS = {"points": ("PNTS",), "lines": ("LINE", "ARC"), "areas": ("POLY",), "labels": ("PNTS",)}
_PIECE_FIELDS = ("LAID", "CCID")


class Selection:
    """The rules for one theme."""

    def __init__(self, reader: Reader, modules: Sequence[Module], has_attributes: bool) -> None:
        """Take all object modules of the transfer, and whether this theme has any attribute."""
        self._reader = reader
        self._modules = modules
        self._has_attributes = has_attributes

    def may_show(self, module: Module, kind: str, has_links: bool) -> bool:
        """Whether a module may hold features of a kind, and so is worth joining."""
        if not len(module):
            return False
        assumed = np.full(len(module), has_links)
        return bool(self.shown(module, kind, has_attribute=assumed, is_labelled=assumed).any())

    def shown(self, module: Module, kind: str, has_attribute: Array, is_labelled: Array) -> Array:
        """Say which of a module's objects are features of a kind."""
        if kind == "labels":
            return module.has_code("NL")
        if kind == "points":
            is_bare = module.has_code(*self._structural_points(module)) & ~has_attribute
            return ~module.has_code("NA", "NL") & ~is_bare
        if kind == "areas":
            is_area = ~module.has_code(*UNIVERSE_CODES, *VOID_CODES)
            return is_area & has_attribute if self._has_attributes else is_area
        is_left_out = self._pieces(module) & ~has_attribute
        if self._has_attributes:
            is_left_out |= self._border(module) & ~is_labelled
        return ~is_left_out

    def _structural_points(self, module: Module) -> tuple[str, ...]:
        # NP registers the sheet. In the Point and CADD profiles it is any point, unless CATX ties
        # it to the lineage, as in a copy of a DLG.
        profile = self._reader.profile
        if profile and profile.key in WRITABLE and not self._reader.related(module.name, "DQHL"):
            return ("NO", "NN")
        return ("NO", "NN", "NP")

    def _border(self, lines: Module) -> Array:
        """Mark the chains that have the universe on one side."""
        marks = np.zeros(len(lines), bool)
        for tag in ("PIDL", "PIDR"):
            references = lines.references(tag)
            for polygons, chosen, records in self._reader.targets(references, None, "POLY"):
                is_universe = np.append(polygons.has_code(*UNIVERSE_CODES), False)[records]
                marks[references.records[chosen[is_universe]]] = True
        return marks

    def _pieces(self, lines: Module) -> Array:
        """Mark the lines that a ring or a chain is made of."""
        marks = np.zeros(len(lines), bool)
        for holder in self._modules:
            for tag in _PIECE_FIELDS:
                references = holder.references(tag)
                for target, _, records in self._reader.targets(references, None, lines.spec.tag):
                    if target is lines:
                        marks[records[records >= 0]] = True
        return marks
