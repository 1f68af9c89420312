"""Choose the reader for a path."""

from __future__ import annotations

import os
import tempfile
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from types import ModuleType

import numpy as np

from .. import limits
from ..errors import DataError, LimitError, SdtsError, missing_extra
from ..model import Layer, Log, chosen_layers
from ..sources import HEAD_SIZE, FileSystem, VirtualFiles, is_litter
from . import containers, tables
from .encodings import read_bytes
from .options import InputOptions
from .stand_ins import shown_as
from .transfers import read_transfer, transfer_at

_OLD_OFFICE_HEAD = b"\xd0\xcf\x11\xe0"
_TABLE_SUFFIXES = (*containers.TEXT_SUFFIXES, *containers.WORKBOOK_SUFFIXES)


class FileReader:
    """Reads paths, and remembers whether any of them was a table of coordinates."""

    def __init__(self, options: InputOptions, virtual: VirtualFiles) -> None:
        self._options = options
        self._virtual = virtual
        self._depth = 0
        self.has_read_a_table = False

    def read(self, path: str, wanted: Sequence[str], log: Log) -> list[Layer]:
        """Read the wanted layers, or all."""
        suffix = os.path.splitext(path)[1].lower()
        if containers.is_stream(path):
            return self._copied(
                partial(containers.saved_stream, path), "standard input", wanted, log
            )
        if (transfer := transfer_at(path, self._options, self._virtual)) is not None:
            return read_transfer(transfer, wanted, log)
        if not os.path.exists(path):
            return self._elsewhere(path, suffix, wanted, log)
        if os.path.isfile(path) and tables.workbook_kind(path):
            return self._tables(tables.read_sheets(path, self._options, log), path, wanted, log)
        if suffix == ".dxf":
            return self._drawing(path, wanted, log)
        if os.path.isdir(path):
            return self._folder(path, wanted, log)
        if containers.is_archive(path):
            return self._archive(path, wanted, log)
        return self._file(path, suffix, wanted, log)

    def _file(self, path: str, suffix: str, wanted: Sequence[str], log: Log) -> list[Layer]:
        head = read_bytes(path, HEAD_SIZE)
        if head.startswith(_OLD_OFFICE_HEAD) and suffix in (".xls", *_TABLE_SUFFIXES):
            raise DataError(f"{path}: it is an old or a locked workbook. Save it as xlsx or CSV.")
        if suffix in containers.TEXT_SUFFIXES and containers.suffix_by_content(head) != ".json":
            return self._text(path, wanted, log)
        try:
            return self._gis(path, wanted, log)
        except _ogr(path).UnknownFormatError as unknown:
            if self._options.table.flags:
                return self._text(path, wanted, log)
            if suffix in containers.GIS_SUFFIXES or containers.suffix_by_content(head):
                raise
            try:
                return self._text(path, wanted, log)
            except tables.NoCoordinatesError as error:
                raise DataError(f"{error} Nor is it in a format that GDAL knows.") from None
            except DataError:
                if b"\0" in head:
                    raise unknown from None
                raise

    def _elsewhere(self, path: str, suffix: str, wanted: Sequence[str], log: Log) -> list[Layer]:
        """Read what only GDAL can reach: a virtual file, or a connection."""
        if not path.startswith("/vsi") and ":" not in path:
            raise DataError(f"{path}: there is no such file or folder.")
        if path.startswith("/vsizip/") and os.path.isfile(archive := path[len("/vsizip/") :]):
            return self.read(archive, wanted, log)
        system = FileSystem(self._virtual)
        if path.startswith("/vsi") and suffix in _TABLE_SUFFIXES and system.is_file(path):
            return self._copied(partial(self._fetched, path), path, wanted, log)
        return self._gis(path, wanted, log)

    def _fetched(self, path: str, folder: str) -> str:
        copy = Path(folder, Path(path).name)
        copy.write_bytes(self._virtual.read_file(path) or b"")
        if system := self._virtual.read_file(os.path.splitext(path)[0] + ".prj"):
            copy.with_suffix(".prj").write_bytes(system)
        return str(copy)

    def _copied(
        self, save: Callable[[str], str], shown: str, wanted: Sequence[str], log: Log
    ) -> list[Layer]:
        with tempfile.TemporaryDirectory() as folder:
            copy = save(folder)
            with shown_as(copy, shown, log) as own_log:
                return self.read(copy, wanted, own_log)

    def _drawing(self, path: str, wanted: Sequence[str], log: Log) -> list[Layer]:
        try:
            from ..cad import DrawingOptions, read_dxf
        except ImportError:
            raise missing_extra("Reading DXF", "ezdxf", "cad") from None
        drawing = DrawingOptions(
            layers=wanted,
            source_crs=self._options.source_crs,
            target_crs=self._options.target_crs,
            encoding=self._options.encoding,
            unit=self._options.drawing_unit,
            z_unit=self._options.z_unit,
        )
        return read_dxf(path, drawing, log)

    def _text(self, path: str, wanted: Sequence[str], log: Log) -> list[Layer]:
        make = partial(tables.read_text_table, path, self._options, log)
        return self._tables({Path(path).stem: make}, path, wanted, log)

    def _tables(
        self,
        makers: Mapping[str, Callable[[], tables.Table]],
        path: str,
        wanted: Sequence[str],
        log: Log,
    ) -> list[Layer]:
        self.has_read_a_table = True

        def read(name: str) -> list[Layer]:
            return [tables.layer_from(makers[name](), self._options, log)]

        chosen = chosen_layers(list(makers), wanted, path)
        parts = {name: partial(read, name) for name in chosen}
        return _those_with_coordinates(parts, path, log, may_skip=not wanted)

    def _gis(self, path: str, wanted: Sequence[str], log: Log) -> list[Layer]:
        """Read through GDAL. If no layer has geometry, coordinates may be in its fields."""
        layers: list[Layer] = _ogr(path).read_ogr(path, wanted, self._options.encoding, log)
        if self._depth or not all(layer.is_table for layer in layers):
            return layers
        return self._located(layers, path, log)

    def _located(self, layers: Sequence[Layer], path: str, log: Log) -> list[Layer]:
        results = []
        for layer in layers:
            table = tables.Table(
                name=layer.name,
                source=path,
                header=[column.name for column in layer.columns],
                columns=[tables.TypedCells(column) for column in layer.columns],
                lines=np.arange(1, len(layer) + 1),
                line_word="record",
            )
            try:
                located = tables.layer_from(table, self._options, log)
            except tables.NoColumnsError:
                if len(layers) == 1 and self._options.table.flags:
                    raise
                results.append(layer)
            else:
                self.has_read_a_table = True
                results.append(replace(located, lists=layer.lists, id_column=layer.id_column))
        return results

    def _folder(self, path: str, wanted: Sequence[str], log: Log) -> list[Layer]:
        files = sorted(each for each in Path(path).iterdir() if not is_litter(each.name))
        if path.rstrip("/\\").lower().endswith(".gdb") or not any(containers.datasets_among(files)):
            return self._whole_folder(path, wanted, log)
        return self._datasets(files, path, wanted, log)

    def _whole_folder(self, path: str, wanted: Sequence[str], log: Log) -> list[Layer]:
        """Read a folder that is one dataset, such as a geodatabase or a coverage."""
        try:
            return self._gis(path, wanted, log)
        except _ogr(path).UnknownFormatError:
            raise DataError(f"{path}: it holds no GIS file, table, drawing or transfer.") from None

    def _archive(self, path: str, wanted: Sequence[str], log: Log) -> list[Layer]:
        if self._depth >= limits.ARCHIVE_DEPTH:
            raise LimitError(f"{path}: archives nest over {limits.ARCHIVE_DEPTH} deep.")
        with tempfile.TemporaryDirectory() as folder, shown_as(folder, path, log) as own_log:
            files = containers.unpack(path, folder)
            return self._datasets(files, folder, wanted, own_log)

    def _datasets(
        self, files: Sequence[Path], folder: str, wanted: Sequence[str], log: Log
    ) -> list[Layer]:
        """Read the GIS datasets among some files; if there are none, the tables."""
        gis, plain = containers.datasets_among(files)
        if plain and self._options.table.flags:
            gis, plain = plain, gis
        datasets = gis or plain or _only_one(files)
        if not datasets:
            return self._whole_folder(folder, wanted, log)
        passed = [each.name for each in plain if gis and each.suffix.lower() != ".txt"]
        if passed and not wanted:
            message = f"These were not read: {', '.join(passed)}. Encode each by itself."
            log.add("warning", "files-passed-over", folder, message)
        self._depth += 1
        try:
            layers = self._read_each(datasets, folder, wanted, log)
        finally:
            self._depth -= 1
        is_located = self._depth or not all(layer.is_table for layer in layers)
        return layers if is_located else self._located(layers, folder, log)

    def _read_each(
        self, datasets: Sequence[Path], folder: str, wanted: Sequence[str], log: Log
    ) -> list[Layer]:
        if len(datasets) == 1:
            return self.read(str(datasets[0]), wanted, log)
        if not wanted:
            parts = {
                os.path.relpath(each, folder): partial(self.read, str(each), (), log)
                for each in datasets
            }
            return _those_with_coordinates(parts, folder, log, may_skip=True)
        owners = [(name, each) for each in datasets for name in self._layer_names(each)]
        chosen = chosen_layers([name for name, _ in owners], wanted, folder)
        return [
            layer
            for choice in chosen
            for name, dataset in owners
            if name == choice
            for layer in self.read(str(dataset), [] if _is_one_layer(dataset) else [name], log)
        ]

    def _layer_names(self, dataset: Path) -> list[str]:
        if _is_one_layer(dataset):
            return [dataset.stem]
        return list(_ogr(str(dataset)).layer_names(str(dataset), self._options.encoding))


def _is_one_layer(dataset: Path) -> bool:
    return dataset.suffix.lower() in (*_TABLE_SUFFIXES, ".dat", ".dxf", ".shp")


def _those_with_coordinates(
    parts: Mapping[str, Callable[[], list[Layer]]], path: str, log: Log, may_skip: bool
) -> list[Layer]:
    """Read sheets or files. Those without coordinates are passed over, unless all are such."""
    layers: list[Layer] = []
    errors = {}
    for name, read in parts.items():
        try:
            layers += read()
        except tables.NoColumnsError as error:
            errors[name] = error
    if errors and not (layers and may_skip):
        raise next(iter(errors.values()))
    if errors:
        message = f"These have no coordinate columns, and were left out: {', '.join(errors)}."
        log.add("warning", "tables-passed-over", path, message)
    return layers


def _ogr(path: str) -> ModuleType:
    try:
        from . import ogr
    except ImportError as error:
        raise SdtsError(f"Reading {path} needs the package {error.name}.") from None
    return ogr


def _only_one(files: Sequence[Path]) -> list[Path]:
    """Take an archive's only file for a dataset, whatever its name."""
    return list(files) if len(files) == 1 else []
