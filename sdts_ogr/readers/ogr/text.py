"""Decode the text of a GIS file that does not declare its encoding, or declares it wrongly."""

from __future__ import annotations

import codecs
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

from ...frozen import frozen
from ...model import Column, FieldType, ListColumn, Log
from ..encodings import WESTERN, last_resort, looks_western, wrong_encoding

BYTES_AS_THEY_ARE = "ISO-8859-1"
"""Reading in this encoding gives one character for each byte, so that nothing is lost."""


@frozen
class Carrier:
    """How the bytes of a file were made text as GDAL read it."""

    encoding: str = "utf-8"
    is_marked_western: bool = False
    """Whether the file says Latin-1 or ANSI, which in practice means Windows-1252."""

    def bytes_of(self, text: str) -> bytes:
        """Give the bytes that the file holds."""
        return text.encode(self.encoding, "surrogateescape")


def recoded(
    columns: Sequence[Column | ListColumn],
    carrier: Carrier,
    given: str | None,
    path: str,
    log: Log,
) -> list[Column | ListColumn]:
    """Give the columns with their names and values in the right encoding."""
    found = [(name, carrier.bytes_of(text)) for name, text in _beyond_ascii(columns)]
    wrong = [(name, data) for name, data in found if not _decodes(data, "utf-8")]
    if not found or (carrier.encoding == "utf-8" and not wrong):
        return list(columns)
    encoding = given or _guess(found, wrong, carrier, path, log)
    for name, data in found:
        if _decodes(data, encoding):
            continue
        if not _decodes(data, encoding, may_be_cut=True):
            raise wrong_encoding(f"{path}, {name}", encoding)
        message = f"Some text ({name}) was cut short in the middle of a character, now left out."
        log.add("warning", "text-altered", path, message)

    def decoded(text: str) -> str:
        return text if text.isascii() else carrier.bytes_of(text).decode(encoding, "ignore")

    return [_mapped(column, decoded) for column in columns]


def _guess(
    found: Sequence[tuple[str, bytes]],
    wrong: Sequence[tuple[str, bytes]],
    carrier: Carrier,
    path: str,
    log: Log,
) -> str:
    is_only_cut = all(_decodes(data, "utf-8", may_be_cut=True) for _, data in wrong)
    if is_only_cut and any(not data.decode(errors="ignore").isascii() for _, data in found):
        return "utf-8"
    everything = b"\n".join(data for _, data in found)
    if carrier.is_marked_western and looks_western(everything):
        return WESTERN
    return last_resort(everything, path, found[0][0], log)


def _decodes(data: bytes, encoding: str, may_be_cut: bool = False) -> bool:
    try:
        codecs.getincrementaldecoder(encoding)().decode(data, final=not may_be_cut)
    except UnicodeDecodeError:
        return False
    return True


def _beyond_ascii(columns: Sequence[Column | ListColumn]) -> Iterator[tuple[str, str]]:
    """Give each text that is not plain ASCII, after the words that say where it is."""
    for number, field in enumerate(columns, 1):
        column = field.items if isinstance(field, ListColumn) else field
        place = f"field {column.name if column.name.isascii() else number}"
        if not column.name.isascii():
            yield f"the name of {place}", column.name
        if column.type is FieldType.STRING:
            yield from ((place, text) for text in column.pool if not text.isascii())


def _mapped(field: Column | ListColumn, function: Callable[[str], str]) -> Column | ListColumn:
    column = field.items if isinstance(field, ListColumn) else field
    if column.type is FieldType.STRING:
        texts = Column.of(column.name, map(function, column.pool)).take(column.codes)
        column = replace(column, pool=texts.pool, codes=texts.codes)
    column = column.renamed(function(column.name))
    return replace(field, items=column) if isinstance(field, ListColumn) else column
