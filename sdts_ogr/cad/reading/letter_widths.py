"""How wide text is. The drawing's fonts are not at hand, so letters are taken to be Arial's."""

from __future__ import annotations

import unicodedata

_CAPITAL_HEIGHT = 716
_USUAL_WIDTH = 556
_FULL_WIDTH = 1000
_LETTERS_BY_WIDTH = {
    222: "ijl'|",
    278: " !,./:;[]\\Ift",
    333: '"()-`r{}',
    500: "Jcksvxyz*",
    611: "FTZ",
    667: "&ABEKPSVXY",
    722: "CDHNRUw",
    778: "GOQ",
    833: "Mm",
    944: "%@W",
}
_WIDTHS = {letter: width for width, letters in _LETTERS_BY_WIDTH.items() for letter in letters}


def width_of(text: str) -> float:
    """Give the width of a text, in heights of a capital letter."""
    total = 0
    for letter in unicodedata.normalize("NFD", text):
        if unicodedata.east_asian_width(letter) in ("W", "F"):
            total += _FULL_WIDTH
        elif not unicodedata.combining(letter):
            total += _WIDTHS.get(letter, _USUAL_WIDTH)
    return total / _CAPITAL_HEIGHT
