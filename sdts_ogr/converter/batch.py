"""A dataset for each transfer. The same command goes on where a killed run left off."""

from __future__ import annotations

import os
from collections.abc import Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path

from ..errors import DataError
from ..model import Log
from ..staging import exclusively, staging, sweep, workspace
from ..writers import GEOPACKAGE, GEOTIFF, Format
from . import ledger
from .discovery import Task
from .job import Job, Outcome
from .run import Run
from .worker import Item, Result, work_on
from .writing import publish_dataset, write_transfer

# Kept apart from the ledger's pages, so that it is short enough to list.
_WORK = Path(ledger.FOLDER, "work")


def convert_batch(tasks: Sequence[Task], folder: Path, job: Job, run: Run) -> None:
    """Convert every transfer into a folder."""
    if os.path.lexists(folder) and not folder.is_dir():
        raise DataError(f"{folder}: it is a file, but a folder is needed for the outputs.")
    # This keeps the folders in being while the workers come and go.
    with workspace(folder, "", inside=folder / _WORK):
        work = partial(work_on, job=job, work=partial(convert_item, folder=folder))
        for _ in run.each(work, tasks):
            pass
    sweep(folder / _WORK)
    with suppress(OSError):
        (folder / _WORK).rmdir()
    run.require_layers(job.layers)


def convert_item(item: Item, folder: Path) -> Result[None]:
    """Convert one transfer into a folder, unless an earlier run has."""
    transfer, job, log = item.transfer, item.job, Log()
    format = _format_for(item)
    name = item.name + format.suffixes[0] if format.holds_layers else item.name.replace(".", "_")
    output = folder / name
    entry = ledger.Entry(output=output, recipe=item.recipe)

    def earlier_outcome() -> Outcome | None:
        is_in_the_way = os.path.lexists(output) and not job.overwrite
        return entry.recall(transfer.path) if is_in_the_way else None

    if earlier := earlier_outcome():
        return Result(earlier)
    if os.path.lexists(output) and not job.overwrite:
        message = "Files of it were empty or missing, so it was written again."
        log.add("warning", "output-damaged", str(output), message)
    with staging(folder, name, inside=folder / _WORK) as staged:
        count = write_transfer(transfer, item.layers, job, format, staged / name, log)
        outcome = Outcome.written(transfer.path, output, count, [*transfer.findings, *log])
        with exclusively(folder / _WORK, name):
            if earlier := earlier_outcome():  # Another run was quicker.
                return Result(earlier)
            entry.record(staged, outcome)
            publish_dataset(staged, output, overwrite=True)
    return Result(outcome)


def _format_for(item: Item) -> Format:
    if item.transfer.kind == "raster":
        return GEOTIFF
    return GEOPACKAGE if item.job.format == GEOTIFF else item.job.format
