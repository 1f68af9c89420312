"""One layer's features as spatial objects."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from ...arrays import Array, owners_of, reduce_runs, take_runs
from ...errors import SdtsError
from ...model import (
    Geometry,
    Kind,
    Layer,
    Log,
    Shape,
    SourceRecord,
    plural,
    runs_of,
    shapes_of,
    with_dimensions,
)
from ..records import module_name
from ..settings import Settings
from .addresses import Frame
from .drawn_shapes import is_lost_in_rounding, storable_shapes
from .modules import Addresses, Batch, Links, ObjectModule

if TYPE_CHECKING:
    from .topology import Graph

_UNIVERSE_ID = 1
_MEMBER_TAGS = {"FF": "FRID", "PG": "RFID"}


@dataclass(frozen=True)
class _Parts:
    """Single points, lines and polygons of a layer's features."""

    geometry: Geometry
    rows: Array
    """The row that holds each part's attributes; -1 where a composite has them."""
    owners: Array
    """The row of the feature that each is a part of."""

    def only(self, chosen: Array) -> _Parts:
        if chosen.all():
            return self
        return _Parts(
            geometry=self.geometry.take(np.flatnonzero(chosen)),
            rows=self.rows[chosen],
            owners=self.owners[chosen],
        )


@dataclass(frozen=True)
class _Records:
    """Where some objects were written."""

    modules: Array
    ids: Array

    @classmethod
    def blank(cls, count: int) -> _Records:
        return cls(modules=np.zeros(count, "S4"), ids=np.zeros(count, np.int64))

    def put(self, chosen: Array, records: _Records) -> None:
        self.modules[chosen] = records.modules
        self.ids[chosen] = records.ids

    def links(self, counts: Array) -> Links:
        return Links(counts=counts, modules=self.modules, ids=self.ids)


class LayerObjects:
    """The object modules of one layer."""

    def __init__(
        self, layer: Layer, number: int, frame: Frame, settings: Settings, log: Log
    ) -> None:
        self._layer = layer
        self._frame = frame
        self._number = number
        self._source = settings.source
        self._log = log
        self.dimensions = layer.points().shape[1]
        self.modules: dict[str, ObjectModule] = {}
        self.tests: list[str] = []
        """What was checked, for the Logical Consistency report."""
        self.memberless = 0
        self._hidden_kinds: dict[str, list[list[int]]] = {}
        self._outlines: list[int] = []
        self._stubs: list[int] = []
        for code in settings.profile.required_codes:
            self.module(code)
        if "PC" in self.modules:
            self.modules["PC"].add(Batch.bare(1, code="PW"))  # CADD 4.4.1
        for shape in storable_shapes(layer, frame, settings.source, log):
            self._add_shape(shape, row=-1, style_row=-1)
        if layer.geometry is not None:
            self._add_features(layer.geometry)

    def module(self, code: str) -> ObjectModule:
        """Give the layer's module for an object code, making it if need be."""
        if code not in self.modules:
            self.modules[code] = ObjectModule(module_name(code, self._number), self.dimensions)
        return self.modules[code]

    def noted_in(self, record: SourceRecord) -> SourceRecord:
        """Add to a source layer's record what the objects alone do not say of its geometry."""
        return replace(
            record,
            kinds=self._hidden_kinds,
            outlines=runs_of(np.sort(self._outlines)),
            stubs=runs_of(np.sort(self._stubs)),
        )

    def add_labels(self, rows: Array) -> None:
        """Give features a label point each: at a point, halfway along a line, inside an area."""
        geometry = self._layer.geometry
        assert geometry is not None
        rows = rows[geometry.kinds[rows] != Kind.NONE]
        if not len(rows):
            return
        points = _label_positions(geometry.parts().take(geometry.feature_offsets[rows]))
        addresses = Addresses(self._frame.stored(points), counts=np.ones(len(rows), np.int64))
        self.module("NL").add(
            Batch(rows=np.full(len(rows), -1), style_rows=rows, addresses={"SADR": addresses})
        )

    def _add_features(self, geometry: Geometry) -> None:
        if (geometry.part_kinds == Kind.POLYGON).any():
            geometry = self._checked_polygons(geometry)
        part_counts = np.diff(geometry.feature_offsets)
        is_composite = (geometry.kinds > Kind.POLYGON) | (geometry.kinds == Kind.NONE)
        if part_counts.max(initial=0) == 1:  # Many formats promote every line and area to multi.
            is_composite &= ~np.isin(geometry.kinds, (Kind.MULTILINE, Kind.MULTIPOLYGON))
        self._note_hidden_kinds(geometry, is_composite)
        owners = owners_of(part_counts)
        parts = _Parts(
            geometry=geometry.parts(),
            rows=np.where(is_composite[owners], -1, owners),
            owners=owners,
        )
        self._add_composites(geometry, np.flatnonzero(is_composite), self._add_parts(parts))
        self._report_memberless(geometry)
        self._test_for_repeated_points(geometry)

    def _checked_polygons(self, geometry: Geometry) -> Geometry:
        _require_shapely()
        from .validity import kept_valid, report_invalid_multipolygons

        layer = replace(self._layer, geometry=geometry)
        report_invalid_multipolygons(layer, self._source, self._log)
        return kept_valid(layer, self._frame, self._source, self._log)

    def _note_hidden_kinds(self, geometry: Geometry, is_composite: Array) -> None:
        """Note each multi-part feature stored as its one part, and each collection."""
        is_hidden = (geometry.kinds > Kind.POLYGON) & ~is_composite
        is_hidden |= geometry.kinds == Kind.COLLECTION
        for kind in np.unique(geometry.kinds[is_hidden]).tolist():
            rows = np.flatnonzero(is_hidden & (geometry.kinds == kind))
            self._hidden_kinds[Kind(kind).name] = runs_of(rows)

    def _add_composites(self, geometry: Geometry, rows: Array, parts: _Records) -> None:
        if not len(rows):
            return
        members, offsets = take_runs(geometry.feature_offsets, rows)
        links = {}
        if len(members):
            links["FRID"] = Links(
                counts=np.diff(offsets), modules=parts.modules[members], ids=parts.ids[members]
            )
        self.module("FF").add(Batch(rows=rows, style_rows=rows, links=links))

    def _report_memberless(self, geometry: Geometry) -> None:
        self.memberless = int((geometry.kinds == Kind.NONE).sum())
        if self.memberless:
            message = (
                f"{self._layer.name} has {plural(self.memberless, 'feature')} with no geometry. "
                f"Each is kept, as a composite with no members in {self.module('FF').name}."
            )
            self._log.add("warning", "no-geometry", self._source, message)

    def _test_for_repeated_points(self, geometry: Geometry) -> None:
        points = geometry.coordinates[geometry.vertex_offsets[:-1][geometry.kinds == Kind.POINT]]
        if len(points):
            places = np.sort(points[:, 0] + 1j * points[:, 1])
            repeats = int((places[1:] == places[:-1]).sum())
            self.tests.append(
                f"{self._layer.name}: {plural(repeats, 'point')} repeat the horizontal position of "
                "another. Such points are kept, as valid."
            )

    def _add_parts(self, parts: _Parts) -> _Records:
        """Add one object for each part."""
        geometry = parts.geometry
        records = _Records.blank(len(geometry))
        is_curved = reduce_runs(np.logical_or, geometry.middles(), geometry.vertex_offsets)
        straight_kinds = np.where(is_curved, Kind.NONE, geometry.kinds)
        is_stub = (straight_kinds == Kind.LINE) & (np.diff(geometry.vertex_offsets) == 1)
        for chosen, add in (
            (straight_kinds == Kind.POINT, partial(self._add_paths, code="NE")),
            (is_stub, self._add_stubs),
            ((straight_kinds == Kind.LINE) & ~is_stub, partial(self._add_paths, code="LS")),
            (straight_kinds == Kind.POLYGON, self._add_polygons),
            (is_curved, self._add_curves),
        ):
            if chosen.any():
                records.put(chosen, add(parts.only(chosen)))
        return records

    def _add_paths(self, parts: _Parts, code: str) -> _Records:
        addresses = Addresses(
            points=self._frame.stored(parts.geometry.coordinates),
            counts=np.diff(parts.geometry.path_offsets),
        )
        batch = Batch(rows=parts.rows, style_rows=parts.owners, addresses={"SADR": addresses})
        return self._add(code, batch)

    def _add_stubs(self, parts: _Parts) -> _Records:
        """Add lines of one vertex as points, since a string needs two (Part 1 2.3.2.2)."""
        records = self._add_paths(parts, code="NE")
        self._stubs += records.ids.tolist()
        message = (
            f"In {self._layer.name}, a line has only one vertex. It is stored as a point, and the "
            "features view gives it back as it was."
        )
        self._log.add("warning", "one-vertex", self._source, message, self._layer.ids[parts.owners])
        return records

    def _add_curves(self, parts: _Parts) -> _Records:
        is_unsound = np.zeros(len(parts.rows), bool)
        if (is_area := parts.geometry.kinds == Kind.POLYGON).any():
            is_unsound[is_area] = ~self._are_sound(parts.only(is_area))
        records = _Records.blank(len(parts.rows))
        if is_unsound.any():
            records.put(is_unsound, self._add_outlines(parts.only(is_unsound)))
        if not is_unsound.all():
            sound = parts.only(~is_unsound)
            records.put(~is_unsound, self._add_shapes(shapes_of(sound.geometry), sound))
        return records

    def _add_shapes(self, shapes: Sequence[Shape], parts: _Parts) -> _Records:
        records = _Records.blank(len(shapes))
        for part, shape in enumerate(shapes):
            records.modules[part], records.ids[part] = self._add_shape(
                shape, row=parts.rows[part], style_row=parts.owners[part]
            )
        return records

    def _add_outlines(self, parts: _Parts) -> _Records:
        """Add polygons that bound no area, which is no polygon in 2.3.3, as composites of lines."""
        records = self._add_shapes(_outlines_of(parts.geometry), parts)
        self._outlines += records.ids.tolist()
        return records

    def _are_sound(self, parts: _Parts) -> Array:
        from .validity import sound_polygons

        return sound_polygons(
            polygons=parts.geometry,
            feature_ids=self._layer.ids[parts.owners],
            frame=self._frame,
            name=self._layer.name,
            source=self._source,
            log=self._log,
        )

    def _add_polygons(self, parts: _Parts) -> _Records:
        from .polygons import sort_polygons

        is_sound = self._are_sound(parts)
        stored = replace(parts.geometry, coordinates=self._frame.stored(parts.geometry.coordinates))
        graph, report = sort_polygons(
            stored=stored,
            is_sound=is_sound,
            feature_ids=self._layer.ids[parts.owners],
            name=self._layer.name,
            source=self._source,
            log=self._log,
        )
        self.tests.append(report)
        records = _Records.blank(len(stored))
        if graph.covered.any():
            records.put(graph.covered, self._add_graph(graph, parts.only(graph.covered)))
        if (is_apart := is_sound & ~graph.covered).any():
            apart = replace(parts, geometry=stored).only(is_apart)
            records.put(is_apart, self._add_g_polygons(apart))
        if not is_sound.all():
            records.put(~is_sound, self._add_outlines(parts.only(~is_sound)))
        return records

    def _add_graph(self, graph: Graph, parts: _Parts) -> _Records:
        faces = self._add("PC", Batch(rows=parts.rows, style_rows=parts.owners))
        voids = self._add("PC", Batch.bare(graph.voids, code="PX"))
        face_ids = np.concatenate([faces.ids, voids.ids, [_UNIVERSE_ID]])
        positions = Addresses(graph.nodes, counts=np.ones(len(graph.nodes), np.int64))
        nodes = self._add("NO", Batch.bare(len(graph.nodes), addresses={"SADR": positions}))
        links = {
            "PIDL": Links.to(self.module("PC").name, face_ids[graph.lefts]),
            "PIDR": Links.to(self.module("PC").name, face_ids[graph.rights]),
            "SNID": Links.to(self.module("NO").name, nodes.ids[graph.starts]),
            "ENID": Links.to(self.module("NO").name, nodes.ids[graph.ends]),
        }
        addresses = {"SADR": Addresses(graph.vertices, graph.counts)}
        self._add("LE", Batch.bare(len(graph.counts), addresses=addresses, links=links))
        return faces

    def _add_g_polygons(self, parts: _Parts) -> _Records:
        """Add polygons, whose coordinates are stored ones, as rings of one string each."""
        outlines = Addresses(
            parts.geometry.coordinates, counts=np.diff(parts.geometry.path_offsets)
        )
        count = len(outlines.counts)
        strings = self._add("LS", Batch.bare(count, addresses={"SADR": outlines}))
        rings = self._add(
            "RS", Batch.bare(count, links={"LAID": strings.links(np.ones(count, int))})
        )
        links = {"RFID": rings.links(np.diff(parts.geometry.part_offsets))}
        return self._add("PG", Batch(rows=parts.rows, style_rows=parts.owners, links=links))

    def _add_shape(self, shape: Shape, row: int, style_row: int) -> tuple[str, int]:
        """Add an object and its members. Members take their holder's style, not its attributes."""
        if shape.row is not None:
            row = style_row = shape.row
        code = shape.code
        points = self._frame.stored(with_dimensions(shape.points, self.dimensions))
        if code in ("AC", "AE") and is_lost_in_rounding(shape, points):
            code, points = "LS", points[1:3]
        links = {}
        if shape.members:
            links[_MEMBER_TAGS.get(code, "LAID")] = self._add_members(shape.members, style_row)
        batch = Batch(
            rows=np.array([row]),
            style_rows=np.array([style_row]),
            addresses=_address_fields(code, points),
            links=links,
            order=shape.order,
        )
        module = self.module(code)
        return module.name, int(module.add(batch)[0])

    def _add_members(self, members: Sequence[Shape], style_row: int) -> Links:
        added = [self._add_shape(member, row=-1, style_row=style_row) for member in members]
        usages = np.array([_usage(member) for member in members], "S1")
        return Links(
            counts=np.array([len(members)]),
            modules=np.array([name for name, _ in added], "S4"),
            ids=np.array([identifier for _, identifier in added]),
            extras=usages if (usages != b" ").any() else None,
        )

    def _add(self, code: str, batch: Batch) -> _Records:
        module = self.module(code)
        return _Records(modules=np.full(len(batch), module.name, "S4"), ids=module.add(batch))


def _label_positions(parts: Geometry) -> Array:
    offsets = parts.vertex_offsets
    points = parts.coordinates[(offsets[:-1] + offsets[1:]) // 2]
    areas = np.flatnonzero(parts.kinds == Kind.POLYGON)
    if len(areas):
        _require_shapely()
        from .polygons import inner_points

        points[areas, :2] = inner_points(parts.take(areas), fallback=points[areas, :2])
    return points


def _outlines_of(polygons: Geometry) -> list[Shape]:
    """Make a composite of each polygon, with a member for each ring just as it is."""
    counts = np.diff(polygons.path_offsets)
    rings = Geometry.of_paths(Kind.LINE, polygons.coordinates, counts, polygons.arc_middles)
    members = [
        replace(ring, code="NP") if count == 1 else ring
        for ring, count in zip(shapes_of(rings), counts)
    ]
    bounds = polygons.part_offsets.tolist()
    return [Shape("FF", members=members[start:stop]) for start, stop in zip(bounds, bounds[1:])]


def _address_fields(code: str, points: Array) -> dict[str, Addresses]:
    if code in ("AC", "AE"):
        fields = {"ARAD": points[:3], "ELAD": points[3:]}
    elif code in ("AU", "AB"):
        fields = {"CADR": points}
    else:
        fields = {"SADR": points}
    return {tag: Addresses(own, np.array([len(own)])) for tag, own in fields.items() if len(own)}


def _require_shapely() -> None:
    """Only polygons need it, and the Python of QGIS often has none, or an old one."""
    try:
        import shapely
    except ImportError:
        raise SdtsError(
            "Encoding polygons needs the package shapely, version 2 or later."
        ) from None
    if not hasattr(shapely, "STRtree"):
        raise SdtsError(f"Encoding polygons needs shapely 2 or later, not {shapely.__version__}.")


def _usage(member: Shape) -> str:
    if member.backward:
        return "B"
    return "F" if member.code[0] in "LA" else " "
