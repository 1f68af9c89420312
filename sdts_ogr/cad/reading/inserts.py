"""Where an insert puts its block, and the attributes that it gives it."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import field
from functools import cached_property
from typing import Any

from ezdxf.math import Matrix44, Vec3

from ...frozen import frozen
from ...standard import drawings
from ..shared.arcs import array_of
from ..shared.planes import Affine, to_world
from .looks import Look
from .text_entities import value_of


@frozen
class Place:
    """Where an entity stands: in the model space, or in a block that inserts have placed."""

    holder: Look = field(default_factory=Look)
    matrix: Matrix44 | None = None
    region: Any = None
    """Where clipping lets it show, if there is any."""
    depth: int = 0

    @cached_property
    def placing(self) -> Affine | None:
        """The map from its coordinates to the world's, unless they are the same."""
        return None if self.matrix is None else Affine.of_matrix(self.matrix)

    def inside(self, holder: Look, matrix: Matrix44 | None = None) -> Place:
        """Give the place of what an entity here holds, in coordinates that `matrix` leads from."""
        if matrix is None or self.matrix is None:
            combined = self.matrix if matrix is None else matrix
        else:
            combined = matrix @ self.matrix
        return Place(holder=holder, matrix=combined, region=self.region, depth=self.depth + 1)

    def in_world(self, points: Any) -> Any:
        """Map rows of x, y and z."""
        return points if self.placing is None else self.placing.points(points)


def grid_shifts(insert: Any) -> list[Matrix44]:
    """Give the shift of each copy of an insert with rows and columns, and of a plain one."""
    own = insert.dxf
    rows = max(own.row_count, 1) if own.row_spacing else 1
    columns = max(own.column_count, 1) if own.column_spacing else 1
    steps = [
        Vec3(column * own.column_spacing, row * own.row_spacing).rotate_deg(own.rotation)
        for row in range(rows)
        for column in range(columns)
    ]
    shifts = to_world(own.extrusion).directions(array_of(steps))
    return [Matrix44.translate(*shift) for shift in shifts.tolist()]


def is_constant(entity: Any) -> bool:
    """Whether it is an attribute whose value the block gives, and no insert."""
    return entity.dxftype() == "ATTDEF" and bool(entity.is_const)


def fields_of(insert: Any, block: Iterable[Any], document: Any) -> dict[str, str]:
    """Give the values of an insert's attributes, and of its block's constant ones."""
    fields: dict[str, str] = {}
    for attribute in [*insert.attribs, *filter(is_constant, block)]:
        text = value_of(attribute, document)
        if attribute.dxf.tag and text:
            fields[drawings.unused_name(attribute.dxf.tag, fields)] = text
    return fields
