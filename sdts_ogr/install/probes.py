"""Really open a sample in a host, in a process of its own."""

from __future__ import annotations

import os
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pyproj

from .. import encoder
from ..driver import BUILT_IN_DRIVER, BUILT_IN_DRIVERS, DRIVER
from ..frozen import frozen
from ..model import Column, Geometry, Kind, Layer, Log
from ..standard import POINT

PROOF = "Sample station"
BUILT_IN_ADVICE = (
    "This GDAL still has its own SDTS drivers, which get a CATD.DDF file first. To get ours, name "
    "the folder or the archive, or write PySDTS: before the file's name, or add "
    f"--config GDAL_SKIP {','.join(BUILT_IN_DRIVERS)}. In QGIS, our plugin does that for you."
)
_PATIENCE_SECONDS = 120


@contextmanager
def sample() -> Iterator[str]:
    """Write a transfer of one point, and give its folder. No built-in driver opens a folder."""
    geometry = Geometry.of_paths(Kind.POINT, np.array([[-71.0, 42.0]]), np.ones(1, np.int64))
    layer = Layer(
        name="sample",
        ids=np.ones(1, np.int64),
        columns=[Column.of("NAME", [PROOF])],
        geometry=geometry,
        crs=pyproj.CRS(4269),
    )
    settings = encoder.Settings(profile=POINT, source="sample", title="Sample", prefix="TEST")
    files = encoder.encode_transfer(encoder.prepare([layer], settings, Log()), Log())
    with tempfile.TemporaryDirectory() as folder:
        for name, data in files.items():
            Path(folder, name).write_bytes(data)
        yield folder


@frozen
class Trial:
    """What came of running a command."""

    succeeded: bool
    output: str

    @property
    def has_read_sample(self) -> bool:
        """Whether it printed the sample's one value."""
        return self.succeeded and PROOF in self.output


def run(command: Sequence[str], variables: Mapping[str, str] | None = None) -> Trial:
    """Run a command with no environment of ours active."""
    own = os.path.dirname(sys.executable) if sys.prefix != sys.base_prefix else None
    folders = [each for each in os.environ.get("PATH", "").split(os.pathsep) if each != own]
    environment = {**os.environ, "PATH": os.pathsep.join(folders), "QT_QPA_PLATFORM": "offscreen"}
    try:
        done = subprocess.run(
            [shutil.which(command[0]) or command[0], *command[1:]],
            env={**environment, **(variables or {})},
            cwd=tempfile.gettempdir(),
            stdin=subprocess.DEVNULL,
            capture_output=True,
            timeout=_PATIENCE_SECONDS,
        )
    except (OSError, subprocess.TimeoutExpired) as error:
        return Trial(succeeded=False, output=str(error))
    output = (done.stdout + done.stderr).decode(errors="replace")
    return Trial(succeeded=done.returncode == 0, output=output)


def read_with_ogr2ogr(source: str, variables: Mapping[str, str] | None = None) -> Trial:
    """Convert the sample with ogr2ogr."""
    return run(["ogr2ogr", "-f", "CSV", "/vsistdout/", source, "NE01"], variables)


def write_with_ogr2ogr(source: str) -> Trial:
    """Write the sample again with ogr2ogr."""
    with tempfile.TemporaryDirectory() as folder:
        return run(["ogr2ogr", "-f", DRIVER, os.path.join(folder, "copy.zip"), source])


def has_built_in_driver() -> bool:
    """Whether the command-line tools still have GDAL's former driver."""
    return BUILT_IN_DRIVER in run(["ogrinfo", "--formats"]).output
