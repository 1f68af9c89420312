"""The attributes that carry an entity's exact CAD values, which SDTS has no place for.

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
from ezdxf.math import TransformError, Vec2, Vec3
from shapely.errors import ShapelyError

from ...model import Shape
from ...standard import conventions, drawings

Row = dict[str, Any]
MALFORMED = (
    const.DXFError,
    TransformError,
    ShapelyError,
    ArithmeticError,
    AttributeError,
    LookupError,
    ValueError,
    TypeError,
    RecursionError,
)
"""What ezdxf, numpy and GEOS raise for values that define no entity."""

FITTED_FLAGS = const.POLYLINE_CURVE_FIT_VERTICES_ADDED | const.POLYLINE_SPLINE_FIT_VERTICES_ADDED
STYLE_HANDLE_CODE = 340
"""In the pattern of a line type."""

SHAPE = "SHAPE"
METRES_PER_UNIT = "METRES_PER_UNIT"
METRES_PER_Z_UNIT = "METRES_PER_Z_UNIT"
PLACEMENT = "PLACEMENT"
GEODATA = "GEODATA"
WIPEOUT_FRAME = "WIPEOUT_FRAME"
HEADER_VARIABLES = (
    "INSUNITS",
    "MEASUREMENT",
    "LTSCALE",
    "PDMODE",
    "PDSIZE",
    "LWDISPLAY",
    "FILLMODE",
    "ATTMODE",
    "XCLIPFRAME",
)

_COMMON = (
    "layer color true_color linetype lineweight ltscale invisible transparency thickness extrusion"
)
_TEXT = "height rotation style halign valign width oblique text_generation_flag"
_SPLINE = "degree flags start_tangent end_tangent"
_FILL = (
    "pattern_name solid_fill hatch_style pattern_type pattern_angle pattern_scale pattern_double"
)
_KEPT = {
    "TEXT": _TEXT,
    "ATTRIB": f"{_TEXT} tag flags",
    "ATTDEF": f"{_TEXT} tag flags prompt",
    "MTEXT": "char_height rotation text_direction style width attachment_point flow_direction "
    "line_spacing_style line_spacing_factor defined_height bg_fill box_fill_scale bg_fill_color "
    "bg_fill_true_color bg_fill_color_name bg_fill_transparency",
    "INSERT": "name xscale yscale zscale rotation column_count row_count column_spacing "
    "row_spacing",
    "LWPOLYLINE": "flags const_width",
    "POLYLINE": "flags default_start_width default_end_width smooth_type",
    "SPLINE": _SPLINE,
    "HELIX": f"{_SPLINE} axis_base_point start_point axis_vector radius turns turn_height "
    "handedness constrain",
    "HATCH": _FILL,
    "MPOLYGON": f"{_FILL} fill_color offset_vector",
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
"""Kept where the curve had to become a string."""
LAYER_ENTRY = ("color", "true_color", "linetype", "lineweight", "flags", "plot")
STYLE_ENTRY = ("font", "bigfont", "height", "width", "oblique", "generation_flags")
_VECTORS = frozenset(
    """extrusion text_direction start_tangent end_tangent unit_vector center major_axis
    axis_base_point start_point axis_vector offset_vector""".split()
)
_NAMES = ("layer", "linetype", "style", "name")
_LABELS = {
    "color": "ACI",
    "style": "TEXT_STYLE",
    "name": drawings.BLOCK,
    "angle": "POINT_ANGLE",
    "text_generation_flag": "MIRROR",
    "default_start_width": "START_WIDTH",
    "default_end_width": "END_WIDTH",
    "line_spacing_factor": "LINE_SPACING",
    "bg_fill_transparency": "BG_TRANSPARENCY",
    "fill_color": "FILL_ACI",
}
_OTHER_LABELS = """CONTENT OTHER_POINT INSERT_POINT COLUMNS PARAGRAPHS WIDTHS VERTICES FRAME KNOTS
    WEIGHTS FIT_POINTS SPLINE_POINTS PATTERN_LINES GRADIENT BOUNDARY CLIP_PATH CENTER_X CENTER_Y
    CENTER_Z SEMI_MAJOR SEMI_MINOR ORDR CONTROL_POINTS SRFC""".split()


def label_of(name: str) -> str:
    """Give the attribute label for one of ezdxf's attribute names."""
    return _LABELS.get(name, name.upper())


def kept_names(kind: str) -> list[str]:
    """List the DXF attributes of an entity type that travel as attributes."""
    return f"{_COMMON} {_KEPT.get(kind, '')}".split()


OWN_LABELS = frozenset(
    [
        *(label_of(name) for kind in _KEPT for name in kept_names(kind)),
        *(label_of(name) for names in EXACT.values() for name in names),
        *_OTHER_LABELS,
        *drawings.LABELS,
        *drawings.STYLE_COLUMNS,
        conventions.LABEL_TEXT,
    ]
)
"""The names that a block attribute or a field of extended data must not take."""


def row_of(entity: Any, names: Iterable[str]) -> Row:
    """Take those of the named attributes that an entity has."""
    present = entity.dxf.all_existing_dxf_attribs()
    row = {}
    for name in names:
        if name in present:
            value = present[name]
            row[label_of(name)] = packed(Vec3(value).xyz) if name in _VECTORS else value
    return row


def restore(entity: Any, row: Row, names: Iterable[str]) -> None:
    """Set the named DXF attributes from a row."""
    for name in names:
        value = row.get(label_of(name))
        if value is None or not entity.dxf.is_supported(name):
            continue
        if name in _VECTORS:
            value = tuple(json.loads(value))
        elif name in _NAMES:
            value = safe_name(value)
        elif isinstance(value, str):
            value = one_line(value)
        entity.dxf.set(name, value)


def safe_name(name: object) -> str:
    """Make text a legal name for a layer, block or style. A leading * marks a hidden block."""
    return re.sub(r'(?<!^)\*|[<>/\\":;?|=`\x00-\x1f]', "_", str(name))[:255] or "_"


def one_line(text: str) -> str:
    """Take out line breaks, which would end a value in a DXF file."""
    return re.sub("[\r\n]+", " ", text)


def packed(values: Any) -> str:
    """Write numbers, or rows of them, as JSON."""
    rows = [tuple(value) if isinstance(value, Vec3) else value for value in values]
    return json.dumps(np.array(rows, float).tolist())


def to_json(value: Any) -> str:
    """Write plain values and ezdxf's vectors as JSON."""

    def plain(item: Any) -> Any:
        if isinstance(item, bytes):
            return item.hex()
        return list(item) if isinstance(item, (Vec2, Vec3)) else item.tolist()

    return json.dumps(value, default=plain, ensure_ascii=False)


def shape_to_json(shape: Shape) -> list[Any]:
    """Spell out an object of a block's definition, which has no place on the map."""
    members = [shape_to_json(member) for member in shape.members]
    return [shape.code, shape.points.tolist(), members, shape.backward, shape.order, shape.row]


def shape_from_json(value: list[Any]) -> Shape:
    """Read what `shape_to_json` wrote."""
    code, points, members, backward, order, row = value
    return Shape(
        code=code,
        points=np.array(points, float).reshape(-1, 3),
        members=[shape_from_json(member) for member in members],
        backward=backward,
        order=order,
        row=row,
    )
