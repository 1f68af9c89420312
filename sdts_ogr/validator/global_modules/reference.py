"""The spatial reference modules (Part 1 4.1.3.5, 5.2.4), and addresses that fit them."""

from __future__ import annotations

import re
from collections.abc import Iterator

import numpy as np

from ...decoder import Module, Record, address_system, external_reference, number
from ...iso8211 import FieldDescription
from ...model import Log
from ...standard import LEVEL_1_SYSTEMS, Family, Role, axis_labels
from ..attributes.schema import attribute_labels, fits_format
from ..audit import Audit, Row, has_field
from ..rule import Aspect, Breach, Breaches, adopted, quoted, rule
from ..structure.fields import described_fields
from ..structure.references import links

_INTERNAL = "Part 1 5.2.4.1"
_EXTERNAL = "Part 1 5.2.4.2"
_READABLE_ZONES = {
    "UTM": r"[+-]?0*([1-9]|[1-5]\d|60)",
    "UPS": r"-?[AB]|\+?[YZ]",
    "SPCS": r"\+?\d{3,4}",
}
_ZONE_FORMS = {
    "UTM": (r"[+-]\d\d", "a sign for the hemisphere and two digits"),
    "UPS": (r"[+-][A-Z]", "a sign for the hemisphere and a letter"),
    "SPCS": (r"\d{4}", "four digits"),
}
_SYSTEM_LABELS = ("RSNM", "HDAT", "ZONE", "PROJ", "VDAT", "SDAT")
_TRANSFORMATION_LABELS = ("SATP", "XLBL", "HFMT", "SFAX", "SFAY", "SFAZ", "XORG", "YORG", "ZORG")


def _datum_or_zone_problem(row: Row) -> str:
    system, zone = row.word("RSNM"), row.word("ZONE").replace(" ", "")
    if system in LEVEL_1_SYSTEMS and not row.text("HDAT"):
        return f"HDAT is mandatory with {system}: without a datum, positions are not known."
    if system in _READABLE_ZONES and not zone:
        return f"ZONE is mandatory with {system}."
    if system in _READABLE_ZONES and not re.fullmatch(_READABLE_ZONES[system], zone):
        return f"{system} has no zone {quoted(zone)}."
    return ""


@rule("no-crs", _EXTERNAL, spoils=Aspect.POSITION)
def _the_system_has_its_datum_and_zone(audit: Audit) -> Breaches:
    for row in audit.rows("XREF"):
        if problem := _datum_or_zone_problem(row):
            yield Breach(row.module, problem, [row.id])


@rule("no-crs", _EXTERNAL, doubts=Aspect.POSITION)
def _the_system_can_be_resolved(audit: Audit) -> Breaches:
    row = next(audit.rows("XREF"), None)
    if row is None or row.word("RSNM") not in LEVEL_1_SYSTEMS or _datum_or_zone_problem(row):
        return
    resolution = external_reference(audit.reader, Log())
    if resolution.crs is not None:
        return
    if row.word("RSNM") == "SPCS" and row.word("HDAT") in ("NAS", "NAX"):
        yield Breach(row.module, resolution.problem, [row.id], spoils=Aspect.POSITION)
    else:
        # Table 18 permits any datum, so it may be our knowledge that falls short.
        yield Breach(row.module, resolution.problem, [row.id], severity="warning")


@rule("zone-form", "Part 1 4.1.3.5.3, 4.1.3.5.4", severity="warning")
def _the_zone_has_the_standard_form(audit: Audit) -> Breaches:
    for row in audit.rows("XREF"):
        system, zone = row.word("RSNM"), row.word("ZONE")
        if system not in _ZONE_FORMS or _datum_or_zone_problem(row):
            continue
        pattern, words = _ZONE_FORMS[system]
        if re.fullmatch(pattern, zone):
            continue
        message = f"ZONE is {quoted(zone)}, but a zone of {system} is {words}."
        if system == "UTM" and zone.isdigit() and _is_of_a_usgs_profile(audit):
            message += " Published transfers all omit the sign, and lie in the north."
            yield Breach(row.module, message, [row.id], severity="note")
        else:
            yield Breach(row.module, message, [row.id])


def _is_of_a_usgs_profile(audit: Audit) -> bool:
    identification = audit.reader.identification.get("PRID", "").upper()
    return "TOPOLOGICAL" in identification or "RASTER" in identification


@rule("other-system", _EXTERNAL)
def _another_system_is_disclosed(audit: Audit) -> Breaches:
    for module in audit.sound("XREF"):
        has_parameters = has_field(module, "ATID")
        for position, record in enumerate(module.records):
            if record.get("RSNM", "").upper() != "OTHR":
                continue
            own = module.ids[position : position + 1]
            if "HDAT" not in record:
                yield Breach(module, "HDAT is mandatory with OTHR.", own, doubts=Aspect.POSITION)
            if not has_parameters[position]:
                yield Breach(module, "With OTHR, ATID must give the projection's parameters.", own)


def _differing(rows: list[Row], labels: tuple[str, ...]) -> list[Row]:
    return [row for row in rows if any(row.word(each) != rows[0].word(each) for each in labels)]


@rule("two-systems", "Part 1 4.1.3.5", doubts=Aspect.POSITION)
def _there_is_one_external_system(audit: Audit) -> Breaches:
    for row in _differing(list(audit.rows("XREF")), _SYSTEM_LABELS):
        message = "It gives a second, different reference system. Nothing says which one holds."
        yield Breach(row.module, message, [row.id])


@rule("iref-ambiguous", _INTERNAL, doubts=Aspect.POSITION)
def _each_module_has_one_internal_system(audit: Audit) -> Breaches:
    systems = list(audit.rows("IREF"))
    for module in audit.sound("IREF"):
        own = [row for row in systems if row.module is module]
        for row in _differing(own, _TRANSFORMATION_LABELS):
            message = "It gives a second, different transformation. Nothing says which one holds."
            if not audit.listed("RSDF"):  # A raster names its record.
                yield Breach(module, message, [row.id])
    if len(audit.listed("IREF")) < 2 or not audit.is_whole("IREF", "CATX"):
        return
    for module in audit.sound("PNTS", "LINE", "ARC"):
        count = len(audit.reader.related(module.name, "IREF"))
        if count != 1:
            yield Breach(module, f"CATX ties it to {count} IREF modules, and must tie it to one.")


@rule("no-scale", _INTERNAL, spoils=Aspect.POSITION)
def _addresses_can_be_scaled(audit: Audit) -> Breaches:
    for row in audit.rows("IREF"):
        if audit.listed("RGIS"):
            log = Log()
            address_system(audit.reader, row.module.name, log)
            yield from adopted(log, "no-scale", row.module)
            continue
        for label in ("SFAX", "SFAY", "XORG", "YORG"):
            if not row.text(label).strip("?"):
                message = f"{label} is mandatory where there are no registration points."
                yield Breach(row.module, message, [row.id], subject=label)
            elif number(row.text(label)) is None:
                message = f"{label} is no number, so coordinates may be misplaced."
                yield Breach(row.module, message, [row.id], subject=label)
        for label in ("SFAX", "SFAY", "SFAZ"):
            if number(row.text(label)) == 0 and (label != "SFAZ" or _has_z(row.values)):
                message = f"{label} is 0, which would put all addresses in one place."
                yield Breach(row.module, message, [row.id], subject=label)


def _has_z(system: Record) -> bool:
    return system.get("SATP", "").startswith("3")


def has_axis_labels(row: Row, system: str) -> bool:
    """Whether an IREF record has the two labels of a system, in either order."""
    return {row.word("XLBL"), row.word("YLBL")} == set(axis_labels(system))


@rule("axis-labels", _INTERNAL, doubts=Aspect.POSITION)
def _the_axes_are_those_of_the_system(audit: Audit) -> Breaches:
    if audit.system not in LEVEL_1_SYSTEMS:
        return
    wanted = " and ".join(axis_labels(audit.system))
    for row in audit.rows("IREF"):
        if row.text("XLBL") and row.text("YLBL") and not has_axis_labels(row, audit.system):
            yield Breach(row.module, f"With {audit.system}, the axes are {wanted}.", [row.id])


@rule("vertical-datum", "Part 1 4.1.3.5.5", severity="warning")
def _heights_and_only_heights_have_a_datum(audit: Audit) -> Breaches:
    systems = list(audit.rows("IREF"))
    external = next(audit.rows("XREF"), None)
    if external is None or not systems or not audit.is_whole("IREF"):
        return
    has_z = any(_has_z(row.values) for row in systems)
    stated = [label for label in ("VDAT", "SDAT") if external.text(label)]
    if stated and not has_z:
        message = f"{stated[0]} must be absent where addresses have no Z."
        yield Breach(external.module, message, [external.id])
    elif has_z and not stated and not (audit.profile and audit.profile.fixes_vertical_datum):
        message = "Addresses have Z, but neither VDAT nor SDAT says what it is measured from."
        yield Breach(external.module, message, [external.id])


@rule("vertical-attribute", _EXTERNAL, severity="warning")
def _datums_are_given_for_attributes_that_are_there(audit: Audit) -> Breaches:
    if not audit.is_whole("ATPR", "ATSC", "CELL"):
        return
    labels = {label.upper() for module in audit.sound() for label in attribute_labels(module)}
    for module in audit.sound("XREF"):
        for tag in ("VATT", "SATT"):
            for position, values in module.values(tag):
                label = values.get("ATLB", "")
                if label and label.upper() not in labels:
                    message = f"{tag} gives a datum for {label}, which is no attribute here."
                    yield Breach(module, message, [module.ids[position]], subject=label)


@rule("registration", "Part 1 5.2.4.3", doubts=Aspect.POSITION)
def _registration_points_come_in_pairs(audit: Audit) -> Breaches:
    for module in audit.sound("RGIS"):
        external, internal = module.rows("EADS"), module.rows("IADS")
        if external is not None and internal is not None:
            surplus = np.bincount(external.records, minlength=len(module))
            surplus -= np.bincount(internal.records, minlength=len(module))
            message = "EADS and IADS have different numbers of addresses."
            yield Breach(module, message, module.ids[surplus != 0])


def _address_fields(audit: Audit) -> Iterator[tuple[Module, FieldDescription, Record]]:
    """Yield the address fields of objects and rasters, each with its IREF record."""
    if not audit.sound("IREF") or not audit.is_whole("IREF"):
        return
    for module, spec, field in described_fields(audit):
        is_spatial = module.spec.family in (Family.OBJECT, Family.RASTER)
        if is_spatial and spec.role is Role.ADDRESS and not field.defect:
            system = address_system(audit.reader, module.name, Log()).record
            if system:
                yield module, field, system


@rule("address-format", "Part 1 5.1.1", doubts=Aspect.POSITION)
def _addresses_are_stored_as_iref_says(audit: Audit) -> Breaches:
    for module, field, system in _address_fields(audit):
        stated = [system.get("HFMT"), system.get("HFMT")]
        if _has_z(system):
            stated.append(system.get("VFMT"))
        stored = [form for label, form in field.columns if label is not None]
        if any(name and not fits_format(form, name) for form, name in zip(stored, stated)):
            yield Breach(module, f"{field.tag} is {field.format_text}, which does not fit IREF.")


@rule("address-format", "Part 1 5.1.1", doubts=Aspect.POSITION)
def _addresses_have_the_components_that_iref_says(audit: Audit) -> Breaches:
    others = [row.word("DMLB") for row in audit.rows("DMDF")]
    for module, field, system in _address_fields(audit):
        axes = ["X", "Y", "Z"] if _has_z(system) else ["X", "Y"]
        labels = [label.upper() for label in field.labels if label.upper() not in others]
        if sorted(labels) != axes:
            message = (
                f"{field.tag} has the components {', '.join(labels)}, but IREF gives it "
                f"{', '.join(axes)}."
            )
            yield Breach(module, message)


@rule("address-format", "Part 1 5.2.4.4", doubts=Aspect.POSITION)
def _addresses_have_the_other_dimensions(audit: Audit) -> Breaches:
    for link in links(audit, "DMID"):
        if link.target is None:
            continue
        wanted = {link.target.records[each].get("DMLB", "X") for each in link.found()[1].tolist()}
        for module, field, system in _address_fields(audit):
            lacking = sorted(wanted - set(field.labels))
            if lacking and field.tag == "SADR" and system.get("MODN") == link.module.name:
                yield Breach(module, f"SADR lacks the dimension {lacking[0]}, which IREF gives it.")
