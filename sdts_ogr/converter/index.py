"""One row for every transfer of a collection: what it is, where it lies, and how sound it is."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import fields, replace
from functools import partial
from pathlib import Path

import numpy as np
import pyproj

from ..decoder import Options, Transfer
from ..errors import UsageError
from ..frozen import frozen
from ..model import Column, FieldType, Geometry, Kind, Layer, Log
from ..writers import DXF, GEOTIFF, Dataset, OutgoingLayer
from .discovery import Task, escaped, find_tasks
from .footprints import SYSTEM, footprint
from .job import Job, Outcome
from .opening import Found, transfers_of
from .run import Run
from .worker import Result, free_decoded
from .writing import check_free, publishing

_LAYER = "transfers"
_COUNTED_AS = {"PNTS": "points", "LINE": "lines", "ARC": "lines", "POLY": "polygons"}
_NOT_MAPPED = ("ATPR", "ATSC")


@frozen
class Entry:
    """A row of the index. Each field is a column, under its name in capitals."""

    source: str
    """The name that its output has in a batch, and its features have in a merge."""
    path: str
    state: str
    """`ok`, `damaged`, or `failed` if it could not be opened."""
    title: str | None = None
    theme: str | None = None
    kind: str | None = None
    scale: int | None = None
    map_date: str | None = None
    creation_date: str | None = None
    crs: str | None = None
    epsg: int | None = None
    features: int | None = None
    points: int | None = None
    lines: int | None = None
    polygons: int | None = None
    rows: int | None = None
    columns: int | None = None
    message: str | None = None
    placed_by: str | None = None
    """What the footprint was taken from."""
    footprint: Sequence[Sequence[float]] = ()


def index_all(sources: Sequence[str], destination: str, job: Job, run: Run) -> None:
    """Write the index of some trees as one layer."""
    if job.format in (DXF, GEOTIFF):
        raise UsageError(f"An index cannot be {job.format.name}. Name a .gpkg.")
    output = Path(destination)
    if not output.suffix:
        output /= f"index{job.format.suffixes[0]}"
    check_free(output, job.overwrite)
    run.unpublished = str(output)
    entries = describe_all(sources, job.options, run, output=str(output))
    with publishing(output, job.overwrite) as path:
        dataset = Dataset(
            path=path, format=job.format, metadata={}, has_several_layers=False, source=str(output)
        )
        dataset.write([OutgoingLayer.of(_layer_of(entries))], run.log)
    run.unpublished = None


def describe_all(
    sources: Sequence[str], options: Options, run: Run, output: str | None = None
) -> list[Entry]:
    """Describe every transfer in some trees, in the order of their paths."""
    tasks = find_tasks(sources)
    results = run.each(partial(_describe_task, options=options, output=output), tasks)
    names = {task.source: task.name for task in tasks}
    entries = [
        result.product or _failure(names[result.outcome.source], result.outcome)
        for result in results
    ]
    return sorted(entries, key=lambda entry: entry.path)


def _describe_task(task: Task, options: Options, output: str | None) -> list[Result[Entry]]:
    results = []
    for found in transfers_of(task, options.transfer):
        try:
            entry, outcome = _describe(found, options)
            results.append(Result(replace(outcome, output=output), entry))
        except Exception as error:  # One transfer never stops the rest, even through a bug of ours.
            outcome = Outcome.failed(found.path, error)
            results.append(Result(outcome, _failure(found.name, outcome)))
        free_decoded(found)
    return results


def _failure(name: str, outcome: Outcome) -> Entry:
    return Entry(source=name, path=outcome.source, state="failed", message=outcome.message)


def _describe(found: Found, options: Options) -> tuple[Entry, Outcome]:
    transfer, log = found.open(replace(options, view="modules")), Log()
    if transfer.kind == "vector":
        transfer.require_layers()
    metadata, grid = transfer.metadata, next(iter(transfer.grids()), None)
    crs = None if transfer.kind == "dictionary" else transfer.crs
    ring, basis = footprint(transfer)
    counts = _counts(transfer, log)
    findings = [*transfer.findings, *(each for each in log if each not in transfer.findings)]
    errors = [finding.message for finding in findings if finding.severity == "error"]
    scale = re.fullmatch(r"(?:1:)?(\d{1,9})(?:\.0*)?", metadata.get("SCALE", "").replace(",", ""))
    entry = Entry(
        source=found.name,
        path=found.path,
        state="damaged" if errors else "ok",
        title=metadata.get("TITLE"),
        theme=metadata.get("THEME") or metadata.get("TITLE", "").partition(" / ")[2] or None,
        kind=transfer.kind,
        scale=int(scale[1]) if scale else None,
        map_date=metadata.get("MAP_DATE"),
        creation_date=metadata.get("CREATION_DATE"),
        crs=None if crs is None else crs.name,
        epsg=None if crs is None else crs.to_epsg(),
        features=counts.get("features"),
        points=counts.get("points"),
        lines=counts.get("lines"),
        polygons=counts.get("polygons"),
        rows=None if grid is None else grid.rows,
        columns=None if grid is None else grid.columns,
        message=" ".join(errors[:3]) or None,
        placed_by=basis or None,
        footprint=() if ring is None else ring.tolist(),
    )
    return entry, Outcome.written(found.path, None, entry.features or 0, findings)


def _counts(transfer: Transfer, log: Log) -> dict[str, int]:
    """Count records without decoding them. That also shows a file that is missing or cut short."""
    reader = transfer.reader
    for grid in transfer.grids():
        if reader.module(grid.name, log) is None:
            message = "The file with the cells is missing."
            log.add("error", "module-missing", transfer.path, message, left_out=1)
    if transfer.kind != "vector":
        return {}
    counts = Counter(dict.fromkeys(["features", *_COUNTED_AS.values()], 0))
    for name, entry in reader.entries.items():
        module = reader.module(name, log) if entry.is_layer else None
        if module is not None and entry.tag not in _NOT_MAPPED:
            counts["features"] += len(module)
            counts[_COUNTED_AS.get(entry.tag, "others")] += len(module)
    return counts


def _layer_of(entries: Sequence[Entry]) -> Layer:
    columns = []
    for field in fields(Entry):
        values = [getattr(entry, field.name) for entry in entries]
        if field.type == "int | None":
            columns.append(Column.of(field.name.upper(), values, FieldType.INTEGER))
        elif field.name != "footprint":
            texts = (None if value is None else escaped(value) for value in values)
            columns.append(Column.of(field.name.upper(), texts))
    return Layer(
        name=_LAYER,
        ids=np.arange(1, len(entries) + 1),
        columns=columns,
        geometry=_polygons([entry.footprint for entry in entries]),
        crs=pyproj.CRS(SYSTEM),
        usual_kind=Kind.POLYGON,
    )


def _polygons(rings: Sequence[Sequence[Sequence[float]]]) -> Geometry:
    points = np.array([point for ring in rings for point in ring], float).reshape(-1, 2)
    return Geometry.of_paths(Kind.POLYGON, points, np.array([len(ring) for ring in rings]))
