"""Run `sdts-ogr encode` in a process of its own. The host's Python may lack what it needs."""

from __future__ import annotations

import importlib.util
import os
import subprocess
import sys
from collections.abc import Callable
from pathlib import Path

from ..errors import SdtsError
from ..frozen import frozen
from .creation_options import CreationOptions
from .gdal import Gdal
from .installation import Installation
from .search_path import DRIVER

_NEEDED = ("click", "pyogrio", "shapely")
# The first entry of the path is the current folder, where someone's data lies.
_PROGRAM = "import sys; del sys.path[0]; from sdts_ogr.cli import main; main()"
_OF_THE_HOSTS_PYTHON = ("PYTHONHOME", "PYTHONPATH")
_USAGE_LINES = ("Usage: ", "Try '")


@frozen
class EncoderCall:
    """One run of the encoder."""

    interpreter: str
    source: str
    destination: str
    options: CreationOptions
    source_name: str = ""
    """What the user knows the source as, if `source` is a staged copy."""


def find_interpreter(installation: Installation) -> str:
    """Choose a Python that has the whole package."""
    for path in installation.interpreters:
        if os.path.isfile(path):
            return path
    # Inside ogr2ogr or QGIS, `sys.executable` may be that program.
    is_python = Path(sys.executable or "").name.lower().startswith("python")
    if is_python and all(map(importlib.util.find_spec, _NEEDED)):
        return sys.executable
    raise SdtsError(
        f"{DRIVER} cannot find a Python that has the encoder. Install sdts-ogr with pip and run "
        "`sdts-ogr install`, or write the transfer with `sdts-ogr encode`."
    )


def run_encoder(call: EncoderCall, gdal: Gdal, when_written: Callable[[], object]) -> None:
    """Encode, and pass on each finding as GDAL's own. Raise what the encoder refuses."""
    flags = call.options.flags()
    if call.source_name:
        flags.append(f"--source-name={call.source_name}")
    done = subprocess.run(
        [call.interpreter, "-c", _PROGRAM, "encode", *flags, "--", call.source, call.destination],
        env=_environment(call.interpreter),
        stdin=subprocess.DEVNULL,
        capture_output=True,
        creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
    )
    if done.returncode == 0:
        when_written()
    said = done.stderr.decode("utf-8", "replace")
    if call.source_name:
        said = said.replace(call.source, call.source_name)
    causes = []
    for line in call.options.reworded(said).splitlines():
        severity, _, message = line.partition(": ")
        if severity == "warning":
            gdal.warn(message)
        elif severity == "note":
            gdal.debug(message)
        elif line and not line.startswith(_USAGE_LINES):
            causes.append(message if severity.lower() == "error" else line)
    if done.returncode:
        raise SdtsError("\n".join(causes) or f"The encoder ended with status {done.returncode}.")


def _environment(interpreter: str) -> dict[str, str]:
    environment = {**os.environ, "PYTHONIOENCODING": "utf-8"}
    environment.pop("PYTHONSAFEPATH", None)
    if interpreter == sys.executable:
        # Here the package may have been found by its path alone.
        folders = [str(Path(__file__).parents[2]), environment.get("PYTHONPATH")]
        environment["PYTHONPATH"] = os.pathsep.join(filter(None, folders))
    else:
        for name in _OF_THE_HOSTS_PYTHON:
            environment.pop(name, None)
    return environment
