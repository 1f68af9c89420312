"""Import numpy and pyproj in whatever Python the host has given us."""

from __future__ import annotations

import atexit
import gc
import glob
import importlib.machinery
import importlib.util
import os
import site
import sys
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from ..deferred import defer_rare_parts_of_pyproj
from ..errors import SdtsError


@contextmanager
def importing_dependencies(libraries: Sequence[str], program: str = "") -> Iterator[None]:
    """Make both importable, for a block that imports the decoder. `program` is the host's file."""
    is_ours_alone = "numpy" not in sys.modules and _is_gdal_program(program)
    # The collector would go through all the new modules again and again.
    was_collecting = gc.isenabled()
    gc.disable()
    try:
        if is_ours_alone:
            os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # They would only spin, idle.
            defer_rare_parts_of_pyproj()
        _borrow("numpy", libraries)
        _borrow("pyproj", libraries)
        if "pyproj" not in sys.modules:
            with _bound_to_own_proj(), warnings.catch_warnings():
                warnings.filterwarnings("ignore", message=".*PROJ data directory")
                importlib.import_module("pyproj")
        _find_proj_data()
        yield
        if is_ours_alone:
            gc.freeze()
            atexit.register(gc.freeze)  # Nor need it look for cycles as the program ends.
    finally:
        if was_collecting:
            gc.enable()


def _is_gdal_program(program: str) -> bool:
    """Whether the host is such as ogr2ogr, which starts Python only for its plugins."""
    return os.path.basename(program).lower().startswith(("ogr", "gdal"))


def _borrow(package: str, libraries: Sequence[str]) -> None:
    """Take a package from our own environment, if this Python lacks it and it fits."""
    if package in sys.modules or importlib.util.find_spec(package):
        return
    # GDAL may embed one Python but take the environment of another, which hides its own.
    hidden = site.getsitepackages([sys.base_prefix])
    for folder in (*libraries, *hidden):
        if _is_built_for_this_python(os.path.join(folder, package)):
            sys.path.append(folder)
            return
    version = f"{sys.version_info.major}.{sys.version_info.minor}"
    raise SdtsError(
        f"PySDTS needs {package}, which this GDAL's Python ({version}, in {sys.prefix}) "
        f"lacks. Install it there (on Debian: apt install python3-{package}), or install "
        f"sdts-ogr with Python {version}."
    )


def _is_built_for_this_python(package_folder: str) -> bool:
    start = glob.escape(package_folder)
    extension = "*" + importlib.machinery.EXTENSION_SUFFIXES[0]
    patterns = (os.path.join(start, extension), os.path.join(start, "*", extension))
    return any(glob.glob(pattern) for pattern in patterns)


@contextmanager
def _bound_to_own_proj() -> Iterator[None]:
    """Bind a pyproj wheel to the PROJ that it carries.

    In ogr2ogr the system's PROJ is already loaded for all to see. The wheel would mix the two,
    and the process would abort as it exits.
    """
    spec = importlib.util.find_spec("pyproj")
    is_wheel = spec and spec.origin and os.path.isdir(os.path.dirname(spec.origin) + ".libs")
    if sys.platform != "linux" or not is_wheel or not hasattr(os, "RTLD_DEEPBIND"):
        yield
        return
    flags = sys.getdlopenflags()
    sys.setdlopenflags(flags | os.RTLD_DEEPBIND)
    try:
        yield
    finally:
        sys.setdlopenflags(flags)


def _find_proj_data() -> None:
    """Show a system's pyproj its database, which it seeks only under an active environment."""
    import pyproj

    try:
        pyproj.datadir.get_data_dir()
    except pyproj.exceptions.DataDirError:
        folder = os.path.join(sys.base_prefix, "share", "proj")
        if not os.path.isfile(os.path.join(folder, "proj.db")):
            raise SdtsError(
                "PySDTS needs PROJ's database, which pyproj cannot find. Set PROJ_DATA to the "
                "folder that holds proj.db."
            ) from None
        pyproj.datadir.set_data_dir(folder)
