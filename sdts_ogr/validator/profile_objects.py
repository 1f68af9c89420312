"""The profiles' rules for objects, attributes and their records."""

from __future__ import annotations

import re

import numpy as np

from ..arrays import joined
from ..decoder import label_text, read_table
from ..model import Log
from ..standard import CODES_BY_MODULE, MODULE_CODES, UNIVERSE_CODES, Profile, conventions, matches
from .audit import Audit, Breaches
from .fields import has_field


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
                f"{nulls[0]} has fixed-length nulls, but CATX ties it to no null scheme report.",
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


def _shared_attributes(audit: Audit, _: Profile) -> Breaches:
    for module in audit.sound(*CODES_BY_MODULE):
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
                    f"Objects share records of {name}, but CATX does not mark the two JJ.",
                    None,
                )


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


def _topological_pointer(audit: Audit, _: Profile) -> Breaches:
    for module in audit.sound("PNTS"):
        yield (
            module,
            "A point cannot refer to lines or areas.",
            module.ids[has_field(module, "LNID") | has_field(module, "ARID")],
        )


def _empty_composite(audit: Audit, _: Profile) -> Breaches:
    is_explained = any(
        "composite" in record.get("COMT", "").lower() for record in audit.reader.records("DQCG")
    )
    for module in () if is_explained else audit.sound("COMP"):
        message = "The composite lists no components, and the Completeness report does not say why."
        yield module, message, module.ids[~has_field(module, "FRID")]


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


def _universe(audit: Audit, _: Profile) -> Breaches:
    for module in audit.sound("POLY"):
        is_universe = module.has_code(*UNIVERSE_CODES)
        needs_one = is_universe.any() or not any(m.name.startswith("PW") for m in audit.modules)
        if module.name.startswith("PC") and needs_one and module.ids[is_universe].tolist() != [1]:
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


def _area_point_attributes(audit: Audit, _: Profile) -> Breaches:
    for module in audit.sound("PNTS"):
        yield (
            module,
            "An area point cannot have attributes.",
            module.ids[module.has_code("NA") & has_field(module, "ATID")],
        )


def _object_not_permitted(audit: Audit, profile: Profile) -> Breaches:
    has_annex = "/" in audit.reader.identification.get("PRID", "") and profile.graphics_annex == "/"
    for module in () if has_annex else audit.sound(*CODES_BY_MODULE):
        for code in module.object_codes.pool.tolist():
            if code in CODES_BY_MODULE[module.spec.tag] and code not in profile.object_codes:
                yield (
                    module,
                    f"The profile permits no object of type {code}.",
                    module.ids[module.has_code(code)],
                )


def _mixed_objects(audit: Audit, _: Profile) -> Breaches:
    for module in audit.sound(*CODES_BY_MODULE):
        codes = [
            code
            for code in module.object_codes.pool.tolist()
            if code in CODES_BY_MODULE[module.spec.tag]
        ]
        if len({MODULE_CODES.get(code, code) for code in codes}) > 1:
            yield module, f"The module mixes objects of the types {', '.join(codes)}.", None


def _record_order(audit: Audit, _: Profile) -> Breaches:
    for module in audit.modules:
        if module.name not in audit.damaged:
            yield module, "Record ids must ascend.", module.ids[1:][np.diff(module.ids) < 0]


RULES = {
    "null-scheme": _null_scheme,
    "shared-attributes": _shared_attributes,
    "label-text": _label_text,
    "topological-pointer": _topological_pointer,
    "empty-composite": _empty_composite,
    "authority-length": _authority_length,
    "universe": _universe,
    "area-point-attributes": _area_point_attributes,
    "object-not-permitted": _object_not_permitted,
    "mixed-objects": _mixed_objects,
    "record-order": _record_order,
}
