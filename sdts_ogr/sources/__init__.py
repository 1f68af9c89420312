"""Where bytes come from. Imports only the standard library, so that `identify` stays light."""

from .files import File, FileSystem, VirtualFiles
from .locate import PREFIX, Location, find_transfers, holds_transfer, select_transfer

__all__ = [
    "PREFIX",
    "File",
    "FileSystem",
    "Location",
    "VirtualFiles",
    "find_transfers",
    "holds_transfer",
    "select_transfer",
]
