"""The group of all commands. Each returns its exit status."""

from __future__ import annotations

import warnings

import click

from ..errors import SdtsError, SdtsWarning, UsageError
from ..version import __version__
from .convert import convert
from .dump import dump
from .encode import encode
from .info import info
from .install import doctor, install, uninstall
from .messages import say
from .validate import validate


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


@click.group(
    commands=[info, convert, encode, validate, dump, install, uninstall, doctor],
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
@click.version_option(__version__)
def commands() -> None:
    """Read, convert, write and validate SDTS transfers.

    A SOURCE is any file of a transfer, its folder, or its archive.
    """
