"""Decide what a call to `convert` means, and carry it out."""

from __future__ import annotations

import os
import shutil
from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from dataclasses import replace
from functools import partial
from pathlib import Path

from ..decoder import Decoding, Transfer
from ..driver import ANY_GDAL
from ..errors import DataError, UsageError
from ..model import Log
from ..sources import FileSystem, select_transfer
from ..staging import OutputExistsError, staging
from ..writers import DXF, GEOTIFF, format_for_suffix, write_vectors
from . import ledger, merge
from .discovery import Task, find_tasks
from .job import Job, Outcome, Report
from .pool import results
from .worker import convert_task, failure
from .writing import publish_dataset, write_transfer

Progress = Callable[[Sequence[Outcome], int], None]
"""Told of each task's outcomes as they come, and of the number of tasks."""


def convert_all(
    sources: Sequence[str],
    destination: str,
    job: Job,
    merged: bool,
    jobs: int,
    executor: Executor | None,
    progress: Progress,
) -> Report:
    """Write one dataset if the destination names one, and else a dataset for each transfer."""
    output = Path(destination)
    is_folder = destination.endswith(("/", os.sep)) or not output.suffix
    names_dataset = not is_folder and (
        not output.is_dir() or bool(format_for_suffix(output.suffix))
    )
    if merged:
        if not names_dataset and job.format.holds_layers:
            output /= f"merged{job.format.suffixes[0]}"
        return _merge(find_tasks(sources), output, job, jobs, executor, progress)
    if names_dataset and len(sources) > 1:
        raise UsageError(
            f"{destination} is one dataset for several sources. Add --merge, or name a folder."
        )
    tasks = [] if names_dataset else find_tasks(sources)
    # As with ogr2ogr, the layers of one transfer go straight into the folder.
    if names_dataset or (not job.format.holds_layers and _is_one_map(tasks, job)):
        outcome = _single(sources[0], output, job)
        progress([outcome], 1)
        return Report([outcome])
    return _batch(tasks, output, job, jobs, executor, progress)


def _open(source: str, job: Job) -> Transfer:
    system = FileSystem(ANY_GDAL)
    location = select_transfer(source, system, job.options.transfer)
    return Transfer(Decoding(location, job.options, system))


def _is_one_map(tasks: Sequence[Task], job: Job) -> bool:
    try:
        return len(tasks) == 1 and _open(tasks[0].source, job).kind == "vector"
    except DataError:
        return False


def _check_free(output: Path, job: Job) -> None:
    """Fail early. In a plain folder, only the files that will be written can be in the way."""
    if os.path.lexists(output) and not job.overwrite and (output.suffix or not output.is_dir()):
        raise OutputExistsError(output)


def _single(source: str, output: Path, job: Job) -> Outcome:
    transfer, log = _open(source, job), Log()
    _check_free(output, job)
    if job.format != GEOTIFF:
        transfer.require_layers()
        transfer.choose(job.layers)
    target = Path(os.path.abspath(output))
    with staging(
        target if target.is_dir() and not target.suffix else target.parent, target.name
    ) as staged:
        count = write_transfer(transfer, job.layers, job, job.format, staged / target.name, log)
        publish_dataset(staged, target, job.overwrite)
    return Outcome.written(transfer.path, output, count, [*transfer.findings, *log])


def _batch(
    tasks: Sequence[Task],
    folder: Path,
    job: Job,
    jobs: int,
    executor: Executor | None,
    progress: Progress,
) -> Report:
    if os.path.lexists(folder) and not folder.is_dir():
        raise DataError(f"{folder}: it is a file, but a folder is needed for the outputs.")
    outcomes: list[Outcome] = []
    # The outer stage keeps the ledger's folder in being while the workers come and go.
    with staging(folder / ledger.FOLDER, "batch"):
        for task, result in results(
            partial(convert_task, job=job, folder=folder), tasks, jobs, executor
        ):
            found = [failure(task.source, result)] if isinstance(result, BaseException) else result
            outcomes += found
            progress(found, len(tasks))
    for stale in (folder / ledger.FOLDER).glob(".*.partial"):
        shutil.rmtree(stale, ignore_errors=True)
    return _report(outcomes, tasks, job)


def _merge(
    tasks: Sequence[Task],
    output: Path,
    job: Job,
    jobs: int,
    executor: Executor | None,
    progress: Progress,
) -> Report:
    if job.format in (DXF, GEOTIFF):
        raise UsageError(f"--merge cannot write {job.format.name}. Merge to a GeoPackage.")
    _check_free(output, job)
    outcomes: list[Outcome] = []
    spooled: list[merge.Spooled] = []
    located: list[merge.Spooled] = []
    log, target = Log(), Path(os.path.abspath(output))
    with staging(target.parent, target.name) as staged:
        work = partial(merge.spool_task, job=job, spool=staged.parent, output=output)
        for task, result in results(work, tasks, jobs, executor):
            found, new = (
                ([failure(task.source, result)], [])
                if isinstance(result, BaseException)
                else result
            )
            for each in new:
                if any(piece.has_geometries for piece in each.pieces):
                    located = located or [each]
                    merge.check_same_system(located[0], each)
                spooled.append(replace(each, crs=each.crs and (located or [each])[0].crs))
            outcomes += found
            progress(found, len(tasks))
        if spooled:
            spooled.sort(key=lambda each: each.source)
            streams = merge.merged_layers(spooled, str(output), log)
            write_vectors(streams, {}, job.format, staged / target.name, True, str(output), log)
            publish_dataset(staged, target, job.overwrite)
    return replace(_report(outcomes, tasks, job), findings=list(log))


def _report(outcomes: list[Outcome], tasks: Sequence[Task], job: Job) -> Report:
    if not outcomes:
        raise DataError(
            f"{tasks[0].source}: no SDTS transfer was found there, or in any other source."
        )
    if job.layers and all(each.status == "skipped" and not each.output for each in outcomes):
        raise UsageError(f"--layer: no transfer has a layer {' or '.join(job.layers)}.")
    return Report(sorted(outcomes, key=lambda outcome: outcome.source))
