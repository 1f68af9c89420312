"""Choose the reader for whatever is given to the encoder."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from dataclasses import replace

from ..decoder import Transfer
from ..errors import UsageError
from ..model import Layer, Log, chosen_layers
from ..sources import VirtualFiles
from .containers import STANDARD_INPUT
from .files import FileReader
from .objects import is_frame, is_plain_frame, read_object
from .options import InputOptions
from .stand_ins import StagedSource, shown_as
from .transfers import read_transfer


def name_of(source: object) -> str:
    """Give the name by which messages and the lineage report know a source."""
    if isinstance(source, (str, os.PathLike)):
        path = os.fspath(source)
        return "standard input" if path in STANDARD_INPUT else path
    if isinstance(source, (Layer, StagedSource)):
        return source.name
    if isinstance(source, (list, tuple)):
        return ", ".join(os.path.basename(name_of(each)) for each in source)
    if isinstance(source, Mapping) and not isinstance(source, Transfer):
        return ", ".join(map(str, source))
    if hasattr(type(source), "GetDescription"):
        return str(source.GetDescription() or "layer")  # type: ignore[attr-defined]
    own_path = None if is_frame(source) else getattr(source, "path", None)
    return own_path if isinstance(own_path, str) else type(source).__name__


def read_input(
    source: object, options: InputOptions, virtual: VirtualFiles, log: Log
) -> list[Layer]:
    """Read a path, an open object, or a list or a dict of these."""
    reader = _SourceReader(options, virtual)
    layers = reader.read(source, options.layers, log)
    if options.table.flags and not reader.has_read_a_table:
        raise UsageError(
            f"{name_of(source)}: it has its own geometry, so the options for tables of coordinates "
            f"do not apply. Leave out {' and '.join(options.table.flags)}."
        )
    if options.drawing_unit and all(layer.shapes is None for layer in layers):
        raise UsageError(f"{name_of(source)}: it is no DXF drawing. Leave out --drawing-unit.")
    return layers


class _SourceReader:
    def __init__(self, options: InputOptions, virtual: VirtualFiles) -> None:
        self._options = options
        self._files = FileReader(options, virtual)
        self._has_read_a_frame = False

    @property
    def has_read_a_table(self) -> bool:
        return self._has_read_a_frame or self._files.has_read_a_table

    def read(self, source: object, wanted: Sequence[str], log: Log) -> list[Layer]:
        if isinstance(source, (str, os.PathLike)):
            return self._files.read(os.fspath(source), wanted, log)
        if isinstance(source, StagedSource):
            with shown_as(source.path, source.name, log) as own_log:
                return self._files.read(source.path, wanted, own_log)
        if isinstance(source, Transfer):
            return read_transfer(source, wanted, log)
        if isinstance(source, (list, tuple)):
            return [layer for each in source for layer in self.read(each, wanted, log)]
        if isinstance(source, Mapping):
            return self._named(source, wanted, log)
        self._has_read_a_frame |= is_plain_frame(source)
        return read_object(source, replace(self._options, layers=wanted), log)

    def _named(self, sources: Mapping[str, object], wanted: Sequence[str], log: Log) -> list[Layer]:
        if not sources or not all(isinstance(name, str) and name.strip() for name in sources):
            raise UsageError("A dict must have the layers' names as its keys, and at least one.")
        if isinstance(sources.get("type"), str) and {"features", "geometry"} & sources.keys():
            raise UsageError(
                "This dict is GeoJSON. Make it a frame with GeoDataFrame.from_features, or save it."
            )
        layers = []
        for name in chosen_layers(list(sources), wanted, name_of(sources)):
            source = sources[name]
            if is_frame(source):
                self._has_read_a_frame |= is_plain_frame(source)
                found = read_object(source, self._options, log, name=name)
            else:
                found = self.read(source, (), log)
            if len(found) != 1:
                raise UsageError(f"{name}: its source has {len(found)} layers, but only one name.")
            layers.append(replace(found[0], name=name))
        return layers
