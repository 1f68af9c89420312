"""Source field names as legal attribute labels (Part 1 4.1.3.6.8)."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Collection, Sequence

from ...standard import conventions

_KEYWORDS = conventions.SQL_KEYWORDS | conventions.LATER_SQL_KEYWORDS
_RESERVED = (*conventions.OWN_COLUMNS, "MODN")


def legal_labels(names: Sequence[str], lists: Collection[str] = ()) -> list[str]:
    """Give each name a label of its own. Names that are legal already get the first choice."""
    wishes = [_legal(name) for name in names]
    taken = {
        wish + conventions.ALL_VALUES_SUFFIX for name, wish in zip(names, wishes) if name in lists
    }
    labels = list(wishes)
    changed = [(wish != name.upper(), wish != name) for name, wish in zip(names, wishes)]
    for position in sorted(range(len(names)), key=changed.__getitem__):
        number = 1
        while labels[position] in taken:
            number += 1
            labels[position] = _with_suffix(wishes[position], f"_{number}")
        taken.add(labels[position])
    return labels


def _legal(name: str) -> str:
    letters = "".join(
        character
        for character in unicodedata.normalize("NFKD", name.upper())
        if not unicodedata.combining(character)
    )
    label = "_".join(re.findall("[A-Z0-9]+", letters.upper())) or "FIELD"
    label = _with_suffix(f"F_{label}" if label[0].isdigit() else label, "")
    if label in _RESERVED:
        return f"SRC_{label}"
    return _with_suffix(label, "_1") if label in _KEYWORDS else label


def _with_suffix(label: str, suffix: str) -> str:
    return label[: conventions.LONGEST_LABEL - len(suffix)].rstrip("_") + suffix
