"""Read a column of geometries: WKT, or the EWKT and hexadecimal WKB that PostGIS exports."""

from __future__ import annotations

import csv
import re
import tempfile
import warnings
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from ...arrays import ByteStrings, joined, objects
from ...errors import DataError
from .numbers import NULL_WORDS
from .table import Table

_SRID = re.compile(r"(?i)SRID=(\d+);\s*")
_HEXADECIMAL = re.compile(r"0[01](?:[0-9A-Fa-f]{2}){8,}")
_WKT = re.compile(r"(?is)(SRID=\d+;\s*)?([A-Z]{3,18})\s*(Z|M|ZM)?\s*(\(.*\)|EMPTY)")


def looks_like_geometry(cell: str) -> bool:
    """Whether a cell has the form of a geometry."""
    return bool(_WKT.fullmatch(cell) or _HEXADECIMAL.fullmatch(cell))


def is_more_than_a_point(cell: str) -> bool:
    """Whether a cell holds the WKT of a line or a polygon."""
    match = _WKT.fullmatch(cell)
    return match is not None and "POINT" not in match[2].upper()


def read_geometries(table: Table, column: int) -> tuple[ByteStrings, int | None]:
    """Give each record's WKB, and the EPSG code that the cells name, if they do."""
    pieces, codes, start = [], set[int](), 0
    for cells in table.columns[column].chunks():
        items = _by_shapely(cells, codes)
        rest = [row for row, item in enumerate(items) if item is None]
        for row, item in zip(rest, _by_gdal([cells[row] for row in rest])):
            if not item:
                raise DataError(
                    f"{table.place(start + row)}: '{cells[row][:60]}' is no geometry in WKT."
                )
            items[row] = item
        pieces.append(ByteStrings.of([item or b"" for item in items]))
        start += len(cells)
    codes.discard(0)
    if len(codes) > 1:
        raise DataError(f"{table.source}: its geometries have different SRIDs: {sorted(codes)}.")
    wkb = ByteStrings(
        data=joined([piece.data for piece in pieces], np.uint8),
        lengths=joined([piece.lengths for piece in pieces]),
    )
    return wkb, next(iter(codes), None)


def _by_shapely(cells: Sequence[str], codes: set[int]) -> list[bytes | None]:
    """Give no bytes for a blank, and None for what shapely cannot read. Collect the SRIDs."""
    import shapely

    codes.update(int(match[1]) for cell in cells if (match := _SRID.match(cell)))
    texts = objects([_SRID.sub("", cell, count=1) for cell in cells])
    is_binary = np.array([bool(_HEXADECIMAL.fullmatch(cell)) for cell in cells], bool)
    shapes = np.full(len(cells), None, object)
    try:
        shapes[is_binary] = shapely.from_wkb(texts[is_binary], on_invalid="ignore")
        shapes[~is_binary] = shapely.from_wkt(texts[~is_binary], on_invalid="ignore")
    except NotImplementedError:  # It has no curves.
        pass
    codes.update(shapely.get_srid(shapes[~shapely.is_missing(shapes)]).tolist())
    items = shapely.to_wkb(shapes, flavor="iso").tolist()
    return [b"" if cell.lower() in NULL_WORDS else item for cell, item in zip(cells, items)]


def _by_gdal(cells: Sequence[str]) -> list[bytes]:
    """Read curves, and faults such as an open ring. GDAL takes WKT only from a file."""
    if not cells:
        return []
    from ..ogr import geometries_of  # Here, since importing GDAL takes long.

    texts = [_SRID.sub("", cell, count=1) if _is_one_geometry(cell) else "" for cell in cells]
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings():
        warnings.simplefilter("ignore")  # The caller names what could not be read.
        path = Path(folder, "geometries.csv")
        with path.open("w", encoding="utf-8", newline="") as stream:
            rows = [(number, " ".join(text.split())) for number, text in enumerate(texts)]
            csv.writer(stream).writerows([("row", "WKT"), *rows])
        return geometries_of(str(path), MAX_LINE_SIZE="-1", KEEP_GEOM_COLUMNS="NO").to_list()


def _is_one_geometry(cell: str) -> bool:
    """Whether nothing follows the last bracket of the first geometry, which GDAL would ignore."""
    depths = np.cumsum([1 if bracket == "(" else -1 for bracket in re.findall("[()]", cell)])
    return looks_like_geometry(cell) and bool((depths[:-1] > 0).all() and depths[-1:].sum() == 0)
