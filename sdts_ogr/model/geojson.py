"""Geometries as the mappings of GeoJSON, which Python's `__geo_interface__` uses."""

from __future__ import annotations

from typing import Any

from ..arrays import Array
from .geometry import Geometry, Kind
from .simple_features import TYPE_NAMES, Node, trees


def to_geojson(geometry: Geometry) -> list[dict[str, Any] | None]:
    """Describe each feature; None for one with no geometry."""
    straight = geometry.stroked()
    nodes = trees(straight, layer=Kind.NONE)
    return [_mapping(node, straight.coordinates) if node else None for node in nodes]


def _mapping(node: Node, coordinates: Array) -> dict[str, Any]:
    kind, content = node
    if kind == Kind.COLLECTION and isinstance(content, list):
        members = [_mapping(member, coordinates) for member in content]
        return {"type": TYPE_NAMES[kind], "geometries": members}
    return {"type": TYPE_NAMES[kind], "coordinates": _positions(node, coordinates)}


def _positions(node: Node, coordinates: Array) -> Any:
    kind, content = node
    if isinstance(content, list):
        return [_positions(member, coordinates) for member in content]
    vertices = [tuple(vertex) for vertex in coordinates[content].tolist()]
    return vertices[0] if kind == Kind.POINT else vertices
