"""The terms in which Part 1 section 5 specifies a module (4.2), and short ways to write them."""

from __future__ import annotations

from collections.abc import Sequence
from enum import Enum
from functools import partial

from ..frozen import frozen
from .objects import CODES_BY_MODULE


class Role(Enum):
    """What a field holds."""

    VALUES = "values"
    ADDRESS = "spatial address"
    FOREIGN_ID = "foreign identifier"
    ATTRIBUTES = "attributes"


class Family(Enum):
    """The sections of Part 1 that group the modules."""

    GLOBAL = "global"
    DICTIONARY = "dictionary"
    QUALITY = "quality"
    ATTRIBUTE = "attribute"
    OBJECT = "object"
    RASTER = "raster"
    GRAPHIC = "graphic"


@frozen
class Condition:
    """The condition of a status code (4.2.3.8), on another subfield of the same field."""

    label: str
    value: str = ""
    """Empty for any value."""


@frozen
class SubfieldSpec:
    """One subfield. Its type is A, I or R."""

    label: str
    type: str
    mandatory: bool = False
    mandatory_if: Condition | None = None
    mandatory_without: tuple[str, ...] = ()
    """It is optional only where one of these other subfields is there."""
    absent_if: Condition | None = None
    domain: tuple[str, ...] = ()
    """Its values, if they are a closed set."""
    least: int | None = None
    is_date: bool = False
    has_any_format: bool = False
    """Whether the producer chooses its type."""


@frozen
class FieldSpec:
    """One field of a module."""

    tag: str
    name: str
    role: Role = Role.VALUES
    subfields: tuple[SubfieldSpec, ...] = ()
    repeats: bool = False
    mandatory: bool = False
    targets: tuple[str, ...] = ()
    """The primary tags of the modules that a foreign identifier may name; empty for any."""
    row_labels: tuple[str, ...] = ()


@frozen
class ModuleSpec:
    """One type of module."""

    type_name: str
    family: Family
    clause: str
    fields: tuple[FieldSpec, ...]

    @property
    def tag(self) -> str:
        """The tag of the primary field, which identifies the type."""
        return self.fields[0].tag

    def field(self, tag: str) -> FieldSpec | None:
        """Look up a field."""
        return next((field for field in self.fields if field.tag == tag), None)


text = partial(SubfieldSpec, type="A")
date = partial(SubfieldSpec, type="A", is_date=True)
integer = partial(SubfieldSpec, type="I")
real = partial(SubfieldSpec, type="R")
foreign_id = partial(FieldSpec, role=Role.FOREIGN_ID, repeats=True)
address = partial(FieldSpec, role=Role.ADDRESS, repeats=True)

ATTRIBUTE_ID = foreign_id("ATID", "ATTRIBUTE ID", targets=("ATPR",))
FOREIGN_ID = foreign_id("FRID", "FOREIGN ID")


def module(
    tag: str,
    type_name: str,
    *,
    family: Family,
    clause: str,
    subfields: Sequence[SubfieldSpec] = (),
    fields: Sequence[FieldSpec] = (),
) -> ModuleSpec:
    """Declare a module by its own primary subfields and its secondary fields."""
    common = [text("MODN", mandatory=True), integer("RCID", mandatory=True)]
    if family is Family.OBJECT:
        common.append(text("OBRP", mandatory=True, domain=CODES_BY_MODULE[tag]))
    primary = FieldSpec(tag, type_name.upper(), subfields=(*common, *subfields))
    return ModuleSpec(type_name=type_name, family=family, clause=clause, fields=(primary, *fields))
