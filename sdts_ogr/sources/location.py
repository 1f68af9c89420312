"""Sort module files into transfers."""

from __future__ import annotations

import os
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import field
from functools import cached_property

from ..errors import DataError, LimitError
from ..frozen import frozen
from . import names
from .archives import Unreadable
from .files import File

DICTIONARY_MODULES = ("MDEF", "MDOM")
_ANCHORS = ("CATD", "IDEN", "MDIR", "MIDE")
_Modules = dict[str, list[File]]


@frozen
class Location:
    """The files of one transfer."""

    folder: str
    prefix: str
    files: Mapping[str, Sequence[File]]
    """Its modules and the folder's strays, by the upper-case stem, each with its continuations."""
    has_readme: bool = False
    dictionaries: Callable[[], Sequence[Location]] = field(default=lambda: ())
    """Finds the master dictionaries that lie near it, the nearest first."""

    @cached_property
    def label(self) -> str:
        """The path that best stands for the transfer in a message."""
        own = self.own_modules()
        stem = next((own[name] for name in _ANCHORS if name in own), None)
        return self.files[stem][0].path if stem else self.folder

    @property
    def is_dictionary(self) -> bool:
        """Whether the files are named as those of a master data dictionary."""
        own = self.own_modules()
        return all(name[0] == "M" for name in own) and any(n in own for n in DICTIONARY_MODULES)

    def own_modules(self) -> dict[str, str]:
        """Map the module name in each of this transfer's file names to that file's stem."""
        return {stem[-4:]: stem for stem in self.files if stem[:-4] == self.prefix}


def sort_into_transfers(files: Iterable[File], unreadable: list[Unreadable]) -> list[Location]:
    """Find the transfers among files, and note those of which no module can be read."""
    folders: dict[str, list[File]] = defaultdict(list)
    for file in files:
        folders[os.path.dirname(file.path)].append(file)
    return [
        location
        for folder, members in sorted(folders.items())
        for location in _transfers_in(folder, members, unreadable)
    ]


def begins_module(file: File) -> bool:
    """Whether a file can be read, and is SDTS."""
    try:
        return names.is_sdts(file.read(names.HEAD_SIZE))
    except LimitError:
        raise
    except DataError:
        return False


def _transfers_in(
    folder: str, files: Sequence[File], unreadable: list[Unreadable]
) -> list[Location]:
    modules = _modules_of(files)
    anchored = {stem[:-4] for stem in modules if stem[-4:] in _ANCHORS}
    _join_numbered_files(modules, anchored)
    by_prefix: dict[str, _Modules] = defaultdict(dict)
    for stem, parts in modules.items():
        by_prefix[stem[:-4]][stem] = parts

    transfers: dict[str, _Modules] = {}
    strays: _Modules = {}
    for prefix, own in by_prefix.items():
        # Beside a catalog, stray files are more likely its modules than a transfer of their own.
        has_globals = prefix in anchored or any(stem[-4:] in ("MDEF", "IREF") for stem in own)
        if anchored and not has_globals:
            strays.update(own)
        elif any(begins_module(parts[0]) for parts in own.values()):
            transfers[prefix] = own
        else:
            strays.update(own)
            unreadable += _flaws(next(iter(own.values()))[0])
    has_readme = any(names.is_readme(file.name) for file in files)
    return [
        Location(folder=folder, prefix=prefix, files={**own, **strays}, has_readme=has_readme)
        for prefix, own in transfers.items()
    ]


def _modules_of(files: Sequence[File]) -> _Modules:
    parts: dict[str, dict[str, File]] = defaultdict(dict)
    for file in files:
        if parsed := names.module_file_name(file.name):
            parts[parsed.stem].setdefault(parsed.part, file)
    return {stem: [each[part] for part in sorted(each)] for stem, each in sorted(parts.items())}


def _join_numbered_files(modules: _Modules, anchored: set[str]) -> None:
    """Put together the files of a module that a ninth character numbers (Part 6 6.5)."""
    for stem in list(modules):
        if stem[:-5] in anchored and stem[:-4] not in anchored and len(stem) > 8:
            modules.setdefault(stem[:-1], []).extend(modules.pop(stem))


def _flaws(file: File) -> list[Unreadable]:
    """Say why a transfer's files are no modules, unless they belong to some other product."""
    parsed = names.module_file_name(file.name)
    if parsed is None or parsed.part != "F":
        return []
    try:
        head = file.read(names.HEAD_SIZE)
    except DataError as error:
        return [Unreadable(path=file.path, message=str(error))]
    if names.is_iso8211(head) and parsed.module not in _ANCHORS:
        return []
    state = "does not begin as one" if head else "is empty"
    cause = f"it is named as an SDTS module, but {state}, and no file of its transfer can be read"
    return [Unreadable.because(file.path, cause)]
