"""`sdts-ogr index`."""

from __future__ import annotations

from typing import Any

import click

import sdts_ogr

from . import flags
from .convert import admit_pyarrow, destination, jobs, output_format, report_file, sources
from .messages import say


@click.command()
@sources
@destination
@output_format
@jobs
@flags.overwrite
@report_file
@flags.encoding
def index(**options: Any) -> int:
    """Map a collection: write a layer with a footprint and a row for every transfer.

    DEST is a dataset, such as sheets.gpkg. Transfers that cannot be read have rows too.
    """
    from .progress import Progress, tally_of_states, tell_warnings

    admit_pyarrow(options["format"], options["destination"])
    with Progress() as progress:
        report = sdts_ogr.index(progress=progress, **options)
    tell_warnings(report)
    say(tally_of_states(report))
    return 0 if report.ok else 1
