"""Import what a package offers on first use, since imports are most of a small job."""

from __future__ import annotations

import importlib
import re
import sys
from collections.abc import Callable
from functools import cache

_IMPORT = re.compile(r"^    from (\.[\w.]*) import (\([^)]*\)|.*)", re.MULTILINE)


def on_first_use(package: str) -> Callable[[str], object]:
    """Make the `__getattr__` of a package whose `__init__` imports under `if TYPE_CHECKING`.

    Those import lines are read as text, so that type checkers and this have one list.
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
    with open(str(sys.modules[package].__file__), encoding="utf-8") as file:
        imports = _IMPORT.findall(file.read())
    return {name: home for home, names in imports for name in re.findall(r"\w+", names)}
