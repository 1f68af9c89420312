"""`sdts_ogr.open`."""

from __future__ import annotations

import os

from ..decoder import Options, Transfer, open_transfer
from ..driver import ANY_GDAL
from .arguments import PathLike, optional_path, warn


def open(
    source: PathLike,
    *,
    raw: bool = False,
    all_tables: bool = False,
    dictionary: PathLike | None = None,
    encoding: str | None = None,
    transfer: str | None = None,
    strict: bool = False,
    view: str = "modules",
) -> Transfer:
    """Open a transfer: any of its files, its folder or its archive.

    The keywords are the driver's open options. Damage is reported as `SdtsWarning`.
    """
    options = Options(
        raw=raw,
        all_tables=all_tables,
        dictionary=optional_path(dictionary),
        encoding=encoding,
        transfer=transfer,
        strict=strict,
        view=view.lower(),
    )
    return open_transfer(os.fspath(source), options, virtual=ANY_GDAL, report=warn)
