"""One layer as modules: its attributes, its objects, and the links between them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from ..arrays import Array, ranges
from ..model import Geometry, Layer, Log
from ..standard import conventions
from .attributes import Attribute, Table, TableWriter
from .features import LayerObjects
from .frame import Frame
from .graphics import Graphics
from .objects import Links, ObjectModule
from .preparation import with_label_column
from .records import ModuleFile
from .settings import Settings


@dataclass
class EncodedLayer:
    """A layer's modules, and what the global modules must say of them."""

    name: str
    features: int
    attributes: list[Attribute]
    tables: list[ModuleFile]
    objects: list[ModuleFile] = field(default_factory=list)
    dimensions: int = 2
    relations: list[tuple[str, str, str]] = field(default_factory=list)
    """Two modules and a comment, for CATX."""
    tests: list[str] = field(default_factory=list)
    memberless: int = 0


class LayerWriter:
    """Writes the layers of one transfer, which share a frame and graphic modules."""

    def __init__(self, frame: Frame, settings: Settings, log: Log) -> None:
        self._frame, self._settings, self._log = frame, settings, log
        self._tables = TableWriter(settings, log)
        self.graphics = Graphics(settings.profile)

    def write(self, layer: Layer, number: int) -> EncodedLayer:
        """Write a layer. One with no geometry at all becomes only attribute modules."""
        layer, text = with_label_column(layer, self._settings)
        tables = self._tables.write(layer, number)
        attributes = [attribute for table in tables for attribute in table.attributes]
        encoded = EncodedLayer(layer.name, len(layer), attributes, [table.file for table in tables])
        if layer.is_table and not layer.lists:
            return encoded
        if layer.is_table:
            # Only an object can tie a row to its lists.
            layer = replace(layer, geometry=Geometry.empty(len(layer)))
        objects = LayerObjects(layer, number, self._frame, self._settings, self._log)
        if layer.geometry is not None and (column := layer.column(text or "")) is not None:
            objects.add_labels(np.flatnonzero(column.codes >= 0))
        for module in objects.modules.values():
            encoded.objects.append(self._module(module, layer, tables, text, encoded))
        encoded.dimensions, encoded.tests = objects.dimensions, objects.tests
        encoded.memberless = objects.memberless
        return encoded

    def _module(
        self,
        module: ObjectModule,
        layer: Layer,
        tables: Sequence[Table],
        text: str | None,
        encoded: EncodedLayer,
    ) -> ModuleFile:
        rows, style_rows = module.rows()
        parts = [_records(table, rows) for table in tables]
        for table, part in zip(tables, parts):
            if len(part.ids):
                comment = conventions.LIST_MARK if table.is_list else "Attributes"
                if np.bincount(part.ids).max() > 1:
                    comment = f"{conventions.SHARED_RECORDS_MARK} Objects share attribute records"
                encoded.relations.append((module.name, table.file.name, comment))
        links, addresses = {"ATID": Links.merged(parts, len(rows))}, {}
        if module.code == "NL":
            shown = [(t, a.label) for t in tables for a in t.attributes if a.column.name == text]
            parts = [_records(table, style_rows, label) for table, label in shown]
            links["PAID"] = Links.merged(parts, len(rows))
            for (table, _), part in zip(shown, parts):
                if len(part.ids) and layer.shapes is None:
                    encoded.relations.append((module.name, table.file.name, "Label text"))
        if layer.styles is not None and module.count:
            tag, styles = module.spec.tag, layer.styles
            links["RPID"] = self.graphics.links(module.code, tag, styles, style_rows)
            if module.code in ("NE", "NL"):
                own = [styles[row] if row >= 0 else None for row in style_rows.tolist()]
                is_shown = [s and (module.code == "NL" or s.symbol) for s in own]
                angles = np.array([(s and on and s.angle) or 0.0 for s, on in zip(own, is_shown)])
                if angles.any():
                    points = module.addresses("SADR")[0][angles != 0]
                    ahead = self._frame.pointing(points, angles[angles != 0])
                    field_tag = "OSAD" if module.code == "NL" else "SSAD"
                    addresses[field_tag] = ahead, (angles != 0).astype(np.int64)
        return module.write(self._frame, links, addresses)


def _records(table: Table, rows: Array, label: str = "") -> Links:
    """Refer each object to the records that a table has for its row."""
    counts, firsts = np.append(table.counts, 0)[rows], np.append(table.first_ids, 0)[rows]
    ids = ranges(firsts, counts)
    labels = np.full(len(ids), label.encode()) if label else None
    return Links(counts, np.full(len(ids), table.file.name, "S4"), ids, labels)
