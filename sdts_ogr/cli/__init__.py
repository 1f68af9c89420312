"""The `sdts-ogr` command."""

from __future__ import annotations

import ctypes
import gc
import os
import signal
import sys
from typing import NoReturn

_INTERRUPTED = 130
_TRIM_THRESHOLD, _MMAP_THRESHOLD = -1, -3
# pyogrio imports these wherever they are installed, which takes longer than most commands.
_UNNEEDED = ("geopandas", "pandas", "pyarrow")


def _keep_freed_memory() -> None:
    """Have glibc reuse the memory of temporary arrays, instead of fetching fresh pages."""
    if sys.platform == "linux" and (tune := getattr(ctypes.CDLL(None), "mallopt", None)):
        tune(_TRIM_THRESHOLD, 128 << 20)
        tune(_MMAP_THRESHOLD, 32 << 20)


def main() -> NoReturn:
    """Run a command. Exit with 0 if it is done, 1 for bad data, and 2 for a wrong call."""
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # Starting the threads is all they would do.
    for name in _UNNEEDED:
        sys.modules.setdefault(name, None)  # type: ignore[arg-type]
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # So that outputs are cleaned up.
    gc.set_threshold(500_000)  # Imports and columns make many objects, and few cycles.
    _keep_freed_memory()
    try:
        from .commands import run

        status = run()
        sys.stdout.flush()
    except KeyboardInterrupt:
        print("Interrupted.", file=sys.stderr)
        status = _INTERRUPTED
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        status = 0
    gc.freeze()
    sys.exit(status)
