"""Layers as columns, and findings. Knows nothing of files."""

from typing import TYPE_CHECKING

from ..lazy import on_first_use

if TYPE_CHECKING:
    from . import curves
    from .assembly import STYLE_FIELD, column_of, layer_of, scalar_column
    from .column import Column, FieldType, ListColumn, unused_name
    from .findings import Finding, Log, Severity, plural
    from .geometry import TO_MULTI, Geometry, Kind, with_dimensions
    from .layer import Feature, Layer
    from .layer_names import chosen_layers
    from .raster import Raster
    from .shape import Shape, line_of, ring_of, shapes_of
    from .simple_features import CIRCULAR_STRING, TYPE_NAMES
    from .source_record import LIST_TYPE, SourceField, SourceRecord, is_within, runs_of
    from .style import Brush, Lettering, Pen, Style, Symbol
    from .wkb import from_wkb, to_wkb
    from .wkt import to_wkt
else:
    __getattr__ = on_first_use(__name__)

__all__ = [
    "CIRCULAR_STRING",
    "LIST_TYPE",
    "STYLE_FIELD",
    "TO_MULTI",
    "TYPE_NAMES",
    "Brush",
    "Column",
    "Feature",
    "FieldType",
    "Finding",
    "Geometry",
    "Kind",
    "Layer",
    "Lettering",
    "ListColumn",
    "Log",
    "Pen",
    "Raster",
    "Severity",
    "Shape",
    "SourceField",
    "SourceRecord",
    "Style",
    "Symbol",
    "chosen_layers",
    "column_of",
    "curves",
    "from_wkb",
    "is_within",
    "layer_of",
    "line_of",
    "plural",
    "ring_of",
    "runs_of",
    "scalar_column",
    "shapes_of",
    "to_wkb",
    "to_wkt",
    "unused_name",
    "with_dimensions",
]
