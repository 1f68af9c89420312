"""A column as one attribute subfield, in a form from which every value comes back."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...arrays import Array, ByteStrings
from ...iso8211 import Format, decimal_digits
from ...model import Column, FieldType
from ...standard import conventions
from ..records import RESERVED_CHARACTERS, decimal

_ALWAYS_FIXED = 40
"""Up to this width, padding costs less than the leader that it lets each record drop."""
_UNITS = {
    FieldType.DATE: conventions.DATE_UNIT,
    FieldType.TIME: conventions.TIME_UNIT,
    FieldType.DATETIME: conventions.DATETIME_UNIT,
    FieldType.BOOLEAN: conventions.BOOLEAN_UNIT,
    FieldType.BINARY: conventions.BYTES_UNIT,
}


@dataclass(frozen=True)
class Stored:
    """A column's bytes, and what the dictionary must say of them."""

    format: Format
    data: ByteStrings
    schema_format: str
    type_mark: str = ""
    """The unit by which a reader knows a type that SDTS lacks."""
    altered: int = 0
    """How many different values held a character that had to become a blank."""


def store(column: Column, null_word: str) -> Stored:
    """Choose a format for a column, and write its values."""
    column = column.compacted()
    if column.type in (FieldType.INTEGER, FieldType.INTEGER64):
        return _integers(column, null_word)
    if column.type is FieldType.REAL:
        if not np.isfinite(column.pool).all():  # Infinity has no decimal form.
            values = np.append(column.pool, np.nan)[column.codes].astype(">f8")
            return Stored(Format("B", 8), ByteStrings.of_rows(values), "BFP64")
        digits = [decimal(value).encode() for value in column.pool.tolist()]
        return Stored(*_laid_out("R", digits, column.codes, null_word), "R")
    return _text(column, null_word)


def _integers(column: Column, null_word: str) -> Stored:
    extremes = (column.pool.min(initial=0), column.pool.max(initial=0))
    width = max(
        *(len(str(extreme)) for extreme in extremes),
        len(null_word) * bool((column.codes < 0).any()),
        (conventions.WIDEST_INT32 + 1) * (column.type is FieldType.INTEGER64),
    )
    null = np.frombuffer(_null(null_word, width), np.uint8)
    pool = np.vstack([decimal_digits(column.pool, width), null])
    return Stored(Format("I", width), ByteStrings.of_rows(pool[column.codes]), "I")


def _text(column: Column, null_word: str) -> Stored:
    texts, mark, altered = column.pool.tolist(), _UNITS.get(column.type, ""), 0
    if column.type is FieldType.BOOLEAN:
        texts = ["FT"[value] for value in texts]
    elif column.type is FieldType.BINARY:
        texts = [value.hex() for value in texts]
    elif column.type is FieldType.DATE:
        texts = [text.replace("-", "") for text in texts]
    elif RESERVED_CHARACTERS.search("".join(texts)):
        altered = sum(bool(RESERVED_CHARACTERS.search(text)) for text in texts)
        texts = [RESERVED_CHARACTERS.sub(" ", text) for text in texts]
    if not mark and any(not text or text[0] == " " or text[-1] == " " for text in texts):
        mark = conventions.VERBATIM_UNIT
        texts = [text if text.strip(" ") else text + " " for text in texts]
    # Null marks mean null only in fixed-length subfields.
    may_fix = mark != conventions.VERBATIM_UNIT and not any(map(conventions.is_null_mark, texts))
    pool = [text.encode() for text in texts]
    return Stored(*_laid_out("A", pool, column.codes, null_word, may_fix), "A", mark, altered)


def _laid_out(
    kind: str, pool: Sequence[bytes], codes: Array, null_word: str, may_fix: bool = True
) -> tuple[Format, ByteStrings]:
    """Pad to one width where that is practical (Part 6 6.6), and else delimit."""
    lengths = np.fromiter(map(len, pool), np.int64, len(pool))
    width = max(int(lengths.max(initial=1)), len(null_word) * bool((codes < 0).any()))
    usual = np.append(lengths, 0)[codes].sum() / max(len(codes), 1)
    if not may_fix or width > _ALWAYS_FIXED + 2 * usual:
        return Format(kind), ByteStrings.of([*pool, b""]).take(codes % (len(pool) + 1))
    pad = bytes.ljust if kind == "A" else bytes.rjust
    padded = b"".join([*(pad(value, width) for value in pool), _null(null_word, width)])
    return Format(kind, width), ByteStrings.of_rows(np.frombuffer(padded, f"V{width}")[codes])


def _null(word: str, width: int) -> bytes:
    return word.encode().ljust(width)[:width] if word else b"?" * width
