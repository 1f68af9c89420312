"""Write layers as one dataset: a file, or where the format has one layer to a file, a folder."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path

from ..frozen import frozen
from ..model import Layer, Log, unused_name
from .formats import GEOPACKAGE, GEOPARQUET, Format
from .outgoing_layer import OutgoingLayer

_LONGEST_NAME = 150


@frozen
class Dataset:
    """A dataset that is to be written. Any write that fails raises `OSError` or `DataError`."""

    path: Path
    format: Format
    metadata: Mapping[str, str]
    has_several_layers: bool
    source: str
    """The file that findings name."""

    def write(self, layers: Iterable[OutgoingLayer], log: Log) -> None:
        """Write it, at a path that is free."""
        if self.format == GEOPACKAGE:
            from .geopackage.database import write_geopackage

            write_geopackage(layers, self.metadata, self.path)
        elif self.format == GEOPARQUET:
            from .geoparquet import write_geoparquet

            for layer, path in self._placed(layers, log):
                write_geoparquet(layer, self.metadata, path, self.source, log)
        else:
            from .ogr import write_ogr

            write_ogr(self._placed(layers, log), self.format, self.metadata, self.source, log)

    def _placed(self, layers: Iterable[OutgoingLayer], log: Log) -> Iterator[tuple[Layer, Path]]:
        """Fit each layer to the format, and give it a file."""
        from .format_limits import fitted

        def warn(message: str) -> None:
            log.add("warning", "format-limit", self.source, message)

        names: list[str] = []
        for outgoing in layers:
            pieces = fitted(outgoing, self.format, warn)
            is_alone = len(pieces) == 1 and not self.has_several_layers
            for layer in pieces:
                if self.format.holds_layers or is_alone:
                    yield layer, self.path
                else:
                    names.append(unused_name(file_name(layer.name), names))
                    self.path.mkdir(exist_ok=True)
                    yield layer, self.path / (names[-1] + self.format.suffixes[0])


def file_name(text: str) -> str:
    """Make text from a file fit to be one part of a path."""
    plain = re.sub(r"[^\w.+ -]|^[. -]|[. ]$", "_", text)
    return plain.encode()[:_LONGEST_NAME].decode(errors="ignore") or "_"
