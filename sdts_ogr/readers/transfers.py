"""Recognise and open a source that is itself a transfer."""

from __future__ import annotations

import os
from collections.abc import Sequence

from ..decoder import Options, Transfer, open_transfer
from ..model import Layer, Log
from ..sources import PREFIX, FileSystem, VirtualFiles, holds_transfer
from .containers import is_stream
from .options import InputOptions
from .sdts import read_sdts


def open_transfers(source: object, options: InputOptions, virtual: VirtualFiles) -> list[Transfer]:
    """Open a source that is nothing but transfers. Give none for any other."""
    if options.table.flags or options.drawing_unit:
        return []
    transfers = []
    sources = source if isinstance(source, (list, tuple)) else [source]
    for each in sources:
        if isinstance(each, (str, os.PathLike)):
            each = transfer_at(os.fspath(each), options, virtual)
        if not isinstance(each, Transfer):
            return []
        transfers.append(each)
    return transfers


def transfer_at(path: str, options: InputOptions, virtual: VirtualFiles) -> Transfer | None:
    """Open the transfer that a path names, if it names one."""
    is_named = path.upper().startswith(PREFIX.upper()) or path.lower().endswith(".ddf")
    if not is_named and (is_stream(path) or not holds_transfer(path, FileSystem(virtual))):
        return None
    return open_transfer(
        path, Options(encoding=options.encoding, transfer=options.transfer), virtual
    )


def read_transfer(transfer: Transfer, wanted: Sequence[str], log: Log) -> list[Layer]:
    """Give a transfer's layers, and pass on what was found in reading them."""
    layers = read_sdts(transfer, wanted, log)
    log.extend(transfer.findings)
    return layers
