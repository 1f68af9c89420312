# gdal: DRIVER_NAME = "PySDTS"
# gdal: DRIVER_SUPPORTED_API_VERSION = [1]
# gdal: DRIVER_DCAP_VECTOR = "YES"
# gdal: DRIVER_DCAP_RASTER = "YES"
# gdal: DRIVER_DCAP_CREATECOPY = "YES"
# gdal: DRIVER_DCAP_VIRTUALIO = "YES"
# gdal: DRIVER_DMD_LONGNAME = "Spatial Data Transfer Standard (sdts-ogr)"
# gdal: DRIVER_DMD_EXTENSIONS = "ddf"
# gdal: DRIVER_DMD_CONNECTION_PREFIX = "PySDTS:"
# gdal: DRIVER_DMD_OPENOPTIONLIST = "<OpenOptionList><Option name='VIEW' type='string-select' default='MODULES' description='FEATURES shows the things on the map'><Value>MODULES</Value><Value>FEATURES</Value></Option><Option name='RAW' type='boolean' default='NO' description='Give values exactly as stored'/><Option name='TABLES' type='string-select' default='DATA' description='ALL adds the global, quality and dictionary modules'><Value>DATA</Value><Value>ALL</Value></Option><Option name='DICTIONARY' type='string' description='Path of an external data dictionary'/><Option name='ENCODING' type='string' description='Encoding of text; by default UTF-8, else Latin-1'/><Option name='TRANSFER' type='string' description='Which of several transfers to open'/><Option name='STRICT' type='boolean' default='NO' description='Stop at any error'/></OpenOptionList>"
# gdal: DRIVER_DMD_CREATIONOPTIONLIST = "<CreationOptionList><Option name='PROFILE' type='string-select' description='By default POINT for points alone, else CADD'><Value>POINT</Value><Value>CADD</Value></Option><Option name='LAYER' alias='LAYERS' type='string' description='Names, with commas between'/><Option name='OVERWRITE' type='boolean'/><Option name='AS_DICTIONARY' type='boolean'/><Option name='*' type='string' description='Each option below'/><Option name='PREFIX'/><Option name='S_SRS'/><Option name='T_SRS'/><Option name='TITLE'/><Option name='METADATA'/><Option name='RESOLUTION'/><Option name='VERTICAL_DATUM'/><Option name='Z_UNIT'/><Option name='LABEL_FIELD'/><Option name='ENTITY_FIELD'/><Option name='DICTIONARY'/><Option name='DRAWING_UNIT'/><Option name='ENCODING'/><Option name='TRANSFER'/><Option name='X_FIELD'/><Option name='Y_FIELD'/><Option name='Z_FIELD'/><Option name='COLUMNS'/><Option name='SEPARATOR'/><Option name='DECIMAL'/></CreationOptionList>"
"""GDAL's entry to sdts-ogr.

GDAL runs this file for every source that no earlier driver claims, in whatever Python it finds.
So it stays small, uses only old syntax, and imports the package only for a likely source.

GDAL reads the lines above without running Python, and only up to 1,000 characters each. That
leaves no room for each creation option's type, which GDAL asks for; the wildcard gives it.
DCAP_CREATE must not be among them: ogr2ogr would then fail before this file is loaded.
"""

from __future__ import annotations

import _thread
import contextlib
import os
import sys

import gdal_python_driver

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_HERE = os.path.dirname(os.path.abspath(__file__))
_UPDATE, _RASTER, _VECTOR, _VERBOSE = 0x01, 0x02, 0x04, 0x40
_ARCHIVE_STARTS = (b"\x1f\x8b", b"PK\x03\x04")


def _installation() -> dict[str, Any]:
    """Say where the package and its dependencies are: as `install` recorded, or around us."""
    record = os.path.join(_HERE, "ogr_PySDTS.json")
    if os.path.isfile(record):
        import json

        with open(record, encoding="utf-8") as file:
            return dict(json.load(file))
    above = os.path.dirname(_HERE)
    if os.path.basename(above) == "sdts_ogr":
        return {"package": above, "libraries": [os.path.dirname(above)]}
    environment = os.path.join(above, ".venv")
    version = f"python{sys.version_info.major}.{sys.version_info.minor}"
    return {
        "package": os.path.join(above, "sdts_ogr"),
        "libraries": [
            os.path.join(environment, "lib", version, "site-packages"),
            os.path.join(environment, "Lib", "site-packages"),
        ],
        "interpreters": [
            os.path.join(environment, "bin", "python"),
            os.path.join(environment, "Scripts", "python.exe"),
        ],
    }


def _import_driver_package(folder: str) -> Any:
    """Import the package by its path alone, so that nothing beside it shadows the host's own."""
    import importlib.util

    start = os.path.join(folder, "__init__.py")
    if "sdts_ogr" not in sys.modules and os.path.isfile(start):
        spec = importlib.util.spec_from_file_location("sdts_ogr", start)
        if spec and spec.loader:
            sys.modules["sdts_ogr"] = importlib.util.module_from_spec(spec)
            spec.loader.exec_module(sys.modules["sdts_ogr"])
    return importlib.import_module("sdts_ogr.driver")


def _function_of_this_gdal() -> Any:
    """Give a built-in function of the GDAL that is loading us. The next GDAL will replace it."""
    # The newer name stays in the module when an older GDAL follows, but is then not in use.
    if "_layer_featureCount" in gdal_python_driver.BaseLayer.feature_count.__code__.co_names:
        return gdal_python_driver._layer_featureCount
    return getattr(sys.modules.get("_gdal_python_driver"), "layer_featureCount", None)


def _is_surely_ours(filename: str, head: bytes) -> bool:
    is_module = head[6:7] == b"L" and head[:5].strip().isdigit() and b"MODN" in head
    return is_module or filename.upper().startswith("PYSDTS:")


def _may_hold_transfer(filename: str, head: bytes) -> bool:
    if not head:
        return filename.startswith("/vsi") or os.path.isdir(filename)
    has_tar_checksum = head[148:154].strip().isdigit()
    return has_tar_checksum or head.startswith(_ARCHIVE_STARTS)


def _may_begin_a_write(open_flags: int) -> bool:
    """Know the flags with which CreateCopy first looks at its output."""
    return open_flags & (_UPDATE | _RASTER | _VECTOR | _VERBOSE) == _RASTER


def _new_host(anchor: Any) -> Any:
    found = _installation()
    package = _import_driver_package(found["package"])
    if not hasattr(package, "Host"):
        return _FirstReleaseHost(anchor, found["libraries"])
    installation = package.Installation(
        libraries=found["libraries"], interpreters=found.get("interpreters", [])
    )
    return package.Host(anchor, installation)


class _FirstReleaseHost:
    """Reads vectors with the first release's package, which its QGIS plugin may have loaded."""

    def __init__(self, anchor: Any, libraries: list[str]) -> None:
        import importlib

        self._entry = importlib.import_module(".entry", "sdts_ogr.driver")
        self._anchor = anchor
        self._libraries = libraries

    def holds_transfer(self, filename: str) -> bool:
        return bool(self._entry.identify(filename, self._anchor))

    def notice(self, filename: str, open_flags: int, is_ours: bool) -> None:
        pass

    def open(self, filename: str, open_flags: int, options: dict[str, str]) -> Any:
        # GDAL opens with both kinds to list what it will delete, and nothing guards that here.
        if open_flags & (_UPDATE | _RASTER):
            return None
        return self._entry.open_dataset(filename, options, self._anchor, self._libraries)


class Driver(gdal_python_driver.BaseDriver):
    """The PySDTS driver. Each GDAL in a process makes its own instance."""

    def __init__(self) -> None:
        self._anchor = _function_of_this_gdal()
        self._lock = _thread.allocate_lock()
        self._host: Any = None

    def identify(
        self, filename: str, first_bytes: bytes, open_flags: int, open_options: Any = None
    ) -> bool:
        """Say whether a source is ours. Never raises."""
        is_ours = self._is_ours(filename, first_bytes)
        if is_ours or self._host or _may_begin_a_write(open_flags):
            with contextlib.suppress(Exception):
                self._connect().notice(filename, open_flags, is_ours)
        return is_ours

    def open(
        self, filename: str, first_bytes: bytes, open_flags: int, open_options: Any = None
    ) -> Any:
        """Open a source for reading, or decline it."""
        if not self._is_ours(filename, first_bytes):
            return None
        try:
            host = self._connect()
        except ImportError:
            raise ImportError(
                "PySDTS cannot find the sdts-ogr package. Run `sdts-ogr install` again."
            ) from None
        return host.open(filename, open_flags, open_options or {})

    def _is_ours(self, filename: str, first_bytes: bytes) -> bool:
        head = bytes(first_bytes or b"")
        if _is_surely_ours(filename, head):
            return True
        try:
            return _may_hold_transfer(filename, head) and self._connect().holds_transfer(filename)
        except Exception:
            return False

    def _connect(self) -> Any:
        """Give the package's side of this driver."""
        with self._lock:
            if self._host is None:
                self._host = _new_host(self._anchor)
        return self._host
