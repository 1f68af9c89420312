"""Which modules of a transfer are copied, and whether they can be."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from ...decoder import MODULES_VIEW, Module, Reader, Transfer, label_text, read_geometry
from ...frozen import frozen
from ...model import Log
from ...standard import CODES_BY_MODULE, OBJECTS, UNIVERSE_CODES, Profile, drawings

OBJECT_TAGS = tuple(CODES_BY_MODULE)
TABLE_TAGS = ("ATPR", "ATSC")
_STRUCTURE = ("SNID", "ENID", "PIDL", "PIDR", "CCID", "LAID", "RFID", "CHID")
"""The links without which an object is not what its code says."""
_MADE_OF = (("PIDL", "LINE"), ("PIDR", "LINE"), ("PLID", "RING"))
"""The fields by which other objects say that they bound a polygon."""


@frozen
class Selection:
    """Names of modules."""

    is_whole: bool
    chosen: frozenset[str]
    """Those that were asked for, with the members of their composites."""
    supporting: frozenset[str] = frozenset()
    """Those that the chosen objects are built of. They come without attributes."""

    def __contains__(self, name: str) -> bool:
        return name in self.chosen or name in self.supporting


def select(transfer: Transfer, names: Sequence[str]) -> Selection | None:
    """Choose modules by their names or themes; None if a name is neither."""
    reader = transfer.reader
    modules = [entry.name for entry in reader.of_type(*OBJECT_TAGS, *TABLE_TAGS)]
    if not names:
        return Selection(is_whole=True, chosen=frozenset(modules))
    chosen: set[str] = set()
    for name in names:
        meant = [each for each in _meant_by(transfer, name) if each in modules]
        if not meant:
            return None
        chosen.update(meant)
    chosen = _closure(reader, chosen, with_structure=False)
    supporting = _closure(reader, chosen, with_structure=True) - chosen
    return Selection(is_whole=False, chosen=frozenset(chosen), supporting=frozenset(supporting))


def _meant_by(transfer: Transfer, name: str) -> list[str]:
    if modules := transfer.in_view(MODULES_VIEW).matching(name):
        return modules
    return [module for module, theme in transfer.themes().items() if theme.upper() == name.upper()]


def _closure(reader: Reader, start: set[str], with_structure: bool) -> set[str]:
    found = set(start)
    waiting = list(start)
    while waiting:
        module = reader.module(waiting.pop())
        if module is not None and module.spec.tag in OBJECT_TAGS:
            needed = set(_members(reader, module))
            if with_structure:
                needed.update(_structure(reader, module))
            waiting += needed - found
            found |= needed
    return found


def _members(reader: Reader, module: Module) -> Iterator[str]:
    if module.spec.tag == "COMP":
        yield from module.references("FRID").modules.pool.tolist()
        for other in reader.declaring("CPID", *OBJECT_TAGS):
            if len(other.references("CPID").naming(module.name)):
                yield other.name


def _structure(reader: Reader, module: Module) -> Iterator[str]:
    for tag in _STRUCTURE:
        yield from module.references(tag).modules.pool.tolist()
    if module.spec.tag == "POLY":
        for tag, holder in _MADE_OF:
            for other in reader.declaring(tag, holder):
                if len(other.references(tag).naming(module.name)):
                    yield other.name


def object_modules(reader: Reader, selection: Selection) -> list[Module]:
    """Read the selected object modules, in the catalog's order."""
    names = [entry.name for entry in reader.of_type(*OBJECT_TAGS) if entry.name in selection]
    return [module for module in map(reader.module, names) if module is not None]


def is_vacant(module: Module) -> bool:
    """Whether a module holds nothing but perhaps the universe, as a profile may demand of it."""
    return bool(module.has_code(*UNIVERSE_CODES).all())


def is_drawing(transfer: Transfer) -> bool:
    """Whether a transfer holds a CAD drawing, whose tables go with its coordinates and objects."""
    return drawings.HEADER in transfer.themes().values()


def can_be_held(modules: Sequence[Module], profile: Profile) -> bool:
    """Whether a profile has a place for each object. Any point can be an entity point."""
    tags = {OBJECTS[code].module for code in profile.object_codes}
    return all(module.spec.tag in tags or is_vacant(module) for module in modules)


def is_sound(reader: Reader, module: Module) -> bool:
    """Whether each object of a module is what its code says. Otherwise no copy could be valid."""
    log = Log()
    read_geometry(reader, module, log)
    if any(finding.severity == "error" or finding.code == "no-address" for finding in log):
        return False
    if not _has_its_labels(reader, module):
        return False
    known = CODES_BY_MODULE[module.spec.tag]
    return bool(module.has_code(*known).all()) and all(
        _has_sound_links(reader, module, tag) for tag in _STRUCTURE
    )


def _has_its_labels(reader: Reader, module: Module) -> bool:
    log = Log()
    label_text(reader, module, log)
    labels = np.flatnonzero(module.has_code("NL"))
    all_name_one = np.isin(labels, module.references("PAID").records).all()
    return bool(all_name_one) and not any(
        each.code == "dangling-reference" or each.severity == "error" for each in log
    )


def _has_sound_links(reader: Reader, module: Module, tag: str) -> bool:
    references = module.references(tag)
    found = reader.targets(references, None, *OBJECT_TAGS)
    if sum(int((positions >= 0).sum()) for _, _, positions in found) < len(references):
        return False
    needing = [code for code, kind in OBJECTS.items() if tag in kind.requires]
    return bool(np.isin(np.flatnonzero(module.has_code(*needing)), references.records).all())
