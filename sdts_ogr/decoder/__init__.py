"""From a transfer to layers. Imports only the standard library, numpy and pyproj."""

from typing import TYPE_CHECKING

from ..lazy import on_first_use

if TYPE_CHECKING:
    from .attributes.joins import attribute_links
    from .attributes.nulls import Null, null_marked
    from .attributes.tables import Table, read_table
    from .drawing import Drawing
    from .features.first_format import inferred_records
    from .geometry.addresses import AddressSystem, address_system, number, whole_number
    from .geometry.composites import members_of, read_geometry
    from .global_modules.catalog import Entry
    from .global_modules.description import secondary_fields, supporting_modules, vertical_reference
    from .global_modules.dictionary import Dictionary, dictionary_of
    from .global_modules.missing_values import as_definition_of_a_value, defines_missing
    from .global_modules.reference import external_reference
    from .global_modules.source_records import source_records
    from .graphics import label_text, shown_labels
    from .layers import themes_of
    from .module import Module, Record
    from .options import FEATURES_VIEW, MODULES_VIEW, Options
    from .rasters import USGS_FILL, Grid, read_grids, read_raster
    from .reader import Reader
    from .references import References
    from .transfer import Decoding, Transfer, merge_name, open_transfer
else:
    __getattr__ = on_first_use(__name__)

__all__ = [
    "FEATURES_VIEW",
    "MODULES_VIEW",
    "USGS_FILL",
    "AddressSystem",
    "Decoding",
    "Dictionary",
    "Drawing",
    "Entry",
    "Grid",
    "Module",
    "Null",
    "Options",
    "Reader",
    "Record",
    "References",
    "Table",
    "Transfer",
    "address_system",
    "as_definition_of_a_value",
    "attribute_links",
    "defines_missing",
    "dictionary_of",
    "external_reference",
    "inferred_records",
    "label_text",
    "members_of",
    "merge_name",
    "null_marked",
    "number",
    "open_transfer",
    "read_geometry",
    "read_grids",
    "read_raster",
    "read_table",
    "secondary_fields",
    "shown_labels",
    "source_records",
    "supporting_modules",
    "themes_of",
    "vertical_reference",
    "whole_number",
]
