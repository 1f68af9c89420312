"""One attribute's stored values in the copy: the same text, with the new profile's null marks."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import Union

from ...arrays import Array, ByteStrings
from ...decoder import Null
from ...frozen import frozen
from ...iso8211 import Format
from ...standard import Profile, conventions
from ..attributes.values import padded
from ..records import RESERVED_CHARACTERS

Value = Union[str, Null]
_NUMBERS = ("I", "R", "S")
_DELIMITED_MARKS = {Null.UNKNOWN: "", Null.NOT_APPLIED: "", Null.NOT_APPLICABLE: " "}
"""The standard has only the first. The report of logical consistency explains the blank."""


@frozen
class StoredValues:
    """The different values of an attribute, and which of them each row has."""

    kind: str
    width: int | None
    """That of the source's subfield."""
    pool: Sequence[Value]
    codes: Array

    @property
    def nulls(self) -> set[Null]:
        """The kinds of null among them."""
        return {value for value in self.pool if isinstance(value, Null)}

    def mapped(self, change: Callable[[str], str]) -> list[Value]:
        """Give the pool with each text changed."""
        return [value if isinstance(value, Null) else change(value) for value in self.pool]


def laid_out(values: StoredValues, profile: Profile) -> tuple[Format, ByteStrings]:
    """Keep the source's width where the profile's marks allow it, and else delimit."""
    if not _can_be_fixed(values, profile):
        pool = _encoded(values.pool, _DELIMITED_MARKS)
        return Format(values.kind), ByteStrings.of(pool).take(values.codes)
    marks = {null: null.value if profile.null_word else "" for null in Null}
    width = max([values.width or 1, *map(len, _encoded(values.pool, marks))])
    if not profile.null_word:
        marks.update({Null.UNKNOWN: "?" * width, Null.NOT_APPLIED: "?" * width})
    form = Format(values.kind, width)
    return form, padded(_encoded(values.pool, marks), values.codes, form)


def _can_be_fixed(values: StoredValues, profile: Profile) -> bool:
    if values.width is None:
        return False
    if values.kind in _NUMBERS and values.nulls == {Null.UNKNOWN}:
        return False  # Other readers would parse the marks as 0.
    if not profile.null_word:
        return True
    if values.width == 1 and values.nulls:
        return False  # A word would make each flag nine times as long.
    return not any(value in conventions.NULL_WORDS for value in values.pool)


def _encoded(pool: Sequence[Value], marks: Mapping[Null, str]) -> list[bytes]:
    texts = (marks[value] if isinstance(value, Null) else value for value in pool)
    return [RESERVED_CHARACTERS.sub(" ", text).encode() for text in texts]
