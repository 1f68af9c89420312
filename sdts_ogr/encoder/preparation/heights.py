"""Settle the unit of Z and what it is measured from. A height is never relabelled unasked."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np
import pyproj

from ...crs import Transformation, horizontal_part, vertical_axis, vertical_datum_named
from ...errors import UsageError
from ...frozen import frozen
from ...model import Layer, Log
from ...standard import conventions, datums
from ..settings import Z_UNITS, Settings

_STATED_UNITS = {
    conventions.Z_UNIT: Z_UNITS["m"],
    "international foot": Z_UNITS["ft"],
    "US survey foot": Z_UNITS["us-ft"],
}


@frozen
class Heights:
    """What the Z of a layer means."""

    metres_per_unit: float = 1.0
    """Negative where a depth is to become a height, or a height a depth."""
    datum: str = ""
    are_soundings: bool = False
    """Whether Z is to be stored as a depth under a sounding datum (Part 1 4.1.3.5.5)."""


@frozen
class Measured:
    """A layer, with the meaning of its Z if it has one."""

    layer: Layer
    heights: Heights | None


def given_datum(settings: Settings, log: Log) -> str:
    """Give the vertical datum that the caller named, in the standard's spelling."""
    typed = (settings.coordinates.vertical_datum or settings.metadata.vertical_datum).strip()
    if not typed:
        return ""
    known = vertical_datum_named(typed)
    if known is None:
        message = (
            f"'{typed}' is no vertical datum that SDTS or PROJ knows. It was stored as typed. "
            "The standard's own are NAVD, NGVD and GEODETIC."
        )
        log.add("warning", "unknown-vertical-datum", settings.source, message)
    return known or typed


def source_heights(layer: Layer, settings: Settings, log: Log) -> Heights:
    """Tell what Z means as the layer comes."""
    datum, axis_unit = vertical_axis(layer.crs) if layer.crs else ("", None)
    if stated := Z_UNITS.get(settings.coordinates.z_unit or ""):
        unit = math.copysign(stated, axis_unit or 1)
    else:
        unit = _unit(layer, axis_unit, settings, log)
    if not datum and (sounding := layer.metadata.get("SOUNDING_DATUM")):
        return Heights(metres_per_unit=-unit, datum=sounding, are_soundings=True)
    return Heights(metres_per_unit=unit, datum=datum or layer.metadata.get("VERTICAL_DATUM", ""))


def _unit(layer: Layer, axis_unit: float | None, settings: Settings, log: Log) -> float:
    declared = layer.metadata.get(conventions.Z_UNIT_KEY, "")
    if declared in _STATED_UNITS:
        return math.copysign(_STATED_UNITS[declared], axis_unit or 1)
    usual = axis_unit or layer.metres_per_unit or 1.0
    if declared == "foot" and not math.isclose(abs(usual), Z_UNITS["ft"], rel_tol=1e-4):
        message = (
            f"The Z of {layer.name} is in feet. If they are US survey feet, use --z-unit us-ft."
        )
        log.add("warning", "z-unit", settings.source, message)
        return math.copysign(Z_UNITS["ft"], usual)
    if not declared and axis_unit is None and usual != 1:
        message = (
            f"Nothing says what unit the Z of {layer.name} has, so it was taken to be that of "
            "X and Y, and converted to metres. Say which it is with --z-unit."
        )
        log.add("warning", "z-unit", settings.source, message)
    return usual


def with_heights_on_axis(measured: Measured, given: str, target: pyproj.CRS) -> Measured:
    """Make the layer's system tell the truth about Z, so that PROJ can convert it."""
    layer, heights = measured.layer, measured.heights
    if heights is None or layer.crs is None or layer.shapes is not None:
        return measured
    crs = layer.crs
    if len(crs.axis_info) == 2 and (given or heights.datum) == datums.ELLIPSOIDAL_HEIGHT:
        crs = crs.to_3d()
    datum, unit = vertical_axis(crs)
    if unit is None:
        return measured
    implied = ("", datum.upper(), vertical_axis(target)[0].upper())
    if given.upper() not in implied and not crs.is_geocentric:
        # GeoJSON, for one, calls every Z ellipsoidal. The caller knows better.
        return Measured(replace(layer, crs=horizontal_part(crs)), heights)
    factors = np.array([1, 1, heights.metres_per_unit / unit])
    layer = replace(layer.mapped(lambda points: points * factors), crs=crs)
    return Measured(layer, replace(heights, metres_per_unit=unit))


def after_transformation(before: Measured, layer: Layer, done: Transformation) -> Measured:
    """Tell what Z means now. Unless PROJ has converted it, it means what it did."""
    if before.heights is None or layer.crs is None or not done.converts_heights:
        return Measured(layer, before.heights)
    datum, unit = vertical_axis(layer.crs)
    return Measured(layer, Heights(metres_per_unit=unit or 1.0, datum=datum))


def labelled(heights: Heights, given: str, layer: Layer, settings: Settings, log: Log) -> Heights:
    """Apply the datum that the caller named, or ask for one if there is none."""
    differs = bool(given and heights.datum) and given.upper() != heights.datum.upper()
    if differs and heights.are_soundings:
        raise UsageError(
            f"{settings.source}: the Z of {layer.name} is a depth under {heights.datum}, and the "
            f"vertical datum {given} would make it a height. Leave that out."
        )
    if differs:
        message = (
            f"The heights of {layer.name} say they are on {heights.datum}; "
            f"they were labelled {given}."
        )
        log.add("warning", "crs-overridden", settings.source, message)
    is_placed = layer.crs is not None and not layer.crs.is_engineering
    if is_placed and not given and not heights.datum:
        message = (
            f"{layer.name} has Z but no vertical datum, so the transfer names none. Give it with "
            "--vertical-datum, such as NAVD or NGVD."
        )
        log.add("warning", "no-vertical-datum", settings.source, message)
    return replace(heights, datum=given or heights.datum)
