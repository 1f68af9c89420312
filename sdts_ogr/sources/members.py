"""Walk the files of one tar or zip, from front to back and within limits."""

from __future__ import annotations

import io
import lzma
import tarfile
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import IO

from . import names
from .streams import Budget, ForwardStream, decompressed

KEPT_UNASKED = 32 << 20
"""The most bytes of one member that are held in memory before anyone asks for them."""
ARCHIVE_DAMAGE = (
    OSError,
    EOFError,
    ImportError,
    OverflowError,
    RuntimeError,
    ValueError,
    lzma.LZMAError,
    tarfile.TarError,
    zipfile.BadZipFile,
    zlib.error,
)
"""What reading a damaged archive may raise."""

Members = Iterator[tuple[str, IO[bytes]]]


class DamagedHeaderError(ValueError):
    """A tar ends at a damaged header. The members before it are sound."""


def members_of(raw: IO[bytes], own_name: str, budget: Budget) -> Members:
    """Yield every file of an archive. One that is only compressed is called `own_name`."""
    stream = ForwardStream(raw)
    is_compressed = names.container_kind(stream.head) in names.COMPRESSIONS
    if is_compressed:
        stream = decompressed(stream, budget)
    kind = names.container_kind(stream.head)
    if kind == "zip" and not is_compressed:  # A compressed one may be a workbook or a KMZ.
        yield from zip_members(stream, budget, can_seek=True)
    elif kind == "tar":
        yield from tar_members(stream, budget, is_charged=is_compressed)
    else:
        yield own_name, stream.as_file()
    if is_compressed:
        stream.finish()


def zip_members(stream: ForwardStream, budget: Budget, can_seek: bool) -> Members:
    """Yield the files of a zip."""
    with ExitStack() as stack:
        raw = stream.raw if can_seek else stack.enter_context(_seekable_copy(stream))
        archive = stack.enter_context(zipfile.ZipFile(raw))
        for entry in archive.infolist():
            budget.spend(entry.file_size, members=1)
            if not entry.is_dir():
                with archive.open(entry) as member:
                    yield entry.filename, member


def tar_members(stream: ForwardStream, budget: Budget, is_charged: bool) -> Members:
    """Yield the files of a tar. `is_charged` says that the stream spends the budget itself."""
    stream.header_start = 0
    with tarfile.open(fileobj=stream.as_file(), mode="r:") as archive:
        for entry in archive:
            stream.header_start = archive.offset
            budget.spend(0 if is_charged else archive.offset - entry.offset, members=1)
            if entry.issparse():  # Its holes take no room in the archive.
                budget.spend(max(entry.size, 0))
            # Links are passed over, since they could point anywhere.
            if entry.isfile() and (member := archive.extractfile(entry)):
                yield entry.name, member
    stream.header_start = None
    # tarfile takes a damaged header for the end. A true end is a block of zeros.
    if stream.last_read.strip(b"\0\x1a\r\n"):
        raise DamagedHeaderError(
            "a header in the archive is damaged, so whatever follows it was not read"
        )


@contextmanager
def _seekable_copy(stream: ForwardStream) -> Iterator[IO[bytes]]:
    """Copy a zip that is itself packed, since its list of files is at its end."""
    start = io.BytesIO()
    for chunk in stream.chunks():
        start.write(chunk)
        if start.tell() > KEPT_UNASKED:
            import tempfile

            with tempfile.TemporaryFile() as file:
                file.write(start.getvalue())
                file.writelines(stream.chunks())
                yield file
            return
    yield start
