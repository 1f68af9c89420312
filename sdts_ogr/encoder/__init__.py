"""From layers to a transfer, in three steps: `prepare`, `encode_transfer` and `pack`.

A profile is a declaration; all profiles take the same path. Where the sources are transfers,
`copy_transfers` takes the place of the first two steps.
"""

from .copying.transfer import can_copy, copy_transfers
from .heritage import heritage_of
from .master_dictionary import encode_dictionary, read_master_dictionary
from .metadata import Metadata, read_metadata
from .packing import Destination, pack
from .preparation.content import prepare
from .settings import CoordinateOptions, FieldRoles, MasterDictionary, Settings, default_prefix
from .transfer import encode_transfer

__all__ = [
    "CoordinateOptions",
    "Destination",
    "FieldRoles",
    "MasterDictionary",
    "Metadata",
    "Settings",
    "can_copy",
    "copy_transfers",
    "default_prefix",
    "encode_dictionary",
    "encode_transfer",
    "heritage_of",
    "pack",
    "prepare",
    "read_master_dictionary",
    "read_metadata",
]
