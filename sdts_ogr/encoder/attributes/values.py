"""A column as one attribute subfield, in a form from which every value comes back."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...arrays import Array, ByteStrings
from ...frozen import frozen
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


@frozen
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
    """Choose a format for a column, and write its values.

    A null number is an empty subfield, the standard's own null (Part 1 4.1.3.3.9). Other readers
    parse the marks of a fixed-length one as 0.
    """
    column = column.compacted()
    if column.type in (FieldType.INTEGER, FieldType.INTEGER64):
        return _integers(column)
    if column.type is FieldType.REAL:
        return _reals(column)
    return _text(column, null_word)


def _integers(column: Column) -> Stored:
    extremes = (column.pool.min(initial=0), column.pool.max(initial=0))
    width = max(len(str(extreme)) for extreme in extremes)
    if column.type is FieldType.INTEGER64:
        width = max(width, conventions.WIDEST_INT32 + 1)
    is_filled = column.codes >= 0
    digits = decimal_digits(column.pool, width)[column.codes[is_filled]]
    return Stored(
        format=Format("I", width if is_filled.all() else None),
        data=ByteStrings(digits.ravel(), np.where(is_filled, width, 0)),
        schema_format="I",
    )


def _reals(column: Column) -> Stored:
    if not np.isfinite(column.pool).all():  # Infinity has no decimal form.
        values = np.append(column.pool, np.nan)[column.codes].astype(">f8")
        return Stored(
            format=Format("B", 8), data=ByteStrings.of_rows(values), schema_format="BFP64"
        )
    digits = ByteStrings.of(decimal(value).encode() for value in map(float, column.pool))
    if (column.codes >= 0).all() and (width := _practical_width(digits, column.codes)):
        return _fixed("R", digits, column.codes, width)
    return _delimited("R", digits, column.codes)


def _text(column: Column, null_word: str) -> Stored:
    texts = _as_texts(column)
    mark = _UNITS.get(column.type, "")
    altered = 0
    if RESERVED_CHARACTERS.search("".join(texts)):
        altered = sum(bool(RESERVED_CHARACTERS.search(text)) for text in texts)
        texts = [RESERVED_CHARACTERS.sub(" ", text) for text in texts]
    needs_blanks = any(not text or text[0] == " " or text[-1] == " " for text in texts)
    if needs_blanks:
        mark = mark or conventions.VERBATIM_UNIT
        texts = [text if text.strip(" ") else text + " " for text in texts]
    pool = ByteStrings.of(map(str.encode, texts))
    # Padding would be taken for data, and null marks mean null only in fixed-length subfields.
    if needs_blanks or any(map(conventions.is_null_mark, texts)):
        stored = _delimited("A", pool, column.codes)
    else:
        stored = _padded_if_practical(pool, column.codes, null_word)
    return replace(stored, type_mark=mark, altered=altered)


def _as_texts(column: Column) -> list[str]:
    values = column.pool.tolist()
    if column.type is FieldType.BOOLEAN:
        return ["T" if value else "F" for value in values]
    if column.type is FieldType.BINARY:
        return [value.hex() for value in values]
    if column.type is FieldType.DATE:
        return [text.replace("-", "") for text in values]
    return values


def _padded_if_practical(pool: ByteStrings, codes: Array, null_word: str) -> Stored:
    width = _practical_width(pool, codes)
    if width is None:
        return _delimited("A", pool, codes)
    if (codes >= 0).all():
        return _fixed("A", pool, codes, width)
    width = max(width, len(null_word))
    null = null_word.encode() or b"?" * width
    return _fixed("A", ByteStrings.concatenate([pool, ByteStrings.of([null])]), codes, width)


def _practical_width(pool: ByteStrings, codes: Array) -> int | None:
    """Give the width to pad to (Part 6 6.6), unless a few long values would make that wasteful."""
    width = int(pool.lengths.max(initial=1))
    usual = np.append(pool.lengths, 0)[codes].sum() / max(len(codes), 1)
    return width if width <= _ALWAYS_FIXED + 2 * usual else None


def _fixed(kind: str, pool: ByteStrings, codes: Array, width: int) -> Stored:
    data = _padded(pool, codes, Format(kind, width))
    return Stored(format=Format(kind, width), data=data, schema_format=kind)


def _delimited(kind: str, pool: ByteStrings, codes: Array) -> Stored:
    with_null = ByteStrings(pool.data, np.append(pool.lengths, 0))
    data = with_null.take(np.where(codes < 0, len(pool), codes))
    return Stored(format=Format(kind), data=data, schema_format=kind)


def padded(pool: Sequence[bytes], codes: Array, form: Format) -> ByteStrings:
    """Give each row its value at a format's width: text to the left, and numbers to the right."""
    return _padded(ByteStrings.of(pool), codes, form)


def _padded(pool: ByteStrings, codes: Array, form: Format) -> ByteStrings:
    matrix = pool.padded(form.width or 1, align_right=form.kind in "IRS")
    return ByteStrings.of_rows(matrix.take(codes, axis=0))
