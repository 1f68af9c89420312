"""The attributes and tables in which a transfer carries a CAD drawing.

Released transfers depend on these names. Add to them; never change one.
"""

from __future__ import annotations

import json
import re
from collections.abc import Container

TYPE = "DXF_TYPE"
"""The entity that an object stands for. A mere piece of an entity has none."""
LAYER = "LAYER"
HIDDEN = "HIDDEN"
BLOCK = "BLOCK"
"""The block that an insert places, or that an attribute belongs to."""
IN_BLOCK = "IN_BLOCK"
"""The block whose definition holds the entity."""
ORDER = "DRAW_ORDER"
TAG = "TAG"
FLAGS = "FLAGS"
EXTENDED_DATA = "XDATA"
CLIPPED = "CLIPPED"
"""Marks an entity of a block that the insert's clipping boundary has cut."""
HANDLE = "HANDLE"
"""By which a CAD program knows an entity of the model space."""
LABELS = (TYPE, LAYER, HIDDEN, BLOCK, IN_BLOCK, ORDER, TAG, FLAGS, EXTENDED_DATA, CLIPPED, HANDLE)
FIELD_PREFIX = "ATTRIBUTE_"
"""Put before a block attribute or a field of extended data whose name is one of ours."""

BLOCK_TYPE = "BLOCK"
"""The type of the composite that holds an insert, its attributes and its block's entities."""
PARTS_SUFFIX = " PARTS"
"""Ends the type of a composite that holds the entities of a dimension, a leader or the like."""
TEXT_LINE_TYPE = "MTEXT LINE"
ATTRIBUTE_TYPES = ("ATTRIB", "ATTDEF")
TEXT_TYPES = ("TEXT", "MTEXT", TEXT_LINE_TYPE, *ATTRIBUTE_TYPES)
AREA_TYPES = ("HATCH", "MPOLYGON", "SOLID", "TRACE", "3DFACE", "WIPEOUT")
POLYLINE_TYPES = ("LWPOLYLINE", "POLYLINE")

HEADER = "DXF header"
LAYERS = "DXF layers"
LINE_TYPES = "DXF line types"
TEXT_STYLES = "DXF text styles"
BLOCKS = "DXF blocks"
BLOCK_ENTITIES = "DXF block entities"
TABLES = (HEADER, LAYERS, LINE_TYPES, TEXT_STYLES, BLOCKS, BLOCK_ENTITIES)

STYLE_COLUMNS = tuple(
    """COLOR FILL_COLOR LINE_TYPE LINE_WIDTH MARKER MARKER_SIZE FILL_STYLE HATCH FONT TEXT_HEIGHT
    H_ALIGN V_ALIGN CHAR_EXPANSION SKEW_ANGLE BASE_SCALE ANGLE""".split()
)
"""The columns in which the decoder gives a drawing's graphic representation."""

_CAD_APPLICATIONS = re.compile(
    r"ACAD|ACCM|ACDB|ACAEC|AEC|DCO15|GRADIENTCOLOR|HATCHBACKGROUND|RAK$|EZDXF", re.IGNORECASE
)
_NAMED_VALUE = re.compile(r"\s*([^\W\d][\w .-]{0,39}?)\s*=(.*)", re.DOTALL)
_STRUCTURE_CODES = (1002, 1004, 1005)
"""Braces, binary chunks and handles."""


def is_layer_off(color: int) -> bool:
    """Whether the CAD layer with this colour number is off."""
    return color < 0


def is_layer_frozen(flags: int) -> bool:
    """Whether the CAD layer with these flags is frozen."""
    return bool(flags & 1)


def unused_name(name: str, taken: Container[str]) -> str:
    """Add a number to a name that is taken, as where two attributes of a block have one tag."""
    result = name
    number = 1
    while result in taken:
        number += 1
        result = f"{name}_{number}"
    return result


def extended_fields(extended_data: str) -> dict[str, str]:
    """Give the fields in an entity's XDATA, which is JSON: pairs of code and value by application.

    A string NAME=VALUE is a field. An application's other values make one field, under its name.
    What CAD programs note there for themselves makes none.
    """
    fields: dict[str, list[str]] = {}
    for application, tags in json.loads(extended_data).items():
        if _CAD_APPLICATIONS.match(application):
            continue
        for code, value in tags:
            if code in _STRUCTURE_CODES:
                continue
            named = _NAMED_VALUE.fullmatch(str(value))
            if named:
                fields.setdefault(named[1], []).append(named[2].strip())
            else:
                fields.setdefault(application, []).append(str(value))
    return {name: "; ".join(values) for name, values in fields.items()}
