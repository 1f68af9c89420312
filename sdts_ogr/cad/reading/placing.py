"""Put a drawing on the map as a whole, so that circles stay circles."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import field, replace

import numpy as np
import pyproj

from ...arrays import Array
from ...crs import (
    UnsupportedCrsError,
    describe,
    horizontal_part,
    outside_area,
    transform_points,
    transformer_between,
    vertical_axis,
)
from ...errors import DataError
from ...frozen import frozen
from ...model import Log
from ..options import DrawingOptions
from ..shared.similarity import Similarity
from .geodata import Georeference
from .scaling import Scale

WORST_MISFIT_METRES = 0.05
_PROBES_A_SIDE = 5


@frozen
class Placement:
    """The system that a drawing ends in, and the move that takes it there, in drawing units."""

    crs: pyproj.CRS | None
    move: Similarity = field(default_factory=Similarity)
    summary: str = ""
    metadata: Mapping[str, str] = field(default_factory=dict)
    """For the layer: any datum shift, and the datum of its heights, which `crs` leaves out."""

    def then(self, other: Placement) -> Placement:
        """Give the placement that is this one, followed by another."""
        summary = f"{self.summary} Then {other.summary}" if self.summary else other.summary
        return replace(other, move=self.move.then(other.move), summary=summary)


def usable_georeference(
    found: Georeference | None, options: DrawingOptions, path: str, log: Log
) -> Georeference | None:
    """Give the drawing's GEODATA, with its system, if it can be used. Otherwise say why not."""
    if found is None:
        return None
    given = options.source_crs
    crs = found.crs or given
    if crs is None:
        reason = "it names no system that has an EPSG code. Name the system with --s-srs"
    elif given is not None and not _are_alike(crs, given):
        reason = f"it names {crs.name}, and --s-srs another system"
    elif not found.metres_per_unit > 0 or (found.is_local and not crs.is_projected):
        reason = f"it does not tie the drawing to a grid, but to {crs.name}"
    elif found.is_local and outside_area(crs, _reference_point(found)):
        reason = f"its reference point lies outside the area of {crs.name}"
    elif found.is_local and options.target_crs is None and not is_writable(crs, crs):
        grid = _suitable_grid(crs, _reference_point(found))
        reason = f"SDTS has no code for {crs.name}. To use it, transform with --t-srs EPSG:{grid}"
    elif options.target_crs is None and not is_writable(crs, crs):
        reason = f"SDTS has no code for {crs.name}. To use it, name a UTM zone with --t-srs"
    else:
        return replace(found, crs=given or crs)
    message = f"The drawing's own georeferencing (GEODATA) was not used, since {reason}."
    log.add("warning", "geodata-unused", path, message)
    return None


def _are_alike(first: pyproj.CRS, second: pyproj.CRS) -> bool:
    return bool(first.to_2d().equals(second.to_2d(), ignore_axis_order=True))


def _reference_point(georeference: Georeference) -> Array:
    return np.array([georeference.attributes.reference_point.xyz[:2]])


def placement_of(
    points: Array,
    scale: Scale,
    georeference: Georeference | None,
    options: DrawingOptions,
    path: str,
    log: Log,
) -> Placement:
    """Follow the drawing's GEODATA, and then --t-srs. `points` are in drawing units."""
    placement = Placement(options.source_crs)
    if georeference is not None and georeference.crs is not None:
        placement = Placement(
            crs=georeference.crs,
            move=georeference.similarity(georeference.crs, scale.metres),
            summary=f"into {georeference.crs.name} by its own georeferencing (GEODATA).",
        )
    source, target = placement.crs, options.target_crs
    if source is not None and len(points):
        points = placement.move.moved(points)
        _check_systems(points * scale.factors(source), source, target, path)
        if target is not None and target != source:
            placement = placement.then(_transformed(points, scale, source, target, path, log))
    if placement.summary:
        log.add("note", "drawing-moved", path, f"It was transformed {placement.summary}")
    return placement


def is_writable(source: pyproj.CRS, final: pyproj.CRS) -> bool:
    """Whether a drawing that is in `source` can be written in `final`."""
    try:
        describe(final)
    except UnsupportedCrsError:
        return False
    return final.is_projected or final == source


def _check_systems(points: Array, source: pyproj.CRS, target: pyproj.CRS | None, path: str) -> None:
    final = target or source
    if not is_writable(source, final):
        raise DataError(
            f"{path}: a drawing cannot be written in {final.name}. It needs UTM, UPS or State "
            f"Plane. Transform it with --t-srs EPSG:{_suitable_grid(source, points)}."
        )


def _suitable_grid(crs: pyproj.CRS, points: Array) -> int:
    """Give the EPSG code of the UTM zone around some points."""
    to_degrees = transformer_between(crs, pyproj.CRS(4326))
    longitude, latitude = to_degrees.transform(*np.median(points[:, :2], axis=0).tolist())
    zone = int(np.nan_to_num((longitude + 180) / 6, posinf=0)) % 60 + 1
    if "NAD83" in crs.name and zone <= 23:
        return 26900 + zone
    return 32600 + zone if latitude >= 0 else 32700 + zone


def _transformed(
    points: Array, scale: Scale, source: pyproj.CRS, target: pyproj.CRS, path: str, log: Log
) -> Placement:
    """Find the move that is nearest to a transformation, over the extent of the points."""
    probes = _probes(points, margin=1 / scale.metres)
    given = probes * _factors(scale, source)
    moved = transform_points(
        given if points[:, 2].any() else given[:, :2], source, target, path, log
    )
    size = 3 if moved.transformation.converts_heights else 2
    wanted = probes.copy()
    wanted[:, :size] = moved.coordinates[:, :size] / _factors(scale, moved.crs)[:size]
    move = _nearest_similarity(probes, wanted)
    errors = (move.moved(probes) - wanted) * (scale.metres, scale.metres, scale.z_metres)
    misfit = float(np.linalg.norm(errors, axis=1).max())
    if misfit > WORST_MISFIT_METRES:
        raise DataError(
            f"{path}: moved as a whole into {target.name}, it would be off by {misfit:.2g} m. "
            "Convert it to a GeoPackage with ogr2ogr, and encode that."
        )
    metadata = moved.transformation.metadata() if moved.transformation.shifts_datum else {}
    if datum := vertical_axis(moved.crs if size == 3 else source)[0]:
        metadata["VERTICAL_DATUM"] = datum
    return Placement(
        crs=horizontal_part(target),
        move=move,
        summary=f"{moved.transformation} It was moved as a whole, which is right to within "
        f"{misfit:.2g} m.",
        metadata=metadata,
    )


def _factors(scale: Scale, crs: pyproj.CRS) -> Array:
    """Give what leads from drawing units to those of each axis of a system."""
    return scale.factors(crs) / (1, 1, abs(vertical_axis(crs)[1] or 1))


def _probes(points: Array, margin: float) -> Array:
    low, high = points[:, :2].min(axis=0) - margin, points[:, :2].max(axis=0) + margin
    across, along = np.meshgrid(*np.linspace(low, high, _PROBES_A_SIDE).T)
    return np.column_stack(
        [across.ravel(), along.ravel(), np.full(across.size, points[:, 2].mean())]
    )


def _nearest_similarity(given: Array, wanted: Array) -> Similarity:
    old, new = given[:, :2] @ (1, 1j), wanted[:, :2] @ (1, 1j)
    spread = old - old.mean()
    turn = np.vdot(spread, new - new.mean()) / np.vdot(spread, spread)
    return Similarity(
        turn=complex(turn),
        shift=complex(new.mean() - turn * old.mean()),
        lift=float((wanted[:, 2] - given[:, 2]).mean()),
    )
