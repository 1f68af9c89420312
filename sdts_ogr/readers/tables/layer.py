"""From a table to a layer: points from coordinate columns, or any geometry from WKT."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...crs import crs_of
from ...model import Column, Geometry, Kind, Layer, ListColumn, Log, layer_of, plural
from ..options import InputOptions
from ..text_types import typed_column
from .candidates import Pair, geometries_in, nothing_found, pairs_in
from .headings import Heading, heading_of
from .numbers import NULL_WORDS
from .position import PositionReader
from .table import Table, TypedCells
from .wkt import is_more_than_a_point, looks_like_geometry, read_geometries


def layer_from(table: Table, options: InputOptions, log: Log) -> Layer:
    """Find the position of each record, and type the other columns."""
    units = table.units or [""] * len(table.header)
    headings = [heading_of(name, unit) for name, unit in zip(table.header, units)]
    pairs = pairs_in(headings, table.header, options.table)
    named = geometries_in(headings, options.table)
    filled = [each for each in named if any(map(looks_like_geometry, table.sample(each)))]
    if pairs and not (filled and _prefers_geometry(filled[0], pairs[0], table, options, log)):
        return _of_points(table, headings, pairs, options, log)
    blank = [each for each in named if NULL_WORDS.issuperset(map(str.lower, table.sample(each)))]
    usual = [each for each in named if table.header[each].lower() == "wkt"]
    for column in (*filled, *usual, *blank):
        return _of_geometries(table, column, options, log)
    raise nothing_found(table.header, options.table, table.source)


def _prefers_geometry(
    column: int, pair: Pair, table: Table, options: InputOptions, log: Log
) -> bool:
    """Choose between WKT and coordinate columns, which may be no more than its centre."""
    has_shapes = any(map(is_more_than_a_point, table.sample(column)))
    prefers = bool(pair.subject) or (has_shapes and not options.points_only)
    wkt, points = table.header[column], f"{table.header[pair.x]}, {table.header[pair.y]}"
    message = f"Both {wkt} and {points} could give the position. "
    if prefers:
        message += f"{wkt} was taken; choose the others with --x-field and --y-field."
    else:
        message += f"{points} were taken, and {wkt} is an attribute."
    log.add("warning", "coordinate-columns", table.source, message)
    return prefers


def _of_points(
    table: Table,
    headings: Sequence[Heading],
    pairs: Sequence[Pair],
    options: InputOptions,
    log: Log,
) -> Layer:
    points = PositionReader(table, headings, options, log).read(pairs)
    is_located = ~np.isnan(points.coordinates[:, 0])
    if not is_located.all():
        first = table.lines[is_located.argmin()]
        message = (
            f"It has {plural(int((~is_located).sum()), 'record')} with no position, from "
            f"{table.line_word} {first}. Such a feature has no geometry."
        )
        log.add("note" if is_located.any() else "warning", "no-position", table.source, message)
    layer = layer_of(
        name=table.name,
        ids=table.lines,
        columns=_attributes(table, points.columns, points.mark),
        wkb=None,
        crs=table.crs,
        source=table.source,
        log=log,
        metadata=points.metadata,
    )
    located = points.coordinates[is_located]
    geometry = Geometry.of_paths(Kind.POINT, located, is_located.astype(np.int64))
    return replace(layer, geometry=geometry, usual_kind=Kind.POINT)


def _of_geometries(table: Table, column: int, options: InputOptions, log: Log) -> Layer:
    wkb, srid = read_geometries(table, column)
    crs = table.crs
    if crs is None and srid is not None:
        crs = crs_of(f"EPSG:{srid}", table.source)
    return layer_of(
        name=table.name,
        ids=table.lines,
        columns=_attributes(table, [column], options.table.decimal or "."),
        wkb=wkb,
        crs=crs,
        source=table.source,
        log=log,
    )


def _attributes(table: Table, used: Sequence[int], mark: str) -> list[Column | ListColumn]:
    columns: list[Column | ListColumn] = []
    for number, (name, cells) in enumerate(zip(table.header, table.columns)):
        if number in used:
            continue
        if isinstance(cells, TypedCells):
            columns.append(cells.column)
        elif name or any(table.cells(number)):
            column = typed_column(name or f"field_{number + 1}", cells.chunks, mark)
            unit = table.units[number] if table.units and column.is_numeric else ""
            columns.append(column if unit.lower() in NULL_WORDS else replace(column, unit=unit))
    return columns
