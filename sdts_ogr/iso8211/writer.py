"""Write a level 2 data descriptive file from whole columns."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby

import numpy as np

from ..arrays import Array, ByteStrings, offsets_of
from .description import LEADER_SIZE, TAG_SIZE, Format

_LONGEST_STATED_LENGTH = 99_999
_USUAL_NUMBER_WIDTH = 6
_Areas = Sequence[tuple[str, ByteStrings]]
"""Each field's tag, and its bytes in each record."""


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
        matrix[:, column] = np.where(is_digit, digits.astype(np.uint8) + ord("0"), padding)
        needs_sign &= is_digit
    if rest.any() or needs_sign.any():
        raise ValueError(f"a number does not fit in {width} characters")
    return matrix


def write(title: str, fields: Sequence[FieldData], count: int) -> bytes:
    """Write `count` records. Those at the end that share a layout drop their leaders."""
    header = _descriptive_record(title, fields)
    if not count:
        return header
    areas = [("0001", _record_numbers(count))]
    areas += [(field.tag, _field_areas(field)) for field in fields]
    return header + _assemble(areas, identifier=b" D     ", leaders=_leaders_needed(areas))


def _descriptive_record(title: str, fields: Sequence[FieldData]) -> bytes:
    descriptions = [
        ("0000", b"0000;&" + title.encode("ascii")),
        ("0001", b"0100;&DDF RECORD IDENTIFIER"),
    ]
    descriptions += [(field.tag, _describe(field)) for field in fields]
    areas = [(tag, ByteStrings.of([text + b"\x1e"])) for tag, text in descriptions]
    return _assemble(areas, identifier=b"2L   06", leaders=1)


def _record_numbers(count: int) -> ByteStrings:
    digits = decimal_digits(np.arange(1, count + 1), max(len(str(count)), _USUAL_NUMBER_WIDTH))
    terminators = ByteStrings.repeated(b"\x1e", count)
    return ByteStrings.interleave([ByteStrings.of_rows(digits), terminators])


def _leaders_needed(areas: _Areas) -> int:
    """Count the records up to the first whose layout all later ones share."""
    count = len(areas[0][1])
    if sum(int(area.lengths[-1]) for _, area in areas) > _LONGEST_STATED_LENGTH // 2:
        return count  # Readers size a dropped leader's records from its stated length.
    differs = np.zeros(count, bool)
    for _, area in areas:
        differs |= area.lengths != area.lengths[-1]
    if not differs.any():
        return 1
    return int(np.flatnonzero(differs)[-1]) + 2


def _describe(field: FieldData) -> bytes:
    labels = "!".join(label for label, _, _ in field.subfields)
    formats = [form for _, form, _ in field.subfields]
    format_text = ",".join(_repeated(form, len(list(run))) for form, run in groupby(formats))
    controls = "1600;&"
    if field.repeats or field.row_labels:
        controls = "2600;&"
        labels = "!".join(field.row_labels) + "*" + labels
        if all(form.is_binary for form in formats):
            format_text = f"{len(field.row_labels) or ''}({format_text})"
    return f"{controls}{field.name}\x1f{labels}\x1f({format_text})".encode("ascii")


def _repeated(form: Format, count: int) -> str:
    return f"{count}{form}" if count > 1 else str(form)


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


def _assemble(areas: _Areas, identifier: bytes, leaders: int) -> bytes:
    """Put a leader and a directory before the field areas of the first `leaders` records."""
    count = len(areas[0][1])
    lengths = np.stack([area.lengths[:leaders] for _, area in areas], axis=1)
    directories, entry_map = _directories([tag for tag, _ in areas], lengths)
    bases = LEADER_SIZE + directories.lengths + 1
    leader_rows = _leaders(identifier, entry_map, bases=bases, totals=bases + lengths.sum(axis=1))
    if leaders < count:
        leader_rows[-1, 6] = ord("R")
    heads = ByteStrings.interleave(
        [ByteStrings.of_rows(leader_rows), directories, ByteStrings.repeated(b"\x1e", leaders)]
    )
    heads = ByteStrings(heads.data, np.pad(heads.lengths, (0, count - leaders)))
    return ByteStrings.interleave([heads] + [area for _, area in areas]).data.tobytes()


def _directories(tags: Sequence[str], lengths: Array) -> tuple[ByteStrings, bytes]:
    """Give each record's directory, and the leader's entry map that describes them all."""
    positions = np.cumsum(lengths, axis=1) - lengths
    present = lengths > 0
    length_size = len(str(lengths.max()))
    position_size = len(str(positions[present].max()))
    tag_bytes = np.frombuffer("".join(tag.ljust(TAG_SIZE) for tag in tags).encode(), np.uint8)
    entries = np.hstack(
        [
            tag_bytes.reshape(-1, TAG_SIZE)[np.nonzero(present)[1]],
            decimal_digits(lengths[present], length_size, fill=b"0"),
            decimal_digits(positions[present], position_size, fill=b"0"),
        ]
    )
    entry_map = b"%d%d0%d" % (length_size, position_size, TAG_SIZE)
    return ByteStrings.of_rows(entries).grouped(present.sum(axis=1)), entry_map


def _leaders(identifier: bytes, entry_map: bytes, bases: Array, totals: Array) -> Array:
    template = b"00000%s00000   %s" % (identifier, entry_map)
    rows = np.tile(np.frombuffer(template, np.uint8), (len(bases), 1))
    stated = np.where(totals > _LONGEST_STATED_LENGTH, 0, totals)
    rows[:, :5] = decimal_digits(stated, 5, fill=b"0")
    rows[:, 12:17] = decimal_digits(bases, 5, fill=b"0")
    return rows
