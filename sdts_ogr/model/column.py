"""One attribute of every feature of a layer."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import field, replace
from enum import Enum
from typing import Any

import numpy as np

from ..arrays import Array, numbered, objects, take_runs
from ..frozen import frozen


class FieldType(Enum):
    """The types of value, under OGR's names. Dates and times are held as ISO 8601 text."""

    INTEGER = "Integer"
    INTEGER64 = "Integer64"
    REAL = "Real"
    BOOLEAN = "Boolean"
    STRING = "String"
    DATE = "Date"
    TIME = "Time"
    DATETIME = "DateTime"
    BINARY = "Binary"


_DTYPES = {
    FieldType.INTEGER: np.int64,
    FieldType.INTEGER64: np.int64,
    FieldType.REAL: np.float64,
    FieldType.BOOLEAN: np.bool_,
}


@frozen
class Column:
    """Values held as positions in a pool, so that a join copies integers and text is made once."""

    name: str
    type: FieldType
    pool: Array
    codes: Array
    """Each row's position in the pool; -1 for null."""
    unit: str = ""
    definition: str = ""
    meanings: Mapping[str, str] = field(default_factory=dict)
    """What each code stands for, where the values are codes."""

    @classmethod
    def of_numbers(cls, name: str, values: Array, valid: Array | None = None) -> Column:
        """Make a column from a numeric array, of the narrowest type that holds it."""
        codes = np.arange(len(values), dtype=np.int32)
        if valid is not None:
            codes[~valid] = -1
            values = np.where(valid, values, values.dtype.type(0))
        if values.dtype.kind == "f":
            kind = FieldType.REAL
        elif values.dtype.kind == "b":
            kind = FieldType.BOOLEAN
        elif values.min(initial=0) < -(2**31) or values.max(initial=0) >= 2**31:
            kind = FieldType.INTEGER64
        else:
            kind = FieldType.INTEGER
        return cls(name=name, type=kind, pool=values.astype(_DTYPES[kind], copy=False), codes=codes)

    @classmethod
    def of(cls, name: str, values: Iterable[Any], kind: FieldType = FieldType.STRING) -> Column:
        """Make a column from Python values, with None for null."""
        if kind is FieldType.REAL:
            # Pooling by equality would turn -0.0 into 0.0.
            reals = np.array([np.nan if value is None else value for value in values], np.float64)
            return cls.of_numbers(name, reals, ~np.isnan(reals))
        distinct, codes = numbered([None, *values])
        pool = np.array(distinct[1:], _DTYPES[kind]) if kind in _DTYPES else objects(distinct[1:])
        return cls(name=name, type=kind, pool=pool, codes=codes[1:] - 1)

    @classmethod
    def of_nulls(cls, name: str, count: int, kind: FieldType = FieldType.STRING) -> Column:
        """Make a column that has no value in any row."""
        pool: Array = np.zeros(0, _DTYPES.get(kind, object))
        return cls(name=name, type=kind, pool=pool, codes=np.full(count, -1, np.int32))

    @classmethod
    def concatenate(cls, columns: Sequence[Column]) -> Column:
        """Chain columns of one type."""
        codes, shift = [], 0
        for column in columns:
            codes.append(np.where(column.codes < 0, -1, column.codes + shift))
            shift += len(column.pool)
        pool = np.concatenate([column.pool for column in columns])
        return replace(columns[0], pool=pool, codes=np.concatenate(codes))

    def __len__(self) -> int:
        return len(self.codes)

    @property
    def is_numeric(self) -> bool:
        """Whether the pool is a numeric array, rather than Python objects."""
        return self.type in _DTYPES

    def renamed(self, name: str) -> Column:
        """Give the same values under another name."""
        return self if name == self.name else replace(self, name=name)

    def as_text(self) -> Column:
        """Give the same values as text."""
        texts = Column.of(self.name, map(str, self.pool.tolist())).take(self.codes)
        return replace(self, type=FieldType.STRING, pool=texts.pool, codes=texts.codes)

    def take(self, rows: Array) -> Column:
        """Select rows; row -1 gives null."""
        if len(self.pool) and len(self.codes):
            codes = self.codes.take(rows)
            codes[rows < 0] = -1
        else:
            codes = np.full(len(rows), -1, np.int32)
        # Not by `replace`, which for a small transfer would cost more than the selecting.
        return Column(
            name=self.name,
            type=self.type,
            pool=self.pool,
            codes=codes,
            unit=self.unit,
            definition=self.definition,
            meanings=self.meanings,
        )

    def compacted(self) -> Column:
        """Drop the pool's unused values."""
        used = np.zeros(len(self.pool) + 1, bool)
        used[self.codes] = True
        used[-1] = False
        if used[:-1].all():
            return self
        numbers = np.where(used, np.cumsum(used) - 1, -1).astype(np.int32)
        return replace(self, pool=self.pool[used[:-1]], codes=numbers[self.codes])

    def values(self) -> Array:
        """Give each row's value, with an arbitrary one for null."""
        if not len(self.pool):
            return np.zeros(len(self), self.pool.dtype)
        return self.pool[self.codes]

    def to_list(self) -> list[Any]:
        """Give plain Python values, with None for null."""
        values = self.values().astype(object)
        values[self.codes < 0] = None
        result: list[Any] = values.tolist()
        return result


@frozen
class ListColumn:
    """An attribute with any number of values for each feature."""

    items: Column
    offsets: Array
    nulls: Array | None = None
    """Marks the features that have no list at all, not even an empty one."""

    @property
    def name(self) -> str:
        """The attribute's name."""
        return self.items.name

    def take(self, rows: Array) -> ListColumn:
        """Select rows."""
        items, offsets = take_runs(self.offsets, rows)
        nulls = None if self.nulls is None else self.nulls[rows]
        return ListColumn(items=self.items.take(items), offsets=offsets, nulls=nulls)


def unused_name(name: str, taken: Iterable[str]) -> str:
    """Give a name that differs from all others in more than case, as OGR and SQL need."""
    folded = {each.upper() for each in taken}
    while name.upper() in folded:
        name += "_"
    return name
