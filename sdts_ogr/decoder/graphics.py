"""Label text and the graphic representation modules (Part 1 5.8), as styles and columns."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from ..arrays import offsets_of
from ..model import Brush, Column, FieldType, Lettering, Log, Pen, Style, Symbol
from ..standard import conventions
from .attributes.tables import read_table
from .geometry.addresses import number, read_addresses, whole_number
from .geometry.lines import read_points
from .global_modules.dictionary import dictionary_of
from .module import Module, Record
from .reader import Reader, report_dangling

_TEXT, _INTEGER, _REAL = FieldType.STRING, FieldType.INTEGER, FieldType.REAL
_COLUMNS = {
    "COLOR": ("COLOR", _TEXT),
    "FILL": ("FILL_COLOR", _TEXT),
    "LTYP": ("LINE_TYPE", _INTEGER),
    "LWTH": ("LINE_WIDTH", _REAL),
    "SMKR": ("MARKER", _INTEGER),
    "MKSZ": ("MARKER_SIZE", _REAL),
    "FTYP": ("FILL_STYLE", _TEXT),
    "HIDX": ("HATCH", _INTEGER),
    "PIDX": ("PATTERN", _INTEGER),
    "FONT": ("FONT", _TEXT),
    "CHHT": ("TEXT_HEIGHT", _REAL),
    "TPTH": ("TEXT_PATH", _TEXT),
    "UTXA": ("H_ALIGN", _TEXT),
    "VTXA": ("V_ALIGN", _TEXT),
    "CHEX": ("CHAR_EXPANSION", _REAL),
    "CHSP": ("CHAR_SPACING", _REAL),
    "SANG": ("SKEW_ANGLE", _REAL),
    "BSCL": ("BASE_SCALE", _INTEGER),
    "SSCL": ("SMALL_SCALE", _INTEGER),
    "LSCL": ("LARGE_SCALE", _INTEGER),
}
"""By subfield, with COLOR, FILL and FONT standing for what the indexes lead to."""
_Values = dict[str, Any]


def label_text(reader: Reader, module: Module, log: Log) -> Column | None:
    """Give the attribute value that each label point shows (Part 6 5.5.4)."""
    references = module.references("PAID")
    if not len(references) and not module.has_code("NL").any():
        return None
    # One library writes the label as a field of its own.
    labels = {
        record: values.get("ATLB") or next(iter(values.values()), "")
        for tag in ("PAID", "ATLB")
        for record, values in module.values(tag)
    }
    texts: list[str | None] = [None] * len(module)
    values: dict[tuple[str, str], list[Any]] = {}
    lost = []
    targets = reader.resolve(references, log, "ATPR", "ATSC")
    for record, target in zip(references.records.tolist(), targets):
        table = read_table(reader, target[0], log) if target else None
        column = table.column(labels.get(record, "")) if table else None
        if not target or not table or column is None:
            lost.append(module.ids[record])
            continue
        key = (table.module.name, column.name)
        if key not in values:
            values[key] = column.to_list()
        rows = values[key][table.offsets[target[1]] : table.offsets[target[1] + 1]]
        texts[record] = next((str(value) for value in rows if value is not None), None)
    message = "PAID names an attribute that is not there, so the label has no text."
    log.add("warning", "dangling-reference", module.path, message, lost)
    return Column.of(conventions.LABEL_TEXT, texts)


def read_styles(
    reader: Reader, module: Module, text: Column | None, log: Log
) -> tuple[list[Style | None] | None, list[Column]]:
    """Give each object's style, and the same facts as plain columns."""
    references = module.references("RPID")
    angles = _angles(reader, module, log)
    if not len(references) and text is None and angles is None:
        return None, []
    targets = reader.resolve(references, log, "TEXT", "LNRP", "SYRP", "AFIL")
    report_dangling(module, "RPID", [each is None for each in targets], ", so it is unstyled.", log)
    bounds = references.offsets(len(module)).tolist()
    keys = [tuple(filter(None, targets[a:b])) for a, b in zip(bounds, bounds[1:])]
    combined = {key: _combine(reader, key, log) for key in dict.fromkeys(keys)}
    several = [len({each[0].spec.tag for each in key}) < len(key) for key in keys]
    message = "The object has representations for several scales; the first of each kind is used."
    log.add("warning", "several-styles", module.path, message, module.ids[np.array(several, bool)])

    columns = [
        Column.of(name, (combined[key][1].get(label) for key in keys), kind)
        for label, (name, kind) in _COLUMNS.items()
        if any(values.get(label) is not None for _, values in combined.values())
    ]
    nothing = [None] * len(module)
    texts, turns = (nothing if each is None else each.to_list() for each in (text, angles))
    styles = [
        replace(combined[key][0], text=words, angle=turn) if words or turn else combined[key][0]
        for key, words, turn in zip(keys, texts, turns)
    ]
    plain = Style()
    return [None if style == plain else style for style in styles], columns + (
        [] if angles is None else [angles]
    )


def _angles(reader: Reader, module: Module, log: Log) -> Column | None:
    """Give the direction from each point to its orientation address."""
    angles = np.full(len(module), np.nan)
    for tag in ("SSAD", "OSAD"):
        if module.spec.tag == "PNTS" and tag in module.file.header.fields:
            coordinates, counts = read_addresses(reader, module, tag, log)
            origins = read_points(reader, module, log).bounds[counts > 0, :2]
            steps = coordinates[offsets_of(counts)[1:][counts > 0] - 1, :2] - origins
            angles[counts > 0] = np.degrees(np.arctan2(steps[:, 1], steps[:, 0])).round(4) % 360
    known = ~np.isnan(angles)
    return Column.of_numbers("ANGLE", angles, known) if known.any() else None


def _combine(
    reader: Reader, targets: tuple[tuple[Module, int], ...], log: Log
) -> tuple[Style, _Values]:
    parts: dict[str, Any] = {}
    merged: _Values = {}
    for module, position in reversed(targets):
        v = _values(reader, module, module.records[position], log)
        tag, color, scale = module.spec.tag, v.get("COLOR"), v.get("BSCL")
        if tag == "LNRP":
            parts["pen"] = Pen(color, v.get("LTYP"), v.get("LWTH"))
        elif tag == "AFIL":
            parts["brush"] = Brush(color, v.get("FTYP"), v.get("HIDX"))
            v["FILL"] = v.pop("COLOR", None)
        elif tag == "SYRP":
            parts["symbol"] = Symbol(color, v.get("SMKR"), v.get("MKSZ"), scale)
        else:
            looks = (v.get(label) for label in ("FONT", "UTXA", "VTXA", "CHEX", "SANG"))
            parts["lettering"] = Lettering(color, v.get("CHHT"), scale, *looks)
        merged.update(v)
    return Style(**parts), merged


def _values(reader: Reader, module: Module, record: Record, log: Log) -> _Values:
    values: _Values = {}
    for label, text in record.items():
        kind = _COLUMNS.get(label, ("", None))[1]
        if kind and not conventions.is_null_mark(text):
            parse: Any = {_TEXT: str.upper, _INTEGER: _small_number, _REAL: number}[kind]
            values[label] = parse(text)
    if color := _indexed(reader, module, "CLRX", record.get("CLDX"), log):
        values["COLOR"] = _hex_color(color)
    if font := _indexed(reader, module, "FONT", record.get("FTDX"), log):
        name = font.get("FNTN", "")
        values["FONT"] = dictionary_of(reader, log).meanings("FONT/FNTN").get(name) or name or None
    return values


def _small_number(text: str) -> int | None:
    value = whole_number(text)
    return value if value is not None and abs(value) < 2**31 else None


def _indexed(
    reader: Reader, module: Module, tag: str, index: str | None, log: Log
) -> Record | None:
    """Look up a colour or a font in the index module that goes with a representation module."""
    identifier = whole_number(index)
    if identifier is None:
        return None
    entries = reader.related(module.name, tag) or reader.of_type(tag)
    table = reader.module(entries[0].name, log) if entries else None
    position = -1 if table is None else int(table.positions(np.array([identifier]))[0])
    if table is None or position < 0:
        message = f"It names a record of {tag} that is not there, so a colour or font is unknown."
        log.add("warning", "dangling-reference", module.path, message)
        return None
    return table.records[position]


def _hex_color(record: Record) -> str:
    *parts, black = (number(record.get(label)) or 0 for label in ("RED", "GREN", "BLUE", "BLCK"))
    full = 255 if max(*parts, black) > 1 else 1
    levels = (min(max(part / full, 0), 1) * min(max(1 - black / full, 0), 1) for part in parts)
    return "#" + "".join(f"{round(255 * level):02X}" for level in levels)
