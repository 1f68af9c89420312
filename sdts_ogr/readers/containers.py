"""Find the datasets that an archive, a folder or standard input holds."""

from __future__ import annotations

import os
import re
import shutil
import stat
import sys
from collections.abc import Iterable
from pathlib import Path
from typing import IO

from ..errors import DataError, UsageError
from ..sources import ARCHIVE_DAMAGE, HEAD_SIZE, Budget, container_kind, is_litter, members_of
from .encodings import beginning_of, read_bytes

STANDARD_INPUT = ("-", "/vsistdin/", "/dev/stdin")
TEXT_SUFFIXES = (".csv", ".tsv", ".txt", ".psv", ".xyz", ".pnt", ".asc")
WORKBOOK_SUFFIXES = (".xlsx", ".xlsm", ".ods")
GIS_SUFFIXES = (
    ".shp",
    ".gpkg",
    ".geojson",
    ".geojsonl",
    ".geojsons",
    ".topojson",
    ".fgb",
    ".gml",
    ".kml",
    ".kmz",
    ".gpx",
    ".tab",
    ".mif",
    ".sqlite",
    ".dgn",
    ".gdb",
    ".dxf",
)
_NO_DATA = re.compile("(?i)readme|licen[cs]e|~[$]")
_SIGNATURES = (
    (r"SQLite format 3", ".gpkg"),
    (r"fgb\x03", ".fgb"),
    (r"\x1e?\{", ".json"),
    (r"(?s)<.*<gpx", ".gpx"),
    (r"(?s)<.*<kml|<kml", ".kml"),
    (r"<gpx", ".gpx"),
    (r"<", ".gml"),
    (r"(?s)(999\s.*?\n\s*)?0\s+SECTION|AutoCAD Binary DXF", ".dxf"),
)


def is_stream(path: str) -> bool:
    """Whether a path names standard input or a pipe, which can be read only once."""
    if path in STANDARD_INPUT or path.startswith("/vsistdin?"):
        return True
    return os.path.exists(path) and stat.S_ISFIFO(os.stat(path).st_mode)


def saved_stream(path: str, folder: str) -> str:
    """Read a stream to its end, into a file whose suffix tells its format."""
    saved = Path(folder, "stdin")
    with saved.open("wb") as target:
        if path in STANDARD_INPUT or path.startswith("/vsistdin?"):
            if sys.stdin is None or sys.stdin.isatty():
                raise UsageError("Nothing is piped to standard input. Name a file, or pipe one.")
            shutil.copyfileobj(sys.stdin.buffer, target)
        else:
            with open(path, "rb") as pipe:
                shutil.copyfileobj(pipe, target)
    head = read_bytes(str(saved), HEAD_SIZE)
    if kind := container_kind(head):
        suffix = ".gz" if kind == "gzip" else f".{kind}"
    else:
        suffix = suffix_by_content(head) or ".csv"
    return str(saved.rename(saved.with_suffix(suffix)))


def suffix_by_content(head: bytes) -> str | None:
    """Tell a GIS format by its first bytes."""
    for text in (head.decode("latin-1"), beginning_of(head)):
        for pattern, suffix in _SIGNATURES:
            if re.match(pattern, text):
                return suffix
    return None


def is_archive(path: str) -> bool:
    """Whether a file is a zip, a tar or gzipped, and is no GIS format that is packed so."""
    is_packed_format = path.lower().endswith((".kmz", ".pbf", ".mvt"))
    return not is_packed_format and bool(container_kind(read_bytes(path, HEAD_SIZE)))


def unpack(path: str, folder: str) -> list[Path]:
    """Write an archive's files into a folder, and list them in the archive's order."""
    written = []
    try:
        with open(path, "rb") as raw:
            for name, stream in members_of(raw, Path(path).stem, Budget(path)):
                parts = [part for part in re.split(r"[/\\:]", name) if part.strip(".")]
                if parts and not any(map(is_litter, parts)):
                    written.append(Path(folder, *parts))
                    _copy(stream, written[-1])
    except ARCHIVE_DAMAGE as error:
        raise DataError(f"{path}: the archive is damaged or cut short ({error}).") from None
    return written


def datasets_among(files: Iterable[Path]) -> tuple[list[Path], list[Path]]:
    """Sort out the GIS datasets and the tables. Their companions and the like are neither."""
    files = list(dict.fromkeys(_whole_dataset(file) for file in files))
    present = {str(file).lower() for file in files}
    gis, tables = [], []
    for file in files:
        suffix = file.suffix.lower()
        owners = (str(file.with_suffix(each)).lower() for each in (".shp", ".tab"))
        is_alone = present.isdisjoint(owners)
        if suffix in GIS_SUFFIXES or (suffix == ".dbf" and is_alone) or _is_geojson(file):
            gis.append(file)
        elif _NO_DATA.match(file.name):
            continue
        elif suffix in WORKBOOK_SUFFIXES or (suffix in (*TEXT_SUFFIXES, ".dat") and is_alone):
            tables.append(file)
    return gis, tables


def _is_geojson(file: Path) -> bool:
    if file.suffix.lower() != ".json" or not file.is_file():
        return False
    return bool(re.search(r'(?i)"(features?|topology)"', beginning_of(read_bytes(str(file), 8000))))


def _whole_dataset(file: Path) -> Path:
    """Give the folder, for one of the many files of a geodatabase."""
    is_a_part = file.parent.suffix.lower() == ".gdb"
    return file.parent if is_a_part else file


def _copy(stream: IO[bytes], target: Path) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    with target.open("wb") as output:
        shutil.copyfileobj(stream, output)
