"""Move a drawing into another projection as a whole, so that circles stay circles."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
import pyproj
from ezdxf.math import Matrix44

from ..arrays import Array
from ..crs import UnsupportedCrsError, describe, reprojected
from ..errors import DataError
from ..model import Geometry, Kind, Layer, Log

WORST_MISFIT_METRES = 0.05


def is_writable(source: pyproj.CRS, final: pyproj.CRS) -> bool:
    """Whether a drawing that is in `source` can be written in `final`."""
    try:
        describe(final)
    except UnsupportedCrsError:
        return False
    return final.is_projected or final == source


def check_systems(points: Array, source: pyproj.CRS, target: pyproj.CRS | None, path: str) -> None:
    """Refuse a system that the transfer cannot have, naming a grid that would do."""
    final = target or source
    if is_writable(source, final) or not len(points):
        return
    to_degrees = pyproj.Transformer.from_crs(source, 4326, always_xy=True)
    longitude, latitude = to_degrees.transform(*np.median(points[:, :2], axis=0).tolist())
    zone = int(np.nan_to_num((longitude + 180) / 6, posinf=0)) % 60 + 1
    base = 26900 if "NAD83" in source.name and zone <= 23 else 32600 if latitude >= 0 else 32700
    raise DataError(
        f"{path}: a drawing cannot be written in {final.name}. It needs UTM or State Plane, on a "
        f"datum that SDTS has a code for. Transform it with --t-srs EPSG:{base + zone}."
    )


def move(
    entities: Sequence[Any],
    points: Array,
    factors: tuple[float, float],
    systems: tuple[pyproj.CRS, pyproj.CRS],
    path: str,
    log: Log,
) -> str:
    """Shift, turn and scale entities. `factors` lead from drawing units to each system's."""
    low, high = points[:, :2].min(axis=0) - 1, points[:, :2].max(axis=0) + 1
    grid = np.stack(np.meshgrid(*np.linspace(low, high, 5).T), axis=-1).reshape(-1, 2)
    probes = Geometry.of_paths(Kind.POINT, grid * factors[0], np.ones(len(grid), np.int64))
    layer = Layer("", np.arange(len(grid)), [], probes, systems[0])
    moved, summary = reprojected(layer, systems[1], path, log)
    # As complex numbers, a similarity is w = a z + b.
    old, new = grid @ (1, 1j), moved.points() @ (1, 1j) / factors[1]
    spread = old - old.mean()
    turn = np.vdot(spread, new - new.mean()) / np.vdot(spread, spread)
    shift = new.mean() - turn * old.mean()
    metres = factors[1] * systems[1].axis_info[0].unit_conversion_factor
    misfit = float(np.abs(turn * old + shift - new).max()) * metres
    if misfit > WORST_MISFIT_METRES:
        raise DataError(
            f"{path}: moved as a whole into {systems[1].name}, it would be off by {misfit:.2g} m. "
            "Convert it to a GeoPackage with ogr2ogr, and encode that."
        )
    matrix = Matrix44.from_2d_transformation(
        [turn.real, turn.imag, -turn.imag, turn.real, shift.real, shift.imag]
    )
    for entity in entities:
        try:
            entity.transform(matrix)
        except NotImplementedError:
            continue  # Such types are left out, and counted then.
    return f"{summary} It was moved as a whole, which is right to within {misfit:.2g} m."
