"""From a transfer to layers. Imports only the standard library, numpy and pyproj."""

from .attributes.tables import Table, read_table
from .drawing import Drawing
from .geometry.addresses import address_system, number, whole_number
from .geometry.composites import members_of, read_geometry
from .global_modules.catalog import Entry
from .global_modules.description import supporting_modules
from .global_modules.dictionary import Dictionary, dictionary_of
from .global_modules.reference import external_reference
from .graphics import label_text
from .layers import themes_of
from .module import Module, Record
from .options import FEATURES_VIEW, MODULES_VIEW, Options
from .rasters import USGS_FILL, Grid, read_grids, read_raster
from .reader import Reader
from .transfer import Decoding, Transfer, merge_name, open_transfer

__all__ = [
    "FEATURES_VIEW",
    "MODULES_VIEW",
    "USGS_FILL",
    "Decoding",
    "Dictionary",
    "Drawing",
    "Entry",
    "Grid",
    "Module",
    "Options",
    "Reader",
    "Record",
    "Table",
    "Transfer",
    "address_system",
    "dictionary_of",
    "external_reference",
    "label_text",
    "members_of",
    "merge_name",
    "number",
    "open_transfer",
    "read_geometry",
    "read_grids",
    "read_raster",
    "read_table",
    "supporting_modules",
    "themes_of",
    "whole_number",
]
