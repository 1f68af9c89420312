"""Give a column of text the type that all its cells have, if that loses nothing."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from ..arrays import joined
from ..model import Column, FieldType
from .columns import is_real_date, text_column

Chunks = Callable[[], Iterable[Sequence[str]]]

_INTEGER = r"-?[1-9][0-9]{0,18}|0"
_DATE = r"[0-9]{4}-[0-9]{2}-[0-9]{2}"
_DATETIME = rf"{_DATE}[T ]\d\d:\d\d:\d\d(\.\d+)?(Z|[+-]\d\d:\d\d)?"
_LONG_DIGITS = re.compile(r"[1-9][0-9.,]{19}[0-9]*[1-9]")


def typed_column(name: str, chunks: Chunks, mark: str = ".") -> Column:
    """Type a column. Codes such as 007 stay text, and so do 1.1 and 1.10 in one column."""
    if _all_match(chunks, _INTEGER):
        numbers = _integers(name, chunks)
    elif _all_match(chunks, _real_pattern(mark)):
        numbers = _reals(name, chunks, mark)
    else:
        numbers = None
    if numbers is not None:
        return numbers
    text = text_column(name, ([cell or None for cell in chunk] for chunk in chunks()))
    typed = _booleans(text) or _dates(text)
    if typed is None or len(typed.pool) < len(text.pool):
        return text
    return typed.take(text.codes)


def _real_pattern(mark: str) -> str:
    whole = rf"0|[1-9][0-9]{{0,14}}|(?=\{mark})"
    fraction = rf"\{mark}[0-9]+(?:[eE][-+]?[0-9]{{1,2}})?"
    bare_exponent = "(?<=[0-9])[eE][-+][0-9]{2}"  # Not 1E5, which may well be a name.
    return f"[-+]?(?:{whole})(?:{fraction}|{bare_exponent})?"


def _filled(chunks: Chunks) -> Iterator[str]:
    return (cell for chunk in chunks() for cell in chunk if cell)


def _all_match(chunks: Chunks, pattern: str) -> bool:
    return any(_filled(chunks)) and all(map(re.compile(pattern).fullmatch, _filled(chunks)))


def _integers(name: str, chunks: Chunks) -> Column | None:
    try:
        values = [np.array([int(cell or 0) for cell in chunk], np.int64) for chunk in chunks()]
    except OverflowError:
        return None
    valid = [np.fromiter(map(bool, chunk), bool, len(chunk)) for chunk in chunks()]
    return Column.of_numbers(name, joined(values), valid=joined(valid, bool))


def _reals(name: str, chunks: Chunks, mark: str) -> Column | None:
    pieces = [
        np.array([float(cell.replace(mark, ".") or "nan") for cell in chunk], np.float64)
        for chunk in chunks()
    ]
    values = joined(pieces, np.float64)
    valid = ~np.isnan(values)
    spellings = np.fromiter(map(hash, _filled(chunks)), np.int64)
    merges_cells = len(np.unique(values[valid])) < len(np.unique(spellings))
    if merges_cells or any(map(_LONG_DIGITS.search, _filled(chunks))):
        return None
    return Column.of_numbers(name, values, valid=valid)


def _booleans(text: Column) -> Column | None:
    if not len(text.pool) or not all(cell.lower() in ("true", "false") for cell in text.pool):
        return None
    return Column.of(text.name, (cell.lower() == "true" for cell in text.pool), FieldType.BOOLEAN)


def _dates(text: Column) -> Column | None:
    for kind, pattern in ((FieldType.DATE, _DATE), (FieldType.DATETIME, _DATETIME)):
        is_shaped = len(text.pool) and all(map(re.compile(pattern).fullmatch, text.pool))
        if is_shaped and all(map(is_real_date, text.pool)):
            dates = Column.of(text.name, (cell.replace(" ", "T") for cell in text.pool))
            return replace(dates, type=kind)
    return None
