"""Find the GDAL libraries of this process. There may be several: each wheel carries its own."""

from __future__ import annotations

import ctypes
import os
import re
import sys
from collections.abc import Iterator
from ctypes import byref, c_char_p, c_void_p
from functools import cache
from pathlib import Path
from typing import Any

from .gdal import Gdal

_BY_ADDRESS, _UNCOUNTED = 0x4, 0x2  # Flags of GetModuleHandleExW.
_EXTENSIONS = ("osgeo._gdal", "pyogrio._ogr", "fiona._env", "rasterio._env")
# OSGeo4W has gdal311.dll, MSYS2 libgdal-37.dll, and a wheel adds a hash to the name.
_GDAL_DLL = re.compile(rb"(?<![\w.-])(?:lib)?gdal[\w.-]*\.dll(?=\0)", re.IGNORECASE)
_known: dict[int, Gdal] = {}


class _SymbolInfo(ctypes.Structure):
    _fields_ = (("file", c_char_p), ("base", c_void_p), ("name", c_char_p), ("address", c_void_p))


def _is_windows() -> bool:
    return sys.platform == "win32"


def _windows_module(flags: int, name_or_address: Any) -> ctypes.CDLL | None:
    handle = c_void_p()
    kernel = ctypes.windll.kernel32  # type: ignore[attr-defined, unused-ignore]
    kernel.GetModuleHandleExW(flags | _UNCOUNTED, name_or_address, byref(handle))
    return ctypes.CDLL("gdal", handle=handle.value) if handle.value else None


def _library_at(address: int | None) -> ctypes.CDLL | None:
    if _is_windows():
        return _windows_module(_BY_ADDRESS, c_void_p(address))
    info = _SymbolInfo()
    if not ctypes.CDLL(None).dladdr(c_void_p(address), byref(info)):
        return None
    return ctypes.CDLL(os.fsdecode(info.file))


def _gdal_in(library: ctypes.CDLL | None) -> Gdal | None:
    """Give the one object that stands for the GDAL which a library is, or is linked to."""
    if library is None or not hasattr(library, "GDALVersionInfo"):
        return None
    address = ctypes.cast(library["GDALVersionInfo"], c_void_p).value or 0
    if address not in _known:
        _known.setdefault(address, Gdal(library))
    return _known[address]


def gdal_at(address: int | None) -> Gdal | None:
    """Find the GDAL whose code is at an address."""
    try:
        return _gdal_in(_library_at(address))
    except (OSError, AttributeError):
        return None


@cache
def gdal_behind(function: object) -> Gdal | None:
    """Find the GDAL that a built-in Python function belongs to."""
    if type(function) is not type(len):
        return None
    try:
        get_function = ctypes.pythonapi["PyCFunction_GetFunction"]
    except AttributeError:
        return None
    get_function.argtypes = [ctypes.py_object]
    get_function.restype = c_void_p
    return gdal_at(get_function(function))


def gdal_of(extension: str) -> Gdal | None:
    """Find the GDAL that an imported extension module is linked to."""
    path = getattr(sys.modules.get(extension), "__file__", None)
    return _gdal_of_file(path) if path else None


@cache
def _gdal_of_file(path: str) -> Gdal | None:
    try:
        if not _is_windows():
            return _gdal_in(ctypes.CDLL(path))
        # Windows looks up no name in a library's dependencies. The file names them, though.
        for name in _GDAL_DLL.findall(Path(path).read_bytes()):
            if gdal := _gdal_in(_windows_module(0, name.decode())):
                return gdal
    except OSError:
        pass
    return None


class _AnyGdal:
    """Virtual files for the Python interface: `/vsimem/` may belong to any GDAL in the process."""

    def read_file(self, path: str) -> bytes | None:
        for gdal in self._all():
            if (data := gdal.read_file(path)) is not None:
                return data
        return None

    def list_folder(self, path: str) -> list[str]:
        for gdal in self._all():
            if names := gdal.list_folder(path):
                return names
        return []

    def _all(self) -> Iterator[Gdal]:
        if not any(map(gdal_of, _EXTENSIONS)):
            try:
                import pyogrio  # noqa: F401
            except ImportError:
                return
        yield from filter(None, map(gdal_of, _EXTENSIONS))


ANY_GDAL = _AnyGdal()
