"""Read, convert, write and validate SDTS transfers. See docs/python.md.

Names are imported on first use, since GDAL imports this package just to look at a file.
"""

from __future__ import annotations

import importlib
from typing import TYPE_CHECKING, Any

from .errors import DataError, SdtsError, SdtsWarning, UsageError
from .version import __version__ as __version__

if TYPE_CHECKING:
    from .api import convert, encode, index, open, validate
    from .converter import Outcome, Report
    from .decoder import Transfer
    from .driver import register
    from .model import Finding, Layer, Raster

__all__ = [
    "DataError",
    "Finding",
    "Layer",
    "Outcome",
    "Raster",
    "Report",
    "SdtsError",
    "SdtsWarning",
    "Transfer",
    "UsageError",
    "convert",
    "encode",
    "index",
    "open",
    "register",
    "validate",
]
_HOMES = {
    "Finding": "model",
    "Layer": "model",
    "Outcome": "converter",
    "Raster": "model",
    "Report": "converter",
    "Transfer": "decoder",
    "convert": "api",
    "encode": "api",
    "index": "api",
    "open": "api",
    "register": "driver",
    "validate": "api",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(importlib.import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
