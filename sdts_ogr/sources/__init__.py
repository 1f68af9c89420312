"""Where bytes come from. Imports only the standard library, so that `identify` stays light."""

from . import names
from .archives import Budget, without_gzip
from .files import File, FileSystem, VirtualFiles
from .locate import PREFIX, Location, find_transfers, holds_transfer, select_transfer
from .names import container_kind, is_sdts, may_be_archive, module_file_name

__all__ = [
    "PREFIX",
    "Budget",
    "File",
    "FileSystem",
    "Location",
    "VirtualFiles",
    "container_kind",
    "find_transfers",
    "holds_transfer",
    "is_sdts",
    "may_be_archive",
    "module_file_name",
    "names",
    "select_transfer",
    "without_gzip",
]
