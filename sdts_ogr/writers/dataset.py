"""Write layers as one dataset: a file, or where the format has one layer to a file, a folder."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from pathlib import Path

from ..model import Log
from .formats import GEOPACKAGE, Format
from .outgoing_layer import OutgoingLayer


def file_name(text: str) -> str:
    """Make text from a file fit to be one part of a path."""
    return (
        re.sub(r"[^\w.+ -]|^[. -]|[. ]$", "_", text).encode()[:150].decode(errors="ignore") or "_"
    )


def write_vectors(
    streams: Iterable[OutgoingLayer],
    metadata: Mapping[str, str],
    driver: Format,
    path: Path,
    as_folder: bool,
    source: str,
    log: Log,
) -> None:
    """Write a new dataset at `path`."""
    if driver == GEOPACKAGE:
        from .geopackage.database import write_geopackage

        write_geopackage(streams, metadata, path)
        return
    from .format_limits import adapted
    from .ogr import write_ogr

    used: set[str] = set()
    for stream in streams:
        fitted = list(adapted(stream, driver, source, log))
        for each in fitted:
            target = path
            if not driver.holds_layers and (as_folder or len(fitted) > 1):
                name = file_name(each.name)
                while name.upper() in used:
                    name += "_"
                used.add(name.upper())
                path.mkdir(exist_ok=True)
                target = path / (name + driver.suffixes[0])
            write_ogr(each, driver, metadata, target, source, log)
