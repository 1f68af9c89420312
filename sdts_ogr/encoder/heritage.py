"""What source transfers say about themselves, and so hand on to a transfer made from them."""

from __future__ import annotations

import datetime
import json
import re
from collections.abc import Callable, Sequence
from dataclasses import asdict, field, replace
from typing import Any, TypeVar

from ..decoder import Module, Reader, dictionary_of
from ..frozen import frozen
from ..model import Layer, Log
from ..standard import QUALITY_TAGS, conventions
from .global_modules.statements import is_about_storage
from .records import Values

T = TypeVar("T")
_KEY = conventions.INHERITED_PREFIX + "HERITAGE"
_QUOTED = "From the source transfer: "
_IDENTIFYING = {
    "TITL": "title",
    "DAID": "data id",
    "DAST": "data structure",
    "MPDT": "map date",
    "SCAL": "scale",
    "COMT": "comment",
}
_JOINABLE = ("TITL", "DAID", "DAST", "COMT")
_DICTIONARY_STATEMENT = re.compile(
    r"This transfer requires an external data dictionary.*?number +\d+\.\d+\.?", re.I | re.DOTALL
)


@frozen
class Heritage:
    """All is as in the modules, by the standard's tags and labels."""

    identification: dict[str, str] = field(default_factory=dict)
    records: dict[str, list[Values]] = field(default_factory=dict)
    """Those of the security module and the quality reports."""
    entities: dict[str, Values] = field(default_factory=dict)
    """The definition of each entity label."""

    def as_layer_metadata(self) -> dict[str, str]:
        """Pack it, to travel with layers."""
        title = {conventions.INHERITED_PREFIX + "TITLE": self.identification.get("TITL", "")}
        # Layers that are encoded anew no longer have the source's structure.
        described = {label: text for label, text in self.identification.items() if label != "DAST"}
        return {_KEY: json.dumps(asdict(replace(self, identification=described))), **title}


def heritage_of(
    reader: Reader, records_of: Callable[[Module], Sequence[Values]] = lambda each: each.records
) -> Heritage:
    """Read a transfer's heritage. `records_of` may give the records with their other fields."""
    records: dict[str, list[Values]] = {}
    for tag in ("SCUR", *QUALITY_TAGS):
        own: list[Values] = [
            without_ids(record) for module in reader.modules(tag) for record in records_of(module)
        ]
        records[tag] = own if tag == "SCUR" else _quoted(own)
    stated = dict(reader.identification)
    if "DCDT" in stated:  # The new transfer has a creation date of its own.
        records["DQHL"].append({"COMT": f"{_QUOTED}It was created on {stated['DCDT']}."})
    stated["COMT"] = _DICTIONARY_STATEMENT.sub("", stated.get("COMT", "")).strip()
    definitions = dictionary_of(reader, Log()).entities
    return Heritage(
        identification={label: stated[label] for label in _IDENTIFYING if stated.get(label)},
        records=records,
        entities={label: without_ids(own[0]) for label, own in definitions.items() if own},
    )


def without_ids(record: Values) -> dict[str, Any]:
    """Give what a record says, apart from where it is."""
    return {label: value for label, value in record.items() if label not in ("MODN", "RCID")}


def _quoted(records: Sequence[Values]) -> list[Values]:
    """Mark reports as the source's. How the source was stored is no longer of interest."""
    quoted: list[Values] = []
    for record in records:
        text = record.get("COMT", "").removeprefix(_QUOTED)
        if text and not is_about_storage(text):
            quoted.append({**record, "COMT": _QUOTED + text})
    return quoted


def heritages_in(layers: Sequence[Layer]) -> list[Heritage]:
    """Unpack what came with layers."""
    texts = dict.fromkeys(layer.metadata[_KEY] for layer in layers if _KEY in layer.metadata)
    return [Heritage(**json.loads(text)) for text in texts]


def merged(heritages: Sequence[Heritage], source: str, log: Log) -> Heritage:
    """Make one of several. What IDEN cannot hold goes into the lineage report."""
    records = {
        tag: _distinct([record for each in heritages for record in each.records.get(tag, ())])
        for tag in ("SCUR", *QUALITY_TAGS)
    }
    identification = {}
    for label, name in _IDENTIFYING.items():
        values = _distinct([each.identification.get(label, "") for each in heritages])
        if label in _JOINABLE or (len(values) == 1 and _is_well_formed(label, values[0])):
            identification[label] = "; ".join(values)
        elif values:
            stated = f"The {name} of the source is given as {' and '.join(values)}."
            records["DQHL"].append({"COMT": stated})
            message = f"{stated} IDEN cannot hold that, so only the lineage report says it."
            log.add("warning", "not-kept", source, message)
    return Heritage(
        identification=identification,
        records=records,
        entities={label: own for each in heritages[::-1] for label, own in each.entities.items()},
    )


def _distinct(items: Sequence[T]) -> list[T]:
    return list({repr(item): item for item in items if item}.values())


def _is_well_formed(label: str, text: str) -> bool:
    if label == "SCAL":
        return bool(re.fullmatch(r"[1-9][0-9]*", text))
    parts = re.fullmatch(r"([0-9]{4})([0-9]{2})?([0-9]{2})?", text)
    if not parts:
        return False
    try:
        datetime.date(year=int(parts[1]), month=int(parts[2] or 1), day=int(parts[3] or 1))
    except ValueError:
        return False
    return True
