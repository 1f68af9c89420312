"""`sdts_ogr.convert`."""

from __future__ import annotations

import os
import warnings
from collections.abc import Callable, Iterable, Sequence
from typing import TYPE_CHECKING

from ..crs import parse_user_crs
from ..decoder import Options
from ..errors import SdtsWarning, UsageError
from .arguments import PathLike, layer_names, optional_path, warn

if TYPE_CHECKING:
    from concurrent.futures import Executor

    from ..converter import Outcome, Report


def convert(
    sources: PathLike | Iterable[PathLike],
    destination: PathLike,
    *,
    format: str | None = None,
    layers: str | Iterable[str] | None = None,
    merge: bool = False,
    t_srs: object = None,
    jobs: int = 1,
    overwrite: bool = False,
    executor: Executor | None = None,
    progress: Callable[[Sequence[Outcome], int], None] | None = None,
    raw: bool = False,
    all_tables: bool = False,
    dictionary: PathLike | None = None,
    encoding: str | None = None,
    transfer: str | None = None,
    strict: bool = False,
    view: str = "modules",
    report: PathLike | None = None,
) -> Report:
    """Convert transfers to a dataset such as `roads.gpkg`, or into a folder of datasets.

    With one transfer and one dataset a failure raises; in a batch it is an outcome in the report.
    `progress` gets each source's outcomes, and the number of sources. Without it, findings and
    failures are reported as `SdtsWarning`. `report` names a JSON file for the outcomes, which is
    written even if the run stops.
    """
    from ..converter import Job, Run, convert_all
    from ..writers import choose_format

    paths = source_paths(sources, jobs, verb="convert")
    options = Options(
        raw=raw,
        all_tables=all_tables,
        dictionary=optional_path(dictionary),
        encoding=encoding,
        transfer=transfer,
        strict=strict,
        view=view.lower(),
    )
    job = Job(
        format=choose_format(format, os.fspath(destination)),
        layers=layer_names(layers),
        target_crs=parse_user_crs(t_srs, "--t-srs"),
        options=options,
        overwrite=overwrite,
    )
    run = Run(jobs=jobs, executor=executor, progress=progress)
    with run.reporting_to(optional_path(report)):
        convert_all(paths, os.fspath(destination), job, merged=merge, run=run)
    if progress is None:
        warn_of(run.report())
    return run.report()


def source_paths(sources: PathLike | Iterable[PathLike], jobs: int, verb: str) -> list[str]:
    """Take one source or several."""
    paths = [sources] if isinstance(sources, (str, os.PathLike)) else list(sources)
    if not paths or jobs < 1:
        raise UsageError(f"{verb} needs at least one source, and at least one job.")
    return [os.fspath(path) for path in paths]


def warn_of(report: Report) -> None:
    """Issue a run's failures and findings as Python warnings."""
    from ..converter import gathered_findings

    for outcome in report.outcomes:
        for finding in outcome.findings:
            if finding.severity == "error":
                warn(finding)
        if outcome.status == "failed":
            warnings.warn(outcome.message, SdtsWarning, stacklevel=3)
    for finding in (*gathered_findings(report.outcomes), *report.findings):
        warn(finding)
