"""Write a level 2 data descriptive file from whole columns."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby

import numpy as np

from ..arrays import Array, ByteStrings, offsets_of
from .description import LEADER_SIZE, TAG_SIZE, Format

_LONGEST_STATED_LENGTH = 99_999


@dataclass(frozen=True)
class FieldData:
    """One field of every record of a file."""

    tag: str
    name: str
    subfields: Sequence[tuple[str, Format, ByteStrings]]
    """Label, format and each row's bytes. Fixed subfields come at their full width."""
    counts: Array | None = None
    """Rows in each record; a record with none omits the field. By default one each."""
    repeats: bool = False
    row_labels: Sequence[str] = ()
    """For an array with a fixed number of rows, their names."""


def decimal_digits(numbers: Array, width: int, fill: bytes = b" ") -> Array:
    """Write integers right-aligned, one in each row of a byte matrix."""
    matrix = np.empty((len(numbers), width), np.uint8)
    rest = np.abs(numbers.astype(np.int64)).astype(np.uint64)
    needs_sign = numbers < 0
    for column in range(width - 1, -1, -1):
        is_digit = (rest > 0) | (column == width - 1)
        rest, digits = np.divmod(rest, np.uint64(10))
        padding = np.where(needs_sign, np.uint8(ord("-")), np.uint8(fill[0]))
        matrix[:, column] = np.where(is_digit, digits.astype(np.uint8) + 48, padding)
        needs_sign &= is_digit
    if rest.any() or needs_sign.any():
        raise ValueError(f"a number does not fit in {width} characters")
    return matrix


def write(title: str, fields: Sequence[FieldData], count: int) -> bytes:
    """Write `count` records. Those at the end that share a layout drop their leaders."""
    descriptions = [
        ("0000", b"0000;&" + title.encode("ascii")),
        ("0001", b"0100;&DDF RECORD IDENTIFIER"),
        *((field.tag, _describe(field)) for field in fields),
    ]
    described = [(tag, ByteStrings.of([text + b"\x1e"])) for tag, text in descriptions]
    header = _assemble(described, b"2L   06", 1)
    if not count:
        return bytes(header)

    numbers = decimal_digits(np.arange(1, count + 1), max(len(str(count)), 6))
    identifiers = ByteStrings.interleave(
        [ByteStrings.of_rows(numbers), ByteStrings.repeated(b"\x1e", count)]
    )
    areas = [("0001", identifiers), *((field.tag, _field_areas(field)) for field in fields)]
    differs = np.zeros(count, bool)
    for _, area in areas:
        differs |= area.lengths != area.lengths[-1]
    leaders = int(np.flatnonzero(differs)[-1]) + 2 if differs.any() else 1
    if sum(int(area.lengths[-1]) for _, area in areas) > _LONGEST_STATED_LENGTH // 2:
        leaders = count  # Readers size a dropped leader's records from its stated length.
    return bytes(header + _assemble(areas, b" D     ", leaders))


def _describe(field: FieldData) -> bytes:
    labels = "!".join(label for label, _, _ in field.subfields)
    runs = [(form, len(list(run))) for form, run in groupby(f for _, f, _ in field.subfields)]
    formats = ",".join(f"{count if count > 1 else ''}{form}" for form, count in runs)
    is_array = field.repeats or bool(field.row_labels)
    if is_array:
        labels = "!".join(field.row_labels) + "*" + labels
        if all(form.is_binary for form, _ in runs):
            formats = f"{len(field.row_labels) or ''}({formats})"
    text = f"{2 if is_array else 1}600;&{field.name}\x1f{labels}\x1f({formats})"
    return text.encode("ascii")


def _field_areas(field: FieldData) -> ByteStrings:
    pieces = []
    for _, form, values in field.subfields:
        pieces.append(values)
        if form.width is None:
            pieces.append(ByteStrings.repeated(b"\x1f", len(values)))
    rows = ByteStrings.interleave(pieces)
    areas = rows if field.counts is None else rows.grouped(field.counts)
    present = areas.lengths > 0
    if field.subfields[-1][1].width is None:
        # The field terminator takes the place of the last unit terminator.
        areas.data[offsets_of(areas.lengths)[1:][present] - 1] = 0x1E
        return areas
    terminators = np.full(int(present.sum()), 0x1E, np.uint8)
    return ByteStrings.interleave([areas, ByteStrings(terminators, present.astype(np.int64))])


def _assemble(areas: Sequence[tuple[str, ByteStrings]], identifier: bytes, leaders: int) -> bytes:
    """Put a leader and a directory before the field areas of the first `leaders` records."""
    count = len(areas[0][1])
    lengths = np.stack([area.lengths[:leaders] for _, area in areas], axis=1)
    positions = np.cumsum(lengths, axis=1) - lengths
    present = lengths > 0
    length_size, position_size = len(str(lengths.max())), len(str(positions[present].max()))
    entry_size = TAG_SIZE + length_size + position_size
    bases = LEADER_SIZE + present.sum(axis=1) * entry_size + 1
    totals = bases + lengths.sum(axis=1)

    template = b"00000%s00000   %d%d0%d" % (identifier, length_size, position_size, TAG_SIZE)
    leader = np.tile(np.frombuffer(template, np.uint8), (leaders, 1))
    leader[:, :5] = decimal_digits(np.where(totals > _LONGEST_STATED_LENGTH, 0, totals), 5, b"0")
    leader[:, 12:17] = decimal_digits(bases, 5, b"0")
    if leaders < count:
        leader[-1, 6] = ord("R")
    tags = np.frombuffer("".join(tag.ljust(TAG_SIZE) for tag, _ in areas).encode(), np.uint8)
    entries = np.hstack(
        [
            tags.reshape(-1, TAG_SIZE)[np.nonzero(present)[1]],
            decimal_digits(lengths[present], length_size, b"0"),
            decimal_digits(positions[present], position_size, b"0"),
        ]
    )
    heads = ByteStrings.interleave(
        [
            ByteStrings.of_rows(leader),
            ByteStrings.of_rows(entries).grouped(present.sum(axis=1)),
            ByteStrings.repeated(b"\x1e", leaders),
        ]
    )
    heads = ByteStrings(heads.data, np.pad(heads.lengths, (0, count - leaders)))
    return ByteStrings.interleave([heads, *(area for _, area in areas)]).data.tobytes()
