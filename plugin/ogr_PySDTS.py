# gdal: DRIVER_NAME = "PySDTS"
# gdal: DRIVER_SUPPORTED_API_VERSION = [1]
# gdal: DRIVER_DCAP_VECTOR = "YES"
# gdal: DRIVER_DCAP_VIRTUALIO = "YES"
# gdal: DRIVER_DMD_LONGNAME = "Spatial Data Transfer Standard (sdts-ogr)"
# gdal: DRIVER_DMD_EXTENSIONS = "ddf"
# gdal: DRIVER_DMD_CONNECTION_PREFIX = "PySDTS:"
# gdal: DRIVER_DMD_OPENOPTIONLIST = "<OpenOptionList><Option name='VIEW' type='string-select' default='MODULES' description='FEATURES shows the things on the map'><Value>MODULES</Value><Value>FEATURES</Value></Option><Option name='RAW' type='boolean' default='NO' description='Give values exactly as stored'/><Option name='TABLES' type='string-select' default='DATA' description='ALL adds the global, quality and dictionary modules'><Value>DATA</Value><Value>ALL</Value></Option><Option name='DICTIONARY' type='string' description='Path of an external data dictionary'/><Option name='ENCODING' type='string' description='Encoding of text; by default UTF-8, else Latin-1'/><Option name='TRANSFER' type='string' description='Which of several transfers to open'/><Option name='STRICT' type='boolean' default='NO' description='Stop at any error'/></OpenOptionList>"
"""GDAL's entry to sdts-ogr.

GDAL runs this file for every source that no earlier driver claims, in whatever Python it finds.
So it stays small, uses only old syntax, and imports the package only for a likely source.
"""

from __future__ import annotations

import os
import sys

import gdal_python_driver

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_HERE = os.path.dirname(os.path.abspath(__file__))
_RASTER_ONLY, _KINDS, _UPDATE = 0x02, 0x1E, 0x01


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
    version = "python{}.{}".format(*sys.version_info)
    libraries = [os.path.join(above, ".venv", "lib", version, "site-packages")]
    return {"package": os.path.join(above, "sdts_ogr"), "libraries": libraries}


def _entry() -> Any:
    """Import the package by its path alone, so that nothing beside it shadows the host's own."""
    import importlib.util

    if "sdts_ogr" not in sys.modules:
        start = os.path.join(_installation()["package"], "__init__.py")
        spec = importlib.util.spec_from_file_location("sdts_ogr", start)
        if spec and spec.loader and os.path.isfile(start):
            sys.modules["sdts_ogr"] = importlib.util.module_from_spec(spec)
            spec.loader.exec_module(sys.modules["sdts_ogr"])
    return importlib.import_module("sdts_ogr.driver")


def _is_named(filename: str) -> bool:
    return filename[:7].upper() == "PYSDTS:"


def _is_module(head: bytes) -> bool:
    return head[6:7] == b"L" and head[:5].strip().isdigit() and b"MODN" in head


class Driver(gdal_python_driver.BaseDriver):
    """The PySDTS driver. Each GDAL in a process makes its own instance."""

    def __init__(self) -> None:
        # The next GDAL to load its Python drivers will replace this function with its own.
        self._anchor = getattr(gdal_python_driver, "_layer_featureCount", None) or getattr(
            sys.modules.get("_gdal_python_driver"), "layer_featureCount", None
        )

    def identify(
        self, filename: str, first_bytes: bytes, open_flags: int, open_options: Any = None
    ) -> bool:
        """Say whether a source is ours. Never raises and never prints."""
        head = bytes(first_bytes or b"")
        if open_flags & _KINDS == _RASTER_ONLY:
            return False
        if _is_named(filename) or _is_module(head):
            return True
        is_archive = (
            head.startswith((b"\x1f\x8b", b"PK\x03\x04")) or head[148:154].strip().isdigit()
        )
        is_path = not head and (filename.startswith("/vsi") or os.path.isdir(filename))
        try:
            return (is_archive or is_path) and bool(_entry().identify(filename, self._anchor))
        except Exception:
            return False

    def open(
        self, filename: str, first_bytes: bytes, open_flags: int, open_options: Any = None
    ) -> Any:
        """Open a source for reading, or decline it."""
        if open_flags & _UPDATE or not self.identify(filename, first_bytes, open_flags):
            return None
        try:
            entry = _entry()
        except ImportError:
            raise ImportError(
                "PySDTS cannot find the sdts-ogr package. Run `sdts-ogr install` again."
            ) from None
        libraries = _installation()["libraries"]
        return entry.open_dataset(filename, open_options or {}, self._anchor, libraries)
