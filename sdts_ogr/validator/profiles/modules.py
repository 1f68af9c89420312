"""Which modules a transfer has, what they and their files are called, and their order."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence

import numpy as np

from ...decoder import Entry, Module, themes_of, whole_number
from ...errors import DataError
from ...sources import names
from ...standard import (
    CODES_BY_MODULE,
    MASTER_DICTIONARY_NAMES,
    MODULE_CODES,
    MODULES,
    Family,
    FieldSpec,
    Profile,
    Role,
)
from ..audit import OBJECT_TAGS, Audit, where
from ..rule import Breach, Breaches, profile_rule
from ..structure.fields import field_sequences

_REQUIRED_BY_PART_1 = ("IDEN", "CATD", "IREF", "XREF")
_ATTRIBUTE_LETTERS = {"ATPR": "A", "ATSC": "B"}
_LONGEST_README = 1 << 20


def uses_annex(audit: Audit, profile: Profile) -> bool:
    """Whether PRID announces the annex that permits more modules."""
    return profile.graphics_annex in audit.reader.identification.get("PRID", "")


@profile_rule("module-count")
def _modules_are_as_many_as_permitted(audit: Audit, profile: Profile) -> Breaches:
    counts = Counter(entry.tag for entry in audit.entries.values())
    for tag, (least, most) in profile.counts(uses_annex(audit, profile)).items():
        name = MODULES[tag].type_name
        is_said = tag in _REQUIRED_BY_PART_1 and (audit.has_spatial_data or tag in ("IDEN", "CATD"))
        if counts[tag] < least and not is_said:
            yield Breach(None, f"The transfer has no {name} module.", subject=tag)
        elif most is not None and counts[tag] > most:
            message = f"There are {counts[tag]} {name} modules; {most} is the most."
            yield Breach(None, message, subject=tag)


@profile_rule("module-count")
def _modules_are_of_permitted_types(audit: Audit, profile: Profile) -> Breaches:
    permitted = profile.counts(uses_annex(audit, profile))
    for entry in audit.entries.values():
        if entry.spec and entry.tag not in permitted:
            message = f"The profile permits no {entry.spec.type_name} module"
            if entry.tag in profile.annex_counts:
                message += f" without '{profile.graphics_annex}' in PRID"
            yield Breach(entry, f"{message}.")


@profile_rule("module-count")
def _terms_of_other_authorities_have_a_dictionary(audit: Audit, _: Profile) -> Breaches:
    level = whole_number(audit.conformance.text("FTLV")) if audit.conformance else None
    if level in (2, 3, 4) and audit.listed("ATPR", "ATSC") and not audit.listed("DDDF"):
        message = (
            f"The transfer has no {MODULES['DDDF'].type_name} module, which FTLV {level} needs."
        )
        yield Breach(None, message, subject="DDDF")


def _name_patterns(module: Module, profile: Profile) -> list[str]:
    """Give the names that a module may have, with a point for any letter or digit."""
    tag = module.spec.tag
    if module.spec.family is Family.OBJECT:
        codes = module.object_codes.pool.tolist() or list(CODES_BY_MODULE[tag])
        starts = [*(MODULE_CODES.get(code, code) for code in codes), *codes]
        return [f"{start}.." for start in dict.fromkeys(starts)]
    if tag in _ATTRIBUTE_LETTERS:
        return [f"{_ATTRIBUTE_LETTERS[tag]}..."]
    name = profile.module_names.get(tag, tag)
    patterns = [name]
    if profile.counts(with_graphics=True).get(tag, (0, None))[1] != 1:
        patterns += [f"{name[:3]}{digit}" for digit in range(10)]
        if not profile.numbers_namesakes:
            patterns.append(f"{name[:3]}.")
    if tag in ("DDDF", "DDOM"):
        patterns.append(MASTER_DICTIONARY_NAMES[tag])
    return patterns


def _fits(name: str, pattern: str) -> bool:
    is_plain = bool(re.fullmatch("[A-Z0-9]{4}", name))
    return is_plain and all(wanted in (".", found) for wanted, found in zip(pattern, name))


@profile_rule("module-name")
def _modules_have_their_standard_names(audit: Audit, profile: Profile) -> Breaches:
    counts = Counter(entry.tag for entry in audit.entries.values())
    for module in audit.readable():
        most = profile.counts(with_graphics=True).get(module.spec.tag, (0, 0))[1]
        if most is not None and counts[module.spec.tag] > most:
            continue  # It should not be there under any name.
        patterns = _name_patterns(module, profile)
        if not any(_fits(module.name, pattern) for pattern in patterns):
            message = f"The module's name must be {patterns[0].replace('.', 'x')}, or the like."
            yield Breach(module, message)
        elif module.name not in audit.damaged:
            in_lower_case = where(module.primary("MODN"), lambda name: name != name.upper())
            yield Breach(module, "MODN must be in upper case.", module.ids[in_lower_case])


def _has_standard_file_name(entry: Entry, prefix: str) -> bool:
    return len(prefix) == 4 and entry.files[0].name.upper().startswith(prefix + entry.name)


@profile_rule("file-name")
def _files_are_named_for_their_modules(audit: Audit, _: Profile) -> Breaches:
    for entry in audit.entries.values():
        if entry.files and not _has_standard_file_name(entry, audit.reader.location.prefix):
            message = f"The file's name must be the transfer's four characters and {entry.name}."
            yield Breach(entry, message)
    for row in audit.rows("CATD"):
        if re.search(r"[\\/:]", row.text("FILE")):
            yield Breach(row.module, "FILE must be a bare name, with no path.", [row.id])
        elif row.word("EXTR") == "A" and names.module_file_name(row.text("FILE")):
            yield Breach(row.module, "An adjunct file may not be named .DDF.", [row.id])


def _layers(audit: Audit, profile: Profile) -> dict[str, list[str]]:
    """Give the names of the object modules in each layer that the transfer names."""
    modules = [entry.name for entry in audit.listed(*OBJECT_TAGS)]
    themes = themes_of(audit.reader) if profile.has_rules_for_layers else {}
    layers: dict[str, list[str]] = {}
    for name in modules:
        if name in themes:
            layers.setdefault(themes[name], []).append(name)
    return layers or {"": modules}


@profile_rule("required-object")
def _each_layer_has_the_required_objects(audit: Audit, profile: Profile) -> Breaches:
    for layer, modules in _layers(audit, profile).items():
        for code in profile.required_codes:
            if not any(name.startswith(code) for name in modules):
                owner = f"The layer {layer}" if layer else "The transfer"
                yield Breach(
                    None, f"{owner} has no {code} module.", subject=f"{code} {layer}".strip()
                )


@profile_rule("modules-in-layer")
def _each_layer_has_one_module_of_a_kind(audit: Audit, profile: Profile) -> Breaches:
    for layer, modules in _layers(audit, profile).items():
        for code, count in Counter(name[:2] for name in modules).items():
            if layer and count > 1:
                message = f"The layer {layer} has {count} {code} modules, and may have one."
                yield Breach(None, message, subject=f"{code} {layer}")
    # Where layers are not named, their number still follows from these.
    counts = Counter(entry.name[:2] for entry in audit.listed(*OBJECT_TAGS))
    layers = min(counts[code] for code in profile.required_codes)
    for code, count in counts.items():
        if 0 < layers < count:
            message = (
                f"There are {count} {code} modules, but only {layers} of another required kind."
            )
            yield Breach(None, message, subject=code)


@profile_rule("record-order")
def _record_ids_ascend(audit: Audit, _: Profile) -> Breaches:
    for module in audit.sound():
        yield Breach(module, "Record ids must ascend.", module.ids[1:][np.diff(module.ids) < 0])


def _is_ordered(found: Sequence[str], standard: Sequence[str]) -> bool:
    ranks = [standard.index(name) for name in found if name in standard]
    return ranks == sorted(ranks)


def _subfield_order(spec: FieldSpec) -> list[str]:
    if spec.role is Role.ADDRESS:
        return ["X", "Y", "Z"]
    if spec.role is Role.FOREIGN_ID:
        return ["MODN", "RCID", "USAG"]
    return [subfield.label for subfield in spec.subfields]


@profile_rule("field-order")
def _fields_are_in_the_order_of_part_1(audit: Audit, _: Profile) -> Breaches:
    for module in audit.sound():
        fields = module.file.header.fields
        standard = [spec.tag for spec in module.spec.fields]
        sequences = [list(fields), *field_sequences(module)]
        if not all(_is_ordered(sequence, standard) for sequence in sequences):
            yield Breach(module, "The fields are not in the order of Part 1.")
        for spec in module.spec.fields:
            labels = fields[spec.tag].labels if spec.tag in fields else []
            if not _is_ordered(labels, _subfield_order(spec)):
                yield Breach(module, f"The subfields of {spec.tag} are not in the order of Part 1.")


def _readme_text(audit: Audit) -> str | None:
    """Read the README of a transfer in a folder. That in an archive is not unpacked."""
    system, folder = audit.reader.system, audit.reader.location.folder or "."
    try:
        if not system.is_folder(folder):
            return None
        found = filter(names.is_readme, system.names(folder))
        texts = [system.file(f"{folder}/{name}").read(_LONGEST_README) for name in found]
    except DataError:
        return None
    return b"".join(texts).decode("latin-1").upper() if texts else None


@profile_rule("readme")
def _there_is_a_readme(audit: Audit, _: Profile) -> Breaches:
    if not audit.reader.location.has_readme:
        yield Breach(None, "The transfer has no README file.")
    elif (text := _readme_text(audit)) is not None:
        for mark, what in (("CATD", "name the catalog's file"), ("8211", "speak of ISO 8211")):
            if mark not in text:
                yield Breach(None, f"The README does not {what}.", subject=mark, severity="warning")
