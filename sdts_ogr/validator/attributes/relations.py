"""How attribute records are tied to objects and to each other (Part 1 4.1.3.6.1, 5.4)."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np

from ...decoder import Module, Table, read_table
from ...model import Log
from ..audit import ATTRIBUTE_TAGS, OBJECT_TAGS, Audit, has_field
from ..rule import Aspect, Breach, Breaches, rule
from ..structure.references import Link, links, referred_to
from .schema import attribute_labels
from .values import ids_of

_RELATIONS = "Part 1 4.1.3.6.1"
_SECONDARY = "Part 1 5.4.2"
_PRIMARY_KEYS = ("PKEY", "PFKEY")
_FOREIGN_KEYS = ("FKEY", "PFKEY")


def links_that_share(audit: Audit) -> Iterator[Link]:
    """Yield the links by which several objects of a module have one attribute record."""
    for link in links(audit, "ATID"):
        if link.module.spec.tag in OBJECT_TAGS:
            order = np.lexsort((link.records, link.ids))
            if ((np.diff(link.ids[order]) == 0) & (np.diff(link.records[order]) != 0)).any():
                yield link


@rule("shared-attributes", _RELATIONS, severity="warning")
def _objects_do_not_share_records(audit: Audit) -> Breaches:
    if audit.profile is None:  # The profiles permit it.
        for link in links_that_share(audit):
            yield Breach(link.module, f"Several objects refer to one record of {link.name}.")


@rule("unused-attributes", _RELATIONS, severity="warning", doubts=Aspect.ATTRIBUTES)
def _primary_records_belong_to_something(audit: Audit) -> Breaches:
    if audit.damaged & {entry.name for entry in audit.listed(*OBJECT_TAGS, "IDEN")}:
        return
    if any(link.name not in audit.entries or _is_broken(link) for link in links(audit, "ATID")):
        return  # The broken reference may have been to these.
    for module in audit.sound("ATPR"):
        used = referred_to(audit, module) | has_field(module, "OBID")
        if used.any():  # Otherwise it is a table in its own right.
            message = "No object has this attribute record, so no feature will show it."
            yield Breach(module, message, module.ids[~used])


def _is_broken(link: Link) -> bool:
    return link.target is not None and bool(((link.positions < 0) & (link.ids >= 0)).any())


def _partners(audit: Audit, module: Module) -> list[str]:
    return [each.name for tag in ATTRIBUTE_TAGS for each in audit.reader.related(module.name, tag)]


def _common_labels(first: Module, second: Module) -> list[str]:
    others = {label.upper() for label in attribute_labels(second)}
    return [label for label in attribute_labels(first) if label.upper() in others]


@rule("secondary-not-linked", _SECONDARY)
def _secondary_tables_can_be_joined(audit: Audit) -> Breaches:
    if not audit.is_whole("CATX", *ATTRIBUTE_TAGS):
        return
    for module in audit.sound("ATSC"):
        partners = [audit.modules[name] for name in _partners(audit, module)]
        if not partners:
            yield Breach(module, "CATX ties this secondary table to no other attribute module.")
        elif not any(_common_labels(module, partner) for partner in partners):
            message = f"It has no attribute in common with {partners[0].name}, to be joined on."
            yield Breach(module, message)


def _key_labels(audit: Audit, module: Module, roles: tuple[str, ...]) -> list[str]:
    return [
        label
        for label in attribute_labels(module)
        if audit.dictionary.entry(module.name, label).get("KEY", "").upper() in roles
    ]


def _keys(table: Table, labels: list[str]) -> list[tuple[Any, ...]]:
    columns = [table.column(label) for label in labels]
    return list(zip(*(column.to_list() for column in columns if column is not None)))


@rule("relational-key", "Part 1 5.2.6.3", severity="warning")
def _primary_keys_are_unique(audit: Audit) -> Breaches:
    if not audit.is_whole("DDSH"):
        return
    for module in audit.sound(*ATTRIBUTE_TAGS):
        if labels := _key_labels(audit, module, _PRIMARY_KEYS):
            table = read_table(audit.reader, module, Log())
            firsts: dict[tuple[Any, ...], int] = {}
            repeats = [
                firsts.setdefault(key, row) != row for row, key in enumerate(_keys(table, labels))
            ]
            message = f"The primary key {', '.join(labels)} has the same value twice."
            yield Breach(module, message, ids_of(table, np.array(repeats, bool)))


@rule("relational-key", "Part 1 5.2.6.3", severity="warning", doubts=Aspect.ATTRIBUTES)
def _foreign_keys_find_a_row(audit: Audit) -> Breaches:
    if not audit.is_whole("DDSH", *ATTRIBUTE_TAGS):
        return
    for secondary in audit.sound("ATSC"):
        labels = _key_labels(audit, secondary, _PRIMARY_KEYS)
        for name in _partners(audit, secondary):
            partner = audit.modules[name]
            if labels and set(labels) <= set(_key_labels(audit, partner, _FOREIGN_KEYS)):
                known = set(_keys(read_table(audit.reader, secondary, Log()), labels))
                table = read_table(audit.reader, partner, Log())
                lost = [None not in key and key not in known for key in _keys(table, labels)]
                message = f"The foreign key {', '.join(labels)} finds no row in {secondary.name}."
                yield Breach(partner, message, ids_of(table, np.array(lost, bool)))
