"""The raster modules (Part 1 5.7), as the USGS used them for elevation models."""

from __future__ import annotations

import re
from typing import Any

import numpy as np

from .. import limits
from ..arrays import Array, offsets_of, ranges
from ..errors import DataError, LimitError
from ..frozen import frozen
from ..model import Log, Raster, plural
from .geometry.addresses import AddressSystem, address_system, binary_kind, number, whole_number
from .global_modules.dictionary import Dictionary, dictionary_of
from .global_modules.missing_values import mentions_absence
from .global_modules.vertical import datum_of_attribute
from .module import Module, Record
from .reader import Reader

USGS_FILL = -32766
USGS_VOID = -32767
_OTHER_NO_DATA = 32767
_NOWHERE = -(2**31)
"""The row or column of a record whose own is unreadable."""
_FIRST_YEAR_WELL_PLACED = 2001
_POSITIONS_IN_CELL = {"CE": (0.5, 0.5), "TL": (0, 0), "TR": (1, 0), "BL": (0, 1), "BR": (1, 1)}


@frozen
class Grid:
    """What is known of a raster layer without reading its cells."""

    name: str
    label: str
    rows: int
    columns: int
    geotransform: tuple[float, float, float, float, float, float]
    system: AddressSystem
    cell_format: str
    unit: str
    vertical_datum: str
    definition: Record
    """The RSDF and LDEF subfields together."""

    @property
    def is_scanned_by_column(self) -> bool:
        """Whether consecutive cells run along a column."""
        return self.definition.get("FSCN", "R").upper() == "C"


def read_grids(reader: Reader, log: Log) -> list[Grid]:
    """Describe each layer of each raster."""
    grids = []
    for module in reader.modules("RSDF"):
        log.extend(module.findings)
        layers = module.references("LYID")
        for record, target in zip(layers.records.tolist(), reader.resolve(layers, log, "LDEF")):
            if target is None:
                raise DataError(
                    f"{module.path}: the layer definition (LDEF) that it names is missing."
                )
            definitions, position = target
            grids.append(_grid(reader, module, record, definitions.records[position], log))
    if any(grid.label == "ELEVATION" for grid in grids):
        _report_age(reader, log)
    return grids


def _report_age(reader: Reader, log: Log) -> None:
    year = re.search(r"(19|20)\d\d", reader.identification.get("DCDT", ""))
    if year and int(year[0]) >= _FIRST_YEAR_WELL_PLACED:
        return
    age = f"was made in {year[0]}" if year else "has no clear date"
    message = (
        f"This DEM {age}. USGS DEMs made before {_FIRST_YEAR_WELL_PLACED} can be misplaced by up "
        "to one cell. Nothing was shifted."
    )
    log.add("warning", "old-dem", reader.location.label, message)


def _grid(reader: Reader, module: Module, record: int, layer: Record, log: Log) -> Grid:
    definition = {**module.records[record], **layer}
    system = _system_of(reader, module, record, log)
    rows = whole_number(definition.get("NROW") or definition.get("RWXT")) or 0
    columns = whole_number(definition.get("NCOL") or definition.get("CLXT")) or 0
    width, height = _cell_size(system)
    origin = _origin(module, record, system)
    if min(rows, columns) < 1 or not width or not height or origin is None:
        raise DataError(f"{module.path}: the raster's size, origin or cell size is missing.")
    if rows * columns > limits.RASTER_CELLS:
        raise LimitError(
            f"{module.path}: it declares over {limits.RASTER_CELLS:,} cells, the limit."
        )
    across, down = _place_of_origin(module, definition, rows=rows, columns=columns)
    left = origin[0] - across * width
    top = origin[1] + down * height

    name = definition.get("CMNM", "").upper()
    label = definition.get("LLBL", "").upper()
    dictionary = dictionary_of(reader, log)
    schema = next((entry for key, entry in dictionary.schema.items() if key[0] == name), {})
    datum = datum_of_attribute(reader, label)
    if datum.is_sounding:
        message = f"The cells of {name} are depths below {datum.name}, not heights."
        log.add("warning", "depths", module.path, message)
    return Grid(
        name=name,
        label=label,
        rows=rows,
        columns=columns,
        geotransform=(left, width, 0.0, top, 0.0, -height),
        system=system,
        cell_format=(dictionary.entry(name, label) or schema).get("FMT", "").upper(),
        unit=dictionary.unit(name, label) or schema.get("UNIT", ""),
        vertical_datum=datum.name,
        definition=definition,
    )


def _system_of(reader: Reader, module: Module, record: int, log: Log) -> AddressSystem:
    systems = module.references("ISID")
    names = systems.modules.take(np.flatnonzero(systems.records == record)).to_list()
    return address_system(reader, names[0] if names else module.name, log)


def _cell_size(system: AddressSystem) -> tuple[float, float]:
    along_x = abs(number(system.record.get("XHRS")) or 0) / system.metres_per_unit
    along_y = abs(number(system.record.get("YHRS")) or 0) / system.metres_per_unit
    return (along_y, along_x) if system.is_swapped else (along_x, along_y)


def _origin(module: Module, record: int, system: AddressSystem) -> list[float] | None:
    addresses = module.rows("SADR")
    if addresses is None:
        return None
    own = system.coordinates(addresses)[addresses.records == record]
    if not len(own) or np.isnan(own).any():
        return None
    return own[0].tolist()


def _place_of_origin(
    module: Module, definition: Record, rows: int, columns: int
) -> tuple[float, float]:
    """Give how many cells the raster's address lies across and down from the top left corner."""
    corner = _scan_origin(definition)
    position = definition.get("INTR", "CE").upper()
    if corner not in ("TL", "TR", "BL", "BR") or position not in _POSITIONS_IN_CELL:
        raise DataError(f"{module.path}: scan origin {corner} with position {position} is unknown.")
    # The address is a point in the first cell scanned, which offsets may move this layer from.
    across, down = _POSITIONS_IN_CELL[position]
    row_offset = whole_number(definition.get("RWOO")) or 0
    column_offset = whole_number(definition.get("CLOO")) or 0
    if corner.endswith("R"):
        across += columns - 1 + column_offset
    else:
        across -= column_offset
    if corner.startswith("B"):
        down += rows - 1 + row_offset
    else:
        down -= row_offset
    return across, down


def _scan_origin(definition: Record) -> str:
    return definition.get("SCOR", "TL").upper()


def read_raster(reader: Reader, grid: Grid, log: Log) -> Raster:
    """Read a layer's cells. Those that the file lacks are masked, and reported."""
    module = _cell_module(reader, grid, log)
    cells, mask, lacking = _scanned_cells(module, grid, dictionary_of(reader, log), log)
    if lacking:
        message = f"{plural(lacking, 'cell')} of the grid are not in the file, and were masked."
        log.add("error", "cells-missing", module.path, message, left_out=lacking)
    return Raster(
        name=grid.name,
        values=_north_up(np.ma.MaskedArray(cells, mask), grid),
        geotransform=grid.geotransform,
        crs=grid.system.crs,
        unit=grid.unit,
        vertical_datum=grid.vertical_datum,
        findings=list(log),
    )


def _cell_module(reader: Reader, grid: Grid, log: Log) -> Module:
    module = reader.module(grid.name, log)
    if module is None:
        entry = reader.entries.get(grid.name)
        path = entry.path if entry else reader.location.label
        cause = entry.problem if entry and entry.problem else f"the module {grid.name} is missing"
        raise DataError(f"{path}: no cells: {cause}.")
    stated = {label: value.upper() for label, value in grid.definition.items()}
    if stated.get("CMPR", "NCM") != "NCM" or stated.get("TIDX", "NOTESS") != "NOTESS":
        raise DataError(f"{module.path}: compressed and tiled rasters are not supported.")
    if stated.get("CODE", "V") != "V" or (whole_number(stated.get("ALTN")) or 1) != 1:
        raise DataError(f"{module.path}: only plain cell values in a plain scan are supported.")
    return module


def _scanned_cells(
    module: Module, grid: Grid, dictionary: Dictionary, log: Log
) -> tuple[Array, Array, int]:
    """Give all cells in the order of the scan, their mask, and how many the file lacks."""
    values, counts = _cell_values(module, grid, log)
    size = grid.rows * grid.columns
    if size > 1000 * len(values) + 1_000_000:
        raise DataError(f"{module.path}: it holds almost none of the cells that LDEF declares.")
    starts = _record_starts(module, grid, counts)
    fits = (starts >= 0) & (starts + counts <= size)
    places = ranges(starts[fits], counts[fits])
    values = values[np.repeat(fits, counts)]
    cells = np.zeros(size, values.dtype)
    cells[places] = values
    mask = np.ones(size, bool)
    mask[places] = False
    lacking = int(np.count_nonzero(mask))
    # Only the stored values are compared, since a grid can be far larger than its file.
    mask[places] = np.isnan(values) | np.isin(values, _no_data(dictionary, grid))
    return cells, mask, lacking


def _record_starts(module: Module, grid: Grid, counts: Array) -> Array:
    """Give the place in the scan of each record's first cell."""
    if "ROWI" not in module.file.header.fields[module.spec.tag].labels:
        return offsets_of(counts)[:-1]
    rows = _indexes(module, "ROWI", first=grid.definition.get("SORI"))
    columns = _indexes(module, "COLI", first=grid.definition.get("SOCI"))
    if grid.is_scanned_by_column:
        return columns * grid.rows + rows
    return rows * grid.columns + columns


def _north_up(cells: np.ma.MaskedArray[Any, Any], grid: Grid) -> np.ma.MaskedArray[Any, Any]:
    if grid.is_scanned_by_column:
        cells = cells.reshape(grid.columns, grid.rows).T
    else:
        cells = cells.reshape(grid.rows, grid.columns)
    corner = _scan_origin(grid.definition)
    if corner.startswith("B"):
        cells = cells[::-1]
    if corner.endswith("R"):
        cells = cells[:, ::-1]
    return cells


def _indexes(module: Module, label: str, first: str | None) -> Array:
    """Give each record's row or column, counted from 0."""
    origin = whole_number(first)
    if origin is None:
        origin = 1
    indexes = []
    for text in module.primary(label).to_list():
        stated = origin if text is None else whole_number(text)
        indexes.append(_NOWHERE if stated is None else stated - origin)
    return np.array(indexes, np.int64).clip(_NOWHERE, -_NOWHERE)


def _cell_values(module: Module, grid: Grid, log: Log) -> tuple[Array, Array]:
    rows = module.rows("CVLS")
    if rows is None:
        raise DataError(f"{module.path}: it has no cell values (CVLS).")
    subfield = rows[grid.label if grid.label in rows else rows.description.labels[0]]
    counts = np.bincount(rows.records, minlength=len(module))
    if not subfield.format.is_binary:
        values, valid = subfield.reals()
        is_whole = valid.all() and subfield.format.kind == "I" and (np.abs(values) < 2**31).all()
        if is_whole:
            values = values.astype(np.int32)
        return values, counts
    width = subfield.format.width or 0
    kind = binary_kind(grid.cell_format, width)
    if kind is None and width == 2:
        message = "No schema gives the cell format, so the usual 16-bit integers were assumed."
        log.add("warning", "no-schema", module.path, message)
        kind = "i"
    if kind is None:
        raise DataError(
            f"{module.path}: its cells have {8 * width} bits, but the schema (DDSH) does not say "
            "whether they are integers or reals."
        )
    item_size = next(size for size in (1, 2, 4, 8) if size >= width)
    with np.errstate(invalid="ignore"):
        return subfield.binary(kind).astype(f"{kind}{item_size}"), counts


def _no_data(dictionary: Dictionary, grid: Grid) -> list[float]:
    meanings = dictionary.meanings(grid.label)
    values = [number(value) for value, text in meanings.items() if mentions_absence(text)]
    if grid.label == "ELEVATION":
        values += [USGS_FILL, USGS_VOID, _OTHER_NO_DATA]
    return [value for value in values if value is not None]
