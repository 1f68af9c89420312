"""From the bytes of a text table to its rows, whatever saved it."""

from __future__ import annotations

import codecs
import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from typing import Any

from ...errors import DataError, UsageError
from ...model import Log

_SEPARATORS = ("\t", ";", "|", ",", " ")
_SAMPLE_ROWS = 200
# Bytes that Windows-1252 lacks, runs as in other scripts, and letters that are in UTF-8 after all.
_NOT_WESTERN = re.compile(rb"[\x81\x8d\x8f\x90\x9d]|[\x80-\xff]{4}|\xc3[\x80-\xbf]")
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)


def read_text(path: str, encoding: str | None, log: Log) -> str:
    """Decode a file. A byte-order mark wins; Windows-1252 is the last resort, with a warning."""
    try:
        data = Path(path).read_bytes()
    except OSError as error:
        raise DataError(f"{path}: it cannot be read: {error.strerror}.") from None
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise DataError(f"{path}: it is a workbook, not text. Save it as CSV.")
    known = next((name for mark, name in _MARKS if data.startswith(mark)), encoding)
    even, odd = data[:400:2].count(0), data[1:400:2].count(0)
    if not known and max(even, odd) > len(data[:400]) / 4:
        known = "utf-16-be" if even > odd else "utf-16-le"
    try:
        text = data.decode(known or "utf-8")
    except LookupError:
        raise UsageError(f"--encoding: '{encoding}' is not an encoding. Try cp1252.") from None
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        if known or _NOT_WESTERN.search(data):
            raise DataError(
                f"{path}, line {line}: it is not in {known or 'UTF-8'}. Name its encoding with "
                "--encoding."
            ) from None
        text = data.decode("cp1252")
        example = re.search(r"\w*[^\x00-\x7f]\w*", text)
        message = (
            f"It is not in UTF-8, so it was read as Windows-1252, which gives "
            f"'{example and example[0]}' on line {line}. If that is wrong, use --encoding."
        )
        log.add("warning", "encoding-assumed", path, message)
    text = text.lstrip("\ufeff").rstrip("\x1a\0")
    if "\0" in text:
        raise DataError(f"{path}: it is not a text file.")
    return text


def rows_of(text: str, separator: str | None, path: str) -> Iterator[tuple[int, list[str]]]:
    """Yield each row that has any content, with its line number."""
    hint = re.match(r'"?sep=(.)"?[\r\n]', text)  # Excel's own way to name the separator.
    separator = separator or (hint[1] if hint else _find_separator(text))
    reader = _reader(text, separator)
    try:
        for row in islice(reader, bool(hint), None):
            if any(row) and not "".join(row).isspace():
                yield reader.line_num, row
    except csv.Error as error:
        raise DataError(
            f"{path}, line {reader.line_num}: it is not a sound table ({error}). Look for a "
            "quotation mark that is not closed."
        ) from None


def _reader(text: str, separator: str) -> Any:
    return csv.reader(io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True)


def _find_separator(text: str) -> str:
    """Choose the one that gives most rows the same number of cells, and more than one."""

    def agreement(separator: str) -> float:
        try:
            rows = list(islice(filter(None, _reader(text[:500_000], separator)), _SAMPLE_ROWS))
        except csv.Error:
            return 0
        # Empty cells at the end of a row are often left out, so near misses count too.
        counts = Counter(len(row) for row in rows if len(row) > 1)
        score = (max(counts.values(), default=0) + 3 * sum(counts.values())) / 4 / max(len(rows), 1)
        return score * {",": 0.8, " ": 0.4}.get(separator, 1)

    return max(_SEPARATORS, key=agreement)
