"""Bring all layers into one external spatial reference, in metres or degrees."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import pyproj

from ...crs import (
    Description,
    Transformation,
    UnsupportedCrsError,
    describe,
    has_same_datum,
    has_unknown_datum,
    horizontal_part,
    reprojected,
)
from ...errors import DataError
from ...frozen import frozen
from ...model import Layer, Log
from ...standard import NO_SYSTEM, datums
from ..settings import Settings
from .heights import (
    Measured,
    after_transformation,
    given_datum,
    labelled,
    source_heights,
    with_heights_on_axis,
)
from .position import check_places, report_beyond_utm, report_outside_area

_CHECK_THE_SOURCE = "Check the system, the unit and the signs, and that X and Y are not swapped."
_CHECK_THE_TARGET = "Check --t-srs."


@frozen
class DatumShift:
    """A change of datum that was made in encoding."""

    source: str
    target: str
    operation: str
    accuracy: float | None
    """In metres; None if it is not known."""

    @property
    def statement(self) -> str:
        """What the report of positional accuracy must say of it (Part 6 3.2)."""
        quality = "is unknown" if self.accuracy is None else f"is about {self.accuracy:g} m"
        return (
            f"Positions were shifted from {self.source} to {self.target} by {self.operation}. "
            f"The accuracy of that datum shift {quality}."
        )


@dataclass
class Reference:
    """The transfer's external spatial reference, and what was done to get there."""

    system: str = NO_SYSTEM
    datum: str = ""
    zone: str = ""
    documentation: str = ""
    system_name: str = ""
    """What people call the exact system that the layers were in, or were brought into."""
    vertical_datum: str = ""
    sounding_datum: str = ""
    steps: list[str] = field(default_factory=list)
    shifts: list[DatumShift] = field(default_factory=list)


def with_one_reference(
    layers: Sequence[Layer], settings: Settings, log: Log
) -> tuple[list[Layer], Reference]:
    """Give the layers with external coordinates. Nothing is reprojected unless that was asked."""
    placer = _Placer(settings, log)
    numbers = _deciding(layers)
    placed = [placer.in_source_system(layers[number]) for number in numbers]
    if settings.coordinates.target_crs is not None:
        placed = placer.transformed(placed, settings.coordinates.target_crs)
    descriptions = placer.settle_system([each.layer for each in placed])
    placer.settle_heights(placed)
    results = list(layers)
    for number, each, description in zip(numbers, placed, descriptions):
        results[number] = placer.in_metres(each, description)
    return results, placer.reference


def _deciding(layers: Sequence[Layer]) -> list[int]:
    """Choose the layers whose system counts: those with coordinates, or else any with geometry."""
    located = [number for number, layer in enumerate(layers) if len(layer.points())]
    return located or [number for number, layer in enumerate(layers) if not layer.is_table]


class _Placer:
    """Takes layers through each step, and writes down in the reference what it did."""

    def __init__(self, settings: Settings, log: Log) -> None:
        self._settings = settings
        self._source = settings.source
        self._log = log
        self._given_datum = given_datum(settings, log)
        self._misplaced: set[str] = set()
        self.reference = Reference()

    def in_source_system(self, layer: Layer) -> Measured:
        """Assign the system that the caller named, and check the coordinates against it."""
        assigned = self._settings.coordinates.source_crs
        if layer.shapes is not None and "TRANSFORMATION" in layer.metadata:
            self._step(f"{layer.name} was transformed {layer.metadata['TRANSFORMATION']}")
            self.reference.shifts += _shifts_of_drawing(layer)
        elif assigned is not None:
            if layer.crs is not None and not _is_same_system(layer.crs, assigned):
                message = (
                    f"{layer.name} says it is in {layer.crs.name}; --s-srs made it {assigned.name}."
                )
                self._log.add("warning", "crs-overridden", self._source, message)
            self._step(f"The coordinate system of {layer.name} was given as {assigned.name}.")
            layer = replace(layer, crs=assigned)
        check_places(layer, self._source)
        if report_outside_area(layer, _CHECK_THE_SOURCE, self._source, self._log):
            self._misplaced.add(layer.name)
        if layer.points().shape[1] < 3:
            return Measured(layer, heights=None)
        return Measured(layer, heights=source_heights(layer, self._settings, self._log))

    def transformed(self, placed: Sequence[Measured], target: pyproj.CRS) -> list[Measured]:
        """Bring the layers into the system that the caller asked for."""
        results, done = [], []
        for each in placed:
            self._check_source_system(each.layer)
            before = with_heights_on_axis(each, self._given_datum, target)
            layer, transformation = reprojected(before.layer, target, self._source, self._log)
            if transformation:
                self._step(f"{layer.name} was transformed {transformation}")
            if layer.name not in self._misplaced:
                report_outside_area(layer, _CHECK_THE_TARGET, self._source, self._log)
            results.append(after_transformation(before, layer, transformation))
            done.append(transformation)
        shift = Transformation.combined(each for each in done if each.shifts_datum)
        if shift:
            self.reference.shifts.append(
                DatumShift(
                    source=shift.source,
                    target=shift.target,
                    operation=shift.description,
                    accuracy=shift.accuracy,
                )
            )
        return results

    def _check_source_system(self, layer: Layer) -> None:
        if not len(layer.points()):
            return
        if layer.crs is None:
            raise DataError(
                f"{self._source}: {layer.name} has no coordinate system to transform from. "
                "Name it with --s-srs."
            )
        if has_unknown_datum(layer.crs) and not layer.crs.is_bound:
            message = (
                f"The datum of {layer.name} is unknown, so no shift could be made to that of "
                "--t-srs. It may be off by hundreds of metres. Name its system with --s-srs."
            )
            self._log.add("warning", "unknown-datum", self._source, message)

    def settle_system(self, layers: Sequence[Layer]) -> list[Description]:
        """Record the one horizontal system that all layers must have, and describe each layer's."""
        options = self._settings.coordinates
        crs = layers[0].crs if layers else options.target_crs or options.source_crs
        descriptions = [self._described(layer.crs, layer.name) for layer in layers]
        first = descriptions[0] if layers else self._described(crs, name="")
        for layer, description in zip(layers, descriptions):
            if (first.system == NO_SYSTEM) != (description.system == NO_SYSTEM):
                raise DataError(
                    f"{self._source}: the layers {layers[0].name} and {layer.name} have different "
                    "coordinate systems: one has none. Name one for all with --s-srs, or use "
                    "--layer."
                )
            if not _is_same_reference(first, crs, description, layer.crs):
                raise DataError(
                    f"{self._source}: the layers {layers[0].name} and {layer.name} have different "
                    "coordinate systems, and a transfer has only one. Choose it with --t-srs."
                )
            if description.system == "UTM":
                report_beyond_utm(layer, self._source, self._log)
        self.reference.system = first.system
        self.reference.datum = first.datum
        self.reference.zone = first.zone
        self.reference.documentation = first.documentation
        if crs is None or first.system == NO_SYSTEM:
            message = "It has no coordinate system, so the transfer has none. --s-srs assigns one."
            is_drawing = any(layer.shapes is not None for layer in layers)
            self._log.add("note" if is_drawing else "warning", "no-crs", self._source, message)
        else:
            self.reference.system_name = horizontal_part(crs).name
            self._report_datum(crs, first)
        return descriptions

    def settle_heights(self, placed: Sequence[Measured]) -> None:
        """Record the one surface that all Z must be measured from."""
        names: dict[tuple[str, bool], str] = {}
        for each in placed:
            if each.heights is not None:
                heights = labelled(
                    each.heights, self._given_datum, each.layer, self._settings, self._log
                )
                names.setdefault((heights.datum, heights.are_soundings), each.layer.name)
        if len(names) > 1:
            raise DataError(
                f"{self._source}: the layers {' and '.join(names.values())} have different "
                "vertical datums, and a transfer has only one. Encode them one by one with --layer."
            )
        for datum, are_soundings in names:
            if are_soundings:
                self.reference.sounding_datum = datum
            else:
                self.reference.vertical_datum = datum

    def in_metres(self, placed: Measured, description: Description) -> Layer:
        """Convert lengths to metres, as the standard requires (Part 1 4.1.3.5.4 and .5)."""
        layer = placed.layer
        plane = description.metres_per_unit
        height = 1.0 if placed.heights is None else placed.heights.metres_per_unit
        for axes, factor in (("X and Y", plane), ("Z", height)):
            if abs(factor) != 1:
                text = f"{axes} of {layer.name}: multiplied by {abs(factor):.15g} to give metres."
                self._step(text)
                message = f"SDTS stores metres, never feet or other units. {text}"
                self._log.add("note", "unit-converted", self._source, message)
        if placed.heights and height < 0 and not placed.heights.are_soundings:
            self._step(f"The depths of {layer.name} were negated to give heights.")
        if plane == height == 1:
            return layer
        factors = np.array([plane, plane, height])
        return layer.mapped(lambda points: points * factors[: points.shape[1]])

    def _step(self, text: str) -> None:
        self.reference.steps.append(text)

    def _described(self, crs: pyproj.CRS | None, name: str) -> Description:
        place = f"{self._source}, layer {name}" if name else self._source
        if crs is None or crs.is_engineering:
            if NO_SYSTEM in self._settings.profile.reference_systems:
                return Description(NO_SYSTEM)
            raise DataError(
                f"{place}: it has no coordinate system, which the profile requires. Name it with "
                "--s-srs, such as --s-srs EPSG:4269 for NAD83 longitude and latitude."
            )
        try:
            return describe(crs)
        except UnsupportedCrsError as error:
            raise DataError(f"{place}: {error}") from None

    def _report_datum(self, crs: pyproj.CRS, description: Description) -> None:
        if has_unknown_datum(crs):
            message = (
                f"Its datum is '{description.datum}', and the transfer says the same. If you "
                "know the datum, name the system with --s-srs."
            )
            self._log.add("warning", "unknown-datum", self._source, message)
        elif description.documentation:
            seen = "only the code" if description.datum in datums.HORIZONTAL else "only the name"
            message = (
                f"The transfer records the exact system, {self.reference.system_name}. Other SDTS "
                f"readers will see {seen} of its datum: {description.datum}."
            )
            self._log.add("note", "exact-system", self._source, message)


def _shifts_of_drawing(layer: Layer) -> list[DatumShift]:
    """Give the shift that a drawing underwent as it was read, if any."""
    if layer.crs is None or "COORDINATE_OPERATION" not in layer.metadata:
        return []
    accuracy = layer.metadata["COORDINATE_OPERATION_ACCURACY"]
    shift = DatumShift(
        source=layer.metadata["TRANSFORMED_FROM"],
        target=layer.crs.name,
        operation=layer.metadata["COORDINATE_OPERATION"],
        accuracy=None if accuracy == "unknown" else float(accuracy.removesuffix(" m")),
    )
    return [shift]


def _is_same_system(first: pyproj.CRS, second: pyproj.CRS) -> bool:
    return first.equals(second, ignore_axis_order=True) and has_same_datum(first, second)


def _is_same_reference(
    first: Description,
    first_crs: pyproj.CRS | None,
    second: Description,
    second_crs: pyproj.CRS | None,
) -> bool:
    if (first.system, first.zone) != (second.system, second.zone):
        return False
    if first_crs is None or second_crs is None or first.system == NO_SYSTEM:
        return True
    return has_same_datum(first_crs, second_crs)
