"""Assemble a master data dictionary, which a series of transfers shares (Part 6 annex A)."""

from __future__ import annotations

from collections.abc import Sequence

from ..model import Layer, Log
from ..standard import MASTER_DICTIONARY_NAMES as NAMES
from .attributes.tables import Attribute, TableWriter
from .global_modules.catalog import files_of, master_directory
from .global_modules.dictionary import build_dictionary
from .global_modules.identification import identification, identity_of_dictionary
from .global_modules.readme import dictionary_readme
from .preparation.layers import fit_for_profile, with_inherited_metadata, with_label_column
from .records import ModuleFile, plain_module
from .settings import Settings


def encode_dictionary(layers: Sequence[Layer], settings: Settings, log: Log) -> dict[str, bytes]:
    """Give the files of a master data dictionary for layers like these."""
    settings = with_inherited_metadata(layers, settings)
    attributes = _attributes_of(fit_for_profile(layers, settings, log), settings, log)
    dictionary = build_dictionary(attributes, settings, log, for_series=True)
    identity = identity_of_dictionary(settings)
    modules = [
        identification(NAMES["IDEN"], identity, settings),
        master_directory(settings),
        *_reports(settings),
        plain_module("DDDF", NAMES["DDDF"], dictionary.definitions),
        plain_module("DDOM", NAMES["DDOM"], dictionary.domains),
    ]
    files = files_of(modules, settings)
    files["README"] = dictionary_readme(identity, settings)
    return files


def _attributes_of(layers: Sequence[Layer], settings: Settings, log: Log) -> list[Attribute]:
    writer = TableWriter(settings, log)
    attributes: list[Attribute] = []
    for number, layer in enumerate(layers, 1):
        labelled, _ = with_label_column(layer, settings)
        for table in writer.write(labelled, number):
            attributes += table.attributes
    return attributes


def _reports(settings: Settings) -> list[ModuleFile]:
    metadata = settings.metadata
    changes = metadata.dictionary_changes
    if not changes:
        changes = f"Version {metadata.dictionary_version}. No change log was supplied."
    series = metadata.quality.get("DQCG")
    if not series:
        series = f"This dictionary applies to the series {settings.title}."
    return [
        plain_module("DQHL", NAMES["DQHL"], [{"COMT": changes}]),
        plain_module("DQCG", NAMES["DQCG"], [{"COMT": series}]),
    ]
