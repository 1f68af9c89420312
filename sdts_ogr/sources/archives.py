"""Find the modules in archives, however they nest. No name from an archive reaches disk."""

from __future__ import annotations

import hashlib
import io
import itertools
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cache, partial

from .. import limits
from ..errors import DataError, LimitError
from ..frozen import frozen
from . import names
from .files import File
from .members import (
    ARCHIVE_DAMAGE,
    KEPT_UNASKED,
    DamagedHeaderError,
    Members,
    tar_members,
    zip_members,
)
from .streams import Budget, ForwardStream, decompressed

_KEPT_START = 1 << 18


@frozen
class Unreadable:
    """Something that looks like SDTS, or like an archive, but cannot be read."""

    path: str
    message: str
    """A sentence that begins with the path."""
    is_damage: bool = False
    """Whether unpacking broke off, so that nothing else from that archive can be trusted."""

    @classmethod
    def because(cls, path: str, cause: str, is_damage: bool = False) -> Unreadable:
        """Describe a file."""
        return cls(path=path, message=f"{path}: {cause}.", is_damage=is_damage)


@dataclass
class Unpacking:
    """One pass through a source: what it may still unpack, and what it could not."""

    budget: Budget
    unreadable: list[Unreadable] = field(default_factory=list)

    def files_in(self, archive: File) -> Iterator[File]:
        """Yield the modules and READMEs in an archive, and in the archives that it holds."""
        for number, (path, stream) in enumerate(self.members(archive)):
            if not names.module_file_name(path.rpartition("/")[2]):
                yield File.in_memory(path, b"")  # That a README is there is all that matters.
                continue
            with self._noting_damage(path):
                member = _kept_or_deferred(archive, number, path, stream)
                yield without_compression(member, self.budget)

    def members(self, archive: File) -> Iterator[tuple[str, ForwardStream]]:
        """Yield the path of each module and README, with its bytes still unread."""
        with self._noting_damage(archive.path), archive.open() as raw:
            yield from self._inside(archive.path, ForwardStream(raw), depth=0)

    def note_if_misnamed(self, path: str, head: bytes) -> None:
        """Note a file that is no archive of ours, though its name says that it holds files."""
        name = path.rpartition("/")[2]
        if names.is_named_as_archive(name):
            usual = "it is named like an archive, but is none, or begins damaged. Fetch it again"
            self.unreadable.append(Unreadable.because(path, names.unread_packing(head) or usual))

    @contextmanager
    def _noting_damage(self, path: str) -> Iterator[None]:
        try:
            yield
        except ARCHIVE_DAMAGE as error:
            cause = f"the archive is damaged or cut short ({error})"
            self.unreadable.append(Unreadable.because(path, cause, is_damage=True))
        except MemoryError:
            raise LimitError(f"{path}: it unpacks to more than fits in memory.") from None

    def _inside(
        self, path: str, stream: ForwardStream, depth: int
    ) -> Iterator[tuple[str, ForwardStream]]:
        if depth >= limits.ARCHIVE_DEPTH:
            raise LimitError(
                f"{path}: archives nest over {limits.ARCHIVE_DEPTH} deep, which is the limit."
            )
        is_compressed = names.container_kind(stream.head) in names.COMPRESSIONS
        if is_compressed:
            stream = decompressed(stream, self.budget)
        kind = names.container_kind(stream.head)
        if kind is None:
            self.note_if_misnamed(path, stream.head)
            return
        if kind in names.COMPRESSIONS:
            yield from self._inside(path, stream, depth + 1)
        elif kind == "zip":
            entries = zip_members(stream, self.budget, can_seek=depth == 0 and not is_compressed)
            yield from self._wanted(path, entries, depth)
        else:
            yield from self._wanted(path, self._tar_members(path, stream, is_compressed), depth)
        if is_compressed:
            stream.finish()

    def _wanted(
        self, archive: str, entries: Members, depth: int
    ) -> Iterator[tuple[str, ForwardStream]]:
        for name, raw in entries:
            parts = [part for part in name.replace("\\", "/").split("/") if part.strip(".")]
            if not parts or any(map(names.is_litter, parts)):
                continue
            path, stream = "/".join([archive, *parts]), ForwardStream(raw)
            if names.module_file_name(parts[-1]) or names.is_readme(parts[-1]):
                yield path, stream
            elif names.container_kind(stream.head):
                with self._noting_damage(path):
                    yield from self._inside(path, stream, depth + 1)
            else:
                self.note_if_misnamed(path, stream.head)

    def _tar_members(self, path: str, stream: ForwardStream, is_charged: bool) -> Members:
        try:
            yield from tar_members(stream, self.budget, is_charged)
        except DamagedHeaderError as error:
            self.unreadable.append(Unreadable.because(path, str(error)))


def without_compression(file: File, budget: Budget) -> File:
    """Read through a module's own gzip, bzip2 or xz, if it has one."""

    @cache
    def plain() -> File:
        stored = file.with_start_kept()
        head = stored.read(names.HEAD_SIZE)
        if cause := names.unread_packing(head):
            raise DataError(f"{file.path}: {cause}.")
        if names.container_kind(head) not in names.COMPRESSIONS:
            return stored
        # A large stream is measured before it is kept, so that a bomb costs no memory.
        with _inflating(file, budget) as stream:
            start, digest = _start_and_digest(stream)
        if len(start) <= KEPT_UNASKED:
            return File.in_memory(file.path, start)
        return File.deferred(file.path, start[:_KEPT_START], digest, partial(_inflated, file))

    return File(
        path=file.path,
        open=lambda: plain().open(),
        known_start=lambda: plain().known_start(),
        known_digest=lambda: plain().known_digest(),
    )


@contextmanager
def _inflating(file: File, budget: Budget) -> Iterator[ForwardStream]:
    try:
        with file.open() as raw:
            yield decompressed(ForwardStream(raw), budget)
    except ARCHIVE_DAMAGE as error:
        raise OSError(f"its compression is damaged ({error})") from None


def _inflated(file: File) -> bytes:
    with _inflating(file, Budget(file.path)) as stream:
        return _whole(stream)


def _kept_or_deferred(archive: File, number: int, path: str, stream: ForwardStream) -> File:
    start, digest = _start_and_digest(stream)
    if len(start) <= KEPT_UNASKED:
        return File.in_memory(path, start)
    return File.deferred(path, start[:_KEPT_START], digest, partial(_read_again, archive, number))


def _start_and_digest(stream: ForwardStream) -> tuple[bytes, bytes]:
    """Keep a stream if it is small. Of a large one give a little more than that, and a digest."""
    start = io.BytesIO()
    for chunk in stream.chunks():
        start.write(chunk)
        if start.tell() > KEPT_UNASKED:
            digest = hashlib.sha256(start.getvalue())
            for rest in stream.chunks():
                digest.update(rest)
            return start.getvalue(), digest.digest()
    return start.getvalue(), b""


def _read_again(archive: File, number: int) -> bytes:
    members = Unpacking(Budget(archive.path)).members(archive)
    try:
        for _, stream in itertools.islice(members, number, None):
            return _whole(stream)
    except ARCHIVE_DAMAGE as error:
        raise OSError(str(error)) from None
    raise OSError("its archive has changed")


def _whole(stream: ForwardStream) -> bytes:
    data = io.BytesIO()
    data.writelines(stream.chunks())
    return data.getvalue()
