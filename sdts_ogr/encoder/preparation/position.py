"""Check that a layer's coordinates are places, and places that its system is meant for."""

from __future__ import annotations

import numpy as np

from ... import limits
from ...crs import latitude_beyond_utm, looks_like_degrees, outside_area
from ...errors import DataError
from ...model import Layer, Log

_MOST_DEGREES = (360, 90)


def check_places(layer: Layer, source: str) -> None:
    """Refuse coordinates that the layer's system cannot have."""
    points = layer.points()
    if np.isnan(points[:, :2]).any() or (np.abs(points) >= limits.COORDINATE).any():
        raise DataError(f"{source}: {layer.name} has a coordinate that is no place.")
    if layer.crs is None:
        return
    if layer.crs.is_geocentric and (points.shape[1] < 3 or np.isnan(points).any()):
        raise DataError(
            f"{source}: {layer.name} has points without Z, which {layer.crs.name} needs, since "
            "it is geocentric."
        )
    if layer.shapes is None and looks_like_degrees(layer.crs, points):
        raise DataError(
            f"{source}: the coordinates of {layer.name} are in degrees, but {layer.crs.name} is a "
            "grid. Name the system of the degrees with --s-srs, such as EPSG:4269, and the grid "
            "with --t-srs."
        )
    if layer.crs.is_geographic:
        degrees_per_unit = np.degrees(layer.crs.axis_info[0].unit_conversion_factor)
        most = np.round(_MOST_DEGREES / degrees_per_unit, 9)
        outside = (np.abs(points[:, :2]) > most).any(axis=1)
        if outside.any():
            x, y = points[outside][0, :2]
            raise DataError(
                f"{source}: {layer.name} has the point ({x:g}, {y:g}), which is no longitude and "
                "latitude. Check that X and Y are not swapped, or name its system with --s-srs."
            )


def report_outside_area(layer: Layer, advice: str, source: str, log: Log) -> bool:
    """Warn if the layer lies outside its system's area of use, and tell whether it does."""
    where = outside_area(layer.crs, layer.points()) if layer.crs is not None else ""
    if where:
        log.add("warning", "outside-area", source, f"In {layer.name}: {where} {advice}")
    return bool(where)


def report_beyond_utm(layer: Layer, source: str, log: Log) -> None:
    """Warn if a layer in UTM reaches the polar caps."""
    latitude = latitude_beyond_utm(layer.crs, layer.points()) if layer.crs is not None else None
    if latitude is not None:
        message = (
            f"{layer.name} reaches latitude {latitude:.1f}. Beyond 84 N and 80 S the standard "
            f"asks for UPS, not UTM: use --t-srs EPSG:{5041 if latitude > 0 else 5042}."
        )
        log.add("warning", "beyond-utm", source, message, clause="Part 1 4.1.3.5.3")
