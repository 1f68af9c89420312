"""How an entity is drawn, once BYLAYER and BYBLOCK are resolved."""

from __future__ import annotations

import re
from typing import Any, NamedTuple

from ezdxf import colors
from ezdxf.lldxf import const

from ..model import Brush, Lettering, Pen, Style, Symbol
from ..standard import assumptions

_FOREGROUND = 7
"""White on a screen and black on paper. Maps are paper."""
_DASH_LENGTH = 49


class Look(NamedTuple):
    """An entity's own properties, and so those that the entities of its block may inherit."""

    layer: str = "0"
    color: str = "#000000"
    line_type: int = 1
    width: float | None = None

    def style(self, code: str) -> Style:
        """Give the style of an object that is not text."""
        if code in ("NP", "NE"):
            return Style(symbol=Symbol(self.color, 1))
        return Style(pen=Pen(self.color, self.line_type, self.width))


def dashes_of(linetype: Any) -> list[float]:
    """Give a line type's pattern: dashes are positive, gaps negative and dots zero."""
    return [float(tag.value) for tag in linetype.pattern_tags.tags if tag.code == _DASH_LENGTH]


def look_of(entity: Any, document: Any, holder: Look | None) -> Look:
    """Resolve an entity's properties. In a block, layer 0 is the layer of the insert."""
    own, inherited = entity.dxf, holder or Look()
    name = inherited.layer if own.layer == "0" else own.layer
    layer = document.layers.get(name).dxf if document.layers.has_entry(name) else None
    color = _color(own) or (
        inherited.color if own.color == const.BYBLOCK else layer and _color(layer)
    )
    linetype = layer.linetype if layer and own.linetype.upper() == "BYLAYER" else own.linetype
    line_type = (
        inherited.line_type if linetype.upper() == "BYBLOCK" else _line_type(linetype, document)
    )
    weight = (
        layer.lineweight if layer and own.lineweight == const.LINEWEIGHT_BYLAYER else own.lineweight
    )
    width = (
        inherited.width
        if weight == const.LINEWEIGHT_BYBLOCK
        else weight / 100
        if weight >= 0
        else None
    )
    return Look(name, color or Look().color, line_type, width)


def _color(attributes: Any) -> str | None:
    if attributes.hasattr("true_color"):
        return f"#{attributes.true_color & 0xFFFFFF:06X}"
    index = abs(attributes.color)  # A layer that is off has a negative number.
    if index == _FOREGROUND:
        return Look().color
    return f"#{colors.DXF_DEFAULT_COLORS[index]:06X}" if 0 < index < const.BYLAYER else None


def _line_type(name: str, document: Any) -> int:
    """Give the nearest of CGM's five line types."""
    pattern = dashes_of(document.linetypes.get(name)) if document.linetypes.has_entry(name) else []
    marks = [length for length in pattern if length >= 0]
    if len(marks) == len(pattern):
        return 1
    if not any(marks):
        return 3
    return (2, 4, 5)[min(sum(length < max(marks) / 2 for length in marks), 2)]


def brush_of(entity: Any, look: Look) -> Brush:
    """Give the fill of a hatch or a solid."""
    if entity.dxftype() != "HATCH" or entity.dxf.solid_fill or not entity.pattern:
        return Brush(look.color, "SOLID")
    eighths = {round(line.angle / 45) % 4 for line in entity.pattern.lines}
    if len(eighths) == 1:
        return Brush(look.color, "HATCH", (1, 3, 2, 4)[eighths.pop()])
    return Brush(look.color, "HATCH", 6 if eighths <= {1, 3} else 5)


def lettering_of(entity: Any, document: Any, look: Look, metres_per_unit: float) -> Lettering:
    """Give the representation of TEXT, ATTRIB or MTEXT."""
    own, font = entity.dxf, None
    if document.styles.has_entry(own.style):
        style = document.styles.get(own.style)
        file = re.split(r"[\\/]", style.dxf.font)[-1]
        font = style.get_extended_font_data()[0] or file.rsplit(".", 1)[0] or None
    if entity.dxftype() == "MTEXT":
        row, column = divmod(own.attachment_point - 1, 3)
        height, vertical, expansion, skew = (
            own.char_height,
            ("TOP", "HALF", "BOTTOM")[row],
            None,
            None,
        )
    else:
        column = {1: 1, 2: 2, 4: 1}.get(own.halign, 0)
        vertical = "HALF" if own.halign == 4 else ("BASE", "BOTTOM", "HALF", "TOP")[own.valign]
        height, expansion, skew = (
            own.height,
            float(own.width),
            assumptions.UPRIGHT_SKEW - own.oblique,
        )
    scale = assumptions.GROUND_BASE_SCALE
    size = float(f"{height * metres_per_unit * 1000 / scale:.12g}")
    horizontal = assumptions.HORIZONTAL_ALIGNMENTS[column]
    return Lettering(look.color, size, scale, font, horizontal, vertical, expansion, skew)
