"""The raster modules (Part 1 5.7), as the USGS used them for elevation models."""

from __future__ import annotations

import re
from dataclasses import dataclass

import numpy as np

from .. import limits
from ..arrays import Array, offsets_of, ranges
from ..errors import DataError, LimitError
from ..model import Log, Raster, plural
from .geometry.addresses import AddressSystem, address_system, binary_kind, number, whole_number
from .global_modules.description import vertical_reference
from .global_modules.dictionary import Dictionary, dictionary_of
from .module import Module, Record
from .reader import Reader

USGS_FILL, USGS_VOID, _OTHER_NO_DATA = -32766, -32767, 32767
_MEANS_NO_DATA = re.compile(r"\b(void|fill|null|no data|not applied|missing)", re.IGNORECASE)
_FIRST_YEAR_WELL_PLACED = 2001
_POSITIONS_IN_CELL = {"CE": (0.5, 0.5), "TL": (0, 0), "TR": (1, 0), "BL": (0, 1), "BR": (1, 1)}


@dataclass(frozen=True)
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


def read_grids(reader: Reader, log: Log) -> list[Grid]:
    """Describe each layer of each raster."""
    grids = []
    for module in reader.modules("RSDF"):
        log.extend(module.findings)
        layers, systems = module.references("LYID"), module.references("ISID")
        for record, target in zip(layers.records.tolist(), reader.resolve(layers, log, "LDEF")):
            if target is None:
                raise DataError(
                    f"{module.path}: the layer definition (LDEF) that it names is missing."
                )
            irefs = systems.modules.take(np.flatnonzero(systems.records == record)).to_list()
            system = address_system(reader, irefs[0] if irefs else module.name, log)
            definition = {**module.records[record], **target[0].records[target[1]]}
            grids.append(_grid(reader, module, record, definition, system, log))
    year = re.search(r"(19|20)\d\d", reader.identification.get("DCDT", ""))
    if any(grid.label == "ELEVATION" for grid in grids) and (
        not year or int(year[0]) < _FIRST_YEAR_WELL_PLACED
    ):
        message = (
            f"This DEM {f'was made in {year[0]}' if year else 'has no clear date'}. USGS DEMs "
            f"made before {_FIRST_YEAR_WELL_PLACED} can be misplaced by up to one cell. "
            "Nothing was shifted."
        )
        log.add("warning", "old-dem", reader.location.label, message)
    return grids


def _grid(
    reader: Reader, module: Module, record: int, d: Record, system: AddressSystem, log: Log
) -> Grid:
    rows = whole_number(d.get("NROW") or d.get("RWXT")) or 0
    columns = whole_number(d.get("NCOL") or d.get("CLXT")) or 0
    width, height = (
        abs(number(system.record.get(label)) or 0) / system.metres_per_unit
        for label in (("YHRS", "XHRS") if system.is_swapped else ("XHRS", "YHRS"))
    )
    addresses = module.rows("SADR")
    own = [] if addresses is None else system.coordinates(addresses)[addresses.records == record]
    if min(rows, columns) < 1 or not width or not height or not len(own) or np.isnan(own).any():
        raise DataError(f"{module.path}: the raster's size, origin or cell size is missing.")
    if rows * columns > limits.RASTER_CELLS:
        raise LimitError(
            f"{module.path}: it declares over {limits.RASTER_CELLS:,} cells, the limit."
        )
    corner, position = d.get("SCOR", "TL").upper(), d.get("INTR", "CE").upper()
    if corner not in ("TL", "TR", "BL", "BR") or position not in _POSITIONS_IN_CELL:
        raise DataError(f"{module.path}: scan origin {corner} with position {position} is unknown.")
    # The address is a point in the first cell scanned, which offsets may move this layer from.
    across, down = _POSITIONS_IN_CELL[position]
    row_offset, column_offset = (whole_number(d.get(label)) or 0 for label in ("RWOO", "CLOO"))
    across += columns - 1 + column_offset if corner[1] == "R" else -column_offset
    down += rows - 1 + row_offset if corner[0] == "B" else -row_offset
    x, y = own[0][:2].tolist()
    name, label = d.get("CMNM", "").upper(), d.get("LLBL", "").upper()
    dictionary = dictionary_of(reader, log)
    schema = next(
        (r for (module_name, _), r in dictionary.schema.items() if module_name == name), {}
    )
    return Grid(
        *(name, label, rows, columns),
        (x - across * width, width, 0.0, y + down * height, 0.0, -height),
        system,
        (dictionary.entry(name, label) or schema).get("FMT", "").upper(),
        dictionary.unit(name, label) or schema.get("UNIT", ""),
        next(iter(vertical_reference(reader).values()), ""),
        d,
    )


def read_raster(reader: Reader, grid: Grid, log: Log) -> Raster:
    """Read a layer's cells. Those that the file lacks are masked, and reported."""
    d, module = grid.definition, reader.module(grid.name, log)
    if module is None:
        entry = reader.entries.get(grid.name)
        cause = entry.problem if entry and entry.problem else f"the module {grid.name} is missing"
        raise DataError(f"{entry.path if entry else reader.location.label}: no cells: {cause}.")
    if d.get("CMPR", "NCM").upper() != "NCM" or d.get("TIDX", "NOTESS").upper() != "NOTESS":
        raise DataError(f"{module.path}: compressed and tiled rasters are not supported.")
    if d.get("CODE", "V").upper() != "V" or (whole_number(d.get("ALTN")) or 1) != 1:
        raise DataError(f"{module.path}: only plain cell values in a plain scan are supported.")
    values, counts = _cell_values(module, grid, log)

    by_column = d.get("FSCN", "R").upper() == "C"
    shape = (grid.columns, grid.rows) if by_column else (grid.rows, grid.columns)
    if shape[0] * shape[1] > 1000 * len(values) + 1_000_000:
        raise DataError(f"{module.path}: it holds almost none of the cells that LDEF declares.")
    places = [
        _indexes(module, label, d.get(first))
        for label, first in (("ROWI", "SORI"), ("COLI", "SOCI"))
    ]
    line, along = places[::-1] if by_column else places
    has_places = "ROWI" in module.file.header.fields[module.spec.tag].labels
    starts = line * shape[1] + along if has_places else offsets_of(counts)[:-1]
    fits = (starts >= 0) & (starts + counts <= shape[0] * shape[1])
    cells, present = (
        np.zeros(shape[0] * shape[1], values.dtype),
        np.zeros(shape[0] * shape[1], bool),
    )
    where = ranges(starts[fits], counts[fits])
    cells[where], present[where] = values[np.repeat(fits, counts)], True
    if lacking := int((~present).sum()):
        message = f"{plural(lacking, 'cell')} of the grid are not in the file, and were masked."
        log.add("error", "cells-missing", module.path, message, left_out=lacking)

    mask = ~present | np.isnan(cells) | np.isin(cells, _no_data(dictionary_of(reader, log), grid))
    masked = np.ma.MaskedArray(cells, mask).reshape(shape)
    masked = masked.T if by_column else masked
    corner = d.get("SCOR", "TL").upper()
    masked = masked[:: -1 if corner[0] == "B" else 1, :: -1 if corner[1] == "R" else 1]
    crs = grid.system.crs
    return Raster(
        grid.name, masked, grid.geotransform, crs, grid.unit, grid.vertical_datum, list(log)
    )


def _indexes(module: Module, label: str, first: str | None) -> Array:
    texts = module.primary(label).to_list()
    origin = whole_number(first)
    origin = 1 if origin is None else origin
    numbers = [origin if text is None else whole_number(text) for text in texts]
    return np.array([-(2**31) if n is None else n - origin for n in numbers], np.int64).clip(
        -(2**31), 2**31
    )


def _cell_values(module: Module, grid: Grid, log: Log) -> tuple[Array, Array]:
    rows = module.rows("CVLS")
    if rows is None:
        raise DataError(f"{module.path}: it has no cell values (CVLS).")
    subfield = rows[grid.label if grid.label in rows else rows.description.labels[0]]
    counts = np.bincount(rows.records, minlength=len(module))
    if not subfield.format.is_binary:
        values, valid = subfield.reals()
        is_whole = valid.all() and subfield.format.kind == "I" and (np.abs(values) < 2**31).all()
        return values.astype(np.int32) if is_whole else values, counts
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
    with np.errstate(invalid="ignore"):
        return subfield.binary(kind).astype(f"{kind}{1 << (width - 1).bit_length()}"), counts


def _no_data(dictionary: Dictionary, grid: Grid) -> list[float]:
    meanings = dictionary.meanings(grid.label)
    values = [number(value) for value, text in meanings.items() if _MEANS_NO_DATA.search(text)]
    if grid.label == "ELEVATION":
        values += [USGS_FILL, USGS_VOID, _OTHER_NO_DATA]
    return [value for value in values if value is not None]
