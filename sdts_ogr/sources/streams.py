"""Read packed bytes once, from front to back, within limits."""

from __future__ import annotations

import gzip
import io
import lzma
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import IO, cast

from .. import limits
from ..errors import LimitError
from . import names

CHUNK = 1 << 20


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
        if self.size < 0:
            raise self._refusal(f"{limits.UNPACKED_BYTES >> 20:,} MiB")
        if self.members < 0:
            raise self._refusal(f"{limits.ARCHIVE_MEMBERS:,} files")

    def _refusal(self, limit: str) -> LimitError:
        return LimitError(
            f"{self.source}: it unpacks to over {limit}, which is the limit. "
            "If it is sound, unpack it yourself and open the folder."
        )


class ForwardStream:
    """A stream whose first bytes can be looked at. It never goes back, which would unpack twice."""

    def __init__(self, raw: IO[bytes], charge: Callable[[int], None] | None = None) -> None:
        self.raw = raw
        self._charge = charge
        self._position = 0
        self.head = self._fetch(names.HEAD_SIZE)
        self.last_read = b""
        self.header_start: int | None = None
        """In a tar, where the next member's headers begin."""

    def read(self, size: int) -> bytes:
        """Read some bytes. A header that claims a vast name is refused, whole or in pieces."""
        start = self._position if self.header_start is None else self.header_start
        if size < 0 or self._position + size - start > limits.ARCHIVE_HEADER_BYTES:
            raise ValueError(f"a header is over {limits.ARCHIVE_HEADER_BYTES >> 20} MiB, the limit")
        data = self.head[self._position : self._position + size]
        if len(data) < size:
            data += self._fetch(size - len(data))
        self._position += len(data)
        self.last_read = data
        return data

    def chunks(self) -> Iterator[bytes]:
        """Read all the rest."""
        while chunk := self.read(CHUNK):
            yield chunk

    def finish(self) -> None:
        """Read to the end, which alone has the checksum that proves what was unpacked."""
        for _ in self.chunks():
            pass

    def seek(self, position: int) -> int:
        """Skip ahead."""
        if position < self._position:
            raise ValueError("a header points backward")
        while self._position < position and self.read(min(position - self._position, CHUNK)):
            pass
        return self._position

    def tell(self) -> int:
        """Give the position."""
        return self._position

    def seekable(self) -> bool:
        """Tell readers that they may skip."""
        return True

    def as_file(self) -> IO[bytes]:
        """Give this to a reader that asks for a file, but needs no more than is here."""
        return cast("IO[bytes]", self)

    def _fetch(self, size: int) -> bytes:
        data = self.raw.read(size)
        if self._charge is not None:
            self._charge(len(data))
        return data


def decompressed(stream: ForwardStream, budget: Budget) -> ForwardStream:
    """Read through gzip, bzip2 or xz."""
    kind = names.container_kind(stream.head)
    plain: io.BufferedIOBase
    if kind == "gzip":
        plain = gzip.GzipFile(fileobj=stream.as_file(), mode="rb")
    elif kind == "bzip2":
        import bz2  # Some builds of Python lack it.

        plain = bz2.BZ2File(stream.as_file())
    else:
        plain = lzma.LZMAFile(stream.as_file())  # noqa: SIM115
    return ForwardStream(cast("IO[bytes]", plain), charge=budget.spend)
