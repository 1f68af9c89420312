"""The options that several commands share."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, TypeVar

import click

F = TypeVar("F", bound=Callable[..., Any])
as_json = click.option("--json", "as_json", is_flag=True, help="Print everything, as JSON.")
layers = click.option(
    "--layer", "layers", multiple=True, metavar="NAME", help="Only this layer; may repeat."
)
target = click.option("--t-srs", metavar="CRS", help="Transform to this coordinate system.")
overwrite = click.option("--overwrite", is_flag=True, help="Replace what is there.")
transfer = click.option("--transfer", metavar="PREFIX", help="Which of several transfers.")
encoding = click.option("--encoding", metavar="NAME", help="The encoding of the source's text.")
dictionary = click.option("--dictionary", metavar="PATH", help="An external data dictionary.")
_OPEN_OPTIONS = (
    click.option(
        "--view",
        type=click.Choice(["modules", "features"], case_sensitive=False),
        default="modules",
        help="Layers as they are stored (the default), or as the things on the map.",
    ),
    click.option("--raw", is_flag=True, help="Give values exactly as stored."),
    click.option("--all-tables", is_flag=True, help="Add global, quality and dictionary modules."),
    dictionary,
    encoding,
    transfer,
    click.option("--strict", is_flag=True, help="Stop at any error."),
)


def open_options(command: F) -> F:
    """Give a command the driver's open options."""
    for option in reversed(_OPEN_OPTIONS):
        command = option(command)
    return command
