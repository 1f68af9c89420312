"""From whatever a person names to the transfers that it holds."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial

from ..errors import DataError, UsageError
from ..frozen import frozen
from . import names
from .archives import Unpacking, Unreadable, without_compression
from .files import File, FileSystem
from .location import DICTIONARY_MODULES, Location, begins_module, sort_into_transfers
from .streams import Budget

PREFIX = "PySDTS:"
_DICTIONARY_FOLDERS = ("masterdd", "MASTERDD", "Masterdd", "MasterDD")
_SEARCH_DEPTH = 3
_SEARCH_ENTRIES = 500
_PEEK_BYTES = 1 << 28
_NAMES_SHOWN = 20
_LOCAL_ARCHIVE = re.compile(r"(?:/vsi(?:tar|zip|gzip)/\{?)+(?!/?vsi)(.*)", re.DOTALL)


@frozen
class Survey:
    """All that a source holds: its transfers, and what looks like one but cannot be read."""

    source: str
    transfers: Sequence[Location]
    unreadable: Sequence[Unreadable] = ()

    def select(self, choice: str | None = None) -> Location:
        """Find the one transfer that is meant, or say which there are."""
        if not self.transfers:
            usual = f"{self.source}: it is not an SDTS transfer, and holds none."
            raise DataError(self.unreadable[0].message if self.unreadable else usual)
        by_name = _by_name(self.transfers)
        if choice:
            chosen = _matching(by_name, choice)
        else:
            chosen = [name for name in by_name if not by_name[name].is_dictionary] or list(by_name)
        if not chosen:
            raise UsageError(
                f"{self.source}: it holds no transfer {choice}, only {_listed(list(by_name))}."
            )
        if len(chosen) > 1:
            raise DataError(
                f"{self.source}: it holds {len(chosen)} transfers: {_listed(chosen)}. Choose one "
                f"with the open option TRANSFER={chosen[0]} or with --transfer {chosen[0]}, or "
                "open one of its files. To convert them all, name a folder as the destination, or "
                "use --merge."
            )
        return by_name[chosen[0]]


def survey(source: str, system: FileSystem) -> Survey:
    """Look through a file, folder or archive. A member file stands for its own transfer alone."""
    path = plain_path(source)
    search = _Search(system, Unpacking(Budget(path)))
    if system.is_folder(path):
        return search.result(source, search.under(path))
    container, inner = _split_at_file(path, system)
    file = system.file(container)
    folder = os.path.dirname(container)
    if not inner and (parsed := names.module_file_name(file.name)):
        return _of_module(search.result(source, search.in_folder(folder)), parsed.stem)
    head = file.read(names.HEAD_SIZE)
    if names.container_kind(head):
        return _inside(search.result(source, search.unpacking.files_in(file)), container, inner)
    if names.is_sdts(head):
        raise DataError(f"{path}: it is an SDTS module, but its name does not end in .DDF.")
    if cause := names.unread_packing(head):
        return Survey(source, [], [Unreadable.because(path, cause)])
    search.unpacking.note_if_misnamed(path, head)
    return search.result(source, search.in_folder(folder) if names.is_readme(file.name) else [])


def find_transfers(source: str, system: FileSystem) -> list[Location]:
    """Find the transfers in a file, folder or archive. A damaged archive of ours is an error."""
    return list(_undamaged(survey(source, system)).transfers)


def select_transfer(source: str, system: FileSystem, choice: str | None = None) -> Location:
    """Find the one transfer that is meant, or say which there are."""
    return _undamaged(survey(source, system)).select(choice)


def holds_transfer(source: str, system: FileSystem) -> bool:
    """Tell quickly whether a source is ours, stopping at the first SDTS module."""
    path = plain_path(source)
    search = _Search(system, Unpacking(Budget(path, size=_PEEK_BYTES)))
    try:
        if system.is_folder(path):
            files: Iterable[File] = search.under(path)
        else:
            file = system.file(_split_at_file(path, system)[0])
            if names.module_file_name(file.name):
                files = [without_compression(file, search.unpacking.budget)]
            else:
                files = search.unpacking.files_in(file)
        return any(names.is_sdts(file.read(names.HEAD_SIZE)) for file in files)
    except DataError:
        return False


def holds_dictionary(archive: str) -> bool:
    """Tell quickly whether an archive is of a master dictionary, stopping at a map's module."""
    try:
        for path, _ in Unpacking(Budget(archive)).members(FileSystem().file(archive)):
            parsed = names.module_file_name(os.path.basename(path))
            if parsed and (parsed.module in DICTIONARY_MODULES or parsed.module[0] != "M"):
                return parsed.module in DICTIONARY_MODULES
    except DataError:
        pass  # That is told when the archive's own turn comes.
    return False


def plain_path(source: str) -> str:
    """Drop our prefix. Read a local archive ourselves: GDAL is slower, and knows fewer forms."""
    path = source[len(PREFIX) :] if source.upper().startswith(PREFIX.upper()) else source
    if local := _LOCAL_ARCHIVE.fullmatch(path):
        path = local[1].replace("}", "") if "/{" in path else local[1]
    return path.rstrip("/") or path


@dataclass
class _Search:
    """The gathering of one source's files."""

    system: FileSystem
    unpacking: Unpacking

    def in_folder(self, folder: str) -> list[File]:
        """List a folder's own modules and READMEs."""
        files = []
        for name in self.system.names(folder, watch=names.module_file_name):
            path = os.path.join(folder, name)
            if names.module_file_name(name):
                files.append(without_compression(self.system.file(path), self.unpacking.budget))
            elif names.is_readme(name):
                files.append(File.in_memory(path, b""))
        return files

    def under(self, top: str) -> Iterator[File]:
        """Yield a folder's modules. If it has none, look a little way into what it holds."""
        level, allowance = [top], _SEARCH_ENTRIES
        for _ in range(_SEARCH_DEPTH):
            deeper = []
            for folder in level:
                files = self.in_folder(folder)
                if any(names.module_file_name(file.name) for file in files):
                    yield from files
                    continue
                visible = list(filter(_is_visible, self.system.names(folder, watch=_is_visible)))
                for name in visible[:allowance]:
                    allowance -= 1
                    path = os.path.join(folder, name)
                    if self.system.is_folder(path):
                        deeper.append(path)
                    elif names.may_be_archive(name):
                        yield from self._in_unasked_archive(self.system.file(path))
            level = deeper

    def result(self, source: str, files: Iterable[File]) -> Survey:
        """Sort files into transfers, but for those of an archive that proved to be damaged."""
        gathered, unreadable = list(files), self.unpacking.unreadable
        damaged = tuple(f"{each.path}/" for each in unreadable if each.is_damage)
        sound = [file for file in gathered if not file.path.startswith(damaged)]
        found = sort_into_transfers(sound, unreadable)
        among = [each for each in found if each.is_dictionary]
        return Survey(
            source=source,
            transfers=[
                replace(each, dictionaries=partial(self._dictionaries, each.folder, among))
                for each in found
            ],
            unreadable=[each for each in unreadable if not each.path.startswith(damaged)],
        )

    def _in_unasked_archive(self, file: File) -> Iterator[File]:
        """Unpack an archive that was not named. Its damage stops a read only if it is SDTS."""
        unreadable = self.unpacking.unreadable
        first, is_ours = len(unreadable), False
        for member in self.unpacking.files_in(file):
            is_ours = is_ours or bool(names.module_file_name(member.name))
            yield member
        if not is_ours:
            unreadable[first:] = [replace(each, is_damage=False) for each in unreadable[first:]]

    def _dictionaries(self, folder: str, among: Sequence[Location]) -> list[Location]:
        near = sorted(among, key=lambda each: each.folder != folder)
        # A transfer in an archive looks beside the archive.
        home = folder if folder.startswith("/vsi") else _enclosing_folder(folder)
        for parent in (home, os.path.dirname(home)):
            for path in self.system.entries_named(parent, _DICTIONARY_FOLDERS):
                near += sort_into_transfers(self.in_folder(path), unreadable=[])
        return [each for each in near if each.is_dictionary]


def _is_visible(name: str) -> bool:
    return not names.is_litter(name)


def _enclosing_folder(path: str) -> str:
    folder = os.path.abspath(path)
    while not os.path.isdir(folder) and folder != os.path.dirname(folder):
        folder = os.path.dirname(folder)
    return folder


def _undamaged(found: Survey) -> Survey:
    for each in found.unreadable:
        if each.is_damage:
            raise DataError(each.message)
    return found


def _split_at_file(path: str, system: FileSystem) -> tuple[str, list[str]]:
    """Split a path that may lead into an archive into the archive and the rest."""
    container, inner = path, list[str]()
    while not system.is_file(container):
        container, name = os.path.split(container)
        if not name or system.is_folder(container):
            raise DataError(f"{path}: there is no such file or folder.")
        inner.insert(0, name)
    return container, [name for name in inner if name != "."]


def _inside(found: Survey, archive: str, inner: Sequence[str]) -> Survey:
    """Keep what a path into an archive leads to."""
    wanted = "/".join([archive, *inner]).upper()
    if inner and (parsed := names.module_file_name(inner[-1])):
        folder = wanted.rpartition("/")[0]
        beside = [each for each in found.transfers if each.folder.upper() == folder]
        holders = [each for each in beside if parsed.stem in each.files]
        return _of_module(replace(found, transfers=holders), parsed.stem)
    below = [each for each in found.transfers if f"{each.folder.upper()}/".startswith(wanted + "/")]
    return replace(found, transfers=below)


def _of_module(found: Survey, stem: str) -> Survey:
    """Keep the transfer that a file belongs to."""
    owners = (
        [each for each in found.transfers if each.prefix == stem[:-4]]
        or [each for each in found.transfers if each.prefix == stem[:-5]]
        or [e for e in found.transfers if stem in e.files and begins_module(e.files[stem][0])]
    )
    unreadable = [each for each in found.unreadable if each.is_damage or not owners]
    return Survey(found.source, owners, unreadable)


def _by_name(transfers: Sequence[Location]) -> dict[str, Location]:
    """Name transfers by their paths below the folder that they share."""
    folders = [_with_slashes(each.folder).split("/") for each in transfers]
    shared = 0
    for parts in zip(*folders):
        if len(set(parts)) > 1:
            break
        shared += 1
    return {
        "/".join([*folder[shared:], each.prefix]): each for folder, each in zip(folders, transfers)
    }


def _matching(by_name: dict[str, Location], choice: str) -> list[str]:
    """Go by the whole name, else by the prefix or the folder."""
    wanted = _with_slashes(choice).upper().strip("/")
    return [name for name in by_name if name.upper() == wanted] or [
        name
        for name, each in by_name.items()
        if wanted in (each.prefix, name.upper().rpartition("/")[0])
    ]


def _with_slashes(path: str) -> str:
    """Windows has both kinds of slash in a path that leads into an archive."""
    return path.replace("\\", "/")


def _listed(items: Sequence[str]) -> str:
    shown = ", ".join(items[:_NAMES_SHOWN])
    return f"{shown}, ..." if len(items) > _NAMES_SHOWN else shown
