"""The work that one process does on one task. No failure escapes: each becomes an outcome."""

from __future__ import annotations

import gc
from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Generic, TypeVar

from ..decoder import Transfer
from ..frozen import frozen
from .discovery import Task, mark_of
from .job import Job, Outcome
from .opening import Found, fingerprint, transfers_of

T = TypeVar("T")
Z_SUFFIX = "_z"
"""Ends the name of a merged layer whose features have heights."""


@frozen
class Result(Generic[T]):
    """An outcome, with whatever the rest of the run needs from that transfer."""

    outcome: Outcome
    product: T | None = None


@frozen
class Item:
    """One open transfer, and what is wanted of it."""

    name: str
    transfer: Transfer
    layers: Sequence[str]
    """The layers that were asked for and that it has. None stands for all."""
    job: Job

    @cached_property
    def fingerprint(self) -> str:
        """Equal for two copies of one transfer."""
        return fingerprint(self.transfer.reader.location)

    @cached_property
    def recipe(self) -> str:
        """A mark of all that an output depends on."""
        job = self.job
        crs = None if job.target_crs is None else job.target_crs.to_wkt()
        choices = (job.format.name, list(job.layers), crs, job.options)
        return mark_of(repr((self.fingerprint, self._dictionaries(), choices)), length=32)

    def _dictionaries(self) -> list[str]:
        reader = self.transfer.reader
        listings = [entry.listing for entry in reader.entries.values() if entry.is_external]
        named = {listing.get("FILE", "").upper()[:4] for listing in listings}
        if not named:
            return []
        nearest = [each for each in reader.location.dictionaries() if each.prefix in named][:1]
        return [fingerprint(each) for each in nearest]


def work_on(task: Task, job: Job, work: Callable[[Item], Result[T]]) -> list[Result[T]]:
    """Open each transfer of a task, and do some work on it."""
    results: list[Result[T]] = []
    for found in transfers_of(task, job.options.transfer):
        try:
            results.append(_work_on_transfer(found, job, work))
        except Exception as error:  # One transfer never stops the rest, even through a bug of ours.
            results.append(Result(Outcome.failed(found.path, error)))
        free_decoded(found)
    return results


def free_decoded(found: Found) -> None:
    """Free a transfer that is done with. Its parts refer to each other, so Python would wait."""
    has_cells = found.location is not None and "RSDF" in found.location.own_modules()
    # A full collection takes longer as a run goes on, but a raster is too large to risk keeping.
    gc.collect(2 if has_cells else 1)


def _work_on_transfer(found: Found, job: Job, work: Callable[[Item], Result[T]]) -> Result[T]:
    transfer = found.open(job.options)
    if transfer.kind == "dictionary" and not job.options.all_tables:
        return Result(Outcome.passed_over(found.path, "It is a data dictionary."))
    layers = [name for wanted in job.layers for name in _matching(transfer, wanted)]
    if transfer.kind == "vector" and job.layers and not layers:
        transfer.in_view("modules").require_layers()  # Damage is no reason to pass it over.
        message = f"It has no layer {' or '.join(job.layers)}."
        return Result(Outcome.passed_over(found.path, message))
    return work(Item(name=found.name, transfer=transfer, layers=layers, job=job))


def _matching(transfer: Transfer, name: str) -> list[str]:
    if found := transfer.matching(name):
        return found
    if not name.lower().endswith(Z_SUFFIX):
        return []
    candidates = transfer.matching(name[: -len(Z_SUFFIX)])
    return [each for each in candidates if (transfer[each].geometry_type or "").endswith(" Z")]
