"""Join and reproject elevation models, one block at a time, and only where there are tiles."""

from __future__ import annotations

import itertools
import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from pathlib import Path

import numpy as np
import pyproj

from .. import limits
from ..arrays import Array
from ..crs import Transformation, definition_of, transform_points, transformer_between
from ..errors import DataError, LimitError, UsageError
from ..model import Log
from ..writers import BLOCK, Band, SparseImage, has_data, load_rasterio, with_heights, write_cog
from .heights import Heights, common_heights, counted
from .tiles import Lattice, Sheet, Tile, sheets_of

_PROBES = 9
"""Points along each side of a tile or block, by which its outline is carried across."""
_MARGIN_CELLS = 16
_SAME_SIZE = 1.01
_WHOLE_EARTH = "-180,-90,180,90"


def write_mosaic(
    tiles: Sequence[Tile], target: pyproj.CRS | None, path: Path, output: str, log: Log
) -> None:
    """Write a Cloud Optimized GeoTIFF. A tile that lies on its grid keeps its cells."""
    heights = common_heights(tiles, output, log)
    sheets = sheets_of(tiles)
    crs = sheets[0].lattice.crs if target is None else _horizontal(target, heights, output, log)
    outlines = _Outlines(crs, output, log)
    sheets.sort(key=lambda sheet: (outlines.cell_size(sheet), -len(sheet.tiles)))
    mosaic = _Mosaic(_choose_lattice(sheets, outlines), heights)
    mosaic.lay_out(sheets, outlines)
    image = SparseImage(
        model=_model_band(mosaic, tiles, outlines.transformation),
        rows=int(mosaic.size[0]),
        columns=int(mosaic.size[1]),
        occupied=mosaic.blocks.keys(),
        read_block=mosaic.read_block,
    )
    with load_rasterio().Env():
        write_cog(image, path, scratch=path.parent.parent / "blocks")
    _tell_of_changes(mosaic, sheets, tiles, outlines)


def _horizontal(target: pyproj.CRS, heights: Heights, output: str, log: Log) -> pyproj.CRS:
    if not (target.is_projected or target.is_geographic):
        raise UsageError(
            f"--t-srs: a DEM needs a projected or geographic system, not {target.name}."
        )
    if len(target.axis_info) == 2:
        return target
    level = target.sub_crs_list[0] if target.is_compound else target.to_2d()
    if with_heights(level, heights.vertical_datum, heights.unit) != target:
        message = f"The heights of a DEM are not converted, so it is in {level.name} with its own."
        log.add("warning", "heights-not-converted", output, message)
    return level


@dataclass
class _Outlines:
    """Carries points of the tiles into the mosaic's system, and remembers how."""

    crs: pyproj.CRS | None
    output: str
    log: Log
    transformation: Transformation = field(default_factory=Transformation)

    def carried(self, lattice: Lattice, cells: Array) -> Array:
        points = lattice.points_at(cells)
        if self.crs is None or lattice.crs == self.crs:
            return points
        if lattice.crs is None:
            raise DataError(f"{self.output}: it has no coordinate system to transform from.")
        moved = transform_points(points, lattice.crs, self.crs, self.output, self.log)
        self.transformation = Transformation.combined([self.transformation, moved.transformation])
        return moved.coordinates

    def cell_size(self, sheet: Sheet) -> float:
        """Give the side of a square that covers as much as one of a sheet's cells."""
        corner, down, across = self.carried(sheet.lattice, np.array([(0, 0), (1, 0), (0, 1)]))
        area = abs(np.linalg.det([down - corner, across - corner]))
        return float(f"{math.sqrt(area):.3g}")


def _choose_lattice(finest_first: Sequence[Sheet], outlines: _Outlines) -> Lattice:
    """Take the finest grid of the tiles, if it is in the right system, and else one as fine."""
    size = outlines.cell_size(finest_first[0])
    for sheet in finest_first:
        if sheet.lattice.crs == outlines.crs and outlines.cell_size(sheet) <= size * _SAME_SIZE:
            return sheet.lattice
    return Lattice(crs=outlines.crs, left=0.0, top=0.0, width=size, height=size)


@dataclass
class _Mosaic:
    """The output's grid, and which sheets each of its blocks draws on."""

    lattice: Lattice
    heights: Heights
    first: Array = field(init=False)
    """The row and column of the lattice at which the image begins."""
    size: Array = field(init=False)
    blocks: dict[tuple[int, int], dict[int, Sheet]] = field(init=False)
    disagreeing: set[str] = field(default_factory=set)
    """The tiles that overlap an earlier one with other heights."""

    def lay_out(self, sheets: Sequence[Sheet], outlines: _Outlines) -> None:
        boxes = [self._boxes(sheet, outlines) for sheet in sheets]
        every = np.vstack(boxes)
        self.first = every[:, :2].min(axis=0)
        self.size = every[:, 2:].max(axis=0) - self.first
        if math.prod(int(side) // BLOCK + 1 for side in self.size) > limits.MOSAIC_BLOCKS:
            raise LimitError(
                f"{outlines.output}: it would span {self.size[1]:,} by {self.size[0]:,} cells, "
                "which is past the limit. Merge distant tiles separately."
            )
        self.blocks = defaultdict(dict)
        for rank, (sheet, own) in enumerate(zip(sheets, boxes)):
            for top, left, bottom, right in (own - np.tile(self.first, 2)).tolist():
                rows = range(top // BLOCK, (bottom - 1) // BLOCK + 1)
                columns = range(left // BLOCK, (right - 1) // BLOCK + 1)
                for place in itertools.product(rows, columns):
                    self.blocks[place][rank] = sheet

    def read_block(self, place: tuple[int, int]) -> Array:
        """Fill a block from the finest sheet first."""
        corner = self.first + np.array(place) * BLOCK
        cells = self.heights.blank(BLOCK, BLOCK)
        for sheet in self.blocks[place].values():
            if sheet.lattice is self.lattice:
                own = self._pasted(sheet, corner, corner + BLOCK)
            else:
                own = self._warped(sheet, corner)
            np.copyto(cells, own, where=~has_data(cells, self.heights.no_data))
        return cells

    def _boxes(self, sheet: Sheet, outlines: _Outlines) -> Array:
        if sheet.lattice is self.lattice:
            return sheet.boxes
        probes = np.vstack([_probes(box[:2], box[2:]) for box in sheet.boxes])
        cells = self.lattice.cells_at(outlines.carried(sheet.lattice, probes))
        by_tile = np.round(cells, 6).reshape(len(sheet.tiles), -1, 2)
        boxes = np.hstack([np.floor(by_tile.min(axis=1)), np.ceil(by_tile.max(axis=1))])
        return boxes.clip(-(2**60), 2**60).astype(np.int64)

    def _pasted(self, sheet: Sheet, start: Array, stop: Array) -> Array:
        """Cut a window out of a sheet. Where tiles overlap, the first that has a height wins."""
        window = self.heights.blank(*(stop - start).tolist())
        lows, highs = np.maximum(sheet.boxes[:, :2], start), np.minimum(sheet.boxes[:, 2:], stop)
        for number in np.flatnonzero((lows < highs).all(axis=1)).tolist():
            tile, low, high = sheet.tiles[number], lows[number], highs[number]
            top, left = (low - sheet.places[number]).tolist()
            rows, columns = (high - low).tolist()
            cells = self.heights.of(tile, tile.read_rows(top, top + rows)[:, left : left + columns])
            part = window[low[0] - start[0] :, low[1] - start[1] :][:rows, :columns]
            is_filled = has_data(part, self.heights.no_data)
            if (is_filled & has_data(cells, self.heights.no_data) & (part != cells)).any():
                self.disagreeing.add(tile.name)
            np.copyto(part, cells, where=~is_filled)
        return window

    def _warped(self, sheet: Sheet, corner: Array) -> Array:
        rasterio = load_rasterio()
        from rasterio.warp import reproject

        cells = self.heights.blank(BLOCK, BLOCK)
        start, stop = self._window_under(sheet, corner)
        if (start < stop).all():
            affine = rasterio.transform.Affine.from_gdal
            reproject(
                source=self._pasted(sheet, start, stop),
                destination=cells,
                src_transform=affine(*sheet.lattice.geotransform(*start.tolist())),
                src_crs=_gdal_system(sheet.lattice.crs),
                src_nodata=self.heights.no_data,
                dst_transform=affine(*self.lattice.geotransform(*corner.tolist())),
                dst_crs=_gdal_system(self.lattice.crs),
                dst_nodata=self.heights.no_data,
                resampling=rasterio.enums.Resampling.bilinear,
                # Else GDAL would choose a datum shift, and a kernel, for each block.
                AREA_OF_INTEREST=_WHOLE_EARTH,
                XSCALE=1,
                YSCALE=1,
            )
        return cells

    def _window_under(self, sheet: Sheet, corner: Array) -> tuple[Array, Array]:
        """Find the cells of a sheet that a block draws on."""
        points = self.lattice.points_at(_probes(corner, corner + BLOCK))
        if sheet.lattice.crs != self.lattice.crs:
            way_back = transformer_between(self.lattice.crs, sheet.lattice.crs)
            points = np.column_stack(way_back.transform(*points.T))
        cells = sheet.lattice.cells_at(points[np.isfinite(points).all(axis=1)])
        start = np.floor(cells.min(axis=0, initial=np.inf)) - _MARGIN_CELLS
        stop = np.ceil(cells.max(axis=0, initial=-np.inf)) + _MARGIN_CELLS
        low, high = sheet.boxes[:, :2].min(axis=0), sheet.boxes[:, 2:].max(axis=0)
        return start.clip(low, high).astype(np.int64), stop.clip(low, high).astype(np.int64)


def _probes(start: Array, stop: Array) -> Array:
    rows, columns = np.linspace(start, stop, _PROBES).T
    return np.stack(np.meshgrid(rows, columns), axis=-1).reshape(-1, 2)


@lru_cache(maxsize=64)
def _gdal_system(crs: pyproj.CRS | None) -> object:
    """GDAL warps only between systems, so tiles that have none share a blank one."""
    text = 'LOCAL_CS["unknown",UNIT["metre",1]]' if crs is None else definition_of(crs)
    return load_rasterio().crs.CRS.from_user_input(text)


def _model_band(mosaic: _Mosaic, tiles: Sequence[Tile], done: Transformation) -> Band:
    heights, crs = mosaic.heights, mosaic.lattice.crs
    metadata = {
        key: value
        for key, value in tiles[0].metadata.items()
        if all(tile.metadata.get(key) == value for tile in tiles)
    }
    own = {"UNIT": heights.unit, "VERTICAL_DATUM": heights.vertical_datum, **done.metadata()}
    if len(tiles) > 1:
        own["SOURCES"] = ", ".join(tile.name for tile in tiles)
    compound = None if crs is None else with_heights(crs, heights.vertical_datum, heights.unit)
    return Band(
        values=heights.blank(1, 1),
        no_data=heights.no_data,
        geotransform=mosaic.lattice.geotransform(*mosaic.first.tolist()),
        unit=heights.unit,
        crs=None if compound is None else definition_of(compound),
        horizontal_crs=None if crs is None else definition_of(crs),
        metadata={**metadata, **{key: value for key, value in own.items() if value}},
    )


def _tell_of_changes(
    mosaic: _Mosaic, sheets: Sequence[Sheet], tiles: Sequence[Tile], outlines: _Outlines
) -> None:
    log, output, lattice = outlines.log, outlines.output, mosaic.lattice
    sizes = [_size_of(Lattice.of(tile)) for tile in tiles]
    resampled = [sheet for sheet in sheets if sheet.lattice is not lattice]
    if len(set(sizes)) > 1:
        message = (
            f"The tiles differ in cell size: {counted(sizes)}. The mosaic has cells of "
            f"{_size_of(lattice)}, and the coarser tiles were interpolated."
        )
        log.add("warning", "mixed-cell-sizes", output, message)
    elif shifted := [sheet for sheet in resampled if sheet.lattice.crs == lattice.crs]:
        message = (
            f"Some tiles, such as {shifted[0].tiles[0].name}, lie off the grid of the rest, and "
            "were interpolated."
        )
        log.add("warning", "resampled", output, message)
    if outlines.transformation:
        message = f"It was transformed {outlines.transformation} Cells were interpolated."
        log.add("note", "transformed", output, message)
    if mosaic.disagreeing:
        message = (
            f"Tiles overlap with different heights, as at {min(mosaic.disagreeing)}. The tile "
            "whose name comes first was used."
        )
        log.add("warning", "tiles-overlap", output, message)


def _size_of(lattice: Lattice) -> str:
    return f"{lattice.width:.6g} x {lattice.height:.6g}"
