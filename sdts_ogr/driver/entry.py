"""What the plugin stub calls. Imports nothing heavy until a source is really opened.

The stub of the first release stays in people's homes, and calls `identify` and `open_dataset`
here, by this module's name.
"""

from __future__ import annotations

import gc
import glob
import importlib.machinery
import importlib.util
import os
import site
import sys
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager

from ..errors import SdtsError
from ..sources import FileSystem, holds_transfer
from .gdal import gdal_behind

_DEPENDENCIES = ("numpy", "pyproj")


def identify(filename: str, anchor: object) -> bool:
    """Say whether a folder or archive holds a transfer."""
    return holds_transfer(filename, FileSystem(gdal_behind(anchor)))


def open_dataset(
    filename: str, options: Mapping[str, str], anchor: object, libraries: Sequence[str]
) -> object | None:
    """Open a source, or tell GDAL why not."""
    gdal = gdal_behind(anchor)
    try:
        with _quick_imports():
            _find_dependencies(libraries)
            _import_pyproj_apart()
            from .dataset import Dataset

        return Dataset(filename, options, gdal)
    except SdtsError as error:
        if gdal is None:
            raise
        gdal.fail(str(error))
        return None


@contextmanager
def _quick_imports() -> Iterator[None]:
    """Pause the garbage collector, which would go through all new modules again and again."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


def _find_dependencies(libraries: Sequence[str]) -> None:
    """Borrow numpy and pyproj from our own environment, if this Python lacks them and they fit."""
    for name in _DEPENDENCIES:
        if name not in sys.modules and importlib.util.find_spec(name) is None:
            # GDAL may embed one Python but take the environment of another, which hides its own.
            hidden = site.getsitepackages([sys.base_prefix])
            fitting = [f for f in (*libraries, *hidden) if _is_built_for_this_python(f, name)]
            if not fitting:
                version = "{}.{}".format(*sys.version_info)
                raise SdtsError(
                    f"PySDTS needs {name}, which this GDAL's Python ({version}, in {sys.prefix}) "
                    f"lacks. Install it there (on Debian: apt install python3-{name}), or install "
                    f"sdts-ogr with Python {version}."
                )
            sys.path.append(fitting[0])


def _import_pyproj_apart() -> None:
    """Bind a pyproj wheel to the PROJ that it carries.

    In ogr2ogr the system's PROJ is already loaded for all to see. The wheel would mix the two,
    and the process would abort as it exits.
    """
    spec = None if "pyproj" in sys.modules else importlib.util.find_spec("pyproj")
    is_wheel = spec and spec.origin and os.path.isdir(os.path.dirname(spec.origin) + ".libs")
    if sys.platform == "linux" and is_wheel and hasattr(os, "RTLD_DEEPBIND"):
        flags = sys.getdlopenflags()
        sys.setdlopenflags(flags | os.RTLD_DEEPBIND)
        try:
            importlib.import_module("pyproj")
        finally:
            sys.setdlopenflags(flags)


def _is_built_for_this_python(folder: str, package: str) -> bool:
    pattern = "*" + importlib.machinery.EXTENSION_SUFFIXES[0]
    start = glob.escape(os.path.join(folder, package))
    return any(glob.glob(os.path.join(start, *depth, pattern)) for depth in ((), ("*",)))
