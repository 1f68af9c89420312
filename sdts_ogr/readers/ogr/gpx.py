"""The extensions of a GPX file, such as depth and heart rate. GDAL keeps only some of them."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from xml.etree import ElementTree

from ...model import Column, Log
from ..text_types import typed_column

_LAYERS = {
    "wpt": "waypoints",
    "rte": "routes",
    "trk": "tracks",
    "rtept": "route_points",
    "trkpt": "track_points",
}


class Extensions:
    """The values in each feature's `extensions`, by layer."""

    def __init__(self, path: str, log: Log) -> None:
        self._path = path
        self._log = log
        self._prefixes: dict[str, str] = {}
        self._counts = dict.fromkeys(_LAYERS.values(), 0)
        self._values: dict[str, dict[str, dict[int, str]]] = {name: {} for name in self._counts}
        try:
            self._parse()
        except (ElementTree.ParseError, OSError, ValueError, RecursionError) as error:
            self._values.clear()
            self._warn(f"Its extensions, if it has any, could not be read ({error}).")

    def columns(self, layer: str, count: int, taken: Sequence[str]) -> list[Column]:
        """Give a column for each value that GDAL has not given under the same name."""
        values = self._values.get(layer, {})
        new = {name: cells for name, cells in values.items() if name not in taken}
        if new and count != self._counts[layer]:
            self._warn(f"The extensions of {layer} ({', '.join(new)}) were not kept.")
            return []
        return [_column(name, cells, count) for name, cells in new.items()]

    def _parse(self) -> None:
        for event, item in ElementTree.iterparse(self._path, events=("start-ns", "end")):
            if event == "start-ns":
                prefix, namespace = item
                self._prefixes.setdefault(namespace, prefix)
                continue
            tag = item.tag.rpartition("}")[2]
            if tag in _LAYERS:
                self._take(_LAYERS[tag], item)
                item.clear()
            elif tag in ("trkseg", "gpx") and any(self._leaves(item)):
                self._warn("Extensions of a track segment or of the whole file were not kept.")

    def _take(self, layer: str, element: ElementTree.Element) -> None:
        row = self._counts[layer]
        self._counts[layer] += 1
        for name, text in self._leaves(element):
            cells = self._values[layer].setdefault(name, {})
            cells[row] = f"{cells[row]}; {text}" if row in cells else text

    def _leaves(self, element: ElementTree.Element) -> Iterator[tuple[str, str]]:
        for each in element.iterfind("{*}extensions//*"):
            namespace, _, tag = each.tag.lstrip("{").rpartition("}")
            prefix = self._prefixes.get(namespace, "")
            name = f"{prefix}_{tag}" if prefix else tag
            if text := (each.text or "").strip():
                yield name, text
            for key, value in each.items():
                yield f"{name}_{key.rpartition('}')[2]}", value

    def _warn(self, message: str) -> None:
        self._log.add("warning", "extensions-lost", self._path, message)


def _column(name: str, cells: dict[int, str], count: int) -> Column:
    texts = [cells.get(row, "") for row in range(count)]
    return typed_column(name, lambda: [texts])
