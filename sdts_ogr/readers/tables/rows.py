"""From rows of text to a table: find the header, and pass over what is no record."""

from __future__ import annotations

import re
from array import array
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np

from ...arrays import Array
from ...errors import DataError
from ...frozen import frozen
from ...model import Log
from ..options import TableOptions
from .candidates import geometries_in, heights_in, nothing_found, pairs_in
from .headings import heading_of, length_unit
from .numbers import NULL_WORDS, Notation, decimal_mark, read_numbers
from .table import CHUNK_ROWS, Table, TextCells

_TITLE_ROWS = 50
_SUMS = re.compile(r"(?i)((grand |sub-?)?totals?|sum|summe|average|mean):?")
_A_NUMBER = re.compile(r"\s*[-+]?[\d.,]+\s*")
_NO_VALUE = re.compile(r"[-=_\s()\[\]]*")
_DIGIT = re.compile(r"\d")


class Row(NamedTuple):
    """One row that has any content."""

    line: int
    cells: list[str]
    text: str = ""
    """As it stands in a text file."""


class Batch(NamedTuple):
    """Consecutive lines of a text file, each of which is one row."""

    first_line: int
    cells: list[list[str]]
    texts: list[str]

    def rows(self) -> Iterator[Row]:
        """Give those that have any content."""
        for line, (cells, text) in enumerate(zip(self.cells, self.texts), self.first_line):
            if has_content(cells):
                yield Row(line=line, cells=cells, text=text.rstrip("\r\n"))


def has_content(cells: Sequence[str]) -> bool:
    """Whether any cell holds more than blanks."""
    return bool("".join(cells).strip())


@frozen
class _Header:
    names: list[str]
    plane: list[int]
    """The columns of X and Y, or the one of WKT."""
    heights: list[int]
    is_plain: bool


def table_of(
    rows: Iterator[Row | Batch],
    name: str,
    source: str,
    separator: str,
    options: TableOptions,
    log: Log,
) -> Table:
    """Make a table of the rows. `separator` is blank if they do not come from text."""
    header, rows = _find_header(rows, options, source, log)
    collector = _Collector(header, source, separator)
    for row in rows:
        if isinstance(row, Batch):
            collector.add_batch(row)
        else:
            collector.add(row)
    table = collector.table(name)
    sums = _sums(table, header, options)
    passed = sorted([*collector.passed, *table.lines[sums].tolist()])
    if passed:
        message = f"Lines that hold no record were passed over: {', '.join(map(str, passed[:10]))}."
        log.add("warning", "lines-passed-over", source, message)
    return table.without(sums) if len(sums) else table


def _find_header(
    rows: Iterator[Row | Batch], options: TableOptions, source: str, log: Log
) -> tuple[_Header, Iterator[Row | Batch]]:
    """Find the row that names the coordinates. Give it, and the rows after it."""
    first: list[Row] = []
    while len(first) < _TITLE_ROWS and (item := next(rows, None)) is not None:
        first += item.rows() if isinstance(item, Batch) else [item]
    if not first:
        raise DataError(f"{source}: it is empty.")
    if names := options.names:
        if header := _header_of(names, options):
            return header, chain(first, rows)
        raise nothing_found(names, options, source)
    best, position = None, 0
    for number, row in enumerate(first[:_TITLE_ROWS]):
        is_record = best is not None and any(map(_A_NUMBER.fullmatch, row.cells))
        header = None if is_record else _header_of(row.cells, options)
        if header and (best is None or header.is_plain):
            best, position = header, number
        if best and best.is_plain:
            break
    if best is None:
        raise nothing_found(max((row.cells for row in first), key=len), options, source)
    if position:
        message = f"The {position} line(s) above the header were taken as a title."
        log.add("note", "title-rows", source, message)
    return best, chain(first[position + 1 :], rows)


def _header_of(cells: Sequence[str], options: TableOptions) -> _Header | None:
    names = [cell.strip() for cell in cells]
    if names[0].startswith("#") and len(names[0]) > 1:  # A header may be written as a comment.
        names[0] = names[0].lstrip("#").strip()
    headings = [heading_of(name) for name in names]
    if pairs := pairs_in(headings, names, options):
        pair = pairs[0]
        return _Header(
            names=names,
            plane=[pair.x, pair.y],
            heights=heights_in(headings, names, pair, options)[:1],
            is_plain=not pair.subject or bool(options.x_field),
        )
    if geometries := geometries_in(headings, options):
        is_plain = names[geometries[0]].lower() in ("wkt", "geometry", "geom", "the_geom")
        return _Header(names=names, plane=geometries[:1], heights=[], is_plain=is_plain)
    return None


class _Collector:
    """Turns rows into columns."""

    def __init__(self, header: _Header, source: str, separator: str) -> None:
        self._header = header
        self._source = source
        self._separator = separator
        self._width = len(header.names)
        self._first = header.plane[0]
        self._columns = [TextCells() for _ in header.names]
        self._waiting: list[list[str]] = []
        self._lines = array("q")
        self._units: list[str] = []
        self.passed: list[int] = []

    def add_batch(self, batch: Batch) -> None:
        """Take many rows: at once, if all are plainly records."""
        if set(map(len, batch.cells)) == {self._width}:
            columns = list(zip(*batch.cells))
            positions = columns[self._first]
            has_header = self._header.names[self._first] in positions
            if not has_header and all(cell[-1:].isdigit() for cell in positions):
                self._store()
                self._extend(columns)
                self._lines.extend(range(batch.first_line, batch.first_line + len(batch.cells)))
                return
        for row in batch.rows():
            self.add(row)

    def add(self, row: Row) -> None:
        """Take a row as a record, or as the units, or pass over it."""
        if "\n" in row.text or "\r" in row.text:
            self._check_quotes(row)
        cells = row.cells
        is_usual = len(cells) == self._width and cells[self._first][-1:].isdigit()
        if not is_usual or cells[self._first] == self._header.names[self._first]:
            if self._is_remark(cells):
                self.passed.append(row.line)
                return
            cells = self._fitted(row)
            if not self._lines and self._is_legend(cells):
                self._take_legend(row.line, cells)
                return
        self._lines.append(row.line)
        self._waiting.append(cells)
        if len(self._waiting) == CHUNK_ROWS:
            self._store()

    def table(self, name: str) -> Table:
        """Give the records."""
        self._store()
        return Table(
            name=name,
            source=self._source,
            header=self._header.names,
            columns=self._columns,
            lines=np.array(self._lines, np.int64),
            units=self._units,
            line_word="line" if self._separator else "row",
        )

    def _store(self) -> None:
        self._extend(zip(*self._waiting))
        self._waiting = []

    def _extend(self, columns: Iterable[Sequence[str]]) -> None:
        for column, cells in zip(self._columns, columns):
            column.extend(cells)

    def _check_quotes(self, row: Row) -> None:
        """Refuse a quotation that has swallowed whole records, though a later mark closed it."""
        if len(self._header.plane) < 2:
            return
        lines = [line.split(self._separator.strip() or None) for line in row.text.splitlines()]
        records = [
            cells
            for cells in lines
            if len(cells) >= self._width
            and all(_A_NUMBER.fullmatch(cells[column]) for column in self._header.plane)
        ]
        if len(records) > 1:
            raise unclosed_quote(self._source, row.line)

    def _is_remark(self, cells: Sequence[str]) -> bool:
        """Tell a comment, a closing line or a repeat of the header."""
        if len(cells) == 1 < self._width:
            return True
        if len(cells) < self._width and cells[0].startswith("#"):
            return True
        position = [cells[column].strip() for column in self._header.plane if column < len(cells)]
        if position[:1] == [self._header.names[self._first]]:
            return True
        is_wordy = any(cell.lower() not in NULL_WORDS for cell in position)
        is_wordy = is_wordy and not _DIGIT.search("".join(position))
        is_comment = cells[0].startswith("#") or not any(cells[1:])
        return is_wordy and is_comment and len(self._header.plane) == 2

    def _fitted(self, row: Row) -> list[str]:
        """Give a row as many cells as the header has."""
        cells, last = row.cells, self._width - 1
        if not any(cell.strip() for cell in cells[self._width :]):
            return [*cells, *[""] * self._width][: self._width]
        is_wkt = self._header.plane == [last]
        is_position = last in (*self._header.plane, *self._header.heights)
        if self._separator == " " and (is_wkt or not is_position):
            if '"' in row.text:
                return [*cells[:last], " ".join(cells[last:])]
            return row.text.split(maxsplit=last)
        raise DataError(
            f"{self._source}, line {row.line}: it has {len(cells)} cells, but the header has "
            f"{self._width}. A value may hold the separator without quotation marks."
        )

    def _is_legend(self, cells: Sequence[str]) -> bool:
        """Tell a row of units, or a second header, from a first record that has no position."""
        if all(map(_NO_VALUE.fullmatch, cells)):
            return True
        position = [cells[column].strip() for column in self._header.plane]
        if len(position) < 2 or re.search(r"(?<![A-Za-z\d])\d", " ".join(position)):
            return False
        if all(cell.lower() not in NULL_WORDS for cell in position):
            return True
        return any(_is_a_unit(cells[column]) for column in self._header.heights)

    def _take_legend(self, line: int, cells: Sequence[str]) -> None:
        """Keep what the row says, which may take several rows: units, and names of parts."""
        earlier = self._units or [""] * self._width
        self._units = [f"{old} {cell.strip()}".strip() for old, cell in zip(earlier, cells)]
        self.passed.append(line)


def _is_a_unit(cell: str) -> bool:
    """Whether a cell names a unit, and is no length such as `12 ft`."""
    return bool(length_unit(cell)) and not re.match(r"\s*[-+.\d]", cell)


def unclosed_quote(source: str, line: int) -> DataError:
    """Build the error for a quotation that runs past the end of its record."""
    return DataError(
        f"{source}, line {line}: a quotation mark is not closed, so the lines after it would "
        'become part of one cell. Close it, or write it twice ("") inside quotation marks.'
    )


def _sums(table: Table, header: _Header, options: TableOptions) -> Array:
    """Find the rows of totals. A point that is only named Total has coordinates of its own."""
    named = np.fromiter(map(bool, map(_SUMS.fullmatch, table.cells(0))), bool, len(table.lines))
    if not named.any():
        return np.flatnonzero(named)
    if len(header.plane) == 1:
        blank = np.array([not cell for cell in table.cells(header.plane[0])], bool)
        return np.flatnonzero(named & blank)
    sample = [cell for column in header.plane for cell in table.sample(column)]
    mark = options.decimal or decimal_mark(sample) or "."
    is_sum = named.copy()
    for column, sides in zip(header.plane, ("EW", "NS")):
        values = read_numbers(table.columns[column], Notation(mark=mark, sides=sides)).values
        others = values[~named & np.isfinite(values)]
        fits = ~np.isfinite(values)
        if len(others):
            is_mean = [cell.lower().startswith(("av", "me")) for cell in table.cells(0)]
            expected = np.where(is_mean, others.mean(), others.sum())
            # A sum of several lies far from any of them, so it may have been rounded.
            slack = np.where(is_mean, 1e-6, 0.0051 if len(others) > 1 else 0)
            fits |= np.abs(values - expected) <= slack + 1e-9
        is_sum &= fits
    return np.flatnonzero(is_sum)
