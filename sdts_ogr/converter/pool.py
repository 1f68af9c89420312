"""Spread tasks over an executor, a few at a time, so that memory stays level."""

from __future__ import annotations

import gc
import os
import signal
import sys
import threading
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent import futures
from typing import TypeVar

from .discovery import Task

T = TypeVar("T")
_AHEAD_OF_A_CLUSTER = 256
_MOST_ON_WINDOWS = 61
"""Windows can wait on no more, and a larger pool is refused there."""


def results(
    work: Callable[[Task], T], tasks: Sequence[Task], jobs: int, executor: futures.Executor | None
) -> Iterator[tuple[Task, T | BaseException]]:
    """Yield each task's result as it comes, or the error that took its process."""
    if executor is not None:
        waiting = deque(tasks)
        yield from _spread(work, waiting, executor, _AHEAD_OF_A_CLUSTER)
        yield from ((task, futures.BrokenExecutor("the executor broke")) for task in waiting)
    elif jobs == 1 or len(tasks) == 1:
        yield from ((task, _attempt(work, task)) for task in tasks)
    else:
        yield from _in_processes(work, deque(tasks), jobs)


def _attempt(work: Callable[[Task], T], task: Task) -> T | BaseException:
    try:
        return work(task)
    except Exception as error:
        return error


def _in_processes(
    work: Callable[[Task], T], waiting: deque[Task], jobs: int
) -> Iterator[tuple[Task, T | BaseException]]:
    while waiting:
        suspects = []
        with _processes(min(jobs, len(waiting))) as pool:
            for task, result in _spread(work, waiting, pool, ahead=2 * jobs):
                if isinstance(result, futures.BrokenExecutor):
                    suspects.append(task)
                else:
                    yield task, result
        # A process that dies takes the whole pool along. Find out which task is to blame.
        for task in suspects:
            with _processes(1) as pool:
                yield from _spread(work, deque([task]), pool, ahead=1)


def _spread(
    work: Callable[[Task], T], waiting: deque[Task], executor: futures.Executor, ahead: int
) -> Iterator[tuple[Task, T | BaseException]]:
    running: dict[futures.Future[T], Task] = {}
    try:
        while True:
            try:
                while waiting and len(running) < ahead:
                    future = executor.submit(work, waiting[0])
                    running[future] = waiting.popleft()
            except futures.BrokenExecutor:
                ahead = 0
            if not running:
                return
            for future in futures.wait(running, return_when=futures.FIRST_COMPLETED).done:
                yield running.pop(future), future.exception() or future.result()
    finally:
        for future in running:
            future.cancel()


def _processes(count: int) -> futures.Executor:
    if sys.platform == "win32":
        count = min(count, _MOST_ON_WINDOWS)
    return futures.ProcessPoolExecutor(count, initializer=_follow_parent)


def _follow_parent() -> None:
    """Leave Ctrl-C to the parent, and end when it does, even if it is killed."""
    import multiprocessing  # Loaded by now; one transfer alone need not wait for it.

    def wait() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    gc.freeze()  # Else the first collection would touch, and so copy, every page of the parent.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    threading.Thread(target=wait, daemon=True).start()
