"""The pieces of a QGIS style file, in the form that QGIS 3.22 writes and later ones read."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from typing import NamedTuple

from ..frozen import frozen
from .legend import AREA, LINE, POINT

SYMBOL_TYPES = {POINT: "marker", LINE: "line", AREA: "fill"}
_ESCAPES = {character: f"&#{ord(character)};" for character in '&<>"\t\n\r'}
_UNSAFE = re.compile('[&<>"\x00-\x1f\ud800-\udfff\ufffe\uffff]')
"""What must be escaped, and what XML cannot hold at all."""
_EXPRESSION_PROPERTY = 3


@frozen
class SymbolLayer:
    """One of the layers of a symbol, under QGIS's names for its class and its properties."""

    kind: str
    properties: Mapping[str, object]
    expressions: Mapping[str, str] | None = None
    """The properties that depend on the feature."""
    inner: Symbol | None = None
    """What a pattern repeats."""
    is_casing: bool = False
    """Drawn under every symbol of the layer, so that roads meet cleanly."""

    @cached_property
    def written_properties(self) -> str:
        """Its properties and expressions as elements, written once for all the maps of a batch."""
        text = _option(None, self.properties)
        if self.expressions:
            text += data_defined("data_defined_properties", self.expressions)
        return text


class Symbol(NamedTuple):
    """How a point, a line or an area is drawn."""

    shape: str
    layers: Sequence[SymbolLayer]


class Category(NamedTuple):
    """One line of a layer's legend. That with an empty value takes what no other does."""

    value: str
    label: str
    symbol: Symbol
    is_on: bool = True


def document(renderer: str, labeling: str) -> str:
    """Make a whole style."""
    attributes = {
        "version": "3.22.0",
        "styleCategories": "Symbology|Labeling",
        "labelsEnabled": bool(labeling),
    }
    return element("qgis", attributes, renderer, labeling)


def single_renderer(symbol: Symbol) -> str:
    """Draw every feature with one symbol."""
    symbols = element("symbols", {}, symbol_element(symbol, "0"))
    return element("renderer-v2", {"type": "singleSymbol"}, symbols)


def categorized_renderer(expression: str, categories: Sequence[Category], *, ranked: bool) -> str:
    """Draw by the value of an expression. If ranked, earlier categories lie over later ones."""
    lines, symbols = [], []
    for number, category in enumerate(categories):
        attributes = {
            "value": category.value,
            "label": plain_name(category.label),
            "symbol": number,
            "render": "true" if category.is_on else "false",
        }
        lines.append(element("category", attributes))
        symbols.append(symbol_element(category.symbol, str(number), len(categories) - number))
    return element(
        "renderer-v2",
        {"type": "categorizedSymbol", "attr": expression, "symbollevels": ranked},
        element("categories", {}, *lines),
        element("symbols", {}, *symbols),
    )


def symbol_element(symbol: Symbol, name: str, level: int = 0) -> str:
    """Write a symbol."""
    layers = []
    for number, layer in enumerate(symbol.layers):
        children = [layer.written_properties]
        if layer.inner:
            children.append(symbol_element(layer.inner, f"@{name}@{number}"))
        attributes = {
            "class": layer.kind,
            "locked": layer.is_casing,
            "pass": 0 if layer.is_casing else level,
        }
        layers.append(element("layer", attributes, *children))
    return element("symbol", {"type": SYMBOL_TYPES[symbol.shape], "name": name}, *layers)


def data_defined(tag: str, expressions: Mapping[str, str]) -> str:
    """Write the properties that expressions give."""
    properties = {
        name: {"active": "true", "type": _EXPRESSION_PROPERTY, "expression": expression}
        for name, expression in expressions.items()
    }
    return element(tag, {}, _option(None, {"type": "collection", "properties": properties}))


def element(tag: str, attributes: Mapping[str, object], *children: str) -> str:
    """Write an element. Its children are elements that are written already."""
    written = "".join(f' {name}="{_attribute(value)}"' for name, value in attributes.items())
    return f"<{tag}{written}>{''.join(children)}</{tag}>"


def rgba(color: str) -> str:
    """Turn `#RRGGBB` or `#RRGGBBAA` into QGIS's form."""
    return ",".join(map(str, bytes.fromhex(color[1:].ljust(8, "F"))))


def field(name: str) -> str:
    """Refer to a field in an expression."""
    return '"' + name.replace('"', '""') + '"'


def literal(text: str) -> str:
    """Quote text for an expression."""
    return "'" + text.replace("\\", "\\\\").replace("'", "''") + "'"


def is_among(expression: str, texts: Iterable[str]) -> str:
    """Test for one of several texts."""
    return f"{expression} IN ({', '.join(map(literal, sorted(texts)))})"


def first_of(expressions: Sequence[str]) -> str:
    """Give the first value that is not null."""
    if len(expressions) == 1:
        return expressions[0]
    return f"coalesce({', '.join(expressions)})" if expressions else "NULL"


def plain_name(text: str) -> str:
    """Make text safe to show: QGIS reads HTML in tool tips, and `[% %]` in printed legends."""
    return " ".join(text.replace("<", "(").replace(">", ")").replace("[%", "[ %").split())


def _option(name: str | None, value: object) -> str:
    attributes: dict[str, object] = {} if name is None else {"name": name}
    if isinstance(value, Mapping):
        members = (_option(key, member) for key, member in value.items())
        return element("Option", {**attributes, "type": "Map"}, *members)
    return element("Option", {**attributes, "type": "QString", "value": value})


def _attribute(value: object) -> str:
    if isinstance(value, bool):
        return "1" if value else "0"
    return _UNSAFE.sub(lambda match: _ESCAPES.get(match[0], "\ufffd"), str(value))
