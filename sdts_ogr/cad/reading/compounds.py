"""The plain entities of those that SDTS has no object for: dimensions, leaders, tables, meshes."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from ezdxf.entities import Dimension, factory
from ezdxf.lldxf import const
from ezdxf.proxygraphic import ProxyGraphicError

from .looks import table_entry
from .outlines import EmptyEntityError

_STANDARD_STYLE = "Standard"
_CONSTRAINT_LAYER = "ADSK_CONSTRAINTS"
"""Its dimensions steer a parametric drawing, and are not drawn."""
_SELF_CONTAINED = ("POLYLINE", "MESH", "MLINE", "LEADER", "DIMENSION")
"""If these have no parts, it is not for want of the program that made them."""


def is_mesh(entity: Any) -> bool:
    """Whether a POLYLINE is a surface rather than a line."""
    return entity.dxftype() == "POLYLINE" and (entity.is_poly_face_mesh or entity.is_polygon_mesh)


def parts_of(entity: Any, document: Any) -> list[Any] | None:
    """Give the entities that draw one, with properties of their own; None if it has none such."""
    if lacks_block(entity):
        _give_block(entity, document)
    if entity.dxftype() == "MESH":
        parts = list(_mesh_faces(entity, document))
    elif hasattr(entity, "virtual_entities"):
        try:
            parts = list(entity.virtual_entities())
        except ProxyGraphicError as error:
            raise ValueError from error
    else:
        return None
    if not parts and entity.dxftype() in _SELF_CONTAINED:
        raise EmptyEntityError
    for part in parts:
        if is_mesh(entity) and part.dxf.invisible:  # ezdxf puts the flags of the edges there.
            part.dxf.invisible_edges = part.dxf.invisible
            part.dxf.discard("invisible")
        _inherit(part.dxf, entity.dxf, document)
    return parts


def lacks_block(entity: Any) -> bool:
    """Whether it is a dimension whose lines the program that wrote it left to the reader."""
    if not isinstance(entity, Dimension) or entity.is_virtual:
        return False
    is_constraint = entity.dxf.layer.upper().endswith(_CONSTRAINT_LAYER)
    return not is_constraint and not len(entity.get_geometry_block() or ())


def _give_block(dimension: Any, document: Any) -> None:
    own = dimension.dxf
    if not document.dimstyles.has_entry(own.dimstyle):
        own.dimstyle = _STANDARD_STYLE
    if dimension.dimtype == const.DIM_ALIGNED:
        own.angle = (own.defpoint3 - own.defpoint2).angle_deg
    own.discard("insert")
    dimension.render()


def _mesh_faces(mesh: Any, document: Any) -> Iterator[Any]:
    vertices = list(mesh.vertices)
    properties = mesh.graphic_properties()
    face: Any
    for numbers in mesh.faces:
        corners = [vertices[number] for number in numbers]
        if len(corners) in (3, 4):
            face = factory.new("3DFACE", properties, document)
            for number, corner in enumerate([*corners, corners[-1]][:4]):
                face[number] = corner
        else:
            flags = const.POLYLINE_3D_POLYLINE | const.POLYLINE_CLOSED
            face = factory.new("POLYLINE", {**properties, "flags": flags}, document)
            face.append_vertices(corners)
        yield face


def _inherit(part: Any, whole: Any, document: Any) -> None:
    """Settle BYBLOCK, since the part comes back to DXF as an entity with no holder."""
    if not part.is_supported("linetype") or not whole.is_supported("linetype"):
        return
    layer = table_entry(document.layers, whole.layer)
    is_elsewhere = layer is not None and part.layer not in ("0", whole.layer)
    if part.color == const.BYBLOCK and not part.hasattr("true_color"):
        source = layer.dxf if is_elsewhere and whole.color == const.BYLAYER else whole
        part.color = abs(source.color)
        if source.hasattr("true_color"):
            part.true_color = source.true_color
    if part.linetype.upper() == "BYBLOCK":
        part.linetype = whole.linetype
    if part.lineweight == const.LINEWEIGHT_BYBLOCK:
        part.lineweight = whole.lineweight
    if whole.invisible:
        part.invisible = 1
