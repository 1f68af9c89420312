"""Elevation models as tiles, and the grids that they share."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, fields
from functools import cached_property, lru_cache
from pathlib import Path
from typing import Any

import numpy as np
import pyproj

from ..arrays import Array
from ..frozen import frozen
from ..writers import Band

_ALIGNED_CELLS = 0.01
"""How far a tile may lie off a grid and still be on it, since stored corners are rounded."""


@lru_cache(maxsize=256)
def system_of(definition: str | None) -> pyproj.CRS | None:
    """Read a system that was passed as text. Many transfers share a few."""
    return None if definition is None else pyproj.CRS(definition)


@dataclass(frozen=True, eq=False)
class Tile:
    """One elevation model, whose rows are read when they are needed."""

    name: str
    rows: int
    columns: int
    geotransform: Sequence[float]
    crs: str | None
    unit: str
    vertical_datum: str
    cell_type: str
    no_data: float
    metadata: Mapping[str, str]
    read_rows: Callable[[int, int], Array]

    @classmethod
    def of(cls, name: str, band: Band, vertical_datum: str) -> Tile:
        """Make a tile of a band in memory."""
        return cls(
            name=name,
            rows=band.values.shape[0],
            columns=band.values.shape[1],
            geotransform=band.geotransform,
            crs=band.horizontal_crs,
            unit=band.unit,
            vertical_datum=vertical_datum,
            cell_type=band.values.dtype.str,
            no_data=band.no_data,
            metadata=band.metadata,
            read_rows=lambda start, stop: band.values[start:stop],
        )

    @classmethod
    def on_disk(cls, description: Mapping[str, Any], path: Path, position: int) -> Tile:
        """Make a tile whose cells lie in a file, row after row."""
        dtype, columns = np.dtype(description["cell_type"]), description["columns"]

        def read_rows(start: int, stop: int) -> Array:
            with path.open("rb") as file:
                file.seek(position + start * columns * dtype.itemsize)
                data = file.read((stop - start) * columns * dtype.itemsize)
            return np.frombuffer(data, dtype).reshape(stop - start, columns)

        return cls(read_rows=read_rows, **description)

    def description(self) -> dict[str, Any]:
        """Give all but the cells, as values that JSON can hold."""
        names = (each.name for each in fields(self) if each.name != "read_rows")
        return {name: getattr(self, name) for name in names}


@frozen
class Lattice:
    """An endless north-up grid of cells. Cell (0, 0) has its outer corner at `left`, `top`."""

    crs: pyproj.CRS | None
    left: float
    top: float
    width: float
    height: float

    @classmethod
    def of(cls, tile: Tile) -> Lattice:
        """Extend a tile's own grid."""
        left, width, _, top, _, height = tile.geotransform
        return cls(crs=system_of(tile.crs), left=left, top=top, width=width, height=-height)

    def cells_at(self, points: Array) -> Array:
        """Give the row and column of each X and Y, with fractions."""
        rows = (self.top - points[:, 1]) / self.height
        return np.column_stack([rows, (points[:, 0] - self.left) / self.width])

    def points_at(self, cells: Array) -> Array:
        """Give the X and Y of each row and column."""
        x = self.left + cells[:, 1] * self.width
        return np.column_stack([x, self.top - cells[:, 0] * self.height])

    def geotransform(
        self, row: int, column: int
    ) -> tuple[float, float, float, float, float, float]:
        """Describe, in GDAL's way, an image that begins at a cell."""
        left, top = self.left + column * self.width, self.top - row * self.height
        return (left, self.width, 0.0, top, 0.0, -self.height)

    def place_of(self, tile: Tile) -> Array | None:
        """Give the row and column of a tile's first cell, if all its cells are cells of this."""
        own, size = Lattice.of(tile), np.array([tile.rows, tile.columns])
        corners = self.cells_at(own.points_at(np.array([(0, 0), size])))
        first = np.rint(corners[0])
        is_aligned = np.abs(corners - [first, first + size]).max() <= _ALIGNED_CELLS
        return first.astype(np.int64) if is_aligned and own.crs == self.crs else None


@dataclass
class Sheet:
    """The tiles that lie on one lattice. They are warped as one, so that no seam shows."""

    lattice: Lattice
    tiles: list[Tile] = field(default_factory=list)
    places: list[Array] = field(default_factory=list)

    @cached_property
    def boxes(self) -> Array:
        """For each tile, its first row and column, and those just past its last."""
        firsts = np.array(self.places)
        return np.hstack([firsts, firsts + [(tile.rows, tile.columns) for tile in self.tiles]])


def sheets_of(tiles: Sequence[Tile]) -> list[Sheet]:
    """Sort tiles by the lattice that they lie on."""
    sheets: list[Sheet] = []
    for tile in tiles:
        for sheet in [*sheets, Sheet(Lattice.of(tile))]:
            if (place := sheet.lattice.place_of(tile)) is not None:
                if not sheet.tiles:
                    sheets.append(sheet)
                sheet.tiles.append(tile)
                sheet.places.append(place)
                break
    return sheets
