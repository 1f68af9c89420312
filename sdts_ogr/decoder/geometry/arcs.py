"""The Arc module: circular arcs as true curves, and the other curves stroked."""

from __future__ import annotations

import json
import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from ... import limits
from ...arrays import Array, joined, offsets_of
from ...errors import LimitError
from ...model import Column, FieldType, Geometry, Kind, Log, curves, with_dimensions
from ...standard import assumptions
from ..module import Module, Record
from ..reader import Reader
from .addresses import address_system, read_addresses, whole_number

_HIGHEST_ORDER = 26
_PARAMETER_TYPES = {
    "SRFC": FieldType.STRING,
    "CONTROL_POINTS": FieldType.STRING,
    "ORDR": FieldType.INTEGER,
}
"""The other parameters are reals."""
Parameters = dict[str, Any]


class _Curve(NamedTuple):
    """One record's path, and what defines it."""

    points: Array
    parameters: Parameters
    is_circular: bool = False
    """Whether every second point is the middle of a true arc."""


_NO_CURVE = _Curve(points=np.zeros((0, 2)), parameters={})


def read_arcs(reader: Reader, module: Module, log: Log) -> tuple[Geometry, list[Column]]:
    """Give each arc's geometry, and its parameters as columns."""
    return reader.once(("arcs", module.name), lambda own: _read(reader, module, own), log)


def _read(reader: Reader, module: Module, log: Log) -> tuple[Geometry, list[Column]]:
    system = address_system(reader, module.name, log)
    addresses = [_per_record(reader, module, tag, log) for tag in ("ARAD", "ELAD", "CADR")]
    found = []
    total = 0
    for record, arc, axes, controls in zip(module.records, *addresses):
        curve = _curve(record, arc, axes, controls, system.resolution) or _NO_CURVE
        found.append(curve)
        total += len(curve.points)
        if total > limits.EXPANDED_ITEMS:
            raise LimitError(
                f"{module.path}: its curves come to over {limits.EXPANDED_ITEMS:,} vertices, "
                "which is the limit."
            )
    failed = np.array([curve is _NO_CURVE for curve in found], bool)
    message = "The arc's points do not define a curve of its kind, so it has no geometry."
    log.add("error", "bad-arc", module.path, message, module.ids[failed])
    return _geometry(found, system.dimensions), _columns(found, module.records)


def _curve(
    record: Record, arc: Array, axes: Array, controls: Array, tolerance: float | None
) -> _Curve | None:
    code = record.get("OBRP", "").upper()
    if code == "AC" and len(arc) == 3:
        return _circular(arc)
    if code == "AE" and len(arc) == 3 and len(axes) == 2:
        return _elliptical(arc, with_dimensions(axes, arc.shape[1]), tolerance)
    if code in ("AU", "AB"):
        return _spline(code, controls, whole_number(record.get("ORDR")), tolerance)
    return None


def _geometry(found: list[_Curve], dimensions: int) -> Geometry:
    size = max((curve.points.shape[1] for curve in found), default=dimensions)
    paths = [with_dimensions(curve.points, size) for curve in found]
    coordinates = np.concatenate([np.zeros((0, size)), *paths])
    counts = np.array([len(path) for path in paths], np.int64)
    middles = [(np.arange(len(curve.points)) % 2 == 1) & curve.is_circular for curve in found]
    return Geometry.of_paths(Kind.LINE, coordinates, counts, joined(middles, bool))


def _columns(found: list[_Curve], records: list[Record]) -> list[Column]:
    rows = [
        {**curve.parameters, "SRFC": record.get("SRFC")} for curve, record in zip(found, records)
    ]
    names = dict.fromkeys(name for row in rows for name, value in row.items() if value is not None)
    return [
        Column.of(name, (row.get(name) for row in rows), _PARAMETER_TYPES.get(name, FieldType.REAL))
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


def _circular(arc: Array) -> _Curve | None:
    center, start, end = arc
    start_x, start_y = (start - center)[:2].tolist()
    end_x, end_y = (end - center)[:2].tolist()
    radii = math.hypot(start_x, start_y), math.hypot(end_x, end_y)
    if not min(radii) > 0.5 * max(radii):
        return None
    first = math.atan2(start_y, start_x)
    sweep = curves.sweep_between(first, math.atan2(end_y, end_x), assumptions.ARC_DIRECTION)
    return _Curve(
        points=curves.circular_points(center, start, end, assumptions.ARC_DIRECTION),
        parameters={**_center(center), "RADIUS": sum(radii) / 2, **_angles(first, sweep)},
        is_circular=True,
    )


def _elliptical(arc: Array, axes: Array, tolerance: float | None) -> _Curve | None:
    center = arc[0]
    major, minor = np.nan_to_num(axes - center)
    turn = float(major[0] * minor[1] - major[1] * minor[0])
    if not turn:
        return None
    minor = minor * math.copysign(1, turn)  # Either end of the minor axis may be given.
    start, end = (curves.ellipse_parameter(center, major, minor, point) for point in arc[1:])
    sweep = curves.sweep_between(start, end, assumptions.ARC_DIRECTION)
    points = curves.stroke_elliptical(center, major, minor, start, sweep, tolerance)
    points[0], points[-1] = arc[1], arc[2]
    parameters = {
        **_center(center),
        "SEMI_MAJOR": math.hypot(*major[:2]),
        "SEMI_MINOR": math.hypot(*minor[:2]),
        "ROTATION": math.degrees(math.atan2(major[1], major[0])),
        **_angles(start, sweep),
    }
    return _Curve(points=points, parameters=parameters)


def _spline(
    code: str, controls: Array, order: int | None, tolerance: float | None
) -> _Curve | None:
    count = len(controls)
    order = order or min(assumptions.DEFAULT_ORDER, count)
    degree = order - assumptions.ORDER_MINUS_DEGREE
    if not 1 <= degree < min(count, _HIGHEST_ORDER):
        return None
    if code == "AU":
        knots = curves.clamped_knots(count, degree)
    elif (count - 1) % degree == 0:
        knots = curves.bezier_knots(count, degree)
    else:
        return None
    return _Curve(
        points=curves.stroke_spline(controls, degree, knots, tolerance),
        parameters={"ORDR": order, "CONTROL_POINTS": json.dumps(controls.tolist())},
    )
