"""`sdts-ogr encode`."""

from __future__ import annotations

from typing import Any

import click

import sdts_ogr

from . import flags
from .messages import tell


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
@click.option("--x-field", metavar="FIELD", help="CSV: the easting or longitude.")
@click.option("--y-field", metavar="FIELD", help="CSV: the northing or latitude.")
@click.option("--z-field", metavar="FIELD", help="CSV: the height; '' for none.")
@click.option("--columns", metavar="NAMES", help="CSV with no header: PNEZD, or name,lat,lon.")
@click.option("--separator", metavar="CHARACTER", help="CSV: what parts the cells.")
@click.option("--decimal", type=click.Choice([".", ","]), help="CSV: the decimal mark.")
def encode(**options: Any) -> int:
    """Write a Point Profile or CADD Profile transfer.

    SOURCE is anything that OGR reads, a CSV of coordinates, a DXF drawing or another transfer.
    DEST is a folder, a .tar.gz or a .zip.
    """
    return tell(sdts_ogr.encode(**options), with_notes=True)
