"""Find the folders and archives that may hold transfers, and give each a name of its own."""

from __future__ import annotations

import hashlib
import os
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from ..errors import DataError
from ..sources import PREFIX, FileSystem, names
from ..writers import file_name

_SUFFIXES = re.compile(r"(?i)([._](sdts|tar|tgz|gz|zip))+$")


@dataclass(frozen=True)
class Task:
    """One folder, archive or module file."""

    source: str
    name: str
    is_named: bool = True
    """Whether a person named it, so that it is a failure if it holds no transfer."""


def find_tasks(sources: Sequence[str]) -> list[Task]:
    """List the tasks in a fixed order. The same sources always give the same names."""
    found: dict[str, Task] = {}
    for source in sources:
        path = re.sub(f"(?i)^{PREFIX}", "", source)
        tasks = list(_walk(path)) if os.path.isdir(path) else []
        for task in tasks or [_named(path)]:
            found.setdefault(_identity(task.source), task)
    uses = Counter(task.name.casefold() for task in found.values())
    return [
        replace(task, name=f"{task.name}-{digest(identity)}")
        if uses[task.name.casefold()] > 1
        else task
        for identity, task in found.items()
    ]


def digest(text: str) -> str:
    """Give a short mark that tells one path from another."""
    return hashlib.sha256(os.fsencode(text)).hexdigest()[:8]


def _identity(path: str) -> str:
    """Give what a path stands for: all files of one transfer stand for the same."""
    folder, name = os.path.split(os.path.realpath(path))
    parsed = names.module_file_name(name)
    return os.path.join(folder, parsed.stem[:-4] if parsed else name)


def _name(*parts: str) -> str:
    # A plus sign is kept for the transfers inside one task.
    return file_name(_SUFFIXES.sub("", "_".join(parts)).replace("+", "_"))


def _named(path: str) -> Task:
    whole = Path(os.path.abspath(path))
    parsed = names.module_file_name(whole.name)
    return Task(path, _name(whole.parent.name, parsed.stem[:-4]) if parsed else _name(whole.name))


def _walk(top: str) -> Iterator[Task]:
    seen, unreadable = set(), list[OSError]()
    for folder, folders, files in os.walk(top, onerror=unreadable.append, followlinks=True):
        real = os.path.realpath(folder)
        folders[:] = [] if real in seen else sorted(n for n in folders if not names.is_litter(n))
        if real in seen:
            continue
        seen.add(real)
        parts = Path(os.path.relpath(folder, top)).parts
        if any(map(names.module_file_name, files)):
            yield Task(folder, _name(*(parts or [os.path.basename(os.path.abspath(top))])), False)
        for name in sorted(files):
            if not names.is_litter(name) and not names.module_file_name(name):
                path = os.path.join(folder, name)
                if _SUFFIXES.search(name) or is_archive(path):
                    yield Task(path, _name(*parts, name), False)
    yield from (_named(error.filename) for error in unreadable)


def is_archive(path: str) -> bool:
    """Tell an archive by its first bytes."""
    try:
        return bool(names.container_kind(FileSystem().file(path).read(names.HEAD_SIZE)))
    except DataError:
        return False
