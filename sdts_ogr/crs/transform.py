"""Reproject a layer, and say how good the transformation is."""

from __future__ import annotations

import warnings
from dataclasses import replace
from functools import lru_cache

import numpy as np
import pyproj
from pyproj.transformer import AreaOfInterest, TransformerGroup

from ..arrays import Array
from ..errors import DataError
from ..model import Layer, Log

_COARSE_METRES = 1.0


def reprojected(layer: Layer, target: pyproj.CRS, source_name: str, log: Log) -> tuple[Layer, str]:
    """Transform a layer. Also give a description of the operation, if there was one."""
    geometry, source = layer.geometry, layer.crs
    if geometry is None or not len(geometry.coordinates) or source == target:
        return replace(layer, crs=None if geometry is None and not layer.shapes else target), ""
    if source is None:
        raise DataError(f"{source_name}: it has no coordinate system to transform from.")
    if geometry.arc_middles is not None:
        message = "Arcs do not stay circular in another projection, so they became short lines."
        log.add("warning", "arcs-stroked", source_name, message)
        geometry = geometry.stroked()
    # Z moves only between systems that both say what it is measured from.
    size = 3 if geometry.has_z and len(source.axis_info) == len(target.axis_info) == 3 else 2
    coordinates = geometry.coordinates.copy()
    lacks_z = np.isnan(coordinates[:, 2:]).any(axis=1)
    try:
        transformer, caution = _choose(source, target, _area(source, coordinates))
        given = np.nan_to_num(coordinates[:, :size]).T
        coordinates[:, :size] = np.column_stack(transformer.transform(*given))
    except pyproj.exceptions.ProjError as error:
        raise DataError(
            f"{source_name}: PROJ cannot transform {source.name} to {target.name}."
        ) from error
    if not np.isfinite(coordinates[:, :size]).all():
        raise DataError(f"{source_name}: some points lie outside the range of {target.name}.")
    coordinates[lacks_z, 2:] = np.nan
    if caution:
        log.add("warning", "coarse-datum-shift", source_name, caution)
    summary = f"from {source.name} to {target.name} by {transformer.description}. {caution}"
    moved = replace(layer, geometry=replace(geometry, coordinates=coordinates), crs=target)
    return moved, summary.strip()


def _area(crs: pyproj.CRS, coordinates: Array) -> tuple[float, ...] | None:
    """Find the data's middle in degrees, roughly, so that one operation fits all layers."""
    if crs.geodetic_crs is None:
        return None
    middle = np.median(coordinates[:: max(len(coordinates) // 1000, 1), :2], axis=0)
    longitude, latitude = _to_degrees(crs).transform(*middle.tolist())
    if not (abs(longitude) <= 180 and abs(latitude) <= 90):
        return None
    return (round(longitude, 1), round(latitude, 1)) * 2


@lru_cache(maxsize=32)
def _to_degrees(crs: pyproj.CRS) -> pyproj.Transformer:
    return pyproj.Transformer.from_crs(crs, crs.geodetic_crs, always_xy=True)


@lru_cache(maxsize=32)
def _choose(
    source: pyproj.CRS, target: pyproj.CRS, area: tuple[float, ...] | None
) -> tuple[pyproj.Transformer, str]:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # The missing grid is reported below, in our own words.
        interest = AreaOfInterest(*area) if area else None
        group = TransformerGroup(source, target, always_xy=True, area_of_interest=interest)
    if not group.transformers:
        raise pyproj.exceptions.ProjError("no operation")
    best = group.transformers[0]
    if _is_ballpark(best) and area:
        best = _indirect(source, target, area) or best
    is_ballpark = _is_ballpark(best)
    if not is_ballpark and best.accuracy <= _COARSE_METRES:
        return best, ""
    quality = "of unknown accuracy" if is_ballpark else f"good to about {best.accuracy:g} m"
    caution = f"PROJ could only make a coarse datum shift, {quality}."
    grids = [grid.short_name for op in group.unavailable_operations[:1] for grid in op.grids]
    if grids and not group.best_available:
        caution += f" Install the grid {', '.join(grids)} for a better one."
    return best, caution


def _is_ballpark(transformer: pyproj.Transformer) -> bool:
    return "ballpark" in transformer.description.lower()


def _indirect(
    source: pyproj.CRS, target: pyproj.CRS, area: tuple[float, ...]
) -> pyproj.Transformer | None:
    """Find a way through a third datum, as ogr2ogr does when the direct way lacks its grid."""
    try:
        chooser = pyproj.Transformer.from_crs(source, target, always_xy=True, allow_ballpark=False)
        x, y = _to_degrees(source).transform(area[0], area[1], direction="INVERSE")
        chooser.transform(x, y, errcheck=True)
        return chooser.get_last_used_operation()
    except (pyproj.exceptions.ProjError, NotImplementedError):
        return None
