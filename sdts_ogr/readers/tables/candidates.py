"""Find in a header the columns that could give each record's position."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence

from ...frozen import frozen
from ..options import TableOptions
from .headings import DEGREE_WORDS, MINUTE_WORDS, SECOND_WORDS, Family, Heading
from .table import NoColumnsError, NoCoordinatesError, NoSuchColumnsError

_GEOMETRY_WORDS = frozenset(("wkt", "ewkt", "wkb", "geometry", "geom", "shape"))
_PLAIN_GEOMETRY_WORDS = _GEOMETRY_WORDS | {"the"}
_PART_WORDS = MINUTE_WORDS | SECOND_WORDS


@frozen
class Pair:
    """Two columns that could be X and Y."""

    x: int
    y: int
    family: Family
    subject: tuple[str, ...] = ()


def pairs_in(
    headings: Sequence[Heading], header: Sequence[str], options: TableOptions
) -> list[Pair]:
    """List the pairs of coordinate columns. Those with a subject count only if no other does."""
    if options.x_field and options.y_field:
        x, y = column_named(header, options.x_field), column_named(header, options.y_field)
        if x is None or y is None:
            return []
        return [Pair(x=x, y=y, family=headings[x].family, subject=headings[x].subject)]
    groups: dict[tuple[Family, tuple[str, ...]], dict[str, list[int]]]
    groups = defaultdict(lambda: {"x": [], "y": []})
    for number, heading in sorted(enumerate(headings), key=lambda item: item[1].rank):
        if heading.axis in ("x", "y") and not _is_a_part(number, headings):
            groups[heading.family, heading.subject][heading.axis].append(number)
    pairs = [
        Pair(x=x, y=y, family=family, subject=subject)
        for (family, subject), columns in sorted(groups.items(), key=lambda item: item[0][0])
        for x, y in _matched(columns["x"], columns["y"])
    ]
    return [pair for pair in pairs if not pair.subject] or pairs


def heights_in(
    headings: Sequence[Heading], header: Sequence[str], pair: Pair, options: TableOptions
) -> list[int]:
    """List the columns that could be Z, the likeliest first."""
    if options.z_field is not None:
        named = column_named(header, options.z_field) if options.z_field else None
        return [] if named is None else [named]
    found = [
        number
        for number, heading in enumerate(headings)
        if heading.axis == "z"
        and heading.subject in ((), pair.subject)
        and number not in (pair.x, pair.y)
    ]
    return sorted(found, key=lambda number: headings[number].rank)


def geometries_in(headings: Sequence[Heading], options: TableOptions) -> list[int]:
    """List the columns whose headings suggest WKT."""
    if options.x_field:
        return []
    return [
        number
        for number, heading in enumerate(headings)
        if "wkt" in heading.words
        or (heading.has(_GEOMETRY_WORDS) and _PLAIN_GEOMETRY_WORDS.issuperset(heading.words))
    ]


def parts_of(degrees: int, headings: Sequence[Heading]) -> list[int]:
    """Find the columns of minutes, and then of seconds, that go with a column of degrees."""
    head = headings[degrees]
    is_whole_angle = head.angle_form or {"dd", "dec", "decimal"}.intersection(head.words)
    if is_whole_angle and not _is_part(headings, degrees + 1, MINUTE_WORDS, head):
        return []
    kin = [
        number
        for number, heading in enumerate(headings)
        if number != degrees and _are_kin(heading, head)
    ]
    if any("max" in heading.words for heading in headings):
        kin = [number for number in kin if head.has(DEGREE_WORDS)]  # `lat_min` may be a minimum.
    if not head.has(DEGREE_WORDS) and any(headings[each].has(DEGREE_WORDS) for each in kin):
        kin = [number for number in kin if number in (degrees + 1, degrees + 2)]
    parts: list[int] = []
    for words in (MINUTE_WORDS, SECOND_WORDS):
        following = degrees + len(parts) + 1
        found = [each for each in (following, *kin) if _is_part(headings, each, words, head)]
        if not found:
            break
        parts.append(found[0])
    return parts


def column_named(header: Sequence[str], name: str) -> int | None:
    """Find a column by its name, in any case if no column has just that spelling."""
    if name in header:
        return header.index(name)
    folded = [heading.strip().casefold() for heading in header]
    wanted = name.strip().casefold()
    return folded.index(wanted) if wanted in folded else None


def nothing_found(header: Sequence[str], options: TableOptions, source: str) -> NoColumnsError:
    """Build the error for a table without the columns that were asked for, or without any."""
    present = ", ".join(header)[:200]
    if options.x_field:
        wanted = f"{options.x_field} and {options.y_field}"
        return NoSuchColumnsError(f"{source}: it has no columns named {wanted}, only: {present}.")
    return NoCoordinatesError(
        f"{source}: no coordinate columns were found among: {present}. Name them with --x-field "
        "and --y-field; or, if there is no header, name all columns, as in --columns PNEZD."
    )


def _matched(xs: Sequence[int], ys: Sequence[int]) -> list[tuple[int, int]]:
    """Pair columns in order. One that is left over is paired with the last of the other axis."""
    if not xs or not ys:
        return []
    count = max(len(xs), len(ys))
    return [(xs[min(each, len(xs) - 1)], ys[min(each, len(ys) - 1)]) for each in range(count)]


def _are_kin(first: Heading, second: Heading) -> bool:
    is_angle = first.family is second.family is Family.ANGLES
    return is_angle and (first.axis, first.subject) == (second.axis, second.subject)


def _is_part(
    headings: Sequence[Heading], number: int, words: frozenset[str], head: Heading
) -> bool:
    """Whether a column is headed just `min`, say, or is named like the degrees but for that."""
    if number >= len(headings):
        return False
    heading = headings[number]
    if not heading.has(words) or heading.has((DEGREE_WORDS | _PART_WORDS) - words - {"s"}):
        return False
    return words.issuperset(heading.words) or _are_kin(heading, head)


def _is_a_part(number: int, headings: Sequence[Heading]) -> bool:
    """Whether a column holds only minutes or seconds. Alone, `m` is metres and `s` is south."""
    heading = headings[number]
    if heading.family is not Family.ANGLES or heading.has(DEGREE_WORDS) or heading.angle_form:
        return False
    if heading.has(_PART_WORDS - {"m", "s"}):
        return True
    others = (each for each in range(len(headings)) if _are_kin(headings[each], heading))
    return any(number in parts_of(other, headings) for other in others if other < number)
