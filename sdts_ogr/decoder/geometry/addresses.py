"""From stored spatial addresses to coordinates in the layer's CRS (Part 1 5.2.4)."""

from __future__ import annotations

import math
from dataclasses import field, replace

import numpy as np
import pyproj

from ... import iso8211, limits
from ...arrays import Array, ascending_set
from ...frozen import frozen
from ...model import Log
from ...standard import assumptions
from ..global_modules.reference import external_reference
from ..global_modules.vertical import datum_of_z, report_depths
from ..module import Module, Record
from ..reader import Reader


@frozen
class AddressSystem:
    """An Internal Spatial Reference record, joined to the external system."""

    record: Record
    crs: pyproj.CRS | None = None
    metres_per_unit: float = 1.0
    metres_per_z_unit: float = 1.0
    has_depths: bool = False
    """Whether Z is stored as a depth below a sounding datum."""
    dimension_formats: dict[str, str] = field(default_factory=dict)
    registration: Array | None = None
    """An affine matrix that takes the place of the scale factors and the origin."""

    @property
    def has_z(self) -> bool:
        """Whether addresses have a vertical component."""
        return self.record.get("SATP", "").startswith("3")

    @property
    def dimensions(self) -> int:
        """How many geospatial components an address has."""
        return 3 if self.has_z else 2

    @property
    def is_swapped(self) -> bool:
        """Whether X is the latitude or northing (Part 1 4.1.3.5.1)."""
        return self.record.get("XLBL", "").upper().startswith(("LAT", "NORTH"))

    @property
    def resolution(self) -> float | None:
        """The smallest distance that matters, in the layer's unit."""
        stated = abs(number(self.record.get("XHRS")) or 0) / self.metres_per_unit
        if stated and self.crs is not None and self.crs.is_geographic:
            return stated / assumptions.METRES_PER_DEGREE
        if stated:
            return stated
        step = abs(number(self.record.get("SFAX")) or 0) / self.metres_per_unit
        is_integer = "I" in self.record.get("HFMT", "").upper()
        return step if step and is_integer else None

    def stored(self, rows: iso8211.Rows) -> Array:
        """Read addresses as they are stored; NaN where one is unreadable."""
        labels = _axis_labels(rows, self.has_z)
        if len(labels) < 2:
            return np.full((len(rows), 2), np.nan)
        values = np.empty((len(rows), len(labels)))
        horizontal = self.record.get("HFMT", "")
        formats = (horizontal, horizontal, self.record.get("VFMT", horizontal))
        for axis, (label, form) in enumerate(zip(labels, formats)):
            values[:, axis] = components(rows[label], form)
        return values

    def coordinates(self, rows: iso8211.Rows) -> Array:
        """Read addresses as easting or longitude, northing or latitude, and metres up."""
        values = self.stored(rows)
        with np.errstate(all="ignore"):
            if self.registration is None:
                self._scale(values[:, 0], "X")
                self._scale(values[:, 1], "Y")
            else:
                values[:, :2] = values[:, :2] @ self.registration[:2] + self.registration[2]
            if values.shape[1] == 3:
                self._scale(values[:, 2], "Z")
                values[:, 2] *= self.metres_per_z_unit
            return self.from_external(values)

    def _scale(self, values: Array, axis: str) -> None:
        # Skipping the identity keeps every bit, the sign of zero too.
        scale = number(self.record.get(f"SFA{axis}"))
        if scale not in (None, 0, 1):
            values *= scale
        if origin := number(self.record.get(f"{axis}ORG")):
            values += origin

    def from_external(self, values: Array) -> Array:
        """Put addresses of the external system into the layer's axis order and unit."""
        if self.is_swapped:
            values[:, :2] = values[:, 1::-1].copy()
        if self.metres_per_unit != 1:
            values[:, :2] /= self.metres_per_unit
        if self.has_depths:
            values[:, 2:] = 0.0 - values[:, 2:]  # Negation would give -0.0.
        most = limits.COORDINATE
        if len(values) and not -most < values.min() <= values.max() < most:
            values[~(np.abs(values) < most).all(axis=1)] = np.nan
        return values

    def other_dimensions(self, rows: iso8211.Rows) -> list[str]:
        """List the labels of the nongeospatial components."""
        axes = _axis_labels(rows, self.has_z)
        return [label for label in rows.description.labels if label not in axes]


def number(text: str | None) -> float | None:
    """Read a real subfield; None if it is blank or no finite number."""
    try:
        value = float(text or "")
    except ValueError:
        return None
    return value if math.isfinite(value) else None


def whole_number(text: str | None) -> int | None:
    """Read an integer subfield; None if it is blank or unreadable."""
    value = number(text)
    return int(value) if value is not None and abs(value) < 2**53 else None


def binary_kind(form: str, width: int) -> str | None:
    """Give numpy's letter for a format such as BI32; None for a plain bit field."""
    form = form.upper()
    if form.startswith("BFP") and width in (4, 8):
        return "f"
    if form.startswith("BUI") and width < 8:
        return "u"
    if form.startswith("BI") and width <= 8:
        return "i"
    return None


def components(subfield: iso8211.Subfield, form: str) -> Array:
    """Read numbers in any component format; NaN where one is unreadable."""
    if not subfield.format.is_binary:
        return subfield.reals()[0]
    width = subfield.format.width or 0
    if width > 8:
        return np.full(len(subfield), np.nan)
    return subfield.binary(binary_kind(form, width) or "i")


def _axis_labels(rows: iso8211.Rows, has_z: bool) -> list[str]:
    labels = rows.description.labels
    axes = "XYZ" if has_z else "XY"
    if "X" in labels and "Y" in labels:
        return [axis for axis in axes if axis in labels]
    return labels[: len(axes)]


def address_system(reader: Reader, name: str, log: Log) -> AddressSystem:
    """Give the system of a module's addresses."""
    chosen = internal_reference_name(reader, name, log)
    return reader.once(("IREF", chosen), lambda own: _build(reader, chosen, own), log)


def internal_reference_name(reader: Reader, name: str, log: Log) -> str:
    """Name the IREF module that holds for a module. CATX chooses among several."""
    entries = reader.of_type("IREF")
    if not entries:
        return ""
    if any(entry.name == name for entry in entries):
        return name
    if len(entries) == 1:
        return entries[0].name
    if related := reader.related(name, "IREF"):
        return related[0].name
    message = f"CATX does not say which IREF holds for {name}; {entries[0].name} was used."
    log.add("warning", "iref-ambiguous", entries[0].path, message)
    return entries[0].name


def _build(reader: Reader, name: str, log: Log) -> AddressSystem:
    module = reader.module(name, log)
    if module is None or not len(module):
        message = (
            "The IREF module is missing or unreadable, so coordinates are as stored: unscaled, "
            "and with no CRS. Fetch the transfer again."
        )
        log.add("error", "no-scale", reader.location.label, message)
        return AddressSystem(record={})
    record = module.records[0]
    external = external_reference(reader, log)
    system = AddressSystem(
        record=record,
        crs=external.crs,
        metres_per_unit=external.metres_per_unit,
        metres_per_z_unit=reader.profile.metres_per_z_unit if reader.profile else 1.0,
        has_depths=datum_of_z(reader).is_sounding,
        dimension_formats={
            dimension.get("DMLB", ""): dimension.get("DFMT", "")
            for dimension in reader.records("DMDF")
        },
    )
    _check(module, system, log)
    if system.has_z:
        report_depths(reader, module.path, log)
    if number(record.get("SFAX")) and number(record.get("SFAY")):
        return system
    registration = _fit_registration(reader, module, system, log)
    if registration is not None:
        return replace(system, registration=registration)
    message = "There are no scale factors and no usable registration points, so coordinates are "
    if "I" in record.get("HFMT", "I").upper():
        log.add("error", "no-scale", module.path, message + "as stored, with no CRS.")
        return replace(system, crs=None, metres_per_unit=1.0)
    log.add("warning", "no-scale", module.path, message + "taken as stored.")
    return system


def _check(module: Module, system: AddressSystem, log: Log) -> None:
    record = system.record
    form = record.get("HFMT", "").upper()
    if form not in ("I", "R", "S") and not binary_kind(form, 4):
        message = f"The component format '{form}' is unknown; binary ones were read as integers."
        log.add("warning", "component-format", module.path, message)
    for label in ("XORG", "YORG", "ZORG", "SFAZ"):
        if record.get(label, "").strip("?") and number(record[label]) is None:
            message = f"{label} is '{record[label]}', no number, so coordinates may be misplaced."
            log.add("error", "no-scale", module.path, message)
    scale = abs(number(record.get("SFAX")) or 1)
    if system.metres_per_unit != 1 and f"{scale:.8e}".startswith("3.04800000"):
        message = (
            "The scale factor is that of the international foot, as Part 1 5.2.4.1 asks. If the "
            "source was in US survey feet, positions are off by 2 parts in a million."
        )
        log.add("warning", "foot", module.path, message)


def _fit_registration(
    reader: Reader, iref: Module, system: AddressSystem, log: Log
) -> Array | None:
    """Fit an affine transformation to the registration points; with two, scale and shift only."""
    entries = reader.related(iref.name, "RGIS") or reader.of_type("RGIS")
    module = reader.module(entries[0].name, log) if entries else None
    if module is None:
        return None
    outer = module.rows("EADS")
    inner = module.rows("IADS")
    if outer is None or inner is None or len(outer) != len(inner) or len(inner) < 2:
        return None
    source = system.stored(inner)[:, :2]
    target = system.stored(outer)[:, :2]
    if not (np.abs(np.hstack([source, target])) < limits.COORDINATE).all():
        return None
    offsets = source - source.mean(axis=0)
    spans = target - target.mean(axis=0)
    if np.linalg.matrix_rank(offsets) == 2:
        linear = np.linalg.lstsq(offsets, spans, rcond=None)[0]
    elif (squares := (offsets**2).sum(axis=0)).all():
        linear = np.diag((offsets * spans).sum(axis=0) / squares)
    else:
        return None
    residual = float(np.abs(offsets @ linear - spans).max())
    message = (
        f"Coordinates were fitted to {len(source)} registration points, within {residual:.3g}."
    )
    is_poor = residual > 1e-6 * float(np.abs(spans).max())
    log.add("warning" if is_poor else "note", "registration", module.path, message)
    return np.vstack([linear, target.mean(axis=0) - source.mean(axis=0) @ linear])


def read_addresses(reader: Reader, module: Module, tag: str, log: Log) -> tuple[Array, Array]:
    """Read an address field. Return coordinates and each record's count; 0 where it is damaged."""
    rows = module.rows(tag)
    system = address_system(reader, module.name, log)
    if rows is None:
        return np.zeros((0, system.dimensions)), np.zeros(len(module), np.int64)
    coordinates = system.coordinates(rows)
    counts = np.bincount(rows.records, minlength=len(module))
    unplaced = rows.records[np.isnan(coordinates[:, 0])]
    damaged = ascending_set(np.concatenate([rows.misfits, unplaced]))
    if len(damaged):
        message = f"The spatial address ({tag}) is unreadable, so the feature has no geometry."
        log.add("error", "bad-address", module.path, message, module.ids[damaged])
        counts[damaged] = 0
        coordinates = coordinates[~np.isin(rows.records, damaged)]
    return coordinates, counts
