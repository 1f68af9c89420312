"""Label text and the graphic representation modules (Part 1 5.8), as styles and columns."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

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

_COLUMNS = {
    "COLOR": ("COLOR", FieldType.STRING),
    "FILL": ("FILL_COLOR", FieldType.STRING),
    "LTYP": ("LINE_TYPE", FieldType.INTEGER),
    "LWTH": ("LINE_WIDTH", FieldType.REAL),
    "SMKR": ("MARKER", FieldType.INTEGER),
    "MKSZ": ("MARKER_SIZE", FieldType.REAL),
    "FTYP": ("FILL_STYLE", FieldType.STRING),
    "HIDX": ("HATCH", FieldType.INTEGER),
    "PIDX": ("PATTERN", FieldType.INTEGER),
    "FONT": ("FONT", FieldType.STRING),
    "CHHT": ("TEXT_HEIGHT", FieldType.REAL),
    "TPTH": ("TEXT_PATH", FieldType.STRING),
    "UTXA": ("H_ALIGN", FieldType.STRING),
    "VTXA": ("V_ALIGN", FieldType.STRING),
    "CHEX": ("CHAR_EXPANSION", FieldType.REAL),
    "CHSP": ("CHAR_SPACING", FieldType.REAL),
    "SANG": ("SKEW_ANGLE", FieldType.REAL),
    "BSCL": ("BASE_SCALE", FieldType.INTEGER),
    "SSCL": ("SMALL_SCALE", FieldType.INTEGER),
    "LSCL": ("LARGE_SCALE", FieldType.INTEGER),
}
"""By subfield, with COLOR, FILL and FONT standing for what the indexes lead to."""
_Values = dict[str, Any]
_Representations = tuple[tuple[Module, int], ...]
"""The graphic records that one object refers to."""


class _Look(NamedTuple):
    """What some representations come to together."""

    style: Style
    values: _Values


def label_text(reader: Reader, module: Module, log: Log) -> Column | None:
    """Give the attribute value that each label point shows (Part 6 5.5.4)."""
    references = module.references("PAID")
    if not len(references) and not module.has_code("NL").any():
        return None
    labels = shown_labels(module)
    texts: list[str | None] = [None] * len(module)
    values: dict[tuple[str, str], list[Any]] = {}
    lost = []
    targets = reader.resolve(references, log, "ATPR", "ATSC")
    for record, target in zip(references.records.tolist(), targets):
        if target is None:
            lost.append(module.ids[record])
            continue
        source, position = target
        table = read_table(reader, source, log)
        column = table.column(labels.get(record, ""))
        if column is None:
            lost.append(module.ids[record])
            continue
        key = (source.name, column.name)
        if key not in values:
            values[key] = column.to_list()
        rows = values[key][table.offsets[position] : table.offsets[position + 1]]
        texts[record] = next((str(value) for value in rows if value is not None), None)
    message = "PAID names an attribute that is not there, so the label has no text."
    log.add("warning", "dangling-reference", module.path, message, lost)
    return Column.of(conventions.LABEL_TEXT, texts)


def shown_labels(module: Module) -> dict[int, str]:
    """Give the label of the attribute that each record shows, by the record's position."""
    # One library writes the label as a field of its own.
    return {
        record: values.get("ATLB") or next(iter(values.values()), "")
        for tag in ("PAID", "ATLB")
        for record, values in module.values(tag)
    }


def read_styles(
    reader: Reader, module: Module, text: Column | None, log: Log
) -> tuple[list[Style | None] | None, list[Column]]:
    """Give each object's style, and the same facts as plain columns."""
    angles = _angles(reader, module, log)
    if not len(module.references("RPID")) and text is None and angles is None:
        return None, []
    keys = _representations(reader, module, log)
    distinct = {key: _combine(reader, key, log) for key in dict.fromkeys(keys)}
    _report_several(module, keys, log)
    looks = [distinct[key] for key in keys]
    columns = [
        Column.of(name, (look.values.get(label) for look in looks), kind)
        for label, (name, kind) in _COLUMNS.items()
        if any(look.values.get(label) is not None for look in distinct.values())
    ]
    if angles is not None:
        columns.append(angles)
    return _styles(looks, text, angles), columns


def _representations(reader: Reader, module: Module, log: Log) -> list[_Representations]:
    references = module.references("RPID")
    targets = reader.resolve(references, log, "TEXT", "LNRP", "SYRP", "AFIL")
    report_dangling(module, "RPID", [each is None for each in targets], ", so it is unstyled.", log)
    bounds = references.offsets(len(module)).tolist()
    return [tuple(filter(None, targets[start:end])) for start, end in zip(bounds, bounds[1:])]


def _report_several(module: Module, keys: Sequence[_Representations], log: Log) -> None:
    several = [len({source.spec.tag for source, _ in key}) < len(key) for key in keys]
    message = "The object has representations for several scales; the first of each kind is used."
    log.add("warning", "several-styles", module.path, message, module.ids[np.array(several, bool)])


def _styles(
    looks: Sequence[_Look], text: Column | None, angles: Column | None
) -> list[Style | None]:
    nothing = [None] * len(looks)
    texts = nothing if text is None else text.to_list()
    turns = nothing if angles is None else angles.to_list()
    plain = Style()
    styles: list[Style | None] = []
    for look, words, turn in zip(looks, texts, turns):
        style = look.style
        if words or turn:
            style = replace(style, text=words, angle=turn)
        styles.append(None if style == plain else style)
    return styles


def _angles(reader: Reader, module: Module, log: Log) -> Column | None:
    """Give the direction from each point to its orientation address."""
    if module.spec.tag != "PNTS":
        return None
    angles = np.full(len(module), np.nan)
    for tag in ("SSAD", "OSAD"):
        if tag in module.file.header.fields:
            coordinates, counts = read_addresses(reader, module, tag, log)
            turned = counts > 0
            origins = read_points(reader, module, log).bounds[turned, :2]
            steps = coordinates[offsets_of(counts)[1:][turned] - 1, :2] - origins
            angles[turned] = np.degrees(np.arctan2(steps[:, 1], steps[:, 0])).round(4) % 360
    known = ~np.isnan(angles)
    return Column.of_numbers("ANGLE", angles, known) if known.any() else None


def _combine(reader: Reader, representations: _Representations, log: Log) -> _Look:
    """Merge representations. Of two of one kind, the first holds."""
    style = Style()
    merged: _Values = {}
    for module, position in reversed(representations):
        values = _values(reader, module, module.records[position], log)
        style = _with_part(style, module.spec.tag, values)
        if module.spec.tag == "AFIL":
            values["FILL"] = values.pop("COLOR", None)
        merged.update(values)
    return _Look(style=style, values=merged)


def _with_part(style: Style, tag: str, values: _Values) -> Style:
    color = values.get("COLOR")
    if tag == "LNRP":
        pen = Pen(color=color, line_type=values.get("LTYP"), width=values.get("LWTH"))
        return replace(style, pen=pen)
    if tag == "AFIL":
        brush = Brush(color=color, fill=values.get("FTYP"), hatch=values.get("HIDX"))
        return replace(style, brush=brush)
    if tag == "SYRP":
        symbol = Symbol(
            color=color,
            marker=values.get("SMKR"),
            size=values.get("MKSZ"),
            base_scale=values.get("BSCL"),
        )
        return replace(style, symbol=symbol)
    lettering = Lettering(
        color=color,
        height=values.get("CHHT"),
        base_scale=values.get("BSCL"),
        font=values.get("FONT"),
        horizontal=values.get("UTXA"),
        vertical=values.get("VTXA"),
        expansion=values.get("CHEX"),
        skew=values.get("SANG"),
    )
    return replace(style, lettering=lettering)


def _small_number(text: str) -> int | None:
    value = whole_number(text)
    return value if value is not None and abs(value) < 2**31 else None


_PARSERS: dict[FieldType, Callable[[str], object]] = {
    FieldType.STRING: str.upper,
    FieldType.INTEGER: _small_number,
    FieldType.REAL: number,
}


def _values(reader: Reader, module: Module, record: Record, log: Log) -> _Values:
    values: _Values = {}
    for label, text in record.items():
        if label in _COLUMNS and not conventions.is_null_mark(text):
            _, kind = _COLUMNS[label]
            values[label] = _PARSERS[kind](text)
    if color := _indexed(reader, module, "CLRX", record.get("CLDX"), log):
        values["COLOR"] = _hex_color(color)
    if font := _indexed(reader, module, "FONT", record.get("FTDX"), log):
        name = font.get("FNTN", "")
        values["FONT"] = dictionary_of(reader, log).meanings("FONT/FNTN").get(name) or name or None
    return values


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
    parts = [number(record.get(label)) or 0 for label in ("RED", "GREN", "BLUE")]
    black = number(record.get("BLCK")) or 0
    full = 255 if max(parts) > 1 or black > 1 else 1
    levels = (_clipped(part / full) * _clipped(1 - black / full) for part in parts)
    return "#" + "".join(f"{round(255 * level):02X}" for level in levels)


def _clipped(level: float) -> float:
    return min(max(level, 0), 1)
