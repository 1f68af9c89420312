"""The attributes and tables that carry what SDTS has no place for.

Released transfers depend on these names. Add to them; never change one. Lengths and points in
attributes are in the drawing's own units.
"""

from __future__ import annotations

import json
import re
from collections.abc import Iterable
from typing import Any

import numpy as np
from ezdxf.lldxf import const
from ezdxf.math import Vec3

from ..model import Shape

Row = dict[str, Any]
TYPE, ORDER, BLOCK_TYPE = "DXF_TYPE", "DRAW_ORDER", "BLOCK"
IN_BLOCK, SHAPE = "IN_BLOCK", "SHAPE"
HEADER, LAYERS, LINETYPES, STYLES = "DXF header", "DXF layers", "DXF line types", "DXF text styles"
BLOCKS, BLOCK_ENTITIES = "DXF blocks", "DXF block entities"
HEADER_VARIABLES = ("INSUNITS", "MEASUREMENT", "LTSCALE", "PDMODE", "PDSIZE", "LWDISPLAY")
METRES_PER_UNIT = "METRES_PER_UNIT"
FITTED_FLAGS = const.POLYLINE_CURVE_FIT_VERTICES_ADDED | const.POLYLINE_SPLINE_FIT_VERTICES_ADDED
_SURVEY_FOOT = 1200 / 3937
# ezdxf's own factors are rounded. The keys are the values of $INSUNITS.
METRES = {
    1: 0.0254,
    2: 0.3048,
    3: 1609.344,
    4: 1e-3,
    5: 1e-2,
    6: 1.0,
    7: 1e3,
    8: 2.54e-8,
    9: 2.54e-5,
}
METRES |= {
    10: 0.9144,
    11: 1e-10,
    12: 1e-9,
    13: 1e-6,
    14: 0.1,
    15: 10.0,
    16: 100.0,
    21: _SURVEY_FOOT,
}
METRES |= {22: _SURVEY_FOOT / 12, 23: _SURVEY_FOOT * 3, 24: _SURVEY_FOOT * 5280}

_TEXT = "height rotation style halign valign width oblique text_generation_flag"
_COMMON = (
    "layer color true_color linetype lineweight ltscale invisible transparency thickness extrusion"
)
_KEPT = {
    "TEXT": _TEXT,
    "ATTRIB": f"{_TEXT} tag flags",
    "ATTDEF": f"{_TEXT} tag flags prompt",
    "MTEXT": "char_height rotation text_direction style width attachment_point flow_direction "
    "line_spacing_style line_spacing_factor",
    "INSERT": "name xscale yscale zscale rotation column_count row_count column_spacing "
    "row_spacing",
    "LWPOLYLINE": "flags const_width",
    "POLYLINE": "flags default_start_width default_end_width",
    "SPLINE": "degree flags start_tangent end_tangent",
    "HATCH": "pattern_name solid_fill hatch_style pattern_type pattern_angle pattern_scale "
    "pattern_double",
    "3DFACE": "invisible_edges",
    "POINT": "angle",
    "RAY": "unit_vector",
    "XLINE": "unit_vector",
}
EXACT = {
    "CIRCLE": ("center", "radius"),
    "ARC": ("center", "radius", "start_angle", "end_angle"),
    "ELLIPSE": ("center", "major_axis", "ratio", "start_param", "end_param"),
}
"""Kept where the curve is not level, and so had to become a string."""
TABLE_ENTRIES = {
    LAYERS: ("color", "true_color", "linetype", "lineweight", "flags", "plot"),
    STYLES: ("font", "bigfont", "height", "width", "oblique"),
}
VECTORS = frozenset(
    "extrusion text_direction start_tangent end_tangent unit_vector center major_axis".split()
)
_NAMES = ("layer", "linetype", "style", "name")
_LABELS = {
    "color": "ACI",
    "style": "TEXT_STYLE",
    "name": "BLOCK",
    "angle": "POINT_ANGLE",
    "text_generation_flag": "MIRROR",
    "default_start_width": "START_WIDTH",
    "default_end_width": "END_WIDTH",
    "line_spacing_factor": "LINE_SPACING",
}


def label_of(name: str) -> str:
    """Give the attribute label for one of ezdxf's attribute names."""
    return _LABELS.get(name, name.upper())


def kept_names(kind: str) -> list[str]:
    """List the DXF attributes of an entity type that travel as attributes."""
    return f"{_COMMON} {_KEPT.get(kind, '')}".split()


def row_of(entity: Any, names: Iterable[str]) -> Row:
    """Take those of the named attributes that an entity has."""
    values = {name: entity.dxf.get(name) for name in names if entity.dxf.hasattr(name)}
    return {label_of(n): packed(Vec3(v).xyz) if n in VECTORS else v for n, v in values.items()}


def safe_name(name: object) -> str:
    """Make text a legal name for a layer, block or style. A leading * marks a hidden block."""
    return re.sub(r'(?<!^)\*|[<>/\\":;?|=`\x00-\x1f]', "_", str(name))[:255] or "_"


def restore(entity: Any, row: Row, names: Iterable[str]) -> None:
    """Set the named DXF attributes from a row."""
    for name in names:
        if (value := row.get(label_of(name))) is not None and entity.dxf.is_supported(name):
            if name in VECTORS:
                value = tuple(json.loads(value))
            elif name in _NAMES:
                value = safe_name(value)
            elif isinstance(value, str):
                value = re.sub("[\r\n]", " ", value)
            entity.dxf.set(name, value)


def packed(values: Any) -> str:
    """Write numbers, or rows of them, as JSON."""
    return json.dumps(
        np.array([tuple(v) if isinstance(v, Vec3) else v for v in values], float).tolist()
    )


def shape_to_json(shape: Shape) -> list[Any]:
    """Spell out an object of a block's definition, which has no place on the map."""
    members = [shape_to_json(member) for member in shape.members]
    return [shape.code, shape.points.tolist(), members, shape.backward, shape.order, shape.row]


def shape_from_json(value: list[Any]) -> Shape:
    """Read what `shape_to_json` wrote."""
    code, points, members, backward, order, row = value
    vertices = np.array(points, float).reshape(-1, 3)
    return Shape(code, vertices, [*map(shape_from_json, members)], backward, order, row)
