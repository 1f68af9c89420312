"""The sheets of an Excel or OpenDocument workbook, as the rows that a CSV of each would have.

GDAL reads both, but it drops an Excel date's time of day and turns booleans into numbers.
"""

from __future__ import annotations

import datetime
import re
import warnings
import zipfile
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import Any
from xml.etree import ElementTree

from ...errors import DataError, LimitError, SdtsError
from ...model import Log
from ...sources import ARCHIVE_DAMAGE, Budget
from ..options import InputOptions
from .rows import Row, table_of
from .table import Table
from .text import sidecar_crs

_OFFICE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}"
_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_TEXT = "{urn:oasis:names:tc:opendocument:xmlns:text:1.0}"
_MOST_ROWS, _MOST_COLUMNS, _MOST_CELLS = 2**24, 2**14, 50_000_000
_DAMAGE = (*ARCHIVE_DAMAGE, SyntaxError, LookupError, TypeError)


def workbook_kind(path: str) -> str | None:
    """Tell `xlsx` and `ods` from other zip files by what they hold."""
    try:
        with zipfile.ZipFile(path) as archive:
            names = archive.namelist()
    except ARCHIVE_DAMAGE:
        return None
    if "xl/workbook.xml" in names:
        return "xlsx"
    return "ods" if "content.xml" in names and "mimetype" in names else None


def read_sheets(path: str, options: InputOptions, log: Log) -> dict[str, Callable[[], Table]]:
    """Give, for each sheet that has any content, a function that makes its table."""
    try:
        with zipfile.ZipFile(path) as archive:
            Budget(path).spend(sum(entry.file_size for entry in archive.infolist()))
        sheets = _excel_sheets(path) if workbook_kind(path) == "xlsx" else _open_sheets(path)
    except SdtsError:
        raise
    except _DAMAGE as error:
        raise DataError(f"{path}: the workbook is damaged ({error}).") from None
    filled = {name: rows for name, rows in sheets.items() if rows}
    if not filled:
        raise DataError(f"{path}: it is empty.")
    crs = sidecar_crs(path, log)

    def table(name: str) -> Table:
        source = path if len(filled) == 1 else f"{path}, sheet {name}"
        rows = _padded(filled[name])
        return replace(table_of(rows, name, source, "", options.table, log), crs=crs)

    return {name: partial(table, name) for name in filled}


def _padded(rows: Sequence[Row]) -> Iterator[Row]:
    """Make rows equally long, but for a lone remark."""
    width = max(len(row.cells) for row in rows)
    for row in rows:
        is_remark = len(row.cells) == 1 and len(row.cells[0].split()) > 2
        padding = [] if is_remark else [""] * (width - len(row.cells))
        yield Row(line=row.line, cells=[*row.cells, *padding])


def _trimmed(cells: list[str]) -> list[str]:
    while cells and not cells[-1].strip():
        cells.pop()
    return cells


def _excel_sheets(path: str) -> dict[str, list[Row]]:
    try:
        import openpyxl
    except ImportError:
        raise SdtsError(f"Reading {path} needs the package openpyxl.") from None
    sheets = {}
    with open(path, "rb") as stream, warnings.catch_warnings():
        warnings.simplefilter("ignore")  # They tell of styles and charts that it passes over.
        for sheet in openpyxl.load_workbook(stream, read_only=True, data_only=True).worksheets:
            sheet.reset_dimensions()  # Many programs state them wrongly.
            rows = (_trimmed([_excel_text(cell) for cell in row]) for row in sheet.iter_rows())
            sheets[sheet.title] = [
                Row(line=line, cells=cells) for line, cells in enumerate(rows, 1) if cells
            ]
    return sheets


def _excel_text(cell: Any) -> str:
    value = cell.value
    if value is None:
        return ""
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, datetime.datetime):
        shows_time = "h" in cell.number_format.lower() or value.time() != datetime.time()
        return value.isoformat() if shows_time else value.date().isoformat()
    if isinstance(value, int) and re.fullmatch("00+", cell.number_format or ""):
        return str(value).zfill(len(cell.number_format))  # A code that is shown as 007.
    if isinstance(value, datetime.timedelta):  # Angles are often typed as 42:26:27.68.
        sign = "-" if value.total_seconds() < 0 else ""
        minutes, seconds = divmod(round(abs(value.total_seconds()), 6), 60)
        clock = f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:09.6f}"
        return sign + clock.rstrip("0").rstrip(".")
    return str(value).replace("\0", " ")


def _open_sheets(path: str) -> dict[str, list[Row]]:
    sheets, rows, line, cell_count = {}, list[Row](), 1, 0
    with zipfile.ZipFile(path) as archive, archive.open("content.xml") as stream:
        for _, element in ElementTree.iterparse(stream):
            if element.tag == _TABLE + "table-row":
                cells = _open_cells(element)
                repeats = min(int(element.get(_TABLE + "number-rows-repeated", 1)), _MOST_ROWS)
                cell_count += repeats * len(cells)
                if cell_count > _MOST_CELLS:
                    raise LimitError(f"{path}: it has over {_MOST_CELLS:,} cells.")
                if cells:
                    rows += [Row(line=line + each, cells=cells) for each in range(repeats)]
                line += repeats
                element.clear()
            elif element.tag == _TABLE + "table":
                sheets[element.get(_TABLE + "name", "sheet")] = rows
                rows, line = [], 1
    return sheets


def _open_cells(row: ElementTree.Element) -> list[str]:
    cells: list[str] = []
    for cell in row:
        repeats = int(cell.get(_TABLE + "number-columns-repeated", 1))
        cells += [_open_text(cell)] * min(repeats, _MOST_COLUMNS - len(cells))
    return _trimmed(cells)


def _open_text(cell: ElementTree.Element) -> str:
    shown = "\n".join(map(_paragraph, cell.iterfind(_TEXT + "p")))
    if number := cell.get(_OFFICE + "value"):
        if re.fullmatch(r"0\d+", shown):
            return shown
        is_whole = re.fullmatch(r"-?\d+", number)
        return number if is_whole else repr(float(number)).removesuffix(".0")
    if clock := re.fullmatch(r"(-?)PT(\d+)H(\d+)M([\d.]+)S", cell.get(_OFFICE + "time-value", "")):
        return f"{clock[1]}{clock[2]}:{clock[3]}:{clock[4]}"
    return cell.get(_OFFICE + "date-value") or cell.get(_OFFICE + "boolean-value") or shown


def _paragraph(element: ElementTree.Element) -> str:
    if element.tag == _TEXT + "s":
        return " " * min(int(element.get(_TEXT + "c", 1)), _MOST_COLUMNS)
    own = {_TEXT + "tab": "\t", _TEXT + "line-break": "\n"}.get(element.tag, element.text or "")
    return own + "".join(_paragraph(child) + (child.tail or "") for child in element)
