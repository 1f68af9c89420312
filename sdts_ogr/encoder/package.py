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
from ..outputs import OutputExistsError, publish, staging
from ..sources import names
from ..standard.profiles import MASTER_DICTIONARY_NAMES

_ARCHIVES = (".tar.gz", ".tgz", ".tar", ".zip")
_FIRST_ZIP_YEAR = 1980


def check_destination(
    destination: Path, prefix: str, is_dictionary: bool, overwrite: bool
) -> list[Path]:
    """Refuse to replace anything unasked. Give the files of the transfer that would be replaced."""
    if _is_archive(destination):
        if destination.is_dir():
            raise DataError(f"{destination}: it is a folder, so no archive can take its name.")
        outdated = [destination] * os.path.lexists(destination)
    elif destination.is_dir():
        outdated = _old_transfer(destination, prefix, is_dictionary)
    elif os.path.lexists(destination):
        raise DataError(f"{destination}: it is a file. Name a folder, a .tar.gz or a .zip.")
    else:
        outdated = []
    if outdated and not overwrite:
        raise OutputExistsError(destination if _is_archive(destination) else outdated[0])
    return outdated


def write_package(
    files: Mapping[str, bytes],
    destination: Path,
    prefix: str,
    time: datetime.datetime,
    overwrite: bool,
) -> None:
    """Write the files. Until all are written, whatever was there stays as it was."""
    is_archive, is_there = _is_archive(destination), destination.is_dir()
    if is_archive and sum(map(len, files.values())) > limits.UNPACKED_BYTES // 2:
        raise DataError(f"{destination}: an archive this large could not be read. Write a folder.")
    folder = destination if is_there else destination.parent
    with staging(folder, destination.name) as staged:
        if is_archive:
            with (staged / destination.name).open("wb") as stream:
                _write_archive(files, stream, destination.name.lower(), time)
        else:
            target = staged if is_there else staged / destination.name
            target.mkdir(exist_ok=True)
            for name, data in files.items():
                (target / name).write_bytes(data)
        is_dictionary = f"{prefix}CATD.DDF" not in files
        publish(staged, folder, check_destination(destination, prefix, is_dictionary, overwrite))


def _is_archive(path: Path) -> bool:
    return path.name.lower().endswith(_ARCHIVES)


def _old_transfer(folder: Path, prefix: str, is_dictionary: bool) -> list[Path]:
    """List the README and the transfer with this prefix; or the only one, whatever its prefix."""
    by_prefix: dict[str, list[Path]] = {}
    maps = set()
    paths = sorted(path for path in folder.glob("*") if not path.is_dir())
    for path in paths:
        if parsed := names.module_file_name(path.name):
            by_prefix.setdefault(parsed.stem[:-4], []).append(path)
            if parsed.stem[-4:] not in MASTER_DICTIONARY_NAMES.values():
                maps.add(parsed.stem[:-4])
    if prefix not in by_prefix and len(maps) == 1 and not is_dictionary:
        prefix = maps.pop()
    return [*by_prefix.get(prefix, []), *(path for path in paths if path.name.upper() == "README")]


def _write_archive(
    files: Mapping[str, bytes], stream: IO[bytes], name: str, time: datetime.datetime
) -> None:
    if name.endswith(".zip"):
        stamp = (
            time.timetuple()[:6]
            if time.year >= _FIRST_ZIP_YEAR
            else (_FIRST_ZIP_YEAR, 1, 1, 0, 0, 0)
        )
        with zipfile.ZipFile(stream, "w") as archive:
            for member, data in files.items():
                info = zipfile.ZipInfo(member, stamp)
                info.create_system, info.external_attr = 3, 0o100644 << 16
                archive.writestr(info, data, zipfile.ZIP_DEFLATED)
    elif name.endswith("gz"):
        with gzip.GzipFile("", "wb", 6, stream, time.timestamp()) as packed:
            _write_tar(files, packed, time)
    else:
        _write_tar(files, stream, time)


def _write_tar(files: Mapping[str, bytes], stream: Any, time: datetime.datetime) -> None:
    with tarfile.open(fileobj=stream, mode="w", format=tarfile.USTAR_FORMAT) as archive:
        for member, data in files.items():
            info = tarfile.TarInfo(member)
            info.size, info.mtime = len(data), int(time.timestamp())
            archive.addfile(info, io.BytesIO(data))
