"""Unpack tar, zip and gzip in memory, within limits. Nothing is ever written to disk."""

from __future__ import annotations

import gzip
import io
import lzma
import tarfile
import zipfile
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from typing import IO, cast

from .. import limits
from ..errors import DataError, LimitError
from . import names
from .files import File

_CHUNK = 1 << 22
_KEPT_UNCOUNTED = 1 << 26
_DAMAGE = (
    *(OSError, EOFError, zlib.error, lzma.LZMAError, tarfile.TarError, zipfile.BadZipFile),
    *(RuntimeError, ValueError, OverflowError),
)


@dataclass
class Budget:
    """What one source may still unpack."""

    source: str
    size: int = limits.UNPACKED_BYTES
    members: int = limits.ARCHIVE_MEMBERS

    def spend(self, size: int, members: int = 0) -> None:
        """Refuse the source once it is past a limit."""
        self.size -= size
        self.members -= members
        if self.size < 0 or self.members < 0:
            past = (
                f"{limits.UNPACKED_BYTES >> 20:,} MiB"
                if self.size < 0
                else f"{limits.ARCHIVE_MEMBERS:,} files"
            )
            raise LimitError(
                f"{self.source}: it unpacks to over {past}, which is the limit. "
                "If it is sound, unpack it yourself and open the folder."
            )


def unpack(file: File, budget: Budget, depth: int = 0) -> Iterator[File]:
    """Yield the modules and READMEs in an archive, and in the archives that it holds."""
    if depth >= limits.ARCHIVE_DEPTH:
        raise LimitError(
            f"{file.path}: archives nest over {limits.ARCHIVE_DEPTH} deep, which is the limit."
        )
    try:
        with file.open() as raw:
            for name, stream in _members(raw, budget):
                parts = [part for part in name.replace("\\", "/").split("/") if part.strip(".")]
                if any(map(names.is_litter, parts)):
                    continue
                path = "/".join([file.path, *parts])
                head = stream.read(names.HEAD_SIZE)
                is_module = bool(parts and names.module_file_name(parts[-1]))
                is_archive = bool(names.container_kind(head))
                if is_module or is_archive or (parts and names.is_readme(parts[-1])):
                    member = File.in_memory(path, head + stream.read())
                    if is_archive and not is_module:
                        yield from unpack(member, budget, depth + 1)
                    else:
                        yield without_gzip(member, budget)
    except _DAMAGE as error:
        raise DataError(f"{file.path}: the archive is damaged or cut short ({error}).") from None
    except MemoryError:
        raise LimitError(f"{file.path}: it unpacks to more than fits in memory.") from None


def without_gzip(file: File, budget: Budget) -> File:
    """Read through a module's own gzip, if it has one."""
    inflated: list[bytes] = []

    def open_plain() -> IO[bytes]:
        if not inflated:
            if names.container_kind(file.read(3)) != "gzip":
                return file.open()
            try:
                with file.open() as raw:
                    inflated.append(_inflate(raw, budget))
            except (EOFError, zlib.error) as error:
                raise OSError(f"its gzip compression is damaged ({error})") from None
        return io.BytesIO(inflated[0])

    return File(file.path, open_plain)


def _members(raw: IO[bytes], budget: Budget) -> Iterator[tuple[str, IO[bytes]]]:
    kind = names.container_kind(raw.read(names.HEAD_SIZE))
    raw.seek(0)
    if kind == "zip":
        with zipfile.ZipFile(raw) as archive:
            for entry in archive.infolist():
                budget.spend(entry.file_size, 1)
                if not entry.is_dir():
                    with archive.open(entry) as stream:
                        yield entry.filename, stream
        return
    if kind == "gzip":
        plain = cast("IO[bytes]", gzip.GzipFile(fileobj=raw))
        head = plain.read(names.HEAD_SIZE)
        plain.seek(0)
        if names.container_kind(head) != "tar":
            if names.container_kind(head):
                yield "", io.BytesIO(_inflate(raw, budget))
            return
        raw = plain
    yield from _tar_members(raw, budget)
    # Only the end of a gzip stream has the checksum that proves what was read.
    while kind == "gzip" and (rest := raw.read(_CHUNK)):
        budget.spend(len(rest))


def _tar_members(raw: IO[bytes], budget: Budget) -> Iterator[tuple[str, IO[bytes]]]:
    class CountedHeader(tarfile.TarInfo):
        """Charges for each header's size before tarfile reads a long name of that size."""

        @classmethod
        def frombuf(cls, buf: bytes | bytearray, encoding: str, errors: str) -> CountedHeader:
            header = super().frombuf(buf, encoding, errors)
            budget.spend(abs(header.size), 1)
            return header

    with tarfile.open(fileobj=raw, mode="r:", tarinfo=CountedHeader) as archive:
        for entry in archive:
            # Links are passed over, since they could point anywhere.
            if entry.isfile() and not entry.issparse() and (stream := archive.extractfile(entry)):
                budget.spend(entry.size if "size" in entry.pax_headers else 0)
                yield entry.name, stream


def _inflate(raw: IO[bytes], budget: Budget) -> bytes:
    """Gunzip. A large stream is measured before it is kept, so that a bomb costs no memory."""
    raw.seek(0)
    with gzip.GzipFile(fileobj=raw) as plain:
        data = plain.read(_KEPT_UNCOUNTED)
        budget.spend(len(data))
        if len(data) < _KEPT_UNCOUNTED:
            return data
        while chunk := plain.read(_CHUNK):
            budget.spend(len(chunk))
        plain.seek(0)
        return plain.read()
