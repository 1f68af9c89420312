"""`sdts-ogr info`."""

from __future__ import annotations

from dataclasses import asdict
from typing import TYPE_CHECKING, Any

import click

import sdts_ogr

from ..errors import one_line
from . import flags
from .convert import cores
from .messages import show, show_json, tell

if TYPE_CHECKING:
    from ..converter import Entry

_HEADINGS = ("State", "Kind", "Holds", "Title", "Path")
_WIDEST_TITLE = 48


@click.command()
@click.argument("source")
@click.option(
    "--full", is_flag=True, help="Add every layer, the identification and the quality reports."
)
@flags.as_json
@flags.open_options
def info(source: str, full: bool, as_json: bool, **options: Any) -> int:
    """Say what a transfer is, where and when, and what is on it.

    For a tree or an archive of several transfers, list them.
    """
    from ..converter import is_collection

    if not options["transfer"] and is_collection(source):
        return _list_collection(source, as_json, options)
    transfer = sdts_ogr.open(source, **options)
    if as_json:
        from .description import describe

        show_json(describe(transfer))
    else:
        from .summary import readable

        show(readable(transfer, source, full))
    tell(transfer.findings)
    return 1 if any(finding.left_out for finding in transfer.findings) else 0


def _list_collection(source: str, as_json: bool, options: dict[str, Any]) -> int:
    from ..converter import Run, describe_all
    from ..decoder import Options
    from .progress import Progress, tally_of_states, tell_warnings

    with Progress() as progress:
        run = Run(jobs=cores(), progress=progress)
        entries = describe_all([source], Options(**options), run)
    report = run.report()
    if as_json:
        show_json({"source": source, "ok": report.ok, "transfers": list(map(asdict, entries))})
    else:
        show(_table([_HEADINGS, *map(_row, entries)]))
        show(f"\n{tally_of_states(report)} For a map of them, see sdts-ogr index.")
    tell_warnings(report)
    return 0 if report.ok else 1


def _row(entry: Entry) -> tuple[str, ...]:
    holds = ""
    if entry.features is not None:
        holds = f"{entry.features:,} objects"
    elif entry.rows is not None:
        holds = f"{entry.columns} x {entry.rows} cells"
    title = one_line(entry.title or "")
    if len(title) > _WIDEST_TITLE:
        title = title[: _WIDEST_TITLE - 3] + "..."
    return entry.state, entry.kind or "", holds, title, one_line(entry.path)


def _table(rows: list[tuple[str, ...]]) -> str:
    widths = [max(map(len, column)) for column in zip(*rows)]
    lines = ("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)
    return "\n".join(lines)
