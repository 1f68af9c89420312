"""GDAL's Python driver contract, and the bridge to the GDAL that is running us."""

from .entry import identify, open_dataset
from .gdal import ANY_GDAL, gdal_of
from .registration import register
from .search_path import (
    BUILT_IN_DRIVER,
    DRIVER,
    OPTION,
    STUB,
    config_file,
    find_option,
    plugin_folder,
    read_config,
    searched_folders,
)

__all__ = [
    "ANY_GDAL",
    "BUILT_IN_DRIVER",
    "DRIVER",
    "OPTION",
    "STUB",
    "config_file",
    "find_option",
    "gdal_of",
    "identify",
    "open_dataset",
    "plugin_folder",
    "read_config",
    "register",
    "searched_folders",
]
