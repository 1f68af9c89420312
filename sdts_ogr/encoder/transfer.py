"""Assemble a transfer: the layers' modules, and the global modules that describe them."""

from __future__ import annotations

from collections.abc import Sequence

from ..model import Log
from .geometry.addresses import frame_around
from .global_modules.catalog import cross_references, files_of, spatial_domains, with_directory
from .global_modules.dictionary import build_dictionary
from .global_modules.identification import Identity, identification, identity_of
from .global_modules.quality import encoding_statements, quality_reports, rounding_statement
from .global_modules.readme import transfer_readme
from .global_modules.reference import external_reference
from .graphics import Graphics
from .heritage import heritages_in, merged
from .layers import LayerWriter, internal_reference_names
from .parts import Parts
from .preparation.content import Content
from .records import ModuleFile, plain_module


def encode_transfer(content: Content, log: Log) -> dict[str, bytes]:
    """Give the files of a transfer, by name."""
    settings = content.settings
    heritage = merged(heritages_in(content.layers), settings.source, log)
    frame = frame_around(content.layers, content.reference.system, settings, log)
    graphics = Graphics(settings.profile)
    layers = LayerWriter(frame, graphics, settings, log).write_all(content.layers)
    attributes = [attribute for layer in layers for attribute in layer.attributes]
    parts = Parts(
        settings=settings,
        reference=content.reference,
        frame=frame,
        layers=layers,
        supporting=graphics.modules(),
        dictionary=build_dictionary(attributes, settings, log, entities=heritage.entities),
        heritage=heritage,
        statements=encoding_statements(layers, content.reference, settings),
    )
    return assemble(parts, log)


def assemble(parts: Parts, log: Log) -> dict[str, bytes]:
    """Add the global modules and the README, and give the files by name."""
    if parts.frame.is_integer:
        log.add("note", "rounding", parts.settings.source, rounding_statement(parts))
    modules = _security(parts) + _internal_references(parts)
    modules.append(external_reference(parts.reference, parts.global_values.get("XREF")))
    modules += parts.dictionary.modules() + quality_reports(parts, log) + parts.modules
    identity = identity_of(parts)
    files = files_of(_with_catalogs(identity, modules, parts), parts.settings)
    files["README"] = transfer_readme(identity, parts.frame, parts.reference, parts.settings)
    return files


def _security(parts: Parts) -> list[ModuleFile]:
    records = parts.heritage.records.get("SCUR")
    return [plain_module("SCUR", "SCUR", records)] if records else []


def _internal_references(parts: Parts) -> list[ModuleFile]:
    return [
        plain_module("IREF", name, [parts.frame.record(dimensions)])
        for dimensions, name in internal_reference_names(parts.layers).items()
    ]


def _with_catalogs(
    identity: Identity, modules: Sequence[ModuleFile], parts: Parts
) -> list[ModuleFile]:
    settings = parts.settings
    catalogs = [cross_references(parts, modules)]
    if "CATS" in settings.profile.module_counts:
        catalogs.append(spatial_domains(parts.layers, modules, settings))
    return with_directory(
        identification("IDEN", identity, settings),
        catalogs + list(modules),
        settings,
        master=parts.dictionary.master,
    )
