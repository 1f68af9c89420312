"""Decide what a call to `convert` means, and carry it out."""

from __future__ import annotations

import os
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from ..decoder import Decoding, Transfer
from ..driver import ANY_GDAL
from ..errors import DataError, UsageError
from ..frozen import frozen
from ..model import Log
from ..sources import FileSystem, Unreadable, survey
from ..writers import GEOPARQUET, GEOTIFF, format_for_suffix
from .job import Job, Outcome
from .run import Run
from .writing import check_free, publishing, write_transfer

if TYPE_CHECKING:
    from .discovery import Task


@frozen
class _Single:
    """The one transfer that a source stands for."""

    source: str
    transfer: Transfer
    unreadable: Sequence[Unreadable]
    """What else in the source looks like a transfer."""


def convert_all(sources: Sequence[str], destination: str, job: Job, merged: bool, run: Run) -> None:
    """Write one dataset if the destination names one, and else a dataset for each transfer."""
    run.expect(sources)
    output = Path(destination)
    names_dataset = _names_dataset(destination)
    if job.format == GEOPARQUET:
        from ..writers import load_pyarrow

        load_pyarrow()  # So that a batch does not fail for each transfer.
    if names_dataset and not merged:
        if len(sources) > 1:
            raise UsageError(
                f"{destination} is one dataset for several sources. Add --merge, or name a folder."
            )
        _convert_single(_open_single(sources[0], job), output, job, run)
        return
    from .discovery import find_tasks  # One transfer does not wait for what collections need.

    tasks = find_tasks(sources)
    if merged:
        from .merge import merge_all

        if not names_dataset and job.format.holds_layers:
            output /= f"merged{job.format.suffixes[0]}"
        merge_all(tasks, output, job, run)
    elif not job.format.holds_layers and (single := _only_map(tasks, job)):
        # As with ogr2ogr, the layers of one transfer go straight into the folder.
        _convert_single(single, output, job, run)
    else:
        from .batch import convert_batch

        convert_batch(tasks, output, job, run)


def _names_dataset(destination: str) -> bool:
    output = Path(destination)
    if destination.endswith(("/", os.sep)) or not output.suffix:
        return False
    return not output.is_dir() or format_for_suffix(output.suffix) is not None


def _open_single(source: str, job: Job) -> _Single:
    system, choice = FileSystem(ANY_GDAL), job.options.transfer
    found = survey(source, system)
    transfer = Transfer(Decoding(found.select(choice), job.options, system))
    return _Single(source=source, transfer=transfer, unreadable=() if choice else found.unreadable)


def _only_map(tasks: Sequence[Task], job: Job) -> _Single | None:
    if len(tasks) > 1:
        return None
    try:
        single = _open_single(tasks[0].source, job)
    except DataError:
        return None
    return single if single.transfer.kind == "vector" else None


def _convert_single(single: _Single, output: Path, job: Job, run: Run) -> None:
    transfer, log = single.transfer, Log()
    run.expect([single.source])
    check_free(output, job.overwrite)
    if job.format != GEOTIFF:
        transfer.require_layers()
        transfer.choose(job.layers)
    with publishing(output, job.overwrite) as path:
        count = write_transfer(transfer, job.layers, job, job.format, path, log)
    written = Outcome.written(transfer.path, output, count, [*transfer.findings, *log])
    others = [Outcome.failed(each.path, each.message) for each in single.unreadable]
    run.record(single.source, [written, *others])
