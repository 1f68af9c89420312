"""A table as headings and columns of cells, whatever it was read from."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import chain, islice
from typing import Union

import numpy as np
import pyproj

from ...arrays import Array
from ...errors import DataError, SdtsError, UsageError
from ...frozen import frozen
from ...model import Column, ListColumn

CHUNK_ROWS = 20_000
_SAMPLE_CELLS = 1000


class NoColumnsError(SdtsError):
    """A table that lacks the columns for a position."""


class NoCoordinatesError(NoColumnsError, DataError):
    """No heading names a coordinate."""


class NoSuchColumnsError(NoColumnsError, UsageError):
    """The columns that the caller named are not there."""


class TextCells:
    """A column of text. Each chunk is held as one string, so a cell costs only its characters."""

    def __init__(self) -> None:
        self._chunks: list[str] = []

    def extend(self, cells: Sequence[str]) -> None:
        """Add cells, without the blanks around them."""
        if cells:
            self._chunks.append("\0".join(map(str.strip, cells)))

    def chunks(self) -> Iterator[list[str]]:
        """Give the cells, a chunk at a time."""
        return (chunk.split("\0") for chunk in self._chunks)

    def without(self, rows: Array) -> TextCells:
        """Leave out rows."""
        result, start, unwanted = TextCells(), 0, set(rows.tolist())
        for chunk in self.chunks():
            result.extend([cell for row, cell in enumerate(chunk, start) if row not in unwanted])
            start += len(chunk)
        return result


@frozen
class TypedCells:
    """A column that came with a type, as from a DataFrame."""

    column: Column | ListColumn

    def chunks(self) -> Iterator[list[str]]:
        """Give the values as text, a chunk at a time."""
        column = self.column
        if isinstance(column, ListColumn):
            yield ["a list"] * (len(column.offsets) - 1)
            return
        for start in range(0, len(column), CHUNK_ROWS):
            rows = np.arange(start, min(start + CHUNK_ROWS, len(column)))
            yield [_as_text(value) for value in column.take(rows).to_list()]

    def numbers(self) -> Array | None:
        """Give the values, with NaN for null, if they are numbers already."""
        if isinstance(self.column, ListColumn) or self.column.pool.dtype.kind not in "if":
            return None
        return np.where(self.column.codes < 0, np.nan, self.column.values())


Cells = Union[TextCells, TypedCells]


@frozen
class Table:
    """The records of a table."""

    name: str
    source: str
    """How messages name it."""
    header: Sequence[str]
    columns: Sequence[Cells]
    lines: Array
    """Each record's line or row, as the user's editor counts."""
    units: Sequence[str] = ()
    """The row under the header, if it gives units."""
    crs: pyproj.CRS | None = None
    line_word: str = "line"

    def place(self, row: int) -> str:
        """Say where a record is."""
        return f"{self.source}, {self.line_word} {self.lines[row]}"

    def cells(self, column: int) -> Iterator[str]:
        """Give all cells of a column."""
        return chain.from_iterable(self.columns[column].chunks())

    def cell(self, column: int, row: int) -> str:
        """Give one cell."""
        return next(islice(self.cells(column), row, None))

    def sample(self, column: int) -> list[str]:
        """Give the first cells of a column that are not blank."""
        return list(islice(filter(None, self.cells(column)), _SAMPLE_CELLS))

    def without(self, rows: Array) -> Table:
        """Leave out records of a table of text."""
        columns = [each.without(rows) for each in self.columns if isinstance(each, TextCells)]
        return replace(self, columns=columns, lines=np.delete(self.lines, rows))


def _as_text(value: object) -> str:
    if value is None:
        return ""
    return value.hex() if isinstance(value, bytes) else str(value).strip()
