"""The rules of the profiles. Each applies where the profile's declaration gives it a clause."""

from __future__ import annotations

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from typing import Optional, Union

import numpy as np

from ..arrays import Array, joined
from ..decoder.attributes import read_table
from ..decoder.graphics import label_text
from ..decoder.layers import themes_of
from ..decoder.module import Module
from ..model import Log
from ..standard import conventions
from ..standard.modules import MODULES, Family, matches
from ..standard.objects import CODES_BY_MODULE, UNIVERSE_CODES
from ..standard.profiles import (
    DICTIONARY_VERSION,
    MASTER_DICTIONARY_NAMES,
    Profile,
    axis_labels,
    profile_named,
)
from .audit import Audit
from .fields import has_field

Breaches = Iterator[tuple[Union[Module, str, None], str, Optional[Union[Array, Sequence[int]]]]]
"""The place, the message and the records. An empty list of records is no breach."""
_Rule = Callable[[Audit, Profile], Breaches]
RULES: dict[str, _Rule] = {}
_ONE_MODULE = {"PW": "PC", "PX": "PC", "PU": "PR", "PV": "PR"}


def check(audit: Audit) -> None:
    """Apply the rules of the transfer's profile."""
    profile = audit.profile
    if profile is None:
        name = audit.reader.identification.get("PRID", "none")
        message = f"There are no rules for its profile ({name}), so only Part 1 was checked."
        audit.add("profile-unknown", "Part 1 5.2.1", None, message, severity="note")
    elif not audit.is_dictionary:
        for code, clause in profile.clauses.items():
            for place, message, records in RULES[code](audit, profile):
                audit.add(code, f"{profile.title} {clause}".strip(), place, message, records)


def _rule(function: _Rule) -> _Rule:
    RULES[function.__name__.strip("_").replace("_", "-")] = function
    return function


def _objects(audit: Audit) -> list[Module]:
    return audit.sound(*CODES_BY_MODULE)


@_rule
def _profile_identification(audit: Audit, profile: Profile) -> Breaches:
    for module in audit.sound("IDEN"):
        for identifier, record in zip(module.ids, module.records):
            stated = record.get("PRID", "")
            is_exact = stated.partition("/")[0] == profile.identification["PRID"]
            if profile_named(stated) is not profile or (profile.fixed_strings and not is_exact):
                yield module, f"PRID must be '{profile.identification['PRID']}'.", [identifier]
            for label in profile.fixed_strings:
                if record.get(label) != profile.identification[label]:
                    yield (
                        module,
                        f"{label} must be '{profile.identification[label]}'.",
                        [identifier],
                    )


@_rule
def _module_count(audit: Audit, profile: Profile) -> Breaches:
    entries = audit.reader.entries.values()
    allowed = profile.counts(profile.graphics_annex in audit.reader.identification.get("PRID", ""))
    counts = Counter(entry.tag for entry in entries if entry.tag)
    for tag, (least, most) in allowed.items():
        if counts[tag] < least and tag not in (
            "IDEN",
            "CATD",
            "IREF",
            "XREF",
        ):  # Part 1 demands those.
            yield None, f"The transfer has no {MODULES[tag].type_name} module.", None
        elif most is not None and counts[tag] > most:
            yield (
                None,
                f"There are {counts[tag]} {MODULES[tag].type_name} modules; {most} is the most.",
                None,
            )
    for entry in entries:
        if entry.spec and entry.tag not in allowed:
            annex = f" without '{profile.graphics_annex}' in PRID" * (
                entry.tag in profile.annex_counts
            )
            yield entry.path, f"The profile permits no {entry.spec.type_name} module{annex}.", None


@_rule
def _module_name(audit: Audit, profile: Profile) -> Breaches:
    for module in audit.modules:
        tag = module.spec.tag
        if module.spec.family is Family.OBJECT:
            starts = [_ONE_MODULE.get(code, code) for code in module.object_codes.pool.tolist()]
            starts = starts + module.object_codes.pool.tolist() or list(CODES_BY_MODULE[tag])
        elif module.spec.family is Family.ATTRIBUTE:
            starts = ["A" if tag == "ATPR" else "B"]
        else:
            starts = [profile.module_names.get(tag, tag)[:3]]
            starts += [MASTER_DICTIONARY_NAMES[tag]] if tag in ("DDDF", "DDOM") else []
        if not re.fullmatch("[A-Z0-9]{4}", module.name) or not module.name.startswith(
            tuple(starts)
        ):
            yield (
                module,
                f"The module's name must have four characters and begin with {starts[0]}.",
                None,
            )


@_rule
def _file_name(audit: Audit, _: Profile) -> Breaches:
    prefix = audit.reader.location.prefix
    for entry in audit.reader.entries.values():
        if entry.files and (
            len(prefix) != 4 or not entry.files[0].name.upper().startswith(prefix + entry.name)
        ):
            yield (
                entry.path,
                f"The file's name must be the transfer's four characters and {entry.name}.",
                None,
            )
    for module in audit.sound("CATD"):
        wrong = [bool(re.search(r"[\\/:]", record.get("FILE", ""))) for record in module.records]
        yield module, "FILE must be a bare name, with no path.", module.ids[np.array(wrong, bool)]


@_rule
def _object_not_permitted(audit: Audit, profile: Profile) -> Breaches:
    has_annex = "/" in audit.reader.identification.get("PRID", "") and profile.graphics_annex == "/"
    for module in () if has_annex else _objects(audit):
        for code in module.object_codes.pool.tolist():
            if code in CODES_BY_MODULE[module.spec.tag] and code not in profile.object_codes:
                yield (
                    module,
                    f"The profile permits no object of type {code}.",
                    module.ids[module.has_code(code)],
                )


@_rule
def _required_object(audit: Audit, profile: Profile) -> Breaches:
    themes, layers = themes_of(audit.reader), defaultdict(list)
    for entry in audit.reader.entries.values():
        if entry.spec and entry.spec.family is Family.OBJECT:
            layers[themes.get(entry.name, "") if profile.fixed_strings else ""].append(entry.name)
    layers = {name: own for name, own in layers.items() if name or len(layers) == 1} or {"": []}
    for layer, names in layers.items():
        for code in profile.required_codes:
            if not any(name.startswith(code) for name in names):
                yield (
                    None,
                    f"{f'The layer {layer}' if layer else 'The transfer'} has no {code} module.",
                    None,
                )


@_rule
def _mixed_objects(audit: Audit, _: Profile) -> Breaches:
    for module in _objects(audit):
        codes = [
            code
            for code in module.object_codes.pool.tolist()
            if code in CODES_BY_MODULE[module.spec.tag]
        ]
        if len({_ONE_MODULE.get(code, code) for code in codes}) > 1:
            yield module, f"The module mixes objects of the types {', '.join(codes)}.", None


@_rule
def _record_order(audit: Audit, _: Profile) -> Breaches:
    for module in audit.modules:
        if module.name not in audit.damaged:
            yield module, "Record ids must ascend.", module.ids[1:][np.diff(module.ids) < 0]


@_rule
def _field_order(audit: Audit, _: Profile) -> Breaches:
    def is_ordered(found: Sequence[str], standard: Sequence[str]) -> bool:
        return [name for name in found if name in standard] == [
            name for name in standard if name in found
        ]

    for module in audit.modules:
        fields = module.file.header.fields
        if not is_ordered(list(fields), [spec.tag for spec in module.spec.fields]):
            yield module, "The fields are not in the order of Part 1.", None
        for spec in module.spec.fields:
            if spec.tag in fields and not is_ordered(
                fields[spec.tag].labels, [s.label for s in spec.subfields]
            ):
                yield module, f"The subfields of {spec.tag} are not in the order of Part 1.", None


@_rule
def _coordinate_format(audit: Audit, profile: Profile) -> Breaches:
    for module in audit.sound("IREF"):
        for identifier, record in zip(module.ids, module.records):
            axes = "XYZ" if record.get("SATP", "").startswith("3") else "XY"
            forms = {
                record[label].upper()
                for label in ("HFMT", "VFMT")[: len(axes) - 1]
                if label in record
            }
            if len(forms) > 1 or not forms <= set(profile.coordinate_formats):
                yield (
                    module,
                    f"Coordinates must all be {' or all '.join(profile.coordinate_formats)}.",
                    [identifier],
                )
            for label in (name for axis in axes for name in (f"SFA{axis}", f"{axis}ORG")):
                if label not in record and profile.fixed_strings:
                    yield module, f"The profile requires {label}.", [identifier]


@_rule
def _axis_labels(audit: Audit, profile: Profile) -> Breaches:
    system = next((record.get("RSNM", "").upper() for record in audit.reader.records("XREF")), "")
    wanted = axis_labels(system)
    for module in audit.sound("IREF") if system in profile.reference_systems else ():
        for identifier, record in zip(module.ids, module.records):
            if (
                record.get("XLBL", wanted[0]).upper(),
                record.get("YLBL", wanted[1]).upper(),
            ) != wanted:
                yield (
                    module,
                    f"With {system}, the axes must be labelled {' and '.join(wanted)}.",
                    [identifier],
                )


@_rule
def _reference_system(audit: Audit, profile: Profile) -> Breaches:
    for module in audit.sound("XREF"):
        wrong = [
            r.get("RSNM", "GEO").upper() not in profile.reference_systems for r in module.records
        ]
        yield (
            module,
            f"RSNM must be one of {', '.join(profile.reference_systems)}.",
            module.ids[np.array(wrong, bool)],
        )


@_rule
def _null_scheme(audit: Audit, profile: Profile) -> Breaches:
    def words(text: str) -> str:
        return " ".join(re.findall(r"\w+", text.lower()))

    reports = [
        m
        for m in audit.sound("DQLC")
        if any(words(profile.null_scheme) in words(r.get("COMT", "")) for r in m.records)
    ]
    for module in audit.sound("ATPR", "ATSC") if audit.sound("DQLC") else ():
        rows = module.rows(module.spec.fields[-1].tag)
        fixed = (
            [
                label
                for label, form in rows.description.columns
                if label and form.width and not form.is_binary
            ]
            if rows
            else []
        )
        table = read_table(audit.reader, module, Log())
        nulls = [
            label for label in fixed if (column := table.column(label)) and (column.codes < 0).any()
        ]
        tied = [name for name, _ in audit.reader.cross_references(module.name)]
        if nulls and not any(matches(name, report.name) for name in tied for report in reports):
            yield (
                module,
                f"{nulls[0]} has nulls of fixed length, but CATX ties it to no report of the profile's null scheme.",
                None,
            )
        for label in nulls if profile.null_word and rows else ():
            assert rows is not None
            if any(value.strip() and not value.strip(b"? ") for value in rows[label].distinct()[0]):
                yield (
                    module,
                    f"{label} marks nulls with question marks, not with the profile's words.",
                    None,
                )


@_rule
def _shared_attributes(audit: Audit, _: Profile) -> Breaches:
    for module in _objects(audit):
        references = module.references("ATID")
        for name, chosen in references.by_module():
            ids = references.ids[chosen]
            comments = [
                c for other, c in audit.reader.cross_references(module.name) if matches(other, name)
            ]
            if len(np.unique(ids)) < len(ids) and not any(
                c.startswith(conventions.SHARED_RECORDS_MARK) for c in comments
            ):
                yield (
                    module,
                    f"Objects share records of {name}, but no CATX comment for the two begins with JJ.",
                    None,
                )


@_rule
def _label_text(audit: Audit, _: Profile) -> Breaches:
    for module in audit.sound("PNTS"):
        yield (
            module,
            "A label point must have PAID.",
            module.ids[module.has_code("NL") & ~has_field(module, "PAID")],
        )
        log = Log()
        label_text(audit.reader, module, log)
        for finding in log:
            if finding.code == "dangling-reference" and finding.record is not None:
                yield module, "PAID names an attribute that is not there.", [finding.record]


@_rule
def _topological_pointer(audit: Audit, _: Profile) -> Breaches:
    for module in audit.sound("PNTS"):
        yield (
            module,
            "A point cannot refer to lines or areas.",
            module.ids[has_field(module, "LNID") | has_field(module, "ARID")],
        )


@_rule
def _empty_composite(audit: Audit, _: Profile) -> Breaches:
    is_explained = any(
        "composite" in record.get("COMT", "").lower() for record in audit.reader.records("DQCG")
    )
    for module in () if is_explained else audit.sound("COMP"):
        message = "The composite lists no components, and the Completeness report does not say why."
        yield module, message, module.ids[~has_field(module, "FRID")]


@_rule
def _authority_length(audit: Audit, _: Profile) -> Breaches:
    for module in audit.sound("DDDF", "DDOM", "DDSH"):
        lengths = np.array(
            [max(len(r.get("AUTH", "")), len(r.get("EUTH", ""))) for r in module.records]
        )
        longest = conventions.LONGEST_AUTHORITY
        yield (
            module,
            f"An authority has at most {longest} characters.",
            module.ids[lengths > longest],
        )


@_rule
def _index_reference(audit: Audit, _: Profile) -> Breaches:
    for tag, users in (("CLRX", ("TEXT", "SYRP")), ("FONT", ("TEXT",))):
        for module in audit.sound(*users) if len(audit.of_type(tag)) > 1 else ():
            if len(audit.reader.related(module.name, tag)) != 1:
                yield (
                    module,
                    f"CATX must tie it to exactly one {MODULES[tag].type_name} module.",
                    None,
                )


@_rule
def _spatial_domain_catalog(audit: Audit, _: Profile) -> Breaches:
    for catalog in audit.sound("CATS"):
        patterns = [record.get("NAME", "") for record in catalog.records]
        for module in _objects(audit):
            if not any(matches(pattern, module.name) for pattern in patterns):
                yield catalog, f"It has no record for the module {module.name}.", None


@_rule
def _external_dictionary(audit: Audit, _: Profile) -> Breaches:
    external = [
        e for e in audit.reader.entries.values() if e.is_external and e.tag in ("DDDF", "DDOM")
    ]
    if any(
        not re.fullmatch(DICTIONARY_VERSION, entry.listing.get("MVER", "")) for entry in external
    ):
        yield None, "MVER must give the external dictionary's version, such as 1.00.", None
    for module in audit.sound("IDEN") if external else ():
        if "dictionary" not in audit.reader.identification.get("COMT", "").lower():
            yield module, "The comment must name the external data dictionary.", module.ids[:1]


@_rule
def _readme(audit: Audit, _: Profile) -> Breaches:
    if not audit.reader.location.has_readme:
        yield None, "The transfer has no README file.", None


@_rule
def _universe(audit: Audit, _: Profile) -> Breaches:
    for module in audit.sound("POLY"):
        is_universe = module.has_code(*UNIVERSE_CODES)
        if module.name.startswith("PC") and module.ids[is_universe].tolist() != [1]:
            if is_universe.any() or not any(m.name.startswith("PW") for m in audit.modules):
                yield module, "There must be one universe polygon (PW), with the record id 1.", None
        references = module.references("ATID")
        for target, chosen, records in audit.reader.targets(references, None, "ATPR"):
            table = read_table(audit.reader, target, Log())
            own = records[is_universe[references.records[chosen]] & (records >= 0)]
            rows = joined(
                [np.arange(table.offsets[record], table.offsets[record + 1]) for record in own]
            )
            if (
                audit.profile
                and audit.profile.null_word
                and any((c.codes[rows] >= 0).any() for c in table.columns)
            ):
                yield (
                    module,
                    "The attributes of the universe polygon must be null.",
                    module.ids[is_universe],
                )


@_rule
def _area_point_attributes(audit: Audit, _: Profile) -> Breaches:
    for module in audit.sound("PNTS"):
        yield (
            module,
            "An area point cannot have attributes.",
            module.ids[module.has_code("NA") & has_field(module, "ATID")],
        )
