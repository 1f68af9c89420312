"""Files on disk, in GDAL's virtual file systems and in memory, behind one face."""

from __future__ import annotations

import hashlib
import io
import itertools
import os
import stat
from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import replace
from typing import IO, Protocol

from ..errors import DataError
from ..frozen import frozen

USUAL_START = 4096
"""So many of a module's first bytes are read once, and kept."""
_CHUNK = 1 << 18
_SHORT_FOLDER = 200


class VirtualFiles(Protocol):
    """What a GDAL can do for paths that begin with `/vsi`."""

    def read_file(self, path: str) -> bytes | None:
        """Read a whole file; None if there is none."""

    def list_folder(self, path: str) -> list[str]:
        """List a folder; nothing if there is none."""


@frozen
class File:
    """A file that can be read when it is needed."""

    path: str
    open: Callable[[], IO[bytes]]
    known_start: Callable[[], bytes] = bytes
    """Gives its first bytes, where those are at hand."""
    known_digest: Callable[[], bytes] = bytes

    @classmethod
    def in_memory(cls, path: str, data: bytes) -> File:
        """Wrap bytes that are already read."""
        return cls(path, lambda: io.BytesIO(data), known_start=lambda: data)

    @classmethod
    def deferred(cls, path: str, start: bytes, digest: bytes, read: Callable[[], bytes]) -> File:
        """Stand for a file that is costly to read."""
        return cls(
            path=path,
            open=lambda: io.BytesIO(read()),
            known_start=lambda: start,
            known_digest=lambda: digest,
        )

    @property
    def name(self) -> str:
        """The path's last part."""
        return os.path.basename(self.path)

    def read(self, size: int = -1) -> bytes:
        """Read all of the file, or its first bytes."""
        try:
            if 0 <= size <= len(start := self.known_start()):
                return start[:size]
            with self.open() as stream:
                return stream.read(size)
        except OSError as error:
            raise self._unreadable(error) from None

    def with_start_kept(self) -> File:
        """Read once the first bytes, which several steps look at. Most modules have no more."""
        if self.known_start():
            return self
        start = self.read(USUAL_START)
        if len(start) < USUAL_START:
            return File.in_memory(self.path, start)
        return replace(self, known_start=lambda: start)

    def chunks(self) -> Iterator[bytes]:
        """Read all of the file, a piece at a time."""
        try:
            with self.open() as stream:
                while chunk := stream.read(_CHUNK):
                    yield chunk
        except OSError as error:
            raise self._unreadable(error) from None

    def digest(self) -> bytes:
        """Give the SHA-256 of its bytes."""
        try:
            if known := self.known_digest():
                return known
        except OSError as error:
            raise self._unreadable(error) from None
        digest = hashlib.sha256()
        for chunk in self.chunks():
            digest.update(chunk)
        return digest.digest()

    def _unreadable(self, error: OSError) -> DataError:
        return DataError(f"{self.path}: it cannot be read: {error.strerror or error}.")


class FileSystem:
    """Reads local and virtual paths, and remembers enough to tell when they have changed."""

    def __init__(self, virtual: VirtualFiles | None = None) -> None:
        self.virtual = virtual
        self._witnesses: dict[Hashable, tuple[Callable[[], Hashable], Hashable]] = {}

    def is_unchanged(self) -> bool:
        """Whether everything that was looked at is as it was."""
        return all(look() == seen for look, seen in list(self._witnesses.values()))

    def is_file(self, path: str) -> bool:
        """Whether a path is a regular file."""
        if not _is_virtual(path):
            return os.path.isfile(path)
        return not self.names(path) and self._gdal(path).read_file(path) is not None

    def is_folder(self, path: str) -> bool:
        """Whether a path is a folder."""
        return bool(self.names(path)) if _is_virtual(path) else os.path.isdir(path)

    def names(self, folder: str, watch: Callable[[str], object] | None = None) -> list[str]:
        """List a folder. A later change counts only among the names that `watch` accepts."""
        if _is_virtual(folder):
            names = sorted(self._gdal(folder).list_folder(folder))
        else:
            try:
                names = sorted(os.listdir(folder or "."))
            except OSError:
                names = []
        if watch:
            seen = tuple(filter(watch, names))
            self._witnesses[folder, watch] = (
                lambda: tuple(filter(watch, self.names(folder))),
                seen,
            )
        return names

    def entries_named(self, folder: str, spellings: Sequence[str]) -> list[str]:
        """Find a name in any case. In a long folder, try only the spellings given."""

        def look() -> tuple[str, ...]:
            listed = self.names(folder) if _is_virtual(folder) else _first_names(folder)
            found = {name for name in listed if name.lower() == spellings[0].lower()}
            if len(listed) >= _SHORT_FOLDER and not found:
                found = {name for name in spellings if os.path.isdir(os.path.join(folder, name))}
            return tuple(sorted(found))

        seen = look()
        self._witnesses[folder, spellings[0]] = (look, seen)
        return [os.path.join(folder, name) for name in seen]

    def file(self, path: str) -> File:
        """Give a file, to be read later."""
        if not _is_virtual(path):
            self._witnesses.setdefault(path, (lambda: _stamp(path), _stamp(path)))
            return File(path, lambda: _open_regular(path))
        # A virtual file has no reliable date, and its GDAL may be gone when it is needed.
        gdal = self._gdal(path)
        data = gdal.read_file(path) or b""
        self._witnesses[path] = (lambda: _digest(gdal.read_file(path) or b""), _digest(data))
        return File.in_memory(path, data)

    def _gdal(self, path: str) -> VirtualFiles:
        if self.virtual is None:
            raise DataError(f"{path}: no GDAL could be reached to read this virtual path.")
        return self.virtual


def _is_virtual(path: str) -> bool:
    return path.startswith("/vsi") and not os.path.exists("/" + path.split("/")[1])


def _first_names(folder: str) -> list[str]:
    try:
        with os.scandir(folder) as entries:
            return [entry.name for entry in itertools.islice(entries, _SHORT_FOLDER)]
    except OSError:
        return []


def _digest(data: bytes) -> bytes:
    return hashlib.blake2b(data).digest()


def _stamp(path: str) -> Hashable:
    try:
        status = os.stat(path)
    except OSError:
        return None
    return status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns


def _open_regular(path: str) -> IO[bytes]:
    if not stat.S_ISREG(os.stat(path).st_mode):  # Opening a pipe would wait for ever.
        raise OSError("it is not a regular file")
    return open(path, "rb")
