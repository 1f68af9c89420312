"""`sdts-ogr validate`."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import click

from . import flags
from .messages import show_json

if TYPE_CHECKING:
    from ..validator import Outcome, Report


@click.command()
@click.argument("source")
@click.option(
    "--profile", metavar="NAME", help="point, cadd or tvp. Default: the one that it names."
)
@click.option("--all", "in_full", is_flag=True, help="Give each finding, not each kind once.")
@flags.as_json
@flags.dictionary
@flags.transfer
def validate(source: str, in_full: bool, as_json: bool, **options: Any) -> int:
    """Say whether a transfer's data can be trusted, and whether it conforms to the standard.

    For a tree or an archive of several transfers, give a line for each and a summary.
    """
    from ..api import validation_of

    result = validation_of(source, **options)
    if isinstance(result, Iterator):
        is_valid = _tell_of_tree(source, result, in_full=in_full, as_json=as_json)
    else:
        is_valid = _tell_of_transfer(source, result, in_full=in_full, as_json=as_json)
    return 0 if is_valid else 1


def _tell_of_transfer(source: str, report: Report, in_full: bool, as_json: bool) -> bool:
    from . import verdicts

    if as_json:
        show_json(verdicts.transfer_as_json(source, report))
    else:
        verdicts.show_transfer(source, report, in_full)
    return report.is_valid


def _tell_of_tree(source: str, pending: Iterator[Outcome], in_full: bool, as_json: bool) -> bool:
    from . import verdicts

    outcomes = []
    for outcome in pending:
        outcomes.append(outcome)
        if not as_json:
            verdicts.show_outcome(outcome, in_full)
    if as_json:
        show_json(verdicts.tree_as_json(source, outcomes))
    else:
        verdicts.show_summary(source, outcomes, in_full)
    return all(outcome.state == "valid" for outcome in outcomes)
