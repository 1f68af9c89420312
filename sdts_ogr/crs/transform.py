"""Reproject layers, and say by which operation and how well.

PROJ chooses the operation for each point, by its longitude and latitude alone. So a point lands in
the same place whichever layer, sheet or run it is part of.
"""

from __future__ import annotations

import warnings
from collections.abc import Iterable
from dataclasses import replace
from functools import lru_cache

import numpy as np
import pyproj
from pyproj.exceptions import ProjError
from pyproj.transformer import AreaOfInterest, TransformerGroup

from ..arrays import Array
from ..errors import DataError
from ..frozen import frozen
from ..model import Layer, Log
from .definitions import transformer_between

_COARSE_METRES = 1.0
_SAMPLE_SIZE = 1000
_MOST_OPERATIONS = 16
_AXIS_SWAP = "axis order change"
_AXIS_NOTE = " (with axis order normalized for visualization)"


@frozen
class Transformation:
    """What was done to some coordinates. It is false if nothing was."""

    source: str = ""
    target: str = ""
    operations: tuple[str, ...] = ()
    """PROJ's names. There are several where the points lie in the areas of several."""
    accuracy: float | None = 0.0
    """That of the worst operation, in metres; None if it is unknown."""
    shifts_datum: bool = False
    converts_heights: bool = False
    """Whether Z is now on the result's vertical axis. If not, Z is exactly as it was."""

    @classmethod
    def combined(cls, parts: Iterable[Transformation]) -> Transformation:
        """Sum up what was done to several layers."""
        done = [part for part in parts if part]
        known = [part.accuracy for part in done if part.accuracy is not None]
        return cls(
            source=_each_once(part.source for part in done),
            target=_each_once(part.target for part in done),
            operations=tuple(dict.fromkeys(name for part in done for name in part.operations)),
            accuracy=max(known, default=0.0) if len(known) == len(done) else None,
            shifts_datum=any(part.shifts_datum for part in done),
            converts_heights=any(part.converts_heights for part in done),
        )

    def __bool__(self) -> bool:
        return bool(self.operations)

    def __str__(self) -> str:
        if not self:
            return ""
        route = f"from {self.source} to {self.target} by {self.description}"
        return f"{route}, {_quality(self.accuracy)}." if self.accuracy != 0 else f"{route}."

    @property
    def description(self) -> str:
        """The operations, in words."""
        return "; ".join(self.operations)

    def metadata(self) -> dict[str, str]:
        """Give the items by which an output records this."""
        if not self:
            return {}
        accuracy = "unknown" if self.accuracy is None else f"{self.accuracy:g} m"
        return {
            "TRANSFORMED_FROM": self.source,
            "COORDINATE_OPERATION": self.description,
            "COORDINATE_OPERATION_ACCURACY": accuracy,
        }


@frozen
class MovedPoints:
    """Coordinates in a new system."""

    coordinates: Array
    crs: pyproj.CRS
    """The target, with a vertical axis only if that is true of Z."""
    transformation: Transformation


def reprojected(
    layer: Layer, target: pyproj.CRS, source_name: str, log: Log
) -> tuple[Layer, Transformation]:
    """Transform a layer. The result's system never names heights that were not converted."""
    geometry = layer.geometry
    if geometry is None or not len(geometry.coordinates) or layer.crs == target:
        is_table = geometry is None and not layer.shapes
        return replace(layer, crs=None if is_table else target), Transformation()
    if layer.crs is None:
        raise DataError(f"{source_name}: it has no coordinate system to transform from.")
    if geometry.arc_middles is not None:
        message = "Arcs do not stay circular in another projection, so they became short lines."
        log.add("warning", "arcs-stroked", source_name, message)
        geometry = geometry.stroked()
    moved = transform_points(geometry.coordinates, layer.crs, target, source_name, log)
    geometry = replace(geometry, coordinates=moved.coordinates)
    return replace(layer, geometry=geometry, crs=moved.crs), moved.transformation


def transform_points(
    points: Array, source: pyproj.CRS, target: pyproj.CRS, source_name: str, log: Log
) -> MovedPoints:
    """Transform rows of X, Y and perhaps Z. A Z that is NaN stays so."""
    has_z = points.shape[1] == 3
    if source.is_geocentric and (not has_z or np.isnan(points).any()):
        raise DataError(f"{source_name}: {source.name} is geocentric, so every point needs a Z.")
    try:
        moved = _with_heights(points, source, target) if has_z else None
        if moved is None and target.is_geocentric:
            raise DataError(
                f"{source_name}: the target {target.name} is geocentric, which needs heights "
                "above the ellipsoid. Choose a geographic or projected system."
            )
        moved = moved or _horizontally(points, source, _horizontal(target) if has_z else target)
    except ProjError as error:
        raise DataError(
            f"{source_name}: PROJ cannot transform {source.name} to {target.name}."
        ) from error
    if not np.isfinite(moved.coordinates[:, :2]).all():
        raise DataError(f"{source_name}: some points lie outside the range of {target.name}.")
    if has_z and _has_heights(target) and moved.crs != target:
        message = (
            f"PROJ cannot convert the heights to those of {target.name}, for want of a grid or of "
            f"a known vertical datum. They keep their own datum, and X and Y are {moved.crs.name}."
        )
        log.add("warning", "heights-not-converted", source_name, message)
    _warn_of_shift(moved.transformation, points[0], source, target, source_name, log)
    return moved


def _with_heights(points: Array, source: pyproj.CRS, target: pyproj.CRS) -> MovedPoints | None:
    """Transform in three dimensions, if PROJ has a true way to."""
    if not _has_heights(source):
        return None
    if source.is_compound:
        return _with_gravity_heights(points, source, target) if _has_heights(target) else None
    if target.is_compound:
        moved = _in_space(points, source, target)
        if _has_true_heights(moved):
            return moved
        target = _horizontal(target)
    # A height above the ellipsoid changes with the datum, so it is converted whatever the target.
    return _in_space(points, source, target if _has_heights(target) else target.to_3d())


def _with_gravity_heights(
    points: Array, source: pyproj.CRS, target: pyproj.CRS
) -> MovedPoints | None:
    in_space = _in_space(points, source, target)
    if not _has_true_heights(in_space):
        return None
    if target.is_geocentric:
        return in_space
    # X and Y go the way of a layer that has no Z, so that the two still meet.
    level = _horizontally(points, source, target)
    level.coordinates[:, 2] = in_space.coordinates[:, 2]
    return replace(in_space, coordinates=level.coordinates)


def _has_true_heights(moved: MovedPoints) -> bool:
    is_guess = "ballpark vertical" in moved.transformation.description.lower()
    return not is_guess and not np.isinf(moved.coordinates).any()


def _in_space(points: Array, source: pyproj.CRS, target: pyproj.CRS) -> MovedPoints:
    lacks_z = np.isnan(points[:, 2])
    given = points.copy()
    given[lacks_z, 2] = 0
    transformer = transformer_between(source, target)
    coordinates = _apply(transformer, given)
    coordinates[lacks_z, 2] = np.nan
    done = _describe(transformer, given, source, target)
    return MovedPoints(coordinates, target, replace(done, converts_heights=True))


def _horizontally(points: Array, source: pyproj.CRS, target: pyproj.CRS) -> MovedPoints:
    transformer, given = _by_degrees(points, source, target)
    coordinates = points.copy()
    coordinates[:, :2] = _apply(transformer, given)
    return MovedPoints(coordinates, target, _describe(transformer, given, source, target))


def _by_degrees(
    points: Array, source: pyproj.CRS, target: pyproj.CRS
) -> tuple[pyproj.Transformer, Array]:
    """Undo the projection first: PROJ would draw an operation's area differently in each zone."""
    source, target = _horizontal(source), _horizontal(target)
    if source.is_bound or not source.is_projected or source.geodetic_crs is None:
        return transformer_between(source, target), points[:, :2]
    degrees = _apply(transformer_between(source, source.geodetic_crs), points[:, :2])
    return transformer_between(source.geodetic_crs, target), degrees


def _apply(transformer: pyproj.Transformer, points: Array) -> Array:
    # Older pyproj mistakes an array of one value for a number.
    axes = points.T.tolist() if len(points) == 1 else points.T
    return np.column_stack(transformer.transform(*axes))


def _has_heights(crs: pyproj.CRS) -> bool:
    return len(crs.axis_info) == 3


def _horizontal(crs: pyproj.CRS) -> pyproj.CRS:
    if crs.is_compound:
        return crs.sub_crs_list[0]
    can_flatten = _has_heights(crs) and hasattr(crs, "to_2d")  # Since pyproj 3.6.
    return crs.to_2d() if can_flatten and not crs.is_geocentric else crs


def _describe(
    transformer: pyproj.Transformer, points: Array, source: pyproj.CRS, target: pyproj.CRS
) -> Transformation:
    used = _operations_used(transformer, points)
    accuracies = [_accuracy_of(operation) for operation in used]
    shifts_datum = _horizontal(source).datum != _horizontal(target).datum
    accuracy = max(accuracies) if min(accuracies) >= 0 else None
    return Transformation(
        source=source.name,
        target=target.name,
        operations=tuple(dict.fromkeys(map(_name_of, used))),
        accuracy=accuracy,
        shifts_datum=shifts_datum and accuracy != 0,
    )


def _accuracy_of(operation: pyproj.Transformer) -> float:
    """Give it in metres, or -1. PROJ 9.8 forgets that a conversion is exact as it swaps axes."""
    if operation.accuracy >= 0:
        return operation.accuracy
    source, target = operation.source_crs, operation.target_crs
    if source and target and _is_exact(source, target):
        return 0
    return operation.accuracy


@lru_cache(maxsize=64)
def _is_exact(source: pyproj.CRS, target: pyproj.CRS) -> bool:
    return pyproj.Transformer.from_crs(source, target).accuracy == 0


def _operations_used(transformer: pyproj.Transformer, points: Array) -> list[pyproj.Transformer]:
    """Find which of its operations PROJ takes for the outermost points, and a sample of all."""
    outermost = points[[*points.argmin(axis=0), *points.argmax(axis=0)]]
    sample = np.vstack([outermost, points[:: len(points) // _SAMPLE_SIZE + 1]])
    results = _apply(transformer, sample)
    used: list[pyproj.Transformer] = []
    while len(sample) and len(used) < _MOST_OPERATIONS:
        _apply(transformer, sample[:1])
        try:
            used.append(transformer.get_last_used_operation())
        except (ProjError, NotImplementedError):  # There is but one, or PROJ is older than 9.1.
            return [transformer]
        is_unexplained = (_apply(used[-1], sample) != results).any(axis=1)
        is_unexplained[0] = False
        sample, results = sample[is_unexplained], results[is_unexplained]
    return used


def _name_of(operation: pyproj.Transformer) -> str:
    if operation.description.startswith("unavailable"):
        return "PROJ's best operation for each place"
    steps = [
        step
        for step in operation.description.removesuffix(_AXIS_NOTE).split(" + ")
        if not step.startswith((_AXIS_SWAP, "Null geographic offset"))
    ]
    return " + ".join(steps) or "conversion on the same datum"


def _each_once(lists: Iterable[str]) -> str:
    return "; ".join(dict.fromkeys(name for names in lists for name in names.split("; ")))


def _quality(accuracy: float | None) -> str:
    return "of unknown accuracy" if accuracy is None else f"good to about {accuracy:g} m"


def _warn_of_shift(
    done: Transformation,
    point: Array,
    source: pyproj.CRS,
    target: pyproj.CRS,
    source_name: str,
    log: Log,
) -> None:
    if done.accuracy is not None and done.accuracy <= _COARSE_METRES:
        return
    message = f"PROJ could only make a coarse datum shift, {_quality(done.accuracy)}."
    if len(done.operations) > 1:
        message += (
            " It has different shifts for different parts of this area, so a line that crosses "
            "from one to another is bent."
        )
    if grids := _missing_grids(point, source, target):
        message += f" Install the grid {', '.join(grids)} for a better one."
    log.add("warning", "coarse-datum-shift", source_name, message)


def _missing_grids(point: Array, source: pyproj.CRS, target: pyproj.CRS) -> list[str]:
    source = _horizontal(source)
    if source.geodetic_crs is None or source.is_geocentric:
        return []
    longitude, latitude = transformer_between(source, source.geodetic_crs).transform(
        *point[:2].tolist()
    )
    if not (abs(longitude) <= 180 and abs(latitude) <= 90):
        return []
    # Rounded, since the search is slow and a batch asks for every sheet.
    place = (round(longitude * 2) / 2, round(latitude * 2) / 2)
    return _grids_for(source.geodetic_crs, _horizontal(target), place)


@lru_cache(maxsize=256)
def _grids_for(source: pyproj.CRS, target: pyproj.CRS, place: tuple[float, float]) -> list[str]:
    longitude, latitude = place
    area = AreaOfInterest(longitude, latitude, longitude, latitude)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # The missing grid is reported in our own words.
        group = TransformerGroup(source, target, always_xy=True, area_of_interest=area)
    if group.best_available:
        return []
    return [grid.short_name for best in group.unavailable_operations[:1] for grid in best.grids]
