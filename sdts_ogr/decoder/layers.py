"""Make the layer of one module."""

from __future__ import annotations

import json
import re
from collections.abc import Sequence

import numpy as np

from ..arrays import ascending_set, is_ascending, offsets_of
from ..model import Column, FieldType, Geometry, Kind, Layer, Log, plural
from ..standard import OBJECTS, Family, Role, conventions, matches
from .attributes.joins import Columns, add_table, join_attributes, json_rows
from .attributes.tables import read_table
from .geometry.addresses import address_system, components, number, whole_number
from .geometry.arcs import read_arcs
from .geometry.composites import member_column, read_geometry
from .global_modules.description import secondary_fields, vertical_reference
from .global_modules.dictionary import dictionary_of
from .global_modules.source_records import split_modules
from .graphics import label_text, read_styles
from .module import Module
from .reader import Reader, report_dangling

_POINTERS = {"SNID": "PNTS", "ENID": "PNTS", "PIDL": "POLY", "PIDR": "POLY", "ARID": "POLY"}
_USUAL_KINDS = {
    "PNTS": Kind.POINT,
    "LINE": Kind.LINE,
    "ARC": Kind.LINE,
    "RING": Kind.LINE,
    "POLY": Kind.POLYGON,
}
_MOST_DOMAIN_VALUES = 100
_NOT_IN_KEY = re.compile(r"\W")


def build_layer(reader: Reader, module: Module) -> Layer:
    """Decode a module, with all that it refers to."""
    log, columns = Log(), Columns()
    report_damage(reader, module, log)
    columns.add(Column.of_numbers("RCID", module.ids), module.name)
    metadata = {"DESCRIPTION": describe_module(reader, module.name)}
    if module.spec.family is Family.OBJECT:
        return _object_layer(reader, module, columns, metadata, log)
    ids = module.ids
    if module.spec.family is Family.ATTRIBUTE:
        table = read_table(reader, module, log)
        add_table(reader, table, np.arange(table.offsets[-1]), table.offsets, columns, log)
        metadata.update(layer_metadata(reader, columns.items, None, log))
    else:
        for column in _plain_columns(reader, module):
            columns.add(column, module.name)
        if len(ascending_set(ids)) < len(ids):
            ids = np.arange(1, len(ids) + 1)
    return Layer(module.name, ids, columns.items, metadata=metadata, findings=list(log))


def describe_module(reader: Reader, name: str) -> str:
    """Say in words what a module holds, without decoding it."""
    entry = reader.entries[name]
    assert entry.spec is not None
    kind = OBJECTS.get(name[:2])
    what = kind.plural if kind and kind.module == entry.tag else entry.spec.type_name
    if entry.spec.family is Family.ATTRIBUTE:
        what = "Attributes" if entry.tag == "ATPR" else "Secondary attributes"
    if name[:2] == "NP" and reader.is_dlg:
        what = "Registration points"
    themes = reader.once("themes", lambda _: themes_of(reader), Log())
    if not entry.is_layer or name not in themes:
        return what
    if name in split_modules(reader):
        return f"{what}: {themes[name]} (only a part of it; the features view has it whole)"
    return f"{what}: {themes[name]}"


def themes_of(reader: Reader) -> dict[str, str]:
    """Give each module's theme: from CATS, or from the CATX comment of a CADD transfer's layer."""
    domains = reader.records("CATS")
    stated = [(record.get("NAME", ""), record["THEM"]) for record in domains if "THEM" in record]
    for record in reader.records("CATX"):
        if record.get("COMT", "").startswith(conventions.LAYER_MARK):
            stated.append((record.get("NAM1", ""), record["COMT"][len(conventions.LAYER_MARK) :]))
    exact = {name.upper(): theme for name, theme in reversed(stated) if theme != "*"}
    wild = [(pattern, theme) for pattern, theme in stated if "*" in pattern and theme != "*"]
    found = {
        name: exact.get(name)
        or next((theme for pattern, theme in wild if matches(pattern, name)), "")
        for name in reader.entries
    }
    return {name: theme for name, theme in found.items() if theme}


def _object_layer(
    reader: Reader, module: Module, columns: Columns, metadata: dict[str, str], log: Log
) -> Layer:
    name, tag = module.name, module.spec.tag
    geometry = read_geometry(reader, module, log)
    system = address_system(reader, name, Log() if tag in ("COMP", "POLY") else log)
    _fill_missing_z(module, geometry, log)
    _add_topology(reader, module, columns, log)

    text = label_text(reader, module, log) if tag == "PNTS" else None
    own_count = len(columns.items)
    join_attributes(reader, module, columns, log)
    if text is not None:
        columns = _with_text(columns, text, position=own_count)
    styles, style_columns = read_styles(reader, module, text, log)
    for column in parameter_columns(reader, module, log):
        columns.add(column, name)
    for column in style_columns:
        columns.add(column, "STYLE")

    metadata.update(layer_metadata(reader, columns.items, geometry, log))
    return Layer(
        name=name,
        ids=module.ids,
        columns=columns.items,
        geometry=geometry,
        crs=system.crs,
        metadata=metadata,
        findings=list(log),
        styles=styles,
        usual_kind=_USUAL_KINDS.get(tag, Kind.NONE),
    )


def _fill_missing_z(module: Module, geometry: Geometry, log: Log) -> None:
    if geometry.has_z and (flat := np.isnan(geometry.coordinates[:, 2])).any():
        message = "Some parts have no Z, while others do. Their Z was set to 0."
        log.add("warning", "mixed-dimensions", module.path, message)
        geometry.coordinates[flat, 2] = 0


def _add_topology(reader: Reader, module: Module, columns: Columns, log: Log) -> None:
    columns.add(module.object_codes, module.name)
    for pointer in _POINTERS:
        if pointer in module.file.header.fields:
            _add_pointer(reader, module, pointer, columns, log)
    if module.spec.tag == "COMP":
        columns.add(member_column(reader, module, log), module.name)


def parameter_columns(reader: Reader, module: Module, log: Log) -> list[Column]:
    """Give what an object's addresses hold besides its geometry."""
    columns = list(read_arcs(reader, module, log)[1]) if module.spec.tag == "ARC" else []
    for tag in ("SADR", "ARAD", "CADR"):
        columns += _other_dimensions(reader, module, tag)
    return columns


def _with_text(gathered: Columns, text: Column, position: int) -> Columns:
    """Put a label's text before its attributes, once, even if an attribute has that name."""
    columns = Columns()
    for column in (*gathered.items[:position], text, *gathered.items[position:]):
        is_copy = column is not text and column.name == text.name
        if not is_copy or column.to_list() != text.to_list():
            columns.add(column, "ATTRIBUTE")
    return columns


def _add_pointer(reader: Reader, module: Module, tag: str, columns: Columns, log: Log) -> None:
    references = module.references(tag)
    ids = Column.of_numbers(tag, references.ids, references.ids != 0)
    columns.add(ids.take(module.first_rows(references)), module.name)
    if not is_ascending(references.records):
        every = tag + conventions.ALL_VALUES_SUFFIX
        columns.add(json_rows(every, ids, references.offsets(len(module))), module.name)
    dangling = np.ones(len(references), bool)
    for _, chosen, positions in reader.targets(references, None, _POINTERS[tag]):
        dangling[chosen] = positions < 0
    report_dangling(module, tag, dangling, ".", log)


def _other_dimensions(reader: Reader, module: Module, tag: str) -> list[Column]:
    """Keep nongeospatial components (Part 1 5.2.4.4): a value for a point, a list for a line."""
    field = module.file.header.fields.get(tag)
    rows = module.rows(tag) if field and len(field.labels) > 2 else None
    if rows is None:
        return []
    system = address_system(reader, module.name, Log())
    offsets = offsets_of(np.bincount(rows.records, minlength=len(module)))
    columns = []
    for label in system.other_dimensions(rows):
        if rows.format_of(label).kind in "AC":
            column = module.text(rows, label)
        else:
            values = components(rows[label], system.dimension_formats.get(label, ""))
            column = Column.of_numbers(label, values, valid=np.isfinite(values))
        if module.spec.tag == "PNTS":
            columns.append(column.take(module.first_rows(rows)))
        else:
            columns.append(json_rows(label, column, offsets))
    return columns


def _plain_columns(reader: Reader, module: Module) -> list[Column]:
    """Lay out a global, quality, dictionary or graphic module as a table."""
    types = {subfield.label: subfield.type for subfield in module.spec.fields[0].subfields}
    columns = [
        _typed_column(label, [record.get(label) for record in module.records], types.get(label))
        for label in module.file.header.fields[module.spec.tag].labels
        if label not in ("MODN", "RCID")
    ]
    return columns + _secondary_columns(reader, module)


def _typed_column(label: str, texts: Sequence[str | None], kind: str | None) -> Column:
    numbers = np.array([number(text) for text in texts], np.float64)
    is_numeric = all((text is None) == np.isnan(value) for text, value in zip(texts, numbers))
    if kind == "I" and is_numeric and not (np.nan_to_num(numbers) % 1).any():
        return Column.of(label, map(whole_number, texts), FieldType.INTEGER64)
    if kind in ("I", "R") and is_numeric:
        return Column.of_numbers(label, numbers, valid=~np.isnan(numbers))
    return Column.of(label or "VALUE", texts)


def _secondary_columns(reader: Reader, module: Module) -> list[Column]:
    records = secondary_fields(reader, module)
    columns = []
    for tag in dict.fromkeys(tag for fields in records for tag in fields):
        spec = module.spec.field(tag)
        if spec and spec.role is Role.VALUES and not spec.repeats:
            rows = [fields.get(tag, [{}])[0] for fields in records]
            for label in dict.fromkeys(label for row in rows for label in row):
                columns.append(Column.of(label, (row.get(label) for row in rows)))
        else:
            columns.append(Column.of(tag, (json.dumps(fields.get(tag, [])) for fields in records)))
    return columns


def layer_metadata(
    reader: Reader, columns: Sequence[Column], geometry: Geometry | None, log: Log
) -> dict[str, str]:
    """Say what Z is measured from, and what each column means."""
    metadata = {}
    if geometry is not None and geometry.has_z:
        metadata.update(vertical_reference(reader))
        metadata[conventions.Z_UNIT_KEY] = conventions.Z_UNIT
    for column in columns:
        key = _NOT_IN_KEY.sub("_", column.name)
        if column.unit:
            metadata[f"UNIT_{key}"] = column.unit
        meanings = column.meanings
        if column.definition:
            metadata[f"DEFINITION_{key}"] = column.definition
            meanings = meanings or dictionary_of(reader, log).meanings(column.name)
        if 0 < len(meanings) <= _MOST_DOMAIN_VALUES:
            metadata[f"DOMAIN_{key}"] = json.dumps(dict(meanings))
    return metadata


def report_damage(reader: Reader, module: Module, log: Log) -> None:
    """Tell a module's flaws, with a cut exactly between two records, which only STAT reveals."""
    log.extend(module.findings)
    if any(finding.left_out for finding in module.findings):
        return
    for record in reader.records("STAT"):
        if record.get("MNRF", "").upper() != module.name:
            continue
        if (stated := whole_number(record.get("NREC")) or 0) > len(module):
            message = (
                f"STAT counts {plural(stated, 'record')}, but the file has {len(module):,}. "
                "It may be cut short."
            )
            log.add("warning", "records-missing", module.path, message)
