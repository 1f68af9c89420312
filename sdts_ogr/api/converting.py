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
) -> Report:
    """Convert transfers to a dataset such as `roads.gpkg`, or into a folder of datasets.

    With one transfer and one dataset a failure raises; in a batch it is an outcome in the report.
    `progress` gets each source's outcomes, and the number of sources. Without it, findings and
    failures are reported as `SdtsWarning`.
    """
    from ..converter import Job, convert_all
    from ..writers import choose_format

    paths = [sources] if isinstance(sources, (str, os.PathLike)) else list(sources)
    if not paths or jobs < 1:
        raise UsageError("convert needs at least one source, and at least one job.")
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
    report = convert_all(
        sources=[os.fspath(path) for path in paths],
        destination=os.fspath(destination),
        job=job,
        merged=merge,
        jobs=jobs,
        executor=executor,
        progress=progress or (lambda *_: None),
    )
    if progress is None:
        _warn_of(report)
    return report


def _warn_of(report: Report) -> None:
    for outcome in report.outcomes:
        for finding in outcome.findings:
            warn(finding)
        if outcome.status == "failed":
            warnings.warn(outcome.message, SdtsWarning, stacklevel=3)
    for finding in report.findings:
        warn(finding)
