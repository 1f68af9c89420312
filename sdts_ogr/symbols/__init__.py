"""How a layer is drawn: one table, and the QGIS style made from it. Imports nothing of QGIS."""

from .layer_style import RELIEF_RANK, LayerStyle
from .legend import AREA, LINE, POINT

__all__ = ["AREA", "LINE", "POINT", "RELIEF_RANK", "LayerStyle"]
