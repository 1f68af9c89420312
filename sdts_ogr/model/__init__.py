"""Layers as columns, and findings. Knows nothing of files."""

from .column import Column, FieldType, ListColumn
from .findings import Finding, Log
from .geometry import Geometry, Kind
from .layer import Feature, Layer
from .raster import Raster
from .shape import Shape
from .style import Style

__all__ = [
    "Column",
    "Feature",
    "FieldType",
    "Finding",
    "Geometry",
    "Kind",
    "Layer",
    "ListColumn",
    "Log",
    "Raster",
    "Shape",
    "Style",
]
