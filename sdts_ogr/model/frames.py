"""Columns and geometry as a GeoDataFrame, built from whole arrays."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from ..arrays import Array, counts_of, objects, offsets_of
from ..errors import SdtsError
from .column import Column, FieldType, unused_name
from .geometry import Geometry, Kind
from .times import Moments, moments_of
from .wkb import to_wkb

try:
    import geopandas
    import pandas
    import shapely
except ImportError:
    raise SdtsError(
        "A GeoDataFrame needs GeoPandas. Install it with: pip install geopandas"
    ) from None

if TYPE_CHECKING:
    import pyproj


def data_frame(columns: Sequence[Column], geometry: Geometry | None, crs: pyproj.CRS | None) -> Any:
    """Make a frame. Arcs become short lines, since shapely has none."""
    series = {column.name: _series(column) for column in columns}
    if geometry is None:
        return pandas.DataFrame(series, copy=False)
    name = unused_name("geometry", series)
    series[name] = geopandas.array.GeometryArray(_shapes(geometry.stroked()), crs=crs)
    return geopandas.GeoDataFrame(series, geometry=name, copy=False)


def _series(column: Column) -> Any:
    is_null = column.codes < 0
    if column.type is FieldType.INTEGER:
        return pandas.arrays.IntegerArray(column.values().astype(np.int32), is_null)
    if column.type is FieldType.INTEGER64:
        return pandas.arrays.IntegerArray(column.values(), is_null)
    if column.type is FieldType.BOOLEAN:
        return pandas.arrays.BooleanArray(column.values(), is_null)
    if column.type is FieldType.REAL:
        return np.where(is_null, np.nan, column.values())
    moments = moments_of(column)
    pool = _texts(column) if moments is None else _times(column, moments)
    return pool.take(column.codes)


def _texts(column: Column) -> Any:
    """Give the pool with a null at its end, as the type that this pandas has for it."""
    if column.type is FieldType.BINARY:
        return np.append(column.pool, objects([None]))
    return pandas.Series(["", *column.pool, None]).array[1:]


def _times(column: Column, moments: Moments) -> Any:
    """Give the pool with a null at its end."""
    if column.type is FieldType.TIME:
        return objects([*(moment.time() for moment in moments.values.tolist()), None])
    values = np.append(moments.values.astype("datetime64[us]"), np.datetime64("NaT", "us"))
    index = pandas.DatetimeIndex(values)
    return index.tz_localize("UTC").array if moments.is_utc else index.array


def _shapes(geometry: Geometry) -> Array:
    shapes = np.full(len(geometry), None)
    for rows, own in geometry.by_dimension():
        shapes[rows] = _shapes_of_one_dimension(own)
    return shapes


def _shapes_of_one_dimension(geometry: Geometry) -> Array:
    if len(geometry) and (geometry.kinds == Kind.POINT).all():
        return shapely.points(geometry.coordinates)
    counts = counts_of(geometry.path_offsets)
    if len(geometry) and (geometry.kinds == Kind.LINE).all() and counts.min() > 1:
        return shapely.from_ragged_array(
            shapely.GeometryType.LINESTRING, geometry.coordinates, offsets=(geometry.path_offsets,)
        )
    wkb = objects([item or None for item in to_wkb(_well_formed(geometry)).to_list()])
    return shapely.from_wkb(wkb)


def _well_formed(geometry: Geometry) -> Geometry:
    """Repeat the first vertex of each path that is too short or too open for GEOS to hold."""
    kinds = np.repeat(geometry.part_kinds, counts_of(geometry.part_offsets))
    firsts, ends = geometry.path_offsets[:-1], geometry.path_offsets[1:]
    points = geometry.coordinates
    is_open = (kinds == Kind.POLYGON) & (points[firsts, :2] != points[ends - 1, :2]).any(axis=1)
    least = np.select([kinds == Kind.POLYGON, kinds == Kind.LINE], [4, 2], default=1)
    added = np.maximum(least - (ends - firsts), np.where(is_open, 1, 0))
    if not added.any():
        return geometry
    return replace(
        geometry,
        coordinates=np.insert(
            points, np.repeat(ends, added), points[np.repeat(firsts, added)], axis=0
        ),
        path_offsets=offsets_of(ends - firsts + added),
    )
