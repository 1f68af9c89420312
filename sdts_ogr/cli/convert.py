"""`sdts-ogr convert`."""

from __future__ import annotations

import os
from typing import Any

import click

import sdts_ogr

from . import flags
from .messages import tell


@click.command()
@click.argument("sources", metavar="SOURCE...", nargs=-1, required=True)
@click.argument("destination", metavar="DEST")
@click.option(
    "-f", "--format", metavar="FORMAT", help="GDAL's name for it. Default: by suffix, else GPKG."
)
@flags.layers
@click.option("--merge", is_flag=True, help="Make one dataset of all sources.")
@flags.target
@click.option(
    "--jobs", type=click.IntRange(1), metavar="N", help="Processes. Default: one for each core."
)
@flags.overwrite
@click.option("--report", "report_path", metavar="FILE.json", help="Write each transfer's outcome.")
@flags.open_options
def convert(jobs: int | None, report_path: str | None, **options: Any) -> int:
    """Convert transfers to another format.

    DEST is a dataset, such as roads.gpkg, dem.tif or site.dxf; or a folder, which gets a dataset
    for each transfer in the sources. If a batch is cut short, the same command finishes it.
    """
    from .progress import Progress, write_report

    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    with Progress() as progress:
        report = sdts_ogr.convert(jobs=jobs or cores or 1, progress=progress, **options)
    tell(report.findings)
    progress.summarise(report, options["destination"])
    if report_path:
        write_report(report, report_path)
    return int(not report.ok)
