"""The profiles' rules for which modules there are, and for what the global ones say."""

from __future__ import annotations

import re
from collections import Counter, defaultdict
from collections.abc import Sequence

import numpy as np

from ..decoder import themes_of
from ..standard import (
    CODES_BY_MODULE,
    DICTIONARY_VERSION,
    MASTER_DICTIONARY_NAMES,
    MODULE_CODES,
    MODULES,
    Family,
    Profile,
    axis_labels,
    matches,
    profile_named,
)
from .audit import Audit, Breaches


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


def _module_name(audit: Audit, profile: Profile) -> Breaches:
    for module in audit.modules:
        tag = module.spec.tag
        if module.spec.family is Family.OBJECT:
            starts = [MODULE_CODES.get(code, code) for code in module.object_codes.pool.tolist()]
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


def _required_object(audit: Audit, profile: Profile) -> Breaches:
    themes, layers = themes_of(audit.reader), defaultdict(list)
    for entry in audit.reader.entries.values():
        if entry.spec and entry.spec.family is Family.OBJECT:
            layers[themes.get(entry.name, "") if profile.fixed_strings else ""].append(entry.name)
    named = {name: own for name, own in layers.items() if name or len(layers) == 1} or {"": []}
    for layer, names in named.items():
        for code in profile.required_codes:
            if not any(name.startswith(code) for name in names):
                yield (
                    None,
                    f"{f'The layer {layer}' if layer else 'The transfer'} has no {code} module.",
                    None,
                )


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


def _index_reference(audit: Audit, _: Profile) -> Breaches:
    for tag, users in (("CLRX", ("TEXT", "SYRP")), ("FONT", ("TEXT",))):
        for module in audit.sound(*users) if len(audit.of_type(tag)) > 1 else ():
            if len(audit.reader.related(module.name, tag)) != 1:
                yield (
                    module,
                    f"CATX must tie it to exactly one {MODULES[tag].type_name} module.",
                    None,
                )


def _spatial_domain_catalog(audit: Audit, _: Profile) -> Breaches:
    for catalog in audit.sound("CATS"):
        patterns = [record.get("NAME", "") for record in catalog.records]
        for module in audit.sound(*CODES_BY_MODULE):
            if not any(matches(pattern, module.name) for pattern in patterns):
                yield catalog, f"It has no record for the module {module.name}.", None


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


def _readme(audit: Audit, _: Profile) -> Breaches:
    if not audit.reader.location.has_readme:
        yield None, "The transfer has no README file.", None


RULES = {
    "profile-identification": _profile_identification,
    "module-count": _module_count,
    "module-name": _module_name,
    "file-name": _file_name,
    "required-object": _required_object,
    "field-order": _field_order,
    "coordinate-format": _coordinate_format,
    "axis-labels": _axis_labels,
    "reference-system": _reference_system,
    "index-reference": _index_reference,
    "spatial-domain-catalog": _spatial_domain_catalog,
    "external-dictionary": _external_dictionary,
    "readme": _readme,
}
