"""Write and read a master data dictionary, which a series of transfers shares (Part 6 annex A)."""

from __future__ import annotations

import re
from collections.abc import Sequence

from ..decoder import Reader, Record, Transfer, dictionary_of
from ..errors import DataError
from ..model import Layer, Log
from ..standard import DICTIONARY_VERSION
from ..standard import MASTER_DICTIONARY_NAMES as NAMES
from .attributes.tables import Attribute, TableWriter
from .global_modules.catalog import files_of, master_directory
from .global_modules.dictionary import UNNAMED_PRODUCER, build_dictionary
from .global_modules.identification import identification, identity_of_dictionary
from .global_modules.readme import dictionary_readme
from .preparation.layers import fit_for_profile, with_inherited_metadata, with_label_column
from .records import ModuleFile, plain_module
from .settings import MasterDictionary, Settings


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


def read_master_dictionary(transfer: Transfer) -> MasterDictionary:
    """Read what a new transfer must know of the dictionary that it refers to."""
    if transfer.kind != "dictionary":
        raise DataError(
            f"{transfer.path}: it is no master data dictionary. Write one with --as-dictionary."
        )
    reader = transfer.reader
    version = dictionary_version(reader)
    if version is None:
        raise DataError(f"{transfer.path}: its catalog gives no version number, such as 1.00.")
    dictionary = dictionary_of(reader, Log())
    firsts = {label: records[0] for label, records in dictionary.domains.items()}
    return MasterDictionary(
        prefix=reader.location.prefix,
        version=version,
        agency=_agency(reader.records("DDDF")),
        attributes={
            label: (record.get("AUTH", ""), record.get("ADVF", ""))
            for label, record in firsts.items()
        },
        values={
            label: frozenset(dictionary.meanings(label))
            for label, record in firsts.items()
            if record.get("ATYP") == "ENUMERATED"
        },
        entities=frozenset(dictionary.entities),
    )


def dictionary_version(reader: Reader) -> str | None:
    """Give the version that a catalog states for its dictionary modules."""
    entries = (entry for entry in reader.entries.values() if entry.tag in ("DDDF", "DDOM"))
    versions = (entry.listing.get("MVER", "") for entry in entries)
    return next((each for each in versions if re.fullmatch(DICTIONARY_VERSION, each)), None)


def _agency(definitions: Sequence[Record]) -> str:
    """Name the authority of the definitions, with its description (Part 6 A.2.6)."""
    record = next((each for each in definitions if "AUTH" in each), {})
    authority = record.get("AUTH", "its producer")
    description = record.get("ADSC", UNNAMED_PRODUCER)
    return authority if description == UNNAMED_PRODUCER else f"{authority} ({description})"
