"""GDAL's Python driver contract, and the bridge to the GDAL that is running us."""

from typing import TYPE_CHECKING

from ..lazy import on_first_use

if TYPE_CHECKING:
    from .extension import ALL_JOBS, describe_slots
    from .host import Host, decline_when
    from .installation import Installation
    from .libraries import ANY_GDAL, gdal_of
    from .registration import register
    from .search_path import (
        BUILT_IN_DRIVER,
        BUILT_IN_DRIVERS,
        DRIVER,
        OPTION,
        STUB,
        config_file,
        find_option,
        plugin_folder,
        read_config,
        searched_folders,
    )
else:
    __getattr__ = on_first_use(__name__)

__all__ = [
    "ALL_JOBS",
    "ANY_GDAL",
    "BUILT_IN_DRIVER",
    "BUILT_IN_DRIVERS",
    "DRIVER",
    "OPTION",
    "STUB",
    "Host",
    "Installation",
    "config_file",
    "decline_when",
    "describe_slots",
    "find_option",
    "gdal_of",
    "plugin_folder",
    "read_config",
    "register",
    "searched_folders",
]
