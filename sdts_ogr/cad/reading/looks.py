"""How an entity is drawn, once BYLAYER and BYBLOCK are resolved."""

from __future__ import annotations

from typing import Any

from ezdxf import colors
from ezdxf.lldxf import const

from ...frozen import frozen
from ...model import Brush, Pen, Style, Symbol
from ...standard import drawings

_FOREGROUND_INDEX = 7
"""White on a screen and black on paper. Maps are paper."""
_FOREGROUND = "#000000"
_BACKGROUND = "#FFFFFF"
_PROPERTIES = ("layer", "color", "true_color", "linetype", "lineweight", "invisible")
_DASH_LENGTH = 49
_SOLID, _DASH, _DOT, _DASH_DOT, _DASH_DOT_DOT = range(1, 6)
_HORIZONTAL, _VERTICAL, _RISING, _FALLING, _GRID, _DIAGONAL_GRID = range(1, 7)


@frozen
class Look:
    """An entity's own properties, and so those that the entities of its block may inherit."""

    layer: str = "0"
    color: str = _FOREGROUND
    line_type: int = _SOLID
    width: float | None = None
    is_off: bool = False
    """Its layer is off, which does not hide what its block has on other layers."""
    is_suppressed: bool = False
    """It, or what holds it, is invisible or on a frozen layer."""

    @property
    def is_hidden(self) -> bool:
        """Whether a CAD program would not show it."""
        return self.is_off or self.is_suppressed

    @property
    def pen(self) -> Pen:
        """How its lines are drawn."""
        return Pen(color=self.color, line_type=self.line_type, width=self.width)

    @property
    def symbol(self) -> Symbol:
        """How its points are drawn."""
        return Symbol(color=self.color, marker=1)


def dashes_of(linetype: Any) -> list[float]:
    """Give a line type's pattern: dashes are positive, gaps negative and dots zero."""
    return [float(tag.value) for tag in linetype.pattern_tags.tags if tag.code == _DASH_LENGTH]


def table_entry(table: Any, name: str) -> Any:
    """Look up a layer, line type or style, which a drawing need not define."""
    return table.get(name) if table.has_entry(name) else None


class Looks:
    """Resolves the properties of a drawing's entities, each combination of them once."""

    def __init__(self, document: Any) -> None:
        self._document = document
        self._known: dict[tuple[Any, ...], Look] = {}

    def of(self, entity: Any, holder: Look) -> Look:
        """Give an entity's look. In a block, layer 0 is the layer of the insert."""
        key = (holder, *map(entity.dxf.get, _PROPERTIES))
        if key not in self._known:
            self._known[key] = _resolved(entity.dxf, self._document, holder)
        return self._known[key]


def _resolved(own: Any, document: Any, holder: Look) -> Look:
    name = holder.layer if own.layer == "0" else own.layer
    entry = table_entry(document.layers, name)
    layer = entry.dxf if entry is not None else None
    is_frozen = layer is not None and drawings.is_layer_frozen(layer.flags)
    return Look(
        layer=name,
        color=_resolved_color(own, layer, holder),
        line_type=_resolved_line_type(own, layer, holder, document),
        width=_resolved_width(own, layer, holder),
        is_off=layer is not None and drawings.is_layer_off(layer.color),
        is_suppressed=holder.is_suppressed or is_frozen or bool(own.invisible),
    )


def style_of(entity: Any, look: Look) -> Style:
    """Give the style of an entity that is not text."""
    kind = entity.dxftype()
    if kind == "POINT":
        return Style(symbol=look.symbol)
    if kind == "MPOLYGON":
        is_filled = entity.dxf.solid_fill or (entity.pattern and entity.pattern.lines)
        color = indexed_color(entity.dxf.fill_color) or look.color
        return Style(pen=look.pen, brush=_brush(entity, color) if is_filled else None)
    if kind == "HATCH":
        brush = _brush(entity, look.color)
    elif kind in ("SOLID", "TRACE"):
        brush = Brush(color=look.color, fill="SOLID")
    elif kind == "WIPEOUT":
        brush = Brush(color=_BACKGROUND, fill="SOLID")
    else:
        return Style(pen=look.pen)
    return Style(pen=Pen(color=brush.color, line_type=_SOLID), brush=brush)


def indexed_color(index: int) -> str | None:
    """Give the colour with a number; None for BYLAYER and BYBLOCK."""
    if index == _FOREGROUND_INDEX:
        return _FOREGROUND
    return f"#{colors.DXF_DEFAULT_COLORS[index]:06X}" if 0 < index < const.BYLAYER else None


def rgb_color(levels: Any) -> str:
    """Write red, green and blue as `#RRGGBB`."""
    return "#" + bytes(levels).hex().upper()


def _stated_color(attributes: Any) -> str | None:
    if attributes.hasattr("true_color"):
        return f"#{attributes.true_color & 0xFFFFFF:06X}"
    return indexed_color(abs(attributes.color))  # A layer that is off has a negative number.


def _resolved_color(own: Any, layer: Any, holder: Look) -> str:
    if stated := _stated_color(own):
        return stated
    if own.color == const.BYBLOCK:
        return holder.color
    if layer is None:
        return _FOREGROUND
    return _stated_color(layer) or _FOREGROUND


def _resolved_width(own: Any, layer: Any, holder: Look) -> float | None:
    weight = own.lineweight
    if weight == const.LINEWEIGHT_BYLAYER and layer is not None:
        weight = layer.lineweight
    if weight == const.LINEWEIGHT_BYBLOCK:
        return holder.width
    return weight / 100 if weight >= 0 else None


def _resolved_line_type(own: Any, layer: Any, holder: Look, document: Any) -> int:
    """Give the nearest of CGM's five line types."""
    name = own.linetype
    if name.upper() == "BYLAYER" and layer is not None:
        name = layer.linetype
    if name.upper() == "BYBLOCK":
        return holder.line_type
    linetype = table_entry(document.linetypes, name)
    pattern = dashes_of(linetype) if linetype is not None else []
    marks = [length for length in pattern if length >= 0]
    if len(marks) == len(pattern):
        return _SOLID
    if not any(marks):
        return _DOT
    dots = [length for length in marks if length < max(marks) / 2]
    return {0: _DASH, 1: _DASH_DOT}.get(len(dots), _DASH_DOT_DOT)


def _brush(hatch: Any, color: str) -> Brush:
    if hatch.gradient and hatch.gradient.kind:
        return Brush(color=rgb_color(hatch.gradient.color1), fill="SOLID")
    if hatch.dxf.solid_fill:
        return Brush(color=color, fill="SOLID")
    lines = hatch.pattern.lines if hatch.pattern else ()
    by_eighths = (_HORIZONTAL, _RISING, _VERTICAL, _FALLING)
    # Some programs name a pattern without giving its lines.
    directions = {by_eighths[round(line.angle / 45) % 4] for line in lines} or {_RISING}
    if len(directions) == 1:
        return Brush(color=color, fill="HATCH", hatch=directions.pop())
    is_diagonal = directions == {_RISING, _FALLING}
    return Brush(color=color, fill="HATCH", hatch=_DIAGONAL_GRID if is_diagonal else _GRID)
