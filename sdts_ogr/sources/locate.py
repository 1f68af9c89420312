"""From whatever a person names to the transfers that it holds."""

from __future__ import annotations

import os
import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from ..errors import DataError, LimitError, UsageError
from . import names
from .archives import Budget, unpack, without_gzip
from .files import File, FileSystem

PREFIX = "PySDTS:"
_ANCHORS = ("CATD", "IDEN", "MDIR", "MIDE")
_DICTIONARY_FOLDER = "masterdd"
_SEARCH_DEPTH = 3
_SEARCH_ENTRIES = 500
_PEEK_BYTES = 1 << 28
_LOCAL_ARCHIVE = re.compile(r"(?:/vsi(?:tar|zip|gzip)/\{?)+(?!/?vsi)(.*)", re.DOTALL)


@dataclass(frozen=True)
class Location:
    """The files of one transfer."""

    folder: str
    prefix: str
    files: Mapping[str, Sequence[File]]
    """Every module in the folder, by the upper-case stem of its name, with its continuations."""
    foreign_prefixes: Sequence[str] = ()
    """Those of the other transfers in the folder."""
    has_readme: bool = False
    dictionaries: Callable[[], Sequence[Location]] = field(default=lambda: ())
    """Finds the master dictionaries in this folder and in a `masterdd` folder near it."""

    @property
    def label(self) -> str:
        """The path that best stands for the transfer in a message."""
        own = self.own_modules()
        stem = next((own[name] for name in _ANCHORS if name in own), None)
        return self.files[stem][0].path if stem else self.folder

    @property
    def is_dictionary(self) -> bool:
        """Whether the files are named as those of a master data dictionary."""
        own = self.own_modules()
        return all(name[0] == "M" for name in own) and not own.keys().isdisjoint(("MDEF", "MDOM"))

    def own_modules(self) -> dict[str, str]:
        """Map the module name in each of this transfer's file names to that file's stem."""
        return {stem[-4:]: stem for stem in self.files if stem[:-4] == self.prefix}


def find_transfers(source: str, system: FileSystem) -> list[Location]:
    """Find the transfers in a file, folder or archive. A member file stands for its own alone."""
    path = _plain_path(source)
    budget = Budget(path)
    if system.is_folder(path):
        return _group(_search_folder(path, system, budget), system, budget)
    container, inner = _split_at_file(path, system)
    file = system.file(container)
    parsed = names.module_file_name(file.name)
    if parsed and not inner:
        found = _group(_folder_files(os.path.dirname(container), system, budget), system, budget)
        return _holding(found, parsed.stem)
    if not names.container_kind(head := file.read(names.HEAD_SIZE)):
        if names.is_sdts(head):
            raise DataError(f"{path}: it is an SDTS module, but its name does not end in .DDF.")
        folder = os.path.dirname(container)
        is_readme = names.is_readme(file.name)
        return _group(_folder_files(folder, system, budget), system, budget) if is_readme else []
    found = _group(unpack(file, budget), system, budget)
    wanted = "/".join([container, *inner]).upper()
    if inner and (parsed := names.module_file_name(inner[-1])):
        folder = wanted.rpartition("/")[0]
        found = [each for each in found if each.folder.upper() == folder]
        return _holding([each for each in found if parsed.stem in each.files], parsed.stem)
    return [each for each in found if (each.folder.upper() + "/").startswith(wanted + "/")]


def select_transfer(source: str, system: FileSystem, choice: str | None = None) -> Location:
    """Find the one transfer that is meant, or say which there are."""
    found = find_transfers(source, system)
    if not found:
        raise DataError(f"{source}: it is not an SDTS transfer, and holds none.")
    root = found[0].folder
    while root and not all(f"{each.folder}/".startswith(f"{root}/") for each in found):
        root = root.rpartition("/")[0]
    by_name = {f"{each.folder}/{each.prefix}"[len(root) :].lstrip("/"): each for each in found}
    if choice:
        wanted = choice.upper().strip("/")
        chosen = {key: each for key, each in by_name.items() if key.upper() == wanted} or {
            key: each
            for key, each in by_name.items()
            if wanted in (each.prefix, key.upper().rpartition("/")[0])
        }
        if not chosen:
            raise UsageError(f"{source}: it holds no transfer {choice}, only {', '.join(by_name)}.")
    else:
        chosen = {key: each for key, each in by_name.items() if not each.is_dictionary} or by_name
    if len(chosen) > 1:
        shown = ", ".join(list(chosen)[:20]) + (", ..." if len(chosen) > 20 else "")
        first = next(iter(chosen))
        raise DataError(
            f"{source}: it holds {len(chosen)} transfers: {shown}. Choose one with the open option "
            f"TRANSFER={first} or with --transfer {first}, or open one of its files. To convert "
            "them all, name a folder as the destination, or use --merge."
        )
    return next(iter(chosen.values()))


def holds_transfer(source: str, system: FileSystem) -> bool:
    """Tell quickly whether a source is ours, stopping at the first SDTS module."""
    path = _plain_path(source)
    budget = Budget(path, _PEEK_BYTES)
    try:
        if system.is_folder(path):
            files: Iterable[File] = _search_folder(path, system, budget)
        else:
            file = system.file(_split_at_file(path, system)[0])
            if names.module_file_name(file.name):
                files = [without_gzip(file, budget)]
            else:
                files = unpack(file, budget)
        return any(names.is_sdts(file.read(names.HEAD_SIZE)) for file in files)
    except DataError:
        return False


def _plain_path(source: str) -> str:
    """Drop our prefix. Read a local archive ourselves: GDAL is slower, and knows fewer forms."""
    path = source[len(PREFIX) :] if source.upper().startswith(PREFIX.upper()) else source
    if local := _LOCAL_ARCHIVE.fullmatch(path):
        path = local[1].replace("}", "") if "/{" in path else local[1]
    return path.rstrip("/") or path


def _split_at_file(path: str, system: FileSystem) -> tuple[str, list[str]]:
    """Split a path that may lead into an archive into the archive and the rest."""
    container, inner = path, list[str]()
    while not system.is_file(container):
        container, name = os.path.split(container)
        if not name or system.is_folder(container):
            raise DataError(f"{path}: there is no such file or folder.")
        inner.insert(0, name)
    return container, [name for name in inner if name != "."]


def _folder_files(folder: str, system: FileSystem, budget: Budget) -> list[File]:
    files = []
    for name in system.names(folder, watch=names.module_file_name):
        path = os.path.join(folder, name)
        if names.module_file_name(name):
            files.append(without_gzip(system.file(path), budget))
        elif names.is_readme(name):
            files.append(File.in_memory(path, b""))
    return files


def _search_folder(top: str, system: FileSystem, budget: Budget) -> Iterator[File]:
    """Yield a folder's modules. If it has none, look a little way into what it holds."""
    level, allowance = [top], _SEARCH_ENTRIES
    for _ in range(_SEARCH_DEPTH):
        deeper = []
        for folder in level:
            files = _folder_files(folder, system, budget)
            if any(names.module_file_name(file.name) for file in files):
                yield from files
                continue
            entries = system.names(folder, watch=_is_visible)
            for name in list(filter(_is_visible, entries))[: max(allowance, 0)]:
                allowance -= 1
                path = os.path.join(folder, name)
                if system.is_folder(path):
                    deeper.append(path)
                elif names.may_be_archive(name):
                    yield from _unpack_if_sound(system.file(path), budget)
        level = deeper


def _is_visible(name: str) -> bool:
    return not names.is_litter(name)


def _unpack_if_sound(file: File, budget: Budget) -> Iterator[File]:
    """Unpack an archive that was not asked for by name. Its damage matters only if it is SDTS."""
    is_ours = False
    try:
        if names.container_kind(file.read(names.HEAD_SIZE)):
            for member in unpack(file, budget):
                is_ours = is_ours or bool(names.module_file_name(member.name))
                yield member
    except DataError as error:
        if is_ours or isinstance(error, LimitError):
            raise


def _group(files: Iterable[File], system: FileSystem, budget: Budget) -> list[Location]:
    folders: dict[str, list[File]] = defaultdict(list)
    for file in files:
        folders[os.path.dirname(file.path)].append(file)

    def dictionaries_near(folder: str) -> Callable[[], list[Location]]:
        def find() -> list[Location]:
            near = [each for each in found if each.is_dictionary]
            near.sort(key=lambda each: each.folder != folder)
            for path in _dictionary_folders(folder, system):
                near += _transfers_in(path, _folder_files(path, system, budget), lambda: ())
            return [each for each in near if each.is_dictionary]

        return find

    found: list[Location] = []
    for folder, members in sorted(folders.items()):
        found += _transfers_in(folder, members, dictionaries_near(folder))
    return found


def _dictionary_folders(folder: str, system: FileSystem) -> list[str]:
    """List the `masterdd` folders inside and beside a folder, or beside the archive it is in."""
    if folder.startswith("/vsi") and system.virtual:
        parents = [folder, os.path.dirname(folder)]
    else:
        real = os.path.abspath(folder)
        while not os.path.isdir(real):
            real = os.path.dirname(real)
        parents = [real, os.path.dirname(real)]
    return [
        os.path.join(parent, name)
        for parent in parents
        for name in system.names(parent, watch=_is_dictionary_folder)
        if _is_dictionary_folder(name)
    ]


def _is_dictionary_folder(name: str) -> bool:
    return name.lower() == _DICTIONARY_FOLDER


def _transfers_in(
    folder: str, files: Sequence[File], dictionaries: Callable[[], Sequence[Location]]
) -> list[Location]:
    parts: dict[str, dict[str, File]] = defaultdict(dict)
    for file in files:
        if parsed := names.module_file_name(file.name):
            parts[parsed.stem].setdefault(parsed.part, file)
    modules = {stem: [each[part] for part in sorted(each)] for stem, each in sorted(parts.items())}
    anchored = {stem[:-4] for stem in modules if stem[-4:] in _ANCHORS}
    for stem in list(modules):
        # A ninth character may number a module's files (Part 6 6.5).
        if stem[:-5] in anchored and stem[:-4] not in anchored and len(stem) > 8:
            modules.setdefault(stem[:-1], []).extend(modules.pop(stem))

    stems: dict[str, list[str]] = defaultdict(list)
    for stem in modules:
        stems[stem[:-4]].append(stem)
    # Beside a catalog, stray files are more likely its modules than a transfer of their own.
    prefixes = [
        prefix
        for prefix, own in stems.items()
        if (prefix in anchored or not anchored or any(s[-4:] in ("MDEF", "IREF") for s in own))
        and any(_begins_module(modules[stem][0]) for stem in own)
    ]
    has_readme = any(names.is_readme(file.name) for file in files)
    return [
        Location(
            folder, prefix, modules, [p for p in prefixes if p != prefix], has_readme, dictionaries
        )
        for prefix in prefixes
    ]


def _begins_module(file: File) -> bool:
    try:
        return names.is_sdts(file.read(names.HEAD_SIZE))
    except LimitError:
        raise
    except DataError:
        return False


def _holding(found: Sequence[Location], stem: str) -> list[Location]:
    """Keep the transfer that a file belongs to."""
    for length in (4, 5):
        if owners := [each for each in found if each.prefix == stem[:-length]]:
            return owners
    return [each for each in found if stem in each.files and _begins_module(each.files[stem][0])]
