"""Decoded transfers on disk, where they wait to be merged. A later run can take them up.

A file is a row of parts, then a summary in JSON, then the summary's size and a checksum of all.
"""

from __future__ import annotations

import json
import struct
import zlib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, fields
from pathlib import Path
from typing import IO, Any

import numpy as np

from ..arrays import Array, objects
from ..model import Column, FieldType, Geometry, Kind, Layer

_SIZE, _CHECKSUM = struct.Struct("<Q"), struct.Struct("<I")
_CHUNK = 1 << 20
_GEOMETRY_ARRAYS = [each.name for each in fields(Geometry)]


@dataclass
class SpoolWriter:
    """Adds parts to a file. Each is found again by the position that was given for it."""

    file: IO[bytes]
    checksum: int = 0

    def add_bytes(self, data: bytes) -> int:
        """Add bytes as they are."""
        position = self.file.tell()
        self.file.write(data)
        self.checksum = zlib.crc32(data, self.checksum)
        return position

    def add_value(self, value: object) -> int:
        """Add what JSON can hold."""
        text = json.dumps(value).encode()
        return self.add_bytes(_SIZE.pack(len(text)) + text)

    def add_layer(self, layer: Layer) -> int:
        """Add a layer's columns, geometry and metadata."""
        geometry = None
        if layer.geometry is not None:
            arrays = {name: getattr(layer.geometry, name) for name in _GEOMETRY_ARRAYS}
            geometry = {name: self._array(a) for name, a in arrays.items() if a is not None}
        return self.add_value(
            {
                "name": layer.name,
                "ids": self._array(layer.ids),
                "columns": [self._column(column.compacted()) for column in layer.columns],
                "geometry": geometry,
                "metadata": dict(layer.metadata),
                "usual_kind": int(layer.usual_kind),
            }
        )

    def finish(self, summary: Mapping[str, Any]) -> None:
        """Add the summary, without which the file counts for nothing."""
        self.add_bytes(_SIZE.pack(self.add_value(summary)))
        self.file.write(_CHECKSUM.pack(self.checksum))

    def _array(self, array: Array) -> dict[str, Any]:
        return {
            "type": array.dtype.str,
            "shape": array.shape,
            "at": self.add_bytes(array.tobytes()),
        }

    def _column(self, column: Column) -> dict[str, Any]:
        pool: object
        if column.is_numeric:
            pool = self._array(column.pool)
        elif column.type is FieldType.BINARY:
            pool = [item.hex() for item in column.pool]
        else:
            pool = column.pool.tolist()
        # Most attributes of a line graph are null throughout.
        codes = self._array(column.codes) if len(column.pool) else None
        return {
            "name": column.name,
            "type": column.type.value,
            "unit": column.unit,
            "pool": pool,
            "codes": codes,
        }


@contextmanager
def spooling(path: Path) -> Iterator[SpoolWriter]:
    """Begin a file."""
    with path.open("wb") as file:
        yield SpoolWriter(file)


def summary_of(path: Path) -> dict[str, Any] | None:
    """Read the summary of a file, if it is there and whole."""
    try:
        with path.open("rb") as file:
            left, checksum = path.stat().st_size - _CHECKSUM.size, 0
            while left > 0 and (chunk := file.read(min(left, _CHUNK))):
                checksum = zlib.crc32(chunk, checksum)
                left -= len(chunk)
            if file.read() != _CHECKSUM.pack(checksum):
                return None
            file.seek(-_CHECKSUM.size - _SIZE.size, 2)
            (position,) = _SIZE.unpack(file.read(_SIZE.size))
            return _value(file, position)
    except OSError:
        return None


def read_value(path: Path, position: int) -> Any:
    """Read what `add_value` added."""
    with path.open("rb") as file:
        return _value(file, position)


def read_layer(path: Path, position: int) -> Layer:
    """Read what `add_layer` added."""
    with path.open("rb") as file:
        stored = _value(file, position)
        ids, geometry = _array(file, stored["ids"]), None
        if stored["geometry"] is not None:
            geometry = Geometry(**{name: _array(file, a) for name, a in stored["geometry"].items()})
        return Layer(
            name=stored["name"],
            ids=ids,
            columns=[_column(file, column, len(ids)) for column in stored["columns"]],
            geometry=geometry,
            metadata=stored["metadata"],
            usual_kind=Kind(stored["usual_kind"]),
        )


def _value(file: IO[bytes], position: int) -> Any:
    file.seek(position)
    (size,) = _SIZE.unpack(file.read(_SIZE.size))
    return json.loads(file.read(size))


def _array(file: IO[bytes], stored: Mapping[str, Any]) -> Array:
    dtype, shape = np.dtype(stored["type"]), stored["shape"]
    file.seek(stored["at"])
    return np.frombuffer(file.read(int(np.prod(shape)) * dtype.itemsize), dtype).reshape(shape)


def _column(file: IO[bytes], stored: Mapping[str, Any], count: int) -> Column:
    kind, pool = FieldType(stored["type"]), stored["pool"]
    if kind is FieldType.BINARY:
        pool = [bytes.fromhex(item) for item in pool]
    return Column(
        name=stored["name"],
        type=kind,
        pool=objects(pool) if isinstance(pool, list) else _array(file, pool),
        codes=_array(file, stored["codes"]) if stored["codes"] else np.full(count, -1, np.int32),
        unit=stored["unit"],
    )
