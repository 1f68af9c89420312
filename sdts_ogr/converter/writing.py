"""Write one transfer in another format, and put a dataset in its place."""

from __future__ import annotations

import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path

from ..crs import Transformation, reprojected
from ..decoder import Transfer
from ..errors import DataError, LimitError, UsageError, missing_extra
from ..model import Layer, Log, Raster
from ..staging import OutputExistsError, exclusively, publish, staging
from ..standard import conventions
from ..writers import DXF, GEOTIFF, Dataset, Format, OutgoingLayer
from .job import Job

# These describe an old output, and would be taken to describe the new one.
_SHAPEFILE_COMPANIONS = (".prj", ".qix", ".sbn", ".sbx", ".cpg")
_APPENDED_COMPANIONS = (".aux.xml", ".ovr", "-wal", "-shm")


@dataclass
class LayerReader:
    """Decodes and reprojects a transfer's layers. One that cannot be read costs only itself."""

    transfer: Transfer
    job: Job
    log: Log
    features: int = 0
    transformation: Transformation = field(default_factory=Transformation)

    def layers(self, names: Sequence[str]) -> Iterator[Layer]:
        """Yield the named layers, or all."""
        for name in self.transfer.choose(names):
            try:
                layer = self.transfer[name]
            except DataError as error:
                if self.job.options.strict or isinstance(error, LimitError) or len(names) == 1:
                    raise
                message = f"{name} was left out: {error}"
                self.log.add("error", "module-unreadable", self.transfer.path, message, left_out=1)
                continue
            self.features += len(layer)
            yield self._in_target(layer)
        if self.transformation:
            message = f"It was transformed {self.transformation}"
            self.log.add("note", "transformed", self.transfer.path, message)

    def _in_target(self, layer: Layer) -> Layer:
        target = self.job.target_crs
        if target is None:
            return layer
        metadata = dict(layer.metadata)
        if layer.crs is not None and len(target.axis_info) == 3 and layer.points().shape[1] == 3:
            from ..writers import METRE, with_heights

            datum = metadata.get("VERTICAL_DATUM", "")
            layer = replace(layer, crs=with_heights(layer.crs, datum, METRE))
        layer, done = reprojected(layer, target, self.transfer.path, self.log)
        self.transformation = Transformation.combined([self.transformation, done])
        if done.converts_heights:  # The layer's system now says what these said.
            metadata.pop("VERTICAL_DATUM", None)
            metadata.pop(conventions.Z_UNIT_KEY, None)
        return replace(layer, metadata={**metadata, **done.metadata()})


def write_transfer(
    transfer: Transfer, names: Sequence[str], job: Job, format: Format, path: Path, log: Log
) -> int:
    """Write the named layers, or all, at a new path. Give the number of features."""
    if format == GEOTIFF:
        _write_raster(transfer, job, path, log)
        return 0
    transfer.require_layers()
    if format == DXF:
        return _write_drawing(transfer, names, job, path, log)
    reader, metadata = LayerReader(transfer, job, log), dict(transfer.metadata)

    def outgoing() -> Iterator[OutgoingLayer]:
        yield from map(OutgoingLayer.of, reader.layers(names))
        metadata.update(reader.transformation.metadata())

    Dataset(
        path=path,
        format=format,
        metadata=metadata,
        has_several_layers=len(transfer.choose(names)) > 1 or not path.suffix,
        source=transfer.path,
    ).write(outgoing(), log)
    if not path.exists():
        raise DataError(f"{transfer.path}: it has nothing that {format.name} can hold.")
    return reader.features


def chosen_raster(transfer: Transfer, names: Sequence[str], log: Log) -> Raster:
    """Read the raster layer that was asked for, or else the first."""
    present = [grid.name for grid in transfer.grids()]
    if transfer.kind == "vector" and not present:
        raise DataError(f"{transfer.path}: it holds vectors, not a raster. Convert it to a .gpkg.")
    raster = transfer.raster(next((n.upper() for n in names if n.upper() in present), None))
    if len(present) > 1:
        message = (
            f"It has the raster layers {', '.join(present)}; {raster.name} was written. "
            "See --layer."
        )
        log.add("warning", "several-rasters", transfer.path, message)
    return raster


def check_free(output: Path, overwrite: bool) -> None:
    """Fail early. In a plain folder, only the files that will be written can be in the way."""
    if os.path.lexists(output) and not overwrite and (output.suffix or not output.is_dir()):
        raise OutputExistsError(output)


@contextmanager
def publishing(output: Path, overwrite: bool) -> Iterator[Path]:
    """Give a path at which to write a dataset. If all goes well, it then becomes `output`."""
    target = Path(os.path.abspath(output))
    folder = target if target.is_dir() and not target.suffix else target.parent
    with staging(folder, target.name) as staged:
        yield staged / target.name
        with exclusively(folder, target.name):
            publish_dataset(staged, target, overwrite)


def publish_dataset(staged: Path, output: Path, overwrite: bool) -> None:
    """Put a dataset in place. Of a folder that is there, only files of the same names go."""
    new = staged / output.name
    if output.is_dir() and not new.is_dir():
        raise DataError(f"{output}: it is a folder, so no file can take its name.")
    is_into_folder = output.is_dir() and output.suffix.lower() != ".gdb"
    source, folder = (new, output) if is_into_folder else (staged, output.parent)
    outdated = []
    for path in (folder / each.name for each in sorted(source.iterdir())):
        if os.path.lexists(path) and not overwrite:
            raise OutputExistsError(path)
        outdated += [Path(f"{path}{end}") for end in _APPENDED_COMPANIONS]
        if path.suffix == ".shp":
            outdated += [path.with_suffix(end) for end in _SHAPEFILE_COMPANIONS]
    publish(source, folder, outdated)


def _write_drawing(transfer: Transfer, names: Sequence[str], job: Job, path: Path, log: Log) -> int:
    if job.target_crs is not None:
        raise UsageError("DXF keeps true arcs and text, which --t-srs would distort.")
    try:
        from ..cad import write_dxf
    except ImportError:
        raise missing_extra("Writing DXF", "ezdxf", "cad") from None
    return write_dxf(transfer, names, path, log)


def _write_raster(transfer: Transfer, job: Job, path: Path, log: Log) -> None:
    from ..writers import band_of, write_geotiff

    raster = chosen_raster(transfer, job.layers, log)
    band = band_of(raster, transfer.metadata)
    if job.target_crs is None or job.target_crs == raster.crs:
        write_geotiff(band, path)
        return
    from .mosaic import write_mosaic
    from .tiles import Tile

    tile = Tile.of(transfer.path, band, raster.vertical_datum)
    write_mosaic([tile], job.target_crs, path, transfer.path, log)
