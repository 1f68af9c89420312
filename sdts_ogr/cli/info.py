"""`sdts-ogr info`."""

from __future__ import annotations

from typing import Any

import click

import sdts_ogr

from . import flags
from .messages import show, show_json, tell


@click.command()
@click.argument("source")
@flags.as_json
@flags.open_options
def info(source: str, as_json: bool, **options: Any) -> int:
    """Describe a transfer: its layers, coordinate system and quality reports."""
    from .description import describe, readable

    transfer = sdts_ogr.open(source, **options)
    description = describe(transfer, as_json)
    if as_json:
        show_json(description)
    else:
        show(readable(description))
    tell(transfer.findings)
    return int(any(finding.left_out for finding in transfer.findings))
