"""Outputs that appear whole or not at all, also when several runs write into one folder."""

from __future__ import annotations

import errno
import hashlib
import os
import shutil
import sys
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from .errors import DataError

_LOCK = "lock"
_RETRY_SECONDS = 0.01
_TRIES = 100
_BUSY = (errno.EAGAIN, errno.EACCES, errno.EDEADLK)
_LEASE_SECONDS = 3600
"""Where a file system has no locks, a lock file this young is taken to be in use."""


class OutputExistsError(DataError):
    """Writing would replace something, and nobody asked for that."""

    def __init__(self, path: object) -> None:
        super().__init__(path)

    def __str__(self) -> str:
        return str(DataError(f"{self.args[0]}: it exists already. Use --overwrite to replace it."))


@contextmanager
def staging(folder: Path, name: str, inside: Path | None = None) -> Iterator[Path]:
    """Give a hidden, empty folder in which to prepare the output `folder / name`."""
    with workspace(folder, name, inside) as work:
        _clear(work)  # Of what a killed run left.
        (work / "new").mkdir()
        yield work / "new"


@contextmanager
def workspace(
    folder: Path, name: str, inside: Path | None = None, outlives_interrupt: bool = False
) -> Iterator[Path]:
    """Give a hidden folder that no other run is using, with whatever a killed run left in it.

    It lies in `inside`, or else in `folder`. Its name is short, since Windows limits a path to 260
    characters, and follows from `name`, so that it is found again without listing a long folder.
    """
    home = inside or folder
    made = [each for each in (home, *home.parents) if not os.path.lexists(each)]
    try:
        work, lock = _first_free(home, _mark(name))
        is_kept = False
        try:
            yield work
        except KeyboardInterrupt:
            is_kept = outlives_interrupt
            raise
        finally:
            _vacate(work, lock, is_kept)
    except OSError as error:
        cause = error.strerror or error
        raise DataError(f"{folder / name}: it cannot be written: {cause}.") from None
    finally:
        for each in made:
            with suppress(OSError):
                each.rmdir()


@contextmanager
def exclusively(folder: Path, name: str) -> Iterator[None]:
    """Keep other runs waiting while the output `name` is checked and published."""
    path = folder / f".{_mark(name)}.lock"
    while (lock := _try_lock(path)) is None:
        time.sleep(_RETRY_SECONDS)
    try:
        yield
    finally:
        _unlock(path, lock)


def sweep(folder: Path) -> None:
    """Remove the workspaces that killed runs left in a folder."""
    for work in folder.glob(".*.partial"):
        with suppress(OSError):
            if (lock := _try_lock(work / _LOCK)) is not None:
                _vacate(work, lock, is_kept=False)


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
        for source, target in moves:
            begun.append((source, target))
            os.replace(source, target)
    except BaseException:
        for source, target in reversed(begun):
            if os.path.lexists(target) and not os.path.lexists(source):
                os.replace(target, source)
        raise


def _mark(name: str) -> str:
    return hashlib.sha256(os.fsencode(name)).hexdigest()[:8]


def _first_free(home: Path, mark: str) -> tuple[Path, int]:
    slot = mishaps = 0
    while True:
        work = home / f".{mark}{slot}.partial"
        try:
            work.mkdir(parents=True, exist_ok=True)
            if (lock := _try_lock(work / _LOCK)) is not None:
                return work, lock
            slot += 1
        except (FileNotFoundError, FileExistsError):  # Another run has just cleared it away.
            mishaps += 1
            if mishaps >= _TRIES:
                raise


def _vacate(work: Path, lock: int, is_kept: bool) -> None:
    if not is_kept:
        with suppress(OSError):
            _clear(work)
    _unlock(work / _LOCK, lock)
    with suppress(OSError):
        work.rmdir()


def _clear(work: Path) -> None:
    for path in list(work.iterdir()):
        if path.is_dir() and not path.is_symlink():
            shutil.rmtree(path, ignore_errors=True)
        elif path.name != _LOCK:
            path.unlink()


def _try_lock(path: Path) -> int | None:
    """Lock a file until it is closed or the process dies. Give None if another run has it."""
    is_new = not path.exists()
    descriptor = os.open(path, os.O_RDWR | os.O_CREAT, 0o666)
    try:
        _lock(descriptor)
        # Its last holder may have removed it in the meantime.
        is_ours = os.path.samestat(os.fstat(descriptor), os.stat(path))
    except FileNotFoundError:
        is_ours = False
    except OSError as error:
        is_old = time.time() - os.fstat(descriptor).st_mtime > _LEASE_SECONDS
        is_ours = error.errno not in _BUSY and (is_new or is_old)
    if not is_ours:
        os.close(descriptor)
    return descriptor if is_ours else None


def _lock(descriptor: int) -> None:
    if sys.platform == "win32":
        import msvcrt

        msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)
    else:
        import fcntl

        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)


def _unlock(path: Path, descriptor: int) -> None:
    # Windows removes no open file. Elsewhere it must go while it is still ours.
    if sys.platform == "win32":
        os.close(descriptor)
    with suppress(OSError):
        path.unlink()
    if sys.platform != "win32":
        os.close(descriptor)
