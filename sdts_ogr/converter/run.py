"""One run over a collection. It keeps the outcomes, so that a run that stops can still report."""

from __future__ import annotations

from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, TypeVar

from ..errors import DataError, SdtsError, UsageError
from ..model import Log
from .job import Outcome, Report

if TYPE_CHECKING:
    from concurrent.futures import Executor

    from .discovery import Task
    from .worker import Result

T = TypeVar("T")
Progress = Callable[[Sequence[Outcome], int], None]
"""Told of each task's outcomes as they come, and of the number of tasks."""


@dataclass
class Run:
    """How the work is spread, and what has come of it so far."""

    jobs: int = 1
    executor: Executor | None = None
    progress: Progress | None = None
    outcomes: list[Outcome] = field(default_factory=list)
    log: Log = field(default_factory=Log)
    """The findings that belong to no one transfer."""
    unpublished: str | None = None
    """A dataset that outcomes name, but that is not yet there."""
    _waiting: dict[str, None] = field(default_factory=dict)

    def expect(self, sources: Sequence[str]) -> None:
        """Note the sources that still need an outcome."""
        self._waiting = dict.fromkeys(sources)

    def record(self, source: str, outcomes: Sequence[Outcome], total: int = 1) -> None:
        """Note what became of the transfers of one source."""
        self.outcomes += outcomes
        self._waiting.pop(source, None)
        if self.progress is not None:
            self.progress(outcomes, total)

    def each(
        self, work: Callable[[Task], list[Result[T]]], tasks: Sequence[Task]
    ) -> Generator[Result[T], None, None]:
        """Do every task, and yield the results as they come."""
        from .pool import results
        from .worker import Result

        self.expect([task.source for task in tasks])
        for task, done in results(work, tasks, self.jobs, self.executor):
            if isinstance(done, BaseException):
                done = [Result(Outcome.failed(task.source, done))]
            self.record(task.source, [result.outcome for result in done], total=len(tasks))
            yield from done
        if not self.outcomes:
            raise DataError(
                f"{tasks[0].source}: no SDTS transfer was found there, or in any other source."
            )
        self.outcomes.sort(key=lambda outcome: outcome.source)

    def require_layers(self, names: Sequence[str]) -> None:
        """Refuse layer names that matched nothing."""
        if names and all(each.status == "skipped" and not each.output for each in self.outcomes):
            raise UsageError(f"--layer: no transfer has a layer {' or '.join(names)}.")

    def report(self) -> Report:
        """Sum up a run that reached its end."""
        return Report(outcomes=self.outcomes, findings=list(self.log))

    @contextmanager
    def reporting_to(self, path: str | None) -> Iterator[None]:
        """Save the report when the run ends, however it ends."""
        try:
            yield
        except BaseException as error:
            if path is not None:
                self._stopped_report(error).save(Path(path))
            raise
        if path is not None:
            self.report().save(Path(path))

    def _stopped_report(self, error: BaseException) -> Report:
        cause = str(error) if isinstance(error, SdtsError) else f"Unexpected {error!r}."
        if isinstance(error, KeyboardInterrupt):
            cause = "It was interrupted."
        message = f"The run stopped before this was written. {cause}"
        outcomes = [Outcome.failed(source, message) for source in self._waiting]
        for outcome in self.outcomes:
            if outcome.output is not None and outcome.output == self.unpublished:
                outcome = replace(
                    Outcome.failed(outcome.source, message), findings=outcome.findings
                )
            outcomes.append(outcome)
        outcomes.sort(key=lambda outcome: outcome.source)
        return Report(outcomes=outcomes, findings=list(self.log), stopped=cause)
