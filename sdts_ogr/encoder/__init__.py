"""From layers to a transfer, in three steps: `prepare`, `encode_transfer` and `pack`.

A profile is a declaration; all profiles take the same path.
"""

from .master_dictionary import encode_dictionary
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
    "default_prefix",
    "encode_dictionary",
    "encode_transfer",
    "pack",
    "prepare",
    "read_metadata",
]
