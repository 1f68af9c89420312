"""Foreign identifiers (Part 1 4.1.3.4.4, 5.1.2): each names a record, and one of the right kind."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from ...arrays import Array
from ...decoder import Module
from ...frozen import frozen
from ...model import Column
from ...standard import Family, FieldSpec, Role, usages_permitted
from ..audit import OBJECT_TAGS, Audit, first_of, has_field, where
from ..rule import Breach, Breaches, rule
from .fields import aspect_of, described_fields

_CLAUSE = "Part 1 5.1.2"
_MAY_USE_WILDCARDS = (Family.GLOBAL, Family.DICTIONARY, Family.QUALITY)
_TWO_WAY_LINKS = {
    # A field that points back, and the fields by which its target may point at it.
    "OBID": ("ATID",),
    "CPID": ("FRID",),
    "PLID": ("RFID",),
    "LNID": ("SNID", "ENID"),
    "CHID": ("PIDL", "PIDR"),
}


@frozen
class Link:
    """The references in one field of a module to one other module."""

    module: Module
    field: FieldSpec
    name: str
    """The module that they name."""
    records: Array
    """The position of the record that holds each."""
    ids: Array
    usages: Column
    target: Module | None
    """None unless that module is there and undamaged."""
    positions: Array
    """Of the records that are named; -1 where there is none."""

    def found(self) -> tuple[Array, Array]:
        """Give the records at both ends of each reference that names one."""
        is_found = self.positions >= 0
        return self.records[is_found], self.positions[is_found]

    def breach(self, message: str, chosen: Array | None = None) -> Breach:
        """Report some of the references, or all, as spoiling what the field stands for."""
        records = self.records if chosen is None else self.records[chosen]
        return Breach(
            self.module,
            message,
            self.module.ids[records],
            subject=f"{self.module.name} to {self.name}",
            spoils=aspect_of(self.module, self.field.tag),
        )


@dataclass
class _Links:
    """All links, and the same by the module at either end."""

    every: list[Link] = field(default_factory=list)
    by_source: dict[str, list[Link]] = field(default_factory=dict)
    by_target: dict[str, list[Link]] = field(default_factory=dict)


def _all_links(audit: Audit) -> _Links:
    found = _Links()
    for module, spec, _ in described_fields(audit):
        if spec.role is Role.FOREIGN_ID:
            found.every += _links_of(audit, module, spec)
    for link in found.every:
        found.by_source.setdefault(link.module.name, []).append(link)
        found.by_target.setdefault(link.name, []).append(link)
    return found


def _in_fields(candidates: list[Link], tags: tuple[str, ...]) -> list[Link]:
    return [link for link in candidates if not tags or link.field.tag in tags]


def links(audit: Audit, *tags: str) -> list[Link]:
    """List the links of the undamaged modules, in some fields or in all."""
    return _in_fields(audit.once(_all_links).every, tags)


def links_from(audit: Audit, module: Module, *tags: str) -> list[Link]:
    """List the links that a module holds."""
    return _in_fields(audit.once(_all_links).by_source.get(module.name, []), tags)


def links_to(audit: Audit, module: Module, *tags: str) -> list[Link]:
    """List the links that name a module."""
    return _in_fields(audit.once(_all_links).by_target.get(module.name, []), tags)


def _links_of(audit: Audit, module: Module, spec: FieldSpec) -> Iterator[Link]:
    references = module.references(spec.tag)
    for name, chosen in references.by_module():
        target = audit.sound_module(name)
        ids = references.ids[chosen]
        yield Link(
            module=module,
            field=spec,
            name=name,
            records=references.records[chosen],
            ids=ids,
            usages=references.usages.take(chosen),
            target=target,
            positions=np.full(len(ids), -1) if target is None else target.positions(ids),
        )


def referred_to(audit: Audit, module: Module, *tags: str) -> Array:
    """Say which records of a module are named in some fields, or in any, of other modules."""
    named = np.zeros(len(module), bool)
    for link in links_to(audit, module, *tags):
        named[link.positions[link.positions >= 0]] = True
        named |= (link.ids < 0).any()
    return named


def _permitted_targets(link: Link) -> tuple[str, ...]:
    if link.field.tag == "OBID" or (link.field.tag, link.module.spec.tag) == ("FRID", "COMP"):
        return (*OBJECT_TAGS, "RSDF", "LDEF")
    return link.field.targets


def _is_of_wrong_type(audit: Audit, link: Link) -> bool:
    entry = audit.entries.get(link.name)
    targets = _permitted_targets(link)
    return bool(entry and entry.tag and targets and entry.tag not in targets)


@rule("mandatory-subfield", _CLAUSE)
def _foreign_ids_have_a_module_and_a_record(audit: Audit) -> Breaches:
    for module, spec, description in described_fields(audit):
        if spec.role is Role.FOREIGN_ID and "RCID" not in description.labels:
            message = f"The foreign identifier {spec.tag} has no subfield RCID."
            yield Breach(module, message, spoils=aspect_of(module, spec.tag))


@rule("reference-type", _CLAUSE)
def _references_name_the_right_type_of_module(audit: Audit) -> Breaches:
    for link in links(audit):
        if _is_of_wrong_type(audit, link):
            types = " or ".join(_permitted_targets(link))
            yield link.breach(
                f"{link.field.tag} names {link.name}, which is no module of type {types}."
            )


@rule("wildcard-reference", "Part 1 4.1.3.4.5")
def _only_global_modules_use_wildcards(audit: Audit) -> Breaches:
    for link in links(audit):
        if "*" in link.name and link.module.spec.family not in _MAY_USE_WILDCARDS:
            yield link.breach(
                f"{link.field.tag} names {link.name}, but only a global module may use a wildcard."
            )


@rule("dangling-reference", _CLAUSE)
def _references_name_records_that_are_there(audit: Audit) -> Breaches:
    for link in links(audit):
        if "*" in link.name or _is_of_wrong_type(audit, link):
            continue
        if link.name not in audit.entries:
            lost = np.ones(len(link.ids), bool)
        elif link.target is None:
            continue
        elif link.field.repeats:
            lost = (link.positions < 0) & (link.ids >= 0)
        else:
            lost = link.positions < 0  # "All records" is no answer where one is asked for.
        if lost.any():
            example = f"{link.name}#{link.ids[lost][0]}"
            yield link.breach(f"{link.field.tag} names {example}, which is not there.", lost)


@rule("usage-modifier", _CLAUSE)
def _usage_modifiers_suit_what_they_modify(audit: Audit) -> Breaches:
    for link in links(audit):
        if link.target is None:
            continue
        permitted = usages_permitted(link.module.spec.tag, link.target.spec.tag)
        wrong = (link.usages.codes >= 0) & ~where(link.usages, permitted.__contains__)
        if wrong.any():
            message = (
                f"{link.field.tag} has the usage modifier {first_of(link.usages, wrong)}, but a "
                f"reference from here to {link.name} may have {', '.join(permitted) or 'none'}."
            )
            yield Breach(link.module, message, link.module.ids[link.records[wrong]])


def _pairs(first: Array, second: Array) -> Array:
    return (first.astype(np.int64) << 32) + second


def _is_answered(audit: Audit, link: Link, tags: tuple[str, ...]) -> Array:
    """Say for each reference whether the record that it names points back at its holder."""
    answered = np.zeros(len(link.ids), bool)
    for back in links_to(audit, link.module, *tags):
        if back.module is link.target:
            stated = _pairs(back.records, back.positions)
            answered |= np.isin(_pairs(link.positions, link.records), stated)
            answered |= np.isin(link.positions, back.records[back.ids < 0])
    return answered


@rule("links-disagree")
def _links_stated_from_both_ends_agree(audit: Audit) -> Breaches:
    for link in links(audit, *_TWO_WAY_LINKS):
        target, tags = link.target, _TWO_WAY_LINKS[link.field.tag]
        if target is None or not len(target) or _is_of_wrong_type(audit, link):
            continue
        stating = np.any([has_field(target, tag) for tag in tags], axis=0)
        wrong = (link.positions >= 0) & ~_is_answered(audit, link, tags)
        if link.field.tag == "OBID":
            # An object may link to some of its records, and leave the others to link to it.
            wrong &= referred_to(audit, link.module, "ATID")[link.records]
        else:
            wrong &= stating[link.positions]
        if wrong.any():
            message = (
                f"{link.field.tag} names {link.name}#{link.ids[wrong][0]}, whose "
                f"{' or '.join(tags)} does not name this record."
            )
            doubts = aspect_of(link.module, link.field.tag)
            yield Breach(link.module, message, link.module.ids[link.records[wrong]], doubts=doubts)
