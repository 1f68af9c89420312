"""`sdts-ogr doctor`: find the hosts, try each, and name the cure for each failure."""

from __future__ import annotations

import os
import re
import shutil
import sys
from collections.abc import Iterator
from pathlib import Path

from ..driver import ALL_JOBS, OPTION, STUB, searched_folders
from ..frozen import frozen
from . import probes
from .python_hosts import JOBS_MARK, PYTHON_HOSTS, PythonHost


@frozen
class Result:
    """What happened in one host."""

    host: str
    verdict: str
    detail: str = ""

    def __str__(self) -> str:
        line = f"{self.verdict:<10}{self.host}"
        return f"{line}\n{'':<10}{self.detail}" if self.detail else line


def examine() -> Iterator[Result]:
    """Try each host, yielding as each is done."""
    with probes.sample() as source:
        yield from _examine_tools(source)
        for host in PYTHON_HOSTS:
            pythons = host.pythons()
            if not pythons:
                yield Result(host=host.name, verdict="not found")
            for python in pythons:
                yield _examine_python(host, python, source)


def _examine_tools(source: str) -> Iterator[Result]:
    if not shutil.which("ogr2ogr"):
        yield Result(host="ogr2ogr", verdict="not found")
        return
    version = probes.run(["ogr2ogr", "--version"]).output.partition(",")[0].strip()
    reading = probes.read_with_ogr2ogr(source)
    jobs = _jobs_of_tools(source) if reading.has_read_sample else ""
    yield _result(f"ogr2ogr ({version})", reading, jobs)
    yield _result("ogrinfo", probes.run(["ogrinfo", "-ro", source, "NE01"]), jobs="")
    if probes.has_built_in_driver():
        yield Result(host="GDAL's former driver", verdict="note", detail=probes.BUILT_IN_ADVICE)


def _jobs_of_tools(source: str) -> str:
    writing = probes.write_with_ogr2ogr(source)
    if writing.succeeded:
        return ALL_JOBS
    if obstacle := re.search(r"cannot write here, as (.*?)\. Write", writing.output):
        return f"vectors only, as {obstacle[1]}"
    return f"vectors, but no writing. {_cure(writing.output, is_registered=False)}"


def _examine_python(host: PythonHost, python: str, source: str) -> Result:
    is_registered = python == sys.executable and host.package != "qgis"
    # A file, since a batch file on Windows would mangle a script on its command line.
    script = Path(source, "probe.py")
    script.write_text(host.script(source, is_registered), encoding="utf-8")
    trial = probes.run([python, str(script)])
    jobs = re.search(rf"{JOBS_MARK}([^\r\n]*)", trial.output)
    return _result(f"{host.name} in {python}", trial, jobs[1] if jobs else "", is_registered)


def _result(host: str, trial: probes.Trial, jobs: str, is_registered: bool = False) -> Result:
    if not trial.has_read_sample:
        return Result(host=host, verdict="FAILED", detail=_cure(trial.output, is_registered))
    return Result(host=host, verdict="ok", detail=f"The driver offers {jobs}" if jobs else "")


def _cure(output: str, is_registered: bool) -> str:
    lines = [line.strip() for line in output.splitlines() if line.strip() and "->" not in line]
    folders = searched_folders(with_environment=True)
    if not is_registered and not any(os.path.isfile(os.path.join(each, STUB)) for each in folders):
        if os.environ.get(OPTION):
            return f"The variable {OPTION} hides the driver. Unset it, and run: sdts-ogr install"
        return "GDAL does not know where the driver is. Run: sdts-ogr install"
    for line in lines:
        if "PySDTS needs" in line or "PySDTS cannot find" in line:
            return line[line.index("PySDTS") :]
    if "python/libpython" in output or "Cannot load" in output:
        return (
            "GDAL finds no Python to embed. Install a shared one (on Debian: apt install "
            "libpython3-dev), or set PYTHONSO."
        )
    said = f"It said: {lines[-1][:300]}" if lines else "It printed nothing"
    return f"{said}. Check that GDAL is 3.6 or later, and run sdts-ogr install again."
