"""Write a level 2 data descriptive file from whole columns."""

from __future__ import annotations

import io
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby

import numpy as np

from ..arrays import Array, ByteStrings, constant, offsets_of
from ..frozen import frozen
from .description import LEADER_SIZE, TAG_SIZE, Format

_LONGEST_STATED_LENGTH = 99_999
_USUAL_NUMBER_WIDTH = 6
_BATCH = 8_192


@frozen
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


@frozen
class _Layout:
    """What the leaders and directories of all records have in common."""

    tags: Sequence[str]
    identifier: bytes
    leaders: int
    """How many records have a leader."""
    length_size: int
    position_size: int

    @classmethod
    def of(
        cls, tags: Sequence[str], lengths: Sequence[Array], identifier: bytes, leaders: int
    ) -> _Layout:
        """Size the directory's entries, given each field's length in each record."""
        positions, last_position = np.zeros(leaders, np.int64), 0
        for own in lengths:
            last_position = max(last_position, positions[own[:leaders] > 0].max(initial=0))
            positions += own[:leaders]
        return cls(
            tags=tags,
            identifier=identifier,
            leaders=leaders,
            length_size=len(str(max(own[:leaders].max() for own in lengths))),
            position_size=len(str(last_position)),
        )


def decimal_digits(numbers: Array, width: int, fill: bytes = b" ") -> Array:
    """Write integers right-aligned, one in each row of a byte matrix."""
    matrix = np.empty((len(numbers), width), np.uint8)
    for start in range(0, len(numbers), _BATCH):
        _write_digits(numbers[start : start + _BATCH], matrix[start : start + _BATCH], fill)
    return matrix


def _write_digits(numbers: Array, matrix: Array, fill: bytes) -> None:
    width = matrix.shape[1]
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


def write(title: str, fields: Sequence[FieldData], count: int) -> bytes:
    """Write `count` records. Those at the end that share a layout drop their leaders."""
    output = io.BytesIO()
    output.write(_descriptive_record(title, fields))
    if not count:
        return output.getvalue()
    number_width = max(len(str(count)), _USUAL_NUMBER_WIDTH)
    lengths = [constant(number_width + 1, count), *map(_area_lengths, fields)]
    layout = _Layout.of(
        tags=["0001", *(field.tag for field in fields)],
        lengths=lengths,
        identifier=b" D     ",
        leaders=_leaders_needed(lengths),
    )
    # A batch at a time, since putting records together copies their bytes several times.
    starts = range(0, count, _BATCH)
    for first, *batch in zip(starts, *(_batches(field, count) for field in fields)):
        numbers = _record_numbers(first, min(first + _BATCH, count), number_width)
        records = _assemble([numbers, *map(_field_areas, batch)], layout, first, count)
        output.write(records.data.tobytes())
    return output.getvalue()


def _descriptive_record(title: str, fields: Sequence[FieldData]) -> bytes:
    descriptions = [b"0000;&" + title.encode("ascii"), b"0100;&DDF RECORD IDENTIFIER"]
    descriptions += map(_describe, fields)
    areas = [ByteStrings.of([text + b"\x1e"]) for text in descriptions]
    layout = _Layout.of(
        tags=["0000", "0001", *(field.tag for field in fields)],
        lengths=[area.lengths for area in areas],
        identifier=b"2L   06",
        leaders=1,
    )
    return _assemble(areas, layout, first=0, count=1).data.tobytes()


def _batches(field: FieldData, count: int) -> Iterator[FieldData]:
    """Cut a field into the pieces that belong to each batch of records."""
    bounds = np.append(np.arange(0, count, _BATCH), count)
    rows = bounds if field.counts is None else offsets_of(field.counts)[bounds]
    pieces = zip(*(values.split(rows) for _, _, values in field.subfields))
    for start, own in zip(bounds.tolist(), pieces):
        yield replace(
            field,
            subfields=[(label, form, each) for (label, form, _), each in zip(field.subfields, own)],
            counts=None if field.counts is None else field.counts[start : start + _BATCH],
        )


def _record_numbers(start: int, stop: int, width: int) -> ByteStrings:
    digits = decimal_digits(np.arange(start, stop) + 1, width)
    terminators = ByteStrings.repeated(b"\x1e", stop - start)
    return ByteStrings.interleave([ByteStrings.of_rows(digits), terminators])


def _area_lengths(field: FieldData) -> Array:
    """Give the length of a field in each record, as `_field_areas` will write it."""
    delimiters = sum(form.width is None for _, form, _ in field.subfields)
    lengths = np.full(len(field.subfields[0][2]), delimiters)
    for _, _, values in field.subfields:
        lengths += values.lengths
    if field.counts is not None and (field.counts != 1).any():
        lengths = np.diff(offsets_of(lengths)[offsets_of(field.counts)])
    if field.subfields[-1][1].width is not None:
        lengths[lengths > 0] += 1
    return lengths.astype(np.int32)


def _leaders_needed(lengths: Sequence[Array]) -> int:
    """Count the records up to the first whose layout all later ones share."""
    count = len(lengths[0])
    if sum(int(own[-1]) for own in lengths) > _LONGEST_STATED_LENGTH // 2:
        return count  # Readers size a dropped leader's records from its stated length.
    differs = np.zeros(count, bool)
    for own in lengths:
        differs |= own != own[-1]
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


def _assemble(areas: Sequence[ByteStrings], layout: _Layout, first: int, count: int) -> ByteStrings:
    """Make records of field areas, from position `first` in a file of `count` records."""
    size = len(areas[0])
    leaders = min(layout.leaders - first, size)
    if leaders <= 0:
        return ByteStrings.interleave(areas)
    lengths = np.stack([area.lengths[:leaders] for area in areas], axis=1)
    directories = _directories(layout, lengths)
    bases = LEADER_SIZE + directories.lengths + 1
    leader_rows = _leaders(layout, bases=bases, totals=bases + lengths.sum(axis=1))
    if first + leaders == layout.leaders < count:
        leader_rows[-1, 6] = ord("R")
    heads = ByteStrings.interleave(
        [ByteStrings.of_rows(leader_rows), directories, ByteStrings.repeated(b"\x1e", leaders)]
    )
    heads = ByteStrings(heads.data, np.pad(heads.lengths, (0, size - leaders)))
    return ByteStrings.interleave([heads, *areas])


def _directories(layout: _Layout, lengths: Array) -> ByteStrings:
    positions = np.cumsum(lengths, axis=1) - lengths
    present = lengths > 0
    tags = np.frombuffer("".join(tag.ljust(TAG_SIZE) for tag in layout.tags).encode(), np.uint8)
    entries = np.hstack(
        [
            tags.reshape(-1, TAG_SIZE)[np.nonzero(present)[1]],
            decimal_digits(lengths[present], layout.length_size, fill=b"0"),
            decimal_digits(positions[present], layout.position_size, fill=b"0"),
        ]
    )
    return ByteStrings.of_rows(entries).grouped(present.sum(axis=1))


def _leaders(layout: _Layout, bases: Array, totals: Array) -> Array:
    entry_map = b"%d%d0%d" % (layout.length_size, layout.position_size, TAG_SIZE)
    template = b"00000%s00000   %s" % (layout.identifier, entry_map)
    rows = np.tile(np.frombuffer(template, np.uint8), (len(bases), 1))
    stated = np.where(totals > _LONGEST_STATED_LENGTH, 0, totals)
    rows[:, :5] = decimal_digits(stated, 5, fill=b"0")
    rows[:, 12:17] = decimal_digits(bases, 5, fill=b"0")
    return rows
