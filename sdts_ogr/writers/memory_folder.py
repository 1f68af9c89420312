"""A folder in the memory of pyogrio's GDAL.

Most of GDAL's drivers pass over a failed write, and leave a file that is cut short but still opens.
So GDAL writes into memory, where that cannot happen, and Python copies the bytes to disk.
"""

from __future__ import annotations

import ctypes
import importlib
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path

import pyogrio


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
    top = f"/vsimem/sdts_ogr_{uuid.uuid4().hex}"
    gdal.VSIMkdir(top.encode(), 0o755)
    try:
        yield top
        for name in pyogrio.vsi_listtree(top):
            if not name.endswith("/"):
                _copy(gdal, name, folder / name[len(top) + 1 :])
    finally:
        with suppress(OSError):
            pyogrio.vsi_rmtree(top)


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
            library.VSIGetMemFileBuffer.restype = ctypes.c_void_p
            if _shares_memory(library):
                return library
    return None


def _shares_memory(library: ctypes.CDLL) -> bool:
    probe = f"/vsimem/sdts_ogr_{uuid.uuid4().hex}"
    library.VSIMkdir(probe.encode(), 0o755)
    try:
        pyogrio.vsi_listtree(probe)
    except FileNotFoundError:
        return False
    finally:
        library.VSIRmdir(probe.encode())
    return True
