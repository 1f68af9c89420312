"""Well-known binary, to and from whole layers."""

from __future__ import annotations

import struct
from collections.abc import Sequence

import numpy as np

from .. import limits
from ..arrays import Array, ByteStrings, joined, offsets_of
from ..errors import DataError
from . import simple_features as sf
from .geometry import Geometry, Kind

_HEADS = np.dtype(
    [
        ("multi_order", "u1"),
        ("multi_type", "<u4"),
        ("parts", "<u4"),
        ("order", "u1"),
        ("type", "<u4"),
        ("rings", "<u4"),
        ("vertices", "<u4"),
    ]
)
_ISO_Z = 1000
_EXTENDED_Z, _EXTENDED_M, _EXTENDED_SRID = 0x80000000, 0x40000000, 0x20000000
_HEAD_SIZES = (9, 5, 4, 4)
_POLYHEDRAL_SURFACE, _TIN, _TRIANGLE = 15, 16, 17
_KINDS = {
    **{int(kind): kind for kind in Kind if kind},
    sf.CIRCULAR_STRING: Kind.LINE,
    sf.COMPOUND_CURVE: Kind.LINE,
    sf.CURVE_POLYGON: Kind.POLYGON,
    sf.MULTI_CURVE: Kind.MULTILINE,
    sf.MULTI_SURFACE: Kind.MULTIPOLYGON,
    _POLYHEDRAL_SURFACE: Kind.MULTIPOLYGON,
    _TIN: Kind.MULTIPOLYGON,
    _TRIANGLE: Kind.POLYGON,
}


def to_wkb(
    geometry: Geometry, layer_type: int = 0, prefixes: ByteStrings | None = None
) -> ByteStrings:
    """Write ISO WKB, each after its prefix; an empty string for a feature with no geometry."""
    groups = geometry.by_dimension()
    pieces = [_to_wkb(own, layer_type) for _, own in groups]
    wkb = pieces[0]
    if len(pieces) > 1:
        order = np.argsort(joined([rows for rows, _ in groups]))
        wkb = ByteStrings.concatenate(pieces).take(order)
    return wkb if prefixes is None else ByteStrings.interleave([prefixes, wkb])


def _to_wkb(geometry: Geometry, layer_type: int) -> ByteStrings:
    z = _ISO_Z if geometry.has_z else 0
    coordinates = np.ascontiguousarray(geometry.coordinates, "<f8")
    if geometry.arc_middles is not None:
        nodes = sf.trees(geometry, layer_type)
        return ByteStrings.of([_write(node, coordinates, z) if node else b"" for node in nodes])

    # Each path is preceded by those of four heads that begin there.
    counts = np.diff(geometry.path_offsets)
    heads = np.zeros(len(counts), _HEADS)
    used = np.zeros((len(counts), 4), bool)
    multi = geometry.kinds > Kind.POLYGON
    multi_paths = geometry.part_offsets[geometry.feature_offsets[:-1][multi]]
    part_paths, ring_counts = geometry.part_offsets[:-1], np.diff(geometry.part_offsets)
    heads["multi_order"] = heads["order"] = 1
    heads["multi_type"][multi_paths] = geometry.kinds[multi].astype(np.uint32) + z
    heads["parts"][multi_paths] = np.diff(geometry.feature_offsets)[multi]
    heads["type"][part_paths] = geometry.part_kinds.astype(np.uint32) + z
    heads["rings"][part_paths] = ring_counts
    heads["vertices"] = counts
    used[multi_paths, 0] = used[part_paths, 1] = True
    used[part_paths, 2] = geometry.part_kinds == Kind.POLYGON
    used[:, 3] = np.repeat(geometry.part_kinds != Kind.POINT, ring_counts)

    sizes = np.column_stack([used @ np.array(_HEAD_SIZES), counts * 8 * coordinates.shape[1]])
    is_head = np.repeat(np.tile([True, False], len(counts)), sizes.ravel())
    data = np.empty(len(is_head), np.uint8)
    data[is_head] = heads.view(np.uint8)[np.repeat(used, _HEAD_SIZES, axis=1).ravel()]
    data[~is_head] = coordinates.reshape(-1).view(np.uint8)
    ends = offsets_of(sizes.sum(axis=1))[geometry.part_offsets[geometry.feature_offsets]]
    return ByteStrings(data, np.diff(ends))


def _write(node: sf.Node, coordinates: Array, z: int, as_ring: bool = False) -> bytes:
    kind, content = node
    head = b"" if as_ring else struct.pack("<BI", 1, kind + z)
    if isinstance(content, slice):
        count = b"" if kind == Kind.POINT else struct.pack("<I", content.stop - content.start)
        return head + count + coordinates[content].tobytes()
    members = [_write(member, coordinates, z, kind == Kind.POLYGON) for member in content]
    return head + struct.pack("<I", len(members)) + b"".join(members)


def from_wkb(items: ByteStrings) -> tuple[Geometry, Array | None]:
    """Read ISO or extended WKB. Also give each vertex's measure, if any has one."""
    if points := _plain_points(items):
        return points, None
    reader = _Reader()
    try:
        kinds = [reader.feature(item) for item in items.to_list()]
    except (struct.error, ValueError, KeyError, IndexError) as error:
        raise DataError("a geometry is not valid well-known binary") from error
    return reader.result(kinds)


def _plain_points(items: ByteStrings) -> Geometry | None:
    """Read at once a layer of nothing but little-endian points."""
    width = int(items.lengths.max(initial=0))
    present = items.lengths > 0
    if width not in (21, 29) or len(items.data) != width * present.sum():
        return None
    size = (width - 5) // 8
    rows = items.data.view([("order", "u1"), ("type", "<u4"), ("position", "<f8", size)])
    types = (1,) if size == 2 else (1001, 0x80000001)
    if not ((rows["order"] == 1) & np.isin(rows["type"], types)).all():
        return None
    filled = ~np.isnan(rows["position"][:, :2]).all(axis=1)
    counts = present.astype(np.int64)
    counts[present] = filled
    return Geometry.of_paths(Kind.POINT, rows["position"][filled], counts)


class _Reader:
    def __init__(self) -> None:
        self.data, self.position, self.vertex_count = b"", 0, 0
        self.features, self.parts, self.paths = [0], [0], [0]
        self.part_kinds: list[int] = []
        self.vertices: list[Array] = []
        self.arcs: list[Array] = []
        self.has_z = self.has_m = False

    def feature(self, data: bytes) -> int:
        self.data, self.position = data, 0
        kind = self._geometry(0) if data else Kind.NONE
        self.features.append(len(self.part_kinds))
        return kind if self.features[-1] > self.features[-2] else Kind.NONE

    def result(self, kinds: Sequence[int]) -> tuple[Geometry, Array | None]:
        vertices = np.concatenate([np.zeros((0, 4)), *self.vertices])
        middles = None
        if self.arcs:
            middles = np.zeros(len(vertices), bool)
            middles[np.concatenate(self.arcs)] = True
        geometry = Geometry(
            kinds=np.array(kinds, np.uint8),
            feature_offsets=np.array(self.features),
            part_kinds=np.array(self.part_kinds, np.uint8),
            part_offsets=np.array(self.parts),
            path_offsets=np.array(self.paths),
            coordinates=vertices[:, : 3 if self.has_z else 2].copy(),
            arc_middles=middles,
        )
        return geometry, vertices[:, 3].copy() if self.has_m else None

    def _integer(self, order: str) -> int:
        self.position += 4
        return int(struct.unpack_from(order + "I", self.data, self.position - 4)[0])

    def _head(self) -> tuple[int, str, list[int]]:
        """Read a type, its byte order, and which of x, y, z and m its vertices have."""
        order = "<" if self.data[self.position] else ">"
        self.position += 1
        code = self._integer(order)
        if code & _EXTENDED_SRID:
            self.position += 4
        thousands, kind = divmod(code & 0xFFFF, _ISO_Z)
        axes = [0, 1]
        if code & _EXTENDED_Z or thousands & 1:
            axes.append(2)
        if code & _EXTENDED_M or thousands & 2:
            axes.append(3)
        return kind, order, axes

    def _geometry(self, depth: int) -> Kind:
        if depth > limits.COMPOSITE_DEPTH:
            raise ValueError
        code, order, axes = self._head()
        kind = _KINDS[code]
        if kind > Kind.POLYGON:
            for _ in range(self._integer(order)):
                self._geometry(depth + 1)
            return kind
        if kind == Kind.POLYGON:
            for _ in range(self._integer(order)):
                if code == sf.CURVE_POLYGON:
                    self._path(*self._head())
                else:
                    self._path(Kind.LINE, order, axes)
        else:
            self._path(code, order, axes)
        if len(self.paths) - 1 > self.parts[-1]:
            self.parts.append(len(self.paths) - 1)
            self.part_kinds.append(kind)
        return kind

    def _path(self, code: int, order: str, axes: list[int]) -> None:
        if code == sf.COMPOUND_CURVE:
            for _ in range(self._integer(order)):
                self._vertices(*self._head())
        else:
            self._vertices(code, order, axes)
        if self.vertex_count > self.paths[-1]:
            self.paths.append(self.vertex_count)

    def _vertices(self, code: int, order: str, axes: list[int]) -> None:
        count = 1 if code == Kind.POINT else self._integer(order)
        values = np.frombuffer(self.data, order + "f8", count * len(axes), self.position)
        self.position += values.nbytes
        if not count or (code == Kind.POINT and np.isnan(values[:2]).all()):
            return
        vertices = np.full((count, 4), np.nan)
        vertices[:, axes] = values.reshape(count, -1)
        self.has_z, self.has_m = self.has_z or 2 in axes, self.has_m or 3 in axes
        shared = 1 if self.vertex_count > self.paths[-1] else 0
        if code == sf.CIRCULAR_STRING:
            self.arcs.append(self.vertex_count - shared + np.arange(1, count - 1, 2))
        self.vertices.append(vertices[shared:])
        self.vertex_count += count - shared
