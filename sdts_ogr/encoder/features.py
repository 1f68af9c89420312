"""One layer's features as spatial objects."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..arrays import Array, owners_of, reduce_runs, take_runs
from ..errors import SdtsError
from ..model import Geometry, Kind, Layer, Log, Shape
from ..model.findings import plural
from ..model.geometry import with_dimensions
from ..model.shape import shapes_of
from .frame import Frame
from .objects import Batch, Links, ObjectModule
from .records import module_name
from .settings import Settings

_UNIVERSE_ID = 1


class LayerObjects:
    """The object modules of one layer."""

    def __init__(
        self, layer: Layer, number: int, frame: Frame, settings: Settings, log: Log
    ) -> None:
        self.layer, self.frame, self._number = layer, frame, number
        self._source, self._log = settings.source, log
        self.dimensions = layer.points().shape[1]
        self.modules: dict[str, ObjectModule] = {}
        self.tests: list[str] = []
        """What was checked, for the Logical Consistency report."""
        self.memberless = 0
        for code in settings.profile.required_codes:
            self.module(code)
        if "PC" in self.modules:
            self.modules["PC"].add(replace(Batch.bare(1), code="PW"))  # CADD 4.4.1
        for shape in layer.shapes or ():
            self._add_shape(shape, -1, -1)
        if layer.geometry is not None:
            self._add_features(layer.geometry)

    def module(self, code: str) -> ObjectModule:
        """Give the layer's module for an object code, making it if need be."""
        if code not in self.modules:
            self.modules[code] = ObjectModule(module_name(code, self._number), self.dimensions)
        return self.modules[code]

    def add_labels(self, rows: Array) -> None:
        """Give features a label point each: at a point, halfway along a line, inside an area."""
        assert self.layer.geometry is not None
        rows = rows[self.layer.geometry.kinds[rows] != Kind.NONE]
        parts = self.layer.geometry.parts().take(self.layer.geometry.feature_offsets[rows])
        offsets = parts.vertex_offsets
        points = parts.coordinates[(offsets[:-1] + offsets[1:]) // 2]
        if len(areas := np.flatnonzero(parts.kinds == Kind.POLYGON)):
            _require_shapely()
            from .coverage import inner_points

            points[areas, :2] = inner_points(parts.take(areas), points[areas, :2])
        addresses = {"SADR": (self.frame.stored(points), np.ones(len(rows), np.int64))}
        if len(rows):
            self.module("NL").add(Batch(np.full(len(rows), -1), rows, addresses))

    def _add_features(self, geometry: Geometry) -> None:
        part_counts = np.diff(geometry.feature_offsets)
        is_composite = (geometry.kinds > Kind.POLYGON) | (geometry.kinds == Kind.NONE)
        if part_counts.max(initial=0) == 1:  # Many formats promote every line and area to multi.
            is_composite &= ~np.isin(geometry.kinds, (Kind.MULTILINE, Kind.MULTIPOLYGON))
        owners = owners_of(part_counts)
        names, ids = self._add_parts(
            geometry.parts(), np.where(is_composite[owners], -1, owners), owners
        )
        if len(rows := np.flatnonzero(is_composite)):
            members, offsets = take_runs(geometry.feature_offsets, rows)
            links = Links(np.diff(offsets), names[members], ids[members])
            self.module("FF").add(Batch(rows, rows, links={"FRID": links} if len(members) else {}))
        self.memberless = int((geometry.kinds == Kind.NONE).sum())
        if self.memberless:
            message = (
                f"{self.layer.name} has {plural(self.memberless, 'feature')} with no geometry. "
                f"Each is kept, as a composite with no members in {self.module('FF').name}."
            )
            self._log.add("warning", "no-geometry", self._source, message)
        if len(
            points := geometry.coordinates[
                geometry.vertex_offsets[:-1][geometry.kinds == Kind.POINT]
            ]
        ):
            places = np.sort(points[:, 0] + 1j * points[:, 1])
            self.tests.append(
                f"{self.layer.name}: {plural(int((places[1:] == places[:-1]).sum()), 'point')} "
                "repeat the horizontal position of another. Such points are kept, as valid."
            )

    def _add_parts(self, parts: Geometry, rows: Array, owners: Array) -> tuple[Array, Array]:
        """Add one object for each part. Give the module and id of each."""
        names, ids = np.zeros(len(parts), "S4"), np.zeros(len(parts), np.int64)
        is_curved = reduce_runs(np.logical_or, parts.middles(), parts.vertex_offsets)

        def chosen(kind: Kind) -> Array:
            return np.flatnonzero((parts.kinds == kind) & ~is_curved)

        for kind, code in ((Kind.POINT, "NE"), (Kind.LINE, "LS")):
            if len(these := chosen(kind)):
                own = parts if len(these) == len(parts) else parts.take(these)
                addresses = {
                    "SADR": (self.frame.stored(own.coordinates), np.diff(own.path_offsets))
                }
                ids[these] = self.module(code).add(Batch(rows[these], owners[these], addresses))
                names[these] = self.module(code).name
        if len(these := chosen(Kind.POLYGON)):
            names[these], ids[these] = self._add_polygons(
                parts.take(these), rows[these], owners[these]
            )
        these = np.flatnonzero(is_curved)
        for part, shape in zip(these, shapes_of(parts.take(these))):
            names[part], ids[part] = self._add_shape(shape, rows[part], owners[part])
        return names, ids

    def _add_polygons(self, polygons: Geometry, rows: Array, owners: Array) -> tuple[Array, Array]:
        _require_shapely()
        from .coverage import report_invalid_multipolygons, sort_polygons

        report_invalid_multipolygons(self.layer, self._source, self._log)
        stored = replace(polygons, coordinates=self.frame.stored(polygons.coordinates))
        identifiers = self.layer.ids[owners]
        graph, report = sort_polygons(
            polygons, stored, identifiers, self.layer.name, self._source, self._log
        )
        self.tests.append(report)
        faces, covered = self.module("PC"), graph.covered
        names, ids = np.full(len(rows), faces.name, "S4"), np.zeros(len(rows), np.int64)
        ids[covered] = faces.add(Batch(rows[covered], owners[covered]))
        void_ids = faces.add(replace(Batch.bare(graph.voids), code="PX"))
        if covered.any():
            face_ids = np.concatenate([ids[covered], void_ids, [_UNIVERSE_ID]])
            nodes, ones = self.module("NO"), np.ones(len(graph.nodes), np.int64)
            node_ids = nodes.add(
                replace(Batch.bare(len(ones)), addresses={"SADR": (graph.nodes, ones)})
            )
            links = {
                "PIDL": Links.to(faces.name, face_ids[graph.lefts]),
                "PIDR": Links.to(faces.name, face_ids[graph.rights]),
                "SNID": Links.to(nodes.name, node_ids[graph.starts]),
                "ENID": Links.to(nodes.name, node_ids[graph.ends]),
            }
            addresses = {"SADR": (graph.vertices, graph.counts)}
            self.module("LE").add(
                replace(Batch.bare(len(graph.counts)), addresses=addresses, links=links)
            )
        if len(rest := np.flatnonzero(~covered)):
            ids[rest] = self._add_g_polygons(stored.take(rest), rows[rest], owners[rest])
            names[rest] = self.module("PG").name
        return names, ids

    def _add_g_polygons(self, stored: Geometry, rows: Array, owners: Array) -> Array:
        strings, rings = self.module("LS"), self.module("RS")
        counts, points = np.diff(stored.path_offsets), stored.coordinates
        firsts, ends = stored.path_offsets[:-1], stored.path_offsets[1:]
        is_open = (points[firsts] != points[ends - 1]).any(axis=1)  # Reported as invalid.
        points = np.insert(points, ends[is_open], points[firsts[is_open]], axis=0)
        bare = Batch.bare(len(counts))
        string_ids = strings.add(replace(bare, addresses={"SADR": (points, counts + is_open)}))
        ring_ids = rings.add(replace(bare, links={"LAID": Links.to(strings.name, string_ids)}))
        links = replace(Links.to(rings.name, ring_ids), counts=np.diff(stored.part_offsets))
        return self.module("PG").add(Batch(rows, owners, links={"RFID": links}))

    def _add_shape(self, shape: Shape, row: int, style_row: int) -> tuple[str, int]:
        """Add an object and its members. Members take their holder's style, not its attributes."""
        if shape.row is not None:
            row = style_row = shape.row
        code, points = shape.code, self.frame.stored(with_dimensions(shape.points, self.dimensions))
        if code in ("AC", "AE") and _is_lost_in_rounding(shape, points):
            code, points = "LS", points[1:3]
        if code in ("AC", "AE"):
            fields = {"ARAD": points[:3], "ELAD": points[3:]}
        else:
            fields = {"CADR" if code in ("AU", "AB") else "SADR": points}
        addresses = {tag: (own, np.array([len(own)])) for tag, own in fields.items() if len(own)}
        links = {}
        if shape.members:
            names, ids = zip(*(self._add_shape(each, -1, style_row) for each in shape.members))
            usages = np.array([_usage(each) for each in shape.members], "S1")
            tag = {"FF": "FRID", "PG": "RFID"}.get(code, "LAID")
            links[tag] = Links(
                *(np.array([len(ids)]), np.array(names, "S4"), np.array(ids)),
                usages if (usages != b" ").any() else None,
            )
        module = self.module(code)
        batch = Batch(np.array([row]), np.array([style_row]), addresses, links, order=shape.order)
        return module.name, int(module.add(batch)[0])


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
    is_linear = member.code[0] in "LA"
    return "B" if member.backward else "F" if is_linear else " "


def _is_lost_in_rounding(arc: Shape, stored: Array) -> bool:
    """Whether a tiny arc would be read as a whole circle, or as none."""
    center, start, end = arc.points[:3, :2]
    (x0, y0), (x1, y1) = start - center, end - center
    is_short = bool((start != end).any()) and x0 * y1 - y0 * x1 >= 0
    closes = (stored[1, :2] == stored[2, :2]).all()
    return bool((is_short and closes) or np.abs(stored[1, :2] - stored[0, :2]).max() < 4)
