"""Choose the columns that give the position, and read points from them."""

from __future__ import annotations

import re
from collections.abc import Sequence

import numpy as np
import pyproj

from ...arrays import Array
from ...crs import datum_name, horizontal_part, outside_area
from ...errors import DataError, UsageError
from ...frozen import frozen
from ...model import Log, Severity
from ..options import InputOptions
from .angles import angles_of, read_angle
from .candidates import Pair, heights_in, parts_of
from .headings import DEGREE_WORDS, Family, Heading
from .lengths import heights_with_unit, in_unit_of_system, units_of, vertical_datum_in
from .numbers import Notation, decimal_mark, read_numbers
from .table import Table

_MOST_DEGREES = 360
_DATUM_HINTS = frozenset(("nad", "wgs", "lon", "long", "longitude"))


@frozen
class Points:
    """The position of each record."""

    coordinates: Array
    """NaN where a record has none, or has no Z."""
    columns: Sequence[int]
    """The columns that went into them, and so are no attributes."""
    mark: str
    metadata: dict[str, str]


class PositionReader:
    """Reads the points of one table."""

    def __init__(
        self, table: Table, headings: Sequence[Heading], options: InputOptions, log: Log
    ) -> None:
        self._table = table
        self._headings = headings
        self._options = options
        self._log = log
        self._crs: pyproj.CRS | None = options.source_crs or table.crs
        self._is_grid = self._crs is not None and not self._crs.is_geographic

    def read(self, pairs: Sequence[Pair]) -> Points:
        """Read the pair that fits the coordinate system, and the height that goes with it."""
        fitting = self._fitting(pairs)
        pair = fitting[0]
        heights = self._heights(pair)
        mark = self._mark(pair, heights[:1])
        plane, columns = self._plane(pair, mark, self._log)
        self._check_numbers(plane, pair)
        self._check_system(plane, pair)
        found = self._with_z(plane, heights[0], mark) if heights else None
        if found is None:
            coordinates, metadata = plane, dict[str, str]()
        else:
            coordinates, metadata = found
            columns.append(heights[0])
        self._report_choice(columns, has_rivals=len(fitting) > 1 or len(heights) > 1)
        return Points(coordinates=coordinates, columns=columns, mark=mark, metadata=metadata)

    def _fitting(self, pairs: Sequence[Pair]) -> list[Pair]:
        """Narrow rivals down, by each test that some of them pass."""
        fitting = list(pairs)
        for fits in (
            self._is_filled,
            self._has_right_kind,
            self._has_right_datum,
            self._is_in_area,
        ):
            if len(fitting) > 1:
                fitting = [pair for pair in fitting if fits(pair)] or fitting
        if len(fitting) > 1 and fitting[0].subject:
            rivals = "; ".join(self._names([pair.x, pair.y]) for pair in fitting)
            raise DataError(
                f"{self._table.source}: several pairs of columns could give the position "
                f"({rivals}). Choose one with --x-field and --y-field."
            )
        return fitting

    def _is_filled(self, pair: Pair) -> bool:
        return any(re.search(r"\d", cell) for cell in self._table.sample(pair.x))

    def _has_right_kind(self, pair: Pair) -> bool:
        return self._crs is None or self._says_degrees(pair) != self._is_grid

    def _has_right_datum(self, pair: Pair) -> bool:
        """Whether the heading names no datum, or the system's. Only NAD27 is far from the rest."""
        years = {"27", "83", "84"}.intersection(self._headings[pair.x].words)
        if self._crs is None or not years or not self._headings[pair.x].has(_DATUM_HINTS):
            return True
        return ("27" in years) == ("1927" in datum_name(self._crs))

    def _is_in_area(self, pair: Pair) -> bool:
        try:
            plane, _ = self._plane(pair, self._mark(pair, []), Log())
        except DataError:
            return False
        located = plane[np.isfinite(plane).all(axis=1)]
        return self._crs is None or not outside_area(self._crs, located)

    def _says_degrees(self, pair: Pair) -> bool:
        heading = self._headings[pair.x]
        return pair.family is Family.ANGLES or heading.has((DEGREE_WORDS - {"d"}) | {"dd", "dms"})

    def _heights(self, pair: Pair) -> list[int]:
        table, options = self._table, self._options.table
        heights = heights_in(self._headings, table.header, pair, options)
        if options.z_field and not heights:
            raise UsageError(
                f"{table.source}: it has no column {options.z_field}, only: "
                f"{', '.join(table.header)}."
            )
        return heights

    def _mark(self, pair: Pair, heights: Sequence[int]) -> str:
        parts = [*parts_of(pair.x, self._headings), *parts_of(pair.y, self._headings)]
        columns = [pair.x, pair.y, *parts, *heights]
        columns += [number for number, name in enumerate(self._table.header) if not name]
        sample = [cell for column in columns for cell in self._table.sample(column)]
        mark = self._options.table.decimal or decimal_mark(sample)
        if mark is None:
            example = next(cell for cell in sample if "," in cell)
            raise DataError(
                f"{self._table.source}: in coordinates such as '{example}' the comma may mark "
                "decimals or thousands. Say which is the decimal mark with --decimal , or "
                "--decimal ."
            )
        return mark

    def _plane(self, pair: Pair, mark: str, log: Log) -> tuple[Array, list[int]]:
        """Read X and Y, and list the columns that they came from."""
        table = self._table
        has_units = self._crs is None and self._headings[pair.x].length_unit
        if self._is_grid or (has_units and not self._says_degrees(pair)):
            axes = [self._length(pair.x, "x", mark, log), self._length(pair.y, "y", mark, log)]
            return np.column_stack(axes), [pair.x, pair.y]
        angles = angles_of(pair, table, self._headings, log)
        axes = [read_angle(each, table, self._headings[each.degrees], mark, log) for each in angles]
        return np.column_stack(axes), [column for each in angles for column in each.columns]

    def _length(self, column: int, axis: str, mark: str, log: Log) -> Array:
        notation = Notation(mark=mark, sides="E" if axis == "x" else "N")
        values = read_numbers(self._table.columns[column], notation).values
        units = units_of(column, axis, self._table, self._headings)
        if units is None:
            return values
        return in_unit_of_system(values, units, self._crs, self._table, log)

    def _check_numbers(self, plane: Array, pair: Pair) -> None:
        is_located = ~(np.isnan(plane[:, 0]) & np.isnan(plane[:, 1]))
        sizes = np.abs(plane[np.isfinite(plane)])
        looks_like_degrees = is_located.any() and sizes.max(initial=0) <= _MOST_DEGREES
        if self._crs and self._is_grid and self._says_degrees(pair) and looks_like_degrees:
            raise DataError(
                f"{self._table.source}: {self._names([pair.x, pair.y])} are in degrees, but "
                f"{self._crs.name} is a grid. Name the system of the degrees with --s-srs, such "
                "as EPSG:4269, and the grid with --t-srs."
            )
        wrong = np.argwhere(~np.isfinite(plane) & is_located[:, None])
        if len(wrong):
            row, axis = wrong[0].tolist()
            column = (pair.x, pair.y)[axis]
            advice = ""
            if self._headings[column].angle_form in ("dms", "dm"):
                advice = " If it is packed like 42.2627 for 42 26 27, head it (DD.MMSS)."
            raise DataError(
                f"{self._table.place(row)}: {self._table.header[column]} is "
                f"'{self._table.cell(column, row)}', which is no coordinate.{advice}"
            )

    def _check_system(self, plane: Array, pair: Pair) -> None:
        """Compare the system with whatever else the table says of it."""
        source, names = self._table.source, self._names([pair.x, pair.y])
        is_swapped = (self._headings[pair.x].axis, self._headings[pair.y].axis) == ("y", "x")
        if is_swapped and pair.family in (Family.ANGLES, Family.GRID):
            message = f"X is always east and Y north, but {names} were named as X and Y."
            self._log.add("warning", "coordinate-columns", source, message)
        if self._crs is None:
            return
        if not self._has_right_datum(pair):
            message = f"The headings {names} name another datum than that of {self._crs.name}."
            self._log.add("warning", "coordinate-columns", source, message)
        if zone := horizontal_part(self._crs).utm_zone:
            self._check_zones(int(zone[:-1]), is_located=~np.isnan(plane[:, 0]))

    def _check_zones(self, zone: int, is_located: Array) -> None:
        for column, heading in enumerate(self._headings):
            if set(heading.words) not in ({"zone"}, {"utm", "zone"}, {"utmzone"}):
                continue
            for row, cell in enumerate(self._table.cells(column)):
                listed = re.fullmatch(r"(\d\d?)(\.0)? ?[C-Xc-x]?", cell)
                if not listed or int(listed[1]) == zone or not is_located[row]:
                    continue
                text = f"{heading.text} is {cell}, but the system is UTM zone {zone}."
                if heading.words != ("zone",):
                    raise DataError(f"{self._table.place(row)}: {text} Encode each zone by itself.")
                message = f"{text} If that column gives the UTM zone, some points are misplaced."
                self._log.add("warning", "coordinate-columns", self._table.source, message)
                break

    def _with_z(self, plane: Array, column: int, mark: str) -> tuple[Array, dict[str, str]] | None:
        table = self._table
        values = read_numbers(table.columns[column], Notation(mark=mark)).values
        if np.isinf(values).any():
            row = int(np.isinf(values).argmax())
            message = (
                f"{table.header[column]} is '{table.cell(column, row)}' in {table.line_word} "
                f"{table.lines[row]}, which is no number. So it is an attribute, not Z."
            )
            self._log.add("warning", "mixed-dimensions", table.source, message)
            return None
        is_unlocated = np.isnan(plane[:, 0])
        if len(values) and np.isnan(values[~is_unlocated]).all():
            return None
        units = units_of(column, "z", table, self._headings)
        values, metadata = heights_with_unit(values, units, table, self._options.z_unit, self._log)
        if not np.isnan(values[is_unlocated]).all():
            row = int((is_unlocated & ~np.isnan(values)).argmax())
            message = (
                f"Records without a position, as in {table.line_word} {table.lines[row]}, have no "
                f"Z, so their {table.header[column]} is lost. --z-field '' keeps that column."
            )
            self._log.add("warning", "height-without-position", table.source, message)
        metadata |= vertical_datum_in(self._headings[column])
        return np.column_stack([plane, values]), metadata

    def _report_choice(self, columns: Sequence[int], has_rivals: bool) -> None:
        message = f"The coordinates are {self._names(columns)}."
        if has_rivals:
            message += (
                " Other columns could be too; choose with --x-field, --y-field and --z-field."
            )
        severity: Severity = "warning" if has_rivals else "note"
        self._log.add(severity, "coordinate-columns", self._table.source, message)

    def _names(self, columns: Sequence[int]) -> str:
        return ", ".join(filter(None, (self._table.header[column] for column in columns)))
