"""Polygons as faces of a planar graph, as G-polygons, or as mere outlines. Needs shapely."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...arrays import Array, counts_of
from ...model import (
    Geometry,
    Kind,
    Layer,
    Log,
    Shape,
    shapes_of,
)
from .modules import Addresses, Batch, Links
from .object_set import ObjectSet, Parts, Records
from .polygons import sort_polygons
from .topology import Graph
from .validity import sound_polygons

_UNIVERSE_ID = 1


class PolygonWriter:
    """Stores each polygon of a layer as the richest object that it can be."""

    def __init__(self, objects: ObjectSet, layer: Layer, source: str, log: Log) -> None:
        self._objects = objects
        self._layer = layer
        self._source = source
        self._log = log
        self.outlines: list[int] = []
        """The composites that stand for invalid polygons."""
        self.tests: list[str] = []

    def add(self, parts: Parts) -> Records:
        """Add one object for each polygon."""
        geometry = parts.geometry
        is_sound, is_curved = self._are_sound(parts), geometry.has_arcs()
        records = Records.blank(len(geometry))
        if not is_curved.all():
            straight = parts.only(~is_curved)
            records.put(~is_curved, self._add_straight(straight, is_sound[~is_curved]))
        if (is_sound & is_curved).any():
            curved = parts.only(is_sound & is_curved)
            shapes = shapes_of(curved.geometry)
            records.put(is_sound & is_curved, self._objects.add_shapes(shapes, curved))
        if not is_sound.all():
            records.put(~is_sound, self._add_outlines(parts.only(~is_sound)))
        return records

    def _add_straight(self, parts: Parts, is_sound: Array) -> Records:
        """Add those that are sound, and report on all."""
        coordinates = self._objects.frame.stored(parts.geometry.coordinates)
        parts = replace(parts, geometry=replace(parts.geometry, coordinates=coordinates))
        graph, report = sort_polygons(
            stored=parts.geometry,
            is_sound=is_sound,
            feature_ids=self._layer.ids[parts.owners],
            name=self._layer.name,
            source=self._source,
            log=self._log,
        )
        self.tests.append(report)
        records = Records.blank(len(is_sound))
        if graph.covered.any():
            records.put(graph.covered, self._add_graph(graph, parts.only(graph.covered)))
        if (is_apart := is_sound & ~graph.covered).any():
            records.put(is_apart, self._add_g_polygons(parts.only(is_apart)))
        return records

    def _add_outlines(self, parts: Parts) -> Records:
        """Add polygons that bound no area, which is no polygon in 2.3.3, as composites of lines."""
        records = self._objects.add_shapes(_outlines_of(parts.geometry), parts)
        self.outlines += records.ids.tolist()
        return records

    def _are_sound(self, parts: Parts) -> Array:
        return sound_polygons(
            polygons=parts.geometry,
            feature_ids=self._layer.ids[parts.owners],
            frame=self._objects.frame,
            name=self._layer.name,
            source=self._source,
            log=self._log,
        )

    def _add_graph(self, graph: Graph, parts: Parts) -> Records:
        faces = self._objects.add("PC", Batch(rows=parts.rows, style_rows=parts.owners))
        voids = self._objects.add("PC", Batch.bare(graph.voids, code="PX"))
        face_ids = np.concatenate([faces.ids, voids.ids, [_UNIVERSE_ID]])
        positions = Addresses(graph.nodes, counts=np.ones(len(graph.nodes), np.int64))
        nodes = self._objects.add("NO", Batch.bare(len(graph.nodes), addresses={"SADR": positions}))
        links = {
            "PIDL": Links.to(self._objects.module("PC").name, face_ids[graph.lefts]),
            "PIDR": Links.to(self._objects.module("PC").name, face_ids[graph.rights]),
            "SNID": Links.to(self._objects.module("NO").name, nodes.ids[graph.starts]),
            "ENID": Links.to(self._objects.module("NO").name, nodes.ids[graph.ends]),
        }
        addresses = {"SADR": Addresses(graph.vertices, graph.counts)}
        self._objects.add("LE", Batch.bare(len(graph.counts), addresses=addresses, links=links))
        return faces

    def _add_g_polygons(self, parts: Parts) -> Records:
        """Add polygons, whose coordinates are stored ones, as rings of one string each."""
        outlines = Addresses(
            parts.geometry.coordinates, counts=counts_of(parts.geometry.path_offsets)
        )
        count = len(outlines.counts)
        strings = self._objects.add("LS", Batch.bare(count, addresses={"SADR": outlines}))
        rings = self._objects.add(
            "RS", Batch.bare(count, links={"LAID": strings.links(np.ones(count, int))})
        )
        links = {"RFID": rings.links(counts_of(parts.geometry.part_offsets))}
        return self._objects.add("PG", Batch(rows=parts.rows, style_rows=parts.owners, links=links))


def _outlines_of(polygons: Geometry) -> list[Shape]:
    """Make a composite of each polygon, with a member for each ring just as it is."""
    counts = counts_of(polygons.path_offsets)
    rings = Geometry.of_paths(Kind.LINE, polygons.coordinates, counts, polygons.arc_middles)
    members = [
        replace(ring, code="NP") if count == 1 else ring
        for ring, count in zip(shapes_of(rings), counts)
    ]
    bounds = polygons.part_offsets.tolist()
    return [Shape("FF", members=members[start:stop]) for start, stop in zip(bounds, bounds[1:])]
