"""How a feature is drawn, and OGR's style strings."""

from __future__ import annotations

import re
from dataclasses import dataclass
from typing import Any

from ..standard import assumptions

_PENS = {1: 0, 2: 2, 3: 5, 4: 6, 5: 7}
_DASHES = {2: "3mm 1.5mm", 3: "0.3mm 1mm", 4: "3mm 1mm 0.3mm 1mm"}
_DASHES[5] = f"{_DASHES[4]} 0.3mm 1mm"
_SYMBOLS = {1: 3, 2: 0, 3: 8, 4: 2, 5: 1}
_BRUSHES = {1: 2, 2: 3, 3: 5, 4: 4, 5: 6, 6: 7}
_MILLIMETRES = {"mm": 1.0, "cm": 10.0, "in": 25.4, "pt": 25.4 / 72, "px": 25.4 / 96, "": 1.0}
_QUOTED = r'"(?:[^"\\]|\\.)*"'
_TOOL = re.compile(rf'(PEN|BRUSH|SYMBOL|LABEL)\(((?:{_QUOTED}|[^")])*)\)', re.DOTALL | re.I)
_PARAMETER = re.compile(rf'(\w+):({_QUOTED}|[^,"]*)', re.DOTALL)


@dataclass(frozen=True)
class Pen:
    """A Line Representation. Sizes here and below are millimetres at the base scale."""

    color: str | None = None
    line_type: int | None = None
    width: float | None = None


@dataclass(frozen=True)
class Brush:
    """An Area Fill Representation."""

    color: str | None = None
    fill: str | None = None
    hatch: int | None = None


@dataclass(frozen=True)
class Symbol:
    """A Symbol Representation."""

    color: str | None = None
    marker: int | None = None
    size: float | None = None
    base_scale: int | None = None


@dataclass(frozen=True)
class Lettering:
    """A Text Representation."""

    color: str | None = None
    height: float | None = None
    base_scale: int | None = None
    font: str | None = None
    horizontal: str | None = None
    vertical: str | None = None
    expansion: float | None = None
    skew: float | None = None


@dataclass(frozen=True)
class Style:
    """All that is said about the drawing of one feature. Colours are `#RRGGBB`."""

    pen: Pen | None = None
    brush: Brush | None = None
    symbol: Symbol | None = None
    lettering: Lettering | None = None
    text: str | None = None
    angle: float | None = None
    """Of the text or symbol, in degrees counter-clockwise."""

    def to_ogr(self, metres_per_unit: float | None) -> str:
        """Write an OGR style string. Sizes are on the ground where there is a scale."""

        def size(millimetres: float | None, base_scale: int | None) -> str | None:
            if millimetres is None:
                return None
            if base_scale and metres_per_unit:
                return f"{millimetres * base_scale / 1000 / metres_per_unit:.9g}g"
            return f"{millimetres:.9g}mm"

        tools = []
        angle = f"{self.angle:.9g}" if self.angle else None
        if brush := self.brush:
            number = {"HOLLOW": 1, "EMPTY": 1, "HATCH": _BRUSHES.get(brush.hatch or 1, 2)}
            name = f'"ogr-brush-{number.get(brush.fill or "", 0)}"'
            tools.append(_tool("BRUSH", fc=brush.color, id=name))
        if pen := self.pen:
            kind = pen.line_type or 1
            dashes = f'"{_DASHES[kind]}"' if kind in _DASHES else None
            name = f'"ogr-pen-{_PENS.get(kind, 0)}"'
            tools.append(_tool("PEN", c=pen.color, w=size(pen.width, None), p=dashes, id=name))
        if symbol := self.symbol:
            name = f'"ogr-sym-{_SYMBOLS.get(symbol.marker or 1, 3)}"'
            extent = size(symbol.size, symbol.base_scale)
            tools.append(_tool("SYMBOL", id=name, c=symbol.color, s=extent, a=angle))
        if self.text is not None:
            text = self.lettering or Lettering()
            tools.append(
                _tool(
                    "LABEL",
                    f=_quote(text.font) if text.font else None,
                    t=_quote(self.text),
                    s=size(text.height, text.base_scale),
                    a=angle,
                    c=text.color,
                    p=str(_anchor(text)),
                    w=f"{100 * text.expansion:.9g}" if text.expansion not in (None, 1) else None,
                )
            )
        return ";".join(tools)

    @classmethod
    def from_ogr(cls, text: str, metres_per_unit: float | None) -> Style:
        """Read what an OGR style string says that SDTS has a place for."""
        parts: dict[str, Any] = {}
        for tool, body in _TOOL.findall(text):
            given = {key.lower(): _unquote(value) for key, value in _PARAMETER.findall(body)}
            color, name = _color(given.get("c")), given.get("id", "")
            size, base_scale = _size(given.get("s"), metres_per_unit)
            if tool.upper() == "PEN":
                kind = _number_in(
                    name, "ogr-pen-", {**{v: k for k, v in _PENS.items()}, 3: 2, 4: 2}
                )
                dashes = min(len(given.get("p", "").split()) // 2, 3)
                width, _ = _size(given.get("w"), metres_per_unit)
                parts["pen"] = Pen(color, kind or (1, 2, 4, 5)[dashes], width)
            elif tool.upper() == "BRUSH":
                hatch = _number_in(name, "ogr-brush-", {v: k for k, v in _BRUSHES.items()})
                fill = "HATCH" if hatch else "HOLLOW" if "ogr-brush-1" in name else "SOLID"
                parts["brush"] = Brush(_color(given.get("fc")), fill, hatch)
            elif tool.upper() == "SYMBOL":
                marker = _number_in(name, "ogr-sym-", {9: 3, **{v: k for k, v in _SYMBOLS.items()}})
                parts["symbol"] = Symbol(color, marker or 1, size, base_scale)
            else:
                row, column = divmod(int(_real(given.get("p")) or 10) - 1, 3)
                width = _real(given.get("w"))
                parts["text"] = given.get("t")
                parts["lettering"] = Lettering(
                    *(color, size, base_scale, given.get("f")),
                    horizontal=assumptions.HORIZONTAL_ALIGNMENTS[column],
                    vertical=assumptions.VERTICAL_ALIGNMENTS[row % 4],
                    expansion=width and width / 100,
                )
            if tool.upper() in ("SYMBOL", "LABEL") and "a" in given:
                parts["angle"] = _real(given["a"])
        return cls(**parts)


def _tool(name: str, **parameters: str | None) -> str:
    return f"{name}({','.join(f'{key}:{value}' for key, value in parameters.items() if value)})"


def _quote(text: str) -> str:
    # OGR takes a label that is `{name}` as an order to insert that field.
    text = " " + text if text.startswith("{") and text.endswith("}") else text
    return '"' + text.replace("\\", "\\\\").replace('"', '\\"') + '"'


def _unquote(value: str) -> str:
    return re.sub(r'\\(["\\])', r"\1", value[1:-1]) if value.startswith('"') else value.strip()


def _anchor(lettering: Lettering) -> int:
    rows = {name: row for row, name in enumerate(assumptions.VERTICAL_ALIGNMENTS)}
    columns = {name: column for column, name in enumerate(assumptions.HORIZONTAL_ALIGNMENTS)}
    row = {**rows, "CAP": rows["TOP"]}.get(lettering.vertical or "", rows["BASE"])
    return 3 * row + columns.get(lettering.horizontal or "", 0) + 1


def _color(value: str | None) -> str | None:
    return value[:7].upper() if value and re.match(r"#[0-9A-Fa-f]{6}", value) else None


def _real(value: str | None) -> float | None:
    number = re.fullmatch(r"[-+]?(\d{1,15}\.?\d*|\.\d+)([eE][-+]?\d\d?)?", value or "")
    return float(number[0]) if number else None


def _size(value: str | None, metres_per_unit: float | None) -> tuple[float | None, int | None]:
    text = (value or "").rstrip("gmcinptx")
    number, unit = _real(text), (value or "")[len(text) :]
    if number is None or (unit == "g" and not metres_per_unit):
        return None, None
    if unit == "g":
        scale = assumptions.GROUND_BASE_SCALE
        return number * (metres_per_unit or 1) * 1000 / scale, scale
    return number * _MILLIMETRES.get(unit, 1.0), None


def _number_in(names: str, prefix: str, numbers: dict[int, int]) -> int | None:
    found = re.search(prefix + r"(\d\d?)", names)
    return numbers.get(int(found[1])) if found else None
