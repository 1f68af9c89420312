"""From a text file to its rows, whatever saved it."""

from __future__ import annotations

import csv
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from itertools import chain, islice
from pathlib import Path

import pyproj

from ...crs import crs_of
from ...errors import DataError
from ...model import Log
from ..encodings import read_text
from ..options import InputOptions
from .rows import Batch, Row, has_content, table_of, unclosed_quote
from .table import Table

_SEPARATORS = ("\t", ";", "|", ",", " ")
_LIKELIHOODS = {",": 0.8, " ": 0.4}
"""Commas and blanks also occur inside values, so they count for less."""
_SAMPLE_ROWS = 200
_BATCH_LINES = 500
_LINE = re.compile(r"[^\r\n]*(?:\r\n|\r|\n)|[^\r\n]+")
_SEPARATOR_LINE = re.compile(r'"?sep=(.)"?[\r\n]')
"""Excel's own way to name the separator."""
_LONGEST_CELL = 2**31 - 1


def read_text_table(path: str, options: InputOptions, log: Log) -> Table:
    """Read a CSV file or any of its kin."""
    text = read_text(path, options.encoding, log)
    hint = _SEPARATOR_LINE.match(text)
    with _long_cells():
        separator = options.table.separator or (hint and hint[1])
        separator = separator or _find_separator(text, named=len(options.table.names))
        skipped = 1 if hint else 0
        lines = islice(_lines(text, separator), skipped, None)
        rows = _rows(lines, skipped + 1, separator, path)
        table = table_of(rows, Path(path).stem, path, separator, options.table, log)
    return replace(table, crs=sidecar_crs(path, log))


def sidecar_crs(path: str, log: Log) -> pyproj.CRS | None:
    """Read the .prj file beside a table."""
    for suffix in (".prj", ".PRJ"):
        sidecar = Path(path).with_suffix(suffix)
        if sidecar.is_file():
            return crs_of(read_text(str(sidecar), None, log).strip(), str(sidecar))
    return None


@contextmanager
def _long_cells() -> Iterator[None]:
    """Lift the csv module's limit on a cell, which the WKT of one line can pass."""
    before = csv.field_size_limit(_LONGEST_CELL)
    try:
        yield
    finally:
        csv.field_size_limit(before)


def _lines(text: str, separator: str) -> Iterator[str]:
    lines = (match[0] for match in _LINE.finditer(text))
    if separator == " ":
        return (line.replace("\t", " ") for line in lines)
    return lines


def _rows(lines: Iterator[str], line: int, separator: str, path: str) -> Iterator[Row | Batch]:
    """Yield the rows, which begin at `line`: many at once where each is one line."""
    while texts := list(islice(lines, _BATCH_LINES)):
        end = line + len(texts)
        cells = _parsed_strictly(texts, separator)
        if cells is not None and len(cells) == len(texts):
            yield Batch(first_line=line, cells=cells, texts=texts)
            line = end
            continue
        rest = chain(texts, lines)
        while line < end:
            row, count = _next_row(rest, line, separator, path)
            if has_content(row.cells):
                yield row
            line += count


def _next_row(lines: Iterator[str], line: int, separator: str, path: str) -> tuple[Row, int]:
    """Read one record, and count the lines that it takes."""
    taken: list[str] = []

    def feed() -> Iterator[str]:
        for text in lines:
            taken.append(text)
            yield text
        raise unclosed_quote(path, line)  # The reader wants more, so it is inside a quotation.

    try:
        cells = next(csv.reader(feed(), delimiter=separator, skipinitialspace=True))
    except csv.Error as error:
        raise DataError(f"{path}, line {line}: it is not a sound table ({error}).") from None
    text = "".join(taken)
    if len(taken) > 1 and not _is_well_quoted(text, separator):
        raise unclosed_quote(path, line)
    return Row(line=line, cells=cells, text=text.rstrip("\r\n")), len(taken)


def _parsed_strictly(lines: Iterable[str], separator: str) -> list[list[str]] | None:
    try:
        return list(csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True))
    except csv.Error:
        return None


def _is_well_quoted(record: str, separator: str) -> bool:
    """Whether each quotation ends where its cell does. If not, its mark belongs to another."""
    trimmed = re.sub(rf'" +(?={re.escape(separator)}|[\r\n]|$)', '"', record)
    return _parsed_strictly(_lines(trimmed, separator), separator) is not None


def _find_separator(text: str, named: int) -> str:
    """Choose the one that gives most rows the same number of cells, and nearly all `named` ones."""
    return max(_SEPARATORS, key=lambda separator: _agreement(text, separator, named))


def _agreement(text: str, separator: str, named: int) -> float:
    lines = islice(_lines(text, separator), 10 * _SAMPLE_ROWS)
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    try:
        rows = list(islice(filter(None, reader), _SAMPLE_ROWS))
    except csv.Error:
        return 0
    # Empty cells at the end of a row are often left out, so near misses count too.
    counts = Counter(len(row) for row in rows if len(row) > max(named - 2, 1))
    score = (max(counts.values(), default=0) + 3 * sum(counts.values())) / 4 / max(len(rows), 1)
    return score * _LIKELIHOODS.get(separator, 1)
