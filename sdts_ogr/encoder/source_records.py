"""Note what the features view needs to give a source layer back."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..model import LIST_TYPE, Column, Layer, ListColumn, SourceField, SourceRecord, runs_of
from ..standard import conventions
from .attributes.tables import Attribute


def with_source_records(layers: Sequence[Layer]) -> list[Layer]:
    """Describe each layer as the source has it. A drawing has a view of its own."""
    return [
        replace(layer, source=_record(layer, position)) if layer.shapes is None else layer
        for position, layer in enumerate(layers, 1)
    ]


def completed(record: SourceRecord, layer: Layer, attributes: Sequence[Attribute]) -> SourceRecord:
    """Add what became of each field, once the layer's attributes are written."""
    labels: dict[str, list[str]] = defaultdict(list)
    for attribute in attributes:
        labels[attribute.column.name].append(attribute.label)
    lists = {column.name: column for column in layer.lists}
    fields = []
    for field in record.fields:
        name = field.name
        if name not in labels:  # LABEL and LABEL_ALL were written as one list.
            name = name.removesuffix(conventions.ALL_VALUES_SUFFIX)
            field = replace(field, type=LIST_TYPE)
        # Namesakes take their labels in turn.
        label = labels[name].pop(0) if len(labels[name]) > 1 else labels[name][0]
        if field.type == LIST_TYPE and (nulls := lists[name].nulls) is not None:
            field = replace(field, nulls=runs_of(np.flatnonzero(nulls)))
        fields.append(replace(field, label=label))
    return replace(record, count=len(layer), fields=fields)


def _record(layer: Layer, position: int) -> SourceRecord:
    return SourceRecord(
        name=layer.name,
        position=position,
        count=len(layer),
        fields=[_field(column) for column in _in_source_order(layer)],
        geometry=None if layer.geometry is None else layer.usual_kind.name,
        id_field=layer.id_column,
    )


def _in_source_order(layer: Layer) -> list[Column | ListColumn]:
    places: dict[str, list[int]] = defaultdict(list)
    for place, name in enumerate(layer.field_order):
        places[name].append(place)

    def place_of(column: Column | ListColumn) -> int:
        return places[column.name].pop(0) if places[column.name] else len(layer.field_order)

    columns: list[Column | ListColumn] = [*layer.columns, *layer.lists]
    return sorted(columns, key=place_of)


def _field(column: Column | ListColumn) -> SourceField:
    kind = LIST_TYPE if isinstance(column, ListColumn) else column.type.value
    return SourceField(name=column.name, label="", type=kind)
