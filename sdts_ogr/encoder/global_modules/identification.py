"""The Identification module, with its conformance field (Part 1 5.2.1)."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from ...standard import MODULES, NO_SYSTEM, OBJECTS, STANDARD, Family
from ..records import ModuleFile, Values, plain_module, value_field
from ..settings import MasterDictionary, Settings

_CONFORMANCE_FLAGS = ("FFYN", "VGYN", "GTYN", "RCYN")
_PREFERRED_SYSTEM, _UNSPECIFIED_SYSTEM = 1, 3
"""Levels of external spatial reference (table 12)."""
_OWN_FEATURES = 4
"""The features level at which no entity or attribute need be one that SDTS defines."""


@dataclass(frozen=True)
class Identity:
    """What IDEN and the README both say."""

    profile_id: str
    comment: str
    reference_level: int
    flags: frozenset[str] = frozenset()
    """The conformance subfields that are Y."""
    uses_annex: bool = False


def identity_of(modules: Sequence[ModuleFile], system: str, settings: Settings) -> Identity:
    """Sum up a transfer that has these modules."""
    profile = settings.profile
    families = {module.name: MODULES[module.tag].family for module in modules if module.records}
    codes = [name[:2] for name, family in families.items() if family is Family.OBJECT]
    annex = profile.graphics_annex if Family.GRAPHIC in families.values() else ""
    comments = [settings.metadata.comment]
    if settings.master:
        comments.insert(0, _dictionary_statement(settings.master))
    return Identity(
        profile_id=profile.identification["PRID"] + annex,
        comment=" ".join(filter(None, comments)),
        reference_level=_UNSPECIFIED_SYSTEM if system == NO_SYSTEM else _PREFERRED_SYSTEM,
        flags=frozenset(OBJECTS[code].flags[0] for code in codes),
        uses_annex=bool(annex),
    )


def identity_of_dictionary(settings: Settings) -> Identity:
    """Sum up a master data dictionary."""
    metadata = settings.metadata
    name = f"Master data dictionary {settings.prefix}, version {metadata.dictionary_version}."
    return Identity(
        profile_id=settings.profile.identification["PRID"],
        comment=f"{name} {metadata.comment}".strip(),
        reference_level=_UNSPECIFIED_SYSTEM,
    )


def identification(name: str, identity: Identity, settings: Settings) -> ModuleFile:
    """Write the module."""
    record = {
        **STANDARD,
        **settings.profile.identification,
        "PRID": identity.profile_id,
        "TITL": settings.title,
        "MPDT": settings.metadata.map_date.replace("-", ""),
        "DCDT": settings.date,
        "SCAL": settings.metadata.scale,
        "COMT": identity.comment,
    }
    conformance = value_field(MODULES["IDEN"].fields[1], [_conformance(identity)])
    return plain_module("IDEN", name, [record], conformance)


def _conformance(identity: Identity) -> Values:
    flags = {flag: "Y" if flag in identity.flags else "N" for flag in _CONFORMANCE_FLAGS}
    return {**flags, "EXSP": identity.reference_level, "FTLV": _OWN_FEATURES}


def _dictionary_statement(master: MasterDictionary) -> str:
    return (  # The wording is that of Part 6 A.2.6.
        f"This transfer requires an external data dictionary from {master.agency}, with "
        f"4-character code of {master.prefix}, Version number {master.version}."
    )
