"""Many transfers as one dataset. Workers decode them onto disk; then those are joined."""

from __future__ import annotations

import os
from collections.abc import Callable, Mapping, Sequence
from contextlib import closing
from dataclasses import asdict, replace
from functools import partial
from pathlib import Path
from typing import Any

import pyproj

from ..crs import definition_of
from ..errors import DataError, UsageError
from ..frozen import frozen
from ..model import Finding, Log
from ..staging import workspace
from ..version import __version__
from ..writers import DXF, GEOTIFF, Dataset, band_of, load_rasterio
from . import spool
from .batch import convert_item
from .discovery import Task, escaped, mark_of
from .job import Job, Outcome
from .merged_layers import Piece, merged_layers, sources_table, spool_piece
from .mosaic import write_mosaic
from .run import Run
from .tiles import Tile, system_of
from .worker import Item, Result, work_on
from .writing import LayerReader, check_free, chosen_raster, publishing


@frozen
class Spooled:
    """One transfer that waits on disk."""

    name: str
    source: str
    fingerprint: str
    path: Path
    content: Mapping[str, Any]
    """What `_spool_layers` or `_spool_tile` said of it."""


@frozen
class _Unwritable:
    """A failure of the disk, not of a source. To go on would give a dataset that lacks a part."""

    message: str


def merge_all(tasks: Sequence[Task], output: Path, job: Job, run: Run) -> None:
    """Write all vector transfers as one dataset, or all elevation models as one mosaic."""
    if job.format == DXF:
        raise UsageError("--merge cannot write DXF. Merge to a GeoPackage.")
    if job.format == GEOTIFF:
        load_rasterio()
    check_free(output, job.overwrite)
    run.unpublished = str(output)
    target = Path(os.path.abspath(output))
    with workspace(target.parent, f"{target.name} (decoded)", outlives_interrupt=True) as folder:
        work = partial(work_on, job=job, work=partial(_spool_item, folder=folder, output=output))
        transfers = _without_twins(_gather(run, work, tasks, job), run)
        run.require_layers(job.layers)
        if transfers:
            with publishing(output, job.overwrite) as path:
                _write(transfers, job, path, str(output), run.log)
        elif run.report().ok and not any(outcome.output for outcome in run.outcomes):
            wanted = "a DEM" if job.format == GEOTIFF else "a map"
            raise DataError(f"{output}: there is nothing to merge, as no source is {wanted}.")
    run.unpublished = None


def _gather(
    run: Run, work: Callable[[Task], list[Result[Any]]], tasks: Sequence[Task], job: Job
) -> list[Spooled]:
    """Have every transfer spooled. Stop as soon as two turn out to be in different systems."""
    transfers: list[Spooled] = []
    first_placed = None
    # Closing waits for the workers, before their folder is cleared away.
    with closing(run.each(work, tasks)) as results:
        for result in results:
            if isinstance(result.product, _Unwritable):
                raise DataError(result.product.message)
            if result.product is not None:
                transfers.append(result.product)
                if result.product.content["is_placed"] and job.target_crs is None:
                    first_placed = first_placed or result.product
                    _check_same_system(first_placed, result.product)
    return sorted(transfers, key=lambda each: each.name)


def _check_same_system(first: Spooled, other: Spooled) -> None:
    one, another = system_of(first.content["crs"]), system_of(other.content["crs"])
    if one != another:
        raise DataError(
            f"{first.name} is in {_name_of(one)}, but {other.name} is in {_name_of(another)}. To "
            "merge them, choose one coordinate system with --t-srs, such as --t-srs EPSG:4269."
        )


def _name_of(crs: pyproj.CRS | None) -> str:
    return "no known system" if crs is None else crs.name


def _without_twins(transfers: Sequence[Spooled], run: Run) -> list[Spooled]:
    kept: dict[str, Spooled] = {}
    places: dict[str, list[int]] = {}
    for place, outcome in enumerate(run.outcomes):
        places.setdefault(outcome.source, []).append(place)
    for transfer in transfers:
        first = kept.setdefault(transfer.fingerprint, transfer)
        if first is not transfer:
            text = "The same transfer was met twice, and is merged once."
            twin = Outcome.passed_over(transfer.source, text, warning="duplicate-transfer")
            message = f"It is the same transfer as {first.source}."
            run.outcomes[places[transfer.source].pop()] = replace(twin, message=message)
    return list(kept.values())


def _spool_item(item: Item, folder: Path, output: Path) -> Result[Any]:
    """Decode a transfer onto disk, unless an earlier run has."""
    transfer, is_mosaic = item.transfer, item.job.format == GEOTIFF
    if transfer.kind == "raster" and not is_mosaic:
        return convert_item(item, output.parent)
    if is_mosaic and not transfer.grids():
        message = "It holds vectors, which a mosaic cannot. Merge those to a GeoPackage."
        return Result(Outcome.passed_over(transfer.path, message, warning="not-a-raster"))
    path = folder / mark_of(f"{item.name}/{transfer.path}", length=24)
    summary = spool.summary_of(path)
    is_resumed = summary is not None and summary["recipe"] == _recipe(item)
    if summary is None or not is_resumed:
        try:
            summary = _decode(item, path)
        except OSError as error:
            message = f"{output}: it cannot be written: {error.strerror or error}."
            return Result(Outcome.failed(transfer.path, message), _Unwritable(message))
    findings = [Finding(**finding) for finding in summary["findings"]]
    outcome = Outcome.written(transfer.path, output, summary["content"]["features"], findings)
    if is_resumed:
        outcome = replace(outcome, status="skipped", message="An earlier run decoded it.")
    spooled = Spooled(
        name=item.name,
        source=transfer.path,
        fingerprint=item.fingerprint,
        path=path,
        content=summary["content"],
    )
    return Result(outcome, spooled)


def _recipe(item: Item) -> str:
    return f"{__version__} {item.recipe}"


def _decode(item: Item, path: Path) -> dict[str, Any]:
    log = Log()
    spool_content = _spool_tile if item.job.format == GEOTIFF else _spool_layers
    with spool.spooling(path) as writer:
        content = spool_content(item, writer, log)
        findings = [asdict(finding) for finding in (*item.transfer.findings, *log)]
        summary = {"recipe": _recipe(item), "content": content, "findings": findings}
        writer.finish(summary)
    return summary


def _spool_layers(item: Item, writer: spool.SpoolWriter, log: Log) -> dict[str, Any]:
    transfer = item.transfer
    transfer.require_layers()
    reader = LayerReader(transfer, item.job, log)
    pieces = [spool_piece(layer, transfer, writer) for layer in reader.layers(item.layers)]
    placed = [piece for piece in pieces if piece["is_placed"]]
    metadata = {"PATH": escaped(transfer.path), **transfer.metadata}
    return {
        "features": reader.features,
        "is_placed": bool(placed),
        "crs": placed[0]["crs"] if placed else None,
        "pieces": pieces,
        "metadata_at": writer.add_value({**metadata, **reader.transformation.metadata()}),
    }


def _spool_tile(item: Item, writer: spool.SpoolWriter, log: Log) -> dict[str, Any]:
    raster = chosen_raster(item.transfer, item.job.layers, log)
    if raster.crs is None and item.job.target_crs is not None:
        raise DataError(f"{item.transfer.path}: it has no coordinate system to transform from.")
    band = band_of(raster, item.transfer.metadata)
    tile = Tile.of(item.name, band, raster.vertical_datum)
    return {
        "features": 0,
        "is_placed": True,
        "crs": None if raster.crs is None else definition_of(raster.crs),
        "tile": tile.description(),
        "cells_at": writer.add_bytes(band.values.tobytes()),
    }


def _write(transfers: Sequence[Spooled], job: Job, path: Path, output: str, log: Log) -> None:
    if job.format == GEOTIFF:
        tiles = [
            Tile.on_disk(each.content["tile"], each.path, each.content["cells_at"])
            for each in transfers
        ]
        write_mosaic(tiles, job.target_crs, path, output, log)
        return
    pieces = [
        Piece(source=each.name, path=each.path, **piece)
        for each in transfers
        for piece in each.content["pieces"]
    ]
    layers = merged_layers(pieces, job.options.view, output, log)
    rows = (
        {"SOURCE": each.name, **spool.read_value(each.path, each.content["metadata_at"])}
        for each in transfers
    )
    layers.append(sources_table(rows, taken=[layer.name for layer in layers]))
    dataset = Dataset(
        path=path, format=job.format, metadata={}, has_several_layers=True, source=output
    )
    dataset.write(layers, log)
