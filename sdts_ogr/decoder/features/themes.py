"""The points, lines, areas and labels of each theme, in a transfer that someone else wrote."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Container, Mapping, Sequence
from dataclasses import replace

import numpy as np

from ...arrays import Array, joined, offsets_of
from ...frozen import frozen
from ...model import Column, Geometry, Kind, Layer, Log, Style
from ...standard import CODES_BY_MODULE, conventions
from ..attributes.joins import AttributeLinks, Columns, add_entity_types, join_links
from ..geometry.addresses import address_system
from ..geometry.composites import read_geometry
from ..graphics import label_text, read_styles
from ..layers import layer_metadata, parameter_columns, report_damage
from ..module import Module
from ..reader import Reader
from .boundaries import DIVIDING_LABELS, boundary_ranks
from .columns import chained
from .heights import with_heights
from .inheritance import Inheritance, merged_links
from .names import layer_name, theme_of
from .selection import KIND_TAGS, Selection

_USUAL_KINDS = {"lines": Kind.LINE, "areas": Kind.POLYGON}


@frozen
class _Objects:
    """A module, with the attribute records that hold for its objects."""

    module: Module
    links: Sequence[AttributeLinks]
    log: Log


def theme_layers(reader: Reader, passed_over: Container[str]) -> list[Layer]:
    """Decode four layers for each theme. Some may have no features, and only findings."""
    names = [each.name for each in reader.of_type(*CODES_BY_MODULE) if each.name not in passed_over]
    modules = [module for module in map(reader.module, names) if module is not None]
    lenders = [each for each in modules if each.spec.tag == "COMP" or each.has_code("NA").any()]
    inheritance = Inheritance(reader, lenders)
    themes: dict[str, list[_Objects]] = defaultdict(list)
    spellings: dict[str, str] = {}
    for module in modules:
        if module.spec.tag not in ("COMP", "RING"):
            log = Log()
            theme = theme_of(reader, module.name)
            theme = spellings.setdefault(layer_name(theme, ""), theme)
            themes[theme].append(_Objects(module, inheritance.links(module, log), log))

    layers = [Layer(name="", ids=joined([]), columns=[], findings=list(inheritance.unclaimed))]
    for theme, objects in themes.items():
        has_attributes = any(len(links.features) for each in objects for links in each.links)
        selection = Selection(reader, modules, has_attributes)
        for kind, tags in KIND_TAGS.items():
            own = [each for each in objects if each.module.spec.tag in tags]
            divided = _divided_areas(reader, objects) if kind == "lines" else {}
            layers.append(_layer(reader, theme, kind, own, selection, divided))
    return layers


def _divided_areas(reader: Reader, objects: Sequence[_Objects]) -> dict[str, list[Column]]:
    """Give the attributes of each DLG polygon module whose lines are boundaries."""
    areas = {}
    for each in objects:
        fields = (links.table.file.header.fields.get("ATTP") for links in each.links)
        labels = {label.strip() for field in fields if field for label in field.labels}
        if reader.is_dlg and each.module.spec.tag == "POLY" and labels & set(DIVIDING_LABELS):
            starts = offsets_of([len(each.module)])
            areas[each.module.name] = _attributes(reader, [each], starts, Log())
    return areas


def _layer(
    reader: Reader,
    theme: str,
    kind: str,
    objects: Sequence[_Objects],
    selection: Selection,
    divided_areas: Mapping[str, Sequence[Column]],
) -> Layer:
    log = Log()
    for each in objects:
        if each.module.name.startswith("NL") == (kind == "labels"):
            report_damage(reader, each.module, log)
    # Entity points come before nodes, so that they keep their record ids.
    objects = sorted(objects, key=lambda each: not each.module.name.startswith("NE"))
    objects = [each for each in objects if selection.may_show(each.module, kind, bool(each.links))]
    for each in objects:
        log.extend(each.log)
    starts = offsets_of([len(each.module) for each in objects])
    attributes = _attributes(reader, objects, starts, log)
    pieces, rows = [], []
    for each, start in zip(objects, starts):
        own = start + np.arange(len(each.module))
        shown = np.flatnonzero(selection.shown(each.module, kind, *_described(attributes, own)))
        if len(shown):
            pieces.append(_piece(reader, each.module, shown, log))
            rows.append(own[shown])
    if not pieces:
        return Layer(name="", ids=joined([]), columns=[], findings=list(log))

    if divided_areas:
        attributes.append(boundary_ranks(reader, [each.module for each in objects], divided_areas))
    layer = _joined(pieces, [column.take(joined(rows)) for column in attributes])
    about = {"DESCRIPTION": f"{kind.capitalize()}: {theme}", "THEME": theme, "KIND": kind}
    return replace(
        layer,
        name=layer_name(theme, kind),
        metadata={**about, **layer_metadata(reader, layer.columns, layer.geometry, log)},
        findings=list(log),
        usual_kind=_USUAL_KINDS.get(kind, Kind.POINT),
    )


def _attributes(
    reader: Reader, objects: Sequence[_Objects], starts: Array, log: Log
) -> list[Column]:
    """Join the attributes of all objects of several modules, which lie end to end."""
    count, columns = int(starts[-1]), Columns()
    pieces = [(start, links) for each, start in zip(objects, starts) for links in each.links]
    tables = merged_links(pieces, count)
    for links in tables:
        join_links(reader, links, count, columns, log)
    add_entity_types(reader, tables, count, columns, log)
    return with_heights(columns.items, tables=[links.table.name for links in tables])


def _described(attributes: Sequence[Column], rows: Array) -> tuple[Array, Array]:
    """Say which rows have any attribute, and which have one that says what they are."""
    filled: dict[str, Array] = {
        column.name.upper(): column.codes[rows[0] : rows[-1] + 1] >= 0
        for column in attributes
        if not column.name.endswith(conventions.ALL_VALUES_SUFFIX)
    }
    has_any: Array = np.any([np.zeros(len(rows), bool), *filled.values()], axis=0)
    return has_any, filled.get(conventions.ENTITY_LABEL, has_any)


def _piece(reader: Reader, module: Module, records: Array, log: Log) -> Layer:
    """Decode what some objects have apart from attributes."""
    text = label_text(reader, module, log) if module.spec.tag == "PNTS" else None
    styles, style_columns = read_styles(reader, module, text, log)
    columns = [*parameter_columns(reader, module, log), *style_columns]
    layer = Layer(
        name=module.name,
        ids=module.ids,
        columns=columns if text is None else [text, *columns],
        geometry=read_geometry(reader, module, log),
        crs=address_system(reader, module.name, log).crs,
        styles=styles,
    )
    return layer if len(records) == len(module) else layer.take(records)


def _joined(pieces: Sequence[Layer], attributes: Sequence[Column]) -> Layer:
    """Put pieces end to end. The first keeps its record ids, and the others' go on from there."""
    ids: list[Array] = []
    for piece in pieces:
        ids.append(piece.ids + ids[-1].max() + 1 - piece.ids.min() if ids else piece.ids)
    styles: list[Style | None] | None = None
    if any(piece.styles for piece in pieces):
        styles = [style for piece in pieces for style in piece.styles or [None] * len(piece)]
    geometry = Geometry.concatenate([piece.geometry for piece in pieces if piece.geometry])
    return replace(
        pieces[0],
        ids=joined(ids),
        columns=_columns(attributes, chained([(len(piece), piece.columns) for piece in pieces])),
        geometry=geometry.uniform(),
        styles=styles,
    )


def _columns(attributes: Sequence[Column], others: Sequence[Column]) -> list[Column]:
    """Put a label's text first, once, then the attributes, then how the object is drawn."""
    columns = Columns()
    text = next((each for each in others if each.name == conventions.LABEL_TEXT), None)
    if text is not None:
        columns.add(text, "LABEL")
    for column in attributes:
        if text is None or column.name != text.name or column.to_list() != text.to_list():
            columns.add(column, "ATTRIBUTE")
    for column in others:
        if column is not text:
            columns.add(column, "STYLE")
    return columns.items
