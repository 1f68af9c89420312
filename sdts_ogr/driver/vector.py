"""A transfer and its layers, in the shape that GDAL asks of a Python driver."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from ..arrays import Array
from ..crs import definition_of
from ..decoder import MODULES_VIEW, Transfer
from ..errors import SdtsError
from ..model import FieldType, Layer, to_wkb, to_wkt
from .gdal import Gdal
from .reporter import Reporter

_FIRST_WITH_WKB = 3_080_000
_FIRST_BATCH, _LARGEST_BATCH = 64, 1024
_CAPABILITIES = (
    "CurveGeometries",
    "FastGetExtent",
    "FastSpatialFilter",
    "IgnoreFields",  # It binds a driver to nothing, and fiona chooses no columns without it.
    "RandomRead",
    "StringsAsUTF8",
    "ZGeometries",
)

FeatureDict = dict[str, Any]


class VectorDataset:
    """One open transfer."""

    def __init__(self, transfer: Transfer, reporter: Reporter, gdal: Gdal | None) -> None:
        transfer.require_layers()
        if transfer.reader.options.strict:
            # Hosts differ in what they make of a failure later on, but all respect a failed open.
            list(transfer.values())
        self._transfer = transfer
        self._reporter = reporter
        takes_wkb = gdal is not None and gdal.version >= _FIRST_WITH_WKB
        self._layers = [VectorLayer(transfer, name, reporter, takes_wkb) for name in transfer]
        reporter.flush()

    def layer_count(self) -> int:
        """Count the layers. GDAL never frees those of a `layers` member."""
        return len(self._layers)

    def layer(self, index: int) -> VectorLayer | None:
        """Give a layer."""
        return self._layers[index] if index < len(self._layers) else None

    def metadata(self, domain: str | None = None) -> dict[str, str] | None:
        """Give the identification and the quality reports."""
        if domain:
            return None
        try:
            return self._transfer.metadata
        except SdtsError as error:
            self._reporter.warn(str(error))
            return None
        finally:
            self._reporter.flush()

    def close(self) -> None:
        """Raise the warnings of layers of which only the fields were asked for."""
        self._reporter.flush()


class VectorLayer:
    """One layer. It is decoded as soon as GDAL asks for more than its name."""

    def __init__(self, transfer: Transfer, name: str, reporter: Reporter, takes_wkb: bool) -> None:
        self.name = name
        self.spatial_filter_extent: list[float] | None = None
        self.attribute_filter: str | None = None
        self._transfer = transfer
        self._reporter = reporter
        self._takes_wkb = takes_wkb
        self._failure = ""

    @cached_property
    def _layer(self) -> Layer:
        try:
            return self._transfer[self.name]
        except SdtsError as error:
            self._failure = str(error)
            self._reporter.fail(self._failure)
            return Layer(name=self.name, ids=np.zeros(0, np.int64), columns=[])

    def _reported_layer(self) -> Layer:
        """Give the layer at a moment when its warnings may be raised."""
        layer = self._layer
        self._reporter.flush()
        return layer

    def fields(self) -> list[dict[str, str]]:
        """List the columns."""
        types = self._layer.fields
        if self._transfer.view == MODULES_VIEW:
            for column in self._layer.columns:
                # Census files declare such columns, and ogr2ogr would refuse to write Shapefile.
                if column.type is FieldType.BINARY and (column.codes < 0).all():
                    types[column.name] = FieldType.STRING.value
        return [{"name": name, "type": kind} for name, kind in types.items()]

    def geometry_fields(self) -> list[dict[str, str | None]]:
        """Describe the geometry, if there is one."""
        layer = self._layer
        if layer.geometry is None or layer.geometry_type is None:
            return []
        if layer.declared_type:
            kind = layer.geometry_type.replace(" ", "")
        elif layer.geometry.kinds_present():
            kind = "Geometry"  # pyogrio refuses a layer of mixed types that is declared to have Z.
        else:
            return []  # Composites that stand for whole modules. Some formats need a type.
        return [{"name": "", "type": kind, "srs": definition_of(layer.crs) if layer.crs else None}]

    def metadata(self, domain: str | None = None) -> dict[str, str] | None:
        """Give the description, and the columns' units and definitions."""
        return None if domain else dict(self._layer.metadata)

    def test_capability(self, name: str) -> bool:
        """Say what the layer is good at."""
        if name == "FastFeatureCount":
            return not (self.spatial_filter_extent or self.attribute_filter)
        return name in _CAPABILITIES

    def feature_count(self, force: bool) -> int:
        """Count the features. GDAL does not ask while a filter is set."""
        return len(self._reported_layer())

    def extent(self, force: bool) -> list[float] | None:
        """Give the bounds."""
        geometry = self._reported_layer().geometry
        extent = None if geometry is None else geometry.extent()
        return list(extent) if extent else None

    def feature_by_id(self, identifier: int) -> FeatureDict | None:
        """Give one feature."""
        row = self._rows_by_id.get(identifier)
        return None if row is None else next(self._features(np.array([row])))

    @cached_property
    def _rows_by_id(self) -> dict[int, int]:
        identifiers = self._reported_layer().ids.tolist()
        return {identifier: row for row, identifier in enumerate(identifiers)}

    def __iter__(self) -> Iterator[FeatureDict]:
        # A generator, because GDAL asks for the iterator before it stores a new filter.
        rows = _rows_near(self._reported_layer(), self.spatial_filter_extent)
        if self._failure:
            self._reporter.fail(self._failure)
        start = 0
        size = _FIRST_BATCH
        while start < len(rows):
            yield from self._features(rows[start : start + size])
            start += size
            size = min(8 * size, _LARGEST_BATCH)

    def _features(self, rows: Array) -> Iterator[FeatureDict]:
        """Make each feature only as GDAL asks for it, which spares the garbage collector."""
        part = self._layer.take(rows)
        styles = self._layer.style_strings
        for row, identifier, fields, geometry in zip(
            rows.tolist(), part.ids.tolist(), _fields(part), self._geometries(part)
        ):
            feature = {"id": identifier, "fields": fields}
            if geometry:
                feature["geometry_fields"] = {"": geometry}
            if styles:
                feature["style"] = styles[row]
            yield feature

    def _geometries(self, part: Layer) -> Sequence[bytes | str | None]:
        if part.geometry is None:
            return [None] * len(part)
        if self._takes_wkb:
            return to_wkb(part.geometry, self._layer.type_number).to_list()
        return to_wkt(part.geometry, self._layer.type_number)


def _rows_near(layer: Layer, window: Sequence[float] | None) -> Array:
    """Narrow a search by the features' bounds. GDAL then makes the exact test."""
    if not window or layer.geometry is None:
        return np.arange(len(layer))
    lower, upper = layer.geometry.bounds[:, :2], layer.geometry.bounds[:, 2:]
    return np.flatnonzero((lower <= window[2:]).all(1) & (upper >= window[:2]).all(1))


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
