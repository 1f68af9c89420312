"""`sdts-ogr dump`."""

from __future__ import annotations

import click

from . import flags


@click.command()
@click.argument("file")
@flags.encoding
def dump(file: str, encoding: str | None) -> int:
    """Print the fields and records of one ISO 8211 file."""
    from .records import dump_file

    return dump_file(file, encoding)
