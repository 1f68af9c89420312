"""Give back a layer that our encoder was given: its features in order, whole, with its fields."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from ...arrays import Array, KeyIndex, is_ascending, joined, offsets_of
from ...frozen import frozen
from ...model import Column, Geometry, Kind, Layer, Log, SourceRecord, Style
from ..geometry.addresses import address_system
from ..global_modules.source_records import object_modules
from ..graphics import label_text, read_styles
from ..layers import layer_metadata, report_damage
from ..module import Module
from ..reader import Reader, report_dangling
from .columns import chained
from .source_fields import Holder, source_columns, with_distinct_names
from .source_geometry import SourceGeometry, with_recorded_kinds

_ID_ONLY_NAMES = ("fid", "ogc_fid", "objectid")
"""OGR shows a key of such a name as the feature id alone."""


@frozen
class _Features:
    """The features of one layer of the transfer: objects, then any rows that have none."""

    holders: Sequence[Holder]
    record_ids: Array
    """Of each feature's record in the first attribute module."""
    positions: Array


def source_layer(reader: Reader, pieces: Mapping[str, SourceRecord]) -> Layer:
    """Decode the layers of the transfer that make up one of the source, given by their tables."""
    log = Log()
    record = next(iter(pieces.values()))
    layer = _joined([_piece(reader, table, each, log) for table, each in pieces.items()])
    layer = _with_source_ids(layer, record.id_field)
    columns = with_distinct_names(layer.columns, record.name, reader.location.label, log)
    return replace(
        layer,
        name=record.name,
        columns=columns,
        metadata=layer_metadata(reader, columns, layer.geometry, log),
        findings=list(log),
        usual_kind=Kind[record.geometry or Kind.NONE.name],
    )


def _piece(reader: Reader, table: str, record: SourceRecord, log: Log) -> Layer:
    modules = list(filter(None, map(reader.module, object_modules(reader, table))))
    features = _features(reader, table, modules, log)
    layer = Layer(
        name=record.name,
        ids=_source_rows(features.positions, record) + 1,
        columns=source_columns(
            reader, table, record, features.holders, features.record_ids, features.positions, log
        ),
    )
    if record.geometry is None:
        return layer
    return replace(
        layer,
        geometry=_geometry(reader, record, features, log),
        crs=address_system(reader, modules[0].name if modules else table, log).crs,
        styles=_styles(reader, table, modules, features, log),
    )


def _features(reader: Reader, table: str, modules: Sequence[Module], log: Log) -> _Features:
    attributes = reader.module(table)
    known = np.zeros(0, np.int64) if attributes is None else attributes.ids
    if attributes is not None:
        report_damage(reader, attributes, log)
    holders, ids = [], []
    for module in modules:
        if not reader.entries[module.name].declares("ATID"):
            continue
        report_damage(reader, module, log)
        references = module.references("ATID")
        chosen = dict(references.by_module()).get(table, np.zeros(0, np.int64))
        holders.append(Holder(module, records=references.records[chosen]))
        ids.append(references.ids[chosen])
        dangling = np.zeros(len(references), bool)
        dangling[chosen] = ~np.isin(ids[-1], known)
        report_dangling(module, "ATID", dangling, ", so those attributes are null.", log)
    record_ids = joined(ids)
    bare = known[~np.isin(known, record_ids)]
    if modules and attributes is not None and len(record_ids):
        message = "No object refers to these attributes, so the feature has no geometry."
        log.add("warning", "no-object", attributes.path, message, bare)
    record_ids = np.concatenate([record_ids, bare])
    # Points with no attributes share one record, and lie in one module in their order.
    is_shared = len(record_ids) > 1 and (record_ids == 1).all()
    positions = np.arange(len(record_ids)) if is_shared else record_ids - 1
    return _Features(holders=holders, record_ids=record_ids, positions=positions)


def _source_rows(positions: Array, record: SourceRecord) -> Array:
    if not record.rows:
        return positions
    starts, stops = np.array(record.rows).T
    offsets = offsets_of(stops - starts)
    runs = (np.searchsorted(offsets, positions, side="right") - 1).clip(0, len(starts) - 1)
    return starts[runs] + positions - offsets[runs]


def _geometry(reader: Reader, record: SourceRecord, features: _Features, log: Log) -> Geometry:
    table = SourceGeometry(reader, record, log)
    rows = np.full(len(features.positions), -1)
    held = joined([table.rows_of(each.module)[each.records] for each in features.holders])
    rows[: len(held)] = held
    return with_recorded_kinds(table.take(rows), features.positions, record)


def _styles(
    reader: Reader, table: str, modules: Sequence[Module], features: _Features, log: Log
) -> list[Style | None] | None:
    styles: list[Style | None] = []
    for module, records in features.holders:
        own, _ = read_styles(reader, module, None, log)
        styles += [None] * len(records) if own is None else [own[each] for each in records]
    styles += [None] * (len(features.positions) - len(styles))
    for module in modules:
        if module.name.startswith("NL"):
            _add_labels(reader, module, KeyIndex(features.record_ids), styles, log)
    return styles if any(styles) else None


def _add_labels(
    reader: Reader, module: Module, features: KeyIndex, styles: list[Style | None], log: Log
) -> None:
    """Put each label point's text into the style of the feature whose attribute it shows."""
    labels, _ = read_styles(reader, module, label_text(reader, module, log), log)
    references = module.references("PAID")
    for record, feature in zip(references.records, features.positions(references.ids)):
        label = labels[record] if labels else None
        if label and feature >= 0:
            own = styles[feature] or Style()
            styles[feature] = replace(
                own, lettering=label.lettering, text=label.text, angle=label.angle or own.angle
            )


def _joined(pieces: Sequence[Layer]) -> Layer:
    """Put the features of all pieces into the source's order."""
    layer = pieces[0]
    if len(pieces) > 1:
        geometries = [piece.geometry or Geometry.empty(len(piece)) for piece in pieces]
        styles = [style for each in pieces for style in each.styles or [None] * len(each)]
        layer = replace(
            layer,
            ids=joined([piece.ids for piece in pieces]),
            columns=chained([(len(piece), piece.columns) for piece in pieces]),
            geometry=Geometry.concatenate(geometries),
            styles=styles if any(styles) else None,
        )
    if not is_ascending(layer.ids):
        layer = layer.take(np.argsort(layer.ids, kind="stable"))
    if not _can_be_ids(layer.ids):
        layer = replace(layer, ids=np.arange(1, len(layer) + 1))
    return layer


def _with_source_ids(layer: Layer, id_field: str) -> Layer:
    column = layer.column(id_field) if id_field else None
    if column is None or not _holds_ids(column):
        return layer
    layer = replace(layer, ids=column.values())
    if id_field.lower() in _ID_ONLY_NAMES:
        return replace(layer, columns=[each for each in layer.columns if each is not column])
    return layer


def _holds_ids(column: Column) -> bool:
    is_whole = column.pool.dtype.kind == "i" and (column.codes >= 0).all()
    return bool(is_whole) and _can_be_ids(column.values())


def _can_be_ids(values: Array) -> bool:
    return bool((values >= 0).all() and is_ascending(np.sort(values)))
