"""What a transfer records of a source layer, so that the features view can give it back.

The record is the JSON in a CATX comment on the layer's first attribute module. Record number n of
that module is feature n, and the objects that refer to it are its geometry. Released transfers
depend on the keys here: add to them, and never change one.
"""

from __future__ import annotations

import json
from collections.abc import Mapping, Sequence
from dataclasses import asdict, field
from typing import Any

import numpy as np

from ..arrays import Array
from ..frozen import frozen
from .column import FieldType
from .geometry import Kind

LIST_TYPE = "List"
Runs = Sequence[Sequence[int]]
"""Some positions, as pairs of the first in a row and the one after the last."""


@frozen
class SourceField:
    """One field of a source layer."""

    name: str
    label: str
    type: str
    """OGR's name for it, or `List`."""
    nulls: Runs = ()
    """For a list: the features that have none, not even an empty one."""


@frozen
class SourceRecord:
    """One layer of a transfer. A source layer has two where only some features have Z."""

    name: str
    position: int
    """Of the source layer among all."""
    count: int
    fields: Sequence[SourceField]
    geometry: str | None = Kind.NONE.name
    """The kind that the source declares; None for a table."""
    id_field: str = ""
    rows: Runs = ()
    """Where these features lie in the source layer, if they are not all of it."""
    kinds: Mapping[str, Runs] = field(default_factory=dict)
    """The features of each kind that their objects alone would not be taken for."""
    outlines: Runs = ()
    """The composites, by record id, that are a polygon whose rings are their members."""
    stubs: Runs = ()
    """The entity points, by record id, that are a line of one vertex."""

    def to_json(self) -> str:
        """Write the record in ASCII, leaving out what is empty."""
        return json.dumps(asdict(self, dict_factory=_filled), separators=(",", ":"))

    @classmethod
    def from_json(cls, text: str) -> SourceRecord:
        """Read a record. Raise ValueError if it is not one."""
        try:
            given = json.loads(text)
            geometry = given["geometry"]
            return cls(
                name=_text(given.get("name", "")),
                position=int(given["position"]),
                count=int(given["count"]),
                fields=[_field(each) for each in given.get("fields", ())],
                geometry=None if geometry is None else Kind[geometry].name,
                id_field=_text(given.get("id_field", "")),
                rows=_runs(given.get("rows", ())),
                kinds={
                    Kind[kind].name: _runs(runs) for kind, runs in given.get("kinds", {}).items()
                },
                outlines=_runs(given.get("outlines", ())),
                stubs=_runs(given.get("stubs", ())),
            )
        except (LookupError, TypeError, AttributeError, OverflowError, RecursionError) as error:
            raise ValueError(text) from error


def runs_of(positions: Array) -> list[list[int]]:
    """Pack ascending positions."""
    if not len(positions):
        return []
    breaks = np.flatnonzero(np.diff(positions) != 1) + 1
    starts = positions[np.append(0, breaks)]
    stops = positions[np.append(breaks, len(positions)) - 1] + 1
    runs: list[list[int]] = np.column_stack([starts, stops]).tolist()
    return runs


def is_within(positions: Array, runs: Runs) -> Array:
    """Say which positions the runs hold."""
    bounds = np.array(runs, np.int64).ravel()
    return np.searchsorted(bounds, positions, side="right") % 2 == 1


def _filled(items: list[tuple[str, Any]]) -> dict[str, Any]:
    return {key: value for key, value in items if value not in ("", (), [], {})}


def _field(given: Mapping[str, Any]) -> SourceField:
    kind = given["type"]
    return SourceField(
        name=_text(given.get("name", "")),
        label=_text(given["label"]),
        type=kind if kind == LIST_TYPE else FieldType(kind).value,
        nulls=_runs(given.get("nulls", ())),
    )


def _text(value: str) -> str:
    """Make a name safe to hand to C libraries."""
    return value.replace("\0", " ").encode(errors="replace").decode()


def _runs(given: Any) -> Runs:
    bounds = np.array(given, np.int64).reshape(-1, 2)
    if (np.diff(bounds.ravel()) <= 0).any():
        raise ValueError("the runs do not ascend")
    runs: Runs = bounds.tolist()
    return runs
