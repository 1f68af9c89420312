"""Well-known text that keeps every bit of each coordinate, for GDAL before 3.8."""

from __future__ import annotations

import math

import numpy as np

from ..arrays import Array, offsets_of
from . import simple_features as sf
from .geometry import Geometry, Kind

_FOUR_DIGITS = (np.arange(10_000)[:, None] // [1000, 100, 10, 1] % 10 + ord("0")).astype(np.uint8)
_NUMERALS = {width: _FOUR_DIGITS[:, -width:].copy().view(f"S{width}") for width in range(1, 5)}
"""Every number of up to four digits, at each width."""
_SURE_DIGITS = 15
"""A float holds any decimal number of so many digits."""
_UNTAGGED_MEMBER = {
    Kind.POLYGON: Kind.LINE,
    Kind.MULTIPOINT: Kind.POINT,
    Kind.MULTILINE: Kind.LINE,
    Kind.MULTIPOLYGON: Kind.POLYGON,
    sf.COMPOUND_CURVE: Kind.LINE,
    sf.CURVE_POLYGON: Kind.LINE,
    sf.MULTI_CURVE: Kind.LINE,
    sf.MULTI_SURFACE: Kind.POLYGON,
}


def to_wkt(geometry: Geometry, layer_type: int = 0) -> list[str | None]:
    """Write each feature; None for one with no geometry."""
    groups = geometry.by_dimension()
    if len(groups) == 1:
        return _to_wkt(geometry, layer_type)
    texts = np.empty(len(geometry), object)
    for rows, own in groups:
        texts[rows] = _to_wkt(own, layer_type)
    return texts.tolist()


def _to_wkt(geometry: Geometry, layer_type: int) -> list[str | None]:
    text, offsets = _vertex_text(geometry.coordinates)
    suffix = " Z" if geometry.has_z else ""
    tags = [name.upper() + suffix for name in sf.TYPE_NAMES]
    if geometry.arc_middles is None and geometry.kinds.max(initial=0) <= Kind.POLYGON:
        bounds = offsets[geometry.path_offsets].tolist()
        paths = [text[start : end - 1] for start, end in zip(bounds, bounds[1:])]
        firsts = geometry.part_offsets[geometry.feature_offsets].tolist()
        forms = ["", f"{tags[1]} (%s)", f"{tags[2]} (%s)", f"{tags[3]} ((%s))"]
        return [
            forms[kind] % "),(".join(paths[first:last]) if kind else None
            for kind, first, last in zip(geometry.kinds.tolist(), firsts, firsts[1:])
        ]

    def write(node: sf.Node, untagged: int | None) -> str:
        kind, content = node
        if isinstance(content, slice):
            body = text[offsets[content.start] : offsets[content.stop] - 1]
        else:
            body = ",".join(write(member, _UNTAGGED_MEMBER.get(kind)) for member in content)
        return f"({body})" if kind == untagged else f"{tags[kind]} ({body})"

    return [write(node, None) if node else None for node in sf.trees(geometry, layer_type)]


def _vertex_text(coordinates: Array) -> tuple[str, Array]:
    """Write `x y,` for every vertex. Return the text and where each vertex begins in it."""
    pieces = []
    for column in coordinates.T:
        number = _fixed_point(column)
        if number is None:
            return _text_by_repr(coordinates)
        pieces += [*number, np.array(b" ")]
    pieces[-1] = np.array(b",")
    rows = np.rec.fromarrays(list(np.broadcast_arrays(*pieces)))
    return rows.tobytes().decode("ascii"), np.arange(len(rows) + 1) * rows.itemsize


def _text_by_repr(coordinates: Array) -> tuple[str, Array]:
    form = " ".join(["%r"] * coordinates.shape[1]) + ","
    vertices = [form % tuple(vertex) for vertex in coordinates.tolist()]
    return "".join(vertices), offsets_of([len(vertex) for vertex in vertices])


def _fixed_point(values: Array) -> list[Array] | None:
    """Give the pieces of numbers of one width, far sooner than `repr`; None if that would round."""
    sizes = np.abs(values)
    if not len(values) or not sizes.max() < 1e15:
        return None
    wholes = np.floor(sizes)
    fractions = sizes - wholes
    # Text reads back exactly if it is within half a unit in the last place of the number.
    finest = np.spacing(sizes.min(initial=1e15, where=fractions > 0))
    decimals = max(math.ceil(-math.log10(finest / 2)), 1) if finest > 1e-300 else 300
    if decimals > _SURE_DIGITS:
        return None
    digits = len(str(int(wholes.max())))
    tails = np.rint(fractions * 10.0**decimals)
    if 0 < (fewer := _SURE_DIGITS - digits) < decimals:
        # GDAL reads 0.8200 sooner than 0.8199, where both give the same float.
        rounded = np.rint(fractions * 10.0**fewer) * 10.0 ** (decimals - fewer)
        tails = np.where(np.round(sizes, fewer) == sizes, rounded, tails)
    pieces = [*_digits(wholes, digits), np.array(b"."), *_digits(tails, decimals)]
    if (is_negative := np.signbit(values)).any():
        pieces.insert(0, np.where(is_negative, b"-", b" "))
    return pieces


def _digits(numbers: Array, width: int) -> list[Array]:
    """Write whole numbers in groups of up to four digits."""
    rest = numbers.astype(np.int64)
    groups = []
    while width > 4:
        higher = rest // 10_000
        groups.append(_NUMERALS[4].take(rest - higher * 10_000))
        rest, width = higher, width - 4
    return [_NUMERALS[width].take(rest), *reversed(groups)]
