"""The rank of a DLG's boundary or survey line, which is stored only in the areas on its sides."""

from __future__ import annotations

import json
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from ...model import Column
from ...standard import UNIVERSE_CODES, VOID_CODES, conventions
from ..module import Module
from ..reader import Reader

BOUNDARY_RANK = "BOUNDARY_RANK"
DIVIDING_LABELS = ("COUNTY", "CIVIL_TOWNSHIP", "SECTION")
"""A theme whose areas have one of these attributes is of boundaries, or of the land survey."""
_Area = Mapping[str, Any]
_ABROAD = ("0900197", "0900198")
_SMALL_PARK = "0900151"
_OPEN_WATER = "0900199"


def _differs(*labels: str) -> Callable[[_Area, _Area], bool]:
    return lambda left, right: any(left.get(label) != right.get(label) for label in labels)


def _both_have_another(label: str) -> Callable[[_Area, _Area], bool]:
    return lambda left, right: len({left.get(label), right.get(label)} - {None}) == 2


def _entities_on_one_side(left: _Area, right: _Area) -> set[str]:
    return _entities(left) ^ _entities(right)


def _entities(area: _Area) -> set[str]:
    """Give an area's boundary codes. It has several where, say, a park lies in a reservation."""
    every = area.get(conventions.ENTITY_LABEL + conventions.ALL_VALUES_SUFFIX)
    labels = json.loads(every) if every else [area.get(conventions.ENTITY_LABEL)]
    return {str(label) for label in labels if str(label).startswith("090")} - {_OPEN_WATER}


_RANKS: Sequence[tuple[str, Callable[[_Area, _Area], bool]]] = (
    ("National", lambda left, right: not _entities_on_one_side(left, right).isdisjoint(_ABROAD)),
    ("State", _both_have_another("STATE")),
    ("County", _both_have_another("COUNTY")),
    ("City", _differs("CITY")),
    ("Civil township", _differs("CIVIL_TOWNSHIP", "TOWNSHIP_CODE")),
    ("Reservation", _differs("NATIONAL_FOREST", "WILDERNESS_AREA")),
    ("Reservation", lambda left, right: bool(_entities_on_one_side(left, right) - {_SMALL_PARK})),
    ("Small park", lambda left, right: bool(_entities_on_one_side(left, right))),
    ("Survey township", _both_have_another("TOWNSHIP")),
    ("Survey township", _both_have_another("RANGE")),
    ("Section", _differs("SECTION")),
)
"""A line has the first rank whose test its two sides pass, as a sheet shows only the highest."""


def boundary_ranks(
    reader: Reader, lines: Sequence[Module], areas: Mapping[str, Sequence[Column]]
) -> Column:
    """Rank the lines of some modules, end to end, given the attributes of each polygon module."""
    ranks: list[str | None] = []
    for module in lines:
        lefts, rights = (_sides(reader, module, tag, areas) for tag in ("PIDL", "PIDR"))
        ranks += map(_rank, lefts, rights)
    definition = "The highest kind of boundary between the areas on the line's two sides."
    return replace(Column.of(BOUNDARY_RANK, ranks), definition=definition)


def _rank(left: _Area | None, right: _Area | None) -> str | None:
    if left is None or right is None:
        return None
    return next((name for name, divides in _RANKS if divides(left, right)), None)


def _sides(
    reader: Reader, lines: Module, tag: str, areas: Mapping[str, Sequence[Column]]
) -> list[_Area | None]:
    """Give the attributes on one side of each line; None where that is off the map."""
    sides: list[_Area | None] = [None] * len(lines)
    references = lines.references(tag)
    for polygons, chosen, records in reader.targets(references, None, "POLY"):
        values = {column.name: column.to_list() for column in areas.get(polygons.name, ())}
        is_off_map = polygons.has_code(*UNIVERSE_CODES, *VOID_CODES)
        for line, record in zip(references.records[chosen].tolist(), records.tolist()):
            if record >= 0 and not is_off_map[record]:
                sides[line] = {name: column[record] for name, column in values.items()}
    return sides
