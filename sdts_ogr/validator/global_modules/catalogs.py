"""The three catalogs and the statistics, against what the transfer really holds."""

from __future__ import annotations

import re
from collections.abc import Iterator

from ...decoder import Entry, Module, whole_number
from ...sources import module_file_name
from ...standard import MASTER_DICTIONARY_NAMES, Family, Role, matches, tag_of_type
from ..audit import ATTRIBUTE_TAGS, Audit, Row
from ..rule import Aspect, Breach, Breaches, quoted, rule

_DIRECTORY = "Part 1 5.2.2.1"
_STATISTICS = "Part 1 5.2.7"
_NAMES_AND_TYPES = {
    "CATX": (("NAM1", "TYP1"), ("NAM2", "TYP2")),
    "CATS": (("NAME", "TYPE"),),
    "STAT": (("MNRF", "MNTF"),),
}
_SECURITY_CLASSES = ("TOPSEC", "SECRET", "CONFID", "RESTRC", "UNCLAS", "COPYRI")
_AGGREGATE_TYPES = ("GP", "GT", "GN", "G2", "G3", "GV")


@rule("required-module", "Part 1 5.2")
def _required_modules_are_there(audit: Audit) -> Breaches:
    required = {"IDEN": Aspect.NONE, "CATD": Aspect.NONE}
    if audit.is_dictionary:
        required = dict.fromkeys(MASTER_DICTIONARY_NAMES, Aspect.NONE)
    elif audit.has_spatial_data:
        required.update(IREF=Aspect.POSITION, XREF=Aspect.POSITION)
    for tag, aspect in required.items():
        if not audit.listed(tag):
            # Without a catalog, nothing tells of a file that is lost.
            may_lack_files = tag == "CATD" and not audit.is_dictionary
            yield Breach(
                None,
                f"The transfer has no {tag} module.",
                subject=tag,
                spoils=aspect,
                doubts=Aspect.GEOMETRY | Aspect.ATTRIBUTES if may_lack_files else None,
            )


@rule("required-module", "Part 1 4.1.3.6.2")
def _attributes_have_a_schema(audit: Audit) -> Breaches:
    # Where there is a profile, its count of modules says the same.
    if audit.listed(*ATTRIBUTE_TAGS, "CELL") and not audit.listed("DDSH") and not audit.profile:
        yield Breach(None, "The transfer has attributes, but no DDSH module.", subject="DDSH")


@rule("module-not-listed", _DIRECTORY)
def _the_directory_lists_every_module(audit: Audit) -> Breaches:
    if not any(len(module) for module in audit.sound("CATD")):
        return
    for entry in audit.entries.values():
        if entry.listing:
            continue
        if entry.tag == "CATD":
            yield Breach(entry, "The catalog does not list itself.", severity="warning")
        else:
            yield Breach(entry, "The catalog does not list this module.")


def _listings(audit: Audit) -> Iterator[tuple[Row, Entry]]:
    for row in audit.rows("CATD"):
        if row.word("EXTR") != "A" and row.word("NAME") in audit.entries:
            yield row, audit.entries[row.word("NAME")]


@rule("catalog-type", _DIRECTORY)
def _the_directory_gives_each_modules_type(audit: Audit) -> Breaches:
    for row, entry in _listings(audit):
        stated = row.text("TYPE")
        if not stated or entry.header is None or entry.spec is None:
            continue
        tag = tag_of_type(stated)
        message = (
            f"The catalog gives its type as {quoted(stated)}, but it is {entry.spec.type_name}."
        )
        if tag is None:
            yield Breach(entry, message, severity="warning")
        elif tag != entry.tag:
            yield Breach(entry, message)


def _stem(path: str) -> str:
    name = re.split(r"[\\/:]", path)[-1]
    parsed = module_file_name(name)
    return parsed.stem if parsed else name.upper()


@rule("catalog-file", _DIRECTORY, severity="warning")
def _the_directory_names_each_modules_file(audit: Audit) -> Breaches:
    seen = set()
    for row, entry in _listings(audit):
        stated = row.text("FILE")
        place = (entry.name, stated.upper(), row.text("VOLM"), row.text("RECD"))
        stems = [_stem(file.name) for file in entry.files]
        if place in seen:
            yield Breach(row.module, f"It lists {entry.name} twice.", [row.id], subject=entry.name)
        elif row.word("EXTR") == "Y" and entry.header is not None:
            message = f"It says that {entry.name} is external, but the transfer holds it."
            yield Breach(row.module, message, [row.id], subject=entry.name)
        elif stated and stems and not any(matches(_stem(stated), stem) for stem in stems):
            message = f"It puts {entry.name} in {quoted(stated)}, but that is not its file's name."
            yield Breach(row.module, message, [row.id], subject=entry.name)
        seen.add(place)


def _named_modules(audit: Audit) -> Iterator[tuple[Row, str, str]]:
    """Yield each name in CATX, CATS and STAT, with the type that is given for it."""
    for tag, pairs in _NAMES_AND_TYPES.items():
        for row in audit.rows(tag):
            for name_label, type_label in pairs:
                if row.text(name_label):
                    yield row, row.word(name_label), row.text(type_label)


@rule("unknown-module-name", severity="warning")
def _catalogs_name_modules_that_are_there(audit: Audit) -> Breaches:
    if not audit.sound("CATD"):
        return
    adjuncts = {row.word("NAME") for row in audit.rows("CATD")}
    for row, name, _ in _named_modules(audit):
        if "*" not in name and name not in audit.entries and name not in adjuncts:
            message = f"It names the module {name}, which the transfer does not have."
            yield Breach(row.module, message, [row.id], subject=name)


@rule("unknown-module-name", "Part 1 5.2.2.2", severity="warning")
def _only_the_second_name_has_wildcards(audit: Audit) -> Breaches:
    for row in audit.rows("CATX"):
        if "*" in row.text("NAM1"):
            yield Breach(
                row.module, "NAM1 must name one module; NAM2 may have wildcards.", [row.id]
            )


@rule("catalog-type", severity="warning")
def _catalogs_give_the_true_types(audit: Audit) -> Breaches:
    for row, name, stated in _named_modules(audit):
        entry = audit.entries.get(name)
        if not stated or "*" in stated or entry is None or entry.spec is None:
            continue
        if tag_of_type(stated) != entry.tag:
            message = (
                f"It gives the type of {name} as {quoted(stated)}, but that is "
                f"{entry.spec.type_name}."
            )
            yield Breach(row.module, message, [row.id], subject=name)


@rule("domain", severity="warning")
def _open_codes_are_known(audit: Audit) -> Breaches:
    # A profile may add to these two domains, but none that we know does.
    for tag, label, known in (
        ("SCUR", "CLAS", _SECURITY_CLASSES),
        ("CATS", "AGTP", _AGGREGATE_TYPES),
    ):
        for row in audit.rows(tag):
            if row.word(label) not in ("", *known):
                message = (
                    f"{label} is {quoted(row.text(label))}, which is none of {', '.join(known)}."
                )
                yield Breach(row.module, message, [row.id])


def _counted(audit: Audit, label: str) -> Iterator[tuple[Row, Module, int]]:
    for row in audit.rows("STAT"):
        module = audit.sound_module(row.word("MNRF"))
        stated = whole_number(row.text(label))
        if module is not None and stated is not None:
            yield row, module, stated


def _miscount(row: Row, module: Module, noun: str, stated: int, actual: int) -> Breach:
    # A file that was cut between two records shows it in no other way.
    lost = {Family.OBJECT: Aspect.GEOMETRY, Family.ATTRIBUTE: Aspect.ATTRIBUTES}
    return Breach(
        row.module,
        f"It counts {stated:,} {noun} in {module.name}, which has {actual:,}.",
        [row.id],
        subject=module.name,
        doubts=lost.get(module.spec.family) if stated > actual else None,
    )


@rule("statistics", _STATISTICS)
def _records_are_counted_right(audit: Audit) -> Breaches:
    for row, module, stated in _counted(audit, "NREC"):
        if stated != len(module):
            yield _miscount(row, module, "records", stated=stated, actual=len(module))


@rule("statistics", _STATISTICS)
def _addresses_are_counted_right(audit: Audit) -> Breaches:
    for row, module, stated in _counted(audit, "NSAD"):
        if module.spec.family is Family.RASTER:
            continue
        counts = {
            field.tag: len(module.rows(field.tag) or ())
            for field in module.spec.fields
            if field.role is Role.ADDRESS
        }
        total = sum(counts.values())
        # The standard does not say whether all addresses are meant, or those of SADR alone.
        permitted = {total, counts.get("SADR", total)}
        if module.spec.family is not Family.OBJECT:
            permitted.add(0)
        if stated not in permitted:
            yield _miscount(row, module, "spatial addresses", stated=stated, actual=total)
