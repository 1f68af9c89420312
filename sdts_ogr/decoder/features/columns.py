"""Put the columns of several modules end to end."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...model import Column


def chained(pieces: Sequence[tuple[int, Sequence[Column]]]) -> list[Column]:
    """Join columns by name, given each piece's length. Where a piece lacks one, it is null."""
    by_name = [{column.name: column for column in columns} for _, columns in pieces]
    result = []
    for name in dict.fromkeys(name for columns in by_name for name in columns):
        first = next(columns[name] for columns in by_name if name in columns)
        nothing = replace(first, pool=first.pool[:0], codes=first.codes[:0])
        parts = [
            columns[name] if name in columns else nothing.take(np.full(count, -1))
            for (count, _), columns in zip(pieces, by_name)
        ]
        if len({part.type for part in parts}) > 1:
            parts = [part.as_text() for part in parts]
        result.append(Column.concatenate(parts))
    return result
