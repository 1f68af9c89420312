"""How a feature is drawn, and OGR's style strings."""

from __future__ import annotations

import re
from dataclasses import replace

from ..frozen import frozen
from ..standard import assumptions

# From the numbers of CGM to those of OGR.
_PENS = {1: 0, 2: 2, 3: 5, 4: 6, 5: 7}
_DASHES = {2: "3mm 1.5mm", 3: "0.3mm 1mm", 4: "3mm 1mm 0.3mm 1mm"}
_DASHES[5] = f"{_DASHES[4]} 0.3mm 1mm"
_SYMBOLS = {1: 3, 2: 0, 3: 8, 4: 2, 5: 1}
_BRUSHES = {1: 2, 2: 3, 3: 5, 4: 4, 5: 6, 6: 7}
# And back. OGR has more kinds of dash, and a filled star.
_LINE_TYPES = {ogr: cgm for cgm, ogr in _PENS.items()} | {3: 2, 4: 2}
_LINE_TYPES_BY_DASHES = (1, 2, 4, 5)
_MARKERS = {ogr: cgm for cgm, ogr in _SYMBOLS.items()} | {9: 3}
_HATCHES = {ogr: cgm for cgm, ogr in _BRUSHES.items()}
_LEFT_ON_BASELINE = 10
_MILLIMETRES = {"mm": 1.0, "cm": 10.0, "in": 25.4, "pt": 25.4 / 72, "px": 25.4 / 96, "": 1.0}
_QUOTED = r'"(?:[^"\\]|\\.)*"'
_TOOL = re.compile(rf'(PEN|BRUSH|SYMBOL|LABEL)\(((?:{_QUOTED}|[^")])*)\)', re.DOTALL | re.I)
_PARAMETER = re.compile(rf'(\w+):({_QUOTED}|[^,"]*)', re.DOTALL)
_Parameters = dict[str, str]


@frozen
class Pen:
    """A Line Representation. Sizes here and below are millimetres at the base scale."""

    color: str | None = None
    line_type: int | None = None
    width: float | None = None


@frozen
class Brush:
    """An Area Fill Representation."""

    color: str | None = None
    fill: str | None = None
    hatch: int | None = None


@frozen
class Symbol:
    """A Symbol Representation."""

    color: str | None = None
    marker: int | None = None
    size: float | None = None
    base_scale: int | None = None


@frozen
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


@frozen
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
        angle = f"{self.angle:.9g}" if self.angle else None
        tools = []
        if self.brush:
            tools.append(_brush_tool(self.brush))
        if self.pen:
            tools.append(_pen_tool(self.pen))
        if self.symbol:
            tools.append(_symbol_tool(self.symbol, angle, metres_per_unit))
        if self.text is not None:
            tools.append(
                _label_tool(self.text, self.lettering or Lettering(), angle, metres_per_unit)
            )
        return ";".join(tools)

    @classmethod
    def from_ogr(cls, text: str, metres_per_unit: float | None) -> Style:
        """Read what an OGR style string says that SDTS has a place for."""
        style = cls()
        for name, body in _TOOL.findall(text):
            tool = name.upper()
            given = {key.lower(): _unquote(value) for key, value in _PARAMETER.findall(body)}
            if tool == "PEN":
                style = replace(style, pen=_read_pen(given, metres_per_unit))
            elif tool == "BRUSH":
                style = replace(style, brush=_read_brush(given))
            elif tool == "SYMBOL":
                style = replace(style, symbol=_read_symbol(given, metres_per_unit))
            else:
                lettering = _read_lettering(given, metres_per_unit)
                style = replace(style, lettering=lettering, text=given.get("t"))
            if tool in ("SYMBOL", "LABEL") and "a" in given:
                style = replace(style, angle=_real(given["a"]))
        return style


def _brush_tool(brush: Brush) -> str:
    numbers = {"HOLLOW": 1, "EMPTY": 1, "HATCH": _BRUSHES.get(brush.hatch or 1, 2)}
    return _tool("BRUSH", fc=brush.color, id=f'"ogr-brush-{numbers.get(brush.fill or "", 0)}"')


def _pen_tool(pen: Pen) -> str:
    kind = pen.line_type or 1
    return _tool(
        "PEN",
        c=pen.color,
        w=_size_text(pen.width, base_scale=None, metres_per_unit=None),
        p=f'"{_DASHES[kind]}"' if kind in _DASHES else None,
        id=f'"ogr-pen-{_PENS.get(kind, 0)}"',
    )


def _symbol_tool(symbol: Symbol, angle: str | None, metres_per_unit: float | None) -> str:
    return _tool(
        "SYMBOL",
        id=f'"ogr-sym-{_SYMBOLS.get(symbol.marker or 1, 3)}"',
        c=symbol.color,
        s=_size_text(symbol.size, symbol.base_scale, metres_per_unit),
        a=angle,
    )


def _label_tool(
    text: str, lettering: Lettering, angle: str | None, metres_per_unit: float | None
) -> str:
    expansion = lettering.expansion
    return _tool(
        "LABEL",
        f=_quote(lettering.font) if lettering.font else None,
        t=_quote(text),
        s=_size_text(lettering.height, lettering.base_scale, metres_per_unit),
        a=angle,
        c=lettering.color,
        p=str(_anchor(lettering)),
        w=None if expansion is None or expansion == 1 else f"{100 * expansion:.9g}",
    )


def _size_text(
    millimetres: float | None, base_scale: int | None, metres_per_unit: float | None
) -> str | None:
    if millimetres is None:
        return None
    if base_scale and metres_per_unit:
        return f"{millimetres * base_scale / 1000 / metres_per_unit:.9g}g"
    return f"{millimetres:.9g}mm"


def _read_pen(given: _Parameters, metres_per_unit: float | None) -> Pen:
    named = _number_in(given.get("id", ""), "ogr-pen-", _LINE_TYPES)
    dashes = min(len(given.get("p", "").split()) // 2, 3)
    width, _ = _size(given.get("w"), metres_per_unit)
    return Pen(
        color=_color(given.get("c")), line_type=named or _LINE_TYPES_BY_DASHES[dashes], width=width
    )


def _read_brush(given: _Parameters) -> Brush:
    name, color = given.get("id", ""), _color(given.get("fc"))
    if hatch := _number_in(name, "ogr-brush-", _HATCHES):
        return Brush(color=color, fill="HATCH", hatch=hatch)
    return Brush(color=color, fill="HOLLOW" if "ogr-brush-1" in name else "SOLID")


def _read_symbol(given: _Parameters, metres_per_unit: float | None) -> Symbol:
    size, base_scale = _size(given.get("s"), metres_per_unit)
    return Symbol(
        color=_color(given.get("c")),
        marker=_number_in(given.get("id", ""), "ogr-sym-", _MARKERS) or 1,
        size=size,
        base_scale=base_scale,
    )


def _read_lettering(given: _Parameters, metres_per_unit: float | None) -> Lettering:
    height, base_scale = _size(given.get("s"), metres_per_unit)
    row, column = divmod(int(_real(given.get("p")) or _LEFT_ON_BASELINE) - 1, 3)
    percent = _real(given.get("w"))
    return Lettering(
        color=_color(given.get("c")),
        height=height,
        base_scale=base_scale,
        font=given.get("f"),
        horizontal=assumptions.HORIZONTAL_ALIGNMENTS[column],
        vertical=assumptions.VERTICAL_ALIGNMENTS[row % 4],
        expansion=None if percent is None else percent / 100,
    )


def _tool(name: str, **parameters: str | None) -> str:
    return f"{name}({','.join(f'{key}:{value}' for key, value in parameters.items() if value)})"


def _quote(text: str) -> str:
    # OGR takes a label that is `{name}` as an order to insert that field.
    if text.startswith("{") and text.endswith("}"):
        text = " " + text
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
