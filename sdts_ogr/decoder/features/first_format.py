"""Work out the source layers of a transfer in format 1, which kept no record of them.

Its catalogs name each layer, and its dictionary each field. The order of lists among the other
fields, and whether a one-part feature was multi-part, are lost.
"""

from __future__ import annotations

import re

from ...model import LIST_TYPE, Column, Kind, Log, SourceField, SourceRecord
from ...standard import conventions
from ..attributes.tables import read_table
from ..global_modules.dictionary import dictionary_of
from ..global_modules.source_records import object_modules
from ..layers import themes_of
from ..reader import Reader

_LINEAGE = re.compile(r"Encoded from .* by sdts-ogr 0\.1\.\d+\.", re.DOTALL)


def inferred_records(reader: Reader) -> dict[str, SourceRecord]:
    """Give what format 2 would have recorded; nothing for any other transfer."""
    if not any(_LINEAGE.fullmatch(each.get("COMT", "")) for each in reader.records("DQHL")):
        return {}
    themes = themes_of(reader)
    tables = [name for name in reader.entries if name.startswith("AP") and name in themes]
    return {
        table: _record(reader, table, name=themes[table], position=position)
        for position, table in enumerate(tables, 1)
    }


def _record(reader: Reader, table: str, name: str, position: int) -> SourceRecord:
    modules = object_modules(reader, table)
    lists = {
        entry.name: None
        for module in modules
        for entry in reader.related(module, "ATPR")
        if entry.name.startswith("AM")
    }
    fields = [_field(reader, table, column) for column in _stored_columns(reader, table)]
    if _is_only_the_layers_name(reader, table, name):
        fields = []
    for list_table in lists:
        for column in _stored_columns(reader, list_table):
            fields.append(_field(reader, list_table, column, kind=LIST_TYPE))
    holders = [reader.module(module) for module in modules or [table]]
    return SourceRecord(
        name=name,
        position=position,
        count=sum(
            len(each.references("ATID")) if modules else len(each) for each in holders if each
        ),
        fields=fields,
        geometry=Kind.NONE.name if modules else None,
    )


def _stored_columns(reader: Reader, table: str) -> list[Column]:
    """Give a table's columns, without the ENTITY_NAME that reading adds."""
    module = reader.module(table)
    if module is None or "ATTP" not in module.file.header.fields:
        return []
    labels = module.file.header.fields["ATTP"].labels
    return [column for column in read_table(reader, module, Log()).columns if column.name in labels]


def _is_only_the_layers_name(reader: Reader, table: str, name: str) -> bool:
    """Whether a table holds just the entity label of features that have no attributes."""
    stored = [(column.name, column.to_list()) for column in _stored_columns(reader, table)]
    return stored == [(conventions.ENTITY_LABEL, [name])]


def _field(reader: Reader, table: str, column: Column, kind: str = "") -> SourceField:
    name = dictionary_of(reader, Log()).source_name(table, column.name)
    return SourceField(name=name, label=column.name, type=kind or column.type.value)
