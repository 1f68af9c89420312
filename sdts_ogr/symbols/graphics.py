"""Draw a layer as the transfer's own graphic modules say, with a switch for each CAD layer."""

from __future__ import annotations

import re
from collections.abc import Callable, Collection, Iterable
from functools import partial

from ..model import STYLE_FIELD, Layer
from ..standard import drawings
from . import graphic_symbols, qml, style_strings
from .graphic_symbols import BLACK, Values
from .values import combinations

_HIDDEN_SUFFIX = " (hidden)"
_COLOR = re.compile("#[0-9A-Fa-f]{6}")
_COLOR_COLUMNS = ("FILL_COLOR", "COLOR")


def has_graphics(part: Layer) -> bool:
    """Whether features have representations of their own, or are a drawing's."""
    if _is_drawing(part.fields):
        return True
    if part.styles is not None:
        return any(part.styles)
    strings = part.column(STYLE_FIELD)
    return strings is not None and bool((strings.codes >= 0).any())


class Graphics:
    """The graphic columns and the CAD layers of a layer."""

    def __init__(self, shape: str) -> None:
        self._shape = shape
        self._fields: set[str] = set()
        self._metres_per_unit = 1.0
        self._has_crs = False
        self._colors: dict[tuple[str, bool], str] = {}
        """A colour for the legend, by CAD layer and whether the features are hidden."""
        self._first_color: str | None = None
        self.has_text = False

    @property
    def has_columns(self) -> bool:
        """Whether columns such as COLOR are the graphic modules', and not a source's own fields."""
        return "OBRP" in self._fields or _is_drawing(self._fields)

    def add(self, part: Layer) -> None:
        """Note what some features have."""
        self._fields.update(part.fields)
        self._metres_per_unit = part.metres_per_unit or 1.0
        self._has_crs = part.crs is not None
        strings = _style_strings(part)
        self.has_text = self.has_text or any("LABEL(" in text for text in strings)
        self._first_color = self._first_color or _first_color(strings)
        colors = [self._column(name) for name in _COLOR_COLUMNS]
        for values in combinations(part, [drawings.LAYER, drawings.HIDDEN, *colors]):
            name = values.get(drawings.LAYER)
            key = ("" if name is None else str(name), bool(values.get(drawings.HIDDEN)))
            self._colors.setdefault(key, _first_color(str(values.get(n)) for n in colors) or BLACK)

    def document(self) -> str:
        """Write the style."""
        drawing, lettering = self._values()
        symbol = partial(
            graphic_symbols.symbol, self._shape, drawing, lettering if self.has_text else None
        )
        if self.has_columns and drawings.LAYER in self._fields:
            switches = self._switches(symbol)
            renderer = qml.categorized_renderer(self._switch_value(), switches, ranked=False)
        else:
            renderer = qml.single_renderer(symbol(self._first_color or BLACK))
        labeling = ""
        if self.has_text:
            labeling = graphic_symbols.labeling(self._shape, lettering, has_crs=self._has_crs)
        return qml.document(renderer, labeling)

    def _column(self, name: str) -> str:
        """Give a graphic column's name, which has a prefix if an attribute took the plain one."""
        return f"STYLE_{name}" if f"STYLE_{name}" in self._fields else name

    def _values(self) -> tuple[Values, Values]:
        """Say where the values are found for the symbol, and for the label."""
        if not self.has_columns:
            drawing = style_strings.drawing_values(self._metres_per_unit)
            return Values(drawing), Values(style_strings.lettering_values(self._metres_per_unit))
        names = [*drawings.STYLE_COLUMNS, "TEXT"]
        columns = {name: self._column(name) for name in names}
        present = {
            name: qml.field(column) for name, column in columns.items() if column in self._fields
        }
        return Values(present), Values(present)

    def _switches(self, symbol: Callable[[str], qml.Symbol]) -> list[qml.Category]:
        switches = []
        for (name, is_hidden), color in sorted(self._colors.items()):
            value = name + _HIDDEN_SUFFIX if is_hidden else name
            is_partly_shown = (name, False) in self._colors
            label = value if is_partly_shown else name
            switch = qml.Category(
                value=value, label=label or "Other", symbol=symbol(color), is_on=not is_hidden
            )
            switches.append(switch)
        return switches

    def _switch_value(self) -> str:
        layer = qml.field(drawings.LAYER)
        if not any(is_hidden for _, is_hidden in self._colors):
            return layer
        return f"concat({layer}, if({qml.field(drawings.HIDDEN)}, '{_HIDDEN_SUFFIX}', ''))"


def _is_drawing(fields: Collection[str]) -> bool:
    return all(name in fields for name in (drawings.LAYER, drawings.HIDDEN, drawings.BLOCK))


def _style_strings(part: Layer) -> list[str]:
    """List the different style strings of some features."""
    column = part.column(STYLE_FIELD)
    strings = (part.style_strings or []) if column is None else column.compacted().pool.tolist()
    return [str(text) for text in dict.fromkeys(strings) if text]


def _first_color(texts: Iterable[str]) -> str | None:
    return next((match[0] for match in map(_COLOR.search, texts) if match), None)
