"""All that `sdts-ogr info --full` adds to the summary: layers, identification and reports."""

from __future__ import annotations

import textwrap
from collections.abc import Mapping

from ..decoder import Transfer
from ..errors import one_line
from ..standard import QUALITY_KEYS

_LEFT_OUT = ("TITLE", "RECORD_COUNTS", *QUALITY_KEYS.values())
_WIDTH = 100


def full_lines(transfer: Transfer) -> list[str]:
    """Give the sections that follow the summary."""
    metadata = transfer.metadata
    lines = _layers(transfer) + _identification(metadata)
    for key in QUALITY_KEYS.values():
        if key in metadata:
            lines += ["", _heading(key)]
            for paragraph in metadata[key].split("\n\n"):
                lines += _wrapped(paragraph, indent="  ")
    return [one_line(line) for line in lines]


def _layers(transfer: Transfer) -> list[str]:
    if not len(transfer):
        return []
    width = max(map(len, transfer))
    lines = ["", f"Layers of the {transfer.view} view"]
    for name, layer in transfer.items():
        kind = layer.geometry_type or "table"
        lines.append(
            f"  {name:<{width}} {len(layer):>9,}  {kind:<20}{layer.metadata['DESCRIPTION']}"
        )
        lines += _wrapped(", ".join(layer.fields), indent="      ", first_indent="      ")
    return lines


def _identification(metadata: Mapping[str, str]) -> list[str]:
    lines = ["", "Identification"]
    for key, value in metadata.items():
        if key not in _LEFT_OUT:
            lines += _wrapped(f"{_heading(key.removeprefix('GLOBAL_'))}: {value}", indent="    ")
    return lines


def _heading(key: str) -> str:
    return key.replace("_", " ").capitalize()


def _wrapped(text: str, indent: str, first_indent: str = "  ") -> list[str]:
    return textwrap.wrap(
        " ".join(text.split()), width=_WIDTH, initial_indent=first_indent, subsequent_indent=indent
    )
