"""The `sdts-ogr` command."""

from __future__ import annotations

import atexit
import gc
import os
import signal
import sys
import time
from typing import NoReturn

from ..deferred import defer_rare_parts_of_pyproj
from .memory import keep_freed_memory

__all__ = ["main", "program"]

_INTERRUPTED = 130
_CLEAN_UP_SECONDS = 2
# pyogrio imports these wherever they are installed, which takes longer than most commands.
_UNNEEDED = ("geopandas", "pandas", "pyarrow")


def _interrupt(*_: object) -> NoReturn:
    """Stop, and clean up undisturbed. Only a later signal, from someone who waited, ends that."""
    since = time.monotonic()

    def insist(*_: object) -> None:
        if time.monotonic() - since > _CLEAN_UP_SECONDS:
            os._exit(_INTERRUPTED)

    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, insist)
    raise KeyboardInterrupt


def program() -> NoReturn:
    """Run `main` as a whole process, and end it without freeing each module and object."""
    status: object = None

    def leave() -> None:
        if isinstance(status, int):
            sys.stderr.flush()
            os._exit(status)

    atexit.register(leave)  # The first to be registered runs last, after all cleaning up.
    defer_rare_parts_of_pyproj()
    try:
        main()
    except SystemExit as ending:
        status = ending.code
        raise


def main() -> NoReturn:
    """Run a command. Exit with 0 if it is done, 1 for bad data, and 2 for a wrong call."""
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # Starting the threads is all they would do.
    for name in _UNNEEDED:
        sys.modules.setdefault(name, None)  # type: ignore[arg-type]
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, _interrupt)
    gc.set_threshold(500_000)  # Imports and columns make many objects, and few cycles.
    keep_freed_memory()
    try:
        from .commands import run

        status = run()
        sys.stdout.flush()
    except KeyboardInterrupt:
        print("Interrupted.", file=sys.stderr, flush=True)
        os._exit(_INTERRUPTED)  # A usual exit would wait for a pool that was stopped halfway.
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        status = 0
    gc.freeze()
    sys.exit(status)
