"""The object modules of one layer, as they are filled."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...arrays import Array
from ...frozen import frozen
from ...model import (
    Geometry,
    Shape,
    with_dimensions,
)
from ..records import module_name
from .addresses import Frame
from .drawn_shapes import is_lost_in_rounding
from .modules import Addresses, Batch, Links, ObjectModule

_MEMBER_TAGS = {"FF": "FRID", "PG": "RFID"}


@frozen
class Parts:
    """Single points, lines and polygons of a layer's features."""

    geometry: Geometry
    rows: Array
    """The row that holds each part's attributes; -1 where a composite has them."""
    owners: Array
    """The row of the feature that each is a part of."""

    def only(self, chosen: Array) -> Parts:
        """Keep the parts that are marked."""
        if chosen.all():
            return self
        return Parts(
            geometry=self.geometry.take(np.flatnonzero(chosen)),
            rows=self.rows[chosen],
            owners=self.owners[chosen],
        )


@frozen
class Records:
    """Where some objects were written."""

    modules: Array
    ids: Array

    @classmethod
    def blank(cls, count: int) -> Records:
        """Make room for some."""
        return cls(modules=np.zeros(count, "S4"), ids=np.zeros(count, np.int64))

    def put(self, chosen: Array, records: Records) -> None:
        """Fill in those that are marked."""
        self.modules[chosen] = records.modules
        self.ids[chosen] = records.ids

    def links(self, counts: Array) -> Links:
        """Refer to them, so many from each record."""
        return Links(counts=counts, modules=self.modules, ids=self.ids)


class ObjectSet:
    """One module for each object code that a layer uses."""

    def __init__(self, number: int, dimensions: int, frame: Frame) -> None:
        self._number = number
        self.dimensions = dimensions
        self.frame = frame
        self.modules: dict[str, ObjectModule] = {}

    def module(self, code: str) -> ObjectModule:
        """Give the module for an object code, making it if need be."""
        if code not in self.modules:
            self.modules[code] = ObjectModule(module_name(code, self._number), self.dimensions)
        return self.modules[code]

    def add_shapes(self, shapes: Sequence[Shape], parts: Parts) -> Records:
        """Add the object that stands for each part."""
        records = Records.blank(len(shapes))
        for part, shape in enumerate(shapes):
            records.modules[part], records.ids[part] = self.add_shape(
                shape, row=parts.rows[part], style_row=parts.owners[part]
            )
        return records

    def add_shape(self, shape: Shape, row: int, style_row: int) -> tuple[str, int]:
        """Add an object and its members. Members take their holder's style, not its attributes."""
        if shape.row is not None:
            row = style_row = shape.row
        code = shape.code
        points = self.frame.stored(with_dimensions(shape.points, self.dimensions))
        if code in ("AC", "AE") and is_lost_in_rounding(shape, points):
            code, points = "LS", points[1:3]
        links = {}
        if shape.members:
            links[_MEMBER_TAGS.get(code, "LAID")] = self._add_members(shape.members, style_row)
        batch = Batch(
            rows=np.array([row]),
            style_rows=np.array([style_row]),
            addresses=_address_fields(code, points),
            links=links,
            order=shape.order,
        )
        module = self.module(code)
        return module.name, int(module.add(batch)[0])

    def _add_members(self, members: Sequence[Shape], style_row: int) -> Links:
        added = [self.add_shape(member, row=-1, style_row=style_row) for member in members]
        usages = np.array([_usage(member) for member in members], "S1")
        return Links(
            counts=np.array([len(members)]),
            modules=np.array([name for name, _ in added], "S4"),
            ids=np.array([identifier for _, identifier in added]),
            extras=usages if (usages != b" ").any() else None,
        )

    def add(self, code: str, batch: Batch) -> Records:
        """Add records to the module of an object code."""
        module = self.module(code)
        return Records(modules=np.full(len(batch), module.name, "S4"), ids=module.add(batch))


def _address_fields(code: str, points: Array) -> dict[str, Addresses]:
    if code in ("AC", "AE"):
        fields = {"ARAD": points[:3], "ELAD": points[3:]}
    elif code in ("AU", "AB"):
        fields = {"CADR": points}
    else:
        fields = {"SADR": points}
    return {tag: Addresses(own, np.array([len(own)])) for tag, own in fields.items() if len(own)}


def _usage(member: Shape) -> str:
    if member.backward:
        return "B"
    return "F" if member.code[0] in "LA" else " "
