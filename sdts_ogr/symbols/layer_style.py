"""One QGIS style for a layer, and the layer's place among the others of a map."""

from __future__ import annotations

from ..model import Layer
from .graphics import Graphics, has_graphics
from .legend import AREA, LINE, POINT, TIERS
from .topographic import Entities

RELIEF_RANK = 0
"""Elevation models lie under every layer that has a `rank`."""
_SHAPES = (AREA, LINE, POINT)
_SHAPES_BY_WORD = {
    "Point": POINT,
    "Polygon": AREA,
    "Surface": AREA,
    "String": LINE,
    "Curve": LINE,
}
"""By a word in the name of a geometry type. The first that is there counts."""


class LayerStyle:
    """Learns what a layer holds, whole or a part at a time, and then says how to draw it.

    For a layer of mixed geometry, `shape` says which of its features the style is for.
    """

    def __init__(self, shape: str | None = None) -> None:
        self._shape = shape
        self._is_mixed = False
        self._is_chosen = shape is not None
        self._entities: Entities | None = None
        self._graphics: Graphics | None = None

    def add(self, part: Layer) -> None:
        """Take in some of the layer's features."""
        if part.geometry is None or not len(part):
            return
        if not self._is_chosen and len(part.geometry.coordinates):
            self._note_shape(part)
        if self._shape is None:
            return
        if has_graphics(part):
            self._graphics = self._graphics or Graphics(self._shape)
            self._graphics.add(part)
        else:
            self._entities = self._entities or Entities(self._shape)
            self._entities.add(part)

    def qml(self) -> str | None:
        """Write the style. A table has none, and nor has a layer of mixed geometry."""
        source = self._graphics or self._entities
        return None if source is None or self._is_mixed else source.document()

    @property
    def reads_style_strings(self) -> bool:
        """Whether the style needs the layer to have OGR's style strings as a column."""
        return self._graphics is not None and not self._graphics.has_columns

    @property
    def rank(self) -> int:
        """The layer's place on a sheet, from 1 at the bottom: areas, lines, points, then text."""
        if self._shape == POINT and self._graphics and self._graphics.has_text:
            return len(_SHAPES) * len(TIERS) + 1
        tier = self._entities.tier if self._entities else None
        usual_tier = TIERS[0] if self._shape == AREA else TIERS[-1]
        return (
            _SHAPES.index(self._shape or POINT) * len(TIERS) + TIERS.index(tier or usual_tier) + 1
        )

    def _note_shape(self, part: Layer) -> None:
        name = part.geometry_type or ""
        shape = next((each for word, each in _SHAPES_BY_WORD.items() if word in name), None)
        self._shape = self._shape or shape
        if shape is None or shape != self._shape:
            self._is_mixed = True
