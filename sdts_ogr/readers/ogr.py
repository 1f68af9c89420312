"""Read any OGR format in bulk, through pyogrio's Arrow stream. Curves stay curves."""

from __future__ import annotations

import datetime
import warnings
from collections.abc import Sequence
from typing import Any

import nanoarrow
import numpy as np
import pyogrio
import pyogrio.raw

from ..arrays import Array, ByteStrings, joined, offsets_of
from ..crs import crs_of
from ..errors import DataError, SdtsError
from ..iso8211 import decode_text
from ..model import (
    STYLE_FIELD,
    Column,
    FieldType,
    Layer,
    ListColumn,
    Log,
    chosen_layers,
    layer_of,
    scalar_column,
)

_NUMBERS = dict(zip("cCsSiIlLfg", ("i1", "u1", "i2", "u2", "i4", "u4", "i8", "u8", "f4", "f8")))
_STYLED_DRIVERS = ("MapInfo File", "KML", "LIBKML", "DGN", "DXF", "JML", "CAD")
_QGIS_TABLES = ("layer_styles", "qgis_projects")
_USUAL_ID_NAMES = ("", "fid", "ogc_fid")


def read_ogr(path: str, names: Sequence[str], encoding: str | None, log: Log) -> list[Layer]:
    """Read the named layers of a file, or all of them."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            present = [str(name) for name, _ in pyogrio.list_layers(path)]
            present = [name for name in present if name not in _QGIS_TABLES]
            layers = [
                _read(path, name, encoding, log) for name in chosen_layers(present, names, path)
            ]
        except SdtsError:
            raise
        except (RuntimeError, ValueError, OverflowError) as error:  # pyogrio has no single root.
            cause = str(error).partition("; It might help")[0].rstrip(".")
            raise DataError(f"{path}: GDAL cannot read it: {cause}.") from None
    for warning in caught:
        if warning.category is RuntimeWarning:  # pyogrio's category for GDAL's own warnings.
            log.add("warning", "gdal", path, str(warning.message))
    return layers


def _read(path: str, name: str, encoding: str | None, log: Log) -> Layer:
    info = pyogrio.read_info(path, layer=name)
    options = {"encoding": encoding} if encoding and info["driver"] == "ESRI Shapefile" else {}
    with pyogrio.raw.open_arrow(
        path, layer=name, return_fids=True, datetime_as_string=True, **options
    ) as (meta, source):
        stream = nanoarrow.c_array_stream(source)
        schemas, batches = list(stream.get_schema().children), list(stream)
    count = sum(len(batch) for batch in batches)
    if count < info["features"]:
        raise DataError(
            f"{path}: GDAL could read only {count:,} of the {info['features']:,} features of "
            f"{name}. The file is damaged."
        )
    declared = dict(zip(meta["fields"], meta["ogr_types"]))
    columns: list[Column | ListColumn] = []
    wkb, ids = None, np.arange(count)
    for number, schema in enumerate(schemas):
        arrays = [batch.child(number) for batch in batches]
        extension = dict((schema.metadata or {}).items()).get(b"ARROW:extension:name", b"")
        if number == 0:
            ids = joined([_numbers(array, "i8") for array in arrays])
        elif extension.endswith(b".wkb") and wkb is None:
            wkb = _strings(arrays)
        else:
            columns.append(_column(schema, arrays, declared.get(schema.name), encoding))
    key = info["fid_column"]
    is_plain = key.lower() in _USUAL_ID_NAMES and (np.diff(ids) == 1).all() and ids[:1].sum() <= 1
    if key and key not in declared and not is_plain:  # A primary key that carries meaning.
        columns.insert(0, Column.of_numbers(key, ids))
    if info["driver"] in _STYLED_DRIVERS and STYLE_FIELD not in declared and wkb is not None:
        columns.append(_styles(path, name))
    crs = crs_of(meta["crs"], path)
    return layer_of(name, ids, columns, wkb, crs, path, log, info["layer_metadata"])


def _styles(path: str, name: str) -> Column:
    quoted = name.replace("\\", "\\\\").replace('"', '\\"')
    query = f'SELECT {STYLE_FIELD} FROM "{quoted}"'
    values = pyogrio.raw.read(path, sql=query, sql_dialect="OGRSQL", read_geometry=False)[3][0]
    return Column.of(STYLE_FIELD, (value or None for value in values))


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
    return _numbers(array, "i8" if array.schema.format[-1].isupper() else "i4", 1).astype(np.int64)


def _strings(arrays: Sequence[Any]) -> ByteStrings:
    data, lengths = [], []
    for array in arrays:
        offsets = _offsets(array)
        data.append(np.frombuffer(array.view().buffer(2), np.uint8)[offsets[0] : offsets[-1]])
        lengths.append(np.diff(offsets))
    return ByteStrings(joined(data, np.uint8), joined(lengths))


def _column(
    schema: Any, arrays: Sequence[Any], declared: str | None, encoding: str | None
) -> Column | ListColumn:
    form, name = schema.format, schema.name
    valid = joined([_bits(array, 0) for array in arrays], bool)
    if form == "b":
        return Column.of_numbers(name, joined([_bits(array, 1) for array in arrays], bool), valid)
    if form in _NUMBERS:  # For a field with a coded domain these are the codes.
        values = joined([_numbers(array, _NUMBERS[form]) for array in arrays], _NUMBERS[form])
        values = values.astype(np.float64 if form in "fg" else np.int64)
        column = Column.of_numbers(name, values, valid & (values == values))
        return (
            Column(name, FieldType.INTEGER64, column.pool, column.codes) if form == "l" else column
        )
    if form in ("u", "U", "z", "Z"):
        items = [
            item if ok else None for item, ok in zip(_strings(arrays).to_list(), valid.tolist())
        ]
        raw = Column.of(name, items, FieldType.BINARY)
        if form in "zZ":
            return raw
        kind = FieldType.DATETIME if declared == "OFTDateTime" else FieldType.STRING
        texts = [_decoded(item, encoding) for item in raw.pool]
        if kind is FieldType.DATETIME:  # GeoPackage adds milliseconds to every time.
            texts = [text.replace(".000", "") for text in texts]
        return Column.of(name, texts, kind).take(raw.codes)
    if form in ("+l", "+L"):
        children = _column(schema.child(0), [array.child(0) for array in arrays], None, encoding)
        assert isinstance(children, Column)
        counts = joined([np.diff(_offsets(array)) for array in arrays])
        return ListColumn(children.renamed(name), offsets_of(counts))
    values_given = [value for array in arrays for value in nanoarrow.Array(array).to_pylist()]
    if form.startswith("tt"):
        times = (time and _clock(time) for time in values_given)
        return Column.of(name, times, FieldType.TIME)
    return scalar_column(name, values_given, FieldType.DATE if form.startswith("td") else None)


def _decoded(raw: bytes, encoding: str | None) -> str:
    try:
        return raw.decode()
    except UnicodeDecodeError:
        return decode_text(raw, encoding)


def _clock(time: datetime.time) -> str:
    return time.isoformat("milliseconds" if time.microsecond else "seconds")
