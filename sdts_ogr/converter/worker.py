"""The work that one process does on one task. No failure escapes: each becomes an outcome."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from ..decoder import Decoding, Transfer
from ..driver import ANY_GDAL
from ..errors import DataError, SdtsError
from ..model import Log
from ..sources import FileSystem, Location, find_transfers
from ..staging import OutputExistsError, staging
from ..writers import GEOPACKAGE, GEOTIFF, file_name
from . import ledger
from .discovery import Task, digest, is_archive
from .job import Job, Outcome
from .writing import publish_dataset, write_transfer


@dataclass(frozen=True)
class Item:
    """One open transfer of a task."""

    task: Task
    name: str
    transfer: Transfer
    layers: Sequence[str]


def convert_task(task: Task, job: Job, folder: Path) -> list[Outcome]:
    """Convert each transfer of a task into a dataset of its own."""
    return for_each_transfer(task, job, lambda item: convert_item(item, job, folder))


def for_each_transfer(task: Task, job: Job, work: Callable[[Item], Outcome]) -> list[Outcome]:
    """Open each transfer of a task, and do some work on it."""
    system, outcomes = FileSystem(ANY_GDAL), []
    try:
        located = list(_locate(task, job, system))
    except Exception as error:
        return [failure(task.source, error)]
    for name, location in located:
        try:
            transfer = Transfer(Decoding(location, job.options, system))
            layers = [each for each in job.layers if each.upper() in transfer]
            if transfer.kind == "dictionary" and not job.options.all_tables:
                outcomes.append(
                    Outcome(location.label, "skipped", message="It is a data dictionary.")
                )
            elif transfer.kind == "vector" and job.layers and not layers:
                message = f"It has no layer {' or '.join(job.layers)}."
                outcomes.append(Outcome(location.label, "skipped", message=message))
            else:
                outcomes.append(work(Item(task, name, transfer, layers)))
        except Exception as error:  # One transfer never stops the rest, even through a bug of ours.
            outcomes.append(failure(location.label, error))
    return outcomes


def failure(source: str, error: BaseException) -> Outcome:
    """Describe a transfer that has no output."""
    message = str(error) if isinstance(error, SdtsError) else f"{source}: unexpected {error!r}."
    return Outcome(source, "failed", message=message)


def convert_item(item: Item, job: Job, folder: Path) -> Outcome:
    """Convert one transfer into a folder, unless an earlier run has."""
    transfer, log = item.transfer, Log()
    driver = (
        GEOTIFF
        if transfer.kind == "raster"
        else GEOPACKAGE
        if job.format == GEOTIFF
        else job.format
    )
    output = folder / (
        item.name + driver.suffixes[0] if driver.holds_layers else item.name.replace(".", "_")
    )
    recipe = ledger.recipe(item.task.source, transfer.reader.location, job)
    if os.path.lexists(output) and not job.overwrite:
        if earlier := ledger.recall(output, recipe, transfer.path):
            return earlier
        raise OutputExistsError(output)
    with staging(folder / ledger.FOLDER, output.name) as staged:
        count = write_transfer(transfer, item.layers, job, driver, staged / output.name, log)
        outcome = Outcome.written(transfer.path, output, count, [*transfer.findings, *log])
        ledger.record(output, staged / output.name, recipe, outcome)
        publish_dataset(staged, output, job.overwrite)
    return outcome


def _locate(task: Task, job: Job, system: FileSystem) -> Iterator[tuple[str, Location]]:
    found = find_transfers(task.source, system)
    if not found and task.is_named:
        raise DataError(f"{task.source}: it is not an SDTS transfer, and holds none.")
    if not found and os.path.isfile(task.source) and not is_archive(task.source):
        raise DataError(f"{task.source}: it is named like an archive, but is none. Fetch it again.")
    maps = [each for each in found if not each.is_dictionary]
    names = set()
    for location in found:
        name = task.name
        if len(maps) > 1 or (maps and location.is_dictionary):
            inner = f"{location.folder}/{location.prefix}".removeprefix(task.source).strip("/")
            name = f"{task.name[:100]}+{file_name(inner.replace('/', '_').replace('.', '_'))[-90:]}"
            name += f"-{digest(inner)}" * (name.casefold() in names)
        names.add(name.casefold())
        if (job.options.transfer or location.prefix).upper() == location.prefix:
            yield name, location
