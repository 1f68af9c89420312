"""`sdts-ogr convert`."""

from __future__ import annotations

import os
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

import sdts_ogr

from ..errors import one_line
from . import flags
from .messages import say

if TYPE_CHECKING:
    from ..converter import Report


def cores() -> int:
    """Count the processors that this process may use."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


sources = click.argument("sources", metavar="SOURCE...", nargs=-1, required=True)
destination = click.argument("destination", metavar="DEST")
output_format = click.option(
    "-f", "--format", metavar="FORMAT", help="GDAL's name for it. Default: by suffix, else GPKG."
)
jobs = click.option(
    "--jobs",
    type=click.IntRange(1),
    default=cores,
    metavar="N",
    help="Processes. Default: one for each core.",
)
report_file = click.option("--report", metavar="FILE.json", help="Write each transfer's outcome.")


@click.command()
@sources
@destination
@output_format
@flags.layers
@click.option("--merge", is_flag=True, help="Make one dataset, or one mosaic, of all sources.")
@flags.target
@jobs
@flags.overwrite
@report_file
@flags.open_options
def convert(**options: Any) -> int:
    """Convert transfers to another format.

    DEST is a dataset, such as roads.gpkg, dem.tif or site.dxf; or a folder, which gets a dataset
    for each transfer in the sources. If a batch or a merge is cut short, the same command
    finishes it.
    """
    from .progress import Progress, tell_warnings

    admit_pyarrow(options["format"], options["destination"])
    with Progress() as progress:
        report = sdts_ogr.convert(progress=progress, **options)
    tell_warnings(report)
    _summarise(report, Path(options["destination"]))
    return 0 if report.ok else 1


def admit_pyarrow(format_name: str | None, destination: str) -> None:
    """Undo the block that `main` puts on pyarrow, if the output is the one that needs it."""
    from ..writers import GEOPARQUET, choose_format

    is_blocked = sys.modules.get("pyarrow", sys) is None
    if is_blocked and choose_format(format_name, destination) == GEOPARQUET:
        for name in ("pyarrow", "pandas"):  # pyarrow cannot bear a block on pandas.
            if sys.modules.get(name, sys) is None:
                del sys.modules[name]


def _summarise(report: Report, destination: Path) -> None:
    """Count the outcomes. One sound transfer to one file needs no words."""
    from .progress import tally

    outcomes = report.outcomes
    if len(outcomes) > 1 or Path(outcomes[0].output or "") != destination:
        say(tally(report))
    elif destination.suffix not in ("", ".gdb") and destination.is_dir():
        shown = one_line(str(destination))
        say(f"This format has one layer to a file, so {shown} is a folder. See --layer.")
    if lost := sum(finding.left_out for outcome in outcomes for finding in outcome.findings):
        say(f"At least {lost:,} records or modules were left out; the rest was written.")
