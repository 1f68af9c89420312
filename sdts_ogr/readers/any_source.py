"""Choose the reader for whatever is given to the encoder."""

from __future__ import annotations

import os
from collections.abc import Sequence
from dataclasses import dataclass, field

import pyproj

from ..decoder import Options, Transfer, open_transfer
from ..errors import DataError, SdtsError, missing_extra
from ..model import Layer, Log, chosen_layers
from ..sources import PREFIX, FileSystem, VirtualFiles, holds_transfer
from .python_objects import read_object
from .sdts import read_sdts
from .tables.layer import CsvOptions, read_csv

_TEXT_SUFFIXES = (".csv", ".tsv", ".txt", ".psv", ".xyz", ".pnt", ".asc")


@dataclass(frozen=True)
class InputOptions:
    """How to read the encoder's input."""

    layers: Sequence[str] = ()
    encoding: str | None = None
    transfer: str | None = None
    source_crs: pyproj.CRS | None = None
    target_crs: pyproj.CRS | None = None
    """A drawing is put into its system as it is read. Other layers are left to the encoder."""
    drawing_unit: str | None = None
    csv: CsvOptions = field(default_factory=CsvOptions)


def name_of(source: object) -> str:
    """Give the name by which messages and the lineage report know a source."""
    if isinstance(source, (str, os.PathLike)):
        return os.fspath(source)
    if isinstance(source, Layer):
        return source.name
    if isinstance(source, (list, tuple)):
        return ", ".join(os.path.basename(name_of(each)) for each in source)
    if hasattr(type(source), "GetDescription"):
        return str(source.GetDescription() or "layer")  # type: ignore[attr-defined]
    path = None if hasattr(type(source), "to_wkb") else getattr(source, "path", None)
    return path if isinstance(path, str) else type(source).__name__


def read_input(
    source: object, options: InputOptions, virtual: VirtualFiles, log: Log
) -> list[Layer]:
    """Read a path, an open object, or a list of these."""
    if isinstance(source, (list, tuple)):
        return [layer for each in source for layer in read_input(each, options, virtual, log)]
    if isinstance(source, Transfer):
        layers = read_sdts(source, options.layers)
        log.extend(source.findings)
        return layers
    if not isinstance(source, (str, os.PathLike)):
        return read_object(source, options.layers, log)
    path = os.fspath(source)
    suffix = os.path.splitext(path)[1].lower()
    is_named = path.upper().startswith(PREFIX.upper()) or suffix == ".ddf"
    if (
        not is_named
        and not os.path.exists(path)
        and not path.startswith("/vsi")
        and ":" not in path
    ):
        raise DataError(f"{path}: there is no such file or folder.")
    if suffix in _TEXT_SUFFIXES and not path.startswith("/vsi"):
        layer = read_csv(path, options.csv, options.encoding, log)
        chosen_layers([layer.name], options.layers, path)
        return [layer]
    if suffix == ".dxf":
        try:
            from ..cad import DrawingOptions, read_dxf
        except ImportError:
            raise missing_extra("Reading DXF", "ezdxf", "cad") from None
        drawing = DrawingOptions(
            layers=options.layers,
            source_crs=options.source_crs,
            target_crs=options.target_crs,
            encoding=options.encoding,
            unit=options.drawing_unit,
        )
        return read_dxf(path, drawing, log)
    if is_named or holds_transfer(path, FileSystem(virtual)):
        chosen = Options(encoding=options.encoding, transfer=options.transfer)
        return read_input(open_transfer(path, chosen, virtual), options, virtual, log)
    try:
        from .ogr import read_ogr
    except ImportError as error:
        raise SdtsError(f"Reading {path} needs the package {error.name}.") from None
    return read_ogr(path, options.layers, options.encoding, log)
