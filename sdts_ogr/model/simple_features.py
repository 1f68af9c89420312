"""Geometries as the nested types of ISO simple features, which WKB and WKT both spell out."""

from __future__ import annotations

from typing import Union

import numpy as np

from ..arrays import Array, counts_of, reduce_runs
from .geometry import Geometry, Kind

CIRCULAR_STRING, COMPOUND_CURVE, CURVE_POLYGON, MULTI_CURVE, MULTI_SURFACE = range(8, 13)
TYPE_NAMES: tuple[str, ...] = (
    "Unknown",
    "Point",
    "LineString",
    "Polygon",
    "MultiPoint",
    "MultiLineString",
    "MultiPolygon",
    "GeometryCollection",
    "CircularString",
    "CompoundCurve",
    "CurvePolygon",
    "MultiCurve",
    "MultiSurface",
)
_CURVED: dict[int, int] = {
    Kind.LINE: COMPOUND_CURVE,
    Kind.POLYGON: CURVE_POLYGON,
    Kind.MULTILINE: MULTI_CURVE,
    Kind.MULTIPOLYGON: MULTI_SURFACE,
}

Node = tuple[int, Union[slice, "list[Node]"]]
"""A type number, with its vertices or its members."""


def layer_type(geometry: Geometry, default: Kind = Kind.NONE) -> int:
    """Give the one type that all features have, or 0 if they differ."""
    kinds = geometry.kinds_present()
    if len(kinds) != 1:
        return 0 if kinds else default
    kind: int = kinds[0]
    if geometry.arc_middles is None:
        return kind
    if kind == Kind.LINE:
        arcs = reduce_runs(np.add, geometry.arc_middles.astype(np.int64), geometry.path_offsets)
        if (2 * arcs + 1 == counts_of(geometry.path_offsets)).all():
            return CIRCULAR_STRING
    return _CURVED.get(kind, kind)


def trees(geometry: Geometry, layer: int) -> list[Node | None]:
    """Describe each feature, as the layer's type where that is a curved one."""
    features, parts, paths = (
        offsets.tolist()
        for offsets in (geometry.feature_offsets, geometry.part_offsets, geometry.path_offsets)
    )
    part_kinds, middles = geometry.part_kinds.tolist(), geometry.arc_middles

    def part(number: int) -> Node:
        members = [
            _path(paths[path], paths[path + 1], middles)
            for path in range(parts[number], parts[number + 1])
        ]
        if part_kinds[number] == Kind.POINT:
            return Kind.POINT, members[0][1]
        if part_kinds[number] == Kind.LINE:
            needs_wrapping = layer == COMPOUND_CURVE != members[0][0]
            return (COMPOUND_CURVE, members) if needs_wrapping else members[0]
        return _container(Kind.POLYGON, members, layer)

    result: list[Node | None] = []
    for feature, kind in enumerate(geometry.kinds.tolist()):
        members = [part(number) for number in range(features[feature], features[feature + 1])]
        if kind > Kind.POLYGON:
            result.append(_container(kind, members, layer))
        else:
            result.append(members[0] if kind else None)
    return result


def _container(kind: int, members: list[Node], layer: int) -> Node:
    curved = _CURVED.get(kind, kind)
    is_curved = layer == curved or any(member >= CIRCULAR_STRING for member, _ in members)
    return curved if is_curved else kind, members


def _path(start: int, stop: int, middles: Array | None) -> Node:
    if middles is None or not middles[start:stop].any():
        return Kind.LINE, slice(start, stop)
    on_arc = middles[start : stop - 1] | middles[start + 1 : stop]
    joints = [0, *(np.flatnonzero(on_arc[1:] != on_arc[:-1]) + 1).tolist(), len(on_arc)]
    pieces: list[Node] = [
        (CIRCULAR_STRING if on_arc[first] else Kind.LINE, slice(start + first, start + last + 1))
        for first, last in zip(joints, joints[1:])
    ]
    return pieces[0] if len(pieces) == 1 else (COMPOUND_CURVE, pieces)
