"""The commands and their options. Each returns its exit status."""

from __future__ import annotations

import os
import warnings
from collections import Counter
from collections.abc import Callable
from dataclasses import asdict
from typing import Any, TypeVar

import click

import sdts_ogr

from ..errors import SdtsError, SdtsWarning, UsageError
from .messages import line_of, say, show, show_json, tell

F = TypeVar("F", bound=Callable[..., Any])
_json = click.option("--json", "as_json", is_flag=True, help="Print everything, as JSON.")
_layers = click.option(
    "--layer", "layers", multiple=True, metavar="NAME", help="Only this layer; may repeat."
)
_target = click.option("--t-srs", metavar="CRS", help="Transform to this coordinate system.")
_overwrite = click.option("--overwrite", is_flag=True, help="Replace what is there.")
_transfer = click.option("--transfer", metavar="PREFIX", help="Which of several transfers.")
_encoding = click.option("--encoding", metavar="NAME", help="The encoding of the source's text.")
_dictionary = click.option("--dictionary", metavar="PATH", help="An external data dictionary.")


def _open_options(command: F) -> F:
    for option in (
        click.option("--strict", is_flag=True, help="Stop at any error."),
        *(_transfer, _encoding, _dictionary),
        click.option(
            "--all-tables", is_flag=True, help="Add global, quality and dictionary modules."
        ),
        click.option("--raw", is_flag=True, help="Give values exactly as stored."),
    ):
        command = option(command)
    return command


def run() -> int:
    """Parse the command line and run it."""
    warnings.simplefilter("ignore", SdtsWarning)  # The commands print findings themselves.
    try:
        return int(commands.main(prog_name="sdts-ogr", standalone_mode=False) or 0)
    except click.ClickException as error:
        error.show()
        return error.exit_code
    except click.Abort:
        raise KeyboardInterrupt from None
    except SdtsError as error:
        say(f"error: {error}")
        return 2 if isinstance(error, UsageError) else 1
    except MemoryError:
        say("error: there is not enough memory for this input.")
        return 1


@click.group(context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100})
@click.version_option(sdts_ogr.__version__)
def commands() -> None:
    """Read, convert, write and validate SDTS transfers.

    A SOURCE is any file of a transfer, its folder, or its archive.
    """


@commands.command()
@click.argument("source")
@_json
@_open_options
def info(source: str, as_json: bool, **options: Any) -> int:
    """Describe a transfer: its layers, coordinate system and quality reports."""
    from .info import describe, readable

    transfer = sdts_ogr.open(source, **options)
    description = describe(transfer, as_json)
    if as_json:
        show_json(description)
    else:
        show(readable(description))
    tell(transfer.findings)
    return int(any(finding.left_out for finding in transfer.findings))


@commands.command()
@click.argument("file")
@_encoding
def dump(file: str, encoding: str | None) -> int:
    """Print the fields and records of one ISO 8211 file."""
    from .dump import dump_file

    return dump_file(file, encoding)


@commands.command()
@click.argument("sources", metavar="SOURCE...", nargs=-1, required=True)
@click.argument("destination", metavar="DEST")
@click.option(
    "-f", "--format", metavar="FORMAT", help="GDAL's name for it. Default: by suffix, else GPKG."
)
@_layers
@click.option("--merge", is_flag=True, help="Make one dataset of all sources.")
@_target
@click.option(
    "--jobs", type=click.IntRange(1), metavar="N", help="Processes. Default: one for each core."
)
@_overwrite
@click.option("--report", "report_path", metavar="FILE.json", help="Write each transfer's outcome.")
@_open_options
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


@commands.command()
@click.argument("source")
@click.argument("destination", metavar="DEST")
@click.option(
    "--profile", required=True, type=click.Choice(["point", "cadd"], case_sensitive=False)
)
@click.option("--prefix", metavar="ABCD", help="The start of each file's name. Default: SDTS.")
@_layers
@click.option("--s-srs", metavar="CRS", help="The coordinate system that the source is in.")
@_target
@click.option("--title", metavar="TEXT", help="Default: the source's name.")
@click.option(
    "--metadata", metavar="FILE.toml", help="Contacts, definitions, units and quality reports."
)
@_overwrite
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
@_encoding
@_transfer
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


@commands.command()
@click.argument("source")
@click.option(
    "--profile", metavar="NAME", help="point, cadd or tvp. Default: the one that it names."
)
@_json
@_dictionary
@_transfer
def validate(source: str, as_json: bool, **options: Any) -> int:
    """Check a transfer against ISO 8211, the standard and its profile."""
    findings = sdts_ogr.validate(source, **options)
    counts = Counter(finding.severity for finding in findings)
    if as_json:
        listed = [{k: v for k, v in asdict(each).items() if k != "left_out"} for each in findings]
        show_json({"source": source, "valid": not counts["error"], "findings": listed})
    else:
        from ..model.findings import plural

        for finding in findings:
            show(line_of(finding))
        totals = ", ".join(plural(counts[severity], severity) for severity in ("error", "warning"))
        show(f"{source}: {'not valid' if counts['error'] else 'valid'}: {totals}.")
    return int(bool(counts["error"]))


@commands.command()
def install() -> None:
    """Let ogr2ogr, ogrinfo and QGIS find the driver, for this user."""
    from ..hosts.installation import install

    say("\n".join(install()))


@commands.command()
def uninstall() -> None:
    """Undo `install`."""
    from ..hosts.installation import uninstall

    say("\n".join(uninstall()))


@commands.command()
def doctor() -> int:
    """Open a sample in each program that is found, and say how to cure each failure."""
    from ..hosts.doctor import examine

    failures = 0
    for result in examine():
        show(str(result))
        failures += result.verdict == "FAILED"
    return int(bool(failures))
