"""Expressions that read the graphic columns' values out of an OGR style string.

A layer that was encoded from a GIS layer comes back with just its own fields, so its looks are
only in the string, as `Style.to_ogr` writes it.
"""

from __future__ import annotations

from ..model import STYLE_FIELD
from ..standard import assumptions
from .qml import field, literal

_STRING = field(STYLE_FIELD)
_QUOTED = r'(?:[^"\\]|\\.)*'
_LABEL_START = rf'LABEL\((?:f:"{_QUOTED}",)?'
_AFTER_TEXT = rf'{_LABEL_START}t:"{_QUOTED}"[^)]*?\b'
_NUMBER = "([-+.0-9e]+)"
_COLOR = "(#[0-9A-F]{6})"
_MILLIMETRES_PER_METRE = 1000
# OGR's numbers for ours.
_PENS = {2: 2, 5: 3, 6: 4, 7: 5}
_SYMBOLS = {3: 1, 0: 2, 8: 3, 2: 4, 1: 5}
_BRUSHES = {2: 1, 3: 2, 5: 3, 4: 4, 6: 5, 7: 6}


def drawing_values(metres_per_unit: float) -> dict[str, str]:
    """Give an expression for each column that says how a point, a line or an area is drawn."""
    brush = _number(_in_tool("BRUSH", r'id:"ogr-brush-(\d)'))
    return {
        "COLOR": _text(_in_tool("(?:PEN|SYMBOL)", f"c:{_COLOR}")),
        "LINE_WIDTH": _number(_in_tool("PEN", f"w:{_NUMBER}")),
        "LINE_TYPE": _renumbered(_number(_in_tool("PEN", r'id:"ogr-pen-(\d)')), _PENS),
        "FILL_COLOR": _text(_in_tool("BRUSH", f"fc:{_COLOR}")),
        "FILL_STYLE": f"CASE WHEN {brush} = 0 THEN 'SOLID' WHEN {brush} = 1 THEN 'HOLLOW' "
        f"WHEN {brush} > 1 THEN 'HATCH' END",
        "HATCH": _renumbered(brush, _BRUSHES),
        "MARKER": _renumbered(_number(_in_tool("SYMBOL", r'id:"ogr-sym-(\d)')), _SYMBOLS),
        "ANGLE": _number(_in_tool("SYMBOL", f"a:{_NUMBER}")),
        **_size("MARKER_SIZE", _in_tool("SYMBOL", "s:"), metres_per_unit),
    }


def lettering_values(metres_per_unit: float) -> dict[str, str]:
    """Give an expression for each column that says how a label is written."""
    anchor = f"({_number(_AFTER_TEXT + 'p:' + _NUMBER)} - 1)"
    across = ", ".join(map(literal, assumptions.HORIZONTAL_ALIGNMENTS))
    up = ", ".join(map(literal, assumptions.VERTICAL_ALIGNMENTS))
    return {
        "TEXT": _unescaped(_text(rf'{_LABEL_START}t:"({_QUOTED})"')),
        "FONT": _unescaped(_text(rf'LABEL\(f:"({_QUOTED})"')),
        "COLOR": _text(f"{_AFTER_TEXT}c:{_COLOR}"),
        "ANGLE": _number(f"{_AFTER_TEXT}a:{_NUMBER}"),
        "CHAR_EXPANSION": f"{_number(f'{_AFTER_TEXT}w:{_NUMBER}')} / 100",
        "H_ALIGN": f"array_get(array({across}), {anchor} % 3)",
        "V_ALIGN": f"array_get(array({up}), floor({anchor} / 3))",
        **_size("TEXT_HEIGHT", f"{_AFTER_TEXT}s:", metres_per_unit),
    }


def _in_tool(tool: str, pattern: str) -> str:
    """Match within a tool. Those before the label hold no text, so none of that can mislead."""
    return rf"^(?:(?!LABEL)\w+\([^)]*\);)*?{tool}\([^)]*?\b{pattern}"


def _size(name: str, start: str, metres_per_unit: float) -> dict[str, str]:
    """Give a size in millimetres, and the base scale if it is one on the ground."""
    on_ground = _number(f"{start}{_NUMBER}g")
    return {
        name: f"coalesce({on_ground} * {metres_per_unit!r}, {_number(start + _NUMBER)})",
        "BASE_SCALE": f"if({on_ground} IS NULL, NULL, {_MILLIMETRES_PER_METRE})",
    }


def _text(pattern: str) -> str:
    return f"nullif(regexp_substr({_STRING}, {literal(pattern)}), '')"


def _number(pattern: str) -> str:
    return f"to_real({_text(pattern)})"


def _unescaped(text: str) -> str:
    escape, escaped = literal(r"\\(.)"), literal(r"\1")
    return f"regexp_replace({text}, {escape}, {escaped})"


def _renumbered(number: str, numbers: dict[int, int]) -> str:
    pairs = ", ".join(f"'{theirs}', {ours}" for theirs, ours in numbers.items())
    return f"map_get(map({pairs}), to_string({number}))"
