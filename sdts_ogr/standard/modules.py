"""All types of module by their primary tags, and the ways in which a transfer names them."""

from __future__ import annotations

import re

from .data_modules import DATA_MODULES
from .global_modules import GLOBAL_MODULES
from .specs import Family

MODULES = {spec.tag: spec for spec in (*GLOBAL_MODULES, *DATA_MODULES)}
QUALITY_TAGS = tuple(tag for tag, spec in MODULES.items() if spec.family is Family.QUALITY)
QUALITY_KEYS = {tag: MODULES[tag].type_name.upper().replace(" ", "_") for tag in QUALITY_TAGS}
"""The name of each quality report in metadata, by the tag of its module."""
_TAGS_BY_TYPE = {re.sub("[^A-Z]", "", spec.type_name.upper()): tag for tag, spec in MODULES.items()}


def tag_of_type(type_name: str) -> str | None:
    """Give the primary tag for a catalog's TYPE, however it is cased and punctuated."""
    letters = re.sub("[^A-Z]", "", type_name.upper()).removeprefix("DATAQUALITY")
    return _TAGS_BY_TYPE.get(letters) or (letters if letters in MODULES else None)


def matches(pattern: str, name: str) -> bool:
    """Whether a name fits a reference in which `*` is any run of characters (4.1.3.4.5)."""
    first, *others = pattern.upper().split("*")
    name = name.upper()
    if not others:
        return name == first
    if not name.startswith(first):
        return False
    position = len(first)
    for piece in others[:-1]:
        position = name.find(piece, position)
        if position < 0:
            return False
        position += len(piece)
    return name[position:].endswith(others[-1])
