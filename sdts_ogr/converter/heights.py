"""One unit, cell type and no-data value for the tiles of a mosaic."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from ..arrays import Array
from ..frozen import frozen
from ..model import Log, plural
from ..standard import assumptions
from ..writers import FOOT, METRE, has_data
from .tiles import Tile

_METRES = {
    METRE.upper(): 1.0,
    "METER": 1.0,
    FOOT.upper(): assumptions.METRES_PER_FOOT,
    "DECIMETERS": 0.1,
    "CENTIMETERS": 0.01,
}


@frozen
class Heights:
    """What the cells of a mosaic hold."""

    unit: str
    vertical_datum: str
    dtype: np.dtype[Any]
    no_data: float
    factors: Mapping[str, float]
    """What the cells of each unit are multiplied by."""

    def blank(self, rows: int, columns: int) -> Array:
        """Make cells that have no data."""
        return np.full((rows, columns), self.no_data, self.dtype)

    def of(self, tile: Tile, cells: Array) -> Array:
        """Express some of a tile's cells in these terms."""
        factor = self.factors.get(tile.unit, 1)
        values = (cells if factor == 1 else cells.astype(np.float64) * factor).astype(self.dtype)
        values[~has_data(cells, tile.no_data)] = self.no_data
        return values


def common_heights(tiles: Sequence[Tile], output: str, log: Log) -> Heights:
    """Keep the tiles' unit if they have but one, and else turn all into metres."""
    dtype = np.result_type(*{np.dtype(tile.cell_type) for tile in tiles})
    unit, no_data, factors = tiles[0].unit, tiles[0].no_data, {}
    units = {tile.unit for tile in tiles}
    if len(units) > 1:
        factors = {each: _METRES[each.upper()] for each in units if each.upper() in _METRES}
        unit, dtype = METRE, np.promote_types(dtype, np.float32)
        message = f"The heights come in {counted(tile.unit for tile in tiles)}, and became metres."
        if len(factors) < len(units):
            message += " Those in an unknown unit were left as they are."
        log.add("warning", "mixed-units", output, message)
    if any(tile.no_data != no_data for tile in tiles):
        no_data, dtype = np.nan, np.promote_types(dtype, np.float32)
    datums = sorted({tile.vertical_datum or "unknown" for tile in tiles})
    if len(datums) > 1:
        message = (
            f"The heights are on different vertical datums: "
            f"{counted(tile.vertical_datum for tile in tiles)}. They were not shifted, so there "
            "can be steps where tiles meet."
        )
        log.add("warning", "mixed-vertical-datums", output, message)
    datum = "; ".join(datums) if len(datums) > 1 else tiles[0].vertical_datum
    return Heights(unit=unit, vertical_datum=datum, dtype=dtype, no_data=no_data, factors=factors)


def counted(values: Iterable[str]) -> str:
    """List values, each with the number of tiles that have it."""
    counts = sorted(Counter(values).items())
    return " and ".join(f"{value or 'unknown'} ({plural(n, 'tile')})" for value, n in counts)
