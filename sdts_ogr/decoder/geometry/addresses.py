"""From stored spatial addresses to coordinates in the layer's CRS (Part 1 5.2.4)."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np
import pyproj

from ... import iso8211, limits
from ...arrays import Array
from ...model import Log
from ...standard import assumptions
from ..global_modules.reference import external_reference
from ..module import Module, Record
from ..reader import Reader

_AXES = "XYZ"


@dataclass(frozen=True)
class AddressSystem:
    """An Internal Spatial Reference record, joined to the external system."""

    record: Record
    crs: pyproj.CRS | None
    metres_per_unit: float
    metres_per_z_unit: float
    dimension_formats: dict[str, str]
    registration: Array | None = None
    """An affine matrix that takes the place of the scale factors and the origin."""

    @property
    def has_z(self) -> bool:
        """Whether addresses have a vertical component."""
        return self.record.get("SATP", "").startswith("3")

    @property
    def is_swapped(self) -> bool:
        """Whether X is the latitude or northing (Part 1 4.1.3.5.1)."""
        return self.record.get("XLBL", "").upper().startswith(("LAT", "NORTH"))

    @property
    def resolution(self) -> float | None:
        """The smallest distance that matters, in the layer's unit."""
        stated = abs(number(self.record.get("XHRS")) or 0) / self.metres_per_unit
        if self.crs is not None and self.crs.is_geographic:
            stated /= assumptions.METRES_PER_DEGREE
        is_integer = "I" in self.record.get("HFMT", "").upper()
        step = abs(number(self.record.get("SFAX")) or 0) / self.metres_per_unit
        return stated or (step if is_integer else 0) or None

    def stored(self, rows: iso8211.Rows) -> Array:
        """Read addresses as they are stored; NaN where one is unreadable."""
        labels = _axis_labels(rows, self.has_z)
        if len(labels) < 2:
            return np.full((len(rows), 2), np.nan)
        values = np.empty((len(rows), len(labels)))
        for axis, label in enumerate(labels):
            form = self.record.get("VFMT" if axis == 2 else "HFMT") or self.record.get("HFMT", "")
            values[:, axis] = components(rows[label], form)
        return values

    def coordinates(self, rows: iso8211.Rows) -> Array:
        """Read addresses as easting or longitude, northing or latitude, and metres."""
        values = self.stored(rows)
        with np.errstate(all="ignore"):
            for axis in range(2 if self.registration is not None else 0, values.shape[1]):
                scale = number(self.record.get(f"SFA{_AXES[axis]}"))
                # Skipping the identity keeps every bit, the sign of zero too.
                if scale not in (None, 0, 1):
                    values[:, axis] *= scale
                if origin := number(self.record.get(f"{_AXES[axis]}ORG")):
                    values[:, axis] += origin
            if self.registration is not None:
                values[:, :2] = values[:, :2] @ self.registration[:2] + self.registration[2]
            values[:, 2:] *= self.metres_per_z_unit
            return self.from_external(values)

    def from_external(self, values: Array) -> Array:
        """Put addresses of the external system into the layer's axis order and unit."""
        if self.is_swapped:
            values[:, :2] = values[:, 1::-1].copy()
        if self.metres_per_unit != 1:
            values[:, :2] /= self.metres_per_unit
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
    if form.startswith("BFP"):
        return "f" if width in (4, 8) else None
    if form.startswith("BUI"):
        return "u" if width < 8 else None
    return "i" if form.startswith("BI") and width <= 8 else None


def components(subfield: iso8211.Subfield, form: str) -> Array:
    """Read numbers in any component format; NaN where one is unreadable."""
    if not subfield.format.is_binary:
        return subfield.reals()[0]
    width = subfield.format.width or 0
    kind = binary_kind(form, width) or ("i" if width <= 8 else None)
    return subfield.binary(kind) if kind else np.full(len(subfield), np.nan)


def _axis_labels(rows: iso8211.Rows, has_z: bool) -> list[str]:
    labels = rows.description.labels
    if "X" in labels and "Y" in labels:
        return [axis for axis in _AXES[: 2 + has_z] if axis in labels]
    return labels[: 2 + has_z]


def address_system(reader: Reader, name: str, log: Log) -> AddressSystem:
    """Give the system of a module's addresses. CATX chooses among several."""
    entries = reader.of_type("IREF")
    if len(entries) > 1 and name not in (entry.name for entry in entries):
        related = reader.related(name, "IREF")
        if not related:
            message = f"CATX does not say which IREF holds for {name}; {entries[0].name} was used."
            log.add("warning", "iref-ambiguous", entries[0].path, message)
        entries = related or entries
    chosen = next((e.name for e in entries if e.name == name), entries[0].name if entries else "")
    return reader.once(("IREF", chosen), lambda own: _build(reader, chosen, own), log)


def _build(reader: Reader, name: str, log: Log) -> AddressSystem:
    module = reader.module(name, log)
    if module is None or not len(module):
        message = (
            "The IREF module is missing or unreadable, so coordinates are as stored: unscaled, "
            "and with no CRS. Fetch the transfer again."
        )
        log.add("error", "no-scale", reader.location.label, message)
        return AddressSystem({}, None, 1.0, 1.0, {})
    record, external = module.records[0], external_reference(reader, log)
    formats = {r.get("DMLB", ""): r.get("DFMT", "") for r in reader.records("DMDF")}
    z_unit = reader.profile.metres_per_z_unit if reader.profile else 1.0
    system = AddressSystem(record, external.crs, external.metres_per_unit, z_unit, formats)
    _check(module, system, log)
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
    outer, inner = module.rows("EADS"), module.rows("IADS")
    if outer is None or inner is None or len(outer) != len(inner) or len(inner) < 2:
        return None
    source, target = system.stored(inner)[:, :2], system.stored(outer)[:, :2]
    if not (np.abs(np.hstack([source, target])) < limits.COORDINATE).all():
        return None
    offsets, spans = source - source.mean(axis=0), target - target.mean(axis=0)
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
    if rows is None:
        has_z = address_system(reader, module.name, log).has_z
        return np.zeros((0, 2 + has_z)), np.zeros(len(module), np.int64)
    coordinates = address_system(reader, module.name, log).coordinates(rows)
    counts = np.bincount(rows.records, minlength=len(module))
    damaged = np.union1d(rows.misfits, rows.records[np.isnan(coordinates[:, 0])])
    if len(damaged):
        message = f"The spatial address ({tag}) is unreadable, so the feature has no geometry."
        log.add("error", "bad-address", module.path, message, module.ids[damaged])
        counts[damaged] = 0
        coordinates = coordinates[~np.isin(rows.records, damaged)]
    return coordinates, counts
