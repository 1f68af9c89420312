"""The Arc module: circular arcs as true curves, and the other curves stroked."""

from __future__ import annotations

import json
import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from ... import limits
from ...arrays import Array, joined, offsets_of
from ...errors import LimitError
from ...model import Column, FieldType, Geometry, Kind, Log, curves, with_dimensions
from ...standard import assumptions
from ..module import Module
from ..reader import Reader
from .addresses import address_system, read_addresses, whole_number

_HIGHEST_ORDER = 26
_TEXT_PARAMETERS = {"SRFC": FieldType.STRING, "CONTROL_POINTS": FieldType.STRING}
Parameters = dict[str, Any]


def read_arcs(reader: Reader, module: Module, log: Log) -> tuple[Geometry, list[Column]]:
    """Give each arc's geometry, and its parameters as columns."""
    return reader.once(("arcs", module.name), lambda own: _read(reader, module, own), log)


def _read(reader: Reader, module: Module, log: Log) -> tuple[Geometry, list[Column]]:
    system = address_system(reader, module.name, log)
    fields = [_per_record(reader, module, tag, log) for tag in ("ARAD", "ELAD", "CADR")]
    paths, middles, rows, failed, total = [], [], [], [], 0
    for record, identifier, arc, ellipse, controls in zip(module.records, module.ids, *fields):
        code, result = record.get("OBRP", "").upper(), None
        if code == "AC" and len(arc) == 3:
            result = _circular(arc)
        elif code == "AE" and len(arc) == 3 and len(ellipse) == 2:
            result = _elliptical(arc, with_dimensions(ellipse, arc.shape[1]), system.resolution)
        elif code in ("AU", "AB"):
            result = _spline(code, controls, whole_number(record.get("ORDR")), system.resolution)
        if result is None:
            failed.append(identifier)
        points, parameters = result or (np.zeros((0, 2)), {})
        paths.append(points)
        middles.append((np.arange(len(points)) % 2 == 1) & (code == "AC"))
        rows.append({**parameters, "SRFC": record.get("SRFC")})
        total += len(points)
        if total > limits.EXPANDED_ITEMS:
            raise LimitError(
                f"{module.path}: its curves come to over {limits.EXPANDED_ITEMS:,} vertices, "
                "which is the limit."
            )
    message = "The arc's points do not define a curve of its kind, so it has no geometry."
    log.add("error", "bad-arc", module.path, message, failed)
    size = max((path.shape[1] for path in paths), default=2 + system.has_z)
    coordinates = np.concatenate([np.zeros((0, size)), *(with_dimensions(p, size) for p in paths)])
    counts = np.array([len(path) for path in paths], np.int64)
    geometry = Geometry.of_paths(Kind.LINE, coordinates, counts, joined(middles, bool))
    types = {**_TEXT_PARAMETERS, "ORDR": FieldType.INTEGER}
    names = dict.fromkeys(name for row in rows for name, value in row.items() if value is not None)
    return geometry, [
        Column.of(name, (row.get(name) for row in rows), types.get(name, FieldType.REAL))
        for name in names
    ]


def _per_record(reader: Reader, module: Module, tag: str, log: Log) -> Iterator[Array]:
    coordinates, counts = read_addresses(reader, module, tag, log)
    bounds = offsets_of(counts).tolist()
    return (coordinates[start:end] for start, end in zip(bounds, bounds[1:]))


def _center(center: Array) -> Parameters:
    return dict(zip(("CENTER_X", "CENTER_Y", "CENTER_Z"), center.tolist()))


def _angles(start: float, sweep: float) -> Parameters:
    first = math.degrees(start) % 360
    return {"START_ANGLE": first, "END_ANGLE": first + math.degrees(sweep)}


def _circular(arc: Array) -> tuple[Array, Parameters] | None:
    center, start, end = arc
    (x0, y0), (x1, y1) = (start - center)[:2].tolist(), (end - center)[:2].tolist()
    radii = math.hypot(x0, y0), math.hypot(x1, y1)
    if not min(radii) > 0.5 * max(radii):
        return None
    first, direction = math.atan2(y0, x0), assumptions.ARC_DIRECTION
    sweep = curves.sweep_between(first, math.atan2(y1, x1), direction)
    parameters = {**_center(center), "RADIUS": sum(radii) / 2, **_angles(first, sweep)}
    return curves.circular_points(center, start, end, direction), parameters


def _elliptical(
    arc: Array, axes: Array, tolerance: float | None
) -> tuple[Array, Parameters] | None:
    center, (major, minor) = arc[0], np.nan_to_num(axes - arc[0])
    turn = float(major[0] * minor[1] - major[1] * minor[0])
    if not turn:
        return None
    minor = minor * math.copysign(1, turn)  # Either end of the minor axis may be given.
    start, end = (curves.ellipse_parameter(center, major, minor, point) for point in arc[1:])
    sweep = curves.sweep_between(start, end, assumptions.ARC_DIRECTION)
    points = curves.stroke_elliptical(center, major, minor, start, sweep, tolerance)
    points[0], points[-1] = arc[1], arc[2]
    return points, {
        **_center(center),
        "SEMI_MAJOR": math.hypot(*major[:2]),
        "SEMI_MINOR": math.hypot(*minor[:2]),
        "ROTATION": math.degrees(math.atan2(major[1], major[0])),
        **_angles(start, sweep),
    }


def _spline(
    code: str, controls: Array, order: int | None, tolerance: float | None
) -> tuple[Array, Parameters] | None:
    order = order or min(assumptions.DEFAULT_ORDER, len(controls))
    degree, count = order - assumptions.ORDER_MINUS_DEGREE, len(controls)
    if not 1 <= degree < min(count, _HIGHEST_ORDER) or (code == "AB" and (count - 1) % degree):
        return None
    knots = (curves.bezier_knots if code == "AB" else curves.clamped_knots)(count, degree)
    parameters = {"ORDR": order, "CONTROL_POINTS": json.dumps(controls.tolist())}
    return curves.stroke_spline(controls, degree, knots, tolerance), parameters
