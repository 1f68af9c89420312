"""The data descriptive record (DDR): which fields a file has, and their subfields' formats."""

from __future__ import annotations

import re
from collections.abc import Iterator
from functools import cached_property, lru_cache

from .. import limits
from ..errors import DataError, LimitError
from ..frozen import frozen

UNIT_TERMINATOR = 0x1F
FIELD_TERMINATOR = 0x1E
LEADER_SIZE = 24
TAG_SIZE = 4

_USUAL_CONTROL_SIZE = 6
_LEADER = re.compile(
    rb"(?P<size>[ \d]{4}\d)(?P<level>.)L...(?P<control_size>..)(?P<base>[ \d]{4}\d)..."
    rb"(?P<length_size>[1-9])(?P<position_size>[1-9]).(?P<tag_size>[1-9])",
    re.DOTALL,
)
_DAMAGED_DIRECTORY = "the directory of its descriptive record is damaged"
_ITEM = re.compile(r"(?P<kind>[AIRSCBX])(?:\((?:(?P<width>\d{1,9})|(?P<delimiter>\D))\))?")
_LITTLE_ENDIAN_ITEM = re.compile(r"b([124])([1248])")


@frozen
class Format:
    """How one subfield is stored."""

    kind: str
    """A, I, R, S, C, B or X; or b1, b2 or b4 for the little-endian forms."""
    width: int | None = None
    """In bytes. None if the subfield runs to its delimiter."""
    delimiter: int = UNIT_TERMINATOR

    @property
    def is_binary(self) -> bool:
        """Whether any byte, a terminator too, can be data."""
        return self.kind[0] in "Bb"

    def __str__(self) -> str:
        if self.width is None:
            return self.kind
        if self.kind == "B":
            return f"B({self.width * 8})"
        return f"{self.kind}({self.width})"


@frozen
class FieldDescription:
    """One field, as the DDR describes it."""

    tag: str
    name: str
    label_text: str
    format_text: str
    columns: tuple[tuple[str | None, Format], ...]
    """One row's subfields, in order. Filler has no label."""
    defect: str | None = None
    """What is wrong with the format controls, if they had to be read leniently."""

    @property
    def labels(self) -> list[str]:
        """The subfields' labels, without padding."""
        return [label for label, _ in self.columns if label is not None]

    @cached_property
    def row_width(self) -> int:
        """The bytes in a row; 0 if any subfield is delimited."""
        widths = [form.width or 0 for _, form in self.columns]
        return sum(widths) if all(widths) else 0

    @cached_property
    def places(self) -> dict[str, tuple[int, Format, int]]:
        """Each label's column, its format, and where it begins in a row of fixed width."""
        places: dict[str, tuple[int, Format, int]] = {}
        offset = 0
        for column, (label, form) in enumerate(self.columns):
            if label is not None:
                places.setdefault(label, (column, form, offset))
            offset += form.width or 0
        return places


@frozen
class Header:
    """A whole DDR."""

    size: int
    level: str
    tag_size: int
    fields: dict[str, FieldDescription]


def read_header(data: bytes) -> Header:
    """Parse the DDR at the start of `data`."""
    if not data:
        raise DataError("it is empty")
    leader = _leader(data)
    size = max(_padded_number(leader["size"]), _padded_number(leader["base"]))
    if size > len(data):
        raise DataError("it is cut short inside its descriptive record")
    try:
        return _header(data[:size], size)
    except DataError:  # Its fields may run on beyond the size that it states.
        return _header.__wrapped__(data, size)


@lru_cache(maxsize=32)
def _header(data: bytes, size: int) -> Header:
    """Parse a DDR once, though a transfer's catalog and then its module both want it."""
    leader = _leader(data)
    control_size = _USUAL_CONTROL_SIZE
    if leader["control_size"].isdigit():
        control_size = int(leader["control_size"])

    fields = {}
    for tag, start, end in _directory(data, leader):
        if data[end - 1 : end] != b"\x1e":
            raise DataError(f"the description of its field {tag} is damaged")
        size = max(size, end)
        if tag.lstrip("0") not in ("", "1"):  # The file title and the record identifier.
            fields[tag] = _describe(tag, data[start + control_size : end - 1])
    return Header(
        size=size,
        level=leader["level"].decode("latin-1"),
        tag_size=int(leader["tag_size"]),
        fields=fields,
    )


def _leader(data: bytes) -> re.Match[bytes]:
    leader = _LEADER.match(data)
    if not leader:
        raise DataError("it does not begin with an ISO 8211 leader")
    return leader


def _padded_number(digits: bytes) -> int:
    return int(digits.replace(b" ", b"0"))


def _directory(data: bytes, leader: re.Match[bytes]) -> Iterator[tuple[str, int, int]]:
    """Yield each field's tag, start and end."""
    base = _padded_number(leader["base"])
    tag_size = int(leader["tag_size"])
    length_size = int(leader["length_size"])
    entry_size = tag_size + length_size + int(leader["position_size"])
    if base <= LEADER_SIZE or (base - 1 - LEADER_SIZE) % entry_size:
        raise DataError(_DAMAGED_DIRECTORY)
    for position in range(LEADER_SIZE, base - 1, entry_size):
        entry = data[position : position + entry_size]
        numbers = entry[tag_size:].replace(b" ", b"0")
        if not numbers.isdigit():
            raise DataError(_DAMAGED_DIRECTORY)
        start = base + int(numbers[length_size:])
        yield entry[:tag_size].decode("latin-1").strip(), start, start + int(numbers[:length_size])


@lru_cache(maxsize=256)
def _describe(tag: str, body: bytes) -> FieldDescription:
    # The Census Bureau ends some names with a field terminator.
    parts = re.split("[\x1e\x1f]", body.decode("latin-1")) + ["", ""]
    return describe(tag, name=parts[0], label_text=parts[1], format_text=parts[2])


def describe(tag: str, name: str, label_text: str, format_text: str) -> FieldDescription:
    """Pair labels with formats, forgiving what real producers get wrong."""
    # In an array the last dimension labels a row, and the others only count rows.
    labels = _unique([label.strip() for label in label_text.rpartition("*")[2].split("!")])
    invalid: list[str] = []
    formats = _expand(format_text.strip(), invalid, depth=0) if format_text.strip() else []
    if all(form.kind == "X" for form in formats):
        formats = [Format("A")]
    valued = sum(form.kind != "X" for form in formats)
    defect = None
    if invalid:
        defect = f"'{invalid[0]}' in {format_text} is no format"
    elif valued % len(labels) and len(labels) % valued:
        defect = f"{format_text} has {valued} formats for {len(labels)} labels"
    return FieldDescription(
        tag=tag,
        name=name,
        label_text=label_text,
        format_text=format_text,
        columns=_paired(tag, labels, formats),
        defect=defect,
    )


def _paired(
    tag: str, labels: list[str], formats: list[Format]
) -> tuple[tuple[str | None, Format], ...]:
    """Cycle the formats until each label has one, and keep any filler that follows."""
    columns: list[tuple[str | None, Format]] = []
    remaining = labels[::-1]
    while remaining or (len(columns) < len(formats) and formats[len(columns)].kind == "X"):
        if len(columns) > limits.FORMAT_ITEMS:
            raise LimitError(f"field {tag} has over {limits.FORMAT_ITEMS:,} subfields")
        form = formats[len(columns) % len(formats)]
        label = None if form.kind == "X" else remaining.pop()
        columns.append((label, form))
    return tuple(columns)


def _unique(labels: list[str]) -> list[str]:
    """Add a number to repeated labels, so that no subfield hides another."""
    result: dict[str, None] = {}
    uses: dict[str, int] = {}
    for label in labels:
        candidate = label
        while candidate in result:
            uses[label] = uses.get(label, 1) + 1
            candidate = f"{label}_{uses[label]}"
        result[candidate] = None
    return list(result)


def _expand(text: str, invalid: list[str], depth: int) -> list[Format]:
    if depth > limits.FORMAT_DEPTH:
        raise LimitError(f"its format controls nest over {limits.FORMAT_DEPTH} deep")
    formats: list[Format] = []
    for item in _split(text):
        body = item.lstrip("0123456789")
        digits = item[: len(item) - len(body)]
        if body.startswith("(") and body.endswith(")"):
            repeated = _expand(body[1:-1], invalid, depth + 1)
        elif form := _parse_item(body):
            repeated = [form]
        else:
            invalid.append(item)
            repeated = [Format("A")]
        count = int(digits[:12] or 1)
        if len(formats) + count * max(len(repeated), 1) > limits.FORMAT_ITEMS:
            raise LimitError(f"its format controls repeat over {limits.FORMAT_ITEMS:,} times")
        formats += repeated * count
    return formats


def _split(text: str) -> list[str]:
    """Split at the commas outside parentheses."""
    items = []
    depth = start = 0
    for position, character in enumerate(text):
        if character == "(":
            depth += 1
        elif character == ")":
            depth -= 1
        elif character == "," and depth == 0:
            items.append(text[start:position].strip())
            start = position + 1
    items.append(text[start:].strip())
    return items


def _parse_item(text: str) -> Format | None:
    if match := _LITTLE_ENDIAN_ITEM.fullmatch(text):
        return Format(f"b{match[1]}", int(match[2]))
    match = _ITEM.fullmatch(text)
    if not match:
        return None
    kind, width = match["kind"], int(match["width"] or 0)
    if kind == "B":
        return Format(kind, (width + 7) // 8) if width else None
    if width or kind == "X":
        return Format(kind, width or 1)
    return Format(kind, delimiter=ord(match["delimiter"] or "\x1f"))
