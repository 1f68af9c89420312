"""Import what a package offers on first use, since imports are most of a small job."""

from __future__ import annotations

import ast
import importlib
import sys
from collections.abc import Callable
from functools import cache
from pathlib import Path


def on_first_use(package: str) -> Callable[[str], object]:
    """Make the `__getattr__` of a package whose `__init__` imports under `if TYPE_CHECKING`.

    Those imports are read from its source, so that type checkers and this have one list.
    """

    def find(name: str) -> object:
        home = _homes(package).get(name)
        if home is None:
            raise AttributeError(f"module {package!r} has no attribute {name!r}")
        if home == ".":
            return importlib.import_module(f".{name}", package)
        value = getattr(importlib.import_module(home, package), name)
        setattr(sys.modules[package], name, value)
        return value

    return find


@cache
def _homes(package: str) -> dict[str, str]:
    """Map each name to the relative module that it is imported from."""
    source = Path(str(sys.modules[package].__file__)).read_bytes()
    [block] = [each for each in ast.parse(source).body if isinstance(each, ast.If)]
    return {
        alias.name: "." * line.level + (line.module or "")
        for line in block.body
        if isinstance(line, ast.ImportFrom)
        for alias in line.names
    }
