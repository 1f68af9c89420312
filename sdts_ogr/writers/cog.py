"""Write a Cloud Optimized GeoTIFF a block at a time, storing only the blocks that have cells.

GDAL's COG driver visits every block of the extent, however empty, and passes over a failed write.
So the blocks are packed here, and GDAL supplies the tags that say where on earth they lie.
"""

from __future__ import annotations

import struct
import zlib
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import IO

import numpy as np

from ..arrays import Array
from ..frozen import frozen
from .band import Band
from .geotiff import geotiff_bytes

BLOCK = 512
Place = tuple[int, int]
"""A block's row and column."""
_Tags = dict[int, tuple[int, bytes]]
"""By number: the type, and the packed values."""

_SHORT, _LONG, _LONG8 = 3, 4, 16
_SIZES = {1: 1, 2: 1, _SHORT: 2, _LONG: 4, 5: 8, 12: 8, _LONG8: 8}
_SUBFILE_TYPE, _WIDTH, _HEIGHT, _NO_DATA = 254, 256, 257, 42113
_TILE_WIDTH, _TILE_HEIGHT, _TILE_OFFSETS, _TILE_SIZES = 322, 323, 324, 325
_FIRST_GEOGRAPHIC_TAG = 32768
_LARGEST_CLASSIC = 0xF000_0000
_LAYOUT = (
    b"LAYOUT=IFDS_BEFORE_DATA\nBLOCK_ORDER=ROW_MAJOR\nBLOCK_LEADER=SIZE_AS_UINT4\n"
    b"BLOCK_TRAILER=LAST_4_BYTES_REPEATED\nKNOWN_INCOMPATIBLE_EDITION=NO\n "
)
"""The note by which GDAL knows a COG."""


@dataclass
class _Level:
    """The full image, or an overview."""

    rows: int
    columns: int
    occupied: Collection[Place]
    stored: dict[Place, tuple[int, int]] = field(default_factory=dict)
    """Where each block lies in the scratch file, and its size."""

    @property
    def shape(self) -> tuple[int, int]:
        """The number of blocks down and across."""
        return -(-self.rows // BLOCK), -(-self.columns // BLOCK)


@frozen
class SparseImage:
    """A large band of which most may be empty."""

    model: Band
    """Gives the type of the cells, the corner and all the rest. Its values are not used."""
    rows: int
    columns: int
    occupied: Collection[Place]
    read_block: Callable[[Place], Array]
    """Gives BLOCK by BLOCK cells."""


def write_cog(image: SparseImage, path: Path, scratch: Path) -> None:
    """Write the image and its overviews. `scratch` names a file for the blocks meanwhile."""
    levels = _levels(image)
    with scratch.open("w+b") as blocks:
        _store(image, levels, len(levels) - 1, (0, 0), blocks)
        is_big = blocks.tell() + 16 * (image.rows * image.columns // BLOCK**2) > _LARGEST_CLASSIC
        header = _Header(_tags_by_gdal(image.model), levels, is_big)
        with path.open("wb") as file:
            file.write(header.packed())
            for level in reversed(levels):
                for _, (start, size) in sorted(level.stored.items()):
                    blocks.seek(start)
                    data = blocks.read(size)
                    file.write(struct.pack("<I", size) + data + data[-4:])
    scratch.unlink()


def has_data(cells: Array, no_data: float) -> Array:
    """Mark the cells that hold a value."""
    return ~np.isnan(cells) if np.isnan(no_data) else cells != no_data


def _levels(image: SparseImage) -> list[_Level]:
    levels = [_Level(rows=image.rows, columns=image.columns, occupied=image.occupied)]
    while (last := levels[-1]).shape != (1, 1):
        levels.append(
            _Level(
                rows=(last.rows + 1) // 2,
                columns=(last.columns + 1) // 2,
                occupied={(row // 2, column // 2) for row, column in last.occupied},
            )
        )
    return levels


def _store(
    image: SparseImage, levels: Sequence[_Level], depth: int, place: Place, blocks: IO[bytes]
) -> Array:
    """Store a block, after the four that it is an overview of. Give its cells."""
    model = image.model
    if depth == 0:
        cells = image.read_block(place)
    else:
        cells = np.full((BLOCK, BLOCK), model.no_data, model.values.dtype)
        quarters = cells.reshape(2, BLOCK // 2, 2, BLOCK // 2)
        for down, across in np.ndindex(2, 2):
            finer = (2 * place[0] + down, 2 * place[1] + across)
            if finer in levels[depth - 1].occupied:
                finer_cells = _store(image, levels, depth - 1, finer, blocks)
                quarters[down, :, across] = _halved(finer_cells, model.no_data)
    if has_data(cells, model.no_data).any():
        data = zlib.compress(_differences(cells), 4)
        levels[depth].stored[place] = (blocks.tell(), len(data))
        blocks.write(data)
    return cells


def _halved(cells: Array, no_data: float) -> Array:
    """Average the values in each square of four cells."""

    def sums(values: Array) -> Array:
        rows = values[::2] + values[1::2]
        return rows[:, ::2] + rows[:, 1::2]

    valid = has_data(cells, no_data)
    counts = sums(valid.view(np.uint8))
    means = sums(np.where(valid, cells, 0).astype(np.float64)) / np.maximum(counts, 1)
    if cells.dtype.kind != "f":
        means = np.rint(means)
    return np.where(counts > 0, means, no_data).astype(cells.dtype)


def _differences(cells: Array) -> bytes:
    """Apply the predictor: that of TIFF 6 section 14, or for reals of its Technical Note 3."""
    if cells.dtype.kind == "f":
        octets = cells.astype(cells.dtype.newbyteorder(">")).view(np.uint8)
        cells = octets.reshape(BLOCK, BLOCK, -1).transpose(0, 2, 1).reshape(BLOCK, -1)
    steps = cells.astype(cells.dtype.newbyteorder("<"))
    steps[:, 1:] -= cells[:, :-1]
    return steps.tobytes()


def _tags_by_gdal(model: Band) -> _Tags:
    """Have GDAL write a single cell, and take the tags of that file."""
    data = geotiff_bytes(replace(model, values=np.zeros((1, 1), model.values.dtype)))
    (directory,) = struct.unpack_from("<I", data, 4)
    (count,) = struct.unpack_from("<H", data, directory)
    tags = {}
    for entry in range(directory + 2, directory + 2 + 12 * count, 12):
        number, kind, length, offset = struct.unpack_from("<HHII", data, entry)
        size = length * _SIZES[kind]
        start = offset if size > 4 else entry + 8
        tags[number] = (kind, data[start : start + size])
    return tags


def _numbers(kind: int, values: Sequence[int] | Array) -> tuple[int, bytes]:
    return kind, np.asarray(values, f"<u{_SIZES[kind]}").tobytes()


@frozen
class _Header:
    """All that comes before the first block: a directory for each level, then their long values."""

    tags: _Tags
    levels: Sequence[_Level]
    is_big: bool

    def packed(self) -> bytes:
        """Pack it. Its size does not depend on the offsets in it, so a first try tells that."""
        return self._pack(first_block=len(self._pack(first_block=0)))

    def _pack(self, first_block: int) -> bytes:
        word, count_form = ("Q", "<Q") if self.is_big else ("I", "<H")
        word_size = struct.calcsize(word)
        signature = b"II+\0\x08\0\0\0" if self.is_big else b"II*\0"
        note = b"GDAL_STRUCTURAL_METADATA_SIZE=%06d bytes\n%s\0" % (len(_LAYOUT), _LAYOUT)
        directories = self._directories(first_block)
        starts = [len(signature) + word_size + len(note)]
        for tags in directories:
            entries = len(tags) * (4 + 2 * word_size)
            starts.append(starts[-1] + struct.calcsize(count_form) + entries + word_size)

        head = bytearray(signature + struct.pack(f"<{word}", starts[0]) + note)
        long_values = bytearray()
        for tags, following in zip(directories, [*starts[1:-1], 0]):
            head += struct.pack(count_form, len(tags))
            for number, (kind, data) in sorted(tags.items()):
                head += struct.pack(f"<HH{word}", number, kind, len(data) // _SIZES[kind])
                if len(data) <= word_size:
                    head += data.ljust(word_size, b"\0")
                else:
                    head += struct.pack(f"<{word}", starts[-1] + len(long_values))
                    long_values += data + bytes(len(data) % 2)
            head += struct.pack(f"<{word}", following)
        return bytes(head + long_values)

    def _directories(self, first_block: int) -> list[_Tags]:
        directories: list[_Tags] = []
        position = first_block
        for level in reversed(self.levels):
            offsets, sizes = np.zeros(level.shape, np.int64), np.zeros(level.shape, np.int64)
            for place, (_, size) in sorted(level.stored.items()):
                offsets[place], sizes[place] = position + 4, size
                position += 4 + size + 4
            tags = dict(self.tags) if level is self.levels[0] else self._overview_tags()
            tags[_WIDTH] = _numbers(_LONG, [level.columns])
            tags[_HEIGHT] = _numbers(_LONG, [level.rows])
            tags[_TILE_WIDTH] = tags[_TILE_HEIGHT] = _numbers(_SHORT, [BLOCK])
            tags[_TILE_OFFSETS] = _numbers(_LONG8 if self.is_big else _LONG, offsets)
            tags[_TILE_SIZES] = _numbers(_LONG, sizes)
            directories.insert(0, tags)
        return directories

    def _overview_tags(self) -> _Tags:
        tags = {key: tag for key, tag in self.tags.items() if key < _FIRST_GEOGRAPHIC_TAG}
        return {**tags, _SUBFILE_TYPE: _numbers(_LONG, [1]), _NO_DATA: self.tags[_NO_DATA]}
