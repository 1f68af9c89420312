"""Store a transfer's files as a folder, a tar or a zip: whole, and the same bytes each time."""

from __future__ import annotations

import datetime
import gzip
import io
import os
import tarfile
import zipfile
from collections.abc import Mapping
from pathlib import Path
from typing import IO, Any

from .. import limits
from ..errors import DataError
from ..frozen import frozen
from ..sources import module_file_name
from ..staging import OutputExistsError, publish, staging
from ..standard import MASTER_DICTIONARY_NAMES

_ARCHIVES = (".tar.gz", ".tgz", ".tar", ".zip")
_FIRST_ZIP_TIME = (1980, 1, 1, 0, 0, 0)
_UNIX, _READABLE_FILE = 3, 0o100644


@frozen
class Destination:
    """Where a transfer goes, and what it may replace."""

    path: Path
    prefix: str
    is_dictionary: bool
    overwrite: bool

    @property
    def is_archive(self) -> bool:
        """Whether the name asks for an archive, not a folder."""
        return self.path.name.lower().endswith(_ARCHIVES)

    def check(self) -> list[Path]:
        """Refuse to replace anything unasked. Give the files that would be replaced."""
        outdated = self._occupants()
        if outdated and not self.overwrite:
            raise OutputExistsError(outdated[0])
        return outdated

    def _occupants(self) -> list[Path]:
        if not os.path.lexists(self.path):
            return []
        if self.is_archive and self.path.is_dir():
            raise DataError(f"{self.path}: it is a folder, so no archive can take its name.")
        if self.is_archive:
            return [self.path]
        if not self.path.is_dir():
            raise DataError(f"{self.path}: it is a file. Name a folder, a .tar.gz or a .zip.")
        return self._old_transfer()

    def _old_transfer(self) -> list[Path]:
        """List the README, and the transfer with this prefix or else the only one."""
        by_prefix: dict[str, list[Path]] = {}
        maps = set()
        paths = sorted(path for path in self.path.glob("*") if not path.is_dir())
        for path in paths:
            if parsed := module_file_name(path.name):
                by_prefix.setdefault(parsed.stem[:-4], []).append(path)
                if parsed.stem[-4:] not in MASTER_DICTIONARY_NAMES.values():
                    maps.add(parsed.stem[:-4])
        prefix = self.prefix
        if prefix not in by_prefix and len(maps) == 1 and not self.is_dictionary:
            prefix = maps.pop()
        readmes = [path for path in paths if path.name.upper() == "README"]
        return by_prefix.get(prefix, []) + readmes


def pack(files: Mapping[str, bytes], destination: Destination, time: datetime.datetime) -> None:
    """Write the files. Until all are written, whatever was there stays as it was."""
    path = destination.path
    if destination.is_archive and sum(map(len, files.values())) > limits.UNPACKED_BYTES // 2:
        raise DataError(f"{path}: an archive this large could not be read. Write a folder.")
    folder = path if path.is_dir() else path.parent
    with staging(folder, path.name) as staged:
        if destination.is_archive:
            _write_archive(files, staged / path.name, time)
        elif folder == path:
            _write_folder(files, staged)
        else:
            _write_folder(files, staged / path.name)
        publish(staged, folder, outdated=destination.check())


def _write_folder(files: Mapping[str, bytes], folder: Path) -> None:
    folder.mkdir(exist_ok=True)
    for name, data in files.items():
        (folder / name).write_bytes(data)


def _write_archive(files: Mapping[str, bytes], path: Path, time: datetime.datetime) -> None:
    with path.open("wb") as stream:
        if path.name.lower().endswith(".zip"):
            _write_zip(files, stream, time)
        elif path.name.lower().endswith("gz"):
            with gzip.GzipFile(
                filename="", mode="wb", compresslevel=6, fileobj=stream, mtime=time.timestamp()
            ) as packed:
                _write_tar(files, packed, time)
        else:
            _write_tar(files, stream, time)


def _write_zip(files: Mapping[str, bytes], stream: IO[bytes], time: datetime.datetime) -> None:
    with zipfile.ZipFile(stream, "w") as archive:
        for member, data in files.items():
            info = zipfile.ZipInfo(member, date_time=max(time.timetuple()[:6], _FIRST_ZIP_TIME))
            info.create_system = _UNIX
            info.external_attr = _READABLE_FILE << 16
            archive.writestr(info, data, compress_type=zipfile.ZIP_DEFLATED)


def _write_tar(files: Mapping[str, bytes], stream: Any, time: datetime.datetime) -> None:
    with tarfile.open(fileobj=stream, mode="w", format=tarfile.USTAR_FORMAT) as archive:
        for member, data in files.items():
            info = tarfile.TarInfo(member)
            info.size = len(data)
            info.mtime = int(time.timestamp())
            archive.addfile(info, io.BytesIO(data))
