"""The data descriptive record (DDR): which fields a file has, and their subfields' formats."""

from __future__ import annotations

import re
from dataclasses import dataclass
from functools import lru_cache

from .. import limits
from ..errors import DataError, LimitError

UNIT_TERMINATOR = 0x1F
FIELD_TERMINATOR = 0x1E
LEADER_SIZE = 24
TAG_SIZE = 4

_LEADER = re.compile(rb"([ \d]{4}\d).L...(..)([ \d]{4}\d)...([1-9])([1-9]).([1-9])", re.DOTALL)
_ITEM = re.compile(r"(?P<kind>[AIRSCBX])(?:\((?:(?P<width>\d{1,9})|(?P<delimiter>\D))\))?")
_LITTLE_ENDIAN_ITEM = re.compile(r"b([124])([1248])")


@dataclass(frozen=True)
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
        return f"{self.kind}({self.width * 8 if self.kind == 'B' else self.width})"


@dataclass(frozen=True)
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


@dataclass(frozen=True)
class Header:
    """A whole DDR."""

    size: int
    level: str
    tag_size: int
    fields: dict[str, FieldDescription]


def read_header(data: bytes) -> Header:
    """Parse the DDR at the start of `data`."""
    leader = _LEADER.match(data)
    if not leader:
        raise DataError("it is empty" if not data else "it does not begin with an ISO 8211 leader")
    size, base = (int(leader[group].replace(b" ", b"0")) for group in (1, 3))
    length_size, position_size, tag_size = (int(leader[group]) for group in (4, 5, 6))
    control_size = int(leader[2]) if leader[2].isdigit() else 6
    entry_size = tag_size + length_size + position_size
    if max(size, base) > len(data):
        raise DataError("it is cut short inside its descriptive record")
    if base <= LEADER_SIZE or (base - 1 - LEADER_SIZE) % entry_size:
        raise DataError("the directory of its descriptive record is damaged")
    fields, end = {}, base
    for start in range(LEADER_SIZE, base - 1, entry_size):
        entry = data[start : start + entry_size]
        numbers = entry[tag_size:].replace(b" ", b"0")
        if not numbers.isdigit():
            raise DataError("the directory of its descriptive record is damaged")
        position = base + int(numbers[length_size:])
        field_end = position + int(numbers[:length_size])
        tag = entry[:tag_size].decode("latin-1").strip()
        if data[field_end - 1 : field_end] != b"\x1e":
            raise DataError(f"the description of its field {tag} is damaged")
        end = max(end, field_end)
        if tag.lstrip("0") not in ("", "1"):  # The file title and the record identifier.
            fields[tag] = _describe(tag, data[position + control_size : field_end - 1])
    return Header(max(size, end), chr(data[5]), tag_size, fields)


@lru_cache(maxsize=256)
def _describe(tag: str, body: bytes) -> FieldDescription:
    # The Census Bureau ends some names with a field terminator.
    name, label_text, format_text, *_ = [*re.split("[\x1e\x1f]", body.decode("latin-1")), "", ""]
    return describe(tag, name, label_text, format_text)


def describe(tag: str, name: str, label_text: str, format_text: str) -> FieldDescription:
    """Pair labels with formats, forgiving what real producers get wrong."""
    # In an array the last dimension labels a row, and the others only count rows.
    labels = _unique([label.strip() for label in label_text.rpartition("*")[2].split("!")])
    invalid: list[str] = []
    formats = _expand(format_text.strip(), invalid, 0) if format_text.strip() else []
    valued = sum(form.kind != "X" for form in formats)
    if not valued:
        formats, valued = [Format("A")], 1
    columns: list[tuple[str | None, Format]] = []
    remaining = labels[::-1]
    while remaining or (len(columns) < len(formats) and formats[len(columns)].kind == "X"):
        if len(columns) > limits.FORMAT_ITEMS:
            raise LimitError(f"field {tag} has over {limits.FORMAT_ITEMS:,} subfields")
        form = formats[len(columns) % len(formats)]
        columns.append((None if form.kind == "X" else remaining.pop(), form))
    defect = None
    if invalid:
        defect = f"'{invalid[0]}' in {format_text} is no format"
    elif valued % len(labels) and len(labels) % valued:
        defect = f"{format_text} has {valued} formats for {len(labels)} labels"
    return FieldDescription(tag, name, label_text, format_text, tuple(columns), defect)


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
    items, depth, start = [], 0, 0
    for position, character in enumerate(text):
        depth += (character == "(") - (character == ")")
        if character == "," and depth == 0:
            items.append(text[start:position].strip())
            start = position + 1
    return [*items, text[start:].strip()]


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
    return Format(kind, None, ord(match["delimiter"] or "\x1f"))
