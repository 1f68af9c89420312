"""Open a GIS file without touching its folder, and read its layers."""

from __future__ import annotations

import os
import shutil
import tempfile
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import pyogrio

from ...errors import DataError, SdtsError
from ...model import Layer, Log, chosen_layers
from ..encodings import beginning_of, read_bytes
from ..stand_ins import shown_as
from . import geojson
from .layer import LayerReader

_QGIS_TABLES = ("layer_styles", "qgis_projects")
_SQLITE_HEAD = b"SQLite format 3\0"
_WRITE_AHEAD_BYTES = slice(18, 20)


class UnknownFormatError(DataError):
    """A file that no GDAL driver takes for its own."""


def layer_names(path: str, encoding: str | None) -> list[str]:
    """List the layers of a file."""
    with _opened(path, encoding, Log()) as (readable, _, _):
        return _layer_names(readable)


def read_ogr(path: str, names: Sequence[str], encoding: str | None, log: Log) -> list[Layer]:
    """Read the named layers of a file, or all of them."""
    with _opened(path, encoding, log) as (readable, survey, own_log):
        chosen = chosen_layers(_layer_names(readable), names, readable)
        _warn_of_plain_kml(readable, own_log)
        reader = LayerReader(readable, encoding, survey, own_log)
        return [reader.read(name) for name in chosen]


def _warn_of_plain_kml(path: str, log: Log) -> None:
    """Tell what is lost without LIBKML, which pyogrio's wheels for older systems lack."""
    if "LIBKML" in pyogrio.list_drivers() or not os.path.isfile(path):
        return
    is_kml = "<kml" in beginning_of(read_bytes(path, 8000))
    if is_kml and b"ExtendedData" in read_bytes(path):
        message = (
            "Its ExtendedData fields were not read, since pyogrio's GDAL has no LIBKML driver. "
            "Convert it to a GeoPackage with ogr2ogr or QGIS first."
        )
        log.add("warning", "extensions-lost", path, message)


def _layer_names(path: str) -> list[str]:
    return [str(name) for name, _ in pyogrio.list_layers(path) if name not in _QGIS_TABLES]


@contextmanager
def _opened(
    path: str, encoding: str | None, log: Log
) -> Iterator[tuple[str, geojson.Survey | None, Log]]:
    """Give the path that GDAL is to read, a survey if it is GeoJSON, and the log to use."""
    with tempfile.TemporaryDirectory() as folder:
        readable, survey = path, None
        if os.path.isfile(path) and geojson.is_json(path):
            readable, survey = geojson.surveyed(path, folder, encoding, log)
        elif os.path.isfile(path) and _would_leave_files(path):
            readable = _private_copy(path, folder)
        with shown_as(readable, path, log) as own_log, _in_our_terms(readable, own_log):
            yield readable, survey, own_log


def _would_leave_files(path: str) -> bool:
    """Whether GDAL would write beside it: a .gfs for GML, or SQLite's write-ahead log."""
    head = read_bytes(path, 8000)
    if head.startswith(_SQLITE_HEAD):
        return 2 in head[_WRITE_AHEAD_BYTES]
    text = beginning_of(head)
    return text.startswith("<") and "opengis.net/gml" in text and "OGRVRTDataSource" not in text


def _private_copy(path: str, folder: str) -> str:
    source = Path(path)
    companions = (source.stem + ".gfs", source.name + "-wal", source.name)
    try:
        for each in source.parent.iterdir():
            if each.is_file() and (each.name in companions or each.suffix.lower() == ".xsd"):
                shutil.copy2(each, folder)
    except OSError as error:
        raise DataError(f"{path}: no working copy could be made: {error.strerror}.") from None
    return os.path.join(folder, source.name)


@contextmanager
def _in_our_terms(path: str, log: Log) -> Iterator[None]:
    """Turn GDAL's warnings into findings, and its errors into ours."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            yield
        except SdtsError:
            raise
        except UnicodeDecodeError:
            raise DataError(f"{path}: the name of a layer is not in UTF-8. Rename it.") from None
        except (RuntimeError, ValueError, OverflowError) as error:  # pyogrio has no single root.
            cause = str(error).partition("; It might help")[0].rstrip(".")
            kind = UnknownFormatError if "not recognized as" in cause else DataError
            raise kind(f"{path}: GDAL cannot read it: {cause}.") from None
    for warning in caught:
        if warning.category is RuntimeWarning:  # pyogrio's category for GDAL's own warnings.
            log.add("warning", "gdal", path, str(warning.message))
