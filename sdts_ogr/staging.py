"""Outputs that appear whole or not at all."""

from __future__ import annotations

import glob
import os
import shutil
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from .errors import DataError


class OutputExistsError(DataError):
    """Writing would replace something, and nobody asked for that."""

    def __init__(self, path: object) -> None:
        super().__init__(path)

    def __str__(self) -> str:
        return str(DataError(f"{self.args[0]}: it exists already. Use --overwrite to replace it."))


@contextmanager
def staging(folder: Path, name: str) -> Iterator[Path]:
    """Give a hidden, empty folder inside `folder`, in which to prepare the output `name`."""
    stem = f".{name[:200]}."
    work = folder / f"{stem}{os.getpid()}.partial"
    made = [each for each in (folder, *folder.parents) if not os.path.lexists(each)]
    try:
        for stale in folder.glob(f"{glob.escape(stem)}[0-9]*.partial"):  # Left by a killed run.
            if stale.stem[len(stem) :].isdigit():
                shutil.rmtree(stale, ignore_errors=True)
        (work / "new").mkdir(parents=True)
        yield work / "new"
    except OSError as error:
        cause = error.strerror or error
        raise DataError(f"{folder / name}: it cannot be written: {cause}.") from None
    finally:
        shutil.rmtree(work, ignore_errors=True)
        for each in made:
            with suppress(OSError):
                each.rmdir()


def publish(staged: Path, folder: Path, outdated: Iterable[Path] = ()) -> None:
    """Move all that is staged into `folder`, and remove `outdated`. A failure undoes it all."""
    new = sorted(staged.iterdir())
    old = dict.fromkeys([*outdated, *(folder / path.name for path in new)])
    present = [path for path in old if os.path.lexists(path)]
    if len(new) == 1 and new[0].is_file() and present in ([], [folder / new[0].name]):
        os.replace(new[0], folder / new[0].name)
        return
    moves = [(path, staged.parent / f"old{number}") for number, path in enumerate(present)]
    moves += [(path, folder / path.name) for path in new]
    begun = []
    try:
        for move in moves:
            begun.append(move)
            os.replace(*move)
    except BaseException:
        for source, target in reversed(begun):
            if os.path.lexists(target) and not os.path.lexists(source):
                os.replace(target, source)
        raise
