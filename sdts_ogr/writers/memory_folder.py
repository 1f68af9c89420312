"""A folder in the memory of pyogrio's GDAL.

Most of GDAL's drivers pass over a failed write, and leave a file that is cut short but still opens.
So GDAL writes into memory, where that cannot happen, and Python copies the bytes to disk.
"""

from __future__ import annotations

import ctypes
import importlib
import posixpath
import uuid
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path

import pyogrio

_UPDATE, _VECTOR = 0x01, 0x04
_GIVING_POINTERS = (
    "VSIGetMemFileBuffer",
    "CPLGetLastErrorMsg",
    "GDALOpenEx",
    "GDALDatasetGetLayerByName",
    "GDALDatasetGetLayer",
    "GDALDatasetCopyLayer",
)


def is_available() -> bool:
    """Whether GDAL's memory can be reached. If not, GDAL writes straight to disk."""
    return _gdal() is not None


@contextmanager
def written_through_memory(folder: Path) -> Iterator[str]:
    """Give the path of a folder for GDAL to write in. What it writes ends up in `folder`."""
    gdal = _gdal()
    if gdal is None:
        yield str(folder)
        return
    with _new_folder(gdal) as top:
        yield top
        for name in pyogrio.vsi_listtree(top):
            if not name.endswith("/"):
                _copy(gdal, name, folder / name[len(top) + 1 :])


@contextmanager
def _new_folder(gdal: ctypes.CDLL) -> Iterator[str]:
    top = f"/vsimem/sdts_ogr_{uuid.uuid4().hex}"
    gdal.VSIMkdir(top.encode(), 0o755)
    try:
        yield top
    finally:
        gdal.VSIRmdirRecursive(top.encode())


@contextmanager
def added_to(target: str, name: str, options: Mapping[str, str]) -> Iterator[str]:
    """Give a path at which to write a layer that then joins `target`.

    pyogrio adds a layer only to a dataset on disk, and would replace one in memory.
    """
    gdal = _gdal()
    if gdal is None:
        yield target
        return
    with _new_folder(gdal) as top:
        alone = f"{top}/{posixpath.basename(target)}"
        yield alone
        _copy_layer(gdal, alone, target, name, options)


def _copy_layer(
    gdal: ctypes.CDLL, source: str, target: str, name: str, options: Mapping[str, str]
) -> None:
    texts = [f"{key}={value}".encode() for key, value in options.items()]
    option_list = (ctypes.c_char_p * (len(texts) + 1))(*texts, None)
    with _opened(gdal, source, _VECTOR) as old, _opened(gdal, target, _VECTOR | _UPDATE) as new:
        # SQLite lists no plain table, and FileGDB may have changed the name.
        found = gdal.GDALDatasetGetLayerByName(old, name.encode())
        layer = ctypes.c_void_p(found or gdal.GDALDatasetGetLayer(old, 0))
        if not layer or not gdal.GDALDatasetCopyLayer(new, layer, name.encode(), option_list):
            raise RuntimeError(ctypes.string_at(gdal.CPLGetLastErrorMsg()).decode(errors="replace"))


@contextmanager
def _opened(gdal: ctypes.CDLL, path: str, flags: int) -> Iterator[ctypes.c_void_p]:
    dataset = ctypes.c_void_p(gdal.GDALOpenEx(path.encode(), flags, None, None, None))
    if not dataset:
        raise RuntimeError("what was written cannot be opened")
    try:
        yield dataset
    finally:
        gdal.GDALClose(dataset)


def _copy(gdal: ctypes.CDLL, name: str, target: Path) -> None:
    size = ctypes.c_uint64()
    address = gdal.VSIGetMemFileBuffer(name.encode(), ctypes.byref(size), 0)
    target.parent.mkdir(parents=True, exist_ok=True)
    with target.open("wb") as file:
        if size.value:
            file.write((ctypes.c_char * size.value).from_address(address))


@cache
def _gdal() -> ctypes.CDLL | None:
    """Find the library that pyogrio is bound to, which offers no way to read a file in memory."""
    extension = Path(importlib.import_module("pyogrio._ogr").__file__ or "")
    # On Windows a module does not lend the functions of its libraries.
    bundled = extension.parents[1].glob("pyogrio.libs/gdal*.dll")
    for path in (extension, *bundled, "gdal.dll"):
        with suppress(OSError, AttributeError):
            library = ctypes.CDLL(str(path))
            for name in _GIVING_POINTERS:
                getattr(library, name).restype = ctypes.c_void_p
            if _shares_memory(library):
                return library
    return None


def _shares_memory(library: ctypes.CDLL) -> bool:
    with _new_folder(library) as probe:
        try:
            pyogrio.vsi_listtree(probe)
        except FileNotFoundError:
            return False
    return True
