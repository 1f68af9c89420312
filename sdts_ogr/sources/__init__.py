"""Where bytes come from. Imports only the standard library, so that `identify` stays light."""

from . import names
from .archives import Unreadable, without_compression
from .files import USUAL_START, File, FileSystem, VirtualFiles
from .locate import (
    PREFIX,
    Survey,
    find_transfers,
    holds_dictionary,
    holds_transfer,
    plain_path,
    select_transfer,
    survey,
)
from .location import DICTIONARY_MODULES, Location
from .members import ARCHIVE_DAMAGE, members_of
from .names import (
    HEAD_SIZE,
    container_kind,
    is_litter,
    is_named_as_archive,
    is_named_as_sdts,
    is_readme,
    is_sdts,
    may_be_archive,
    module_file_name,
    unread_packing,
    without_archive_suffixes,
)
from .streams import Budget

__all__ = [
    "ARCHIVE_DAMAGE",
    "DICTIONARY_MODULES",
    "HEAD_SIZE",
    "PREFIX",
    "USUAL_START",
    "Budget",
    "File",
    "FileSystem",
    "Location",
    "Survey",
    "Unreadable",
    "VirtualFiles",
    "container_kind",
    "find_transfers",
    "holds_dictionary",
    "holds_transfer",
    "is_litter",
    "is_named_as_archive",
    "is_named_as_sdts",
    "is_readme",
    "is_sdts",
    "may_be_archive",
    "members_of",
    "module_file_name",
    "names",
    "plain_path",
    "select_transfer",
    "survey",
    "unread_packing",
    "without_archive_suffixes",
    "without_compression",
]
