"""One layer as modules: its attributes, its objects, and the links between them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from ..arrays import Array, ranges
from ..model import Geometry, Layer, Log, SourceRecord, Style
from ..standard import conventions
from .attributes.tables import Attribute, Table, TableWriter
from .geometry.addresses import Frame
from .geometry.drawn_shapes import storable_drawing
from .geometry.modules import Addresses, Links, ObjectModule
from .geometry.objects import LayerObjects
from .graphics import Graphics
from .preparation.layers import with_label_column
from .records import ModuleFile, Values
from .settings import Settings
from .source_records import completed

_ORIENTATION_TAGS = {"NL": "OSAD", "NE": "SSAD"}


class Relation(NamedTuple):
    """Two modules that belong together, for CATX."""

    first: str
    second: str
    comment: str


@dataclass
class EncodedLayer:
    """A layer's modules, and what the global modules must say of them."""

    name: str
    features: int
    attributes: list[Attribute]
    tables: list[ModuleFile]
    objects: list[ModuleFile] = field(default_factory=list)
    dimensions: int = 2
    relations: list[Relation] = field(default_factory=list)
    tests: list[str] = field(default_factory=list)
    memberless: int = 0
    source: SourceRecord | None = None
    domain: Values = field(default_factory=dict)
    """What CATS says of its modules besides the theme."""

    @property
    def modules(self) -> list[ModuleFile]:
        """The attribute modules, then the object modules."""
        return self.tables + self.objects


def internal_reference_names(layers: Sequence[EncodedLayer]) -> dict[int, str]:
    """Name an IREF module for each number of dimensions that addresses have."""
    dimensions = dict.fromkeys(layer.dimensions for layer in layers if layer.objects)
    return dict(zip(dimensions, ("IREF", "IRE2")))


class LayerWriter:
    """Writes the layers of one transfer, which share a frame and graphic modules."""

    def __init__(self, frame: Frame, graphics: Graphics, settings: Settings, log: Log) -> None:
        self._frame = frame
        self._graphics = graphics
        self._settings = settings
        self._log = log
        self._tables = TableWriter(settings, log)

    def write_all(self, layers: Sequence[Layer]) -> list[EncodedLayer]:
        """Write layers, numbering their modules from 01."""
        return [self._write(layer, number) for number, layer in enumerate(layers, 1)]

    def _write(self, layer: Layer, number: int) -> EncodedLayer:
        layer = storable_drawing(layer, self._frame, self._settings.source, self._log)
        layer, label_column = with_label_column(layer, self._settings)
        tables = self._tables.write(layer, number)
        encoded = EncodedLayer(
            name=layer.name,
            features=len(layer),
            attributes=[attribute for table in tables for attribute in table.attributes],
            tables=[table.file for table in tables],
        )
        if layer.source:
            encoded.source = completed(layer.source, layer, encoded.attributes)
        if layer.is_table and not layer.lists:
            return encoded
        objects = self._objects(layer, number, label_column)
        for module in objects.modules.values():
            links = {"ATID": _attribute_links(module, tables, encoded.relations)}
            if module.code == "NL":
                links["PAID"] = _label_links(module, layer, tables, label_column, encoded.relations)
            encoded.objects.append(self._styled_module(module, layer, links))
        encoded.dimensions = objects.dimensions
        encoded.tests = objects.tests
        encoded.memberless = objects.memberless
        encoded.source = encoded.source and objects.noted_in(encoded.source)
        return encoded

    def _objects(self, layer: Layer, number: int, label_column: str | None) -> LayerObjects:
        if layer.is_table:
            # Only an object can tie a row to its lists.
            layer = replace(layer, geometry=Geometry.empty(len(layer)))
        objects = LayerObjects(layer, number, self._frame, self._settings, self._log)
        texts = None if label_column is None else layer.column(label_column)
        if layer.geometry is not None and texts is not None:
            objects.add_labels(np.flatnonzero(texts.codes >= 0))
        return objects

    def _styled_module(
        self, module: ObjectModule, layer: Layer, links: dict[str, Links]
    ) -> ModuleFile:
        if layer.styles is None or not module.count:
            return module.write(self._frame, links, addresses={})
        styles = [layer.styles[row] if row >= 0 else None for row in module.style_rows().tolist()]
        links = {**links, "RPID": self._graphics.links(module.code, module.spec.tag, styles)}
        return module.write(self._frame, links, addresses=self._orientations(module, styles))

    def _orientations(
        self, module: ObjectModule, styles: Sequence[Style | None]
    ) -> dict[str, Addresses]:
        """Give the second address that turns a label or a symbol."""
        if module.code not in _ORIENTATION_TAGS:
            return {}
        angles = np.array([_angle(style, module.code) for style in styles])
        is_turned = angles != 0
        if not is_turned.any():
            return {}
        origins = module.addresses("SADR").points[is_turned]
        ahead = self._frame.pointing(origins, angles[is_turned])
        return {_ORIENTATION_TAGS[module.code]: Addresses(ahead, is_turned.astype(np.int64))}


def _angle(style: Style | None, code: str) -> float:
    if style is None or (code == "NE" and not style.symbol):
        return 0.0
    return style.angle or 0.0


def _attribute_links(
    module: ObjectModule, tables: Sequence[Table], relations: list[Relation]
) -> Links:
    """Give the ATID field, and note in `relations` each table that it uses."""
    rows = module.attribute_rows()
    parts = [_records(table, rows) for table in tables]
    for table, part in zip(tables, parts):
        if len(part.ids):
            relations.append(Relation(module.name, table.file.name, _comment(table, part)))
    return Links.merged(parts, len(rows))


def _comment(table: Table, links: Links) -> str:
    if np.bincount(links.ids).max() > 1:
        return f"{conventions.SHARED_RECORDS_MARK} Objects share attribute records"
    return conventions.LIST_MARK if table.is_list else "Attributes"


def _label_links(
    module: ObjectModule,
    layer: Layer,
    tables: Sequence[Table],
    label_column: str | None,
    relations: list[Relation],
) -> Links:
    """Give the PAID field, and note in `relations` a table that only it refers to."""
    rows = module.style_rows()
    parts = []
    for table in tables:
        for attribute in table.attributes:
            if attribute.column.name == label_column:
                parts.append(_records(table, rows, label=attribute.label))
                if len(parts[-1].ids) and layer.shapes is None:
                    relations.append(Relation(module.name, table.file.name, "Label text"))
    return Links.merged(parts, len(rows))


def _records(table: Table, rows: Array, label: str = "") -> Links:
    """Refer each object to the records that a table has for its row."""
    counts = np.append(table.counts, 0)[rows].astype(np.int32)
    ids = ranges(np.append(table.first_ids, 0)[rows], counts).astype(np.int32)
    return Links(
        counts=counts,
        modules=np.full(len(ids), table.file.name, "S4"),
        ids=ids,
        extras=np.full(len(ids), label.encode()) if label else None,
    )
