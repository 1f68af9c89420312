"""Assemble a transfer: the layers' modules, and the global modules that describe them."""

from __future__ import annotations

from collections.abc import Sequence

from ..model import Log
from .geometry.addresses import Frame, frame_around
from .global_modules.catalog import cross_references, files_of, spatial_domains, with_directory
from .global_modules.dictionary import build_dictionary
from .global_modules.identification import Identity, identification, identity_of
from .global_modules.quality import quality_reports, rounding_statement
from .global_modules.readme import transfer_readme
from .global_modules.reference import external_reference
from .graphics import Graphics
from .layers import EncodedLayer, LayerWriter, internal_reference_names
from .preparation.content import Content
from .records import ModuleFile, plain_module
from .settings import Settings


def encode_transfer(content: Content, log: Log) -> dict[str, bytes]:
    """Give the files of a transfer, by name."""
    settings = content.settings
    frame = frame_around(content.layers, content.reference.system, settings)
    graphics = Graphics(settings.profile)
    layers = LayerWriter(frame, graphics, settings, log).write_all(content.layers)
    _report_rounding(frame, layers, settings, log)
    modules = [
        *_internal_references(frame, layers),
        external_reference(content.reference),
        *_dictionary(layers, settings, log),
        *quality_reports(layers, frame, content.reference, settings, log),
        *(module for layer in layers for module in layer.modules),
        *graphics.modules(),
    ]
    identity = identity_of(modules, content.reference.system, settings)
    files = files_of(_with_catalogs(identity, modules, layers, settings), settings)
    files["README"] = transfer_readme(identity, frame, content.reference, settings)
    return files


def _report_rounding(
    frame: Frame, layers: Sequence[EncodedLayer], settings: Settings, log: Log
) -> None:
    if frame.is_integer:
        log.add("note", "rounding", settings.source, rounding_statement(frame, layers))


def _internal_references(frame: Frame, layers: Sequence[EncodedLayer]) -> list[ModuleFile]:
    return [
        plain_module("IREF", name, [frame.record(dimensions)])
        for dimensions, name in internal_reference_names(layers).items()
    ]


def _dictionary(layers: Sequence[EncodedLayer], settings: Settings, log: Log) -> list[ModuleFile]:
    attributes = [attribute for layer in layers for attribute in layer.attributes]
    return build_dictionary(attributes, settings, log).modules()


def _with_catalogs(
    identity: Identity,
    modules: Sequence[ModuleFile],
    layers: Sequence[EncodedLayer],
    settings: Settings,
) -> list[ModuleFile]:
    catalogs = [cross_references(layers, modules, settings)]
    if "CATS" in settings.profile.module_counts:
        catalogs.append(spatial_domains(layers, modules, settings))
    return with_directory(
        identification("IDEN", identity, settings), [*catalogs, *modules], settings
    )
