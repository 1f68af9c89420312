"""Another transfer as input to the encoder: its layers, or its master dictionary."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..decoder import Transfer, dictionary_of, members_of
from ..encoder import MasterDictionary
from ..errors import DataError
from ..model import Layer, Log
from ..standard import (
    CODES_BY_MODULE,
    DICTIONARY_VERSION,
    QUALITY_KEYS,
    UNIVERSE_CODES,
    VOID_CODES,
    conventions,
)


def read_sdts(transfer: Transfer, names: Sequence[str]) -> list[Layer]:
    """Give the named layers. Without names, give each object and attribute record once."""
    transfer.require_layers()
    if names:
        layers = [transfer[name] for name in transfer.choose(names)]
    else:
        layers = _each_record_once(transfer)
    inherited = {
        conventions.INHERITED_PREFIX + key: transfer.metadata[name]
        for key, name in {"TITLE": "TITLE", **QUALITY_KEYS}.items()
        if name in transfer.metadata and key != "DQLC"  # Its null scheme ends here.
    }
    themes = [transfer.themes().get(layer.name, layer.name) for layer in layers]
    return [
        replace(
            layer,
            name=theme if themes.count(theme) == 1 else f"{theme} ({layer.name})",
            metadata={**layer.metadata, **inherited},
        )
        for layer, theme in zip(layers, themes)
    ]


def _each_record_once(transfer: Transfer) -> list[Layer]:
    reader = transfer.reader
    # What composites and joins will bring along need not be written twice.
    held: dict[str, set[int]] = defaultdict(set)
    for module in reader.modules(*CODES_BY_MODULE):
        for tag, kinds in (("ATID", ("ATPR",)), ("RFID", ("RING",)), ("LAID", ("LINE", "ARC"))):
            for target, _, records in reader.targets(module.references(tag), None, *kinds):
                held[target.name].update(records.tolist())
        for members in members_of(reader, module, Log()) if module.spec.tag == "COMP" else ():
            for member in members:
                held[member.name].add(member.record)
    layers = []
    for name, layer in transfer.items():
        is_implied = np.isin(np.arange(len(layer)), list(held[name]))
        if layer.geometry is not None and (own := reader.module(name)) is not None:
            is_implied |= own.has_code(*UNIVERSE_CODES, *VOID_CODES)
            is_implied[own.references("ATID").records] = False
        if not is_implied.all():
            layers.append(layer.take(np.flatnonzero(~is_implied)))
    return layers or [replace(layer, columns=[]) for layer in transfer.values()][:1]


def read_master_dictionary(transfer: Transfer) -> MasterDictionary:
    """Read what a new transfer must know of the dictionary that it refers to."""
    reader = transfer.reader
    if transfer.kind != "dictionary":
        raise DataError(
            f"{transfer.path}: it is no master data dictionary. Write one with --as-dictionary."
        )
    versions = [entry.listing.get("MVER", "") for entry in reader.of_type("DDDF", "DDOM")]
    version = next((each for each in versions if re.fullmatch(DICTIONARY_VERSION, each)), None)
    if version is None:
        raise DataError(f"{transfer.path}: its catalog gives no version number, such as 1.00.")
    dictionary = dictionary_of(reader, Log())
    firsts = {label: records[0] for label, records in dictionary.domains.items()}
    return MasterDictionary(
        prefix=reader.location.prefix,
        version=version,
        agency=next((r["ADSC"] for r in reader.records("DDDF") if "ADSC" in r), "its producer"),
        attributes={label: (r.get("AUTH", ""), r.get("ADVF", "")) for label, r in firsts.items()},
        values={
            label: frozenset(dictionary.meanings(label))
            for label, record in firsts.items()
            if record.get("ATYP") == "ENUMERATED"
        },
        entities=frozenset(dictionary.entities),
    )
