"""`sdts-ogr validate`."""

from __future__ import annotations

from collections import Counter
from dataclasses import asdict
from typing import Any

import click

import sdts_ogr

from . import flags
from .messages import line_of, show, show_json


@click.command()
@click.argument("source")
@click.option(
    "--profile", metavar="NAME", help="point, cadd or tvp. Default: the one that it names."
)
@flags.as_json
@flags.dictionary
@flags.transfer
def validate(source: str, as_json: bool, **options: Any) -> int:
    """Check a transfer against ISO 8211, the standard and its profile."""
    findings = sdts_ogr.validate(source, **options)
    counts = Counter(finding.severity for finding in findings)
    if as_json:
        listed = [{k: v for k, v in asdict(each).items() if k != "left_out"} for each in findings]
        show_json({"source": source, "valid": not counts["error"], "findings": listed})
    else:
        from ..model import plural

        for finding in findings:
            show(line_of(finding))
        totals = ", ".join(plural(counts[severity], severity) for severity in ("error", "warning"))
        show(f"{source}: {'not valid' if counts['error'] else 'valid'}: {totals}.")
    return int(bool(counts["error"]))
