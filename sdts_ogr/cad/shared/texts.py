"""The codes inside a DXF text, and the point that it hangs on."""

from __future__ import annotations

import re
from typing import Any

STRETCHED_ALIGNMENTS = (3, 5)
"""The text is fitted between its two points."""
_PERCENT_CODE = re.compile(r"%%(\d{3}|[cdpkou%])", re.IGNORECASE)
_SYMBOLS = {"c": "Ø", "d": "°", "p": "±", "%": "%"}
_SHAPE_FONT_SYMBOLS = {127: "°", 128: "±", 129: "Ø"}
"""Where AutoCAD's own fonts have these."""


def plain_text(content: str) -> str:
    """Give what a CAD program shows for the content of a TEXT or an attribute."""
    without_carets = re.sub(r"\^([ @-_])", _caret_character, content)
    return without_percent_codes(re.sub(r"[\x00-\x1f]", " ", without_carets))


def without_percent_codes(text: str) -> str:
    """Put characters in place of %%d, %%178 and the like. Underlining is dropped."""
    return _PERCENT_CODE.sub(_percent_character, text)


def escaped(text: str) -> str:
    """Give the content of a TEXT that shows exactly this."""
    return re.sub("%(?=%)|(?<=%)%", "%%%", text).replace("^", "^ ")


def anchor_names(attributes: Any) -> tuple[str, str]:
    """Name the point that a text hangs on, and its other point."""
    if attributes.halign not in STRETCHED_ALIGNMENTS and (attributes.halign or attributes.valign):
        return "align_point", "insert"
    return "insert", "align_point"


def _caret_character(match: re.Match[str]) -> str:
    return "^" if match[1] == " " else " "  # The others stand for control characters.


def _percent_character(match: re.Match[str]) -> str:
    code = match[1].lower()
    if not code.isdigit():
        return _SYMBOLS.get(code, "")
    number = int(code)
    if number in _SHAPE_FONT_SYMBOLS:
        return _SHAPE_FONT_SYMBOLS[number]
    if number < 256:
        return bytes([max(number, 32)]).decode("cp1252", "replace")
    return chr(number)
