"""Write one transfer in another format."""

from __future__ import annotations

import os
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from ..crs import reprojected
from ..decoder import Transfer
from ..errors import DataError, LimitError, UsageError, missing_extra
from ..model import Layer, Log
from ..staging import OutputExistsError, publish
from ..writers import DXF, GEOTIFF, Format, OutgoingLayer, band_of, write_geotiff, write_vectors
from .job import Job

_LARGE_LAYER = 20_000
# These describe an old output, and would be taken to describe the new one.
_SHAPEFILE_COMPANIONS = (".prj", ".qix", ".sbn", ".sbx", ".cpg")
_APPENDED_COMPANIONS = (".aux.xml", ".ovr", "-wal", "-shm")


def write_transfer(
    transfer: Transfer, names: Sequence[str], job: Job, driver: Format, path: Path, log: Log
) -> int:
    """Write the named layers, or all, at a new path. Give the number of features."""
    if driver == GEOTIFF:
        _write_raster(transfer, job, path, log)
        return 0
    transfer.require_layers()
    if driver == DXF:
        if job.target_crs is not None:
            raise UsageError("DXF keeps true arcs and text, which --t-srs would distort.")
        try:
            from ..cad import write_dxf
        except ImportError:
            raise missing_extra("Writing DXF", "ezdxf", "cad") from None
        return write_dxf(transfer, names, path, log)
    counts = []

    def streams() -> Iterator[OutgoingLayer]:
        for layer in _one_ahead(read_layers(transfer, names, job, log)):
            counts.append(len(layer))
            yield OutgoingLayer.of(layer)

    as_folder = len(transfer.choose(names)) > 1 or not path.suffix
    write_vectors(streams(), transfer.metadata, driver, path, as_folder, transfer.path, log)
    if not path.exists():
        raise DataError(f"{transfer.path}: it has nothing that {driver.name} can hold.")
    return sum(counts)


def publish_dataset(staged: Path, output: Path, overwrite: bool) -> None:
    """Put a dataset in place. Of a folder that is there, only files of the same names go."""
    new = staged / output.name
    if output.is_dir() and not new.is_dir():
        raise DataError(f"{output}: it is a folder, so no file can take its name.")
    is_into_folder = output.is_dir() and output.suffix.lower() != ".gdb"
    source, folder = (new, output) if is_into_folder else (staged, output.parent)
    targets = [folder / path.name for path in sorted(source.iterdir())]
    for path in () if overwrite else filter(os.path.lexists, targets):
        raise OutputExistsError(path)
    outdated = [Path(f"{path}{end}") for path in targets for end in _APPENDED_COMPANIONS]
    for path in targets:
        outdated += [
            path.with_suffix(end) for end in _SHAPEFILE_COMPANIONS if path.suffix == ".shp"
        ]
    publish(source, folder, outdated)


def read_layers(transfer: Transfer, names: Sequence[str], job: Job, log: Log) -> Iterator[Layer]:
    """Decode and reproject each layer. One that cannot be read costs only itself."""
    for name in transfer.choose(names):
        try:
            layer = transfer[name]
        except DataError as error:
            if job.options.strict or isinstance(error, LimitError) or len(names) == 1:
                raise
            log.add(
                "error",
                "module-unreadable",
                transfer.path,
                f"{name} was left out: {error}",
                left_out=1,
            )
            continue
        if job.target_crs is not None:
            layer, _ = reprojected(layer, job.target_crs, transfer.path, log)
        yield layer


def _write_raster(transfer: Transfer, job: Job, path: Path, log: Log) -> None:
    if transfer.kind == "vector" and not transfer.grids():
        raise DataError(f"{transfer.path}: it holds vectors, not a raster. Convert it to a .gpkg.")
    names = [grid.name for grid in transfer.grids()]
    raster = transfer.raster(
        next((name.upper() for name in job.layers if name.upper() in names), None)
    )
    if len(names) > 1:
        message = (
            f"It has the raster layers {', '.join(names)}; {raster.name} was written. See --layer."
        )
        log.add("warning", "several-rasters", transfer.path, message)
    if job.target_crs is not None and job.target_crs != raster.crs:
        message = "A DEM is not resampled, so it keeps its own coordinate system. Use gdalwarp."
        log.add("warning", "not-reprojected", transfer.path, message)
    write_geotiff(band_of(raster, transfer.metadata), path)


def _one_ahead(layers: Iterator[Layer]) -> Iterator[Layer]:
    """Decode the next layer while a large one is written. numpy and SQLite run side by side."""
    with ThreadPoolExecutor(1) as helper:
        layer = next(layers, None)
        while layer is not None:
            coming = helper.submit(next, layers, None) if len(layer) > _LARGE_LAYER else None
            yield layer
            layer = coming.result() if coming else next(layers, None)
