"""Bring all layers into one external spatial reference, in metres or degrees."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import pyproj

from ... import limits
from ...arrays import Array
from ...crs import Description, UnsupportedCrsError, describe, reprojected, vertical_axis
from ...errors import DataError
from ...model import Layer, Log
from ...standard import NO_SYSTEM, conventions
from ..settings import Z_UNITS, Settings


@dataclass
class Reference:
    """The transfer's external spatial reference, and what was done to get there."""

    system: str = NO_SYSTEM
    datum: str = ""
    zone: str = ""
    vertical_datum: str = ""
    steps: list[str] = field(default_factory=list)


def with_one_reference(
    layers: Sequence[Layer], settings: Settings, log: Log
) -> tuple[list[Layer], Reference]:
    """Give the layers with external coordinates. Nothing is reprojected unless that was asked."""
    reference, results = Reference(), []
    systems: dict[tuple[str, str, str], str] = {}
    heights: dict[str, str] = {}
    located = [len(layer.points()) > 0 for layer in layers]
    for layer, is_located in zip(layers, located):
        if is_located or not (layer.is_table or any(located)):
            layer, description = _external(layer, settings, reference.steps, log)
            systems.setdefault(_triple(description), layer.name)
            if layer.points().shape[1] == 3:
                heights.setdefault(_vertical_datum(layer, description, settings, log), layer.name)
        results.append(layer)
    if not systems:
        systems[
            _triple(
                _describe(
                    settings.coordinates.target_crs or settings.coordinates.source_crs, "", settings
                )
            )
        ] = ""
    if len(systems) > 1:
        raise DataError(
            f"{settings.source}: the layers {' and '.join(systems.values())} have different "
            "coordinate systems, and a transfer has only one. Choose it with --t-srs."
        )
    if len(heights) > 1:
        raise DataError(
            f"{settings.source}: the layers {' and '.join(heights.values())} have different "
            "vertical datums, and a transfer has only one. Encode them one by one with --layer."
        )
    reference.system, reference.datum, reference.zone = next(iter(systems))
    reference.vertical_datum = next(iter(heights), "")
    if reference.system == NO_SYSTEM:
        message = "It has no coordinate system, so the transfer has none. --s-srs assigns one."
        is_drawing = any(layer.shapes is not None for layer in layers)
        log.add("note" if is_drawing else "warning", "no-crs", settings.source, message)
    return results, reference


def _triple(description: Description) -> tuple[str, str, str]:
    return description.system, description.datum, description.zone


def _external(
    layer: Layer, settings: Settings, steps: list[str], log: Log
) -> tuple[Layer, Description]:
    points = layer.points()
    if np.isnan(points[:, :2]).any() or (np.abs(points) >= limits.COORDINATE).any():
        raise DataError(f"{settings.source}: {layer.name} has a coordinate that is no place.")
    if layer.shapes is not None and "TRANSFORMATION" in layer.metadata:
        steps.append(f"{layer.name} was transformed {layer.metadata['TRANSFORMATION']}")
    elif assigned := settings.coordinates.source_crs:
        if layer.crs is not None and not layer.crs.equals(assigned, ignore_axis_order=True):
            message = (
                f"{layer.name} says it is in {layer.crs.name}; --s-srs made it {assigned.name}."
            )
            log.add("warning", "crs-overridden", settings.source, message)
        steps.append(f"The coordinate system of {layer.name} was given as {assigned.name}.")
        layer = replace(layer, crs=assigned)
    if layer.crs is None and settings.coordinates.target_crs is not None and len(points):
        raise DataError(
            f"{settings.source}: {layer.name} has no coordinate system to transform from. "
            "Name it with --s-srs."
        )
    if layer.crs is not None and layer.crs.is_geographic:
        _check_degrees(layer, points, settings)
    source = layer
    if settings.coordinates.target_crs is not None:
        layer, summary = reprojected(layer, settings.coordinates.target_crs, settings.source, log)
        steps += [f"{layer.name} was transformed {summary}"] if summary else []
    description = _describe(layer.crs, layer.name, settings)
    factors = np.array([description.metres_per_unit] * 2 + [1.0])
    if points.shape[1] == 3:
        # Reprojection moves Z only where both systems have a vertical axis.
        keeps_z = not (_has_height(source.crs) and _has_height(layer.crs))
        factors[2], datum = _heights(source if keeps_z else layer, settings, log)
        description = replace(description, vertical_datum=datum or description.vertical_datum)
    for axes, factor in (("X and Y", factors[0]), ("Z", factors[2])):
        if factor != 1:
            steps.append(f"{axes} of {layer.name}: multiplied by {factor:.15g} to give metres.")
    if (factors != 1).any():
        layer = layer.mapped(lambda values: values * factors[: values.shape[1]])
    return layer, description


def _describe(crs: pyproj.CRS | None, name: str, settings: Settings) -> Description:
    place = f"{settings.source}, layer {name}" if name else settings.source
    if crs is None or crs.is_engineering:
        if NO_SYSTEM in settings.profile.reference_systems:
            return Description(NO_SYSTEM)
        raise DataError(
            f"{place}: it has no coordinate system, which the profile requires. Name it with "
            "--s-srs, such as --s-srs EPSG:4269 for NAD83 longitude and latitude."
        )
    try:
        return describe(crs)
    except UnsupportedCrsError as error:
        raise DataError(f"{place}: {error}") from None


def _check_degrees(layer: Layer, points: Array, settings: Settings) -> None:
    outside = (np.abs(points[:, :2]) > (360, 90)).any(axis=1)
    if outside.any():
        x, y = points[outside][0, :2]
        raise DataError(
            f"{settings.source}: {layer.name} has the point ({x:g}, {y:g}), which is no longitude "
            "and latitude. Check that X and Y are not swapped, or name its system with --s-srs."
        )


def _has_height(crs: pyproj.CRS | None) -> bool:
    return crs is not None and len(crs.axis_info) == 3


def _heights(layer: Layer, settings: Settings, log: Log) -> tuple[float, str]:
    """Give the metres in a unit of Z, and the vertical datum that the source names."""
    datum, unit = vertical_axis(layer.crs) if layer.crs else ("", None)
    datum = datum or layer.metadata.get("VERTICAL_DATUM", "")
    if stated := Z_UNITS.get(settings.coordinates.z_unit or ""):
        return stated, datum
    declared = layer.metadata.get(conventions.Z_UNIT_KEY)
    if unit is None and declared == "foot" and layer.metres_per_unit in (None, 1):
        unit = Z_UNITS["ft"]
        message = (
            f"The Z of {layer.name} is in feet. If they are US survey feet, use --z-unit us-ft."
        )
        log.add("warning", "z-unit", settings.source, message)
    elif unit is None and declared == "foot":
        unit = layer.metres_per_unit
    elif unit is None and declared != conventions.Z_UNIT:
        unit = layer.metres_per_unit
        if unit not in (None, 1):
            message = (
                f"Nothing says what unit the Z of {layer.name} has, so it was taken to be that of "
                "X and Y, and converted to metres. Say which it is with --z-unit."
            )
            log.add("warning", "z-unit", settings.source, message)
    return unit or 1.0, datum


def _vertical_datum(layer: Layer, description: Description, settings: Settings, log: Log) -> str:
    known = description.vertical_datum
    given = settings.coordinates.vertical_datum or settings.metadata.vertical_datum
    if given and known and given.upper() != known.upper():
        message = (
            f"The heights of {layer.name} say they are on {known}; they were labelled {given}."
        )
        log.add("warning", "crs-overridden", settings.source, message)
    if not given and not known and description.system != NO_SYSTEM:
        message = (
            f"{layer.name} has Z but no vertical datum, so the transfer names none. Give it with "
            "--vertical-datum, such as NAVD or NGVD."
        )
        log.add("warning", "no-vertical-datum", settings.source, message)
    return given or known
