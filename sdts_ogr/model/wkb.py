"""Well-known binary, to and from whole layers."""

from __future__ import annotations

import struct
from collections.abc import Iterator, Sequence

import numpy as np

from .. import limits
from ..arrays import Array, ByteStrings, counts_of, joined
from ..errors import DataError
from . import simple_features as sf
from .geometry import Geometry, Kind

_TYPE = np.dtype([("order", "u1"), ("number", "<u4")])
_LITTLE_ENDIAN = 1
_ISO_Z = 1000
_EXTENDED_Z, _EXTENDED_M, _EXTENDED_SRID = 0x80000000, 0x40000000, 0x20000000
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


def to_wkb(geometry: Geometry, layer_type: int = 0, room: int = 0) -> ByteStrings:
    """Write ISO WKB, each after `room` bytes of zero; nothing for a feature with no geometry."""
    groups = geometry.by_dimension()
    pieces = [_to_wkb(own, layer_type, room) for _, own in groups]
    if len(pieces) == 1:
        return pieces[0]
    order = np.argsort(joined([rows for rows, _ in groups]))
    return ByteStrings.concatenate(pieces).take(order)


def _to_wkb(geometry: Geometry, layer_type: int, room: int) -> ByteStrings:
    z = _ISO_Z if geometry.has_z else 0
    coordinates = np.ascontiguousarray(geometry.coordinates, "<f8")
    if geometry.arc_middles is not None:
        nodes = sf.trees(geometry, layer_type)
        return ByteStrings.of(
            bytes(room) + _write(node, coordinates, z) if node else b"" for node in nodes
        )

    counts = counts_of(geometry.path_offsets)
    vertex_size = coordinates.itemsize * coordinates.shape[1]
    vertices = ByteStrings(coordinates.reshape(-1).view(np.uint8), counts * vertex_size)
    paths = ByteStrings.interleave([*_heads(geometry, counts, z, room), vertices])
    return paths.grouped(counts_of(geometry.part_offsets[geometry.feature_offsets]))


def _heads(geometry: Geometry, counts: Array, z: int, room: int) -> Iterator[ByteStrings]:
    """Yield each kind of head, for the paths at which one begins. `counts` are their vertices."""

    def before(paths: Array, heads: Array) -> ByteStrings:
        lengths = np.zeros(len(counts), np.int64)
        lengths[paths] = heads.itemsize
        return ByteStrings(heads.view(np.uint8), lengths)

    beginnings = geometry.part_offsets[geometry.feature_offsets[:-1]]
    if room:
        firsts = beginnings[geometry.kinds > 0]
        yield before(firsts, np.zeros(len(firsts), f"V{room}"))
    if (is_multi := geometry.kinds > Kind.POLYGON).any():
        firsts = beginnings[is_multi]
        yield before(firsts, _types(geometry.kinds[is_multi], z))
        yield before(firsts, counts_of(geometry.feature_offsets)[is_multi].astype("<u4"))
    firsts, ring_counts = geometry.part_offsets[:-1], counts_of(geometry.part_offsets)
    yield before(firsts, _types(geometry.part_kinds, z))
    if (is_polygon := geometry.part_kinds == Kind.POLYGON).any():
        yield before(firsts[is_polygon], ring_counts[is_polygon].astype("<u4"))
    if (is_counted := np.repeat(geometry.part_kinds != Kind.POINT, ring_counts)).any():
        yield before(is_counted, counts[is_counted].astype("<u4"))


def _types(kinds: Array, z: int) -> Array:
    types = np.empty(len(kinds), _TYPE)
    types["order"] = _LITTLE_ENDIAN
    types["number"] = kinds.astype(np.uint32) + z
    return types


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
