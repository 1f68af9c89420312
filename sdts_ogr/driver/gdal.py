"""Call the C functions of one GDAL library. `osgeo` is absent from most hosts, or another GDAL."""

from __future__ import annotations

import ctypes
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from ctypes import CFUNCTYPE, POINTER, byref, c_char_p, c_int, c_int64, c_uint64, c_void_p
from dataclasses import dataclass, field
from typing import Any

from .. import limits

WARNING, FAILURE = 2, 3
_APP_DEFINED = 1
NO_WORDS = ("NO", "FALSE", "OFF", "0")
_LONGEST_PATH = 4096
_ErrorHandler = CFUNCTYPE(None, c_int, c_int, c_char_p)


class Handle(c_void_p):
    """A pointer to something of GDAL's. Unlike its parent it is not turned into an integer."""


@dataclass
class Messages:
    """What GDAL said while it was being listened to."""

    warnings: list[str] = field(default_factory=list)
    failures: list[str] = field(default_factory=list)


class Gdal:
    """One GDAL library that is already loaded."""

    def __init__(self, library: ctypes.CDLL) -> None:
        self.library = library
        self.version = int(self.text("GDALVersionInfo", "VERSION_NUM"))

    def function(self, name: str, result: Any) -> Any:
        """Look up a function, for a caller that will pass it C values many times."""
        function = self.library[name]
        function.restype = result
        return function

    def call(self, name: str, result: Any, *arguments: Any) -> Any:
        """Call a function. Text goes as a C string, and a list of texts as a string list."""
        return self.function(name, result)(*map(_to_c, arguments))

    def handle(self, name: str, *arguments: Any) -> Handle:
        """Call a function that gives a pointer."""
        return self.call(name, Handle, *arguments)

    def text(self, name: str, *arguments: Any) -> str:
        """Call a function that gives text which stays GDAL's."""
        return from_c(self.call(name, c_char_p, *arguments) or b"")

    def option(self, name: str) -> str:
        """Give a configuration option, or nothing."""
        return self.text("CPLGetConfigOption", name, None)

    def flag(self, name: str, default: bool) -> bool:
        """Give a configuration option that is a yes or a no."""
        value = self.option(name)
        return value.upper() not in NO_WORDS if value else default

    def program(self) -> str:
        """Give the path of the running program, or nothing."""
        path = ctypes.create_string_buffer(_LONGEST_PATH)
        is_known = self.function("CPLGetExecPath", c_int)(path, _LONGEST_PATH - 1)
        return from_c(path.value) if is_known else ""

    def driver(self, name: str) -> Handle:
        """Give a registered driver, or a null pointer."""
        return self.handle("GDALGetDriverByName", name)

    def demote(self, name: str) -> None:
        """Move a driver to the end of the list, where it can still be asked for by name."""
        if driver := self.driver(name):
            self.call("GDALDeregisterDriver", None, driver)
            self.call("GDALRegisterDriver", c_int, driver)

    def set_metadata(self, owner: Handle, metadata: Mapping[str, str]) -> None:
        """Add items to the default domain of a dataset, band or layer."""
        for key, value in metadata.items():
            self.call("GDALSetMetadataItem", c_int, owner, key, value, None)

    def warn(self, message: str) -> None:
        """Raise a GDAL warning."""
        self._error(WARNING, message)

    def fail(self, message: str) -> None:
        """Raise a GDAL error."""
        self._error(FAILURE, message)

    def debug(self, message: str) -> None:
        """Say something that shows with CPL_DEBUG=ON."""
        function = self.function("CPLDebug", None)
        function.argtypes = [c_char_p, c_char_p]
        function(b"PySDTS", b"%s", message.encode("utf-8", "replace"))

    @contextmanager
    def listening(self) -> Iterator[Messages]:
        """Collect this thread's messages instead of showing them, and leave no error behind."""
        messages = Messages()

        def collect(level: int, _number: int, text: bytes) -> None:
            if level >= FAILURE:
                messages.failures.append(from_c(text))
            elif level == WARNING:
                messages.warnings.append(from_c(text))

        handler = _ErrorHandler(collect)
        self.call("CPLPushErrorHandler", None, handler)
        try:
            yield messages
        finally:
            self.call("CPLPopErrorHandler", None)
            if messages.failures or messages.warnings:
                self.call("CPLErrorReset", None)

    def read_file(self, path: str) -> bytes | None:
        """Read a whole virtual file; None if there is none."""
        data = c_void_p()
        size = c_uint64()
        most = c_int64(limits.UNPACKED_BYTES)
        with self.listening():
            is_read = self.call("VSIIngestFile", c_int, None, path, byref(data), byref(size), most)
        if not is_read:
            return None
        try:
            return ctypes.string_at(data, size.value)
        finally:
            self.call("VSIFree", None, data)

    def list_folder(self, path: str) -> list[str]:
        """List a virtual folder."""
        listing = self.handle("VSIReadDir", path)
        names = texts_at(listing)
        self.call("CSLDestroy", None, listing)
        return [name.rstrip("/") for name in names if name not in (".", "..")]

    def _error(self, level: int, message: str) -> None:
        function = self.function("CPLError", None)
        # Only the fixed arguments are declared, as variadic calls on Apple silicon need.
        function.argtypes = [c_int, c_int, c_char_p]
        function(level, _APP_DEFINED, b"%s", message.encode("utf-8", "replace"))


def from_c(text: bytes) -> str:
    """Decode GDAL's text so that it can go back unchanged."""
    return text.decode("utf-8", "surrogateescape")


def texts_at(string_list: Handle) -> list[str]:
    """Read one of GDAL's string lists."""
    items = ctypes.cast(string_list, POINTER(c_char_p))
    texts: list[str] = []
    while items and (text := items[len(texts)]) is not None:
        texts.append(from_c(text))
    return texts


def _to_c(argument: Any) -> Any:
    if isinstance(argument, str):
        return argument.encode("utf-8", "surrogateescape")
    if isinstance(argument, list):
        string_list = c_char_p * (len(argument) + 1)  # It ends with a null pointer.
        return string_list(*map(_to_c, argument))
    return argument
