"""The group of all commands. Each returns its exit status."""

from __future__ import annotations

import warnings

import click

from ..errors import SdtsError, SdtsWarning, UsageError
from ..version import __version__
from .convert import convert
from .dump import dump
from .encode import encode
from .examples import EXAMPLES
from .index import index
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


class _Commands(click.Group):
    """Lists the commands in the order of use, each with its whole summary."""

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        rows = [
            (name, " ".join((command.help or "").partition("\n\n")[0].split()))
            for name, command in self.commands.items()
        ]
        with formatter.section("Commands"):
            formatter.write_dl(rows)


def _with_example(command: click.Command) -> click.Command:
    # Click does not wrap a paragraph that begins with \b.
    command.epilog = f"\b\nExample:\n  {EXAMPLES[command.name or '']}"
    return command


_COMMANDS = (info, convert, index, encode, validate, dump, install, doctor, uninstall)


@click.group(
    cls=_Commands,
    commands=[_with_example(command) for command in _COMMANDS],
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
@click.version_option(__version__)
def commands() -> None:
    """Read, convert, write and validate SDTS transfers.

    A SOURCE is any file of a transfer, its folder, or its archive. Each command's --help has its
    options and an example.
    """
