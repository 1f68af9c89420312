"""Which objects a composite, polygon or ring holds."""

from __future__ import annotations

from ..model import Log
from .geometry.composites import members_of
from .module import Module
from .reader import Reader

_MEMBER_FIELDS = {"POLY": ("RFID", ("RING",)), "RING": ("LAID", ("LINE", "ARC"))}


def members_by_record(
    reader: Reader, module: Module, log: Log
) -> list[list[tuple[tuple[str, int], bool]]]:
    """List each record's members by module and position, and say which run backward."""
    found: list[list[tuple[tuple[str, int], bool]]] = [[] for _ in range(len(module))]
    if module.spec.tag == "COMP":
        for own, members in zip(found, members_of(reader, module, log)):
            for member in members:
                if member.record >= 0:
                    own.append(((member.name, member.record), member.usage == "B"))
    elif module.spec.tag in _MEMBER_FIELDS:
        tag, kinds = _MEMBER_FIELDS[module.spec.tag]
        references = module.references(tag)
        targets = reader.resolve(references, None, *kinds)
        usages = references.usages.to_list()
        for owner, target, usage in zip(references.records.tolist(), targets, usages):
            if target:
                found[owner].append(((target[0].name, target[1]), usage == "B"))
    return found
