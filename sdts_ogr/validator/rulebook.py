"""Every rule, in the order in which they are applied."""

from __future__ import annotations

from .attributes import dictionary, relations, schema, values
from .geometry import graphs, objects, polygons, rasters
from .global_modules import catalogs, extent, identification, reference
from .profiles import attributes as profile_attributes
from .profiles import global_modules as profile_global_modules
from .profiles import master_dictionary
from .profiles import modules as profile_modules
from .profiles import objects as profile_objects
from .rule import Rule
from .structure import fields, files, references, subfields

_FILES = (
    files,
    fields,
    subfields,
    references,
    catalogs,
    identification,
    reference,
    extent,
    objects,
    graphs,
    polygons,
    rasters,
    schema,
    dictionary,
    values,
    relations,
    profile_modules,
    profile_global_modules,
    profile_objects,
    profile_attributes,
    master_dictionary,
)
RULES = [member for file in _FILES for member in vars(file).values() if isinstance(member, Rule)]
