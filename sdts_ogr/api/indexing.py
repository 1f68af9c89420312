"""`sdts_ogr.index`."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Sequence
from typing import TYPE_CHECKING

from ..decoder import Options
from .arguments import PathLike, optional_path
from .converting import source_paths, warn_of

if TYPE_CHECKING:
    from concurrent.futures import Executor

    from ..converter import Outcome, Report


def index(
    sources: PathLike | Iterable[PathLike],
    destination: PathLike,
    *,
    format: str | None = None,
    jobs: int = 1,
    overwrite: bool = False,
    executor: Executor | None = None,
    progress: Callable[[Sequence[Outcome], int], None] | None = None,
    encoding: str | None = None,
    report: PathLike | None = None,
) -> Report:
    """Write a layer with a row and a footprint for every transfer under the sources.

    One that cannot be read has a row too. The keywords and the report are as for `convert`.
    """
    from ..converter import Job, Run, index_all
    from ..writers import choose_format

    paths = source_paths(sources, jobs, verb="index")
    job = Job(
        format=choose_format(format, os.fspath(destination)),
        options=Options(encoding=encoding),
        overwrite=overwrite,
    )
    run = Run(jobs=jobs, executor=executor, progress=progress)
    with run.reporting_to(optional_path(report)):
        index_all(paths, os.fspath(destination), job, run)
    if progress is None:
        warn_of(run.report())
    return run.report()
