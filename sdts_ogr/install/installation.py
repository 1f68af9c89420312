"""`sdts-ogr install` and `uninstall`."""

from __future__ import annotations

import compileall
import importlib.util
import json
import os
import shutil
import sys
import sysconfig
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from ..driver import OPTION, STUB, config_file, plugin_folder, read_config, searched_folders
from ..errors import DataError
from . import gdalrc, probes

_RECORD = "ogr_PySDTS.json"
_PYTHON_OPTION = "PYTHONSO"


def install() -> list[str]:
    """Put the stub where the user's GDALs will look. Give a line for each thing done or to know."""
    folder, package = _folder(), Path(__file__).resolve().parents[1]
    with _reporting_failures():
        before, record = read_config(), _read_record()
        others = [each for each in searched_folders(with_environment=False) if each != str(folder)]
        path = os.pathsep.join([str(folder), *others])
        after = gdalrc.with_option(before, OPTION, path)
        if str(folder) not in (gdalrc.value_of(before, OPTION) or "").split(os.pathsep):
            record["before"] = before if config_file().exists() else None
            record["after"] = after
        record.update(package=str(package), libraries=_libraries())
        files = {STUB: (plugin_folder() / STUB).read_bytes(), _RECORD: _json(record)}
        folder.mkdir(parents=True, exist_ok=True)
        stale = [
            n
            for n, data in files.items()
            if not (folder / n).exists() or (folder / n).read_bytes() != data
        ]
        for name in stale:
            (folder / name).write_bytes(files[name])
        said = [f"Wrote {folder / name}" for name in stale]
        if after != before:
            gdalrc.write_config(after)
            said.append(f"Set {OPTION}={path} in {config_file()}")
        compileall.compile_dir(package, quiet=2)  # Hosts may not be allowed to.
        if (
            not others
            and not gdalrc.value_of(after, _PYTHON_OPTION)
            and (library := _needed_python())
        ):
            record["python"], after = library, gdalrc.with_option(after, _PYTHON_OPTION, library)
            (folder / _RECORD).write_bytes(_json(record))
            gdalrc.write_config(after)
            said.append(
                f"Set {_PYTHON_OPTION}={library}, since ogr2ogr's own Python cannot run the driver"
            )
    return [*(said or ["The driver is installed already; nothing was changed."]), *_advice(folder)]


def uninstall() -> list[str]:
    """Take back what `install` did, keeping whatever the user has changed since."""
    folder, said = _folder(), []
    with _reporting_failures():
        current, record = read_config(), _read_record()
        lines: list[str] | None = current
        if record.get("python") and gdalrc.value_of(current, _PYTHON_OPTION) == record["python"]:
            lines = gdalrc.with_option(current, _PYTHON_OPTION, None)
        folders = (gdalrc.value_of(current, OPTION) or "").split(os.pathsep)
        if lines == record.get("after"):
            lines = record["before"]
        elif lines and str(folder) in folders:
            rest = os.pathsep.join(each for each in folders if each != str(folder))
            lines = gdalrc.with_option(lines, OPTION, rest or None)
        if lines is None:
            config_file().unlink()
            said.append(f"Removed {config_file()}, which held nothing else")
        elif lines != current:
            gdalrc.write_config(lines)
            said.append(f"Took the driver out of {config_file()}")
        if (folder / STUB).exists() or (folder / _RECORD).exists():
            for name in (STUB, _RECORD):
                (folder / name).unlink(missing_ok=True)
            shutil.rmtree(folder / "__pycache__", ignore_errors=True)
            with suppress(OSError):
                folder.rmdir()
                folder.parent.rmdir()
            said.append(f"Removed the driver from {folder}")
    return said or ["The driver is not installed; nothing was changed."]


def _folder() -> Path:
    return Path.home() / ".gdal" / "sdts-ogr"


@contextmanager
def _reporting_failures() -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise DataError(f"{error.filename}: it cannot be changed: {error.strerror}.") from None


def _json(record: dict[str, Any]) -> bytes:
    return json.dumps(record, indent=2, sort_keys=True).encode()


def _read_record() -> dict[str, Any]:
    try:
        return dict(json.loads((_folder() / _RECORD).read_bytes()))
    except (FileNotFoundError, ValueError, TypeError):
        return {}


def _libraries() -> list[str]:
    """List the folders from which a host of our Python version may borrow numpy and pyproj."""
    specs = [importlib.util.find_spec(name) for name in ("numpy", "pyproj")]
    return sorted({str(Path(spec.origin).parents[1]) for spec in specs if spec and spec.origin})


def _needed_python() -> str | None:
    """Give our own Python's library, if ogr2ogr can run the driver only with that."""
    if sys.platform == "win32":
        library = Path(sys.base_prefix, "python{}{}.dll".format(*sys.version_info))
    else:
        library = Path(*(str(sysconfig.get_config_var(name)) for name in ("LIBDIR", "INSTSONAME")))
    if not shutil.which("ogr2ogr") or library.suffix == ".a" or not library.is_file():
        return None
    with probes.sample() as sample:
        if probes.try_ogr2ogr(sample, {OPTION: str(_folder())}) is None:
            return None
        given = {OPTION: str(_folder()), _PYTHON_OPTION: str(library)}
        return str(library) if probes.try_ogr2ogr(sample, given) is None else None


def _advice(folder: Path) -> Iterator[str]:
    if (variable := os.environ.get(OPTION)) and str(folder) not in variable.split(os.pathsep):
        yield f"The variable {OPTION} is set, and overrides that file. Unset it, or add {folder}."
    if probes.has_built_in_driver():
        yield probes.BUILT_IN_ADVICE
    yield "Restart QGIS if it is open. To check each program, run: sdts-ogr doctor"
