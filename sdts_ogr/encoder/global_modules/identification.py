"""The Identification module, with its conformance field (Part 1 5.2.1)."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import field

from ...frozen import frozen
from ...standard import MODULES, NO_SYSTEM, OBJECTS, STANDARD, Family
from ..parts import Parts
from ..records import ModuleFile, Values, plain_module
from ..settings import MasterDictionary, Settings

_CONFORMANCE_FLAGS = ("FFYN", "VGYN", "GTYN", "RCYN")
_NO_SPATIAL_DATA = 0
_PREFERRED_SYSTEM = 1
_UNSPECIFIED_SYSTEM = 3
"""Levels of external spatial reference (table 12)."""
_MIXED_FEATURES = 3
_OWN_FEATURES = 4
"""The features levels at which some entities and attributes, or none, are those of Part 2."""


@frozen
class Identity:
    """What IDEN and the README both say."""

    profile_id: str
    comment: str
    reference_level: int
    flags: frozenset[str] = frozenset()
    """The conformance subfields that are Y."""
    uses_annex: bool = False
    features_level: int = _OWN_FEATURES
    inherited: Values = field(default_factory=dict)
    """What a source transfer's IDEN says. The settings come first."""


def identity_of(parts: Parts) -> Identity:
    """Sum up a transfer."""
    settings = parts.settings
    filled = [module for module in parts.modules if module.records]
    families = {module.name: MODULES[module.tag].family for module in filled}
    codes = [name[:2] for name, family in families.items() if family is Family.OBJECT]
    annex = settings.profile.graphics_annex if Family.GRAPHIC in families.values() else ""
    comments = [settings.metadata.comment or parts.heritage.identification.get("COMT", "")]
    if parts.dictionary.master:
        comments.insert(0, _dictionary_statement(parts.dictionary.master))
    has_system = parts.reference.system != NO_SYSTEM
    return Identity(
        profile_id=settings.profile.identification["PRID"] + annex,
        comment=" ".join(filter(None, comments)),
        reference_level=_PREFERRED_SYSTEM if has_system else _UNSPECIFIED_SYSTEM,
        flags=frozenset(OBJECTS[code].flags[0] for code in codes),
        uses_annex=bool(annex),
        features_level=_features_level(parts.dictionary.schema),
        inherited={**parts.heritage.identification, **parts.global_values.get("IDEN", {})},
    )


def _features_level(schema: Sequence[Values]) -> int:
    authorities = (record.get(label) or "" for record in schema for label in ("AUTH", "EUTH"))
    if any(authority.startswith("SDTS-") for authority in authorities):
        return _MIXED_FEATURES
    return _OWN_FEATURES


def identity_of_dictionary(settings: Settings) -> Identity:
    """Sum up a master data dictionary."""
    metadata = settings.metadata
    name = f"Master data dictionary {settings.prefix}, version {metadata.dictionary_version}."
    return Identity(
        profile_id=settings.profile.identification["PRID"],
        comment=f"{name} {metadata.comment}".strip(),
        reference_level=_NO_SPATIAL_DATA,
    )


def identification(name: str, identity: Identity, settings: Settings) -> ModuleFile:
    """Write the module."""
    inherited = identity.inherited
    record = {
        **inherited,
        **STANDARD,
        **settings.profile.identification,
        "PRID": identity.profile_id,
        "TITL": settings.title,
        "MPDT": settings.metadata.map_date.replace("-", "") or inherited.get("MPDT"),
        "DCDT": settings.date,
        "SCAL": settings.metadata.scale or inherited.get("SCAL"),
        "COMT": identity.comment,
        "CONF": [_conformance(identity)],
    }
    return plain_module("IDEN", name, [record])


def _conformance(identity: Identity) -> Values:
    flags = {flag: "Y" if flag in identity.flags else "N" for flag in _CONFORMANCE_FLAGS}
    return {**flags, "EXSP": identity.reference_level, "FTLV": identity.features_level}


def _dictionary_statement(master: MasterDictionary) -> str:
    return (  # The wording is that of Part 6 A.2.6.
        f"This transfer requires an external data dictionary from {master.agency}, with "
        f"4-character code of {master.prefix}, Version number {master.version}."
    )
