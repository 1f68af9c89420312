"""From the Arrow arrays that GDAL gives to columns and WKB."""

from __future__ import annotations

import datetime
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import nanoarrow
import numpy as np
import pyogrio.raw

from ...arrays import Array, ByteStrings, counts_of, joined, offsets_of
from ...frozen import frozen
from ...model import Column, FieldType, ListColumn, column_of, scalar_column
from ..columns import text_column
from .text import BYTES_AS_THEY_ARE

_NUMBERS = dict(zip("cCsSiIlLfg", ("i1", "u1", "i2", "u2", "i4", "u4", "i8", "u8", "f4", "f8")))


@frozen
class Contents:
    """All that GDAL gives of one layer. Bytes that are not UTF-8 are surrogates in its text."""

    ids: Array
    columns: list[Column | ListColumn]
    wkb: ByteStrings | None
    notes: dict[str, Mapping[str, str]]
    """What GDAL says of each field besides its type, such as `alternative_name`."""


def read_contents(path: str, **options: Any) -> Contents:
    """Read a layer, or the result of a query."""
    opened = pyogrio.raw.open_arrow(path, return_fids=True, datetime_as_string=True, **options)
    with opened as (meta, source):
        stream = nanoarrow.c_array_stream(source)
        schemas, batches = list(stream.get_schema().children), list(stream)
    declared = dict(zip(meta["fields"], meta["ogr_types"]))
    columns: list[Column | ListColumn] = []
    notes: dict[str, Mapping[str, str]] = {}
    wkb = None
    for number, schema in enumerate(schemas[1:], 1):
        arrays = [batch.child(number) for batch in batches]
        items = _metadata(schema)
        if wkb is None and items.get("ARROW:extension:name", "").endswith(".wkb"):
            wkb = _strings(arrays)
        else:
            columns.append(_column(schema, arrays, declared.get(schema.name)))
            notes[schema.name] = items
    ids = joined([_numbers(batch.child(0), "i8") for batch in batches])
    return Contents(ids=ids, columns=columns, wkb=wkb, notes=notes)


def read_contents_bytewise(path: str, layer: str) -> Contents:
    """Read a layer whose field names are not in UTF-8, which Arrow cannot hold."""
    meta, ids, shapes, arrays = pyogrio.raw.read(
        path, layer=layer, encoding=BYTES_AS_THEY_ARE, return_fids=True
    )
    columns = [column_of(name, values.tolist()) for name, values in zip(meta["fields"], arrays)]
    wkb = None if shapes is None else ByteStrings.of([shape or b"" for shape in shapes])
    return Contents(ids=ids, columns=columns, wkb=wkb, notes={})


def query(path: str, statement: str, **options: Any) -> list[Column]:
    """Give the columns that an SQL statement selects."""
    contents = read_contents(path, sql=statement, read_geometry=False, **options)
    return [column for column in contents.columns if isinstance(column, Column)]


def geometries_of(path: str, **options: Any) -> ByteStrings:
    """Give the WKB of each feature of a file's first layer."""
    return read_contents(path, **options).wkb or ByteStrings.of([])


def _metadata(schema: Any) -> dict[str, str]:
    items = schema.metadata.items() if schema.metadata else ()
    return {
        key.decode().removeprefix("GDAL:OGR:"): value.decode(errors="replace")
        for key, value in items
    }


def _column(schema: Any, arrays: Sequence[Any], declared: str | None) -> Column | ListColumn:
    form, name = schema.format, schema.name
    valid = joined([_bits(array, 0) for array in arrays], bool)
    if form == "b":
        return Column.of_numbers(name, joined([_bits(array, 1) for array in arrays], bool), valid)
    if form in _NUMBERS:
        return _number_column(schema, arrays, valid)
    if form in ("z", "Z"):
        return Column.of(name, (item for each in arrays for item in _items(each)), FieldType.BINARY)
    if form in ("u", "U"):
        texts = text_column(name, map(_texts, arrays))
        return _moments(texts) if declared == "OFTDateTime" else texts
    if form in ("+l", "+L"):
        items = _column(schema.child(0), [array.child(0) for array in arrays], declared=None)
        assert isinstance(items, Column)
        counts = joined([counts_of(_offsets(array)) for array in arrays])
        nulls = None if valid.all() else ~valid
        return ListColumn(items=items.renamed(name), offsets=offsets_of(counts), nulls=nulls)
    if form == "tdD":
        return _dates(name, joined([_numbers(array, "i4") for array in arrays], "i4"), valid)
    values = [value for array in arrays for value in nanoarrow.Array(array).to_pylist()]
    if form.startswith("tt"):
        return Column.of(name, map(_clock, values), FieldType.TIME)
    return scalar_column(name, values)


def _number_column(schema: Any, arrays: Sequence[Any], valid: Array) -> Column:
    """Read numbers. For a field with a code list these are the codes."""
    dtype = np.dtype(_NUMBERS[schema.format])
    values = joined([_numbers(array, dtype.str) for array in arrays], dtype)
    if dtype.kind == "f":
        return Column.of_numbers(schema.name, values.astype(np.float64), valid & ~np.isnan(values))
    column = Column.of_numbers(schema.name, values.astype(np.int64), valid)
    return replace(column, type=FieldType.INTEGER64) if dtype.itemsize == 8 else column


def _dates(name: str, days: Array, valid: Array) -> Column:
    distinct, codes = np.unique(days, return_inverse=True)
    texts = np.datetime_as_string(distinct.astype("datetime64[D]")).tolist()
    return Column.of(name, texts, FieldType.DATE).take(np.where(valid, codes, -1))


def _moments(texts: Column) -> Column:
    """Type dates with times, without the milliseconds that GeoPackage adds to all."""
    plain = (text.replace(".000", "") for text in texts.pool)
    return Column.of(texts.name, plain, FieldType.DATETIME).take(texts.codes)


def _clock(time: datetime.time | None) -> str | None:
    if time is None:
        return None
    return time.isoformat("milliseconds" if time.microsecond else "seconds")


def _bits(array: Any, buffer: int) -> Array:
    packed = np.frombuffer(array.view().buffer(buffer), np.uint8)
    if not len(packed):
        return np.ones(len(array), bool)
    return np.unpackbits(packed, bitorder="little")[array.offset :][: len(array)].astype(bool)


def _numbers(array: Any, dtype: str, extra: int = 0) -> Array:
    if not len(array):
        return np.zeros(extra, dtype)
    return np.frombuffer(array.view().buffer(1), dtype)[array.offset :][: len(array) + extra].copy()


def _offsets(array: Any) -> Array:
    is_large = array.schema.format[-1].isupper()
    return _numbers(array, "i8" if is_large else "i4", extra=1).astype(np.int64)


def _strings(arrays: Sequence[Any]) -> ByteStrings:
    data, lengths = [], []
    for array in arrays:
        offsets = _offsets(array)
        data.append(np.frombuffer(array.view().buffer(2), np.uint8)[offsets[0] : offsets[-1]])
        lengths.append(counts_of(offsets))
    return ByteStrings(data=joined(data, np.uint8), lengths=joined(lengths))


def _items(array: Any) -> Iterator[bytes | None]:
    for item, is_valid in zip(_strings([array]).to_list(), _bits(array, 0).tolist()):
        yield item if is_valid else None


def _texts(array: Any) -> list[str | None]:
    return [
        None if item is None else item.decode(errors="surrogateescape") for item in _items(array)
    ]
