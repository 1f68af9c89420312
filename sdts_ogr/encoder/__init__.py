"""From layers to a transfer. A profile is a declaration; all profiles take the same path."""

from .metadata import Metadata, read_metadata
from .package import check_destination, write_package
from .settings import MasterDictionary, Settings, default_prefix
from .transfer import encode_dictionary, encode_transfer

__all__ = [
    "MasterDictionary",
    "Metadata",
    "Settings",
    "check_destination",
    "default_prefix",
    "encode_dictionary",
    "encode_transfer",
    "read_metadata",
    "write_package",
]
