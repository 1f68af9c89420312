"""How a layer is drawn: one table, and the QGIS style made from it. Imports nothing of QGIS."""

from .graphic_symbols import CAPITAL_HEIGHT, HATCHES, LINE_TYPES
from .layer_style import RELIEF_RANK, LayerStyle
from .legend import AREA, LINE, POINT
from .qml import plain_name

__all__ = [
    "AREA",
    "CAPITAL_HEIGHT",
    "HATCHES",
    "LINE",
    "LINE_TYPES",
    "POINT",
    "RELIEF_RANK",
    "LayerStyle",
    "plain_name",
]
