"""Each spatial object by itself, and what it is made of (Part 1 2.3.1 to 2.3.3)."""

from __future__ import annotations

import numpy as np
import shapely

from ...decoder import whole_number
from ...model import Kind
from ...standard import CHAIN_CODES, PERMITTED_OBJECTS
from ..audit import OBJECT_TAGS, Audit, has_field
from ..rule import Aspect, Breach, Breaches, adopted, rule
from ..structure.references import links, referred_to
from .shapes import geometry_of, objects_of

_INDEXES = {"CLDX": "CLRX", "FTDX": "FONT"}


def met_in_building(audit: Audit, code: str) -> Breaches:
    """Take over what the decoder found as it built the objects."""
    for module in audit.readable(*OBJECT_TAGS):
        yield from adopted(objects_of(audit, module).findings, code, module)


@rule("bad-address", "Part 1 5.1.1", spoils=Aspect.GEOMETRY)
def _addresses_are_readable(audit: Audit) -> Breaches:
    return met_in_building(audit, "bad-address")


@rule("one-vertex", "Part 1 2.3.2.2", spoils=Aspect.GEOMETRY)
def _lines_have_two_vertices(audit: Audit) -> Breaches:
    return met_in_building(audit, "one-vertex")


@rule("bad-arc", "Part 1 5.6.3", spoils=Aspect.GEOMETRY)
def _arcs_define_a_curve(audit: Audit) -> Breaches:
    return met_in_building(audit, "bad-arc")


@rule("broken-path", "Part 1 2.3.2.6", spoils=Aspect.GEOMETRY)
def _components_meet_and_rings_close(audit: Audit) -> Breaches:
    return met_in_building(audit, "broken-path")


@rule("composite-loop", "Part 1 5.5", spoils=Aspect.GEOMETRY)
def _composites_do_not_hold_themselves(audit: Audit) -> Breaches:
    return met_in_building(audit, "composite-loop")


@rule("composite-limit", "Part 1 5.5", doubts=Aspect.GEOMETRY)
def _composites_are_within_our_limits(audit: Audit) -> Breaches:
    return met_in_building(audit, "composite-limit")


@rule("empty-composite", "Part 1 2.3", severity="warning")
def _composites_have_members(audit: Audit) -> Breaches:
    if audit.profile is None:  # The profiles permit one with none.
        for module in audit.sound("COMP"):
            has_members = has_field(module, "FRID") | referred_to(audit, module, "CPID")
            yield Breach(module, "The composite has no members.", module.ids[~has_members])


@rule("no-address", "Part 1 2.2", spoils=Aspect.GEOMETRY)
def _chains_and_nodes_have_coordinates_or_none_has(audit: Audit) -> Breaches:
    # A graph may be pure topology, but not in part.
    for module in audit.sound("LINE", "PNTS"):
        is_placed = has_field(module, "SADR") | has_field(module, "CCID")
        if is_placed.any():
            lacking = module.has_code(*CHAIN_CODES, "NO", "NN") & ~is_placed
            message = "It has no spatial address, though others in its module have."
            yield Breach(module, message, module.ids[lacking])


@rule("object-type", "Part 1 2.3")
def _objects_are_made_of_the_right_objects(audit: Audit) -> Breaches:
    for link in links(audit):
        if link.target is None or link.target.spec.tag not in link.field.targets:
            continue
        for (code, tag), permitted in PERMITTED_OBJECTS.items():
            if tag != link.field.tag:
                continue
            is_permitted = np.append(link.target.has_code(*permitted), True)[link.positions]
            wrong = link.module.has_code(code)[link.records] & ~is_permitted
            message = (
                f"In an object of type {code}, {tag} may name "
                f"{' or '.join(permitted) or 'nothing'}, but it names another kind in {link.name}."
            )
            yield Breach(link.module, message, link.module.ids[link.records[wrong]])


@rule("ring-crosses", "Part 1 2.3.2.6", severity="warning", doubts=Aspect.GEOMETRY)
def _rings_do_not_intersect_themselves(audit: Audit) -> Breaches:
    for module in audit.sound("RING"):
        geometry = geometry_of(audit, module)
        wrong = (geometry.kinds != Kind.NONE) & ~shapely.is_simple(objects_of(audit, module).lines)
        if geometry.has_z:
            # A ring in space, such as a wall, may meet itself in the plan alone.
            heights = geometry.coordinates[:, 2]
            for record in np.flatnonzero(wrong).tolist():
                start, stop = geometry.vertex_offsets[record : record + 2]
                wrong[record] = np.ptp(heights[start:stop]) == 0
        yield Breach(module, "The ring crosses or touches itself.", module.ids[wrong])


@rule("graphic-index", "Part 1 5.8", severity="warning")
def _colours_and_fonts_are_in_their_index(audit: Audit) -> Breaches:
    for label, tag in _INDEXES.items():
        if not audit.is_whole(tag):
            continue
        known = {None, *(row.id for row in audit.rows(tag))}
        for row in audit.rows("TEXT", "LNRP", "SYRP", "AFIL"):
            if whole_number(row.text(label)) not in known:
                message = f"{label} names a record that no {tag} module has."
                yield Breach(row.module, message, [row.id])
