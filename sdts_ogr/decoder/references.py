"""The foreign identifiers by which records name one another."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ..arrays import Array, offsets_of
from ..frozen import frozen
from ..model import Column


@frozen
class References:
    """The foreign identifiers in one field of a module (Part 1 5.1.2)."""

    records: Array
    """The position of the record that holds each; ascending."""
    modules: Column
    ids: Array
    """0 where unreadable. Negative for a whole module."""
    usages: Column

    @classmethod
    def none(cls) -> References:
        """Give no references."""
        no_numbers = np.zeros(0, np.int64)
        no_text = Column.of("", [])
        return cls(records=no_numbers, modules=no_text, ids=no_numbers, usages=no_text)

    def __len__(self) -> int:
        return len(self.records)

    def by_module(self) -> Iterator[tuple[str, Array]]:
        """Yield each module that is named, with the positions of the references to it."""
        for code, name in enumerate(self.modules.pool.tolist()):
            yield name, np.flatnonzero(self.modules.codes == code)

    def naming(self, module: str) -> Array:
        """Give the positions of the references to one module."""
        names = self.modules.pool.tolist()
        if module not in names:
            return np.zeros(0, np.int64)
        return np.flatnonzero(self.modules.codes == names.index(module))

    def take(self, rows: Array) -> References:
        """Select references."""
        return References(
            records=self.records[rows],
            modules=self.modules.take(rows),
            ids=self.ids[rows],
            usages=self.usages.take(rows),
        )

    def offsets(self, count: int) -> Array:
        """Give where each record's references begin."""
        return offsets_of(np.bincount(self.records, minlength=count))
