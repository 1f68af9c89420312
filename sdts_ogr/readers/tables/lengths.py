"""Heed the units that a table gives for its grid coordinates and its heights."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence

import numpy as np
import pyproj

from ...arrays import Array
from ...errors import DataError, UsageError
from ...frozen import frozen
from ...model import Column, Log
from ...standard import conventions, datums
from ..columns import text_column
from .headings import METRES, UNIT_WORDS, Heading, length_unit
from .numbers import NULL_WORDS
from .table import Table

_Z_UNIT_NAMES = {
    "m": conventions.Z_UNIT,
    "foot": "foot",
    "ft": "international foot",
    "us-ft": "US survey foot",
}
_UNITS_OF_THE_PLANE = frozenset(("xy", "x", "y", "coord", "coords", "coordinate", "grid"))
_UNITS_OF_THE_PLANE |= {"horiz", "horizontal", "easting", "northing", "linear"}
_UNITS_OF_HEIGHT = frozenset(("vert", "vertical", "v"))


@frozen
class Units:
    """The unit of each value of a column, as a key of `METRES`; blank where none is given."""

    of_rows: Column
    origin: str
    """The heading that gives them."""

    @property
    def distinct(self) -> set[str]:
        """The units that occur."""
        return set(self.of_rows.pool.tolist()) - {""}

    def applied(self, values: Array, factors: dict[str, float], table: Table) -> Array:
        """Multiply each value by the factor of its unit."""
        only = next(iter(factors.values())) if len(factors) == 1 else np.nan
        pool = np.array([factors.get(unit, only) for unit in self.of_rows.pool])
        of_rows = pool[self.of_rows.codes]
        lacks_unit = np.isnan(of_rows) & ~np.isnan(values)
        if lacks_unit.any():
            raise DataError(
                f"{table.place(int(lacks_unit.argmax()))}: {self.origin} is blank, and the other "
                "records have different units."
            )
        return values * of_rows


def units_of(column: int, axis: str, table: Table, headings: Sequence[Heading]) -> Units | None:
    """Find the unit of a coordinate, in its heading or in a column of units."""
    heading = headings[column]
    if heading.length_unit and len(heading.words) > 1:
        stated = Column.of("", [heading.length_unit]).take(np.zeros(len(table.lines), np.int64))
        return Units(of_rows=stated, origin=heading.text)
    found = [
        number
        for number, each in enumerate(headings)
        if each.has(UNIT_WORDS) and _may_serve(each, axis) and _lists_units(number, table)
    ]
    if not found:
        return None
    number = max(found, key=lambda each: len(headings[each].words))
    listed = text_column("", table.columns[number].chunks())
    units = [_unit_in(cell) for cell in listed.pool]
    if None in units:
        row = int((listed.codes == units.index(None)).argmax())
        raise DataError(
            f"{table.place(row)}: {table.header[number]} is '{table.cell(number, row)}', which "
            "is no unit of length."
        )
    return Units(of_rows=Column.of("", units).take(listed.codes), origin=table.header[number])


def in_unit_of_system(
    values: Array, units: Units, crs: pyproj.CRS | None, table: Table, log: Log
) -> Array:
    """Convert eastings or northings to the unit of their system; to metres if there is none."""
    own = 1.0 if crs is None else crs.axis_info[0].unit_conversion_factor
    factors = {unit: METRES[unit] / own for unit in units.distinct}
    if "foot" in factors and math.isclose(factors["foot"], 1, rel_tol=1e-4):
        factors["foot"] = 1.0
    elif "foot" in factors and crs is not None:
        raise DataError(
            f"{table.source}: {units.origin} says feet, but {crs.name} is not in feet, and the two "
            "feet differ by metres over a zone. Name a system in feet with --s-srs, or write "
            "'US ft' or 'intl ft'."
        )
    if all(math.isclose(factor, 1, rel_tol=1e-12) for factor in factors.values()):
        return values
    target = "metres" if crs is None else f"the unit of {crs.name}"
    message = f"{units.origin} gives another unit, so the values were converted to {target}."
    log.add("warning", "heading-unit", table.source, message)
    return units.applied(values, factors, table)


def heights_with_unit(
    values: Array, units: Units | None, table: Table, stated: str | None, log: Log
) -> tuple[Array, dict[str, str]]:
    """Give heights in one unit, and the layer metadata that names it."""
    distinct = sorted(units.distinct) if units else []
    if units is None or not distinct:
        return values, {}
    if len(distinct) == 1 and distinct[0] in _Z_UNIT_NAMES:
        agrees = stated in (None, distinct[0]) or (distinct == ["foot"] and stated != "m")
        if not agrees:
            message = f"{units.origin} gives another unit for Z than --z-unit, which was followed."
            log.add("warning", "z-unit", table.source, message)
        elif not stated and units.origin.lower() in UNIT_WORDS:
            message = (
                f"The column {units.origin} was taken for the unit of Z. --z-unit overrides it."
            )
            log.add("warning", "z-unit", table.source, message)
        return values, {conventions.Z_UNIT_KEY: _Z_UNIT_NAMES[distinct[0]]}
    if stated:
        raise UsageError(
            f"{table.source}: {units.origin} gives Z in {' and '.join(distinct)}. "
            "Leave out --z-unit."
        )
    message = f"{units.origin} gives Z in {' and '.join(distinct)}. All were converted to metres."
    log.add("warning" if "foot" in distinct else "note", "z-unit", table.source, message)
    metres = units.applied(values, {unit: METRES[unit] for unit in distinct}, table)
    return metres, {conventions.Z_UNIT_KEY: conventions.Z_UNIT}


def vertical_datum_in(heading: Heading) -> dict[str, str]:
    """Give the layer metadata for a datum that the heading of Z names."""
    for word in heading.words:
        for code, spellings in datums.VERTICAL_SPELLINGS.items():
            if re.fullmatch(spellings, word.upper()):
                return {"VERTICAL_DATUM": code}
    return {}


def _may_serve(heading: Heading, axis: str) -> bool:
    """Whether a column of units is headed just so, or names this axis."""
    others = set(heading.words) - UNIT_WORDS
    if axis == "z":
        is_height = heading.axis == "z" and UNIT_WORDS.issuperset(heading.subject)
        return is_height or others <= _UNITS_OF_HEIGHT
    return others <= _UNITS_OF_THE_PLANE and heading.axis in ("", axis)


def _lists_units(column: int, table: Table) -> bool:
    """Tell a column of lengths from one of apartments, or of concentrations."""
    units = [_unit_in(cell) for cell in table.sample(column)]
    return 2 * sum(map(bool, units)) > len(units)


def _unit_in(cell: str) -> str | None:
    """Give the unit that a cell names: nothing for a blank, and None for anything else."""
    if cell.lower() in NULL_WORDS:
        return ""
    return None if re.search(r"[/\d\u00b2\u00b3]|(?i:sq)", cell) else length_unit(cell) or None
