"""An open transfer, and the cache that lets a second open skip the decoding."""

from __future__ import annotations

import os
import threading
from collections import OrderedDict
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, TypeVar

import pyproj

from ..errors import DataError, LimitError
from ..model import Finding, Layer, Log, Raster, chosen_layers
from ..sources import FileSystem, Location, VirtualFiles, select_transfer
from ..standard import Family
from .features.names import module_merge_name
from .global_modules.catalog import Entry
from .global_modules.description import dataset_metadata
from .global_modules.dictionary import dictionary_of
from .global_modules.reference import external_reference
from .layers import build_layer, describe_module, themes_of
from .options import FEATURES_VIEW, MODULES_VIEW, Options
from .rasters import Grid, read_grids, read_raster
from .reader import Reader

if TYPE_CHECKING:
    from .features.view import PlannedLayer

T = TypeVar("T")
_ORDER = ("LINE", "POLY", "NE", "ARC", "PNTS", "RING", "COMP", "ATPR", "ATSC")
_MAIN_KINDS = 3
_CACHED_TRANSFERS = 8
_cache: OrderedDict[tuple[str, str, Options], Decoding] = OrderedDict()
_cache_lock = threading.Lock()


class Decoding:
    """The decoded state of a transfer, which all who have it open share."""

    def __init__(self, location: Location, options: Options, system: FileSystem) -> None:
        self.reader = reader = Reader(location, options, system)
        self.lock = threading.RLock()  # QGIS reads from several threads.
        self.log = Log()
        readable = [entry for entry in reader.entries.values() if entry.header and entry.spec]
        self.sources = {e.name: reader for e in sorted(readable, key=_rank) if e.is_layer}
        if options.dictionary:
            dictionary_of(reader, self.log)
        if options.all_tables:
            others = (e for e in readable if e.spec and e.spec.family is not Family.RASTER)
            self.sources.update({entry.name: reader for entry in others})
            if external := dictionary_of(reader, self.log).external:
                for entry in external.of_type("DDDF", "DDOM"):
                    self.sources.setdefault(entry.name, external)
        for entry in reader.entries.values():
            _report_entry(entry, self.log)
        self.log.extend(reader.catalog_findings)


class Transfer(Mapping[str, Layer]):
    """A transfer's layers by name. Each is decoded when it is first asked for.

    docs/python.md names the members that are public.
    """

    def __init__(
        self,
        decoding: Decoding,
        report: Callable[[Finding], None] | None = None,
        view: str | None = None,
    ) -> None:
        self._decoding = decoding
        self._report = report
        self.reader = decoding.reader
        self.view = view or decoding.reader.options.view
        self.findings: list[Finding] = []
        """What has been found so far, in opening and in what was read since."""
        self._note(decoding.log)

    def __enter__(self) -> Transfer:
        return self

    def __exit__(self, *_: object) -> None:
        """Do nothing: no file stays open."""

    def __repr__(self) -> str:
        return f"<Transfer {self.path}: {', '.join(self)}>"

    def __iter__(self) -> Iterator[str]:
        return iter(self._names)

    def __len__(self) -> int:
        return len(self._names)

    def __contains__(self, name: object) -> bool:
        return name in self._names

    def __getitem__(self, name: str) -> Layer:
        if name not in self:
            raise KeyError(name)
        if name not in self._features:
            return self._once(("layer", name), lambda log: self._module_layer(name, log))

        def build(log: Log) -> Layer:
            layer = replace(self._features[name].build(), name=name)
            log.extend(layer.findings)
            return layer

        return self._once(("features", name), build)

    @cached_property
    def _features(self) -> dict[str, PlannedLayer]:
        """The layers of the features view, if that is the view."""
        if self.view != FEATURES_VIEW:
            return {}
        from .features.view import plan_view

        def build(log: Log) -> dict[str, PlannedLayer]:
            return plan_view(self.reader, lambda name: self._module_layer(name, Log()), log)

        return self._once("features", build)

    @cached_property
    def _names(self) -> dict[str, None]:
        sources = self._decoding.sources
        if self.view != FEATURES_VIEW:
            return dict.fromkeys(sources)
        tables = [name for name, reader in sources.items() if not reader.entries[name].is_layer]
        return dict.fromkeys([*self._features, *tables])

    def _module_layer(self, name: str, log: Log) -> Layer:
        reader = self._decoding.sources[name]
        module = reader.module(name)
        assert module is not None
        layer = reader.once(("layer", name), lambda _: build_layer(reader, module), log)
        log.extend(layer.findings)
        return layer

    def in_view(self, view: str) -> Transfer:
        """Show the same decoding in a view. What either finds, both have found."""
        other = Transfer(self._decoding, view=view)
        other.findings = self.findings
        other._report = self._report
        return other

    @property
    def path(self) -> str:
        """The catalog file, or what stands for it."""
        return self.reader.location.label

    @cached_property
    def metadata(self) -> dict[str, str]:
        """Identification, global attributes and the quality reports."""
        return dict(self._once("metadata", lambda _: dataset_metadata(self.reader)))

    @property
    def crs(self) -> pyproj.CRS | None:
        """The coordinate system, if it can be resolved."""
        return self._once("crs", lambda log: external_reference(self.reader, log).crs)

    @property
    def kind(self) -> str:
        """`vector`, `raster`, or `dictionary` for a master data dictionary."""
        entries = self.reader.entries.values()
        if self.reader.of_type("RSDF", "CELL"):
            has_objects = any(
                e.header and e.spec and e.spec.family is Family.OBJECT for e in entries
            )
            return "vector" if has_objects else "raster"
        has_layers = any(entry.is_layer for entry in entries)
        return "dictionary" if not has_layers and self.reader.of_type("DDDF", "DDOM") else "vector"

    def raster(self, name: str | None = None) -> Raster:
        """Read an elevation model: the first raster layer, or that of the named Cell module."""
        grids = [grid for grid in self.grids() if name in (None, grid.name)]
        if not grids:
            raise DataError(f"{self.path}: it holds no raster{f' named {name}' if name else ''}.")
        return self._once(("raster", name), lambda log: read_raster(self.reader, grids[0], log))

    def grids(self) -> list[Grid]:
        """Describe the raster layers."""
        return self._once("grids", lambda log: read_grids(self.reader, log))

    def description(self, name: str) -> str:
        """Say what a layer holds, without decoding it."""
        if name in self._features:
            return self._features[name].description
        with self._decoding.lock:
            return describe_module(self._decoding.sources[name], name)

    def themes(self) -> dict[str, str]:
        """Give the theme of each module that has one."""
        return self._once("themes", lambda _: themes_of(self.reader))

    def matching(self, name: str) -> list[str]:
        """List the layers that a person means by a name, or by the name of a merged layer."""
        if name in self:
            return [name]
        same = [each for each in self if each.upper() == name.upper()]
        if same or self.view == FEATURES_VIEW:
            return same
        return [each for each in self if merge_name(self, each) == name.lower()]

    def choose(self, names: Iterable[str]) -> list[str]:
        """Check layer names that a person gave, in any case. None stands for all."""
        wanted = [each for name in names for each in self.matching(name) or [name]]
        return chosen_layers(present=list(self), wanted=wanted, source=self.path)

    def require_layers(self) -> None:
        """Say what this transfer is, if it has nothing for a vector driver."""
        if len(self) and (self.kind == "vector" or self.reader.options.all_tables):
            return
        raise DataError(f"{self.path}: {self._why_no_layers()}")

    def _why_no_layers(self) -> str:
        if self.kind == "raster":
            return (
                "it is a raster elevation model (DEM), and has no vector layers. Open it as a "
                "raster, or convert it with: sdts-ogr convert SOURCE dem.tif"
            )
        if self.kind == "dictionary":
            return (
                "it is a master data dictionary, and holds no map. Open a transfer with "
                "DICTIONARY= set to it, or see its tables with TABLES=ALL."
            )
        causes = [each.message for each in self.findings if each.left_out][:3]
        if self._decoding.sources:
            return " ".join(["it has no features. The modules view shows what it holds.", *causes])
        return " ".join(["it has no readable object or attribute module.", *causes])

    def _once(self, key: object, build: Callable[[Log], T]) -> T:
        log = Log()
        try:
            with self._decoding.lock:
                result = self.reader.once(("transfer", key), build, log)
        except MemoryError:
            raise LimitError(f"{self.path}: there is not enough memory to decode it.") from None
        self._note(log)
        return result

    def _note(self, findings: Iterable[Finding]) -> None:
        findings = list(findings)
        if self.reader.options.strict:
            for finding in findings:
                if finding.severity == "error":
                    raise DataError(f"{finding} Reading stopped, because it is strict.")
        for finding in findings:
            if finding not in self.findings:
                self.findings.append(finding)
                if self._report:
                    self._report(finding)


def merge_name(transfer: Transfer, name: str) -> str:
    """Name the merged layer that takes one of a transfer's layers."""
    return name if transfer.view == FEATURES_VIEW else module_merge_name(transfer.reader, name)


def open_transfer(
    source: str,
    options: Options,
    virtual: VirtualFiles | None = None,
    report: Callable[[Finding], None] | None = None,
) -> Transfer:
    """Open a source, reusing what was decoded before unless its files have changed."""
    view, options = options.view, replace(options, view=MODULES_VIEW)  # Both share one decoding.
    key = (source, "" if os.path.isabs(source) else os.getcwd(), options)
    with _cache_lock:
        decoding = _cache.pop(key, None)
    if decoding is None or not _is_current(decoding, virtual):
        system = FileSystem(virtual)
        decoding = Decoding(select_transfer(source, system, options.transfer), options, system)
    with _cache_lock:
        _cache[key] = decoding
        while len(_cache) > _CACHED_TRANSFERS:
            _cache.popitem(last=False)
    return Transfer(decoding, report, view)


def _is_current(decoding: Decoding, virtual: VirtualFiles | None) -> bool:
    system = decoding.reader.system
    return system.virtual is virtual and system.is_unchanged()


def _rank(entry: Entry) -> tuple[bool, bool, int]:
    """Put lines, polygons and entity points first, and among those the empty ones last."""
    kind = "NE" if entry.tag == "PNTS" and entry.name.startswith("NE") else entry.tag
    rank = _ORDER.index(kind) if kind in _ORDER else len(_ORDER)
    return rank >= _MAIN_KINDS, rank < _MAIN_KINDS and entry.is_empty, rank


def _report_entry(entry: Entry, log: Log) -> None:
    if entry.is_external:
        return
    if entry.header is None:
        cause = entry.problem[0].upper() + entry.problem[1:]
        code = "module-unreadable" if entry.files else "module-missing"
        if entry.is_layer:
            message = f"{cause}, so the layer {entry.name} was left out."
            log.add("error", code, entry.path, message, left_out=1)
        else:
            log.add("note", code, entry.path, f"{cause}.")
    elif entry.spec is None:
        log.add(
            "note", "unknown-module", entry.path, "This type of module is unknown; passed over."
        )
    elif unknown := [tag for tag in entry.header.fields if not entry.spec.field(tag)]:
        message = f"Fields that are unknown were passed over: {', '.join(unknown)}."
        log.add("note", "unknown-field", entry.path, message)
