"""The three catalogs and the Transfer Statistics (Part 1 5.2.2, 5.2.7)."""

from __future__ import annotations

from collections.abc import Sequence

from ...standard import MASTER_DICTIONARY_NAMES, MODULES, conventions
from ..layers import EncodedLayer, Relation, internal_reference_names
from ..parts import Parts
from ..records import ModuleFile, Values, plain_module
from ..settings import MasterDictionary, Settings


def file_name(module: str, prefix: str) -> str:
    """Name a module's file (Part 6 6.5)."""
    return f"{prefix}{module}.DDF"


def files_of(modules: Sequence[ModuleFile], settings: Settings) -> dict[str, bytes]:
    """Give each module's bytes under the name of its file."""
    return {file_name(module.name, settings.prefix): module.data for module in modules}


def cross_references(parts: Parts, modules: Sequence[ModuleFile]) -> ModuleFile:
    """Write CATX."""
    types = {"IDEN": MODULES["IDEN"].type_name, **_type_names(modules)}
    irefs = internal_reference_names(parts.layers)
    relations = [
        relation
        for layer in parts.layers
        for relation in _relations(layer, irefs.get(layer.dimensions, ""), parts.settings)
    ]
    records = [
        {
            "NAM1": relation.first,
            "TYP1": types[relation.first],
            "NAM2": relation.second,
            "TYP2": types[relation.second],
            "COMT": relation.comment,
        }
        for relation in dict.fromkeys(relations + list(parts.relations))
        if relation.first in types and relation.second in types
    ]
    return plain_module("CATX", "CATX", records)


def _relations(layer: EncodedLayer, iref: str, settings: Settings) -> list[Relation]:
    relations = list(layer.relations)
    if "CATS" in settings.profile.module_counts or not layer.name:
        comment = "Internal spatial reference"
    else:
        comment = conventions.LAYER_MARK + layer.name
        relations += [Relation(table.name, "DDSH", comment) for table in layer.tables]
    relations += [Relation(module.name, iref, comment) for module in layer.objects]
    relations += [Relation("DQLC", table.name, "Null scheme") for table in layer.tables]
    if layer.source:
        comment = conventions.SOURCE_LAYER_MARK + layer.source.to_json()
        relations.append(Relation(layer.tables[0].name, "DDSH", comment))
    return relations


def spatial_domains(
    layers: Sequence[EncodedLayer], modules: Sequence[ModuleFile], settings: Settings
) -> ModuleFile:
    """Write CATS, which has a record for every module (Part 6 5.11)."""
    domains = {
        module.name: {**layer.domain, "THEM": layer.name}
        for layer in layers
        for module in layer.modules
    }
    later = {tag: MODULES[tag].type_name for tag in ("IDEN", "CATD", "CATX", "CATS", "STAT")}
    records = [
        {"NAME": name, "TYPE": type_name, "MAP": settings.title, **domains.get(name, {})}
        for name, type_name in {**later, **_type_names(modules)}.items()
    ]
    return plain_module("CATS", "CATS", records)


def with_directory(
    identification: ModuleFile,
    modules: Sequence[ModuleFile],
    settings: Settings,
    master: MasterDictionary | None,
) -> list[ModuleFile]:
    """Add CATD and STAT, which list the modules, themselves too."""
    tags = {"IDEN": "IDEN", "CATD": "CATD", **{each.name: each.tag for each in modules}}
    tags["STAT"] = "STAT"
    listings = [_listing(name, tag, settings.prefix) for name, tag in tags.items()]
    if master:
        listings += _external_listings(master)
    counted = [identification, plain_module("CATD", "CATD", listings), *modules]
    return [*counted, _statistics(counted)]


def master_directory(settings: Settings) -> ModuleFile:
    """Write the directory of a master data dictionary (Part 6 A.2.4)."""
    listings = [
        {**_listing(name, tag, settings.prefix), "MVER": settings.metadata.dictionary_version}
        for tag, name in MASTER_DICTIONARY_NAMES.items()
    ]
    return plain_module("CATD", MASTER_DICTIONARY_NAMES["CATD"], listings)


def _listing(name: str, tag: str, prefix: str) -> Values:
    type_name = MODULES[tag].type_name
    return {"NAME": name, "TYPE": type_name, "FILE": file_name(name, prefix), "EXTR": "N"}


def _external_listings(master: MasterDictionary) -> list[Values]:
    external = {"EXTR": "Y", "MVER": master.version}
    return [
        {**_listing(MASTER_DICTIONARY_NAMES[tag], tag, master.prefix), **external}
        for tag in ("DDDF", "DDOM")
    ]


def _statistics(modules: Sequence[ModuleFile]) -> ModuleFile:
    filled = [module for module in modules if module.records]  # Table 25 has no count of 0.
    itself = ModuleFile(name="STAT", tag="STAT", data=b"", records=len(filled) + 1)
    records = [
        {
            "MNTF": MODULES[module.tag].type_name,
            "MNRF": module.name,
            "NREC": module.records,
            "NSAD": module.addresses,
        }
        for module in (*filled, itself)
    ]
    return plain_module("STAT", "STAT", records)


def _type_names(modules: Sequence[ModuleFile]) -> dict[str, str]:
    return {module.name: MODULES[module.tag].type_name for module in modules}
