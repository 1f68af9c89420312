"""Call the C functions of one GDAL library. `osgeo` is absent from most hosts, or another GDAL."""

from __future__ import annotations

import ctypes
import os
import sys
from ctypes import POINTER, byref, c_char_p, c_int, c_int64, c_uint64, c_void_p
from functools import cache
from typing import Any

from .. import limits

_WARNING, _FAILURE, _APP_DEFINED = 2, 3, 1
_BY_ADDRESS_UNCOUNTED = 0x4 | 0x2  # Flags of GetModuleHandleExW.
_EXTENSIONS = ("osgeo._gdal", "pyogrio._ogr", "fiona._env")


class _SymbolInfo(ctypes.Structure):
    _fields_ = (("file", c_char_p), ("base", c_void_p), ("name", c_char_p), ("address", c_void_p))


class Gdal:
    """One GDAL library that is already loaded."""

    def __init__(self, library: ctypes.CDLL) -> None:
        self._library = library
        self.version = int(self._call("GDALVersionInfo", c_char_p, b"VERSION_NUM"))

    def warn(self, message: str) -> None:
        """Raise a GDAL warning."""
        self._error(_WARNING, message)

    def fail(self, message: str) -> None:
        """Raise a GDAL error."""
        self._error(_FAILURE, message)

    def debug(self, message: str) -> None:
        """Say something that shows with CPL_DEBUG=ON."""
        function = self._library["CPLDebug"]
        function.argtypes, function.restype = [c_char_p, c_char_p], None
        function(b"PySDTS", b"%s", message.encode("utf-8", "replace"))

    def read_file(self, path: str) -> bytes | None:
        """Read a whole virtual file; None if there is none."""
        data, size = c_void_p(), c_uint64()
        self._call("CPLPushErrorHandler", None, self._library["CPLQuietErrorHandler"])
        try:
            most = c_int64(limits.UNPACKED_BYTES)
            done = self._call(
                "VSIIngestFile", c_int, None, _bytes(path), byref(data), byref(size), most
            )
        finally:
            self._call("CPLPopErrorHandler", None)
        if not done:
            self._call("CPLErrorReset", None)
            return None
        try:
            return ctypes.string_at(data, size.value)
        finally:
            self._call("VSIFree", None, data)

    def list_folder(self, path: str) -> list[str]:
        """List a virtual folder."""
        listing = self._call("VSIReadDir", POINTER(c_char_p), _bytes(path))
        names: list[str] = []
        while listing and (name := listing[len(names)]) is not None:
            names.append(name.decode("utf-8", "surrogateescape"))
        self._call("CSLDestroy", None, listing)
        return [name.rstrip("/") for name in names if name not in (".", "..")]

    def register_drivers(self) -> None:
        """Load the drivers again, and with them any Python driver that is new on the path."""
        self._call("GDALAllRegister", None)

    def demote(self, driver: str) -> None:
        """Move a driver to the end of the list, if there is one of that name."""
        if handle := self._call("GDALGetDriverByName", c_void_p, driver.encode()):
            self._call("GDALDeregisterDriver", None, c_void_p(handle))
            self._call("GDALRegisterDriver", c_int, c_void_p(handle))

    def _error(self, level: int, message: str) -> None:
        function = self._library["CPLError"]
        # Only the fixed arguments are declared, as variadic calls on Apple silicon need.
        function.argtypes, function.restype = [c_int, c_int, c_char_p], None
        function(level, _APP_DEFINED, b"%s", message.encode("utf-8", "replace"))

    def _call(self, name: str, result: Any, *arguments: Any) -> Any:
        function = self._library[name]
        function.restype = result
        return function(*arguments)


def _bytes(path: str) -> bytes:
    return path.encode("utf-8", "surrogateescape")


@cache
def gdal_behind(function: object) -> Gdal | None:
    """Find the GDAL that a built-in Python function belongs to."""
    if type(function) is not type(len):
        return None
    try:
        get_function = ctypes.pythonapi["PyCFunction_GetFunction"]
        get_function.argtypes, get_function.restype = [ctypes.py_object], c_void_p
        address = c_void_p(get_function(function))
        if sys.platform == "win32":
            handle = c_void_p()
            ctypes.windll.kernel32.GetModuleHandleExW(_BY_ADDRESS_UNCOUNTED, address, byref(handle))
            return Gdal(ctypes.CDLL("gdal", handle=handle.value)) if handle.value else None
        info = _SymbolInfo()
        if not ctypes.CDLL(None).dladdr(address, byref(info)):
            return None
        return Gdal(ctypes.CDLL(os.fsdecode(info.file)))
    except (OSError, AttributeError):
        return None


@cache
def _gdal_of_file(path: str) -> Gdal | None:
    try:
        return Gdal(ctypes.CDLL(path))
    except (OSError, AttributeError):  # Windows does not look through a library's dependencies.
        return None


def gdal_of(extension: str) -> Gdal | None:
    """Find the GDAL that an imported extension module is linked to."""
    path = getattr(sys.modules.get(extension), "__file__", None)
    return _gdal_of_file(path) if path else None


class _AnyGdal:
    """Virtual files for the Python interface: `/vsimem/` may belong to any GDAL in the process."""

    def read_file(self, path: str) -> bytes | None:
        return next((d for gdal in self._all() if (d := gdal.read_file(path)) is not None), None)

    def list_folder(self, path: str) -> list[str]:
        return next((names for gdal in self._all() if (names := gdal.list_folder(path))), [])

    def _all(self) -> list[Gdal]:
        if not any(map(gdal_of, _EXTENSIONS)):
            try:
                import pyogrio  # noqa: F401
            except ImportError:
                return []
        return [gdal for gdal in map(gdal_of, _EXTENSIONS) if gdal]


ANY_GDAL = _AnyGdal()
