"""Well-known text that keeps every bit of each coordinate, for GDAL before 3.8."""

from __future__ import annotations

import math

import numpy as np

from ..arrays import Array, offsets_of
from . import simple_features as sf
from .geometry import Geometry, Kind

_FOUR_DIGITS = np.frombuffer(b"".join(b"%04d" % number for number in range(10_000)), np.uint32)
_MOST_DECIMALS = 15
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
    columns = [_fixed_point(column) for column in coordinates.T]
    matrices = [matrix for matrix in columns if matrix is not None]
    if len(matrices) < len(columns):
        form = " ".join(["%r"] * len(columns)) + ","
        vertices = [form % tuple(vertex) for vertex in coordinates.tolist()]
        return "".join(vertices), offsets_of([len(vertex) for vertex in vertices])
    rows = np.hstack(matrices)
    rows[:, -1] = ord(",")
    return rows.tobytes().decode("ascii"), np.arange(len(rows) + 1) * rows.shape[1]


def _fixed_point(values: Array) -> Array | None:
    """Write numbers at one width, several times faster than `repr`; None if that would round."""
    sizes = np.abs(values)
    if not len(values) or not sizes.max() < 1e15:
        return None
    wholes = np.floor(sizes)
    fractions = sizes - wholes
    # Text reads back exactly if it is within half a unit in the last place of the number.
    finest = np.spacing(sizes[fractions > 0].min(initial=1e15))
    decimals = max(math.ceil(-math.log10(finest / 2)), 1) if finest > 1e-300 else 300
    if decimals > _MOST_DECIMALS:
        return None
    digits = len(str(int(wholes.max())))
    matrix = np.full((len(values), digits + decimals + 3), ord(" "), np.uint8)
    matrix[np.signbit(values), 0] = ord("-")
    matrix[:, 1 : digits + 1] = _digits(wholes, digits)
    matrix[:, digits + 1] = ord(".")
    matrix[:, digits + 2 : -1] = _digits(np.rint(fractions * 10.0**decimals), decimals)
    return matrix


def _digits(numbers: Array, width: int) -> Array:
    rest = numbers.astype(np.int64)
    groups = np.empty((len(rest), (width + 3) // 4), np.uint32)
    for column in range(groups.shape[1] - 1, -1, -1):
        higher = rest // 10_000
        groups[:, column] = _FOUR_DIGITS.take(rest - higher * 10_000)
        rest = higher
    return groups.view(np.uint8)[:, -width:]
