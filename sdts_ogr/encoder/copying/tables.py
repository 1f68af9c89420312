"""Write the copy's attribute modules."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ... import iso8211
from ...arrays import ByteStrings
from ...decoder import Module, Null, dictionary_of, null_marked, read_table
from ...frozen import frozen
from ...iso8211 import FieldData, Format
from ...model import Column, FieldType, Log
from ...standard import MODULES, conventions
from ..attributes.labels import legal_labels
from ..records import ModuleFile, Subfield, fixed_text, primary_field, record_ids
from .domains import ATTRIBUTE_FORMATS
from .links import pointers_of, to_records
from .source import Piece, Source
from .values import StoredValues, Value, laid_out

PACKED_FOREIGN_ID = "^"
_PACKED = re.compile(r"([^#]+)#([0-9]{1,18})(\w?)")
_EXACT_UNITS = (conventions.VERBATIM_UNIT, conventions.BYTES_UNIT)
"""In a delimited subfield with one of these, blanks are data."""


@frozen
class CopiedAttribute:
    """One subfield of a table."""

    piece: Piece
    old_label: str
    label: str
    column: Column
    """Its values as a reader gets them."""
    stored: Format
    data: ByteStrings
    format: str
    """As the dictionary names it."""
    longest: int
    has_blanks: bool = False
    """Whether it is delimited, and marks a null with a blank."""


def copy_table(
    source: Source, piece: Piece, module: Module
) -> tuple[ModuleFile, list[CopiedAttribute]]:
    """Write one attribute module."""
    rows = module.attribute_rows()
    old_labels = [] if rows is None else rows.description.labels
    attributes = [
        _attribute(source, piece, module, old_label=old, label=new)
        for old, new in zip(old_labels, _legal_labels(source, module, old_labels))
    ]
    count = len(piece.ids)
    fields = [primary_field(piece.tag, piece.name, count, ids=piece.ids)]
    fields += _backward_links(source, piece, module)
    if attributes:
        spec = MODULES[piece.tag].fields[-1]
        subfields: list[Subfield] = [(each.label, each.stored, each.data) for each in attributes]
        fields.append(FieldData(tag=spec.tag, name=spec.name, subfields=subfields))
    data = iso8211.write(piece.name, fields, count)
    return ModuleFile(name=piece.name, tag=piece.tag, data=data, records=count), attributes


def _legal_labels(source: Source, module: Module, labels: Sequence[str]) -> list[str]:
    """Change only the labels that the standard forbids."""
    if all(map(conventions.is_legal_label, labels)):
        return list(labels)
    kept = {label for label in labels if conventions.is_legal_label(label)}
    result = [old if old in kept else new for old, new in zip(labels, legal_labels(labels))]
    listed = ", ".join(f"{old} -> {new}" for old, new in zip(labels, result) if old != new)
    message = f"Labels were changed to legal ones: {listed}. The dictionary keeps the originals."
    source.log.add("warning", "field-renamed", module.path, message)
    return result


def _backward_links(source: Source, piece: Piece, module: Module) -> list[FieldData]:
    spec = module.spec.field("OBID")
    if spec is None or not len(module.references("OBID")):
        return []
    pointers = pointers_of(source, module, "OBID")
    # The polygons have taken over the attributes of area points.
    pointers = pointers.take(~np.char.startswith(pointers.names, b"NA"))
    links = pointers.for_piece(piece)
    subfields = [fixed_text("MODN", links.modules), record_ids(links.ids)]
    return [FieldData(tag=spec.tag, name=spec.name, subfields=subfields, counts=links.counts)]


def _attribute(
    source: Source, piece: Piece, module: Module, old_label: str, label: str
) -> CopiedAttribute:
    rows = module.attribute_rows()
    assert rows is not None and piece.rows is not None
    subfield = rows[old_label].take(piece.rows)
    columns = read_table(source.reader, module, source.log).columns
    column = next(each for each in columns if each.name == (old_label or "VALUE"))
    stated = dictionary_of(source.reader, Log()).format(module.name, old_label).upper()
    has_blanks = False
    if subfield.format.is_binary:
        stored = Format("B", subfield.format.width)
        data = ByteStrings.of(subfield.to_list())
        form = _binary_format(stated, column, subfield.format)
    else:
        values = _values(source, module, old_label, subfield, _kind(subfield.format, column))
        form = values.kind
        if stated == PACKED_FOREIGN_ID and form == "A":
            form = PACKED_FOREIGN_ID
            values = replace(values, pool=values.mapped(lambda text: _repacked(source, text)))
        stored, data = laid_out(values, source.profile)
        has_blanks = stored.width is None and Null.NOT_APPLICABLE in values.nulls
        _report_not_applied(source, module, label, values, stored)
    return CopiedAttribute(
        piece=piece,
        old_label=old_label,
        label=label,
        column=column.take(piece.rows),
        stored=stored,
        data=data,
        format=form,
        longest=max(int(data.lengths.max(initial=1)), subfield.format.width or 0),
        has_blanks=has_blanks,
    )


def _kind(form: Format, column: Column) -> str:
    """Give the type that the values have, which is not always the one that they claim."""
    if form.kind not in "IRS":
        return form.kind
    if not column.is_numeric:
        return "A"
    return "R" if form.kind == "I" and column.type is FieldType.REAL else form.kind


def _binary_format(stated: str, column: Column, form: Format) -> str:
    """Name a binary format by the bits that it really has."""
    if not column.is_numeric:
        return "B"
    name = f"{stated.rstrip('0123456789')}{8 * (form.width or 0)}"
    return name if name in ATTRIBUTE_FORMATS else stated


def _values(
    source: Source, module: Module, label: str, subfield: iso8211.Subfield, kind: str
) -> StoredValues:
    dictionary = dictionary_of(source.reader, Log())
    form = subfield.format
    stored, codes = subfield.distinct()
    texts = module.decode_all(stored)
    if form.width is None and dictionary.unit(module.name, label) in _EXACT_UNITS:
        return StoredValues(kind=kind, width=None, pool=texts, codes=codes)
    # These are known as fillers only by filling this width, which may change.
    fillers = dictionary.null_values(label, module.name, form.width if kind in "IR" else None)
    fillers -= dictionary.null_values(label, module.name)
    pool: list[Value] = []
    for text in texts:
        null = null_marked(text, form.kind, form.width is not None, source.reader.profile)
        if null is None and text in fillers:
            null = Null.NOT_APPLICABLE
        pool.append(null or text.strip(" "))
    return StoredValues(kind=kind, width=form.width, pool=pool, codes=codes)


def _repacked(source: Source, text: str) -> str:
    """Follow a foreign identifier that is held as text (Part 1 4.1.3.6.7)."""
    packed = _PACKED.fullmatch(text)
    target = source.reader.module(packed[1].upper()) if packed else None
    if packed is None or target is None or target.name not in source.places:
        return text
    positions = target.positions(np.array([int(packed[2])]))
    positions = positions[positions >= 0]
    new = to_records(source, target.name, owners=positions, positions=positions)
    return f"{new.names[0].decode()}#{new.ids[0]}{packed[3]}" if len(new.ids) else text


def _report_not_applied(
    source: Source, module: Module, label: str, values: StoredValues, stored: Format
) -> None:
    if Null.NOT_APPLIED in values.nulls and not (stored.width and source.profile.null_word):
        message = f"The profile has no mark for Not Applied, so in {label} that became unknown."
        source.report_loss(message, module.path)
