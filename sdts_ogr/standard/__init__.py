"""The standard as data. The decoder, the encoder and the validator all read these declarations."""

from . import assumptions, conventions, datums, dlg3
from .modules import (
    MODULES,
    QUALITY_KEYS,
    QUALITY_TAGS,
    matches,
    tag_of_type,
)
from .objects import (
    CODES_BY_MODULE,
    MODULE_CODES,
    OBJECTS,
    UNIVERSE_CODES,
    USAGE_MODIFIERS,
    VOID_CODES,
)
from .profiles import (
    DICTIONARY_VERSION,
    LEVEL_1_SYSTEMS,
    MASTER_DICTIONARY_NAMES,
    NO_SYSTEM,
    POINT,
    PROFILES,
    STANDARD,
    WRITABLE,
    Profile,
    axis_labels,
    profile_named,
)
from .specs import Condition, Family, FieldSpec, ModuleSpec, Role, SubfieldSpec

__all__ = [
    "CODES_BY_MODULE",
    "DICTIONARY_VERSION",
    "LEVEL_1_SYSTEMS",
    "MASTER_DICTIONARY_NAMES",
    "MODULES",
    "MODULE_CODES",
    "NO_SYSTEM",
    "OBJECTS",
    "POINT",
    "PROFILES",
    "QUALITY_KEYS",
    "QUALITY_TAGS",
    "STANDARD",
    "UNIVERSE_CODES",
    "USAGE_MODIFIERS",
    "VOID_CODES",
    "WRITABLE",
    "Condition",
    "Family",
    "FieldSpec",
    "ModuleSpec",
    "Profile",
    "Role",
    "SubfieldSpec",
    "assumptions",
    "axis_labels",
    "conventions",
    "datums",
    "dlg3",
    "drawings",
    "matches",
    "profile_named",
    "tag_of_type",
]
