"""Which contours are index contours. A DLG does not say, so the interval is found from them."""

from __future__ import annotations

import math
import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from typing import Any

from .qml import field, first_of, is_among

SHEET_FIELD = "SOURCE"
"""In a merge this tells the sheets apart, and each sheet has an interval of its own."""
# Where a transfer has heights in both feet and metres, the modules view has a column for each.
_HEIGHT_FIELD = re.compile(r"(?:AH[A-Z]{2}_)?ELEVATION")
_INDEX_EVERY = 5
_STEPS_PER_UNIT = 100
"""Heights are compared as whole hundredths."""
_HIGHEST = 1e9


def height_fields(names: Iterable[str]) -> list[str]:
    """Pick the columns that hold a height as it is printed."""
    return sorted(filter(_HEIGHT_FIELD.fullmatch, names), key=lambda name: (len(name), name))


def level_of(values: Mapping[str, Any]) -> int | None:
    """Give a feature's height in hundredths."""
    for name in height_fields(values):
        try:
            height = float(values[name])
        except (TypeError, ValueError):
            continue
        return round(height * _STEPS_PER_UNIT) if abs(height) < _HIGHEST else None
    return None


class Contours:
    """The heights of a layer's contours, by sheet."""

    def __init__(self) -> None:
        self._levels: dict[str, set[int]] = defaultdict(set)

    def add(self, sheet: str, level: int) -> None:
        """Note a contour."""
        self._levels[sheet].add(level)

    def index_test(self, fields: Iterable[str]) -> str:
        """Give the expression that is true of an index contour."""
        sheets: dict[int, list[str]] = defaultdict(list)
        for sheet, levels in self._levels.items():
            sheets[_index_step(levels)].append(sheet)
        usual, *others = sorted(sheets, key=lambda step: -len(sheets[step]))
        step = str(usual)
        if others:
            cases = (f"WHEN {is_among(field(SHEET_FIELD), sheets[n])} THEN {n}" for n in others)
            step = f"CASE {' '.join(cases)} ELSE {usual} END"
        height = first_of([field(name) for name in height_fields(fields)])
        return f"round({height} * {_STEPS_PER_UNIT}) % {step} = 0"


def _index_step(levels: set[int]) -> int:
    """Give the distance between index contours, from the commonest one between any two."""
    ordered = sorted(levels)
    gaps = Counter(upper - lower for lower, upper in zip(ordered, ordered[1:]))
    if not gaps:
        return max(abs(ordered[0]), 1)  # A lone contour must carry its height.
    interval = min(gaps, key=lambda gap: (-gaps[gap], gap))
    # Contours lie on multiples of the interval, so a gap that most of them do not fit is several.
    if 2 * sum(level % interval == 0 for level in ordered) <= len(ordered):
        interval = math.gcd(*ordered)
    return _INDEX_EVERY * interval
