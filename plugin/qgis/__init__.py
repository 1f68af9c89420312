"""The QGIS plugin. Its ZIP carries the package in `lib`, so that it needs no pip."""

from __future__ import annotations

import importlib.util
import os
import sys
from typing import Any


def classFactory(interface: Any) -> Any:
    """Make the plugin. QGIS calls this."""
    library = os.path.join(os.path.dirname(__file__), "lib")
    if library not in sys.path:
        sys.path.insert(0, library)
    for name in ("numpy", "pyproj"):
        if importlib.util.find_spec(name) is None:
            raise ImportError(
                f"The SDTS plugin needs {name} in the Python of QGIS. Install it there (on Debian: "
                f"apt install python3-{name}; on Windows, with the OSGeo4W setup)."
            )
    from .plugin import Plugin

    return Plugin(interface)
