"""The addresses of the copied objects: untouched where possible, and else like any layer's."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...arrays import Array, counts_of, offsets_of, take_runs
from ...crs import UnsupportedCrsError, describe
from ...decoder import AddressSystem, Module, address_system, number, vertical_reference
from ...frozen import frozen
from ...model import Geometry, Kind, Layer, Log
from ...standard import LEVEL_1_SYSTEMS, NO_SYSTEM, Role, conventions
from ..geometry.addresses import Frame, frame_around
from ..geometry.modules import Addresses
from ..preparation.reference import Reference, with_one_reference
from ..records import Values
from ..settings import Settings
from .selection import OBJECT_TAGS
from .source import Piece, Source

_FIT_32_BITS = ("BI8", "BI16", "BI24", "BI32", "BUI8", "BUI16", "BUI24")
_RESOLUTIONS = ("XHRS", "YHRS", "VRES")


@frozen
class _Field:
    """One address field of one piece."""

    piece: Piece
    tag: str
    system: AddressSystem
    counts: Array
    points: Layer


@frozen
class _Grid:
    """How an IREF stores addresses, in metres or degrees. Z is None where there is none."""

    format: str
    plane: tuple[float, ...]
    """The two scales, then the two origins."""
    height: tuple[float, float] | None


class _KeptFrame(Frame):
    """The source's own scale and origin, so that every stored number stays the same."""

    def keep(self, grid: _Grid, stated: Values, metres_per_z_unit: float) -> None:
        self.format = grid.format
        self.is_integer = grid.format == "BI32"
        z_scale, z_origin = grid.height or (metres_per_z_unit, 0.0)
        self.scale = np.array([*grid.plane[:2], z_scale / metres_per_z_unit])
        self.origin = np.array([*grid.plane[2:], z_origin / metres_per_z_unit])
        self._stated = stated

    @property
    def resolutions(self) -> Array:
        return np.abs(super().resolutions)

    def stored(self, points: Array) -> Array:
        return np.rint(self.in_steps(points)) if self.is_integer else points

    def record(self, dimensions: int) -> Values:
        record = {**super().record(dimensions), "XHRS": None, "YHRS": None}
        labels = _RESOLUTIONS[:dimensions]
        return {**record, **{each: self._stated[each] for each in labels if each in self._stated}}


class Coordinates:
    """The reference and the frame of the copy, and each piece's addresses in them."""

    def __init__(self, sources: Sequence[Source], settings: Settings, log: Log) -> None:
        kept = _kept_reference(sources, settings)
        self.is_reference_kept = kept is not None
        fields = [each for source in sources for each in _fields(source, kept is not None)]
        layers = [each.points for each in fields]
        if kept is None:
            layers, self.reference = _in_one_reference(layers, settings, log)
        else:
            self.reference = kept
        frame = None
        if all(map(_is_unmoved, fields, layers)):
            frame = _kept_frame(fields, self.reference, settings)
        self.frame = frame or frame_around(layers, self.reference.system, settings, log)
        self._addresses: dict[Piece, dict[str, Addresses]] = {}
        for each, layer in zip(fields, layers):
            addresses = Addresses(points=self.frame.stored(layer.points()), counts=each.counts)
            self._addresses.setdefault(each.piece, {})[each.tag] = addresses
        self._usual_dimensions = layers[0].points().shape[1] if layers else 2

    def addresses(self, piece: Piece) -> dict[str, Addresses]:
        """Give a piece's address fields by tag, as they are stored."""
        return self._addresses.get(piece, {})

    def dimensions(self, source: Source, piece: Piece) -> int:
        """Give the size of a piece's addresses; if it has none, of those of its layer."""
        same_layer = [other for other in source.pieces if other.theme == piece.theme]
        for each in [piece, *same_layer]:
            for addresses in self.addresses(each).values():
                return int(addresses.points.shape[1])
        return int(self._usual_dimensions)


def _fields(source: Source, as_stored: bool) -> list[_Field]:
    fields = []
    for piece, module in source.filled(*OBJECT_TAGS):
        for spec in module.spec.fields:
            if spec.role is Role.ADDRESS and (
                field := _field(source, piece, module, spec.tag, as_stored)
            ):
                fields.append(field)
    return fields


def _field(
    source: Source, piece: Piece, module: Module, tag: str, as_stored: bool
) -> _Field | None:
    rows = module.rows(tag)
    if rows is None or not len(rows):
        return None
    system = address_system(source.reader, module.name, Log() if as_stored else source.log)
    if as_stored:
        system = replace(system, metres_per_unit=1.0, has_depths=False)
    offsets = offsets_of(np.bincount(rows.records, minlength=len(module)))
    chosen, bounds = take_runs(offsets, piece.records)
    coordinates = system.coordinates(rows)[chosen]
    points = Layer(
        name=piece.origin,
        ids=np.arange(len(coordinates)) + 1,
        columns=[],
        geometry=Geometry.of_paths(Kind.POINT, coordinates, np.ones(len(coordinates), np.int64)),
        crs=system.crs,
        metadata={**vertical_reference(source.reader), conventions.Z_UNIT_KEY: conventions.Z_UNIT},
    )
    return _Field(piece=piece, tag=tag, system=system, counts=counts_of(bounds), points=points)


def _is_unmoved(field: _Field, layer: Layer) -> bool:
    """Whether a field's external coordinates in the copy are those of the source."""
    is_as_stored = field.system.metres_per_unit == 1 and not field.system.has_depths
    return is_as_stored and np.array_equal(field.points.points(), layer.points())


def _in_one_reference(
    layers: Sequence[Layer], settings: Settings, log: Log
) -> tuple[list[Layer], Reference]:
    placed, reference = with_one_reference(layers, settings, log)
    reference.steps = list(dict.fromkeys(reference.steps))
    return placed, reference


def _kept_reference(sources: Sequence[Source], settings: Settings) -> Reference | None:
    """Give the sources' own external reference, if they agree and no other was asked for."""
    options = settings.coordinates
    if options.source_crs or options.target_crs or options.z_unit:
        return None
    if options.vertical_datum or settings.metadata.vertical_datum:
        return None
    first, *others = [_own_reference(source) for source in sources]
    is_permitted = first is not None and first.system in settings.profile.reference_systems
    return first if is_permitted and all(other == first for other in others) else None


def _own_reference(source: Source) -> Reference | None:
    record = next(iter(source.reader.records("XREF")), {})
    system = record.get("RSNM", "").upper()
    reference = Reference(
        system=system if system in LEVEL_1_SYSTEMS else NO_SYSTEM,
        datum=record.get("HDAT", ""),
        zone=record.get("ZONE", ""),
        documentation=record.get("RDOC", ""),
        vertical_datum=record.get("VDAT", ""),
        sounding_datum="" if "VDAT" in record else record.get("SDAT", ""),
    )
    crs = source.transfer.crs
    if crs is None:  # What we cannot resolve another reader may, if it is stated in full.
        is_whole = reference.datum and (reference.zone or system == "GEO")
        return reference if is_whole or reference.system == NO_SYSTEM else None
    try:
        description = describe(crs)
    except UnsupportedCrsError:
        return reference
    if description.system != reference.system:
        return None
    return replace(reference, zone=description.zone, system_name=crs.name)


def _kept_frame(fields: Sequence[_Field], reference: Reference, settings: Settings) -> Frame | None:
    """Give the frame that all addresses are in already, if the profile permits it."""
    grids = [_grid(each.system) for each in fields]
    known = [grid for grid in grids if grid is not None]
    if settings.coordinates.resolution or not known or len(known) < len(grids):
        return None
    heights = {grid.height for grid in known if grid.height}
    if len({(grid.format, grid.plane) for grid in known}) > 1 or len(heights) > 1:
        return None
    if known[0].format not in settings.profile.coordinate_formats:
        return None
    frame = _KeptFrame([each.points.points() for each in fields], reference.system, settings)
    frame.keep(
        grid=replace(known[0], height=next(iter(heights), None)),
        stated=_coarsest_resolutions(fields),
        metres_per_z_unit=settings.profile.metres_per_z_unit,
    )
    return frame


def _grid(system: AddressSystem) -> _Grid | None:
    if system.registration is not None or system.is_swapped:
        return None
    record = system.record
    formats = {record.get("HFMT", "").upper()}
    plane = (_scale(record, "X"), _scale(record, "Y"), _origin(record, "X"), _origin(record, "Y"))
    height = None
    if system.has_z:
        formats.add(record.get("VFMT", "").upper())
        unit = system.metres_per_z_unit
        height = (_scale(record, "Z") * unit, _origin(record, "Z") * unit)
    if formats.issubset(_FIT_32_BITS):
        return _Grid(format="BI32", plane=plane, height=height)
    if formats == {"BFP64"} and plane == (1, 1, 0, 0) and height in (None, (1, 0)):
        return _Grid(format="BFP64", plane=plane, height=height)
    return None


def _scale(record: Values, axis: str) -> float:
    return number(record.get(f"SFA{axis}")) or 1.0


def _origin(record: Values, axis: str) -> float:
    return number(record.get(f"{axis}ORG")) or 0.0


def _coarsest_resolutions(fields: Sequence[_Field]) -> Values:
    stated = {}
    for label in _RESOLUTIONS:
        if largest := max(abs(number(each.system.record.get(label)) or 0) for each in fields):
            stated[label] = largest
    return stated
