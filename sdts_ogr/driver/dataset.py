"""A transfer and its layers, in the shape that GDAL asks of a Python driver."""

from __future__ import annotations

import sys
from collections.abc import Iterator, Mapping
from functools import cached_property
from typing import Any

import numpy as np

from ..arrays import Array
from ..crs import definition_of
from ..decoder import Options, Transfer, open_transfer
from ..errors import SdtsError, UsageError
from ..model import Finding, Layer, to_wkb, to_wkt
from .gdal import Gdal

_FIRST_WITH_WKB = 3_080_000
_FIRST_BATCH, _LARGEST_BATCH = 64, 1024
_CAPABILITIES = (
    *("RandomRead", "FastGetExtent", "FastSpatialFilter"),
    *("StringsAsUTF8", "CurveGeometries", "ZGeometries"),
)
_FLAGS = {"YES": True, "TRUE": True, "ON": True, "1": True}
_FLAGS.update(dict.fromkeys(("NO", "FALSE", "OFF", "0"), False))

FeatureDict = dict[str, Any]


class Dataset:
    """One open transfer."""

    def __init__(self, filename: str, open_options: Mapping[str, str], gdal: Gdal | None) -> None:
        options = _parse_options(open_options)
        self._gdal = gdal
        self._transfer = transfer = open_transfer(filename, options, gdal, self._report)
        transfer.require_layers()
        if options.strict:
            # Hosts differ in what they make of a failure later on, but all respect a failed open.
            list(transfer.values())
        self._layers = [DriverLayer(transfer, name, gdal) for name in transfer]

    def layer_count(self) -> int:
        """Count the layers. GDAL never frees those of a `layers` member."""
        return len(self._layers)

    def layer(self, index: int) -> DriverLayer | None:
        """Give a layer."""
        return self._layers[index] if index < len(self._layers) else None

    def metadata(self, domain: str | None = None) -> dict[str, str] | None:
        """Give the identification and the quality reports."""
        try:
            return None if domain else self._transfer.metadata
        except SdtsError as error:
            self._report(Finding("warning", "metadata", self._transfer.path, None, str(error)))
            return None

    def _report(self, finding: Finding) -> None:
        if self._gdal:
            (self._gdal.debug if finding.severity == "note" else self._gdal.warn)(str(finding))
        elif finding.severity != "note":
            print(f"Warning: {finding}", file=sys.stderr)


class DriverLayer:
    """One layer. It is decoded as soon as GDAL asks for more than its name."""

    def __init__(self, transfer: Transfer, name: str, gdal: Gdal | None) -> None:
        self.name = name
        self.spatial_filter_extent: list[float] | None = None
        self._transfer, self._gdal = transfer, gdal
        self._failure = ""

    @cached_property
    def _layer(self) -> Layer:
        try:
            return self._transfer[self.name]
        except SdtsError as error:
            self._failure = str(error)
            self._fail()
            return Layer(self.name, np.zeros(0, np.int64), [])

    def _fail(self) -> None:
        if self._gdal is None:
            raise SdtsError(self._failure)
        self._gdal.fail(self._failure)

    def fields(self) -> list[dict[str, str]]:
        """List the columns."""
        return [{"name": name, "type": kind} for name, kind in self._layer.fields.items()]

    def geometry_fields(self) -> list[dict[str, str | None]]:
        """Describe the geometry, if there is one."""
        layer = self._layer
        if layer.geometry_type is None:
            return []
        # pyogrio refuses a layer of mixed types that is declared to have Z.
        kind = layer.geometry_type.replace(" ", "") if layer.type_number else "Geometry"
        return [{"name": "", "type": kind, "srs": definition_of(layer.crs) if layer.crs else None}]

    def metadata(self, domain: str | None = None) -> dict[str, str] | None:
        """Give the description, and the columns' units and definitions."""
        return None if domain else dict(self._layer.metadata)

    def test_capability(self, name: str) -> bool:
        """Say what the layer is good at."""
        if name == "FastFeatureCount":
            return not (self.spatial_filter_extent or getattr(self, "attribute_filter", None))
        return name in _CAPABILITIES

    def feature_count(self, force: bool) -> int:
        """Count the features. GDAL does not ask while a filter is set."""
        return len(self._layer)

    def extent(self, force: bool) -> list[float] | None:
        """Give the bounds."""
        extent = None if self._layer.geometry is None else self._layer.geometry.extent()
        return list(extent) if extent else None

    def feature_by_id(self, identifier: int) -> FeatureDict | None:
        """Give one feature."""
        row = self._rows_by_id.get(identifier)
        return None if row is None else next(self._features(np.array([row])))

    @cached_property
    def _rows_by_id(self) -> dict[int, int]:
        return {identifier: row for row, identifier in enumerate(self._layer.ids.tolist())}

    def __iter__(self) -> Iterator[FeatureDict]:
        # A generator, because GDAL asks for the iterator before it stores a new filter.
        layer = self._layer
        if self._failure:
            self._fail()
        rows = np.arange(len(layer))
        if self.spatial_filter_extent and layer.geometry is not None:
            # Bounds narrow the search; GDAL then makes the exact test.
            bounds, window = layer.geometry.bounds, self.spatial_filter_extent
            rows = rows[(bounds[:, :2] <= window[2:]).all(1) & (bounds[:, 2:] >= window[:2]).all(1)]
        start, size = 0, _FIRST_BATCH
        while start < len(rows):
            yield from self._features(rows[start : start + size])
            start, size = start + size, min(8 * size, _LARGEST_BATCH)

    def _features(self, rows: Array) -> Iterator[FeatureDict]:
        """Make each feature only as GDAL asks for it, which spares the garbage collector."""
        whole, part = self._layer, self._layer.take(rows)
        shapes: list[Any] = [None] * len(rows)
        if part.geometry is not None and self._gdal and self._gdal.version >= _FIRST_WITH_WKB:
            shapes = to_wkb(part.geometry, whole.type_number).to_list()
        elif part.geometry is not None:
            shapes = to_wkt(part.geometry, whole.type_number)
        styles = whole.style_strings
        for row, identifier, fields, shape in zip(
            rows.tolist(), part.ids.tolist(), _fields(part), shapes
        ):
            feature = {"id": identifier, "fields": fields}
            if shape:
                feature["geometry_fields"] = {"": shape}
            if styles:
                feature["style"] = styles[row]
            yield feature


def _fields(part: Layer) -> list[dict[str, Any]]:
    """Give each feature's values. GDAL looks up each by name, so null ones are left out."""
    filled = [(column, np.flatnonzero(column.codes >= 0)) for column in part.columns]
    # Copying a dictionary that has its keys already is quicker than growing one.
    template = {column.name: None for column, rows in filled if len(rows) == len(part)}
    fields: list[dict[str, Any]] = [template.copy() for _ in range(len(part))]
    for column, rows in filled:
        name, values = column.name, column.pool[column.codes[rows]].tolist()
        owners = fields if name in template else map(fields.__getitem__, rows.tolist())
        for own, value in zip(owners, values):
            own[name] = value
    return fields


def _parse_options(given: Mapping[str, str]) -> Options:
    options = {key.upper(): value for key, value in given.items()}

    def choice(name: str, meanings: Mapping[str, bool]) -> bool:
        if name in options and options[name].upper() not in meanings:
            allowed = "ALL or DATA" if name == "TABLES" else "YES or NO"
            raise UsageError(f"The open option {name} takes {allowed}, not '{options[name]}'.")
        return name in options and meanings[options[name].upper()]

    return Options(
        raw=choice("RAW", _FLAGS),
        all_tables=choice("TABLES", {"ALL": True, "DATA": False}),
        dictionary=options.get("DICTIONARY"),
        encoding=options.get("ENCODING"),
        transfer=options.get("TRANSFER"),
        strict=choice("STRICT", _FLAGS),
        view=options.get("VIEW", "modules").lower(),
    )
