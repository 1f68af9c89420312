"""The table in legend.tsv: which features take which symbol."""

from __future__ import annotations

import re
from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import NamedTuple

from ..standard import dlg3

AREA, LINE, POINT = "area", "line", "point"
TIERS = ("cover", "water", "contours", "boundaries", "roads")
"""From the bottom of a sheet to its top."""
NO_CODE = "?"
INDEX = "index"
"""A condition that names no field: the feature is an index contour."""

# A code that has been through a numeric field has lost its leading zero.
_DLG_CODE = re.compile(r"[0-9]{6,7}")
# The Census prototype puts a landmark's dimension before its class.
_CFCC = re.compile(r"[0-2]?([A-HX][0-9]{2})")


class Condition(NamedTuple):
    """A field has one of some values; with none listed, any value."""

    field: str
    values: tuple[str, ...]

    def holds(self, facts: Mapping[str, str | None]) -> bool:
        """Whether it is true of a feature's values, given as text."""
        value = facts.get(self.field)
        return value in self.values if self.values else value is not None


class Entry(NamedTuple):
    """One row of the table. The file's head explains the columns."""

    name: str
    shape: str
    tier: str
    codes: tuple[str, ...]
    conditions: tuple[Condition, ...]
    drawing: str
    label: str


@cache
def entries() -> list[Entry]:
    """Read the table."""
    lines = Path(__file__).with_name("legend.tsv").read_text("utf-8").splitlines()
    heading, *rows = (line.split("\t") for line in lines if not line.startswith("#"))
    return [_entry(dict(zip(heading, row))) for row in rows]


@cache
def candidates(shape: str, code: str) -> list[Entry]:
    """List the rows that a feature may take, depending on its other values."""
    return [entry for entry in entries() if entry.shape == shape and code.startswith(entry.codes)]


def code_of(value: str, *, is_census: bool) -> str | None:
    """Give the DLG code or the Census class that a value is, or that an entity name stands for."""
    if _DLG_CODE.fullmatch(value):
        return value.zfill(7)
    if is_census and (match := _CFCC.fullmatch(value)):
        return match[1]
    return _codes_by_name().get(value)


@cache
def _codes_by_name() -> dict[str, str]:
    return {name: code for code, name in reversed(dlg3.entity_names().items())}


def _entry(row: Mapping[str, str]) -> Entry:
    return Entry(
        name=row["name"],
        shape=row["shape"],
        tier=row["tier"],
        codes=tuple(row["dlg"].split() + row["cfcc"].split()),
        conditions=tuple(map(_condition, row["when"].split())),
        drawing=row["drawing"],
        label=row["label"],
    )


def _condition(text: str) -> Condition:
    field, _, values = text.partition("=")
    return Condition(field, tuple(values.replace("_", " ").split(",")) if values else ())
