"""From a task to its transfers. Whatever looks like one is accounted for, readable or not."""

from __future__ import annotations

import hashlib
import itertools
import os
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import lru_cache, partial

from ..decoder import Decoding, Options, Transfer
from ..driver import ANY_GDAL
from ..errors import DataError, one_line
from ..frozen import frozen
from ..sources import FileSystem, Location, find_transfers, holds_transfer, plain_path, survey
from ..writers import file_name
from .discovery import Task, find_tasks, mark_of


@frozen
class Found:
    """One transfer of a collection, or something that should have been one."""

    name: str
    """Short, fit for a file name, and unlike any other of the collection."""
    path: str
    system: FileSystem
    location: Location | None = None
    problem: str = ""
    """Why there is no location."""

    def open(self, options: Options) -> Transfer:
        """Read its catalog."""
        if self.location is None:
            raise DataError(self.problem)
        return Transfer(Decoding(self.location, options, self.system))


def transfers_under(sources: Sequence[str], choice: str | None = None) -> Iterator[Found]:
    """Yield every transfer in some trees, in a fixed order. `choice` keeps those of one prefix."""
    for task in find_tasks(sources):
        yield from transfers_of(task, choice)


def is_collection(source: str) -> bool:
    """Whether a source holds more than the one transfer that `open` would take it for."""
    path = plain_path(source)
    tasks = find_tasks([source])
    if tasks[0].source == path:  # A folder with modules of its own stands for those.
        tasks = tasks[:1]
    found = (each for task in tasks for each in transfers_of(task, None))
    maps = (each for each in found if each.location is None or not each.location.is_dictionary)
    first_two = list(itertools.islice(maps, 2))
    if len(first_two) == 1 and tasks[0].source != path:
        return not holds_transfer(source, FileSystem(ANY_GDAL))
    return len(first_two) > 1


def transfers_of(task: Task, choice: str | None) -> Iterator[Found]:
    """Yield the transfers of one folder or archive, then what could not be read there."""
    system = FileSystem(ANY_GDAL)
    unread = partial(Found, name=task.name, path=task.source, system=system)
    try:
        found = survey(task.source, system)
        if task.is_expected and not found.transfers and not found.unreadable:
            found.select()
    except DataError as error:
        yield unread(problem=str(error))
        return
    for name, location in _named(task, found.transfers):
        if not choice or choice.upper() == location.prefix:
            location = _with_dictionaries(location, task.dictionaries)
            yield Found(name=name, path=location.label, system=system, location=location)
    for each in found.unreadable:
        yield unread(path=each.path, problem=one_line(each.message))


def fingerprint(location: Location) -> str:
    """Sum up a transfer's modules, whatever their files are called and however they are packed."""
    total = hashlib.sha256()
    for stem, files in sorted(location.files.items(), key=lambda item: item[0][-4:]):
        total.update(os.fsencode(stem[-4:]))
        for file in files:
            try:
                total.update(file.digest())
            except DataError:
                total.update(b"unreadable")
    return total.hexdigest()


def _named(task: Task, locations: Sequence[Location]) -> Iterator[tuple[str, Location]]:
    maps = sum(not each.is_dictionary for each in locations)
    taken = set()
    for location in locations:
        name = task.name
        if maps > 1 or (maps and location.is_dictionary):
            inner = f"{location.folder}/{location.prefix}".removeprefix(task.source).strip("/\\")
            name = f"{task.name[:100]}+{file_name(inner.replace('.', '_'))[-90:]}"
            if name.casefold() in taken:
                name += f"-{mark_of(inner)}"
        taken.add(name.casefold())
        yield name, location


def _with_dictionaries(location: Location, sources: Sequence[str]) -> Location:
    """Offer a transfer the collection's dictionaries, after those beside it. It takes by name."""
    if not sources or "CATD" not in location.own_modules():
        return location

    def shared_length(source: str) -> int:
        paths = (os.path.abspath(path).split(os.sep) for path in (source, location.folder))
        return len(list(itertools.takewhile(lambda pair: pair[0] == pair[1], zip(*paths))))

    def dictionaries() -> list[Location]:
        nearest_first = sorted(sources, key=shared_length, reverse=True)
        farther = (each for source in nearest_first for each in _dictionaries_in(source))
        return [*location.dictionaries(), *farther]

    return replace(location, dictionaries=dictionaries)


def _dictionaries_in(source: str) -> list[Location]:
    system, found = _read_dictionaries(os.path.abspath(source))
    if not system.is_unchanged():
        _read_dictionaries.cache_clear()
        _, found = _read_dictionaries(os.path.abspath(source))
    return found


@lru_cache(maxsize=16)
def _read_dictionaries(source: str) -> tuple[FileSystem, list[Location]]:
    system = FileSystem()
    try:
        return system, [each for each in find_transfers(source, system) if each.is_dictionary]
    except DataError:  # That is told when its own turn comes.
        return system, []
