"""`sdts-ogr encode`."""

from __future__ import annotations

import os
import re
import shlex
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import click

import sdts_ogr

from . import flags
from .memory import return_freed_memory
from .messages import say, tell


@click.command()
@click.argument("source")
@click.argument("destination", metavar="DEST")
@click.option(
    "--profile", required=True, type=click.Choice(["point", "cadd"], case_sensitive=False)
)
@click.option("--prefix", metavar="ABCD", help="The start of each file's name. Default: SDTS.")
@flags.layers
@click.option("--s-srs", metavar="CRS", help="The coordinate system that the source is in.")
@flags.target
@click.option("--title", metavar="TEXT", help="Default: the source's name.")
@click.option(
    "--metadata", metavar="FILE.toml", help="Contacts, definitions, units and quality reports."
)
@flags.overwrite
@click.option(
    "--resolution", type=float, metavar="METRES", help="Store 32-bit coordinates with this step."
)
@click.option("--vertical-datum", metavar="NAME", help="What Z is measured from, such as NAVD.")
@click.option(
    "--z-unit", type=click.Choice(["m", "ft", "us-ft"]), help="The unit of the source's Z."
)
@click.option("--label-field", metavar="FIELD", help="Add label points that show this field.")
@click.option("--entity-field", metavar="FIELD", help="The field that says what each feature is.")
@click.option("--dictionary", metavar="PATH", help="Refer to this master data dictionary.")
@click.option("--as-dictionary", is_flag=True, help="Write a master data dictionary for such data.")
@click.option(
    "--drawing-unit", metavar="UNIT", help="DXF: the unit of its coordinates, such as m or us-ft."
)
@flags.encoding
@flags.transfer
@click.option("--x-field", metavar="FIELD", help="Tables: the easting or longitude.")
@click.option("--y-field", metavar="FIELD", help="Tables: the northing or latitude.")
@click.option("--z-field", metavar="FIELD", help="Tables: the height; '' for none.")
@click.option("--columns", metavar="NAMES", help="Tables with no header: PNEZD, or name,lat,lon.")
@click.option("--separator", metavar="CHARACTER", help="Tables: what parts the cells.")
@click.option("--decimal", type=click.Choice([".", ","]), help="Tables: the decimal mark.")
@click.option("--source-name", hidden=True, help="What SOURCE is a working copy of.")
def encode(source: str, source_name: str | None, **options: Any) -> int:
    """Write a Point Profile or CADD Profile transfer.

    SOURCE is anything that OGR reads, a table of coordinates (CSV, xlsx, ods), a DXF drawing,
    another transfer, an archive of any of these, or - for standard input.
    DEST is a folder, a .tar.gz or a .zip.
    """
    return_freed_memory()
    if source_name:
        from ..readers import StagedSource

        return tell(sdts_ogr.encode(StagedSource(source, source_name), **options), with_notes=True)
    status = tell(sdts_ogr.encode(source, **options), with_notes=True)
    if not options["as_dictionary"]:
        say(f"To read the layers back as they went in:\n  {_reading_command(options)}")
    return status


def _reading_command(options: Mapping[str, Any]) -> str:
    destination = options["destination"]
    stem = re.sub(r"(?i)\.(tar\.gz|tgz|tar|zip)$", "", Path(destination).absolute().name)
    paths = [destination, f"{stem or 'transfer'}-features.gpkg"]
    words = ["sdts-ogr", "convert", *map(_not_an_option, paths), "--view", "features"]
    if _holds_several_transfers(destination):
        words += ["--transfer", (options["prefix"] or "SDTS").upper()]
    if options["dictionary"]:
        words += ["--dictionary", options["dictionary"]]
    if os.name != "nt":
        return shlex.join(words)
    from subprocess import list2cmdline

    return list2cmdline(words)


def _not_an_option(path: str) -> str:
    return os.path.join(".", path) if path.startswith("-") else path


def _holds_several_transfers(destination: str) -> bool:
    return len(list(Path(destination).glob("*CATD.[Dd][Dd][Ff]"))) > 1
