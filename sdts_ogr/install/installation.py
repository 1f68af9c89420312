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
_PACKAGE = Path(__file__).resolve().parents[1]
_COSTS = (
    "GDAL now starts Python for each new output and each file that it does not know, which adds "
    "about 0.1 s to such a command. Its programs crash if that file's name is not UTF-8. For one "
    f"command, {OPTION}=none in the environment avoids both; `sdts-ogr uninstall` ends them."
)


def install() -> list[str]:
    """Put the stub where the user's GDALs will look. Give a line for each thing done or to know."""
    folder = _folder()
    others = [each for each in searched_folders(with_environment=False) if each != str(folder)]
    path = os.pathsep.join([str(folder), *others])
    with _reporting_failures():
        record = _new_record(path)
        said = _write_file(STUB, (plugin_folder() / STUB).read_bytes())
        said += _write_file(_RECORD, _json(record))
        said += _set_option(OPTION, path)
        compileall.compile_dir(_PACKAGE, quiet=2)  # Hosts may not be allowed to.
        if not others:  # Another Python driver may depend on the Python that GDAL takes now.
            said += _choose_python(record)
    if not said:
        said = ["The driver is installed already; nothing was changed."]
    return [*said, *_advice(folder)]


def uninstall() -> list[str]:
    """Take back what `install` did, keeping whatever the user has changed since."""
    with _reporting_failures():
        said = _restore_config(_read_record()) + _remove_files()
    return said or ["The driver is not installed; nothing was changed."]


def _new_record(path: str) -> dict[str, Any]:
    """Note where the package is, for the stub, and what the settings were, for `uninstall`."""
    record = _read_record()
    before = read_config()
    if str(_folder()) not in _configured_folders(before):
        record["before"] = before if config_file().exists() else None
        record["after"] = gdalrc.with_option(before, OPTION, path)
    record.update(package=str(_PACKAGE), libraries=_libraries(), interpreters=[sys.executable])
    return record


def _configured_folders(lines: list[str]) -> list[str]:
    return (gdalrc.value_of(lines, OPTION) or "").split(os.pathsep)


def _write_file(name: str, data: bytes) -> list[str]:
    path = _folder() / name
    if path.exists() and path.read_bytes() == data:
        return []
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(data)
    return [f"Wrote {path}"]


def _set_option(name: str, value: str) -> list[str]:
    before = read_config()
    after = gdalrc.with_option(before, name, value)
    if after == before:
        return []
    gdalrc.write_config(after)
    return [f"Set {name}={value} in {config_file()}"]


def _choose_python(record: dict[str, Any]) -> list[str]:
    if gdalrc.value_of(read_config(), _PYTHON_OPTION):
        return []
    library = _needed_python()
    if library is None:
        return []
    _write_file(_RECORD, _json({**record, "python": library}))
    _set_option(_PYTHON_OPTION, library)
    return [f"Set {_PYTHON_OPTION}={library}, since ogr2ogr's own Python cannot run the driver"]


def _restore_config(record: dict[str, Any]) -> list[str]:
    current = read_config()
    lines = _without_our_settings(current, record)
    if lines is None:
        config_file().unlink()
        return [f"Removed {config_file()}, which held nothing else"]
    if lines == current:
        return []
    gdalrc.write_config(lines)
    return [f"Took the driver out of {config_file()}"]


def _without_our_settings(lines: list[str], record: dict[str, Any]) -> list[str] | None:
    """Give what the settings should be; None if there was no file, and need be none."""
    if record.get("python") and gdalrc.value_of(lines, _PYTHON_OPTION) == record["python"]:
        lines = gdalrc.with_option(lines, _PYTHON_OPTION, None)
    if lines == record.get("after"):
        return record["before"]
    folders = _configured_folders(lines)
    if str(_folder()) not in folders:
        return lines
    rest = os.pathsep.join(each for each in folders if each != str(_folder()))
    return gdalrc.with_option(lines, OPTION, rest or None)


def _remove_files() -> list[str]:
    folder = _folder()
    files = [folder / STUB, folder / _RECORD]
    if not any(path.exists() for path in files):
        return []
    for path in files:
        path.unlink(missing_ok=True)
    shutil.rmtree(folder / "__pycache__", ignore_errors=True)
    with suppress(OSError):
        folder.rmdir()
        folder.parent.rmdir()
    return [f"Removed the driver from {folder}"]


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
        version = f"{sys.version_info.major}{sys.version_info.minor}"
        library = Path(sys.base_prefix, f"python{version}.dll")
    else:
        folder = str(sysconfig.get_config_var("LIBDIR"))
        library = Path(folder, str(sysconfig.get_config_var("INSTSONAME")))
    if not shutil.which("ogr2ogr") or library.suffix == ".a" or not library.is_file():
        return None
    with probes.sample() as sample:
        if probes.read_with_ogr2ogr(sample, {OPTION: str(_folder())}).has_read_sample:
            return None
        given = {OPTION: str(_folder()), _PYTHON_OPTION: str(library)}
        return str(library) if probes.read_with_ogr2ogr(sample, given).has_read_sample else None


def _advice(folder: Path) -> Iterator[str]:
    if (variable := os.environ.get(OPTION)) and str(folder) not in variable.split(os.pathsep):
        yield f"The variable {OPTION} is set, and overrides that file. Unset it, or add {folder}."
    if probes.has_built_in_driver():
        yield probes.BUILT_IN_ADVICE
    yield _COSTS
    yield "Restart QGIS if it is open. To check each program, run: sdts-ogr doctor"
