"""What the profiles ask of spatial objects."""

from __future__ import annotations

import numpy as np

from ...arrays import take_runs
from ...decoder import label_text, read_table
from ...model import Log
from ...standard import CODES_BY_MODULE, MODULE_CODES, UNIVERSE_CODES, Profile
from ..audit import OBJECT_TAGS, Audit, has_field
from ..rule import Aspect, Breach, Breaches, profile_rule
from ..structure.references import links
from .modules import uses_annex


@profile_rule("object-not-permitted")
def _objects_are_of_permitted_types(audit: Audit, profile: Profile) -> Breaches:
    permitted = profile.object_codes
    if uses_annex(audit, profile):
        permitted |= profile.annex_codes
    for module in audit.sound(*OBJECT_TAGS):
        for code in module.object_codes.pool.tolist():
            if code in CODES_BY_MODULE[module.spec.tag] and code not in permitted:
                message = f"The profile permits no object of type {code}."
                yield Breach(module, message, module.ids[module.has_code(code)])


@profile_rule("mixed-objects")
def _a_module_has_one_type_of_object(audit: Audit, _: Profile) -> Breaches:
    for module in audit.sound(*OBJECT_TAGS):
        known = CODES_BY_MODULE[module.spec.tag]
        codes = [code for code in module.object_codes.pool.tolist() if code in known]
        if len({MODULE_CODES.get(code, code) for code in codes}) > 1:
            yield Breach(module, f"The module mixes objects of the types {', '.join(codes)}.")


@profile_rule("label-text", spoils=Aspect.ATTRIBUTES)
def _labels_name_their_text(audit: Audit, _: Profile) -> Breaches:
    for module in audit.sound("PNTS"):
        lacking = module.has_code("NL") & ~has_field(module, "PAID")
        yield Breach(module, "A label point must have PAID.", module.ids[lacking])
        log = Log()
        if audit.is_whole("ATPR", "ATSC"):
            label_text(audit.reader, module, log)
        for finding in log:
            if finding.code == "dangling-reference" and finding.record is not None:
                yield Breach(module, "PAID names an attribute that is not there.", [finding.record])


@profile_rule("topological-pointer")
def _points_have_no_topology(audit: Audit, _: Profile) -> Breaches:
    for module in audit.sound("PNTS"):
        pointing = has_field(module, "LNID") | has_field(module, "ARID")
        yield Breach(module, "A point cannot refer to lines or areas.", module.ids[pointing])


@profile_rule("empty-composite")
def _composites_with_no_members_are_explained(audit: Audit, _: Profile) -> Breaches:
    is_explained = any("COMPOSITE" in row.word("COMT") for row in audit.rows("DQCG"))
    if is_explained or not audit.is_whole("DQCG"):
        return
    message = "The composite lists no components, and the Completeness report does not say why."
    for module in audit.sound("COMP"):
        yield Breach(module, message, module.ids[~has_field(module, "FRID")])


@profile_rule("universe")
def _the_universe_is_record_1(audit: Audit, _: Profile) -> Breaches:
    has_own_module = any(entry.name.startswith("PW") for entry in audit.listed("POLY"))
    for module in audit.sound("POLY"):
        universes = module.ids[module.has_code(*UNIVERSE_CODES)].tolist()
        needs_one = module.name.startswith("PW" if has_own_module else "PC")
        if (needs_one or (universes and module.name.startswith("PC"))) and universes != [1]:
            yield Breach(module, "There must be one universe polygon (PW), with the record id 1.")


@profile_rule("universe")
def _the_universe_has_null_attributes(audit: Audit, profile: Profile) -> Breaches:
    if not profile.has_null_universe:
        return
    for link in links(audit, "ATID"):
        if link.module.spec.tag != "POLY" or link.target is None or link.target.spec.tag != "ATPR":
            continue
        chosen = link.module.has_code(*UNIVERSE_CODES)[link.records] & (link.positions >= 0)
        table = read_table(audit.reader, link.target, Log())
        rows, _ = take_runs(table.offsets, link.positions[chosen])
        if any((column.codes[rows] >= 0).any() for column in table.columns):
            message = "The attributes of the universe polygon must be null."
            yield Breach(link.module, message, np.unique(link.module.ids[link.records[chosen]]))


@profile_rule("area-point-attributes")
def _area_points_have_no_attributes(audit: Audit, _: Profile) -> Breaches:
    message = "An area point cannot have attributes."
    for module in audit.sound("PNTS"):
        yield Breach(module, message, module.ids[module.has_code("NA") & has_field(module, "ATID")])
    for link in links(audit, "OBID"):
        if link.target is not None and link.target.spec.tag == "PNTS":
            points = link.found()[1]
            area_points = points[link.target.has_code("NA")[points]]
            yield Breach(link.target, message, link.target.ids[area_points])
