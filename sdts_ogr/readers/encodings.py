"""Tell the encoding of text. Tables and GIS files follow one rule."""

from __future__ import annotations

import codecs
import re
from pathlib import Path

from ..errors import DataError
from ..model import Log

WESTERN = "cp1252"
# Bytes that Windows-1252 lacks, runs as in other scripts, and letters that are in UTF-8 after all.
_NOT_WESTERN = re.compile(rb"[\x81\x8d\x8f\x90\x9d]|[\x80-\xff]{4}|\xc3[\x80-\xbf]")
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_SAMPLE_BYTES = 400


def read_bytes(path: str, size: int = -1) -> bytes:
    """Read all of a file, or its beginning."""
    try:
        with Path(path).open("rb") as stream:
            return stream.read(size)
    except OSError as error:
        raise DataError(f"{path}: it cannot be read: {error.strerror}.") from None


def read_text(path: str, encoding: str | None, log: Log) -> str:
    """Decode a file. A byte-order mark wins; Windows-1252 is the last resort, with a warning."""
    data = read_bytes(path)
    known = _marked_encoding(data) or encoding or _wide_encoding(data)
    try:
        text = data.decode(known or "utf-8")
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        if known:
            raise wrong_encoding(f"{path}, line {line}", known) from None
        text = data.decode(last_resort(data, path, f"line {line}", log))
    text = text.lstrip("\ufeff").rstrip("\x1a\0")
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise DataError(f"{path}: it is not a text file. Line {line} holds a NUL character.")
    return text


def beginning_of(head: bytes) -> str:
    """Decode the first bytes of a file well enough to tell its format."""
    encoding = _marked_encoding(head) or _wide_encoding(head) or "utf-8"
    return head.decode(encoding, "replace").lstrip("\ufeff \t\r\n")


def last_resort(data: bytes, path: str, place: str, log: Log) -> str:
    """Choose Windows-1252 for text that is not UTF-8, with a warning, if it looks Western."""
    if not looks_western(data):
        raise wrong_encoding(f"{path}, {place}", "UTF-8")
    first = next(re.finditer(rb"[\x80-\xff]", data)).start()
    nearby = data[max(first - 30, 0) : first + 30].decode(WESTERN)
    example = re.findall(r"\w*[^\x00-\x7f]\w*", nearby)[0]
    message = (
        f"It is not in UTF-8, so it was read as Windows-1252, which gives '{example}' ({place}). "
        "If that is wrong, use --encoding."
    )
    log.add("warning", "encoding-assumed", path, message)
    return WESTERN


def looks_western(data: bytes) -> bool:
    """Whether bytes could well be text in Windows-1252."""
    return not _NOT_WESTERN.search(data)


def wrong_encoding(place: str, encoding: str) -> DataError:
    """Build the error for text that an encoding does not fit."""
    return DataError(f"{place}: it is not in {encoding}. Name its encoding with --encoding.")


def _marked_encoding(data: bytes) -> str | None:
    return next((name for mark, name in _MARKS if data.startswith(mark)), None)


def _wide_encoding(data: bytes) -> str | None:
    """Recognise UTF-16 without a mark by its zero bytes."""
    sample = data[:_SAMPLE_BYTES]
    even, odd = sample[::2].count(0), sample[1::2].count(0)
    if max(even, odd) <= len(sample) / 4:
        return None
    return "utf-16-be" if even > odd else "utf-16-le"
