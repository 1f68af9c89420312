"""What a style needs to know of a layer's values, found without a loop over its features."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np

from ..arrays import firsts_of
from ..model import Layer


def combinations(layer: Layer, names: Iterable[str]) -> list[dict[str, Any]]:
    """List the different sets of values that features have in those of the columns that exist."""
    columns = [column for column in map(layer.column, names) if column is not None]
    groups = np.zeros(len(layer), np.int64)
    for column in columns:
        codes = column.codes
        if not len(column.pool) or not (codes != codes[:1]).any():
            continue  # Most of a line graph's columns tell no features apart.
        if column.is_numeric:  # Such a pool may hold one value many times.
            codes = np.where(codes < 0, -1, np.unique(column.values(), return_inverse=True)[1])
        groups = groups * (int(codes.max()) + 2) + codes + 1
        if groups.max() > len(layer):
            groups = np.unique(groups, return_inverse=True)[1]
    firsts = firsts_of(groups, groups.max(initial=0) + 1)
    rows = np.sort(firsts[firsts >= 0])
    values = {column.name: column.take(rows).to_list() for column in columns}
    return [{name: each[row] for name, each in values.items()} for row in range(len(rows))]
