"""Find the folders and archives that may hold transfers, and give each a name of its own."""

from __future__ import annotations

import hashlib
import os
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from ..errors import DataError
from ..frozen import frozen
from ..sources import (
    DICTIONARY_MODULES,
    HEAD_SIZE,
    FileSystem,
    container_kind,
    holds_dictionary,
    is_litter,
    is_named_as_archive,
    is_named_as_sdts,
    is_sdts,
    module_file_name,
    plain_path,
    without_archive_suffixes,
)
from ..writers import file_name


@frozen
class Task:
    """One folder, archive or module file."""

    source: str
    name: str
    is_expected: bool = True
    """Whether it is a failure if it holds no transfer: a person named it, or its name says SDTS."""
    dictionaries: tuple[str, ...] = ()
    """The folders and archives of the same collection that hold a master dictionary."""


def find_tasks(sources: Sequence[str]) -> list[Task]:
    """List the tasks in a fixed order. The same sources always give the same names."""
    found: dict[str, Task] = {}
    for source in sources:
        path = plain_path(source)
        tasks = list(_walk(path)) if os.path.isdir(path) else []
        for task in tasks or [_named(path)]:
            found.setdefault(_identity(task.source), task)
    paths = [task.source for task in found.values()]
    dictionaries = tuple(filter(_has_dictionary, paths)) if len(paths) > 1 else ()
    uses = Counter(task.name.casefold() for task in found.values())
    tasks = []
    for identity, task in found.items():
        is_unique = uses[task.name.casefold()] == 1
        name = task.name if is_unique else f"{task.name}-{mark_of(identity)}"
        tasks.append(replace(task, name=name, dictionaries=dictionaries))
    return tasks


def mark_of(text: str, length: int = 8) -> str:
    """Give a short mark that tells one path from another."""
    return hashlib.sha256(os.fsencode(text)).hexdigest()[:length]


def escaped(text: str) -> str:
    """Spell out the bytes of a file name that are not UTF-8, so that it can be stored as text."""
    return text.encode(errors="surrogateescape").decode(errors="backslashreplace")


def _identity(path: str) -> str:
    """Give what a path stands for: all files of one transfer stand for the same."""
    folder, name = os.path.split(os.path.realpath(path))
    parsed = module_file_name(name)
    return os.path.join(folder, parsed.prefix if parsed else name)


def _name(parts: Sequence[str]) -> str:
    # A plus sign is kept for the transfers inside one task.
    return file_name(without_archive_suffixes("_".join(parts)).replace("+", "_"))


def _named(path: str) -> Task:
    whole = Path(os.path.abspath(path))
    parsed = module_file_name(whole.name)
    parts = [whole.parent.name, parsed.prefix] if parsed else [whole.name]
    return Task(source=path, name=_name(parts))


def _walk(top: str) -> Iterator[Task]:
    seen: set[str] = set()
    unreadable: list[OSError] = []
    for folder, folders, files in os.walk(top, onerror=unreadable.append, followlinks=True):
        real = os.path.realpath(folder)
        if real in seen:
            folders.clear()
            continue
        seen.add(real)
        folders[:] = sorted(name for name in folders if not is_litter(name))
        yield from _tasks_in(folder, sorted(name for name in files if not is_litter(name)), top)
    yield from (_named(error.filename) for error in unreadable)


def _tasks_in(folder: str, files: Sequence[str], top: str) -> Iterator[Task]:
    parts = Path(os.path.relpath(folder, top)).parts
    others = [name for name in files if not module_file_name(name)]
    has_modules = len(others) < len(files)
    if has_modules:
        own_name = _name(parts or [os.path.basename(os.path.abspath(top))])
        yield Task(source=folder, name=own_name, is_expected=False)
    for name in others:
        path = os.path.join(folder, name)
        head = b"" if is_named_as_archive(name) else _head(path)
        # Modules that have lost their suffix cannot be read. One of them stands for all.
        is_renamed = not has_modules and is_sdts(head)
        has_modules = has_modules or is_renamed
        if is_renamed or is_named_as_archive(name) or container_kind(head):
            yield Task(source=path, name=_name([*parts, name]), is_expected=is_named_as_sdts(name))


def _head(path: str) -> bytes:
    try:
        return FileSystem().file(path).read(HEAD_SIZE)
    except DataError:
        return b""


def _has_dictionary(path: str) -> bool:
    if parsed := module_file_name(os.path.basename(path)):
        return parsed.module in DICTIONARY_MODULES
    if not os.path.isdir(path):
        return os.path.isfile(path) and holds_dictionary(path)
    names = map(module_file_name, FileSystem().names(path))
    return any(parsed and parsed.module in DICTIONARY_MODULES for parsed in names)
