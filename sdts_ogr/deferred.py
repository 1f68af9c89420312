"""Put off the parts of pyproj that download grids and list versions.

They bring in Python's modules for HTTP, TLS and mail, which was a twelfth of a small job. Only
a process that is ours alone does this, and each part still loads if anything uses it.
"""

from __future__ import annotations

import importlib
import sys
from types import ModuleType
from typing import Any

# Each module, with the functions that the rest of pyproj takes from it as it starts.
_PARTS = {
    "pyproj._show_versions": ("show_versions",),
    "pyproj.sync": ("_download_resource_file",),
}


def defer_rare_parts_of_pyproj() -> None:
    """Do so, unless pyproj is loaded already."""
    if "pyproj" not in sys.modules:
        for name in _PARTS:
            sys.modules.setdefault(name, _StandIn(name))


class _StandIn(ModuleType):
    def __getattr__(self, name: str) -> Any:
        if name.startswith("__"):
            raise AttributeError(name)
        if name in _PARTS[self.__name__]:
            return lambda *args, **kwargs: self._real(name)(*args, **kwargs)
        return self._real(name)

    def _real(self, name: str) -> Any:
        if sys.modules.get(self.__name__) is self:
            del sys.modules[self.__name__]
        return getattr(importlib.import_module(self.__name__), name)
