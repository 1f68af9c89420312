"""Where GDAL looks for Python drivers, and where our stub is."""

from __future__ import annotations

import os
import re
from pathlib import Path

DRIVER = "PySDTS"
BUILT_IN_DRIVER = "OGR_SDTS"
BUILT_IN_DRIVERS = (BUILT_IN_DRIVER, "SDTS")
"""GDAL's former drivers, for vectors and for rasters."""
OPTION = "GDAL_PYTHON_DRIVER_PATH"
SLOTS_OPTION = "PYSDTS_SLOTS"
STUB = "ogr_PySDTS.py"
_FALLBACK_OPTION = "GDAL_DRIVER_PATH"
_PLUGIN_FOLDERS = ("usr/lib/gdalplugins", "usr/lib*/*/gdalplugins", "usr/local/lib*/gdalplugins")


def plugin_folder() -> Path:
    """Give the folder of the stub: inside an installed package, or beside a checkout's."""
    package = Path(__file__).resolve().parents[1]
    if (package / "plugin" / STUB).is_file():
        return package / "plugin"
    return package.parent / "plugin"


def config_file() -> Path:
    """Give the user's GDAL configuration file."""
    return Path(os.environ.get("GDAL_CONFIG_FILE") or Path.home() / ".gdal" / "gdalrc")


def read_config() -> list[str]:
    """Read that file's lines, with their ends, so that they can be written back unchanged."""
    try:
        return config_file().read_bytes().decode("utf-8", "surrogateescape").splitlines(True)
    except FileNotFoundError:
        return []


def find_option(lines: list[str], name: str) -> tuple[int, str] | None:
    """Find the line that sets an option, and its value. As in GDAL, the last one wins."""
    setting = re.compile(rf"{name}[ \t]*[=:][ \t]*(.*)", re.IGNORECASE)
    found = None
    section = ""
    for number, line in enumerate(lines):
        if line.startswith("["):
            section = line.strip()
        elif section == "[configoptions]" and (match := setting.fullmatch(line.rstrip("\r\n"))):
            found = number, match[1]
    return found


def searched_folders(with_environment: bool) -> list[str]:
    """List where GDAL finds Python drivers now. Setting our option would hide the fallbacks."""
    try:
        lines = read_config()
    except (OSError, RuntimeError):
        lines = []
    for name in (OPTION, _FALLBACK_OPTION):
        value = ""
        if with_environment or name == _FALLBACK_OPTION:
            value = os.environ.get(name, "")
        if not value and (configured := find_option(lines, name)):
            value = configured[1]
        if value:
            return [folder for folder in value.split(os.pathsep) if folder]
    drivers = [path for pattern in _PLUGIN_FOLDERS for path in Path("/").glob(f"{pattern}/*_*.py")]
    return sorted({str(driver.parent) for driver in drivers})
