"""Remember what each output of a batch was made from, so that the same command can go on."""

from __future__ import annotations

import json
import os
from dataclasses import asdict, replace
from pathlib import Path

from ..model import Finding
from ..sources import Location
from .discovery import digest
from .job import Job, Outcome

FOLDER = ".sdts-ogr"


def recipe(source: str, location: Location, job: Job) -> str:
    """Sum up all that an output depends on."""
    paths = [source]
    if os.path.isdir(location.folder or "."):
        paths = [
            file.path for stem in location.own_modules().values() for file in location.files[stem]
        ]
    stamps = [
        (os.path.basename(p), os.path.getsize(p), int(os.path.getmtime(p)))
        for p in paths
        if os.path.isfile(p)
    ]
    crs = job.target_crs and job.target_crs.to_wkt()
    return digest(
        repr((stamps, location.prefix, job.format.name, list(job.layers), crs, job.options))
    )


def record(output: Path, staged: Path, made_from: str, outcome: Outcome) -> None:
    """Note an output just before it is published."""
    entry = {"recipe": made_from, "time": staged.stat().st_mtime_ns, **asdict(outcome)}
    _path(output).parent.mkdir(exist_ok=True)
    _path(output).write_text(json.dumps(entry), "utf-8")


def recall(output: Path, made_from: str, source: str) -> Outcome | None:
    """Give the outcome of an earlier run, if this output is what it made from the same recipe."""
    try:
        entry = json.loads(_path(output).read_text("utf-8"))
        # An older file is one that the noted run did not live to replace.
        if entry["recipe"] != made_from or output.stat().st_mtime_ns < entry["time"]:
            return None
        findings = [Finding(**finding) for finding in entry["findings"]]
        earlier = Outcome.written(source, output, entry["features"], findings)
    except (OSError, ValueError, LookupError, TypeError):
        return None
    return replace(earlier, status="skipped", message="An earlier run converted it.")


def _path(output: Path) -> Path:
    return output.parent / FOLDER / f"{output.name}.json"
